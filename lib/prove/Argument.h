#pragma once

#include "prove/Answers.h"
#include "prove/Conflicts.h"

namespace crdt::prove {

/// One attempt at a proof: of one class, under one policy, in one view.
class Argument {
public:
  struct Setting {
    Analysis &analysis;
    Answers &answers;
    Discipline discipline;
    View view;
    Breadth breadth = Breadth::Declared; ///< Of the invariants that it may infer.
  };

  explicit Argument(Setting setting)
      : analysis(setting.analysis), answers(setting.answers), model(analysis.model), terms(model.terms),
        discipline(std::move(setting.discipline)), view(std::move(setting.view)), breadth(setting.breadth) {}
  Argument(const Argument &) = delete;
  Argument &operator=(const Argument &) = delete;
  virtual ~Argument() = default;

  Proof converges();
  Proof keeps(unsigned invariant);

protected:
  /// That every call and delivery has a model wherever it is reached, and that no delivery fails.
  virtual bool requireSafe(Ledger &ledger) = 0;
  /// That replicas which have received the same events agree in the view.
  virtual bool requireAgreement(Ledger &ledger) = 0;
  /// The invariants that premises of a strength assume; null if none.
  virtual Facts *invariantsAt(unsigned strength) = 0;
  virtual unsigned strongest() const = 0;
  /// Facts that hold in every reachable state. Those `fromConvergence` may rely on a proof of it.
  virtual std::shared_ptr<Facts> inferInvariants(bool fromConvergence) = 0;

  /// `given`, and the invariants among parties; null past the strongest premise.
  Term withInvariants(unsigned strength, Term given, llvm::ArrayRef<Party> owners,
                      llvm::ArrayRef<Party> others = {});
  /// What holds of a call at its source.
  Term premiseOf(const Call &call, unsigned strength);
  bool requireModelled(Ledger &ledger, const Call &call);
  Obligation initialStatesAgree();

  Analysis &analysis;
  Answers &answers;
  Model &model;
  smt::Terms &terms;
  const Discipline discipline;
  const View view;
  const Breadth breadth;
  bool mayAssumeConvergence = true;
};

/// Each in the file of its rule.
std::unique_ptr<Argument> argueByCommutation(Argument::Setting setting);
std::unique_ptr<Argument> argueBySemilattice(Argument::Setting setting);

} // namespace crdt::prove
