#pragma once

#include "search/Machine.h"

namespace crdt::check {

/// Leaves out events, replicas and deliveries for as long as something still goes wrong.
Witness shrink(Machine &machine, const Question &question, Witness witness);

/// Gives a witness the simplest values, ids and readings with which it still goes wrong, and numbers its
/// replicas as they appear.
Witness tidy(Machine &machine, const Question &question, Witness witness);

} // namespace crdt::check
