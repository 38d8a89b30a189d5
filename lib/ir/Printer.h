#pragma once

#include "ir/Class.h"

#include <string>

namespace crdt::ir {

/// The name of an operation, as `--dump-ir` shows it.
const char *mnemonicOf(Op op);

/// The class's types, methods and code, as `--dump-ir` shows them.
std::string print(const Class &checked);

} // namespace crdt::ir
