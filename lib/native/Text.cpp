#include "native/Text.h"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

#include <cmath>

namespace crdt::native {

std::string stringLiteral(std::string_view text) {
  std::string literal = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\' || c == '?') literal += '\\';
    literal += llvm::isPrint(c) ? std::string(1, c) : fmt::format("\\{:03o}", static_cast<unsigned char>(c));
  }
  return literal + '"';
}

std::string integerLiteral(ir::Integer integer) {
  if (integer == INT64_MIN) return fmt::format("({} - 1)", INT64_MIN + 1);
  if (integer > INT64_MAX) return fmt::format("{}U", static_cast<std::uint64_t>(integer));
  return std::to_string(static_cast<std::int64_t>(integer));
}

std::string realLiteral(double real) {
  if (std::isnan(real)) return "__builtin_nan(\"\")";
  if (std::isinf(real)) return real > 0 ? "__builtin_inf()" : "-__builtin_inf()";
  const std::string digits = fmt::format("{}", real);
  return digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits;
}

std::string comment(std::string_view text) {
  std::string line = "// ";
  for (const char c : text) line += llvm::isPrint(c) || !llvm::isASCII(c) ? c : ' ';
  line.erase(line.find_last_not_of(' ') + 1);
  if (line.ends_with('\\') || line.ends_with("?\?/")) line += '.';
  return line + '\n';
}

llvm::Expected<std::string> headerName(std::string_view path) {
  if (path.find_first_of("\"\r\n") == std::string_view::npos) return fmt::format("\"{}\"", path);
  if (path.find_first_of(">\r\n") == std::string_view::npos) return fmt::format("<{}>", path);
  return llvm::createStringError("no #include can name the file " + stringLiteral(path));
}

std::vector<TypedValue> partsOf(const ir::Value &value, const ir::Type &type) {
  std::vector<TypedValue> parts;
  if (!value.hasParts()) return parts;
  for (std::size_t i = 0; i < value.parts().size(); ++i) {
    const ir::Value &part = value.parts()[i];
    if (type.kind == ir::Kind::Variant)
      parts.push_back({part, type.fields[value.which()].type});
    else if (type.kind != ir::Kind::Record)
      parts.push_back({part, type.element});
    else if (type.fields[i].isBase)
      llvm::append_range(parts, partsOf(part, *type.fields[i].type));
    else
      parts.push_back({part, type.fields[i].type});
  }
  return parts;
}

std::string dataExpression(const ir::Value &value, const ir::Type &type) {
  if (value.isInteger()) return integerLiteral(value.integer());
  if (value.isReal()) return realLiteral(value.real());
  if (value.isText()) return fmt::format("text({})", stringLiteral(value.text()));
  std::vector<std::string> parts;
  for (const TypedValue &part : partsOf(value, type)) parts.push_back(dataExpression(part.value, *part.type));
  if (type.kind == ir::Kind::Variant) return fmt::format("alternative({}, {})", value.which(), parts.front());
  return fmt::format("parts({})", llvm::join(parts, ", "));
}

} // namespace crdt::native
