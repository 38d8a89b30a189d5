#pragma once

#include "prove/base/Replicas.h"

namespace crdt::prove {

/// One of ir::Model::calls, with its arguments.
using PlainCall = std::pair<unsigned, std::vector<ir::Value>>;

/// Whether two calls of the class's model never fail, and leave equal answers in either order, from any
/// state. True is certain.
bool plainCallsCommute(symbolic::Summaries &written, const PlainCall &first, const PlainCall &second);

} // namespace crdt::prove
