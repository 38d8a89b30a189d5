// A policy's conflict relation, on symbolic events and on concrete messages.
#pragma once

#include "ir/Policy.h"
#include "prove/Model.h"

namespace crdt::prove {

/// A policy, with the marks that it reads.
struct Discipline {
  ir::Policy policy;
  ir::Coordination coordination;

  bool operator==(const Discipline &) const = default;
  /// Whether the two operations always conflict.
  bool orders(unsigned first, unsigned second) const;
};

/// Implies that two calls that both send a message conflict. A write set holds what an effector writes on
/// some state; this tries the sources, `target`, and what each message makes of it.
Term surelyConflict(Model &model, const Discipline &discipline, const Call &first, const Call &second,
                    const Party &target);

/// As Prover::writesMayMeet.
bool writesMayMeet(Model &model, const ir::Value &first, const ir::Value &second);

} // namespace crdt::prove
