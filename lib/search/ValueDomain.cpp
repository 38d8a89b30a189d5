#include "search/ValueDomain.h"

#include "search/ArgumentComparer.h"
#include "search/FragileValues.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace crdt::search {
namespace {

using ir::Integer;
using ir::Kind;
using ir::Type;
using ir::Value;

constexpr unsigned typeDepthLimit = 6;
constexpr std::size_t literalLimit = 16; ///< Of each kind.

void addNew(Values &values, const Value &value) {
  if (std::ranges::find(values, value) == values.end()) values.push_back(value);
}

/// An enumeration with fewer than two enumerators is a distinct type for numbers, and not a choice.
bool isChoice(const Type &type) { return type.enumerators.size() >= 2; }

bool fits(Integer integer, const Type &type) { return integer >= type.lowest() && integer <= type.highest(); }

Value realOf(double real, const Type &type) {
  return Value::ofReal(type.bits == 32 ? static_cast<float>(real) : real);
}

Values simplestScalars(const Type &type) {
  Values values;
  if (type.kind == Kind::String) return {Value::ofText("a"), Value::ofText("b")};
  // Sums of these two depend on their order, in both precisions.
  if (type.kind == Kind::Float) return {realOf(0.1, type), realOf(0.4, type)};
  if (type.flavour == ir::Flavour::Char) return {Value::ofInteger('a'), Value::ofInteger('b')};
  if (isChoice(type)) {
    for (const auto &[name, number] : type.enumerators) addNew(values, Value::ofInteger(number));
    return values;
  }
  if (type.kind == Kind::Bool || (type.kind == Kind::Int && !fits(2, type)))
    return {Value::ofInteger(1), Value::ofInteger(0)};
  return {Value::ofInteger(1), Value::ofInteger(2)};
}

class Generator {
public:
  Generator(const ValuePool &pool, std::size_t limit) : pool(pool), limit(limit) {}

  Values valuesOf(const Type &type, unsigned depth) {
    if (depth > typeDepthLimit) return {ir::zeroOf(type)};
    Values values = type.isScalar() ? simplestScalars(type) : built(type, depth + 1);
    // A whole value that is in use is a better guess than most that are built from parts.
    const std::size_t simplest = type.isScalar() ? values.size() : std::min<std::size_t>(values.size(), 4);
    const Values rest(values.begin() + static_cast<std::ptrdiff_t>(simplest), values.end());
    values.resize(simplest);
    for (const Value &known : pool.valuesFor(type)) addNew(values, known);
    for (const Value &other : rest) addNew(values, other);
    if (values.size() > limit) values.resize(limit);
    return values;
  }

private:
  Values built(const Type &type, unsigned depth) {
    Values values;
    if (type.kind == Kind::Record) {
      std::vector<Values> fields;
      for (const ir::Field &field : type.fields) fields.push_back(valuesOf(*field.type, depth));
      for (Values &parts : combinations(fields, limit)) values.push_back(Value::ofParts(std::move(parts)));
    } else if (type.kind == Kind::Variant) {
      values = alternatives(type, depth);
    } else if (type.kind == Kind::Map || type.kind == Kind::Sequence) {
      values = containers(type, valuesOf(*type.element, depth + 1));
    } else if (type.kind == Kind::Pointer) {
      for (const Value &target : valuesOf(*type.element, depth + 1))
        values.push_back(Value::ofParts({target}));
    } else {
      values.push_back(ir::zeroOf(type));
    }
    return values;
  }

  Values alternatives(const Type &type, unsigned depth) {
    std::vector<Values> held;
    for (const ir::Field &field : type.fields) held.push_back(valuesOf(*field.type, depth));
    Values values;
    for (std::size_t round = 0; round < limit; ++round)
      for (unsigned which = 0; which < held.size(); ++which)
        if (round < held[which].size()) values.push_back(Value::ofAlternative(which, held[which][round]));
    return values;
  }

  static Values containers(const Type &type, const Values &elements) {
    const bool isArray = type.flavour == ir::Flavour::Array;
    Values values;
    for (std::size_t i = 0; i < elements.size(); ++i) {
      values.push_back(Value::ofParts(Values(isArray ? type.length : 1, elements[i])));
      if (i == 0) continue;
      addPair(values, type, elements[0], elements[i]);
      if (i == 1) values.push_back(ir::zeroOf(type));
      addPair(values, type, elements[i], elements[i - 1]);
      if (i == 1) addPair(values, type, elements[0], elements[0]);
    }
    if (elements.size() < 2) values.push_back(ir::zeroOf(type));
    return values;
  }

