// The states that one replica can reach without making an event: by deliveries, by catching up from a peer,
// by restarts and by collecting. A closure takes for granted what only the other replicas can bring about,
// such as that a message becomes stable, so each path in it is a proposal that a Cluster has to confirm.
#pragma once

#include "search/CallMenu.h"

#include <optional>
#include <utility>
#include <vector>

namespace crdt::search {

inline constexpr unsigned noIndex = ~0U;

/// The place of a set of events in a table that has one for each.
inline std::size_t placeOf(EventMask events) { return static_cast<std::size_t>(events); }

/// A state in a closure, with the step that led to it.
struct Reached {
  enum class Via : std::uint8_t {
    Delivery,  ///< Of posting `taken`.
    Pull,      ///< The sender of posting `taken` answers the parent's digest of exchange `method`.
    StalePull, ///< Likewise, but the digest is that of the replica's initial state.
    Restart,
    Collect, ///< ClosureMaker::collection(taken).
  };

  EventMask received = 0;
  Handle state = 0;
  unsigned parent = noIndex;
  unsigned taken = 0;
  unsigned sibling = noIndex;  ///< The previous node that has received the same events.
  std::uint16_t collected = 0; ///< The events whose messages were taken to be stable.
  std::uint8_t method = 0;
  Via via = Via::Delivery;
  interpret::Choice choice = 0;
  std::uint8_t repeats = 0; ///< The steps that brought no new event.
  std::uint8_t restarts = 0;
};

struct Closure {
  unsigned replica = 0;
  Seat seat;
  std::vector<Reached> nodes;
  std::vector<unsigned> latest; ///< For each set of events, the last node with it.
  std::optional<Reached> failure;

  bool holds(Handle state, EventMask received) const {
    for (unsigned i = latest[placeOf(received)]; i != noIndex; i = nodes[i].sibling)
      if (nodes[i].state == state) return true;
    return false;
  }
  void add(Reached node) {
    node.sibling = std::exchange(latest[placeOf(node.received)], static_cast<unsigned>(nodes.size()));
    nodes.push_back(node);
  }
};

/// A packet that any replica may take from now on, or a state from which its holder may answer digests.
struct Posted {
  Packet packet; ///< With no payload if there is nothing to deliver.
  unsigned label = 0;
  unsigned relayed = noIndex; ///< For a relayed state, which has no label: its node in the relay's closure.
  Handle answerer = 0;
};

class ClosureMaker {
public:
  /// What the replicas have done so far.
  struct Setting {
    const Values &settings;
    const std::vector<EventRecord> &events;
    const std::vector<Posted> &posted;
  };
  /// A run of a collector, on the message of event `stable` if it takes one.
  struct Collection {
    Task task;
    std::optional<unsigned> stable;
  };

  /// The arguments, and all that `setting` refers to, must outlive this.
  ClosureMaker(System &system, CallMenu &menu, Setting setting, interpret::Choice choices,
               std::uint64_t workLimit)
      : system(system), menu(menu), setting(setting), choices(choices), workLimit(workLimit) {}

  /// Stops early once the work is spent. With `onCores`, `start` and all that follows are System::core
  /// states.
  void close(Closure &closure, unsigned replica, Seat seat, const Reached &start, bool onCores);
  const Collection &collection(unsigned number) const { return collections[number]; }

private:
  template <class Run> void step(Closure &closure, Reached node, Run run);
  void pull(Closure &closure, const Reached &next, unsigned exchange);
  bool knowsLaterEventOf(const Posted &source, EventMask received) const;
  void restart(Closure &closure, Reached next, bool onCores);
  void collect(Closure &closure, const Reached &next, unsigned collector);
  unsigned numberOf(Collection collection);

  System &system;
  CallMenu &menu;
  const Setting setting;
  const interpret::Choice choices;
  const std::uint64_t workLimit;
  std::vector<Collection> collections;
  std::map<std::pair<Task, std::optional<unsigned>>, unsigned> collectionNumbers;
};

} // namespace crdt::search
