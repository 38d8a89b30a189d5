// Idioms that span several calls of the library, and that a proof does better to see whole.
#pragma once

#include "frontend/lower/LibraryCallLowering.h"

namespace crdt::frontend {

/// Lowers `c.erase(std::remove_if(c.begin(), c.end(), doomed), c.end())`, whose result is discarded, so that
/// a proof sees a filter. Gives null for any other call.
Code lowerEraseRemove(ObjectBuilder &b, LibraryCallLowering &libraryCalls, const clang::CallExpr &invocation,
                      const clang::Expr *receiver);

} // namespace crdt::frontend
