#include "symbolic/loops/KeyedSteps.h"

#include "smt/Rewrite.h"

namespace crdt::symbolic {
namespace {

bool isOrderedKeys(const Leaf &leaf) {
  return leaf.role == Leaf::Role::Present && leaf.type->kind == ir::Kind::Map && leaf.type->ordered &&
         !keepsIndices(*leaf.type);
}

/// The key that an iteration adds to a container: a term for each of the leaf's parameters, which depends on
/// no earlier iteration. Empty if there seems to be none.
TermList addedKeyOf(const Carried &present, unsigned oldestCarried) {
  const TermList &parameters = present.described->parameters;
  TermList key(parameters.size());
  smt::visit(present.step, [&](Term term) {
    for (unsigned side = 0; side < 2 && term.is(smt::Kind::Equal); ++side) {
      const auto position = static_cast<std::size_t>(llvm::find(parameters, term[side]) - parameters.begin());
      const Term value = term[1 - side];
      if (position < key.size() && !key[position].isSet() && value->newestSymbol < oldestCarried &&
          !smt::mentionsAny(value, parameters))
        key[position] = value;
    }
    return !term->isBinder();
  });
  return llvm::is_contained(key, Term()) ? TermList() : key;
}

bool searches(Term step, unsigned oldestCarried) {
  bool found = false;
  smt::visit(step, [&](Term term) {
    found |= term.is(smt::Kind::First) && term->newestSymbol >= oldestCarried;
    return !found && term->highestLevel > 0;
  });
  return found;
}

WalkOrder bestFirst(const WalkOrder &before, bool keepsLast) {
  return [before, keepsLast](TermSpan first, TermSpan second) {
    return keepsLast ? before(second, first) : before(first, second);
  };
}

/// Whether `keys` is not among the best `bound` of the keys that are `present`, if it is one of them.
Term isBeyondBest(TermSpan keys, Term present, const WalkOrder &isBetter, Term bound) {
  const TermList rival = present->owner->variables(keys.size());
  return less(bound, countOf(keys, present)) &&
         !isBetter(keys, nthSuch(keys, present, rival, isBetter(rival, keys), bound));
}

/// What the sizes in `step` are compared with, and the numbers next to those.
TermList boundsIn(Term step, unsigned oldestCarried) {
  TermList bounds;
  smt::visit(step, [&](Term term) {
    for (unsigned side = 0; side < 2 && (term.is(smt::Kind::AtMost) || term.is(smt::Kind::Equal)); ++side) {
      const Term size = term[side];
      const Term bound = term[1 - side];
      const auto isSum = [](Term part) { return part.is(smt::Kind::Sum); };
      if ((isSum(size) || (size.is(smt::Kind::Add) && llvm::any_of(size->operands, isSum))) &&
          bound->newestSymbol < oldestCarried && bound->freeVariables.empty() &&
          !llvm::is_contained(bounds, bound))
        llvm::append_range(bounds, TermList{bound, bound + -1});
    }
    return true;
  });
  return bounds;
}

/// Erases from a container the keys, as Layout::keys, that are `gone`.
void dropKeys(Paths &paths, const Address &container, Term gone) {
  const Layout &layout = *container.place->layout;
  TermList value = paths.load(container);
  for (auto [leaf, term] : llvm::zip(layout.leaves, value))
    if (!leaf.parameters.empty()) term = ite(gone, leaf.zero, term);
  paths.store(container, value, gone->owner->truth(true));
}

/// The n for which `test` says that `size` is at most n; it may still mention `size` if `test` says another
/// thing.
Term boundOfSize(Term test, Term size) {
  if (test.is(smt::Kind::AtMost)) return size + test[1] - test[0];
  return test.is(smt::Kind::Not) && test[0].is(smt::Kind::AtMost) ? size + test[0][0] - test[0][1] + -1
                                                                  : size;
}

/// A flag that a trimming loop sets, and for which erased keys it does.
struct RaisedFlag {
  Spot spot;
  Term when;
};

/// The flags that the generic iteration sets, if it does nothing else but erase one key. `erased` is the flow
/// in which just that has happened. Each flag's condition has `keys` in place of that key.
std::optional<std::vector<RaisedFlag>> flagsBeside(Iteration &iteration, const Flow &erased, TermSpan key,
                                                   TermSpan keys, unsigned oldestCarried) {
  smt::Terms &terms = iteration.paths.terms;
  const Term path = terms.all(iteration.paths.flow.path);
  std::vector<RaisedFlag> flags;
  for (const Carried &leaf : iteration.carried()) {
    const Spot spot{leaf.cell, leaf.leaf};
    if (iteration.evaluator.vocabulary.solver.proves("trim", path,
                                                     equal(leaf.step, iteration.leaf(erased, spot))))
      continue;
    if (leaf.step->sort != smt::Sort::Bool || iteration.leaf(erased, spot) != leaf.self ||
        !smt::substitute(leaf.step, leaf.self, terms.truth(true)).isTrue())
      return std::nullopt;
    const Term when = smt::substitute(smt::substitute(leaf.step, leaf.self, terms.truth(false)), key, keys);
    if (when->newestSymbol >= oldestCarried) return std::nullopt;
    flags.push_back({spot, when});
  }
  return flags;
}

} // namespace

void dropSearches(Vocabulary &vocabulary, const Walk &walk, llvm::MutableArrayRef<Carried> carried) {
  smt::Terms &terms = vocabulary.terms;
  unsigned oldest = UINT_MAX;
  for (const Carried &leaf : carried) oldest = std::min(oldest, leaf.self->symbol->id);
  const auto always = [&](Term condition) {
    return vocabulary.solver.proves("loop", walk.domain, condition);
  };

  for (const Carried &present : carried) {
    if (!isOrderedKeys(*present.described) || !searches(present.step, oldest)) continue;
    const TermList key = addedKeyOf(present, oldest);
    if (key.empty()) continue;
    const std::size_t end = present.leaf + vocabulary.layouts.of(present.described->type).leaves.size();
    const auto isOfElement = [&](const Carried &leaf) {
      return leaf.cell == present.cell && leaf.leaf >= present.leaf && leaf.leaf < end &&
             leaf.described->parameters.size() >= key.size();
    };
    // The container as if it had no other key.
    smt::Rewriter alone(oldest, [&](const smt::Symbol &symbol, TermSpan arguments) {
      const auto *leaf =
          llvm::find_if(carried, [&](const Carried &one) { return one.self->symbol == &symbol; });
      if (leaf == carried.end() || !isOfElement(*leaf)) return Term();
      TermList atKey = key;
      llvm::append_range(atKey, arguments.drop_front(key.size()));
      return ite(terms.equal(arguments.take_front(key.size()), key), terms.apply(symbol, atKey),
                 leaf->described->zero);
    });
    const TermList &parameters = present.described->parameters;
    for (Carried &leaf : carried) {
      if (!searches(leaf.step, oldest)) continue;
      Term simpler = alone(leaf.step);
      if (isOfElement(leaf))
        simpler =
            ite(terms.equal(parameters, key), alone(smt::substitute(leaf.step, parameters, key)), leaf.self);
      else if (leaf.step->sort == smt::Sort::Bool && always(equal(leaf.step, leaf.self)))
        simpler = leaf.self;
      if (always(equal(leaf.step, simpler))) leaf.step = simpler;
    }
  }
}

std::function<Term(Term visited)> keptBest(Vocabulary &vocabulary, const Walk &walk, const Carried &present,
                                           unsigned oldestCarried, const std::function<Term()> &unknown) {
  if (!isOrderedKeys(*present.described) || smt::symbolsIn(present.step, oldestCarried).size() != 1)
    return {};
  smt::Terms &terms = vocabulary.terms;
  const TermList &parameters = present.described->parameters;
  const TermList whole = addedKeyOf(present, oldestCarried);
  const TermList keys = vocabulary.layouts.of(present.described->type).keys;
  if (whole.empty()) return {};
  const TermSpan outer = TermSpan(whole).drop_back(keys.size());
  if (llvm::any_of(outer, [&](Term part) { return smt::mentionsAny(part, walk.key); })) return {};
  const TermSpan outerParameters = TermSpan(parameters).drop_back(keys.size());
  const Term isHere = terms.equal(outerParameters, outer);
  const Term isAdded = terms.equal(keys, TermSpan(whole).take_back(keys.size()));
  const Term held = smt::substitute(present.self, outerParameters, outer);
  const Term initial = smt::substitute(present.initial, outerParameters, outer);

  for (Term bound : boundsIn(present.step, oldestCarried))
    for (const bool keepsLast : {false, true}) {
      const WalkOrder isBetter = bestFirst(orderOf(vocabulary, *present.described->type), keepsLast);
      // A set within the bound goes beyond it by one key at most, which is then the worst.
      const TermList rival = terms.variables(keys.size());
      const Term grown = held || isAdded;
      const Term goes = less(bound, countOf(keys, grown)) &&
                        terms.equal(keys, firstSuch(keys, grown, rival, isBetter(keys, rival)));
      if (!vocabulary.solver.proves("loop", walk.domain && atMost(countOf(keys, held), bound),
                                    equal(present.step, ite(isHere, grown && !goes, present.self))))
        continue;
      return [=, &walk, before = present.initial](Term visited) {
        const Term all = initial || smt::exists(walk.key, visited && isAdded);
        return ite(atMost(countOf(keys, initial), bound),
                   ite(isHere, all && !isBeyondBest(keys, all, isBetter, bound), before), unknown());
      };
    }
  return {};
}

bool runTrimming(Iteration &iteration) {
  if (llvm::none_of(iteration.changed,
                    [&](const auto &change) { return isOrderedKeys(iteration.describe(change.first)); }))
    return false;
  Evaluator &evaluator = iteration.evaluator;
  Paths &paths = iteration.paths;
  smt::Terms &terms = evaluator.terms;
  const unsigned oldest = terms.nextSymbolId();
  Flow start;
  const bool erasesOnce = iteration.runGeneric({}, [&] {
    start = paths.flow;
    const std::size_t erasures = evaluator.editor.erasedFrom.size();
    iteration.runBody();
    return paths.flow.live && evaluator.editor.erasedFrom.size() == erasures + 1;
  });
  if (!erasesOnce || paths.escapes.size() != iteration.firstEscape + 1) return false;
  const Address container = evaluator.editor.erasedFrom.back();
  const Layout &layout = *container.place->layout;
  if (!isOrderedKeys(layout.leaves.front()) || layout.keys.empty() ||
      !smt::symbolsIn(container.keys, oldest).empty())
    return false;

  std::swap(paths.flow, start);
  const std::optional<Extent> generic = evaluator.extents.of(container, iteration.loop);
  std::swap(paths.flow, start);
  if (!generic) return false;
  const Term size = evaluator.extents.sizeOf(*generic);
  const Term test = terms.all(iteration.pathWithin(paths.escapes.back().flow));
  const Term bound = boundOfSize(test, size);
  if (bound->newestSymbol >= oldest) return false;

  for (const bool erasesLast : {false, true}) {
    const TermList worst = evaluator.extents.firstWhere(*generic, terms.truth(true), erasesLast);
    Flow erased = start;
    std::swap(paths.flow, erased);
    dropKeys(paths, container, terms.equal(layout.keys, generic->keyIn(worst)));
    std::swap(paths.flow, erased);
    const auto flags = flagsBeside(iteration, erased, generic->keyIn(worst), generic->keys, oldest);
    if (!flags) continue;

    iteration.rewind();
    const TermList &keys = generic->keys;
    const Term present = smt::substitute(paths.loadLeaf(container, 0), layout.keys, keys);
    const Term gone = isBeyondBest(keys, present, bestFirst(generic->before, !erasesLast), bound);
    dropKeys(paths, container, smt::substitute(gone, keys, layout.keys));
    for (const auto &[spot, when] : *flags)
      iteration.put(spot,
                    iteration.leaf(paths.flow, spot) || smt::exists(keys, terms.all({present, gone, when})));
    const Term sizeLeft = countOf(layout.keys, paths.loadLeaf(container, 0));
    paths.flow.path.push_back(smt::substitute(test, size, sizeLeft));
    return true;
  }
  return false;
}

} // namespace crdt::symbolic
