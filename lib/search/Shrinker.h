#pragma once

#include "search/System.h"

namespace crdt::search {

/// The most work that one call of `shrink` or `tidy` may do.
inline constexpr std::uint64_t shrinkingWork = 300 * workSlice;

/// Leaves out events, replicas and deliveries for as long as something still goes wrong.
Witness shrink(System &system, const Question &question, Witness witness);

/// Gives a witness the simplest values, ids and readings with which it still goes wrong, and numbers its
/// replicas as they appear.
Witness tidy(System &system, const Question &question, Witness witness);

} // namespace crdt::search
