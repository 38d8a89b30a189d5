#include "symbolic/loops/Maxima.h"

#include <llvm/ADT/STLExtras.h>

namespace crdt::symbolic {
namespace {

/// What `step` compares `parameter` with, if that is the same in each iteration. Null if there is none.
Term fixedKeyIn(Term step, Term parameter, const Walk &walk, TermSpan parameters, unsigned oldestCarried) {
  Term key;
  smt::visit(step, [&](Term term) {
    for (unsigned side = 0; side < 2 && term.is(smt::Kind::Equal) && !key.isSet(); ++side)
      if (const Term value = term[1 - side]; term[side] == parameter && value->newestSymbol < oldestCarried &&
                                             !smt::mentionsAny(value, walk.key) &&
                                             !smt::mentionsAny(value, parameters))
        key = value;
    return !term->isBinder();
  });
  return key;
}

/// A relation between two keys. Its methods take sets as conditions on `low`.
struct CoveringOrder {
  TermList low, high;
  Term covers; ///< That `low` is at most `high`.

  Term at(Term set, TermSpan key) const { return smt::substitute(set, low, key); }
  Term between(TermSpan first, TermSpan second) const {
    smt::Rewriter rewriter(low, first);
    for (auto [from, to] : llvm::zip(high, second)) rewriter.replace(from, to);
    return rewriter(covers);
  }
  Term maximaOf(Term set) const {
    return set && !smt::exists(high, at(set, high) && covers && !set->owner->equal(low, high));
  }
  Term isAntichain(Term set) const { return forAll(low, implies(set, maximaOf(set))); }
  Term isAntisymmetricOn(Term set) const {
    const Term isTie = set->owner->all({at(set, high), covers, between(high, low)});
    return !smt::exists(low, set && smt::exists(high, isTie && !set->owner->equal(low, high)));
  }
  Term isTransitiveOn(Term set) const {
    const TermList top = set->owner->variables(low.size());
    TermList all = low;
    llvm::append_range(all, high);
    llvm::append_range(all, top);
    return !smt::exists(all, set->owner->all({set, at(set, high), at(set, top), covers, between(high, top),
                                              !between(low, top)}));
  }
};

class MaximaFinder {
public:
  MaximaFinder(Vocabulary &vocabulary, const Walk &walk, llvm::ArrayRef<Carried> carried, std::size_t index)
      : vocabulary(vocabulary), terms(vocabulary.terms), walk(walk), carried(carried), index(index),
        present(carried[index]), layout(vocabulary.layouts.of(present.described->type)),
        parameters(present.described->parameters) {
    for (auto [position, leaf] : llvm::enumerate(carried)) {
      oldest = std::min(oldest, leaf.self->symbol->id);
      if (leaf.cell == present.cell && leaf.leaf > present.leaf &&
          leaf.leaf < present.leaf + layout.leaves.size() &&
          leaf.described->parameters.size() >= parameters.size())
        values.push_back(position);
    }
  }

  std::optional<KeptMaxima> find() {
    if (layout.keys.size() != walk.key.size()) return std::nullopt;
    for (Term parameter : parameters.drop_back(layout.keys.size()))
      outer.push_back(fixedKeyIn(present.step, parameter, walk, parameters, oldest));
    if (llvm::is_contained(outer, Term())) return std::nullopt;
    isAdded = here(stepFrom(present, nullptr), walk.key);
    if (isAdded.isFalse()) return std::nullopt;
    guessOrder();
    if (!keepsMaxima()) return std::nullopt;
    return describe();
  }

private:
  /// A leaf at a key of the container in which the loop works.
  Term here(Term leaf, TermSpan key) const {
    TermList whole = outer;
    llvm::append_range(whole, key);
    return smt::substitute(leaf, parameters, whole);
  }
  Term isHere() const { return terms.equal(parameters.take_front(outer.size()), outer); }

