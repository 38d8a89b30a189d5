// A parsed file whose parser is still running, so that more can be parsed and instantiated at its end.
#pragma once

#include "frontend/config/Config.h"

#include <clang/AST/DeclCXX.h>
#include <llvm/ADT/STLFunctionalExtras.h>

#include <memory>
#include <set>
#include <string>
#include <vector>

namespace clang {
class CompilerInstance;
class Parser;
class Sema;
class Token;
} // namespace clang

namespace crdt::frontend {

class Linker;
struct Request;

/// Clang's errors and their notes, in the order that Clang reported them.
struct CompileErrors {
  std::vector<Problem> problems;
  unsigned count = 0; ///< Counts all errors so far, even those taken out of `problems`.
  bool lastWasUnknownName = false;
};

/// One expansion of a mark's macro.
struct MarkUse {
  Mark mark;
  clang::SourceLocation location;

  bool operator<(const MarkUse &other) const {
    return std::tie(location, mark) < std::tie(other.location, other.mark);
  }
};

class ParsedFile {
public:
  /// Parses the file. Errors go to `errors`. The sources in `leftOut` are never linked.
  ParsedFile(clang::CompilerInstance &compiler, CompileErrors &errors, const Request &request,
             const std::set<std::string> &leftOut);
  ~ParsedFile();

  clang::Sema &sema() const;
  clang::ASTContext &context() const;
  const clang::SourceManager &sources() const;
  const Config *config() const { return config_; }
  const std::vector<MarkUse> &markUses() const { return markUses_; }

  /// Runs `work` and gives the errors that it caused, which are reported nowhere else.
  std::vector<Problem> attempt(llvm::function_ref<void()> work);
  bool failedOnUnknownName() const { return errors_.lastWasUnknownName; }
  Linker &linker() const { return *linker_; }

  /// Parses declarations at file scope.
  void declare(const std::string &text);
  /// Likewise, for whole lines of C++. Locations name them as lines of the file at `path`.
  void declareAs(const std::string &text, const std::string &path);
  /// Parses `includes`, which are directives, and then tokens that need no preprocessing.
  void parseSource(const std::string &includes, llvm::ArrayRef<clang::Token> tokens);
  /// The type that `text` names in `scope`, or null. Within a class template's instance, the template's
  /// parameters stand for their arguments.
  clang::QualType parseType(const Word &text, const clang::DeclContext &scope);
  /// A new method of `record` that takes the parameters of `method` and returns `condition`; or null.
  const clang::FunctionDecl *parsePromise(const clang::CXXRecordDecl &record,
                                          const clang::CXXMethodDecl &method, const Word &condition);

  /// The definition of the class, instantiated if need be; or null.
  const clang::CXXRecordDecl *complete(const clang::CXXRecordDecl &record);
  /// Instantiates or implicitly defines the function, and all the user's code that it calls.
  void instantiate(const clang::FunctionDecl &function);
  /// The definition, which is instantiated or linked from another source file if need be; or null.
  const clang::FunctionDecl *define(const clang::FunctionDecl &function);
  const clang::VarDecl *define(const clang::VarDecl &variable);
  /// As `define`, but links nothing.
  const clang::FunctionDecl *defineHere(const clang::FunctionDecl &function);
  const clang::VarDecl *defineHere(const clang::VarDecl &variable);

  /// Runs `work` with Clang's checks of access on or off.
  void withAccessChecks(bool enabled, llvm::function_ref<void()> work);

private:
  void parseText(const Word &text, llvm::function_ref<void()> parse);
  void parseFile(clang::FileID file, llvm::function_ref<void()> parse);
  void parseDeclarations();
  void withScope(const clang::DeclContext &scope, llvm::function_ref<void()> work);
  void instantiateOne(clang::FunctionDecl &function, clang::SourceLocation point);
  void instantiatePending();

  clang::CompilerInstance &compiler_;
  CompileErrors &errors_;
  const Config *config_;
  std::vector<MarkUse> markUses_;
  std::unique_ptr<clang::Parser> parser_;
  std::unique_ptr<Linker> linker_;
};

/// The declaration that the user wrote: that of the template, for an instantiation.
const clang::FunctionDecl &asWritten(const clang::FunctionDecl &function);
const clang::CXXRecordDecl &asWritten(const clang::CXXRecordDecl &record);

/// The name of a parameter in any declaration of its function.
std::string parameterName(const clang::FunctionDecl &function, unsigned index);

} // namespace crdt::frontend
