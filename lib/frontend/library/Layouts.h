// The ir::Type of each family of library types.
#pragma once

#include "frontend/lower/ClassContext.h"

namespace crdt::frontend {

/// The layout of one of the library's types, which is Foreign if the type has no model.
const ir::Type *libraryLayout(ClassContext &context, clang::QualType type);

/// The type of the iterator that a view's iterator wraps; void if it has no `base()`.
clang::QualType baseIteratorOf(ClassContext &context, clang::QualType viewIterator);

} // namespace crdt::frontend