  static void addPair(Values &values, const Type &type, const Value &first, const Value &second) {
    Values parts{first, second};
    if (type.flavour == ir::Flavour::Array) parts.resize(type.length, second);
    if (type.kind == Kind::Map) {
      // Only the user's code knows how its comparator would arrange them.
      if (type.compare || (type.isSet() ? fieldsMayEqual(first, second)
                                        : fieldsMayEqual(first.parts()[0], second.parts()[0])))
        return;
      if (second < first) std::swap(parts[0], parts[1]);
    }
    addNew(values, Value::ofParts(std::move(parts)));
  }

  const ValuePool &pool;
  std::size_t limit;
};

/// Adds the combinations whose indices in `lists` add up to `sum`. `room[i]` is the largest sum that
/// the lists from `i` on can give.
void combine(std::span<const Values> lists, std::span<const std::size_t> room, std::size_t sum, Values &row,
             std::vector<Values> &rows, std::size_t limit) {
  if (lists.empty()) {
    rows.push_back(row);
    return;
  }
  for (std::size_t i = sum - std::min(sum, room[1]); i <= sum && i < lists[0].size() && rows.size() < limit;
       ++i) {
    row.push_back(lists[0][i]);
    combine(lists.subspan(1), room.subspan(1), sum - i, row, rows, limit);
    row.pop_back();
  }
}

/// The enumerators above zero, rising.
std::optional<Value> rankedEnumerator(const Type &type, Integer rank) {
  std::set<Integer> above;
  for (const auto &[name, number] : type.enumerators)
    if (number > 0) above.insert(number);
  if (rank < 1 || rank > static_cast<Integer>(above.size())) return std::nullopt;
  return Value::ofInteger(*std::next(above.begin(), static_cast<std::ptrdiff_t>(rank - 1)));
}

std::optional<Value> ranked(const Type &type, Integer rank, bool isId) {
  if (rank == 0) return ir::zeroOf(type);
  if (isChoice(type)) return rankedEnumerator(type, rank);
  switch (type.kind) {
  case Kind::Bool: return rank == 1 ? std::optional(Value::ofInteger(1)) : std::nullopt;
  case Kind::Int: return fits(rank, type) ? std::optional(Value::ofInteger(rank)) : std::nullopt;
  case Kind::Opaque: return Value::ofInteger(rank);
  case Kind::Float: return realOf(static_cast<double>(rank), type);
  case Kind::String:
    if (rank < 0) return std::nullopt;
    if (isId) return Value::ofText(std::string(1, static_cast<char>('A' + rank - 1)));
    return Value::ofText(rank < 1000 ? fmt::format("t{:03}", rank) : fmt::format("u{:019}", rank));
  case Kind::Record: {
    Values parts;
    for (const ir::Field &field : type.fields)
      parts.push_back(ranked(*field.type, rank, isId).value_or(ir::zeroOf(*field.type)));
    Value made = Value::ofParts(std::move(parts));
    return made == ir::zeroOf(type) ? std::nullopt : std::optional(std::move(made));
  }
  case Kind::Variant: {
    const auto last = static_cast<unsigned>(type.fields.size() - 1);
    const auto held = ranked(*type.fields[last].type, rank, isId);
    return held ? std::optional(Value::ofAlternative(last, *held)) : std::nullopt;
  }
  case Kind::Sequence: {
    const auto element = type.element->isScalar() ? ranked(*type.element, rank, isId) : std::nullopt;
    if (!element) return std::nullopt;
    return Value::ofParts(Values(type.flavour == ir::Flavour::Array ? type.length : 1, *element));
  }
  default: return std::nullopt;
  }
}

void collectWidths(const Type &type, std::set<const Type *> &met,
                   std::set<std::pair<unsigned, bool>> &widths) {
  if (type.kind == Kind::Int) widths.emplace(type.bits, type.isSigned);
  if (type.isScalar() || !met.insert(&type).second) return;
  if (type.element) collectWidths(*type.element, met, widths);
  for (const ir::Field &field : type.fields) collectWidths(*field.type, met, widths);
}

/// A sequence, set or map of `size` different elements.
std::optional<Value> containerOfSize(const Type &type, std::size_t size) {
  constexpr std::size_t mostScalars = 20'000;
  // Only the user's code knows how its comparator would arrange the elements.
  if (type.flavour == ir::Flavour::Array || type.compare || size > mostScalars ||
      size * TypeSizes().of(*type.element) > mostScalars)
    return std::nullopt;
  Values elements;
  for (std::size_t rank = 1; rank <= size; ++rank) {
    if (type.kind == Kind::Map && !ranked(*type.key, rank, false)) return std::nullopt;
    elements.push_back(ranked(*type.element, rank, false).value_or(ir::zeroOf(*type.element)));
  }
  const auto keyOf = [&](const Value &element) { return type.isSet() ? element : element.parts()[0]; };
  const auto fallsOrTies = [&](const Value &left, const Value &right) {
    return !(keyOf(left) < keyOf(right));
  };
  if (type.kind == Kind::Map && std::ranges::adjacent_find(elements, fallsOrTies) != elements.end())
    return std::nullopt;
  return Value::ofParts(std::move(elements));
}

} // namespace

