#pragma once

#include "ir/Class.h"
#include "native/BuildRecipe.h"

#include <llvm/Support/Error.h>

#include <string>

namespace crdt::native {

/// A program that serves the commands of embedded/Server.h. It leaves out the methods that are not callable.
llvm::Expected<std::string> harnessSource(const ir::Class &checked, const BuildRecipe &recipe);

} // namespace crdt::native
