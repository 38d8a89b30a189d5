// The closed forms of masks and hashes. Each is exact up to a function of which the solver knows nothing.
#include "smt/Bits.h"
#include "symbolic/loops/Folds.h"

namespace crdt::symbolic {
namespace {

/// A digest that stands for a number of the leaf's type.
Term asNumberOf(const Leaf &leaf, Term digest) { return ite(within(digest, leaf.range), digest, leaf.zero); }

} // namespace

/// Iterations that only set bits set the same ones in any order, whatever the mask held.
Folds::Formula Folds::unionOfBits(const Fold &fold, Term step) {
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
