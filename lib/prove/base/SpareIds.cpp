// Whether every execution leaves ids unused.
//
// The parties in a premise are replicas and events of the execution, which exist whatever their types allow.
// But some rules also bring in replicas of their own, with ids that differ from all others. If the ids can
// run out, such a premise is false of some executions, or of all, and would prove anything about those. So a
// rule may assume a further id only where it has been shown here that the constructor accepts more distinct
// ids than any execution has replicas.
#include "prove/base/Replicas.h"

#include <algorithm>

namespace crdt::prove {
namespace {

/// Proofs assume that an execution has fewer replicas than this.
constexpr smt::Integer mostReplicas = smt::Integer{1} << 30;

/// How many values a type has at least, up to `mostReplicas`.
smt::Integer countValues(const Layout &layout) {
  const ir::Type &type = *layout.type;
  smt::Integer count = type.kind == ir::Kind::Variant ? 0 : 1;
  if (type.isScalar()) {
    const smt::Range range = symbolic::rangeOf(type);
    count = range.high - range.low + 1;
  } else if (layout.isSequence() && type.flavour != ir::Flavour::Array) {
    count = mostReplicas;
  } else if (layout.isSequence()) {
    const smt::Integer each = countValues(*layout.parts.front().layout);
    for (unsigned i = 0; i < type.length && count < mostReplicas; ++i) count *= each;
  } else if (!layout.isContainer()) {
    for (const Layout::Part &part : layout.parts) {
      const smt::Integer own = countValues(*part.layout);
      count = std::min(type.kind == ir::Kind::Variant ? count + own : count * own, mostReplicas);
    }
  }
  return std::min(count, mostReplicas);
}

} // namespace

/// Whether a replica's id, with any of very many numbers at one leaf, gives ids that are all valid and
/// distinct.
bool Replicas::idsRangeOver(unsigned leaf) {
  // Small numbers are often reserved.
  constexpr smt::Integer firstOrdinary = smt::Integer{1} << 16;
  constexpr smt::Range numbers{firstOrdinary, firstOrdinary + mostReplicas};
  const Leaf &described = layoutOf(idType).leaves[leaf];
  if (described.role != Leaf::Role::Scalar || described.sort != smt::Sort::Int || described.owner >= 0 ||
      !numbers.within(described.range))
    return false;
  const Party &known = initial("replica");
  const auto renumbered = [&] {
    TermList id = known.id;
    id[leaf] = terms.apply(terms.symbol("number", smt::Sort::Int, numbers));
    return construct(std::move(id));
  };
  const Party one = renumbered();
  const Party other = renumbered();
  return solver.proves("spare-ids", known.given && !equal(one.id[leaf], other.id[leaf]),
                       one.given && distinct(one, other));
}

bool Replicas::hasSpareIds() {
  if (!idType) return true;
  if (!marked.knowsEquality(idType)) return false;
  if (spareIds) return *spareIds;
  const Party &known = initial("replica");
  const std::vector<const smt::Symbol *> tested = smt::symbolsIn(known.given);
  const bool acceptsAll = llvm::none_of(
      smt::symbolsIn(known.id), [&](const smt::Symbol *part) { return llvm::is_contained(tested, part); });
  bool found = acceptsAll && !marked.hasOwnEquality(idType) && countValues(layoutOf(idType)) == mostReplicas;
  for (unsigned leaf = 0; leaf < known.id.size() && !found; ++leaf) found = idsRangeOver(leaf);
  return spareIds.emplace(found);
}

} // namespace crdt::prove
