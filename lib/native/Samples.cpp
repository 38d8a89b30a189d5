#include "native/Samples.h"

#include "native/Binding.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>

namespace crdt::native {
namespace {

using ir::Kind;
using ir::Type;
using ir::Value;

/// The type of the values to make for a parameter: for one with no model, what its constructor takes.
const Type *sampledType(const ir::Method &method, std::size_t parameter) {
  static const Type text{.kind = Kind::String};
  static const Type integer{.kind = Kind::Int, .bits = 32, .isSigned = true};
  const Type *type = method.parameters[parameter].type;
  if (type->kind != Kind::Foreign && type->kind != Kind::Pointer) return type;
  switch (Binding::parametersOf(method)[parameter]->literal) {
  case ir::ParameterSpelling::Literal::Text: return &text;
  case ir::ParameterSpelling::Literal::Integer: return &integer;
  case ir::ParameterSpelling::Literal::None: break;
  }
  return type;
}

bool canMake(const Type &type, unsigned depth) {
  if (type.isScalar() || type.kind == Kind::Unit) return true;
  if (depth > 8) return false;
  if (type.kind == Kind::Map || type.kind == Kind::Sequence) return canMake(*type.element, depth + 1);
  return (type.kind == Kind::Record || type.kind == Kind::Variant) &&
         std::ranges::all_of(type.fields,
                             [&](const ir::Field &field) { return canMake(*field.type, depth + 1); });
}

/// Builds a value from a way to make its scalars, and a way to choose among sizes and alternatives.
struct Shape {
  std::function<Value(const Type &)> scalar;
  std::function<unsigned(std::size_t)> choice;

