#include "search/FragileValues.h"

#include <algorithm>
#include <cstdint>

namespace crdt::search {
namespace {

/// Too many for a length of one byte.
constexpr std::size_t longLength = 258;
constexpr unsigned deepestPart = 5;

/// Takes from each list in turn, so that no part crowds out the others.
Values inTurns(const std::vector<Values> &lists, std::size_t limit) {
  Values merged;
  for (std::size_t round = 0; round < limit; ++round)
    for (const Values &list : lists)
      if (round < list.size() && merged.size() < limit) merged.push_back(list[round]);
  return merged;
}

Values fragileVariants(const ir::Type &type, const ValuePool &pool, std::size_t limit, unsigned depth) {
  if (type.isScalar()) return inTurns({pool.valuesFor(type)}, limit);
  if (depth > deepestPart) return {};
  const Values simplest = valuesOf(type, {}, 1);
  std::vector<Values> lists;
  const bool isContainer = type.kind == ir::Kind::Map || type.kind == ir::Kind::Sequence;
  if (isContainer && type.flavour != ir::Flavour::Array) {
    Values &sizes = lists.emplace_back(Values{ir::zeroOf(type)});
    if (const std::optional<ir::Value> large = valueOfSize(type, longLength, 'a')) sizes.push_back(*large);
  }
  const std::size_t count = isContainer ? 1 : type.fields.size();
  for (unsigned i = 0; i < count && !simplest.empty(); ++i) {
    Values &wholes = lists.emplace_back();
    for (const ir::Value &part :
         fragileVariants(isContainer ? *type.element : *type.fields[i].type, pool, limit, depth + 1)) {
      Values parts(simplest.front().parts().begin(), simplest.front().parts().end());
      if (type.kind == ir::Kind::Variant) {
        wholes.push_back(ir::Value::ofAlternative(i, part));
      } else if (i < parts.size()) {
        parts[i] = part;
        wholes.push_back(ir::Value::ofParts(std::move(parts)));
      }
    }
  }
  return inTurns(lists, limit);
}

} // namespace

ValuePool fragileScalars(std::span<const std::string> literals) {
  constexpr std::size_t mostLiterals = 12, longestSeparator = 4;
  constexpr std::int64_t beyond32 = std::int64_t{1} << 32U, beyond53 = std::int64_t{1} << 53U;
  ValuePool pool;
  for (const std::int64_t number : std::initializer_list<std::int64_t>{
           300, 70'000, beyond32 + 5, 256, 65'536, beyond32, -1, 0, 128, 200, 255, 16'384, 40'000, -200,
           -70'000, -beyond32, (1 << 24U) + 1, beyond53 + 1})
    pool.add(ir::Value::ofInteger(number), ir::Kind::Int);
  for (const double real : {0.1, 1e-7, 1234567.875, -2.5, 0.0})
    pool.add(ir::Value::ofReal(real), ir::Kind::Float);

  const auto addText = [&](std::string text) {
    pool.add(ir::Value::ofText(std::move(text)), ir::Kind::String);
  };
  addText("");
  std::size_t taken = 0;
  for (const std::string &literal : literals)
    if (!literal.empty() && literal.size() <= longestSeparator && taken++ < mostLiterals)
      for (const std::string &text : {"a" + literal + "1", literal, "a" + literal + "b"}) addText(text);
  for (const char *text : {"a b", " a", "a\nb", "1a", "a\"b", "a\\", "\xc3\xa9"}) addText(text);
  addText({'a', '\0', 'b'});
  addText("abcdefghijkl");
  addText(std::string(longLength / 2, 'a'));
  addText(std::string(longLength, 'a'));
  return pool;
}

Values fragileValuesOf(const ir::Type &type, const ValuePool &pool, std::size_t limit) {
  return pool.size() == 0 ? Values() : fragileVariants(type, pool, limit, 0);
}

} // namespace crdt::search
