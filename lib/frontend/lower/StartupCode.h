// The user's code that runs before `main` without being called, and the statics that it may change.
#pragma once

#include <vector>

namespace clang {
class ASTContext;
class NamedDecl;
class VarDecl;
} // namespace clang

namespace crdt::frontend {

struct StartupCode {
  /// A global whose initialiser runs at start-up, a function with the `constructor` attribute, or a
  /// replacement of the global `operator new` or `operator delete`.
  const clang::NamedDecl *declaration;
  std::vector<const clang::VarDecl *> mayChange; ///< Canonical declarations.
};

std::vector<StartupCode> findStartupCode(const clang::ASTContext &ast);

} // namespace crdt::frontend
