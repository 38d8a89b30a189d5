#pragma once

#include "ir/Node.h"
#include "symbolic/value/Memory.h"

#include <vector>

namespace crdt::symbolic {

struct CallFrame {
  const ir::Function *function = nullptr;
  std::vector<const Place *> slots;
  std::size_t pathLength = 0; ///< The length of Flow::path when the function was called.
};

using CallStack = std::vector<CallFrame>;

} // namespace crdt::symbolic