void ValuePool::addEntry(const Entry &entry) {
  const auto same = [&](const Entry &known) {
    return known.kind == entry.kind && known.type == entry.type && known.value == entry.value;
  };
  if (std::ranges::none_of(entries, same)) entries.push_back(entry);
}

void ValuePool::add(const Value &value, Kind kind) { addEntry({value, kind}); }

void ValuePool::addParts(const Value &value, const Type &type) {
  constexpr std::size_t sizeLimit = 200;
  if (value.isUnit() || type.kind == Kind::Bool || entries.size() > sizeLimit) return;
  if (type.isScalar()) return add(value, type.kind);
  if (type.kind == Kind::Variant) return addParts(value.held(), *type.fields[value.which()].type);
  if (type.kind == Kind::Iterator || type.kind == Kind::Foreign) return;
  if (type.kind != Kind::Pointer) addEntry({value, type.kind, &type});
  // A long container stands for itself by its two ends, where a limit on its size shows.
  constexpr std::size_t end = 24;
  const std::size_t count = value.parts().size();
  for (std::size_t i = 0; i < count; ++i) {
    if (type.kind != Kind::Record && i == end && count > 2 * end) i = count - end;
    addParts(value.parts()[i], type.kind == Kind::Record ? *type.fields[i].type : *type.element);
  }
}

void ValuePool::addAll(const ValuePool &other) {
  for (const Entry &entry : other.entries) addEntry(entry);
}

void ValuePool::remove(const Value &value) {
  std::erase_if(entries, [&](const Entry &entry) { return entry.value == value; });
}

void ValuePool::addNeighbours() {
  const std::vector<Entry> held = entries;
  for (const Entry &entry : held) {
    if (entry.kind != Kind::Int) continue;
    const Integer middle = entry.value.integer();
    add(Value::ofInteger(middle + 1), Kind::Int);
    add(Value::ofInteger(middle - 1), Kind::Int);
  }
}

Values ValuePool::valuesFor(const Type &type) const {
  Values values;
  if (isChoice(type)) return values;
  for (const auto &[value, kind, known] : entries) {
    if (kind != type.kind || (kind == Kind::Int && !fits(value.integer(), type))) continue;
    if (kind == Kind::Float) {
      const Value rounded = realOf(value.real(), type);
      if (std::isfinite(rounded.real()) == std::isfinite(value.real())) values.push_back(rounded);
    } else if (!known || known == &type || (!type.name.empty() && known->name == type.name)) {
      values.push_back(value);
    }
  }
  return values;
}

ValuePool ValuePool::only(std::size_t index) const {
  ValuePool single;
  single.entries.push_back(entries[index]);
  return single;
}

Values valuesOf(const Type &type, const ValuePool &pool, std::size_t limit) {
  return Generator(pool, limit).valuesOf(type, 0);
}

std::vector<Values> combinations(std::span<const Values> lists, std::size_t limit) {
  std::vector<Values> rows;
  if (std::ranges::any_of(lists, &Values::empty)) return rows;
  std::vector<std::size_t> room(lists.size() + 1);
  for (std::size_t i = lists.size(); i-- > 0;) room[i] = room[i + 1] + lists[i].size() - 1;
  Values row;
  for (std::size_t sum = 0; sum <= room[0] && rows.size() < limit; ++sum)
    combine(lists, room, sum, row, rows, limit);
  return rows;
}

std::optional<Value> rankedValue(const Type &type, Integer rank) { return ranked(type, rank, false); }

