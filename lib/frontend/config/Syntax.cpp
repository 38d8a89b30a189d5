#include "frontend/config/Syntax.h"

#include "ir/Policy.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringRef.h>

#include <algorithm>

namespace crdt::frontend {
namespace {

using llvm::StringRef;

bool isIdentifierByte(char c) { return llvm::isAlnum(c) || c == '_' || c == '$' || !llvm::isASCII(c); }

bool isIdentifier(StringRef text) {
  return !text.empty() && !llvm::isDigit(text.front()) && llvm::all_of(text, isIdentifierByte);
}

/// The length of an operator's name at the start of `text`, whose brackets match nothing; else 0.
std::size_t operatorLength(StringRef text) {
  StringRef rest = text;
  if (!rest.consume_front("operator") || (!rest.empty() && isIdentifierByte(rest.front()))) return 0;
  rest = rest.ltrim();
  if (!rest.consume_front("()") && !rest.consume_front("[]")) rest = rest.ltrim("+-*/%^&|~!=<>");
  return text.size() - rest.size();
}

/// Keeps the closing brackets that are due. False if `c` closes what is not open.
bool trackBracket(char c, std::string &due) {
  const StringRef opening = "([{<";
  const StringRef closing = ")]}>";
  // Within parentheses an angle may be a comparison, and no separator counts there anyway.
  if ((c == '<' || c == '>') && !due.empty() && due.back() != '>') return true;
  if (const std::size_t kind = opening.find(c); kind != StringRef::npos) {
    due.push_back(closing[kind]);
  } else if (closing.contains(c)) {
    if (due.empty() || due.back() != c) return false;
    due.pop_back();
  }
  return true;
}

std::string unquoted(StringRef text) {
  const bool quoted = text.size() >= 2 && text.front() == '"' && text.back() == '"';
  return (quoted ? text.drop_front().drop_back() : text).str();
}

} // namespace

std::optional<std::vector<std::string>> splitOutsideBrackets(std::string_view whole,
                                                             std::string_view separator) {
  const StringRef text = StringRef(whole).trim();
  std::vector<std::string> parts;
  if (text.empty()) return parts;
  std::string due;
  std::size_t start = 0;
  for (std::size_t i = 0; i < text.size();) {
    const StringRef rest = text.substr(i);
    if (isIdentifierByte(rest.front())) {
      i += std::max(operatorLength(rest), rest.take_while(isIdentifierByte).size());
    } else if (rest.front() == '"') {
      const std::size_t end = rest.find('"', 1);
      if (end == StringRef::npos) return std::nullopt;
      i += end + 1;
    } else if (due.empty() && !separator.empty() && rest.starts_with(separator)) {
      parts.push_back(text.slice(start, i).trim().str());
      start = i += separator.size();
    } else if (!trackBracket(text[i++], due)) {
      return std::nullopt;
    }
  }
  if (!due.empty()) return std::nullopt;
  parts.push_back(text.substr(start).trim().str());
  return parts;
}

std::optional<Annotation> parseAnnotation(std::string_view whole) {
  StringRef text = whole;
  if (!text.consume_front("crdt::")) return std::nullopt;
  const auto [name, arguments] = text.split(':');
  for (const MarkSpelling &spelling : markSpellings) {
    if (name != StringRef(spelling.annotation)) continue;
    Annotation annotation{spelling.mark, splitOutsideBrackets(arguments, ",")};
    if (annotation.arguments)
      for (std::string &argument : *annotation.arguments) argument = unquoted(argument);
    return annotation;
  }
  return std::nullopt;
}

std::optional<Selector> parseSelector(std::string_view whole) {
  const StringRef text = StringRef(whole).trim();
  const std::size_t operatorEnd = operatorLength(text);
  const StringRef name = text.take_front(text.find('(', operatorEnd)).rtrim();
  if (operatorEnd == 0 && !isIdentifier(name)) return std::nullopt;
  Selector selector{withoutSpaces(name)};
  StringRef rest = text.drop_front(name.size()).ltrim();
  if (rest.empty()) return selector;

  selector.isConst = rest.consume_back("const");
  rest = rest.rtrim();
  if (!rest.consume_front("(") || !rest.consume_back(")")) return std::nullopt;
  selector.parameters = splitOutsideBrackets(rest.trim() == "void" ? "" : rest, ",");
  if (!selector.parameters || llvm::is_contained(*selector.parameters, "")) return std::nullopt;
  return selector;
}

std::optional<ParameterSelector> parseParameterSelector(std::string_view text) {
  const auto [method, last] = StringRef(text).rsplit('.');
  const std::optional<Selector> selector = parseSelector(method);
  if (!selector) return std::nullopt;
  const StringRef parameter = last.trim();
  if (isIdentifier(parameter)) return ParameterSelector{*selector, parameter.str()};
  unsigned position = 0;
  if (parameter.getAsInteger(10, position) || position == 0) return std::nullopt;
  return ParameterSelector{*selector, "", position};
}

std::optional<std::vector<NamePart>> parseClassName(std::string_view whole) {
  StringRef text = StringRef(whole).trim();
  text.consume_front("::");
  const auto steps = splitOutsideBrackets(text, "::");
  if (!steps || steps->empty()) return std::nullopt;
  std::vector<NamePart> parts;
  for (const StringRef step : *steps) {
    const StringRef identifier = step.split('<').first.rtrim();
    const bool hasArguments = identifier.size() != step.size();
    if (!isIdentifier(identifier) || (hasArguments && !step.ends_with(">"))) return std::nullopt;
    parts.push_back({identifier.str(), hasArguments});
  }
  return parts;
}

std::string withoutSpaces(std::string_view text) {
  std::string result(text);
  std::erase_if(result, llvm::isSpace);
  return result;
}

std::string suggestNearest(std::string_view wrong, const std::vector<std::string> &candidates) {
  if (candidates.empty()) return "";
  constexpr std::size_t longestCompared = 200;
  const StringRef text = StringRef(wrong).take_front(longestCompared);
  const auto distance = [&](const std::string &candidate) {
    // A name that lacks only its start or its end is nearer than any misspelling of the same size.
    const unsigned edits = text.edit_distance_insensitive(candidate);
    const bool isPart =
        StringRef(candidate).contains_insensitive(text) || text.contains_insensitive(candidate);
    return std::pair(isPart && candidate.size() > 2 && text.size() > 2 ? std::min(edits, 2U) : edits, edits);
  };
  return fmt::format("; did you mean '{}'?", *std::ranges::min_element(candidates, {}, distance));
}

std::string unknownPolicy(std::string_view name) {
  std::vector<std::string> names;
  names.reserve(ir::policies.size());
  for (const ir::Policy &policy : ir::policies) names.emplace_back(policy.name);
  // "causal" is nearer to "custom" than to "cc", but the titles tell which is meant.
  const auto *titled = llvm::find_if(ir::policies, [&](const ir::Policy &policy) {
    return name.size() > 3 && StringRef(policy.title).starts_with_insensitive(name);
  });
  const auto likely = titled == ir::policies.end() ? names : std::vector{std::string(titled->name)};
  return fmt::format("unknown policy '{}'{} The policies are {}", name, suggestNearest(name, likely),
                     fmt::join(names, ", "));
}

} // namespace crdt::frontend