  /// What an iteration makes of `leaf` if the container holds only the key `held`, or is empty.
  Term stepFrom(const Carried &leaf, const TermList *held) const {
    return smt::Rewriter(oldest, [&](const smt::Symbol &symbol, TermSpan arguments) {
      const auto *read =
          llvm::find_if(carried, [&](const Carried &one) { return one.self->symbol == &symbol; });
      if (read == carried.end()) return Term();
      if (read == &present)
        return held ? terms.equal(arguments.take_back(held->size()), *held) : terms.truth(false);
      const bool isValue = llvm::is_contained(values, static_cast<std::size_t>(read - carried.begin()));
      return smt::substitute(isValue ? read->described->zero : read->initial, read->self->operands,
                             arguments);
    })(leaf.step);
  }
  /// The value that comes with the generic key.
  Term incoming(const Carried &value) const { return here(stepFrom(value, nullptr), walk.key); }

  /// One key is below another if it is lost when the two meet, whichever comes first.
  void guessOrder() {
    order.low = terms.variables(walk.key.size());
    order.high = terms.variables(walk.key.size());
    const auto losesLow = [&](const TermList &held, const TermList &added) {
      return smt::substitute(isAdded && !here(stepFrom(present, &held), order.low), walk.key, added);
    };
    order.covers = plainRelation(
        vocabulary, terms.any({terms.equal(order.low, order.high), losesLow(order.low, order.high),
                               losesLow(order.high, order.low)}));
  }

  bool keepsMaxima() {
    const Term held = here(present.self, order.low);
    const Term all = held || (isAdded && terms.equal(order.low, walk.key));
    const Term stays = order.at(order.maximaOf(all), layout.keys);
    const Term isOrderly = terms.all(
        {walk.domain, order.isAntichain(held), order.isAntisymmetricOn(all), order.isTransitiveOn(all)});
    if (!vocabulary.solver.proves("maxima", isOrderly,
                                  equal(present.step, ite(isHere(), stays, present.self))))
      return false;

    TermList given{walk.domain};
    TermList goals;
    for (const std::size_t position : values) {
      const Carried &value = carried[position];
      const Term zero = value.described->zero;
      const Term before = here(value.self, walk.key);
      given.push_back(present.self || equal(value.self, zero));
      given.push_back(ite(here(present.self, walk.key), implies(isAdded, equal(before, incoming(value))),
                          equal(before, zero)));
      const Term after = ite(present.step, ite(present.self, value.self, incoming(value)), zero);
      goals.push_back(equal(value.step, ite(isHere(), after, value.self)));
    }
    // Values come and go with their keys, which seldom depends on the order.
    return vocabulary.solver.proves("maxima", terms.all(given), terms.all(goals)) ||
           vocabulary.solver.proves("maxima", terms.all(given) && isOrderly, terms.all(goals));
  }

  /// A condition under which the order is transitive on a set, and as simple a one as can be found. Where a
  /// missing count means zero, no count may be negative.
  Term makesTransitive(Term set) const {
    TermList areNatural;
    for (const unsigned index : countsIn(layout, 0))
      if (const Leaf &count = layout.leaves[index]; count.isFixed())
        areNatural.push_back(
            forAll(TermSpan(count.parameters).drop_front(layout.keys.size()),
                   smt::substitute(atMost(terms.number(0), count.zero), layout.keys, order.low)));
    for (const Term enough : {terms.truth(true), terms.all(areNatural)})
      if (vocabulary.solver.proves("maxima", terms.truth(true), order.isTransitiveOn(enough)))
        return forAll(order.low, implies(set, enough));
    return order.isTransitiveOn(set);
  }

