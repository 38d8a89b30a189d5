#pragma once

#include "prove/base/Conflicts.h"
#include "prove/infer/Inference.h"
#include "prove/life/Episode.h"
#include "prove/rules/SameAnswers.h"

namespace crdt::prove {

/// One attempt at a proof: of one class, under one policy, in one slice.
class ProofAttempt {
public:
  struct Setting {
    Inference &inference;
    SameAnswers &answers;
    Discipline discipline;
    Slice slice;
    GuessBreadth breadth = GuessBreadth::Declared; ///< Which invariants the attempt may infer.
  };

  explicit ProofAttempt(Setting setting)
      : inference(setting.inference), answers(setting.answers), replicas(inference.replicas),
        terms(replicas.terms), discipline(std::move(setting.discipline)), slice(std::move(setting.slice)),
        breadth(setting.breadth) {}
  ProofAttempt(const ProofAttempt &) = delete;
  ProofAttempt &operator=(const ProofAttempt &) = delete;
  virtual ~ProofAttempt() = default;

  Proof converges();
  Proof keeps(unsigned invariant);
  /// Proves that a call reaches none of the hazards in `breaches`, as life/Postconditions.h gives them.
  Proof ensures(unsigned call, const Episode &breaches);

  /// Requires what the inferred facts rest on, and with as little work as it can: no proof of convergence.
  bool requireFactsHold(Ledger &ledger);

  /// A replica that receives events in causal order, as it takes the next: a call at an arbitrary source.
  struct Arrival {
    Party before;
    TermList after;
    std::function<Term(unsigned strength)> premise;
  };
  /// Needs a proof of convergence, and spare ids.
  virtual Arrival arrivalInOrder(const SourceCall &call) = 0;

  /// `given`, and the invariants among parties; null past the strongest premise.
  Term withInvariants(unsigned strength, Term given, llvm::ArrayRef<Party> owners,
                      llvm::ArrayRef<Party> others = {});
  /// What holds of a call at its source.
  Term premiseOf(const SourceCall &call, unsigned strength);

  Inference &inference;
  SameAnswers &answers;
  Replicas &replicas;
  smt::Terms &terms;
  const Discipline discipline;
  const Slice slice;

protected:
  /// Requires that every call and delivery has a model wherever it is reached, and that no delivery fails.
  virtual bool requireSafe(Ledger &ledger) = 0;
  /// Requires that replicas which have received the same events agree in the slice.
  virtual bool requireAgreement(Ledger &ledger) = 0;
  /// The invariants that premises of a strength assume; null if none.
  virtual Facts *invariantsAt(unsigned strength) = 0;
  /// The highest strength for which Obligation::premise gives a premise.
  virtual unsigned strongest() const = 0;
  /// Facts that hold in every reachable state. Those `fromConvergence` may rely on a proof of it.
  virtual std::shared_ptr<Facts> inferInvariants(bool fromConvergence) = 0;
  /// The steps that lead from real states to those that the rule imagines, where there are no spare ids.
  virtual std::vector<InductionStep> imaginedSteps(unsigned strength) = 0;

  /// As withInvariants, beside states that may be real or only imagined. Of those it assumes only the
  /// invariants that imaginedSteps() keep too.
  Term withImagined(unsigned strength, Term given, llvm::ArrayRef<Party> owners, llvm::ArrayRef<Party> others,
                    llvm::ArrayRef<Party> imagined);
  bool requireModelled(Ledger &ledger, const SourceCall &call);
  /// Requires that a quiet call changes nothing in the slice.
  bool requireQuiet(Ledger &ledger, const SourceCall &call);
  Obligation initialStatesAgree();
  const Party &target() { return replicas.party("target"); }

  // Join.cpp: the merge as a function of two slices.
  const Party &observer() { return replicas.initial("observer"); }
  const Party &anotherObserver() { return replicas.initial("another observer"); }
  Term observersExist();
  TermList join(TermSpan first, TermSpan second);
  /// As withInvariants, with the observers beside the given parties.
  Term withObservers(unsigned strength, Term given, std::vector<Party> owners, llvm::ArrayRef<Party> others);
  /// As withObservers, beside states that only a further replica may have.
  Term withFurtherStates(unsigned strength, Term given, const std::vector<Party> &owners,
                         std::vector<Party> others, llvm::ArrayRef<Party> further);
  /// Requires that merging `other` is the join.
  bool requireJoin(Ledger &ledger, const Party &other);
  bool readsOutsideSlice();

  // CatchUp.cpp: digests and their answers.
  Effect catchUp(const Summary &exchange);
  Term digestIsOld(bool fromConvergence);
  void addCatchUpSteps(std::vector<InductionStep> &steps, bool fromConvergence, bool withDeltas);
  bool requireCatchUpsSafe(Ledger &ledger);
  bool requireCatchUpsComplete(Ledger &ledger);

  const GuessBreadth breadth;
  bool mayAssumeConvergence = true;
  /// Whether it matters to the join which replicas the observers are.
  const bool needsObservers = replicas.checked.hasMerge() && readsOutsideSlice();

private:
  /// Starts an induction over executions. Leaves the obstacle in `ledger` if there can be none.
  bool startInduction(Ledger &ledger);

  std::map<const Facts *, Facts> imaginedInvariants; ///< By the invariants of real states.
};

/// The attempt for an operation-based class, which may have merges too.
std::unique_ptr<ProofAttempt> attemptByCommutation(ProofAttempt::Setting setting);
/// The attempt for a state-based or delta class.
std::unique_ptr<ProofAttempt> attemptBySemilattice(ProofAttempt::Setting setting);

} // namespace crdt::prove