std::optional<Value> valueOfSize(const Type &type, std::size_t size, char letter) {
  constexpr std::size_t longestText = std::size_t{1} << 21U;
  if (type.kind == Kind::String)
    return size <= longestText ? std::optional(Value::ofText(std::string(size, letter))) : std::nullopt;
  if (type.kind == Kind::Map || type.kind == Kind::Sequence) return containerOfSize(type, size);
  for (std::size_t i = 0; type.kind == Kind::Record && i < type.fields.size(); ++i) {
    const std::optional<Value> large = valueOfSize(*type.fields[i].type, size, letter);
    if (!large) continue;
    const Value rest = ranked(type, letter - 'a' + 1, false).value_or(ir::zeroOf(type));
    Values parts(rest.parts().begin(), rest.parts().end());
    parts[i] = *large;
    return Value::ofParts(std::move(parts));
  }
  return std::nullopt;
}

Values nearTwinsOf(const Value &value, const Type &type) {
  Values twins;
  const std::optional<Value> ones = rankedValue(type, 1);
  if (!ones || !value.hasParts() || (type.kind != Kind::Record && type.flavour != ir::Flavour::Array))
    return twins;
  constexpr std::size_t mostParts = 4;
  const std::size_t count = value.parts().size();
  for (std::size_t i = count; i-- > 0;) {
    if (count > mostParts && i != 0 && i + 1 != count) continue;
    const Value &part = value.parts()[i];
    const Values inner = nearTwinsOf(part, type.kind == Kind::Record ? *type.fields[i].type : *type.element);
    Values parts(ones->parts().begin(), ones->parts().end());
    parts[i] = inner.empty() ? part : inner.front();
    if (Value twin = Value::ofParts(std::move(parts)); twin != value && twin != *ones) addNew(twins, twin);
  }
  return twins;
}

std::uint64_t TypeSizes::of(const Type &type) {
  constexpr std::uint64_t most = std::uint64_t{1} << 30U;
  const auto [place, isNew] = known.try_emplace(&type, 1);
  if (!isNew || type.isScalar()) return place->second;
  std::uint64_t size = 1;
  if (type.element) size += of(*type.element) * std::max(type.length, 1U);
  for (const ir::Field &field : type.fields) size += of(*field.type);
  return place->second = std::min(size, most);
}

ValueDomain::ValueDomain(const ir::Class &checked) {
  if (checked.restart || !checked.codecs().empty()) fragileValues = fragileScalars(checked.cpp.literals);
  for (const int number : {0, -1}) {
    likelyValues.add(Value::ofInteger(number), Kind::Int);
    likelyValues.add(Value::ofInteger(number), Kind::Opaque);
    likelyValues.add(Value::ofReal(number), Kind::Float);
  }
  likelyValues.add(Value::ofText(""), Kind::String);
}

void ValueDomain::widen() {
  using Real = std::numeric_limits<double>;
  wideValues = likelyValues;
  for (const int number : {3, -2}) wideValues.add(Value::ofInteger(number), Kind::Int);
  wideValues.add(Value::ofInteger(3), Kind::Opaque);
  for (const double real : {1.0, 0.3, 1e16, -1e16, -0.0, Real::infinity(), Real::quiet_NaN()})
    wideValues.add(Value::ofReal(real), Kind::Float);
  for (const char *text : {"c", "ab", "A", "1"}) wideValues.add(Value::ofText(text), Kind::String);
}

ValueDomain ValueDomain::fromCode(const ir::Class &checked) {
  ValueDomain domain(checked);
  domain.addLiterals(checked.module);
  domain.widen();
  domain.addEdges(checked);
  return domain;
}

ValueDomain ValueDomain::modest(const ir::Class &checked) {
  const std::span<const std::string> literals = checked.cpp.literals;
  ValueDomain domain(checked);
  ValuePool &wide = domain.wideValues = domain.likelyValues;
  for (const int number : {3, -2, 4, 5, 7, 100, 200, 1000}) wide.add(Value::ofInteger(number), Kind::Int);
  wide.add(Value::ofInteger(3), Kind::Opaque);
  for (const double real : {1.0, 0.3, 2.7}) wide.add(Value::ofReal(real), Kind::Float);
  for (const char *text : {"c", "ab", "1", "a b"}) wide.add(Value::ofText(text), Kind::String);
  // Among the literals are the separators that the class parses.
  for (const std::string &literal : literals.first(std::min(literals.size(), literalLimit))) {
    for (const std::string &text : {literal, "a" + literal + "b", literal + "1"})
      wide.add(Value::ofText(text), Kind::String);
    if (literal.size() == 1 && literal.front() > 0) wide.add(Value::ofInteger(literal.front()), Kind::Int);
  }
  return domain;
}

