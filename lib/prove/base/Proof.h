// What an attempt at a proof gives.
#pragma once

#include "ir/Class.h"

#include <functional>
#include <string>
#include <vector>

namespace crdt::prove {

/// Why there is no proof.
struct Obstacle {
  enum class Kind : std::uint8_t {
    Unsupported, ///< `detail` names the construct, as a noun phrase.
    Limit,       ///< `detail` names the limit.
    // Obligations left open. `methods` names the user's methods that they concern.
    InitialStatesAgree,
    NeverFails,
    SameEverywhere, ///< An effector, merge or query reads only what replicas share.
    SourceMatchesEffector,
    Redelivery,
    Commute,
    MergeCommutative,
    MergeAssociative,
    MergeIdempotent,
    UpdateMovesUp,
    DeltaMatchesUpdate,
    InvariantKept,        ///< `methods` holds the invariant, then what may break it.
    DecodeUndoesEncode,   ///< All else is proved. `methods` holds an encode and its decode.
    ChangesNothing,       ///< A restart, housekeeping or the like leaves what replicas share as it is.
    AnswerIsComplete,     ///< The answer to a digest does what the sender's whole state would.
    MergeMatchesMessages, ///< `methods` holds the merge, then an operation or update.
    CollectionIsUnseen,   ///< `methods` holds the collector, then what may notice that it has run.
    PostconditionHolds,   ///< `detail` is the condition.
    FollowsModel,
  };
  Kind kind = Kind::Unsupported;
  std::string detail;
  std::vector<std::string> methods;
  ir::Location location;
  std::string instance; ///< Calls and states, in the user's names, on which the obligation was left open.
  /// If set, gives `instance`. Most obstacles are never reported, so that is sought only on demand. The
  /// prover must still exist.
  std::function<std::string()> findInstance;
};

struct Proof {
  enum class Rule : std::uint8_t {
    NonInterference,
    DirectCommutation,
    Semilattice,
    Composition,
    Induction,
    Codec,
    Restart,
    CatchUp,
    Housekeeping,
    StableCollection,
    Snapshots,
    Simulation,
    LatestWrite,
  };

  std::optional<Obstacle> obstacle; ///< None if the claim was proved.
  std::vector<Rule> rules;
  std::vector<std::string>
      invariants; ///< Inferred facts that the proof used, as formulas over the user's fields.
  std::vector<std::string> promises; ///< The CRDT_REQUIRE conditions that the proof took for granted.
  std::vector<std::string> ignored;  ///< Fields on which no answer depends.
  /// ProofAttempt values on which an open obligation failed: leads for the search.
  std::vector<ir::Integer> leads;

  bool proved() const { return !obstacle; }
};

} // namespace crdt::prove
