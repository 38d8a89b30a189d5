#include "ir/PureCalls.h"

#include <algorithm>
#include <set>

namespace crdt::ir {
namespace {

/// The finaliser of SplitMix64.
std::uint64_t scatter(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebULL;
  return bits ^ (bits >> 31U);
}

} // namespace

Value madeUpResult(const PureMeaning &meaning, std::uint64_t digest, const Type &type) {
  Integer number = meaning.number;
  if (meaning.kind != PureMeaning::Kind::Constant) {
    // Results this small can be added and multiplied without an overflow.
    constexpr std::uint64_t kept = (1U << 24U) - 1;
    const std::uint64_t bits = scatter(digest + scatter(static_cast<std::uint64_t>(meaning.number)));
    number = (meaning.kind == PureMeaning::Kind::Mirrored ? ~bits : bits) & kept;
  }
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

std::vector<PureMeaning> rivalMeanings(const Module &module) {
  using enum PureMeaning::Kind;
  if (std::ranges::none_of(module.nodes, [](const Node &node) { return node.builtin == &pureFunction; }))
    return {};
  // One function may undo another, in more ways than can be tried. No search draws this number.
  constexpr Integer telltale = 0x5a3c71;
  std::vector<PureMeaning> meanings = {{Unchained, telltale}, {Total, 0}, {Mirrored, 0}};
  constexpr Integer echoes = 4;
  for (Integer first = 0; first < echoes; ++first) meanings.push_back({Echo, first});
  constexpr Integer seeds = 8;
  for (Integer seed = 1; seed < seeds; ++seed)
    meanings.insert(meanings.end(), {{Scattered, seed}, {Mirrored, seed}});
  // A result may be singled out by any number in the code.
  std::set<Integer> constants = {-1, 0, 1};
  for (const Node &node : module.nodes)
    if (node.op == Op::Constant && node.type->kind == Kind::Int)
      constants.insert({node.integer - 1, node.integer, node.integer + 1});
  for (const Integer constant : constants) meanings.push_back({Constant, constant});
  return meanings;
}

} // namespace crdt::ir
