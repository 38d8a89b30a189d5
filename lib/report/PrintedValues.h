// How a story speaks of values that are too long to print whole, or that hold a NaN.
#pragma once

#include "ir/Value.h"

#include <string>

namespace crdt::report {

/// A printed value, without its middle if it is long.
std::string abridged(const std::string &printed);
/// What `abridged` hides of a value, such as " (101 elements)". Empty if it hides nothing.
std::string sizeIfLong(const std::string &printed, const ir::Value &value, const ir::Type &type);

/// The user's expression for a NaN within `value`, which `name` names. Empty if there is none.
std::string pathToNaN(const ir::Value &value, const ir::Type &type, const std::string &name);

} // namespace crdt::report
