#pragma once

#include "prove/Prover.h"
#include "search/History.h"
#include "search/Plan.h"

namespace crdt::check {

struct Replayer {
  const ir::Class &checked;
  const ir::Footprints &footprints;
  const Domain &domain;
  interpret::Interpreter &interpreter;
  prove::Prover &prover;

  /// Plays a witness from the initial state. Nothing unless the policy allows each step, the callers keep
  /// their promises, and it goes wrong as it says. Leaves out the cause.
  std::optional<History> replay(const Question &question, const Witness &witness) const;
};

} // namespace crdt::check
