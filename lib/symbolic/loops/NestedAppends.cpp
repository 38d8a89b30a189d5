#include "symbolic/loops/NestedAppends.h"

namespace crdt::symbolic {
namespace {

/// The outer keys at which an iteration reads the length that it changes; empty if those depend on the
/// iteration.
TermList placeOfAppend(const Carried &length, const Walk &walk, unsigned oldestCarried) {
  TermList place;
  smt::visit(length.step, [&](Term term) {
    if (term.is(smt::Kind::Apply) && term->symbol == length.self->symbol && term != length.self)
      place = term->operands.vec();
    return !term->isBinder();
  });
  const auto isFixed = [&](Term key) {
    return key->newestSymbol < oldestCarried && !smt::mentionsAny(key, walk.key) &&
           !smt::mentionsAny(key, length.described->parameters);
  };
  return llvm::all_of(place, isFixed) ? place : TermList();
}

} // namespace

smt::Rewriter countNestedAppends(Vocabulary &vocabulary, const Walk &walk,
                                 llvm::MutableArrayRef<Carried> carried) {
  if (!walk.interval || walk.interval->stride != 1) return {};
  smt::Terms &terms = vocabulary.terms;
  unsigned oldest = UINT_MAX;
  for (const Carried &leaf : carried) oldest = std::min(oldest, leaf.self->symbol->id);
  const Term done = walk.key[0] - walk.interval->first;

  llvm::DenseMap<const smt::Symbol *, std::pair<TermList, Term>> midway;
  std::vector<std::pair<Carried *, Term>> lastSteps;
  for (Carried &length : carried) {
    const TermList &parameters = length.described->parameters;
    if (length.described->role != Leaf::Role::Length || parameters.empty()) continue;
    const TermList place = placeOfAppend(length, walk, oldest);
    if (place.empty()) continue;
    const Term isThere = terms.equal(parameters, place);
    if (!vocabulary.solver.proves("loop", walk.domain,
                                  equal(length.step, ite(isThere, length.self + 1, length.self))))
      continue;
    const Term before = smt::substitute(length.initial, parameters, place);
    midway[length.self->symbol] = {parameters, ite(isThere, before + done, length.initial)};
    const Term isLast = equal(done + 1, walk.interval->count);
    lastSteps.emplace_back(&length, ite(isThere && isLast, before + walk.interval->count, length.self));
  }
  if (midway.empty()) return {};

  smt::Rewriter counted(oldest, [midway](const smt::Symbol &symbol, TermSpan arguments) {
    const auto known = midway.find(&symbol);
    return known == midway.end() ? Term()
                                 : smt::substitute(known->second.second, known->second.first, arguments);
  });
  for (Carried &leaf : carried) leaf.step = counted(leaf.step);
  for (const auto &[length, step] : lastSteps) length->step = step;
  return counted;
}

} // namespace crdt::symbolic
