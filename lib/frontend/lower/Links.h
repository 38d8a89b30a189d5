// Where the pointers and iterators within a value may lead, judged from its layout.
#pragma once

#include "ir/Type.h"

#include <llvm/ADT/ArrayRef.h>

namespace crdt::frontend {

/// Whether `type`, or a type that it holds or points to, is of one of these kinds.
bool holdsKind(const ir::Type *type, llvm::ArrayRef<ir::Kind> kinds);
/// Whether a value of the type can hold a pointer, an iterator or something with no model.
bool holdsLink(const ir::Type *type);
/// Whether a value of the type may hold a pointer or an iterator to any part of itself.
bool linksToOwnPart(const ir::Type *type);
/// Whether a value of the type may hold a pointer or an iterator to an element of one of its own containers.
bool linksToOwnElements(const ir::Type *type);
/// Whether a value of type `holder` may hold a pointer or an iterator to an element of such a container.
bool linksInto(const ir::Type *holder, const ir::Type *container);

} // namespace crdt::frontend
