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

/// Whether `node` is a constant with which a hash mixes: one that nearly fills its type, and has many bits.
bool isMixingConstant(const Node *node) {
  constexpr int manyBits = 8;
  return node->op == Op::Constant && isUnsigned(node->type) && node->type->bits >= 32 &&
         node->integer > node->type->highest() / 256 &&
         std::popcount(static_cast<std::uint64_t>(node->integer)) >= manyBits;
}

bool startsWrapping(const Node &node) {
  return isUnsignedProduct(node) ||
         (node.op == Op::Add && std::ranges::any_of(node.operands, isMixingConstant));
}

bool leadsToUnsigned(const Type *type) {
  return type->kind == Kind::Pointer ? leadsToUnsigned(type->element) : isUnsigned(type);
}

class ProductFlow {
public:
  explicit ProductFlow(const Module &module) {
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

  std::map<Holder, std::vector<Holder>> flows;
  std::vector<Holder> pending;
  std::set<Holder> reached;
};

} // namespace

void markWrapping(Module &module) {
  if (std::ranges::none_of(module.nodes, startsWrapping)) return;
  const ProductFlow flow(module);
  for (Node &node : module.nodes)
    node.wraps = (node.op == Op::Add || node.op == Op::Multiply) && flow.reaches(node);
}

bool computesHash(const Module &module) {
  const auto mixes = [](const Node &node) {
    return isMixingConstant(&node) && node.integer < node.type->highest() - 1;
  };
  return std::ranges::any_of(module.nodes, isUnsignedProduct) && std::ranges::any_of(module.nodes, mixes);
}

} // namespace crdt::ir
