// Checks that lowered code keeps the rules of Node.h, on which the interpreter and the prover both rely.
#pragma once

#include "ir/Class.h"

#include <optional>
#include <string>

namespace crdt::ir {

/// A fault of the front end, and never of the user's code.
struct Malformation {
  std::string description;
  Location location;
};

/// The first node or method whose operands, types or labels do not fit, if there is one.
std::optional<Malformation> verify(const Class &checked);
std::optional<Malformation> verify(const Function &function, const Module &module);

} // namespace crdt::ir
