#pragma once

#include "prove/base/Conflicts.h"
#include "prove/infer/Inference.h"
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

  /// `given`, and the invariants among parties; null past the strongest premise.
  Term withInvariants(unsigned strength, Term given, llvm::ArrayRef<Party> owners,
                      llvm::ArrayRef<Party> others = {});
  /// As withInvariants, beside states that may be real or only imagined. Of those it assumes only the
  /// invariants that imaginedSteps() keep too.
  Term withImagined(unsigned strength, Term given, llvm::ArrayRef<Party> owners, llvm::ArrayRef<Party> others,
                    llvm::ArrayRef<Party> imagined);
  /// What holds of a call at its source.
  Term premiseOf(const SourceCall &call, unsigned strength);
  bool requireModelled(Ledger &ledger, const SourceCall &call);
  Obligation initialStatesAgree();

  Inference &inference;
  SameAnswers &answers;
  Replicas &replicas;
  smt::Terms &terms;
  const Discipline discipline;
  const Slice slice;
  const GuessBreadth breadth;
  bool mayAssumeConvergence = true;

private:
  std::map<const Facts *, Facts> imaginedInvariants; ///< By the invariants of real states.
};

/// The attempt for an operation-based class.
std::unique_ptr<ProofAttempt> attemptByCommutation(ProofAttempt::Setting setting);
/// The attempt for a state-based or delta class.
std::unique_ptr<ProofAttempt> attemptBySemilattice(ProofAttempt::Setting setting);

} // namespace crdt::prove
