#include "ir/Value.h"

#include <fmt/format.h>
#include <llvm/Support/ConvertUTF.h>

#include <algorithm>
#include <cmath>
#include <tuple>

namespace crdt::ir {
namespace {

template <class T> int order(const T &left, const T &right) { return left < right ? -1 : right < left; }

/// Values serve as keys, so their order is total: -0.0 is below 0.0, and a NaN is above all numbers.
std::tuple<bool, double, bool> placeOfReal(double real) {
  if (std::isnan(real)) return {true, 0, false};
  return {false, real, !std::signbit(real)};
}

std::string joined(const std::vector<std::string> &parts) {
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string quoted(std::string_view text, char quote, bool keepUnicode) {
  std::string result(1, quote);
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (letter == quote || letter == '\\')
      result += {'\\', letter};
    else if (letter == '\n')
      result += "\\n";
    else if (byte < ' ' || byte == 0x7f || (byte > 0x7f && !keepUnicode))
      result += fmt::format("\\{:03o}", byte);
    else
      result += letter;
  }
  return result + quote;
}

bool isUnicode(const std::string &text) {
  const auto *start = reinterpret_cast<const llvm::UTF8 *>(text.data());
  return llvm::isLegalUTF8String(&start, start + text.size()) != 0;
}

std::string printReal(double real, const Type &type) {
  std::string text = type.bits == 32 ? fmt::format("{}", static_cast<float>(real)) : fmt::format("{}", real);
  return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
}

std::string printInteger(Integer integer, const Type &type) {
  for (const auto &[name, number] : type.enumerators)
    if (number == integer) return name;
  if (type.flavour == Flavour::Char && integer >= ' ' && integer < 0x7f)
    return quoted(std::string(1, static_cast<char>(integer)), '\'', false);
  return fmt::format("{}", integer);
}

std::string printOpaque(Integer number, const Type &type) {
  constexpr std::string_view letters = "xyzuvw";
  if (number == 0) return type.name.substr(type.name.rfind(':') + 1) + "{}";
  if (number < 0) return fmt::format("n{}", -number);
  if (number > static_cast<Integer>(letters.size())) return fmt::format("x{}", number);
  return {letters[static_cast<std::size_t>(number - 1)]};
}

void printFields(const Value &value, const Type &type, std::vector<std::string> &printed) {
  for (std::size_t i = 0; i < type.fields.size(); ++i) {
    const Field &field = type.fields[i];
    const Value &part = value.parts()[i];
    if (part.isUnit()) continue;
    if (field.isBase && field.type->kind == Kind::Record)
      printFields(part, *field.type, printed);
    else if (field.isBase || field.name.empty())
      printed.push_back(printValue(part, *field.type));
    else
      printed.push_back(field.name + ": " + printValue(part, *field.type));
  }
}

std::string printRecord(const Value &value, const Type &type) {
  std::vector<std::string> printed;
  if (type.flavour != Flavour::Pair && type.flavour != Flavour::Tuple) {
    printFields(value, type, printed);
    return "{" + joined(printed) + "}";
  }
  for (std::size_t i = 0; i < type.fields.size(); ++i)
    printed.push_back(printValue(value.parts()[i], *type.fields[i].type));
  return "(" + joined(printed) + ")";
}

std::string printVariant(const Value &value, const Type &type) {
  const Type &held = *type.fields[value.which()].type;
  if (type.flavour == Flavour::Optional)
    return value.which() == 0 ? "nullopt" : printValue(value.held(), held);
  const bool named = held.kind == Kind::Record && held.flavour == Flavour::Plain && !held.name.ends_with('>');
  return (named ? held.name.substr(held.name.rfind(':') + 1) : "") + printValue(value.held(), held);
}

std::string printElements(const Value &value, const Type &type) {
  std::vector<std::string> printed;
  for (const Value &element : value.parts()) {
    if (type.kind == Kind::Map && !type.isSet())
      printed.push_back(printValue(element.parts()[0], *type.key) + ": " +
                        printValue(element.parts()[1], *type.element->fields[1].type));
    else
      printed.push_back(printValue(element, *type.element));
  }
  return type.kind == Kind::Map ? "{" + joined(printed) + "}" : "[" + joined(printed) + "]";
}

} // namespace

int Value::compare(const Value &other) const {
  if (data.index() != other.data.index()) return order(data.index(), other.data.index());
  if (isInteger()) return order(integer(), other.integer());
  if (isReal()) return order(placeOfReal(real()), placeOfReal(other.real()));
  if (isText()) return text().compare(other.text());
  if (isUnit()) return 0;
  if (which() != other.which()) return order(which(), other.which());
  const auto mine = parts();
  const auto theirs = other.parts();
  for (std::size_t i = 0; i < std::min(mine.size(), theirs.size()); ++i)
    if (const int sign = mine[i].compare(theirs[i])) return sign;
  return order(mine.size(), theirs.size());
}

Value zeroOf(const Type &type) {
  std::vector<Value> parts;
  switch (type.kind) {
  case Kind::Unit:
  case Kind::Foreign: return {};
  case Kind::Bool:
  case Kind::Int:
  case Kind::Opaque: return Value::ofInteger(0);
  case Kind::Float: return Value::ofReal(0);
  case Kind::String: return Value::ofText("");
  case Kind::Variant: return Value::ofAlternative(0, zeroOf(*type.fields.front().type));
  case Kind::Record:
    for (const Field &field : type.fields) parts.push_back(zeroOf(*field.type));
    break;
  case Kind::Sequence:
    if (type.flavour == Flavour::Array) parts.assign(type.length, zeroOf(*type.element));
    break;
  case Kind::Map:
  case Kind::Pointer:
  case Kind::Iterator: break;
  }
  return Value::ofParts(std::move(parts));
}

std::string printValue(const Value &value, const Type &type) {
  if (value.isUnit()) return type.kind == Kind::Unit ? "{}" : "...";
  switch (type.kind) {
  case Kind::Unit: break;
  case Kind::Foreign: return value.isText() ? value.text() : "?";
  case Kind::Bool: return value.integer() != 0 ? "true" : "false";
  case Kind::Int: return printInteger(value.integer(), type);
  case Kind::Float: return printReal(value.real(), type);
  case Kind::String: return quoted(value.text(), '"', isUnicode(value.text()));
  case Kind::Opaque: return printOpaque(value.integer(), type);
  case Kind::Record: return printRecord(value, type);
  case Kind::Variant: return printVariant(value, type);
  case Kind::Map:
  case Kind::Sequence: return printElements(value, type);
  case Kind::Pointer:
    return value.parts().empty() ? "nullptr" : "&" + printValue(value.held(), *type.element);
  case Kind::Iterator:
    return value.parts().empty() ? "end()" : "&" + printValue(value.held(), *type.element->element);
  }
  return "...";
}

} // namespace crdt::ir
