// A policy's conflict relation, on symbolic events and on concrete messages.
#pragma once

#include "ir/Policy.h"
#include "prove/base/Replicas.h"

namespace crdt::prove {

/// A policy, with the marks that it reads.
struct Discipline {
  ir::Policy policy;
  ir::Coordination coordination;

  bool operator==(const Discipline &) const = default;
  /// Whether the two operations always conflict.
  bool orders(unsigned first, unsigned second) const;
};

/// A condition under which two calls that both send a message conflict. A write set holds what an effector
/// writes on some state; this tries the sources, `target`, and what each message makes of it.
Term surelyConflict(Replicas &replicas, const Discipline &discipline, const SourceCall &first,
                    const SourceCall &second, const Party &target);

/// Whether the effectors of two messages write a common place, each on some state. False is certain; true may
/// be a guess. Keys are not considered.
bool writesMayMeet(Replicas &replicas, const ir::Value &first, const ir::Value &second);

} // namespace crdt::prove
