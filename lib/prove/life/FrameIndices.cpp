#include "prove/life/FrameIndices.h"

#include "smt/Rewrite.h"

#include <llvm/ADT/STLExtras.h>

namespace crdt::prove {
namespace {

/// An index of which some condition says `0 <= index && index < count`.
struct IndexRange {
  smt::Term index, count;

  smt::Term holds() const { return atMost(index->owner->number(0), index) && less(index, count); }

  /// Equal to `term` wherever holds() is true.
  smt::Term simplify(smt::Term term) const {
    smt::Terms &terms = *index->owner;
    const smt::Term small = terms.apply(terms.symbol("index", smt::Sort::Int, {0, count->range.high}));
    term = smt::substitute(smt::substitute(term, index, small), atMost(count, small), terms.truth(false));
    return smt::substitute(term, small, index);
  }
};

/// The count is null if `condition` gives none.
IndexRange rangeIn(smt::Term condition, smt::Term index) {
  const smt::TermList parts = conjunctsOf(condition);
  if (llvm::is_contained(parts, atMost(index->owner->number(0), index)))
    for (const smt::Term part : parts)
      if (part.is(smt::Kind::Not) && part[0].is(smt::Kind::AtMost) && part[0][1] == index &&
          part[0][0]->freeVariables.empty() && part[0][0]->range.within({0, INT64_MAX}))
        return {index, part[0][0]};
  return {};
}

/// An Exists or a First.
smt::Term simplifySearch(smt::Term binder) {
  const smt::TermList variables = binder->owner->variables(static_cast<std::size_t>(binder->value));
  smt::TermList operands;
  for (unsigned operand = 0; operand < binder->operands.size(); ++operand)
    operands.push_back(open(binder, operand, variables));
  smt::Term &condition = operands.front();
  if (const IndexRange range = rangeIn(condition, variables.front()); range.count.isSet())
    condition = range.holds() && range.simplify(condition);
  condition = withIndicesInRange(condition);
  return rebind(binder, variables, operands);
}

/// What a choice gives if some index is found, where the First of the same search is in range.
smt::Term simplifyFound(smt::Term found, smt::Term value) {
  smt::TermList firsts;
  smt::visit(value, [&](smt::Term term) {
    if (term.is(smt::Kind::First) && term->value == 2) firsts.push_back(term);
    return !term->isBinder();
  });
  const smt::Term index = found->owner->variable();
  for (const smt::Term first : firsts)
    if (const smt::Term condition = open(first, 0, index); smt::exists(index, condition) == found)
      if (const smt::Term count = rangeIn(condition, index).count; count.isSet())
        value = IndexRange{first, count}.simplify(value);
  return value;
}

} // namespace

smt::Term withIndicesInRange(smt::Term term) {
  smt::Rewriter simpler;
  smt::visit(term, [&](smt::Term part) {
    if (part.is(smt::Kind::Exists) || part.is(smt::Kind::First))
      simpler.replace(part, simplifySearch(part));
    else if (part.is(smt::Kind::Ite) && part[0].is(smt::Kind::Exists))
      simpler.replace(part,
                      ite(withIndicesInRange(part[0]), withIndicesInRange(simplifyFound(part[0], part[1])),
                          withIndicesInRange(part[2])));
    else
      return !part->isBinder() && part->highestLevel > 0;
    return false;
  });
  return simpler(term);
}

} // namespace crdt::prove
