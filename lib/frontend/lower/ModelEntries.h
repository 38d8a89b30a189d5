// The entries of the plain class that CRDT_MODEL names.
#pragma once

#include "frontend/lower/EntryWriter.h"

namespace crdt::frontend {

/// Sets the model of the checked class, whose calls and queries must have been lowered.
void lowerModel(EntryWriter &entries, const MarkedModel &marked);

/// Once all code is written, makes Unsupported each method of the model that uses a static. The engines would
/// take that for the replica's.
void refuseStaticsOfModel(ir::Class &checked);

} // namespace crdt::frontend
