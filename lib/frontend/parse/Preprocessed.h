// A source file's tokens as its own command gives them, ready for the parser of another file.
#pragma once

#include "frontend/parse/TopLevel.h"

#include <clang/Basic/LangStandard.h>
#include <clang/Basic/SourceManager.h>
#include <clang/Lex/DependencyDirectivesScanner.h>
#include <clang/Lex/Token.h>
#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/SetVector.h>

#include <map>

namespace clang {
class CompilerInstance;
} // namespace clang

namespace crdt::frontend {

/// Whether the place is in a header of the compiler, of the standard library, or of a library that the system
/// has installed. All files of a project share one reading of those.
bool isInToolchainHeader(const clang::SourceManager &sources, clang::SourceLocation location);

struct PreprocessedSource {
  /// Macros are expanded, and the toolchain's headers are left out.
  std::vector<clang::Token> tokens;
  std::vector<std::string_view> texts; ///< Of each token.
  TopLevel topLevel;
  /// The #include lines for the toolchain's headers, among the #define and #undef lines that may configure
  /// them.
  std::string toolchainIncludes;
  std::set<std::string> ownMacros;             ///< Those that such lines name.
  llvm::SetVector<clang::FileID> files;        ///< Those that are not the toolchain's.
  std::vector<std::string> paths;              ///< Of all the files that were read.
  std::map<std::string, clang::FileID> macros; ///< Where those files define each of their macros.
  clang::LangStandard::Kind standard = clang::LangStandard::lang_unspecified;
  /// The target, and the flags that change what built-in types are. Files that differ here share no types.
  std::string dataModel;
  std::vector<std::string> macroAndPathFlags;
  std::string error; ///< The first, if there was any.
};

/// Runs further preprocessors on the files and locations of `host`.
class SourcePreprocessor {
public:
  explicit SourcePreprocessor(clang::CompilerInstance &host) : host_(host) {}

  /// The command must be whole, with our own flags and the config's.
  PreprocessedSource preprocess(const SourceCommand &source);

private:
  struct Directives {
    llvm::SmallVector<clang::dependency_directives_scan::Token> tokens;
    llvm::SmallVector<clang::dependency_directives_scan::Directive> list;
    bool isValid = false;
  };

  /// Only the macros of the toolchain's headers are wanted, so only their directives are read.
  std::optional<llvm::ArrayRef<clang::dependency_directives_scan::Directive>>
  directivesOf(clang::FileEntryRef file);

  clang::CompilerInstance &host_;
  std::map<const clang::FileEntry *, Directives> directives_;
};

} // namespace crdt::frontend
