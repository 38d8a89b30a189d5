// The arguments with which a replica's object is built: first by its constructor, and anew at each restart.
// Most classes take only settings and an id. Some take fresh values or clocks too.
#pragma once

#include "search/System.h"

namespace crdt::search {

/// How far apart the ranks of the clocks of calls are to lie, to leave room for those of restarts.
int clockStride(const System &system);

/// The arguments of the constructor if `restarts` is 0, and else those of Restart::load. A clock lies above
/// those of `earlier`. Nothing if the types have too few values.
std::optional<Values> birthArguments(System &system, const Values &settings, unsigned id, unsigned restarts,
                                     std::span<const EventRecord> earlier);

struct Birth {
  unsigned replica = 0;
  const Signature *signature = nullptr;
  Values arguments;
  std::size_t eventsBefore = 0;
};

/// Whether the fresh values and clocks of `births`, which are in their order, keep their promises. A birth
/// counts as a call at its replica, which that replica's later events follow.
bool birthsKeepTheirRoles(ArgumentComparer &comparer, std::span<const Birth> births,
                          std::span<const EventRecord> events);

} // namespace crdt::search
