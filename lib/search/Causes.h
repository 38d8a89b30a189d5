#pragma once

#include "search/History.h"
#include "search/Menu.h"

namespace crdt::check {

/// Finds out why a witness goes wrong, by experiments on its own states. Nothing if none of them tells.
std::optional<Cause> causeOf(Machine &machine, Menu &menu, const Question &question, const Witness &witness);

} // namespace crdt::check
