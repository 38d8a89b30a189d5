#include "search/interpreted/Thresholds.h"

#include <llvm/ADT/STLExtras.h>

#include <map>
#include <set>

namespace crdt::search {

std::vector<ir::Integer> thresholdsOf(const ir::Module &module, std::span<const interpret::Trace> traces) {
  constexpr std::size_t mostThresholds = 12;
  constexpr ir::Integer highest = ir::Integer{1} << 60U;
  std::map<const ir::Node *, std::set<ir::Integer>> operands;
  for (const interpret::Trace &trace : traces)
    for (const auto &[node, value] : trace.compared) operands[node].insert(value);

  std::vector<ir::Integer> thresholds;
  const auto add = [&](const ir::Type &type, ir::Integer value) {
    const ir::Integer size = value < 0 ? -value : value;
    const bool isQuantity = type.flavour != ir::Flavour::Char && type.enumerators.size() < 2;
    if (isQuantity && size > 2 && size < highest && thresholds.size() < mostThresholds &&
        !llvm::is_contained(thresholds, size))
      thresholds.push_back(size);
  };
  for (const ir::Node &node : module.nodes)
    if (const auto seen = operands.find(&node); seen != operands.end() && seen->second.size() == 1)
      add(*node.type, *seen->second.begin());
  for (const ir::Node &node : module.nodes)
    if (node.op == ir::Op::Constant && node.type->kind == ir::Kind::Int) add(*node.type, node.integer);
  return thresholds;
}

} // namespace crdt::search
