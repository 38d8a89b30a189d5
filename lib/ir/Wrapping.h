#pragma once

#include "ir/Node.h"

#include <algorithm>

namespace crdt::ir {

/// Whether a node is an unsigned product, or adds to one. Those wrap round, as hashes need; other sums and
/// products are assumed not to overflow.
inline bool wrapsAsHash(const Node &node) {
  if (node.type->kind != Kind::Int || node.type->isSigned) return false;
  if (node.op == Op::Block) return wrapsAsHash(*node.operands.back());
  return node.op == Op::Multiply ||
         (node.op == Op::Add &&
          std::ranges::any_of(node.operands, [](const Node *operand) { return wrapsAsHash(*operand); }));
}

} // namespace crdt::ir
