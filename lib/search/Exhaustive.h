// Passes that try every scenario up to some size, or a sample of them.
#pragma once

#include "search/CallMenu.h"

namespace crdt::search {

struct PassResult {
  std::optional<Witness> witness;
  bool complete = false; ///< False if the pass found a witness, ran out of work or could build no replica.
  std::uint64_t histories = 0;
};

inline constexpr unsigned exhaustiveEventLimit = 12;

/// Tries every execution of exactly `events` events that the menu offers, until the system's work reaches
/// `workLimit`.
PassResult explore(System &system, CallMenu &menu, const Question &question, Breadth breadth, unsigned events,
                   std::uint64_t workLimit);

/// Tries a seeded sample of the executions that `explore` would, for when there are too many to try all.
/// `explore`, cut short, sees only those that begin with the first calls on the menu.
PassResult sample(System &system, CallMenu &menu, const Question &question, Breadth breadth, unsigned events,
                  std::uint64_t workLimit);

/// Tries the calls of `scenario`, in their order, at any replicas and with any deliveries.
PassResult rearrange(System &system, CallMenu &menu, const Question &question, const Scenario &scenario,
                     std::uint64_t workLimit);

} // namespace crdt::search
