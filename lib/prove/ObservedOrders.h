#pragma once

#include "symbolic/value/Membership.h"

#include <vector>

namespace crdt::prove {

/// Runs a few short executions, and gives each order in which some kind of sequence in the state has always
/// been seen, with no element twice. These are only guesses: a proof checks the order at every change.
std::vector<symbolic::KeptOrder> observeOrders(const ir::Class &checked);

} // namespace crdt::prove
