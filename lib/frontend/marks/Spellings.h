// How generated C++ names a checked class, its types and its methods.
#pragma once

#include "frontend/marks/MarkedClass.h"

namespace crdt::frontend {

/// Fills in the `cpp` members of `marked.checked` and of its methods. Call it after lowering.
void addSpellings(const MarkedClass &marked);

} // namespace crdt::frontend
