// The facts that have been inferred about one class, which all attempts at a proof share.
#pragma once

#include "prove/base/Conflicts.h"
#include "prove/base/Slice.h"
#include "prove/infer/Freshness.h"
#include "prove/infer/Guards.h"
#include "prove/infer/Guesses.h"
#include "prove/infer/MaximalRows.h"
#include "prove/infer/Steps.h"

namespace crdt::prove {

/// Infers each kind of fact when it is first needed, and keeps it.
class Inference {
public:
  explicit Inference(Replicas &replicas) : replicas(replicas) {}

  const UsageClasses &usages();
  const Subjects &subjects();
  const std::vector<MaximalRows> &maximalRows();
  /// What Freshness knows about a call's values. For a call with no fresh or clock argument these two are
  /// true, and cost nothing.
  Term unseenBy(const SourceCall &call, const Party &party);
  Term atSource(const SourceCall &call);
  /// As Freshness::notYetAt(), which only a sequence that is read as a set needs. True for other classes, and
  /// for one in which a merge may bring what a message has not.
  Term notYetAt(const SourceCall &call, const Party &party);
  /// The guessed invariants, less those that `steps` do not keep. The result is kept under `name`, which must
  /// therefore identify the steps; with an empty name it is not kept.
  std::shared_ptr<Facts> invariants(const std::string &name, GuessBreadth breadth, bool withDeltas,
                                    llvm::function_ref<std::vector<InductionStep>()> steps);

  /// Where to keep the guards that need no invariants, which every attempt in this setting finds alike.
  std::shared_ptr<Guards> &plainGuards(const Discipline &discipline, const Slice &slice);
  /// Whether the wide guesses are more than the usual ones.
  bool canWiden();

  /// As addSteps(), for a change in which a delivery adds the rows of `brought` to those of `held`.
  void addDeliverySteps(std::vector<InductionStep> &steps, StateChange change, TermSpan held,
                        llvm::function_ref<TermList()> brought, bool withDeltas);
  /// The change that a call makes to its source.
  StateChange changeBy(const SourceCall &call);

  /// Keeps the guesses that the steps of invariants() keep.
  using Induct = llvm::function_ref<std::shared_ptr<Facts>(std::vector<FactGroup> guesses)>;
  /// Calls `induct` on the guesses, or on fewer of them. `name` is as in invariants().
  using Sieve = std::function<std::shared_ptr<Facts>(const std::string &name, std::vector<FactGroup> guesses,
                                                     Induct induct)>;

  Replicas &replicas;
  Sieve sieve; ///< May be null.

private:
  Freshness &freshness();
  std::vector<FactGroup> guesses(GuessBreadth breadth, bool withDeltas);

  struct KeptGuards {
    Discipline discipline;
    Slice slice;
    std::shared_ptr<Guards> guards;
  };

  std::deque<KeptGuards> knownGuards;
  std::optional<UsageClasses> knownUsages;
  std::optional<Subjects> knownSubjects;
  std::optional<Freshness> knownFreshness;
  std::optional<std::vector<MaximalRows>> knownMaximalRows;
  bool describesMaxima =
      false; ///< Whether the steps that are being made put lemmas in the place of formulas.
  std::map<std::pair<std::string, GuessBreadth>, std::shared_ptr<Facts>> knownInvariants;
};

} // namespace crdt::prove
