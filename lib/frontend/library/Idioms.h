// Idioms that span several calls of the library, and that a proof does better to see whole.
#pragma once

#include "frontend/lower/LibraryCallLowering.h"

namespace crdt::frontend {

/// Lowers `c.erase(std::remove_if(c.begin(), c.end(), doomed), c.end())`, whose result is discarded, so that
/// a proof sees a filter. Gives null for any other call.
Code lowerEraseRemove(ObjectBuilder &b, LibraryCallLowering &libraryCalls, const clang::CallExpr &invocation,
                      const clang::Expr *receiver);

/// Joins `c[i] = c.back(); c.pop_back();`, or the same with an iterator or a swap, so that a proof which
/// reads `c` as a set sees an erasure. `lowered` holds the code of the two statements. Gives null for any
/// others.
Code lowerSwapAndPop(ObjectBuilder &b, LibraryCallLowering &libraryCalls, const clang::Stmt &first,
                     const clang::Stmt &second, llvm::ArrayRef<Code> lowered);

} // namespace crdt::frontend
