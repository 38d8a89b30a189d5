#pragma once

#include "check/search/Menu.h"

namespace crdt::check {

struct Exploration {
  std::optional<Witness> witness;
  bool complete = false; ///< False if it found one, or ran out of work.
  std::uint64_t histories = 0;
};

inline constexpr unsigned explorationDepthLimit = 12;

/// Tries every execution of exactly `events` events that the menu offers, until the machine's work reaches
/// `workLimit`.
Exploration explore(Machine &machine, Menu &menu, const Question &question, Breadth breadth, unsigned events,
                    std::uint64_t workLimit);

} // namespace crdt::check
