// Builds a generated program together with the user's sources and libraries.
#pragma once

#include "limits/Limits.h"
#include "native/BuildRecipe.h"
#include "native/ScratchFolder.h"

#include <llvm/Support/Error.h>

namespace crdt::native {

/// Builds the program `harness` from `harness.cpp`, both in `folder`, with the folder's `include` first on
/// the include path. Each run of the compiler is held to the time limit.
llvm::Error buildHarness(ScratchFolder &folder, const BuildRecipe &recipe, const Limits &limits);

} // namespace crdt::native
