#include "symbolic/loops/Folds.h"

#include "smt/Bits.h"

#include "symbolic/loops/ClearWinner.h"
#include "symbolic/loops/Enumeration.h"
#include "symbolic/loops/KeyedSteps.h"
#include "symbolic/loops/Maxima.h"

namespace crdt::symbolic {
namespace {

/// An iteration's effect on a leaf, as "if `writes`, store `value`".
struct Assignment {
  Term writes;
  Term value; ///< Null if it never writes.
};

Assignment asAssignment(Term step, Term self, llvm::DenseMap<Term, Assignment> &known) {
  if (step == self) return {step->owner->truth(false), {}};
  if (!step.is(smt::Kind::Ite) || step->newestSymbol < self->newestSymbol)
    return {step->owner->truth(true), step};
  if (auto found = known.find(step); found != known.end()) return found->second;
  const Assignment then = asAssignment(step[1], self, known);
  const Assignment otherwise = asAssignment(step[2], self, known);
  Term value = then.value.isSet() ? then.value : otherwise.value;
  if (then.value.isSet() && otherwise.value.isSet()) value = ite(step[0], then.value, otherwise.value);
  return known[step] = {ite(step[0], then.writes, otherwise.writes), value};
}

Assignment asAssignment(Term step, Term self) {
  if (step->sort == smt::Sort::Bool) {
    const Term fromTrue = smt::substitute(step, self, step->owner->truth(true));
    const Term fromFalse = smt::substitute(step, self, step->owner->truth(false));
    return {equal(fromTrue, fromFalse), fromFalse};
  }
  llvm::DenseMap<Term, Assignment> known;
  return asAssignment(step, self, known);
}

Term increaseIn(Term step, Term self, llvm::DenseMap<Term, Term> &known) {
  if (!step.is(smt::Kind::Ite) && !step.is(smt::Kind::Add)) return step - self;
  if (const Term found = known.lookup(step); found.isSet()) return found;
  Term increase = step - self;
  if (step.is(smt::Kind::Ite))
    increase = ite(step[0], increaseIn(step[1], self, known), increaseIn(step[2], self, known));
  else if (!llvm::is_contained(step->operands, self))
    for (Term part : step->operands)
      if (part.is(smt::Kind::Ite) &&
          llvm::is_contained(smt::symbolsIn(part, self->newestSymbol), self->symbol))
        increase = step - part + increaseIn(part, self, known);
  return known[step] = increase;
}

Term increaseIn(Term step, Term self) {
  llvm::DenseMap<Term, Term> known;
  return increaseIn(step, self, known);
}

/// A flag within the walk's key is 0 or 1, so a copy of the element has the same key.
Term withKeysAsWalked(Vocabulary &vocabulary, const Walk &walk, Term step) {
  smt::Terms &terms = vocabulary.terms;
  for (Term part : walk.key) {
    const Term copied = ite(equal(part, terms.number(1)), terms.number(1), terms.number(0));
    const Term simpler = smt::substitute(step, copied, part);
    if (simpler != step && vocabulary.solver.proves("loop", walk.domain, equal(copied, part))) step = simpler;
  }
  return step;
}

} // namespace

Term approximation(Choices &choices, const ir::Node &loop, const Carried &leaf, TermSpan key) {
  TermList arguments = key.vec();
  llvm::append_range(arguments, leaf.described->parameters);
  const Site site{loop.position, "a loop whose iterations depend on one another"};
  return choices.make({Choice::Kind::Approximation, site}, leaf.described->sort, leaf.described->range,
                      arguments);
}

Folds::Folds(Vocabulary &vocabulary, Choices &choices, const ir::Node &loop, const Walk &walk,
             llvm::ArrayRef<Carried> carried)
    : vocabulary(vocabulary), choices(choices), terms(vocabulary.terms), loop(loop), walk(walk) {
  for (const Carried &leaf : carried) {
    oldestSymbol = std::min(oldestSymbol, leaf.self->symbol->id);
    Fold &fold = folds.emplace_back(Fold{leaf});
    if (leaf.described->role == Leaf::Role::Present)
      fold.step = withKeysAsWalked(vocabulary, walk, fold.step);
    findOwnKey(fold);
  }
  for (Fold &fold : folds) {
    if (!fold.ownKey.empty()) fold.step = smt::substitute(fold.step, fold.ownKey, walk.key);
    fold.step = readUnvisited(fold.step);
    if (fold.ownKey.empty()) dropAbsenceTests(fold);
  }
  adoptMaxima();
  for (Fold &fold : folds)
    if (fold.described->role == Leaf::Role::Length && fold.described->parameters.empty()) appended(fold);
}

Folds::Fold *Folds::foldOf(const smt::Symbol &symbol) {
  const auto found = llvm::find_if(folds, [&](const Fold &fold) { return fold.self->symbol == &symbol; });
  return found == folds.end() ? nullptr : &*found;
}

std::vector<Folds::Fold *> Folds::foldsIn(Term term) {
  std::vector<Fold *> found;
  for (const smt::Symbol *symbol : smt::symbolsIn(term, oldestSymbol))
    if (Fold *fold = foldOf(*symbol)) found.push_back(fold);
  return found;
}

bool Folds::always(Term condition) { return vocabulary.solver.proves("loop", walk.domain, condition); }

void Folds::findOwnKey(Fold &fold) {
  for (Term part : walk.key) {
    const TermList &parameters = fold.described->parameters;
    const auto pinned = llvm::find_if(parameters, [&](Term parameter) {
      return !llvm::is_contained(fold.ownKey, parameter) &&
             smt::substitute(fold.step, equal(parameter, part), terms.truth(false)) == fold.self;
    });
    if (pinned == parameters.end()) return fold.ownKey.clear();
    fold.ownKey.push_back(*pinned);
  }
}

/// The value at a key that a map lacks is zero, so `m.count(k) ? m.at(k) : 0` reads the value alone.
void Folds::dropAbsenceTests(Fold &value) {
  const Leaf &leaf = *value.described;
  for (const Fold &keys : folds)
    if (keys.cell == value.cell && static_cast<int>(keys.leaf) == leaf.owner &&
        keys.described->role == Leaf::Role::Present && leaf.sort == smt::Sort::Int)
      value.step = smt::substitute(value.step, ite(keys.self, value.self, leaf.zero), value.self);
}

void Folds::adoptMaxima() {
  const std::vector<Carried> carried(folds.begin(), folds.end());
  for (auto [index, fold] : llvm::enumerate(folds)) {
    if (!fold.ownKey.empty() || fold.state != Fold::State::New) continue;
    const std::optional<KeptMaxima> kept = keptMaxima(vocabulary, walk, carried, index);
    if (!kept) continue;
    premises.push_back(kept->premise);
    for (const auto &[position, formula] : kept->formulas) {
      folds[position].state = Fold::State::Done;
      folds[position].form = ClosedForm::Maxima;
      folds[position].formula = formula;
    }
  }
}

/// Where each iteration writes only at its own key, what lies at this key or a later one is still as it was.
Term Folds::readUnvisited(Term term) {
  return smt::Rewriter(oldestSymbol, [&](const smt::Symbol &symbol, TermSpan arguments) {
    const Fold *fold = foldOf(symbol);
    if (!fold || fold->ownKey.empty()) return Term();
    const TermList key = smt::Rewriter(fold->described->parameters, arguments)(fold->ownKey);
    if (key != walk.key && !llvm::is_contained(walk.laterKeys, key)) return Term();
    return smt::substitute(fold->initial, fold->described->parameters, arguments);
  })(term);
}

/// `term` free of carried symbols, or null if it depends on a leaf that is being resolved.
Term Folds::settle(Term term) {
  for (Fold *fold : foldsIn(term)) {
    resolve(*fold);
    if (fold->state == Fold::State::Open) return {};
    if (fold->midway.isSet()) continue;
    if (!fold->formula) {
      fold->midway = approximation(choices, loop, *fold, walk.key);
      continue;
    }
    // The formula binds the generic key, so the current iteration's key goes by another name meanwhile.
    const TermList now = terms.variables(walk.key.size());
    fold->midway = smt::substitute(fold->formula(walk.domain && walk.before(walk.key, now)), now, walk.key);
  }
  return smt::Rewriter(oldestSymbol, [&](const smt::Symbol &symbol, TermSpan arguments) {
    const Fold *fold = foldOf(symbol);
    return fold ? smt::substitute(fold->midway, fold->described->parameters, arguments) : Term();
  })(term);
}

Term Folds::during(Term term) {
  return term->newestSymbol < oldestSymbol ? term : settle(readUnvisited(term));
}

Term Folds::after(std::size_t index) {
  Fold &fold = folds[index];
  resolve(fold);
  if (fold.last.isSet()) return fold.last;
  if (fold.formula) return fold.formula(walk.domain);
  return ite(smt::exists(walk.key, walk.domain), approximation(choices, loop, fold, {}), fold.initial);
}

/// Rewrites reads of the same container at another key as reads at the leaf's own parameters, where that
/// makes no difference: `m[k] = f(m[k])` is then a scalar step for each key.
Term Folds::localise(const Fold &fold, Term step) {
  const TermList &parameters = fold.described->parameters;
  if (parameters.empty()) return step;
  for (const bool onlySelf : {false, true}) {
    const Term local = smt::Rewriter(oldestSymbol, [&](const smt::Symbol &symbol, TermSpan arguments) {
      const Fold *other = foldOf(symbol);
      const bool isNeighbour = other && other->cell == fold.cell &&
                               symbol.family == fold.self->symbol->family &&
                               arguments.size() == parameters.size();
      return isNeighbour && (other == &fold || !onlySelf) ? other->self : Term();
    })(step);
    if (local == step || always(equal(local, step))) return local;
  }
  return step;
}

void Folds::resolve(Fold &fold) {
  if (fold.state != Fold::State::New) return;
  fold.state = Fold::State::Open;
  const auto adopt = [&](ClosedForm form, Formula formula) {
    fold.form = formula ? form : ClosedForm::Unknown;
    fold.formula = std::move(formula);
  };
  if (!fold.ownKey.empty()) {
    adopt(ClosedForm::Pointwise, pointwise(fold));
  } else {
    const Term step = localise(fold, fold.step);
    if (step->sort == smt::Sort::Bool)
      adopt(ClosedForm::Flag, flag(fold, step));
    else
      adopt(ClosedForm::Sum, total(fold, step));
    if (!fold.formula && smt::isBitwise(step)) adopt(ClosedForm::Union, unionOfBits(fold, step));
    if (fold.form == ClosedForm::Sum) addEvenSteps(fold, increaseIn(step, fold.self));
    if (!fold.formula)
      adopt(ClosedForm::BestFew, keptBest(vocabulary, walk, fold, oldestSymbol, [this, &fold] {
              return approximation(choices, loop, fold, walk.key);
            }));
    const auto [writes, value] = fold.formula ? Assignment() : asAssignment(step, fold.self);
    // A flag that an iteration may toggle is no assignment.
    if (value.isSet() &&
        (step->sort == smt::Sort::Int || always(equal(step, ite(writes, value, fold.self))))) {
      if (step->sort == smt::Sort::Int) adopt(ClosedForm::Best, selected(fold, writes, value));
      if (!fold.formula) adopt(ClosedForm::LastWritten, lastWritten(fold, writes, value));
    }
    if (!fold.formula) adopt(ClosedForm::Hash, hashed(fold));
  }
  fold.state = Fold::State::Done;
}

Folds::Formula Folds::pointwise(const Fold &fold) {
  const Term step = settle(fold.step);
  if (!step.isSet()) return {};
  return [this, &fold, step](Term visited) {
    return ite(atKey(visited, fold.ownKey), atKey(step, fold.ownKey), fold.initial);
  };
}

/// A flag that iterations only set, or only clear.
Folds::Formula Folds::flag(const Fold &fold, Term step) {
  const Term sets = smt::substitute(step, fold.self, terms.truth(false));
  const Term clears = !smt::substitute(step, fold.self, terms.truth(true));
  const bool onlySets = clears.isFalse() || (!sets.isFalse() && always(!clears));
  if (!onlySets && !always(!sets)) return {};
  Term flips = onlySets ? sets : clears;
  // A check on a set of maxima, as that no key goes in twice, is far simpler before the set's formula is in
  // it.
  const auto isOfMaxima = [](const Fold *read) { return read->form == ClosedForm::Maxima; };
  flips = llvm::any_of(foldsIn(flips), isOfMaxima) && always(!flips) ? terms.truth(false) : settle(flips);
  if (!flips.isSet()) return {};
  // Most checks on the iterators of a side-by-side walk cannot fail, but only the solver sees that.
  if (!walk.laterKeys.empty() && flips->highestLevel > 0 && always(!flips)) flips = terms.truth(false);
  return [this, &fold, flips, onlySets](Term visited) {
    const Term flipped = smt::exists(walk.key, visited && flips);
    return onlySets ? fold.initial || flipped : fold.initial && !flipped;
  };
}

Folds::Formula Folds::total(const Fold &fold, Term step) {
  const Term increase = increaseIn(step, fold.self);
  if (llvm::is_contained(foldsIn(increase), &fold)) return {};
  const Term part = settle(increase);
  if (!part.isSet()) return {};
  return [this, &fold, part](Term visited) {
    return fold.initial + sumOver(walk.key, ite(visited, part, terms.number(0)));
  };
}

/// The value of the iteration that qualifies and is preferred to all others that do.
Folds::Formula Folds::picked(const Fold &fold, Term qualifies, Term value, const TermList &rival,
                             Term preferred) {
  return [this, &fold, qualifies, value, rival, preferred](Term visited) {
    const Term wanted = visited && qualifies;
    const Term chosen = smt::mentionsAny(value, walk.key)
                            ? atKey(value, firstSuch(walk.key, wanted, rival, preferred))
                            : value;
    return ite(smt::exists(walk.key, wanted), chosen, fold.initial);
  };
}

Folds::Formula Folds::lastWritten(const Fold &fold, Term writes, Term value) {
  writes = settle(writes);
  value = writes.isSet() ? settle(value) : Term();
  if (!value.isSet()) return {};
  const TermList rival = terms.variables(walk.key.size());
  return picked(fold, writes, value, rival, walk.before(walk.key, rival));
}

/// A maximum, or the like: an iteration replaces a group of leaves if its values beat those that they hold.
///
/// Of two iterations that would each replace the initial values, call preferred the one whose values remain
/// if only those two run. Let that be transitive, and let whatever beats such an iteration beat the initial
/// values too. Then, by induction, the group holds the values of the most preferred iteration so far.
Folds::Formula Folds::selected(const Fold &fold, Term writes, Term value) {
  const std::vector<Fold *> group = foldsIn(writes);
  if (group.empty() || !foldsIn(value).empty()) return {};
  const TermList holder = terms.variables(walk.key.size());
  smt::Rewriter againstInitial;
  smt::Rewriter againstHolder;
  std::vector<Replaced> replaced;
  for (const Fold *member : group) {
    if (!member->ownKey.empty()) return {};
    const Term step = localise(*member, member->step);
    TermList candidates{asAssignment(step, member->self).value};
    if (step->sort == smt::Sort::Bool)
      candidates.insert(candidates.begin(), {terms.truth(true), terms.truth(false)});
    const auto stored = llvm::find_if(candidates, [&](Term candidate) {
      return candidate.isSet() && foldsIn(candidate).empty() &&
             always(equal(step, ite(writes, candidate, member->self)));
    });
    if (stored == candidates.end()) return {};
    replaced.push_back({member->initial, *stored});
    againstInitial.replace(member->self, member->initial);
    againstHolder.replace(member->self, atKey(*stored, holder));
  }
  const Term qualifies = againstInitial(writes);
  const Term beatsHolder = againstHolder(writes);
  if (!foldsIn(qualifies).empty()) return {};

  const auto beats = [&](TermSpan challenger, TermSpan held) {
    smt::Rewriter rewriter(walk.key, challenger);
    for (auto [from, to] : llvm::zip(holder, held)) rewriter.replace(from, to);
    return rewriter(beatsHolder);
  };
  const auto prefers = [&](TermSpan one, TermSpan other) {
    return !terms.equal(one, other) && ite(walk.before(other, one), beats(one, other), !beats(other, one));
  };
  const TermList &a = walk.key;
  const TermList b = terms.variables(a.size());
  const TermList c = terms.variables(a.size());
  const auto runs = [&](TermSpan key) { return atKey(walk.domain && qualifies, key); };
  const Term staysInside = implies(runs(b) && beats(a, b), qualifies);
  const Term transitive =
      implies(terms.all({qualifies, runs(b), runs(c), prefers(a, b), prefers(b, c)}), prefers(a, c));
  if (!always(staysInside && transitive)) return {};
  // A join of vector clocks has a maximum for each key, and proofs pay for each iteration that they name.
  if (!fold.described->parameters.empty() &&
      always(implies(qualifies && runs(b) && prefers(a, b), atMost(atKey(value, b), value))))
    return highest(fold, qualifies, value);
  folds[&fold - folds.data()].last = clearWinner(vocabulary, walk, {fold.initial, value}, replaced, beats);
  return picked(fold, qualifies, value, b, prefers(b, a));
}

/// The highest value of the iterations that qualify, whichever of them gives it.
Folds::Formula Folds::highest(const Fold &fold, Term qualifies, Term value) {
  const bool onlyRises = always(implies(qualifies, atMost(fold.initial, value)));
  return [this, &fold, qualifies, value, onlyRises](Term visited) {
    const Term top = terms.variable();
    const Term rival = terms.variable();
    const Term isGiven = smt::exists(walk.key, visited && qualifies && equal(value, top));
    const auto highestOf = [&](Term candidate) {
      return firstSuch(top, candidate, rival, less(top, rival))[0];
    };
    return onlyRises ? highestOf(isGiven || equal(top, fold.initial))
                     : ite(smt::exists(walk.key, visited && qualifies), highestOf(isGiven), fold.initial);
  };
}

/// A leaf of the one element that an iteration appends to a sequence, whose first key is `index`. Null if the
/// iteration does more to that leaf.
Term Folds::entryAppended(const Fold &fold, const Fold &length, Term index) {
  const Term atEnd = equal(index, length.self);
  if (smt::substitute(fold.step, atEnd, terms.truth(false)) != fold.self) return {};
  const Term entry =
      smt::substitute(fold.step, {atEnd, fold.self}, {terms.truth(true), fold.described->zero});
  return smt::mentionsAny(entry, index) ? Term() : entry;
}

/// Likewise for several elements, among which `index` counts: they are what an empty sequence would get.
Term Folds::entriesAppended(const Fold &fold, const Fold &length, Term index) {
  const Term zero = fold.described->zero;
  const Term entry = smt::substitute(fold.step, {length.self, fold.self}, {terms.number(0), zero});
  const Term moved = smt::substitute(entry, index, index - length.self);
  const Term appends = ite(less(index, length.self), equal(fold.step, fold.self) && equal(moved, zero),
                           implies(equal(fold.self, zero), equal(fold.step, moved)));
  return always(appends) ? entry : Term();
}

/// A constant that each index of an interval adds, as to a position in a buffer, needs no sum.
void Folds::addEvenSteps(Fold &fold, Term increase) const {
  if (!walk.interval || !increase.is(smt::Kind::Constant)) return;
  fold.midway =
      fold.initial + scale(walk.key[0] - walk.interval->first, increase->value * walk.interval->stride);
  fold.last = fold.initial + scale(walk.interval->count, increase->value);
}

/// A sequence to which each iteration appends `size` elements, such as the bytes of a number. Only bytes are
/// worth numbering the keys of a set or map for.
bool Folds::appendedInBlocks(Fold &length, smt::Integer size) {
  constexpr smt::Integer largestBlock = 64;
  const ir::Type &element = *length.described->type->element;
  const bool isFrame = element.kind == ir::Kind::Int && element.bits == 8 && choices.loopVariables.empty();
  if ((!walk.interval && !isFrame) || size > largestBlock) return false;
  const Layout &layout = vocabulary.layouts.of(length.described->type);
  const Term index = layout.keys[0];
  const auto isOurs = [&](const Fold *fold) {
    return fold->cell == length.cell && fold->leaf + 1 >= length.leaf &&
           fold->leaf + 1 < length.leaf + layout.leaves.size();
  };
  TermList places;
  for (smt::Integer place = 0; place < size; ++place) places.push_back(equal(index, length.self + place));
  const TermList nowhere(places.size(), terms.truth(false));

  // Beyond the end all is zero, so what an iteration appends does not depend on what is there.
  std::vector<std::pair<Fold *, TermList>> blocks;
  for (Fold &fold : folds) {
    if (!isOurs(&fold) || &fold == &length) continue;
    if (smt::substitute(fold.step, places, nowhere) != fold.self) return false;
    if (fold.step == fold.self) continue;
    TermList &block = blocks.emplace_back(&fold, TermList()).second;
    for (const Term here : places) {
      smt::Rewriter atPlace(fold.self, fold.described->zero);
      for (const Term place : places) atPlace.replace(place, terms.truth(place == here));
      block.push_back(atPlace(fold.step));
      if (llvm::any_of(foldsIn(block.back()), isOurs) || smt::mentionsAny(block.back(), index)) return false;
    }
  }
  for (Fold &fold : folds) {
    if (!isOurs(&fold)) continue;
    fold.state = Fold::State::Done;
    fold.form = ClosedForm::Appended;
    fold.last = fold.initial;
  }
  const Term offset = index - length.initial;
  const Term round = divide(offset, size);
  const Term count = walk.interval ? walk.interval->count : countOf(walk.key, walk.domain);
  const TermList key = walk.interval ? TermList{walk.interval->first + scale(round, walk.interval->stride)}
                                     : keyAtIndex(vocabulary, loop, walk, round);
  const Term isInBlock =
      walk.interval ? atKey(walk.domain, key) : atMost(terms.number(0), round) && less(round, count);
  for (const auto &[fold, block] : blocks) {
    Term entry = block.front();
    for (auto [place, element] : llvm::drop_begin(llvm::enumerate(block)))
      entry = ite(equal(modulo(offset, size), terms.number(place)), element, entry);
    fold->last = ite(isInBlock, atKey(settle(entry), key), fold->initial);
  }
  length.last = length.initial + scale(count, size);
  return true;
}

/// A sequence to which iterations only append gets one more segment, keyed by the walk's own keys. If
/// each index of an interval appends once, it stays as dense as it was. If an iteration may append several
/// times, one more part of the key tells those apart.
void Folds::appended(Fold &length) {
  const Layout &layout = vocabulary.layouts.of(length.described->type);
  const unsigned first = length.leaf - 1;
  const Term increase = increaseIn(length.step, length.self);
  if (increase.is(smt::Kind::Constant) && increase->value > 1 && appendedInBlocks(length, increase->value))
    return;
  const TermSpan keys = layout.keys;
  const auto isOurs = [&](const Fold &fold) {
    return fold.cell == length.cell && fold.leaf >= first && fold.leaf < first + layout.leaves.size();
  };
  const auto readsOurs = [&](Term term) {
    return llvm::any_of(foldsIn(term), [&](Fold *fold) { return isOurs(*fold); });
  };
  if (!increase->range.within({0, INT32_MAX}) || readsOurs(increase)) return;
  const bool isRepeated = increase->range.high > 1;

  const auto sparse =
      llvm::find_if(folds, [&](const Fold &fold) { return isOurs(fold) && fold.leaf == length.leaf + 1; });
  if (sparse == folds.end()) return;
  const std::size_t walkEnd = 1 + walk.key.size() + (walk.isStructural ? 0 : 1);
  const std::size_t used = isRepeated ? walkEnd : walkEnd - 1;
  const smt::Integer inner = smt::substitute(sparse->step, sparse->self, terms.number(0))->range.high;
  const smt::Integer width = used + inner;
  if (width >= sequenceKeyWidth) return;

  // Beyond the end all is zero, so what an iteration appends does not depend on what is there.
  std::vector<std::pair<Fold *, Term>> entries;
  for (Fold &fold : folds) {
    if (!isOurs(fold) || &fold == &length || &fold == &*sparse) continue;
    const Term entry =
        isRepeated ? entriesAppended(fold, length, keys[0]) : entryAppended(fold, length, keys[0]);
    if (!entry.isSet() || readsOurs(entry)) return;
    entries.emplace_back(&fold, entry);
  }
  // The elements get their new keys only after the loop, so within it the sequence stays unknown.
  for (Fold &fold : folds) {
    if (!isOurs(fold)) continue;
    fold.state = Fold::State::Done;
    fold.form = ClosedForm::Appended;
  }

  if (walk.interval && increase.is(smt::Integer{1})) {
    const Term key = walk.interval->first + scale(keys[0] - length.initial, walk.interval->stride);
    for (auto [fold, entry] : entries)
      fold->last = ite(atKey(walk.domain, key), atKey(settle(entry), key), fold->initial);
    length.last = length.initial + walk.interval->count;
    sparse->last = ite(less(sparse->initial, terms.number(inner)), terms.number(inner), sparse->initial);
    return;
  }
  const TermSpan walked = keys.slice(walkEnd - walk.key.size(), walk.key.size());
  Term inSegment = equal(keys[0], length.initial) && atKey(walk.domain, walked);
  if (!walk.isStructural) {
    const Choice why{Choice::Kind::WalkOrder, {loop.position, "the order in which a loop fills a sequence"}};
    inSegment = inSegment && equal(keys[1], choices.make(why, smt::Sort::Int, {}, walked));
  }
  smt::Rewriter moveIn(walk.key, walked);
  for (std::size_t i = 0; i < keys.size(); ++i)
    moveIn.replace(keys[i], i + used < keys.size() ? keys[i + used] : terms.number(0));
  for (auto [fold, entry] : entries) fold->last = ite(inSegment, moveIn(settle(entry)), fold->initial);
  length.last = length.initial + 1;
  sparse->last = ite(less(sparse->initial, terms.number(width)), terms.number(width), sparse->initial);
}

} // namespace crdt::symbolic
