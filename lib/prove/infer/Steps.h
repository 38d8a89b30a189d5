// The induction steps that each kind of change to a replica gives rise to.
#pragma once

#include "prove/infer/Facts.h"

#include <functional>
#include <optional>

namespace crdt::prove {

/// A call or a delivery, which takes the replica `owner` to the state `after`.
struct StateChange {
  std::string name; ///< The name of the user's method.
  Party owner, after;
  std::vector<Party> inputs; ///< The other states that the change reads, or that its message came from.
  /// What is known when the change happens. With a `bystander`, also what is known of that party.
  std::function<Term(const Party *bystander)> given;
  std::optional<Party> delta; ///< What the change sends, where `sends` holds.
  Term sends;
};

/// The base case: the facts hold of two replicas that have just been constructed.
InductionStep constructionStep(Replicas &replicas);
/// Adds the steps which show that a change keeps the facts: of its replica alone, with any state, and with a
/// peer.
void addSteps(Replicas &replicas, std::vector<InductionStep> &steps, const StateChange &change,
              bool withDeltas);

} // namespace crdt::prove
