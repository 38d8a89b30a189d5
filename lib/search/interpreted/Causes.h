#pragma once

#include "search/interpreted/InterpretedSystem.h"

namespace crdt::search {

/// Finds out why a witness goes wrong, by experiments on its own states. Nothing if no experiment tells.
std::optional<Cause> findCause(InterpretedSystem &system, const Question &question, const Witness &witness);

} // namespace crdt::search
