// What a file declares at namespace scope, read from its tokens without parsing them. This header needs none
// of Clang's.
#pragma once

#include "frontend/parse/Project.h"

#include <cstdint>
#include <set>
#include <span>
#include <string_view>

namespace crdt::frontend {

/// The spelling of each token.
using TokenTexts = std::span<const std::string_view>;

/// The tokens from `begin` to just before `end`.
struct Piece {
  /// A bracket opens or closes a namespace, or a block such as `extern "C" {`. A pragma, spelled `#`, is one
  /// too.
  enum class Kind : std::uint8_t { Bracket, Declaration };
  Kind kind = Kind::Declaration;
  std::size_t begin = 0, end = 0;
  std::vector<std::string_view> namespaces; ///< Around it, outermost first. One with no name is empty.
};

struct Definition {
  enum class Kind : std::uint8_t { Function, Variable, Type };
  Kind kind = Kind::Function;
  std::string name;  ///< `merge`, `~Gauge`, `operator<`, `operator(`; a bare `operator` for a conversion.
  std::string scope; ///< The innermost class or namespace.
  bool isFileLocal = false;
  std::set<std::string> parameterWords;

  /// Whether this may be the symbol, or an overload of it.
  bool fits(const Symbol &symbol) const;
};

/// Errs towards too many definitions: the prototype `int f(int);` also counts as a variable.
struct TopLevel {
  std::vector<Piece> pieces; ///< Each token is in one.
  std::vector<Definition> definitions;
  /// The words of macros' definitions and of what look like macros' arguments, in text not yet preprocessed.
  std::set<std::string> macroWords;
  std::vector<std::string> includes; ///< The names in its #include lines, likewise.
  bool isBalanced = true;            ///< If the braces do not pair up, definitions may be missing.
};

TopLevel topLevelOf(TokenTexts tokens);
/// Reads all branches of each #if, and follows no #include. The result has no pieces.
TopLevel topLevelOfText(const std::string &text);

} // namespace crdt::frontend
