#include "ir/Wrapping.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <map>
#include <set>
#include <vector>

namespace crdt::ir {
namespace {

/// What may hold a product: a node's value, a function's slot or result, or one field of every object of a
/// class. A pointer is not told apart from its target.
using Holder = std::pair<const void *, unsigned>;
constexpr unsigned resultOfFunction = ~0U;

bool isUnsigned(const Type *type) { return type->kind == Kind::Int && !type->isSigned; }
bool isUnsignedProduct(const Node &node) { return node.op == Op::Multiply && isUnsigned(node.type); }

/// The constants by which the code multiplies as hashes do: odd ones that nearly fill their type with many
/// bits.
std::set<Integer> hashMultipliersIn(const Module &module) {
  constexpr int manyBits = 8;
  std::set<Integer> found;
  for (const Node &node : module.nodes)
    for (const Node *factor : node.operands)
      if (isUnsignedProduct(node) && factor->op == Op::Constant && factor->integer % 2 != 0 &&
          factor->integer > node.type->highest() / 256 && node.type->bits >= 32 &&
          std::popcount(static_cast<std::uint64_t>(factor->integer)) >= manyBits)
        found.insert(factor->integer);
  return found;
}

bool leadsToUnsigned(const Type *type) {
  return type->kind == Kind::Pointer ? leadsToUnsigned(type->element) : isUnsigned(type);
}

class ProductFlow {
public:
  explicit ProductFlow(const Module &module) : multipliers(hashMultipliersIn(module)) {
    for (const Function &function : module.functions)
      if (function.body) visit(*function.body, function);
    while (!pending.empty()) {
      const Holder holder = pending.back();
      pending.pop_back();
      if (reached.insert(holder).second)
        pending.insert(pending.end(), flows[holder].begin(), flows[holder].end());
    }
  }

  bool reaches(const Node &node) const { return reached.contains(valueOf(&node)); }

private:
  static Holder valueOf(const Node *node) { return {node, 0}; }

  /// A product that is stored through a pointer also reaches whatever the pointer was made from.
  void flow(Holder from, Holder to, const Type *type) {
    if (!leadsToUnsigned(type)) return;
    flows[from].push_back(to);
    if (type->kind == Kind::Pointer) flows[to].push_back(from);
  }
  void flow(const Node *from, Holder to) { flow(valueOf(from), to, from->type); }

  /// A hash may start from the sum of its seed and its own multipliers.
  bool startsWrapping(const Node &node) const {
    const auto isMultiplier = [&](const Node *part) {
      return part->op == Op::Constant && multipliers.contains(part->integer);
    };
    return isUnsignedProduct(node) ||
           (node.op == Op::Add && isUnsigned(node.type) && std::ranges::any_of(node.operands, isMultiplier));
  }

  void visit(const Node &node, const Function &function) {
    for (const Node *operand : node.operands) visit(*operand, function);
    const Holder value = valueOf(&node);
    const std::vector<const Node *> &operands = node.operands;
    if (startsWrapping(node)) pending.push_back(value);
    switch (node.op) {
    case Op::Add:
    case Op::BitXor:
    case Op::If:
      for (const Node *operand : operands) flow(operand, value);
      break;
    case Op::Block:
      if (!operands.empty() && leadsToUnsigned(node.type)) flow(operands.back(), value);
      break;
    case Op::Local: flow({&function, node.index}, value, node.type); break;
    case Op::Field:
      if (const Type *record = operands[0]->type->element; record->flavour == Flavour::Plain)
        flow({record, node.index}, value, node.type);
      break;
    case Op::MakeRecord:
      for (unsigned i = 0; node.type->flavour == Flavour::Plain && i < operands.size(); ++i)
        flow(operands[i], {node.type, i});
      break;
    case Op::Load: flow(valueOf(operands[0]), value, node.type); break;
    case Op::Store: flow(operands[1], valueOf(operands[0])); break;
    case Op::Call:
      for (unsigned i = 0; i < operands.size(); ++i) flow(operands[i], {node.function, i});
      flow({node.function, resultOfFunction}, value, node.type);
      break;
    case Op::Return: flow(operands[0], {&function, resultOfFunction}); break;
    default: break;
    }
  }

  std::set<Integer> multipliers;
  std::map<Holder, std::vector<Holder>> flows;
  std::vector<Holder> pending;
  std::set<Holder> reached;
};

} // namespace

void markWrapping(Module &module) {
  if (std::ranges::none_of(module.nodes, isUnsignedProduct)) return;
  const ProductFlow flow(module);
  for (Node &node : module.nodes)
    node.wraps = (node.op == Op::Add || node.op == Op::Multiply) && flow.reaches(node);
}

bool computesHash(const Module &module) {
  // The multiplier may reach its product through a variable.
  const auto isLargeAndOdd = [](const Node &node) {
    return node.op == Op::Constant && isUnsigned(node.type) && node.type->bits >= 32 &&
           node.integer % 2 != 0 && node.integer > node.type->highest() / 256 &&
           ((node.integer + 1) & node.integer) != 0;
  };
  return std::ranges::any_of(module.nodes, isUnsignedProduct) &&
         std::ranges::any_of(module.nodes, isLargeAndOdd);
}

} // namespace crdt::ir