void ValueDomain::addLiterals(const ir::Module &module) {
  Values integers, reals, texts;
  for (const ir::Node &node : module.nodes) {
    if (node.op != ir::Op::Constant) continue;
    const Type &type = *node.type;
    if (type.kind == Kind::Int && !isChoice(type) && integers.size() < literalLimit)
      addNew(integers, Value::ofInteger(node.integer));
    if (type.kind == Kind::Float && reals.size() < literalLimit) addNew(reals, Value::ofReal(node.real));
    if (texts.size() >= literalLimit) continue;
    if (type.kind == Kind::String) addNew(texts, Value::ofText(node.text));
    // A character may be a separator, or a prefix.
    if (type.flavour == ir::Flavour::Char && node.integer > 0 && node.integer < 0x7f) {
      addNew(texts, Value::ofText({static_cast<char>(node.integer), 'a'}));
      addNew(texts, Value::ofText({'a', static_cast<char>(node.integer), 'b'}));
    }
  }
  for (const int offset : {0, 1, -1}) {
    for (const Value &integer : integers)
      likelyValues.add(Value::ofInteger(integer.integer() + offset), Kind::Int);
    for (const Value &real : reals) likelyValues.add(Value::ofReal(real.real() + offset), Kind::Float);
  }
  for (const Value &text : texts) likelyValues.add(text, Kind::String);
}

void ValueDomain::addEdges(const ir::Class &checked) {
  const auto add = [&](Integer integer) { wideValues.add(Value::ofInteger(integer), Kind::Int); };
  std::set<unsigned> narrowings;
  bool truncates = false;
  for (const ir::Node &node : checked.module.nodes) {
    if (node.op != ir::Op::Cast || node.operands[0]->op == ir::Op::Constant) continue;
    const Type &from = *node.operands[0]->type;
    const Type &to = *node.type;
    if (from.kind == Kind::Int && to.kind == Kind::Int &&
        (to.bits < from.bits || to.isSigned != from.isSigned))
      narrowings.insert(to.bits);
    if (from.kind == Kind::Int && to.kind == Kind::Float) narrowings.insert(to.bits == 32 ? 24 : 53);
    truncates |= from.kind == Kind::Float && to.kind == Kind::Int;
  }
  if (truncates) wideValues.add(Value::ofReal(1e30), Kind::Float);
  for (const unsigned bits : narrowings) {
    add(Integer{1} << (bits - 1));
    add(Integer{1} << bits);
    add((Integer{1} << bits) + 1);
    add((Integer{1} << bits) - 1);
  }
  std::set<std::pair<unsigned, bool>> widths;
  std::set<const Type *> met;
  for (const ir::Method &call : checked.calls)
    for (const ir::Parameter &parameter : call.parameters) collectWidths(*parameter.type, met, widths);
  for (const auto &[bits, isSigned] : widths) {
    add((Integer{1} << (isSigned ? bits - 1 : bits)) - 1);
    if (isSigned) add(-(Integer{1} << (bits - 1)));
  }
}

bool ValueDomain::addLeads(std::span<const Integer> leads) {
  constexpr std::size_t poolLimit = 160;
  const std::size_t before = wideValues.size();
  for (const Integer lead : leads.first(std::min(leads.size(), literalLimit / 2)))
    if (wideValues.size() < poolLimit && (lead < 1 || lead > 2))
      wideValues.add(Value::ofInteger(lead), Kind::Int);
  return wideValues.size() != before;
}

std::optional<Value> ValueDomain::id(const Type &type, unsigned number) const {
  if (isChoice(type)) {
    const Values named = simplestScalars(type);
    return number < named.size() ? std::optional(named[number]) : std::nullopt;
  }
  if (number <= zeroId) return ranked(type, number == zeroId ? 0 : static_cast<int>(number + 1), true);
  const std::optional<Value> second = ranked(type, 2, true);
  Values unusual = type.isScalar() ? likelyValues.valuesFor(type)
                   : second        ? nearTwinsOf(*second, type)
                                   : Values();
  constexpr std::size_t fragileIds = 3;
  Values fragile = fragileValuesOf(type, fragileValues, fragileIds);
  for (const Value &value : unusual) addNew(fragile, value);
  unusual = std::move(fragile);
  for (unsigned usual = 0; usual <= zeroId; ++usual)
    if (const auto taken = id(type, usual)) std::erase(unusual, *taken);
  const unsigned index = number - zeroId - 1;
  return index < unusual.size() ? std::optional(unusual[index]) : std::nullopt;
}

} // namespace crdt::search
