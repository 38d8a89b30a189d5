// The results of the functions that the config calls `pure`: made up, or left open (ir/PureCalls.h).
//
// An open integer is a Huge whose `number` is not negative, and an open string is a marker and a number. What
// is computed from one is open too. A comparison of one, or its use as an index, is a question for
// OpenResults.
#include "interpret/Executor.h"

#include <fmt/format.h>
#include <llvm/ADT/StringRef.h>
#include <llvm/Support/xxhash.h>

#include <algorithm>
#include <bit>
#include <string>
#include <vector>

namespace crdt::interpret {
namespace {

using Bounds = ir::OpenResults::Bounds;

constexpr llvm::StringLiteral openTextMarker = "\377\376open ";
constexpr std::string_view needsResult = "a use of the very result of a pure function";

/// Appends a text that differs between different values of one type.
void spellDatum(Heap &heap, const Datum &datum, std::string &spelling) {
  if (datum.isString()) {
    spelling += fmt::format("{}:{}", datum.size, heap.textOf(datum));
    return;
  }
  if (datum.tag == Tag::Real)
    spelling += std::to_string(std::bit_cast<std::int64_t>(datum.real));
  else if (datum.isNumber())
    spelling += (datum.tag == Tag::Huge ? "h" : "") + std::to_string(datum.number);
  else
    spelling += std::to_string(datum.size);
  spelling += ',';
  for (std::uint32_t i = 0; i < datum.partCount(); ++i) spellDatum(heap, datum.part(i).datum, spelling);
}

Bounds boundsOfType(const ir::Type &type) {
  return type.kind == ir::Kind::Int ? Bounds{type.lowest(), type.highest()} : Bounds{0, 1};
}

bool liesWithin(Bounds inner, Bounds outer) { return inner.low >= outer.low && inner.high <= outer.high; }

/// The bounds of an integer that may be open.
Bounds boundsOfDatum(const Heap &heap, const Datum &datum) {
  const std::optional<unsigned> open = heap.openResultIn(datum);
  return open ? heap.openResults->boundsOf(*open) : Bounds{datum.integer(), datum.integer()};
}

/// Bounds for the operations that make an index of a hash.
Bounds boundsOfResult(const ir::Node &node, Bounds left, Bounds right) {
  const Bounds whole = boundsOfType(*node.type);
  if (node.op == ir::Op::Add && liesWithin({left.low + right.low, left.high + right.high}, whole))
    return {left.low + right.low, left.high + right.high};
  if (left.low < 0 || right.low < 0) return whole;
  if (node.op == ir::Op::BitAnd) return {0, std::min(left.high, right.high)};
  if (node.op == ir::Op::Remainder) return {0, right.high - 1};
  if (node.op == ir::Op::Divide) return {0, left.high / right.low};
  return node.op == ir::Op::ShiftRight ? Bounds{0, left.high >> right.low} : whole;
}

} // namespace

std::optional<unsigned> Heap::openResultIn(const Datum &datum) const {
  if (!openResults) return std::nullopt;
  if (datum.tag == Tag::Huge && datum.number >= 0) return static_cast<unsigned>(datum.number);
  if (datum.tag != Tag::Text) return std::nullopt;
  llvm::StringRef text(datum.letters, datum.size);
  unsigned number = 0;
  return text.consume_front(openTextMarker) && !text.getAsInteger(10, number) ? std::optional(number)
                                                                              : std::nullopt;
}

Datum Heap::makeOpenResult(const std::string &origin, const ir::Type &type, Bounds bounds) {
  const unsigned number = openResults->numberOf(origin, bounds);
  if (type.kind == ir::Kind::String) return makeText(openTextMarker.str() + std::to_string(number));
  // Other code takes the value of a truth, a character or an enumerator as it finds it.
  if (type.kind == ir::Kind::Bool || type.bits <= 8)
    if (const std::optional<ir::Integer> value = openResults->valueOf(number))
      return Datum::ofInteger(*value);
  Datum made{Tag::Huge};
  made.number = number;
  return made;
}

std::optional<Order> Heap::compareOpenResults(const Datum &left, const Datum &right) {
  if (!openResultIn(left) && !openResultIn(right)) return std::nullopt;
  std::string first, second;
  spellDatum(*this, left, first);
  spellDatum(*this, right, second);
  if (first == second) return Order::Equal;
  const auto narrowest = [&](const Datum &side) {
    const std::optional<unsigned> open = openResultIn(side);
    const std::optional<ir::Integer> known = open ? openResults->knownValueOf(*open) : std::nullopt;
    return known ? Bounds{*known, *known} : boundsOfDatum(*this, side);
  };
  std::vector<Order> possible{Order::Less, Order::Equal, Order::Greater};
  if (left.isNumber()) {
    const Bounds mine = narrowest(left), theirs = narrowest(right);
    if (mine.low >= theirs.high) std::erase(possible, Order::Less);
    if (mine.high <= theirs.low) std::erase(possible, Order::Greater);
    if (mine.high < theirs.low || mine.low > theirs.high) std::erase(possible, Order::Equal);
  }
  // A question and its mirror image are one question.
  const bool isMirrored = second < first;
  if (isMirrored) std::ranges::reverse(possible);
  const std::string question =
      fmt::format("{} ? {} of {}", isMirrored ? second : first, isMirrored ? first : second, possible.size());
  return possible[openResults->answer(question, static_cast<unsigned>(possible.size()))];
}

Datum Executor::decided(const Datum &datum, const ir::Node &user) {
  const std::optional<unsigned> open = heap.openResultIn(datum);
  if (!open) return datum;
  const std::optional<ir::Integer> value = datum.isString() ? std::nullopt : heap.openResults->valueOf(*open);
  return value ? Datum::ofInteger(*value) : halt(Ending::Unsupported, user, needsResult);
}

Datum Executor::deriveOpenResult(const ir::Node &node, std::span<const Datum> operands) {
  const ir::Type &type = *node.type;
  if (type.kind == ir::Kind::Float || type.kind == ir::Kind::Opaque)
    return halt(Ending::Unsupported, node, needsResult);
  Bounds bounds = boundsOfType(type);
  if (node.op == ir::Op::Cast && type.kind == ir::Kind::Bool)
    return Datum::ofBool(heap.compare(operands[0], Datum::ofInteger(0)) != Order::Equal);
  if (node.op == ir::Op::Cast && type.bits > 8 && liesWithin(boundsOfDatum(heap, operands[0]), bounds))
    return operands[0];
  if (node.op != ir::Op::Cast && node.op != ir::Op::CallBuiltin) {
    // The right operand is the one that can make the operation undefined.
    if (!heap.openResultIn(operands[1])) integerArithmetic(node, 0, operands[1].integer());
    if (stopped()) return {};
    bounds = boundsOfResult(node, boundsOfDatum(heap, operands[0]), boundsOfDatum(heap, operands[1]));
  }
  std::string origin =
      fmt::format("{} {} {} ", static_cast<int>(node.op), node.builtin ? node.builtin->name : "", type.name);
  for (const Datum &each : operands) spellDatum(heap, each, origin);
  return heap.makeOpenResult(origin, type, bounds);
}

Datum Executor::callPure(const ir::Node &node) {
  std::string spelling;
  for (const ir::Node *each : node.operands) {
    const Datum value = borrow(*each);
    if (stopped()) return {};
    spellDatum(heap, value, spelling);
  }
  nodes += spelling.size() / lettersPerWork;
  if (!heap.openResults)
    return datumOf(heap, ir::madeUpResult(llvm::xxh3_64bits(spelling), *node.type), *node.type);
  if (node.type->kind == ir::Kind::Float) return halt(Ending::Unsupported, node, needsResult);
  return heap.makeOpenResult(spelling, *node.type, boundsOfType(*node.type));
}

void Interpreter::setPureMeaning(const ir::PureMeaning &meaning) {
  executor->heap.openResults = meaning.open;
}

} // namespace crdt::interpret
