// Makes up the results of the functions that the config calls `pure`.
#include "interpret/Executor.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringRef.h>
#include <llvm/Support/xxhash.h>

#include <bit>
#include <string>
#include <vector>

namespace crdt::interpret {
namespace {

/// The operands of a pure call, of which the first names the function and the part of its result.
struct PureOperands {
  std::string spelling;           ///< Differs between different values of the same types.
  std::vector<ir::Value> scalars; ///< The numbers and strings within them.

  void add(Heap &heap, const Datum &datum) {
    if (datum.isString()) {
      const std::string letters(heap.textOf(datum));
      spelling += std::to_string(letters.size()) + ":" + letters;
      scalars.push_back(ir::Value::ofText(letters));
      return;
    }
    if (datum.tag == Tag::Real) {
      spelling += std::to_string(std::bit_cast<std::int64_t>(datum.real));
      scalars.push_back(ir::Value::ofReal(datum.real));
    } else if (datum.isNumber()) {
      spelling += std::to_string(datum.number);
      scalars.push_back(ir::Value::ofInteger(datum.integer()));
    } else {
      spelling += std::to_string(datum.size);
    }
    spelling += ',';
    for (std::uint32_t i = 0; i < datum.partCount(); ++i) add(heap, datum.part(i).datum);
  }

  llvm::ArrayRef<ir::Value> arguments() const { return llvm::ArrayRef(scalars).drop_front(); }
};

ir::Value constantResult(ir::Integer number, const ir::Type &type) {
  return ir::madeUpResult({ir::PureMeaning::Kind::Constant, number}, 0, type);
}

/// The scalar that `first` counts to, and the next for each further field of the result. A string's length
/// stands in for it where a number is wanted.
ir::Value echoOf(const PureOperands &operands, ir::Integer first, const ir::Type &type) {
  if (operands.arguments().empty()) return constantResult(0, type);
  unsigned field = 0;
  if (llvm::StringRef(operands.scalars.front().text()).rsplit('.').second.getAsInteger(10, field)) field = 0;
  const ir::Value &given =
      operands.arguments()[(static_cast<std::size_t>(first) + field) % operands.arguments().size()];
  if (given.isText())
    return type.kind == ir::Kind::String ? given : constantResult(given.text().size(), type);
  if (given.isInteger()) return constantResult(given.integer(), type);
  if (type.kind != ir::Kind::Float) return constantResult(0, type);
  return type.bits == 32 ? ir::Value::ofReal(static_cast<float>(given.real())) : given;
}

/// Whether `scalar` is what a constant result of `number` is in some type.
bool isConstantResult(const ir::Value &scalar, ir::Integer number) {
  if (scalar.isText())
    return llvm::StringRef(scalar.text()).contains(std::to_string(static_cast<long>(number)));
  if (scalar.isReal()) return scalar.real() == static_cast<double>(number);
  return llvm::is_contained({number, number & 0xffff, number & 0xff}, scalar.integer());
}

ir::Value resultUnder(const ir::PureMeaning &meaning, const PureOperands &operands, const ir::Type &type) {
  using enum ir::PureMeaning::Kind;
  switch (meaning.kind) {
  case Echo: return echoOf(operands, meaning.number, type);
  case Total: {
    ir::Integer total = 0;
    for (const ir::Value &scalar : operands.arguments()) total += scalar.isInteger() ? scalar.integer() : 0;
    return constantResult(total, type);
  }
  case Unchained: return constantResult(meaning.number, type);
  case Scattered:
  case Mirrored:
  case Constant: break;
  }
  return ir::madeUpResult(meaning, llvm::xxh3_64bits(operands.spelling), type);
}

} // namespace

Datum Executor::callPure(const ir::Node &node) {
  PureOperands operands;
  for (const ir::Node *each : node.operands) {
    const Datum value = borrow(*each);
    if (stopped()) return {};
    operands.add(heap, value);
  }
  nodes += operands.spelling.size() / lettersPerWork;
  if (pureMeaning.kind == ir::PureMeaning::Kind::Unchained &&
      llvm::any_of(operands.arguments(),
                   [&](const ir::Value &scalar) { return isConstantResult(scalar, pureMeaning.number); }))
    return halt(Ending::Unsupported, node, "a pure function that is given the result of one");
  const ir::Value result = resultUnder(pureMeaning, operands, *node.type);
  if (node.type->kind == ir::Kind::String) return heap.makeText(result.text());
  return node.type->kind == ir::Kind::Float ? Datum::ofReal(result.real())
                                            : Datum::ofInteger(result.integer());
}

void Interpreter::setPureMeaning(const ir::PureMeaning &meaning) { executor->pureMeaning = meaning; }

} // namespace crdt::interpret
