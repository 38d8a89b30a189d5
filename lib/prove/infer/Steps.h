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

/// The base cases: the facts hold of one replica, and of two, that have just been constructed.
std::vector<InductionStep> constructionSteps(Replicas &replicas);
/// Adds the steps which show that a change keeps the facts: of its replica alone, with any state, and with a
/// peer.
void addSteps(Replicas &replicas, std::vector<InductionStep> &steps, const StateChange &change,
              bool withDeltas);
/// Likewise for a state that a proof only imagines. It may bear the id of a real replica, so it is never the
/// replica of which an Owner fact speaks.
void addImaginedSteps(Replicas &replicas, std::vector<InductionStep> &steps, const StateChange &change,
                      bool withDeltas);

} // namespace crdt::prove
