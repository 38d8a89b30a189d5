// Clang's AST to the intermediate language.
#pragma once

#include "frontend/MarkedClass.h"

namespace clang {
class SourceLocation;
class SourceManager;
} // namespace clang

namespace crdt::frontend {

/// Fills in the code of `marked.checked`: its module, state, message and methods. It cannot fail: what has
/// no lowering becomes Op::Unsupported.
void lowerClass(const MarkedClass &marked, const Definitions &definitions);

/// Where the user wrote the token at `location`: a macro's argument where it is spelled, the rest of a macro
/// where it is used. The length is the token's.
ir::Location locate(const clang::SourceManager &sources, clang::SourceLocation location);

} // namespace crdt::frontend
