// The ir::Type of each family of library types.
#pragma once

#include "frontend/lower/ClassContext.h"

namespace crdt::frontend {

/// The layout of one of the library's types, which is Foreign if the type has no model.
const ir::Type *libraryLayout(ClassContext &context, clang::QualType type);

/// Whether the view works out its begin once. The last part of its layout is then an optional, which is set
/// from that time on.
bool remembersBegin(const LibraryType &view);

/// The type of the iterator that a view's iterator wraps; void if it has no `base()`.
clang::QualType baseIteratorOf(ClassContext &context, clang::QualType viewIterator);

} // namespace crdt::frontend
