#pragma once

#include "search/Menu.h"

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

/// Tries a seeded sample of the same, where there are too many for all. A pass that is cut short would see
/// only those that begin with the first calls.
Exploration sample(Machine &machine, Menu &menu, const Question &question, Breadth breadth, unsigned events,
                   std::uint64_t workLimit);

/// Tries the calls of `plan`, in their order, at any replicas and with any deliveries.
Exploration rearrange(Machine &machine, Menu &menu, const Question &question, const Plan &plan,
                      std::uint64_t workLimit);

} // namespace crdt::check
