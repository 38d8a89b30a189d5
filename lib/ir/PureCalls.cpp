#include "ir/PureCalls.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace crdt::ir {
namespace {

/// The finaliser of SplitMix64.
std::uint64_t scatter(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebULL;
  return bits ^ (bits >> 31U);
}

std::string questionOfValue(unsigned result) { return fmt::format("value {}", result); }

} // namespace

bool callsPureFunction(const Module &module) {
  return std::ranges::any_of(module.nodes, [](const Node &node) { return node.builtin == &pureFunction; });
}

Value madeUpResult(std::uint64_t digest, const Type &type) {
  // Results this small can be added and multiplied without an overflow.
  constexpr std::uint64_t kept = (1U << 24U) - 1;
  Integer number = scatter(digest) & kept;
  if (type.kind == Kind::String)
    return Value::ofText(number == 0 ? "" : std::to_string(static_cast<long>(number)));
  if (type.kind == Kind::Float) return Value::ofReal(static_cast<float>(number));
  if (type.kind == Kind::Bool) return Value::ofInteger(number & 1);
  if (!type.enumerators.empty())
    return Value::ofInteger(
        type.enumerators[static_cast<std::uint64_t>(number) % type.enumerators.size()].second);
  number &= (Integer{1} << type.bits) - 1;
  return Value::ofInteger(number > type.highest() ? number - (Integer{1} << type.bits) : number);
}

unsigned OpenResults::numberOf(const std::string &origin, Bounds range) {
  const auto [entry, isNew] = numbers.try_emplace(origin, numbers.size());
  if (isNew) bounds.push_back(range);
  return entry->second;
}

std::optional<Integer> OpenResults::knownValueOf(unsigned result) const {
  const auto known = answers.find(questionOfValue(result));
  return known == answers.end() ? std::nullopt : std::optional(bounds[result].low + known->second);
}

std::optional<Integer> OpenResults::valueOf(unsigned result) {
  constexpr Integer mostValues = 1024;
  const auto [low, high] = bounds[result];
  if (high - low >= mostValues) return std::nullopt;
  return low + answer(questionOfValue(result), static_cast<unsigned>(high - low + 1));
}

unsigned OpenResults::answer(const std::string &question, unsigned count) {
  const std::size_t place = answers.size();
  const auto [entry, isNew] = answers.try_emplace(question);
  if (!isNew) return entry->second;
  if (place == decisions.size()) decisions.push_back({0, count});
  return entry->second = decisions[place].answer;
}

bool OpenResults::next() {
  answers.clear();
  while (!decisions.empty() && ++decisions.back().answer == decisions.back().count) decisions.pop_back();
  return !decisions.empty();
}

bool holdsOpenResult(const Value &value) {
  if (value.hasParts()) return std::ranges::any_of(value.parts(), holdsOpenResult);
  return (value.isInteger() && value.integer() == OpenResults::shownNumber) ||
         (value.isText() && value.text() == OpenResults::shownText);
}

bool differBesideOpenResults(std::string_view first, std::string_view second) {
  const auto place = static_cast<std::size_t>(std::ranges::mismatch(first, second).in1 - first.begin());
  const auto isOpenThere = [&](std::string_view text) {
    return std::ranges::any_of(
        std::array{fmt::format("{}", OpenResults::shownNumber), std::string(OpenResults::shownText)},
        [&](const std::string &shown) {
          const std::size_t start = text.rfind(shown, place);
          return start != std::string_view::npos && place < start + shown.size();
        });
  };
  return first != second && !isOpenThere(first) && !isOpenThere(second);
}

} // namespace crdt::ir
