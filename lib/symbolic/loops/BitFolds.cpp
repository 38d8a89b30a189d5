// The closed forms of masks and hashes. Each is exact up to a function of which the solver knows nothing.
#include "smt/Bits.h"
#include "symbolic/loops/Folds.h"

namespace crdt::symbolic {
namespace {

/// A digest that stands for a number of the leaf's type.
Term asNumberOf(const Leaf &leaf, Term digest) { return ite(within(digest, leaf.range), digest, leaf.zero); }

} // namespace

/// A mask of which each iteration reads and changes only the bit at its own key.
Folds::Formula Folds::bitByBit(const Fold &fold, Term step) {
  const Leaf &leaf = *fold.described;
  const std::optional<unsigned> width = smt::exponentOf(leaf.range.high + 1);
  if (walk.key.size() != 1 || !leaf.parameters.empty() || leaf.range.low != 0 || !width || *width > 64)
    return {};
  const Term key = walk.key.front();
  bool shiftsByKey = false;
  smt::visit(step, [&](Term term) {
    shiftsByKey |= term.is(smt::Kind::Shift) && term[1] == key;
    return true;
  });
  const auto isPosition = [&](Term term) { return within(term, {0, *width - 1}); };
  if (!shiftsByKey || !always(isPosition(key) && within(step, leaf.range))) return {};

  const Term elsewhere = terms.variable();
  const Term rival = terms.apply(terms.symbol("mask", smt::Sort::Int, leaf.range));
  const auto agreeAt = [](Term one, Term other, Term at) {
    return equal(hasBit(one, at), hasBit(other, at));
  };
  if (!always(
          implies(isPosition(elsewhere) && !equal(elsewhere, key), agreeAt(step, fold.self, elsewhere))) ||
      !always(implies(agreeAt(fold.self, rival, key),
                      agreeAt(step, smt::substitute(step, fold.self, rival), key))))
    return {};
  const Term after = settle(hasBit(smt::substitute(step, fold.self, fold.initial), key));
  if (!after.isSet()) return {};
  return [&fold, key, after, width](Term visited) {
    return maskWhere(key, ite(visited, after, hasBit(fold.initial, key)), *width);
  };
}

/// Iterations that only set bits set the same ones in any order, whatever the mask held.
Folds::Formula Folds::unionOfBits(const Fold &fold, Term step) {
  if (Formula exact = bitByBit(fold, step)) return exact;
  const Term zero = terms.number(0);
  Term gained = smt::substitute(step, fold.self, zero);
  if (llvm::is_contained(foldsIn(gained), &fold) ||
      !always(equal(step, combine(smt::Combiner::BitOr, {fold.self, gained}))))
    return {};
  gained = settle(gained);
  if (!gained.isSet()) return {};
  return [this, &fold, gained, zero](Term visited) {
    const Term all = asNumberOf(*fold.described, digest(walk.key, {ite(visited, gained, zero)}));
    return ite(smt::exists(walk.key, visited && !equal(gained, zero)),
               combine(smt::Combiner::BitOr, {fold.initial, all}), fold.initial);
  };
}

/// The result of any fold is a function of its start, its step and the order of its keys. That is of use only
/// for a hash, whose value a proof has no need to know.
Folds::Formula Folds::hashed(const Fold &fold) {
  constexpr smt::Integer leastHash = INT32_MAX;
  const Leaf &leaf = *fold.described;
  if (leaf.role != Leaf::Role::Scalar || leaf.sort != smt::Sort::Int || !leaf.parameters.empty() ||
      leaf.range.high < leastHash)
    return {};
  const Term before = terms.variable();
  Term step = smt::substitute(fold.step, fold.self, before);
  bool scrambles = false;
  smt::visit(step, [&](Term term) {
    if (term->sort != smt::Sort::Int || !smt::mentionsAny(term, before)) return false;
    scrambles |= term.is(smt::Kind::Modulo) || term.is(smt::Kind::Combine) ||
                 (term.is(smt::Kind::Apply) && term->symbol->family == 0);
    return !term.is(smt::Kind::Apply);
  });
  if (!scrambles || !(step = settle(step)).isSet()) return {};
  return [this, &fold, before, step](Term visited) {
    const TermList rival = terms.variables(walk.key.size());
    TermList bound = walk.key;
    llvm::append_range(bound, rival);
    bound.push_back(before);
    return asNumberOf(*fold.described,
                      digest(bound, {step, visited, walk.before(walk.key, rival), fold.initial}));
  };
}

} // namespace crdt::symbolic
