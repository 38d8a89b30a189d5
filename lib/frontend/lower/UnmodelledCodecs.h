// The uses of an encode that ir::Codec cannot express.
#pragma once

#include "frontend/lower/ClassContext.h"

namespace crdt::frontend {

/// Once all code is written, makes Unsupported each method whose entry would skip an encode, or would run one
/// twice to different effect.
void refuseUnmodelledCodecs(ClassContext &context);

} // namespace crdt::frontend
