#pragma once

#include "symbolic/value/Membership.h"

namespace crdt::prove {

/// Runs a few short executions, and gives each order in which some kind of sequence in the state has always
/// been seen, with no element twice, and the parts in which its elements have always differed. These are only
/// guesses: a proof checks them at every change.
symbolic::SequenceGuesses observeOrders(const ir::Class &checked);

} // namespace crdt::prove