  Value build(const Type &type) const {
    if (type.isScalar()) return scalar(type);
    if (type.kind == Kind::Unit) return {};
    if (type.kind == Kind::Variant) {
      const unsigned which = choice(type.fields.size());
      return Value::ofAlternative(which, build(*type.fields[which].type));
    }
    std::vector<Value> parts;
    parts.reserve(type.fields.size());
    for (const ir::Field &field : type.fields) parts.push_back(build(*field.type));
    if (type.kind == Kind::Record) return Value::ofParts(std::move(parts));
    for (unsigned size = type.flavour == ir::Flavour::Array ? type.length : choice(3); size > 0; --size)
      parts.push_back(build(*type.element));
    if (type.kind == Kind::Map) {
      std::sort(parts.begin(), parts.end());
      parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
    }
    return Value::ofParts(std::move(parts));
  }
};

Value numberOf(const Type &type, int number) {
  if (type.kind == Kind::Float) return Value::ofReal(number);
  if (type.kind == Kind::Bool) return Value::ofInteger(number & 1);
  if (!type.enumerators.empty())
    return Value::ofInteger(type.enumerators[number % type.enumerators.size()].second);
  return Value::ofInteger(number);
}

Value simpleScalar(const Type &type, unsigned rank) {
  if (type.kind == Kind::String) return Value::ofText(std::string(1, static_cast<char>('a' + rank)));
  return numberOf(type, static_cast<int>(rank) + (type.flavour == ir::Flavour::Char ? 'a' : 0));
}

/// Joins letters, digits and the class's own literals, among which are the separators that it parses.
std::string randomText(Dice &dice, const std::vector<std::string> &literals) {
  static const std::vector<std::string> plain{"a", "b", "0", "1", "2", " "};
  std::string text;
  for (unsigned pieces = dice.below(5); pieces > 0; --pieces)
    text += dice.pick(literals.empty() || dice.oneIn(2) ? plain : literals);
  return text;
}

Value randomScalar(const Type &type, Dice &dice, const std::vector<std::string> &literals) {
  if (!dice.oneIn(3) || type.kind == Kind::Bool) return simpleScalar(type, dice.below(3));
  if (!type.enumerators.empty()) return Value::ofInteger(dice.pick(type.enumerators).second);
  if (type.kind == Kind::String) return Value::ofText(randomText(dice, literals));
  if (type.kind == Kind::Float) return Value::ofReal((static_cast<int>(dice.below(40)) - 10) / 10.0);
  if (type.flavour == ir::Flavour::Char)
    return Value::ofInteger((randomText(dice, literals) + 'z').front() & 127);
  static const std::vector<int> numbers{-1, -2, 3, 3, 4, 5, 7, 100, 200, 1000};
  const int number = dice.pick(numbers);
  const bool fits = type.kind == Kind::Opaque || (number >= type.lowest() && number <= type.highest());
  return Value::ofInteger(fits ? number : 3);
}

/// Whether there are enough values for each call to have its own.
bool hasManyValues(const Type &type) {
  if (type.kind == Kind::Record)
    return !type.fields.empty() && std::ranges::all_of(type.fields, [](const ir::Field &field) {
      return hasManyValues(*field.type);
    });
  if (type.flavour == ir::Flavour::Array) return type.length > 0 && hasManyValues(*type.element);
  return type.isScalar() && type.kind != Kind::Bool && type.enumerators.empty();
}

} // namespace

unsigned Dice::below(std::size_t bound) {
  state = state * 6364136223846793005U + 1442695040888963407U;
  return static_cast<unsigned>((state >> 33) % bound);
}

bool isCallable(const ir::Method &method) {
  if (method.cpp.parameters.size() < method.parameters.size()) return false;
  for (std::size_t i = 0; i < method.parameters.size(); ++i) {
    const Type &type = *sampledType(method, i);
    if (!canMake(type, 0) || (method.parameters[i].role != ir::Role::Plain && !hasManyValues(type)))
      return false;
  }
  return true;
}

void appendLeaves(const Value &value, std::vector<Value> &leaves) {
  if (value.hasParts())
    for (const Value &part : value.parts()) appendLeaves(part, leaves);
  else if (!value.isUnit())
    leaves.push_back(value);
}

Samples::Samples(const ir::Class &checked, const ir::Method &method, std::size_t parameter)
    : literals(checked.cpp.literals), type(sampledType(method, parameter)) {}

Value Samples::simple(unsigned rank) const {
  return Shape{
      [&](const Type &scalar) { return simpleScalar(scalar, rank); },
      [&](std::size_t choices) { return static_cast<unsigned>(std::min<std::size_t>(rank, choices - 1)); }}
      .build(*type);
}

Value Samples::random(Dice &dice) const {
  return Shape{[&](const Type &scalar) { return randomScalar(scalar, dice, literals); },
               [&](std::size_t choices) { return dice.below(choices); }}
      .build(*type);
}

Value Samples::replicaId(unsigned replica) const {
  const auto scalar = [&](const Type &part) {
    const auto letter = static_cast<char>('A' + replica);
    if (part.kind == Kind::String) return Value::ofText({letter});
    return numberOf(part, part.flavour == ir::Flavour::Char ? letter : static_cast<int>(replica) + 1);
  };
  return Shape{scalar, {}}.build(*type);
}

Value Samples::unique(unsigned token) const {
  const auto scalar = [&](const Type &part) {
    return part.kind == Kind::String ? Value::ofText(fmt::format("t{}", token))
                                     : numberOf(part, static_cast<int>(token));
  };
  return Shape{scalar, [](std::size_t choices) { return choices > 1 ? 1U : 0U; }}.build(*type);
}

std::vector<Value> Samples::simplerThan(const Value &value) const {
  std::vector<Value> simpler;
  for (unsigned rank = 0; rank < 3; ++rank) {
    if (simple(rank) == value) return simpler;
    simpler.push_back(simple(rank));
  }
  if (value.isText() && value.text().size() > 1)
    for (std::size_t i = 0; i < value.text().size(); ++i)
      simpler.push_back(Value::ofText(std::string(value.text()).erase(i, 1)));
  return simpler;
}

bool Samples::takes(const ir::Method &other, std::size_t parameter) const {
  const Type *given = sampledType(other, parameter);
  return given == type || (given->kind == Kind::String && type->kind == Kind::String);
}

} // namespace crdt::native
