// The other source files of a project, as the front end sees them. This header needs none of Clang's.
#pragma once

#include <compare>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace crdt::frontend {

/// A function or variable that some file of the project may define, in words that its definition would have.
struct Symbol {
  std::string name; ///< As Definition::name spells it.
  /// The innermost class or namespace; and the next, for an inline namespace. The global one is empty.
  std::vector<std::string> scopes;
  bool isFunction = true;
  std::string parameterClass; ///< The first class among the parameters of a function that is no method.
  std::string headerStem;     ///< `gauge`, if gauge.h declares it.

  auto operator<=>(const Symbol &) const = default;
};

/// A source file and its command, which are as in a Request.
struct SourceCommand {
  std::string file;
  std::string directory;
  std::vector<std::string> command;

  auto operator<=>(const SourceCommand &) const = default;
};

/// The files that may define a symbol, judged by their text before it is preprocessed.
struct Definers {
  std::vector<SourceCommand> likely;
  std::vector<SourceCommand> possible; ///< A macro or an alias would have to hide the definition.
};

struct Project {
  std::function<Definers(const Symbol &)> definersOf;
  /// Gives nothing for a file that the project does not compile.
  std::function<std::optional<SourceCommand>(const std::string &file)> commandOf;
};

/// A source file that a class's code needs.
struct LinkedSource {
  SourceCommand source;
  /// The file would mean something else, or not compile, if it were included after the files before it.
  bool standsApart = false;
};

} // namespace crdt::frontend
