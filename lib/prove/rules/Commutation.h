// Convergence of operation-based classes, under any policy.
//
// Two replicas that have received the same events applied them in two orders that the policy allows. Swapping
// neighbours that the policy leaves unordered turns one order into the other, and each order on the way is
// one that a further replica could follow. So the class converges if such neighbours commute on the state
// that this replica then has. That takes effectors to be functions on the slice, so it is shown first that
// all replicas start alike, that no effector fails or reads anything else, that an operation does to its
// source what its message does, and that a message that comes again changes nothing.
//
// The further replica has an id of its own only if there are spare ids (SpareIds.cpp). Otherwise it is
// imagined as the twin of any real replica, even of a source: it starts as that one did, and only receives.
//
// Commutation is shown by the paper's rule (NonInterference.h), or directly (DirectCommutation.cpp). Merges
// beside the operations have a rule of their own (Snapshots.cpp).
#pragma once

#include "prove/rules/Lockstep.h"
#include "prove/rules/ProofAttempt.h"
#include "prove/rules/Serials.h"

namespace crdt::prove {

class Commutation final : public ProofAttempt {
public:
  using ProofAttempt::ProofAttempt;

  Arrival arrivalInOrder(const SourceCall &call) override;

private:
  /// The strengths of a premise. Each adds one kind of fact to the one before.
  static constexpr unsigned bareLevel = 0, freshnessLevel = 1, guardLevel = 2, invariantLevel = 3,
                            guardedInvariantLevel = 4;

  bool causal() const { return discipline.policy.causal(); }
  bool hasGuards() const { return causal() && mayAssumeConvergence; }
  bool fifo() const { return discipline.policy.base == ir::BaseOrder::Fifo; }
  /// Whether the invariants of the strongest premise rely on convergence.
  bool leansOnConvergence() const {
    return mayAssumeConvergence && (causal() || !replicas.catchUps().empty());
  }
  unsigned operations() const { return replicas.checked.calls.size(); }
  const SourceCall &callAt(unsigned index, const char *name) {
    return replicas.call(index, replicas.party(name), name);
  }
  TermList delivered(TermSpan state, const SourceCall &call) {
    return replicas.deliver(state, call.effect.result).state;
  }

  // Commutation.cpp: effectors are functions on the slice.
  bool requireSafe(Ledger &ledger) override;
  bool requireAgreement(Ledger &ledger) override;
  bool requirePure(Ledger &ledger, const SourceCall &call);
  TermList pureEffect(TermSpan state, const SourceCall &call);

  // Redelivery.cpp: a message that comes again changes nothing.
  bool requireAbsorbed(Ledger &ledger, const SourceCall &call);

  // Snapshots.cpp: a merge does what the messages do that it stands for.
  bool requireMergesUnite(Ledger &ledger);
  Term withSnapshot(const SourceCall &call, const Party &snapshot, unsigned strength);

  // DirectCommutation.cpp: what may be assumed when messages arrive, and that two of them commute.
  unsigned strongest() const override;
  Facts *invariantsAt(unsigned strength) override;
  std::shared_ptr<Facts> inferInvariants(bool fromConvergence) override;
  std::vector<InductionStep> steps(bool fromConvergence);
  std::vector<InductionStep> imaginedSteps(unsigned strength) override;
  StateChange deliveryOf(const SourceCall &call, Term given);
  Term withFurtherReplica(unsigned strength, Term given, std::vector<Party> owners,
                          llvm::ArrayRef<Party> others);
  Guards *guardsAt(unsigned strength);
  /// Null where the policy gives no such order, or the guards say more.
  Lockstep *lockstepAt(unsigned strength);
  /// Null for a class that holds no message back.
  Serials *serialsAt(unsigned strength);
  Term wasSent(const SourceCall &call, unsigned strength);
  Term firstArrival(const SourceCall &call, unsigned strength, Guards *known);
  std::function<Term(unsigned)> arrivalOf(const SourceCall &call, bool again);
  std::function<Term(unsigned)> arrivalAnywhereOf(const SourceCall &call);
  Term race(const SourceCall &first, const SourceCall &second, unsigned strength);
  Term conflictOf(const SourceCall &first, const SourceCall &second);
  bool requireCommuting(Ledger &ledger, unsigned first, unsigned second);

  std::map<bool, std::shared_ptr<Facts>> invariants; ///< By whether they rely on convergence.
  std::shared_ptr<Guards> inferredGuards;
  std::optional<Lockstep> lockstep;
  const bool holdsBack = holdsMessagesBack(replicas);
  std::map<const Facts *, Serials> serials; ///< By the invariants that they rest on.
  std::map<std::pair<const SourceCall *, const SourceCall *>, Term> conflicts;
};

} // namespace crdt::prove
