#pragma once

#include "search/System.h"

namespace crdt::search {

/// What a restart, a collector, the wire or an answer to a digest does wrong in a shrunk witness, if one
/// does.
std::optional<Cause> causeInLife(System &system, const Question &question, const Witness &witness);

} // namespace crdt::search
