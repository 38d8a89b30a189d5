#include "interpret/Executor.h"
#include "ir/Builtin.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SmallVector.h>

#include <array>
#include <cmath>
#include <cstdint>

namespace crdt::interpret {
namespace {

ir::Integer wrapped(ir::Integer integer, const ir::Type &type) {
  const ir::Integer modulus = ir::Integer{1} << type.bits;
  integer &= modulus - 1;
  return integer > type.highest() ? integer - modulus : integer;
}

template <class Real> double realArithmetic(ir::Op op, Real left, Real right) {
  if (op == ir::Op::Add) return left + right;
  if (op == ir::Op::Subtract) return left - right;
  if (op == ir::Op::Multiply) return left * right;
  return op == ir::Op::Divide ? left / right : std::fmod(left, right);
}

/// Whether evaluating it surely writes nothing.
bool isPlainRead(const ir::Node *node) {
  while (node->op == ir::Op::Load || node->op == ir::Op::Field || node->op == ir::Op::Element)
    node = node->operands[0];
  return node->operands.empty() && !node->function;
}

/// Whether `pointer` is the data of an empty vector, which the library may give as null, and `other` is null.
bool mayBeNull(const Datum &pointer, const Datum &other) {
  return pointer.tag == Tag::IndexIterator && pointer.size == 0 && !other.cell;
}

ir::Value scalarValue(Heap &heap, const Datum &datum) {
  if (datum.isString()) return ir::Value::ofText(std::string(heap.textOf(datum)));
  return datum.tag == Tag::Real ? ir::Value::ofReal(datum.real) : ir::Value::ofInteger(datum.integer());
}

} // namespace

Datum Executor::arithmetic(const ir::Node &node) {
  const Datum left = operand(node, 0);
  if (stopped()) return {};
  Datum right = operand(node, 1);
  if (heap.openResults) {
    // These operations are undefined for some right operands.
    using enum ir::Op;
    if (llvm::is_contained({Divide, Remainder, ShiftLeft, ShiftRight}, node.op)) right = decided(right, node);
    if (!stopped() && (heap.openResultIn(left) || heap.openResultIn(right)))
      return deriveOpenResult(node, std::array{left, right});
  }
  if (stopped()) return {};
  if (node.type->kind != ir::Kind::Float) return integerArithmetic(node, left.integer(), right.integer());
  if (node.type->bits != 32) return Datum::ofReal(realArithmetic(node.op, left.real, right.real));
  return Datum::ofReal(
      realArithmetic(node.op, static_cast<float>(left.real), static_cast<float>(right.real)));
}

Datum Executor::integerArithmetic(const ir::Node &node, ir::Integer left, ir::Integer right) {
  const ir::Type &type = *node.type;
  ir::Integer exact = 0;
  bool wraps = type.bits < 32;
  switch (node.op) {
  case ir::Op::Add: exact = left + right; break;
  case ir::Op::Subtract:
    exact = left - right;
    wraps = wraps || !type.isSigned;
    break;
  case ir::Op::Multiply:
    if (!type.isSigned) {
      const std::uint64_t product = static_cast<std::uint64_t>(left) * static_cast<std::uint64_t>(right);
      return Datum::ofInteger(wrapped(product, type));
    }
    exact = left * right;
    break;
  case ir::Op::Divide:
  case ir::Op::Remainder:
    if (right == 0) return halt(Ending::Undefined, node, "division by zero");
    if (left / right > type.highest()) return halt(Ending::Undefined, node, "a division that overflows");
    return Datum::ofInteger(node.op == ir::Op::Divide ? left / right : left % right);
  case ir::Op::BitAnd: return Datum::ofInteger(left & right);
  case ir::Op::BitOr: return Datum::ofInteger(left | right);
  case ir::Op::BitXor: return Datum::ofInteger(left ^ right);
  default:
    if (right < 0 || right >= type.bits) return halt(Ending::Undefined, node, "a shift by too many bits");
    exact = node.op == ir::Op::ShiftLeft ? left << right : left >> right;
    wraps = true;
  }
  if (exact >= type.lowest() && exact <= type.highest()) return Datum::ofInteger(exact);
  return wraps || node.wraps ? Datum::ofInteger(wrapped(exact, type))
                             : halt(Ending::Overflow, node, "overflow");
}

Datum Executor::cast(const ir::Node &node) {
  const Datum from = operand(node, 0);
  if (heap.openResults && heap.openResultIn(from)) return deriveOpenResult(node, std::array{from});
  const ir::Type &type = *node.type;
  const bool isReal = from.tag == Tag::Real;
  if (type.kind == ir::Kind::Bool) return Datum::ofBool(isReal ? from.real != 0 : from.number != 0);
  if (type.kind == ir::Kind::Float && type.bits == 32)
    return Datum::ofReal(isReal ? static_cast<float>(from.real) : static_cast<float>(from.integer()));
  if (type.kind == ir::Kind::Float) return isReal ? from : Datum::ofReal(static_cast<double>(from.integer()));
  if (!isReal) return Datum::ofInteger(wrapped(from.integer(), type));
  const double whole = std::trunc(from.real);
  if (whole >= static_cast<double>(type.lowest()) && whole < static_cast<double>(type.highest() + 1))
    return Datum::ofInteger(static_cast<ir::Integer>(whole));
  return halt(Ending::Undefined, node, "conversion of a floating-point value that does not fit");
}

Datum Executor::comparison(const ir::Node &node) {
  const bool mayBorrow = !node.operands[0]->type->isScalar() && isPlainRead(node.operands[1]);
  const Datum left = mayBorrow ? borrow(*node.operands[0]) : operand(node, 0);
  if (stopped()) return {};
  const Datum right = borrow(*node.operands[1]);
  if (stopped()) return {};
  if (node.undefined) expectOneContainer(node, left, right);
  if (node.operands[0]->type->kind == ir::Kind::Pointer && (mayBeNull(left, right) || mayBeNull(right, left)))
    return halt(Ending::Unsupported, node, "a test of whether the data of an empty vector is null");
  const Order order = heap.compare(left, right);
  if (left.hasParts() && !takeStep(node)) return {};
  if (invocation->trace && node.operands[0]->type->kind == ir::Kind::Int)
    invocation->trace->compared.insert(
        invocation->trace->compared.end(),
        {{node.operands[0], left.integer()}, {node.operands[1], right.integer()}});
  if (node.op == ir::Op::Equal) return Datum::ofBool(order == Order::Equal);
  if (order == Order::Apart) return halt(Ending::Unsupported, node, "an ordering of addresses");
  if (invocation->trace && order == Order::Equal)
    invocation->trace->ties.push_back({node.position, valueIn(heap, Cell{left}, *node.operands[0]->type)});
  return Datum::ofBool(order == Order::Less || (order == Order::Equal && node.op == ir::Op::LessEqual));
}

Datum Executor::builtin(const ir::Node &node) {
  llvm::SmallVector<ir::Value, 3> arguments;
  llvm::SmallVector<Datum, 3> operands;
  for (const ir::Node *each : node.operands) {
    arguments.push_back(scalarValue(heap, operands.emplace_back(evaluate(*each))));
    if (stopped()) return {};
    if (arguments.back().isText()) nodes += arguments.back().text().size() / lettersPerWork;
  }
  nodes += 8;
  if (heap.openResults &&
      llvm::any_of(operands, [&](const Datum &each) { return heap.openResultIn(each).has_value(); }))
    return deriveOpenResult(node, {operands.data(), operands.size()});
  const Datum result =
      datumOf(heap, node.builtin->evaluate({arguments.data(), arguments.size()}), *node.type);
  return takeStep(node) ? result : Datum{};
}

} // namespace crdt::interpret