  std::optional<KeptMaxima> describe() const {
    // What a choice within an iteration gives may depend on the earlier ones.
    const auto hasChoice = [&](Term term) {
      return llvm::any_of(smt::symbolsIn(term, oldest),
                          [&](const smt::Symbol *symbol) { return vocabulary.choices.contains(symbol->id); });
    };
    if (hasChoice(isAdded)) return std::nullopt;
    const Term initial = here(present.initial, order.low);
    const auto allAfter = [initial, order = order, key = walk.key, isAdded = isAdded](Term visited) {
      return initial || smt::substitute(visited && isAdded, key, order.low);
    };
    const auto staysAfter = [allAfter, order = order, keys = layout.keys](Term visited) {
      return order.at(order.maximaOf(allAfter(visited)), keys);
    };
    KeptMaxima kept;
    kept.formulas[index] = [staysAfter, isHere = isHere(), before = present.initial](Term visited) {
      return ite(isHere, staysAfter(visited), before);
    };
    const Term all = allAfter(walk.domain);
    TermList premises{order.isAntichain(initial), order.isAntisymmetricOn(all), makesTransitive(all)};

    for (const std::size_t position : values) {
      const Carried &value = carried[position];
      if (hasChoice(incoming(value))) return std::nullopt;
      TermList places = walk.key;
      llvm::append_range(places, TermSpan(value.described->parameters).drop_front(parameters.size()));
      premises.push_back(forAll(places, implies(walk.domain && isAdded && order.at(initial, walk.key),
                                                equal(here(value.initial, walk.key), incoming(value)))));
      const Term own =
          ite(present.initial, value.initial, smt::substitute(incoming(value), walk.key, layout.keys));
      kept.formulas[position] = [staysAfter, isHere = isHere(), own, before = value.initial,
                                 zero = value.described->zero](Term visited) {
        return ite(isHere, ite(staysAfter(visited), own, zero), before);
      };
    }
    kept.premise = terms.all(premises);
    return kept;
  }

  Vocabulary &vocabulary;
  smt::Terms &terms;
  const Walk &walk;
  llvm::ArrayRef<Carried> carried;
  std::size_t index;
  const Carried &present;
  const Layout &layout;
  TermSpan parameters;
  unsigned oldest = UINT_MAX;
  std::vector<std::size_t> values; ///< The carried leaves of the container's elements.
  TermList outer;                  ///< The keys of the containers around the one in which the loop works.
  Term isAdded;                    ///< Whether the generic key would go into an empty container.
  CoveringOrder order;
};

} // namespace

std::vector<unsigned> countsIn(const Layout &layout, unsigned container) {
  std::vector<unsigned> found;
  for (auto [index, leaf] : llvm::enumerate(layout.leaves)) {
    if (leaf.owner < 0 || leaf.type->kind != ir::Kind::Int || leaf.zero.is(smt::Kind::Variable)) continue;
    const Leaf &clock = layout.leaves[leaf.owner];
    if (clock.type->kind == ir::Kind::Map && clock.owner == static_cast<int>(container))
      found.push_back(index);
  }
  return found;
}

bool searchesAmong(Term term, const smt::Symbol *keys) {
  bool found = false;
  smt::visit(term, [&](Term part) {
    found |= part.is(smt::Kind::Apply) && part->symbol == keys && !part->operands.empty() &&
             part->operands.back().is(smt::Kind::Variable) && part->operands.back()->level != 0;
    return !found && !part.is(smt::Kind::Sum) && !part.is(smt::Kind::Nth);
  });
  return found;
}

Term plainRelation(Vocabulary &vocabulary, Term relation) {
  smt::Terms &terms = vocabulary.terms;
  relation = smt::Rewriter(1, [&](const smt::Symbol &symbol, TermSpan) {
    return vocabulary.choices.contains(symbol.id) ? terms.zero(symbol.sort) : Term();
  })(relation);
  TermList parts;
  smt::visit(relation, [&](Term part) {
    if (part.is(smt::Kind::Exists)) parts.push_back(!part);
    if (part.is(smt::Kind::And)) parts.insert(parts.end(), {part, !part});
    return !part->isBinder() && part->sort == smt::Sort::Bool;
  });
  std::erase(parts, !relation);
  llvm::sort(parts, [](Term first, Term second) { return first->id < second->id; });
  TermList saysTheSame;
  for (Term part : parts) saysTheSame.push_back(equal(part, relation));
  for (auto [part, isSame] :
       llvm::zip(parts, vocabulary.solver.provesEach("maxima", terms.truth(true), saysTheSame)))
    if (isSame) return part;
  return relation;
}

std::optional<KeptMaxima> keptMaxima(Vocabulary &vocabulary, const Walk &walk,
                                     llvm::ArrayRef<Carried> carried, std::size_t index) {
  const Carried &present = carried[index];
  const Leaf &leaf = *present.described;
  if (leaf.role != Leaf::Role::Present || leaf.type->kind != ir::Kind::Map || keepsIndices(*leaf.type) ||
      !searchesAmong(present.step, present.self->symbol))
    return std::nullopt;
  return MaximaFinder(vocabulary, walk, carried, index).find();
}

} // namespace crdt::symbolic
