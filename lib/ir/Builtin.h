#pragma once

#include "ir/Value.h"

#include <span>
#include <string_view>

namespace crdt::ir {

/// A pure, total function from scalars to a scalar, such as joining strings or `floor`. The interpreter
/// runs it; a proof knows only that equal arguments give equal results.
struct Builtin {
  std::string_view name;
  Value (*evaluate)(std::span<const Value> arguments);
  bool tellsZerosApart =
      false; ///< Given -0.0 for 0.0, its result may differ in more than the sign of a zero.
};

} // namespace crdt::ir
