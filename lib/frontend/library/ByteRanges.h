#pragma once

#include "frontend/library/Ranges.h"

namespace crdt::frontend {

/// As forEach, for a visitor that only fills a new container.
void forEachCopied(ObjectBuilder &b, const Object &first, const Object &last, ElementVisitor visit);

} // namespace crdt::frontend
