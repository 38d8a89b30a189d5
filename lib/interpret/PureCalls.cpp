// Makes up the results of the functions that the config calls `pure`.
#include "interpret/Executor.h"

#include <llvm/Support/xxhash.h>

#include <bit>
#include <string>

namespace crdt::interpret {
namespace {

/// Appends a text that differs between different values of one type.
void spellOut(Heap &heap, const Datum &datum, std::string &text) {
  if (datum.isString()) {
    const std::string_view letters = heap.textOf(datum);
    text += std::to_string(letters.size()) + ":";
    text += letters;
    return;
  }
  if (datum.isNumber())
    text += std::to_string(datum.tag == Tag::Real ? std::bit_cast<std::int64_t>(datum.real) : datum.number);
  else
    text += std::to_string(datum.size);
  text += ',';
  for (std::uint32_t i = 0; i < datum.partCount(); ++i) spellOut(heap, datum.part(i).datum, text);
}

} // namespace

Datum Executor::callPure(const ir::Node &node) {
  std::string operands;
  for (const ir::Node *each : node.operands) {
    const Datum value = borrow(*each);
    if (stopped()) return {};
    spellOut(heap, value, operands);
  }
  nodes += operands.size() / lettersPerWork;
  const ir::Value result = ir::madeUpResult(pureMeaning, llvm::xxh3_64bits(operands), *node.type);
  if (node.type->kind == ir::Kind::String) return heap.makeText(result.text());
  return node.type->kind == ir::Kind::Float ? Datum::ofReal(result.real())
                                            : Datum::ofInteger(result.integer());
}

void Interpreter::setPureMeaning(const ir::PureMeaning &meaning) { executor->pureMeaning = meaning; }

} // namespace crdt::interpret
