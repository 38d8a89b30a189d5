// Facts about reachable states: guesses at first, and invariants once those that fail have been dropped.
#pragma once

#include "prove/base/Replicas.h"

namespace crdt::prove {

/// Of which states a fact speaks.
enum class FactScope : std::uint8_t {
  Replica, ///< Any state that a replica has had.
  Any,     ///< Any state that a replica has had, or a delta.
  Pair,    ///< Any two states or deltas from one execution, in either order.
  Owner,   ///< A replica as it is now, and any state or delta that exists by now.
};

/// The statement that the facts of a scope are true of two given parties.
struct FactInstance {
  FactScope scope = FactScope::Any;
  Party first, second;
  Term when; ///< The condition under which the statement is made; null for always.
};

/// All instances of the facts among parties of one execution. `owners` are replicas as they are now, all
/// different.
std::vector<FactInstance> coexist(llvm::ArrayRef<Party> owners, llvm::ArrayRef<Party> others = {});

/// A step of an execution: if the premises hold before it, the goals must hold after it.
struct InductionStep {
  std::string name; ///< The name of the user's method.
  Term given;
  std::vector<FactInstance> premises, goals;
  Term fromFiniteness; ///< A lemma that only some facts need, and that would slow the others; may be null.
  TermList presumed;   ///< The step is right only if these follow from the premises.
};

/// Stand-ins for the parties of which facts are stated.
struct Subjects {
  explicit Subjects(Replicas &replicas);

  struct Subject {
    symbolic::Unknown state, id;
  };
  Subject first, second;
  /// Arbitrary keys. All inferences show their facts at the same ones, so that equal queries are asked once.
  TermList keys;
};

/// Facts of the form "for all `variables` that meet `guard`, `claim`", which share witnesses and instances.
struct FactGroup {
  struct Fact {
    Term claim;
    std::string text;
    int declared = -1;      ///< Indexes Class::invariants, for one that the user wrote.
    bool isSettled = false; ///< Within keepInductive(): the steps are known to keep it.
  };
  FactScope scope = FactScope::Any;
  TermList variables;
  Term guard;
  std::vector<Fact> facts;
  int container = -1;           ///< The Present leaf of the rows that the facts are about.
  bool needsFiniteness = false; ///< Whether to assume InductionStep::fromFiniteness.
};

class Facts {
public:
  Facts(Replicas &replicas, const Subjects &subjects, std::vector<FactGroup> groups);

  /// Keeps the largest subset that every step preserves (Houdini). The facts of `inductive`, which these
  /// steps must be known to preserve, are not shown again.
  void keepInductive(llvm::ArrayRef<InductionStep> steps, const Facts *inductive = nullptr);

  /// That the facts hold in these instances. With `near`, only the facts that are closest to that group.
  Term hold(llvm::ArrayRef<FactInstance> instances, const FactGroup *near = nullptr);
  bool empty() const;
  std::vector<std::string> describe() const;
  /// The method that was not shown to keep a declared invariant; none if it has been kept.
  std::optional<std::string> whatBreaks(unsigned invariant) const;

private:
  smt::Rewriter &rewriterFor(const FactInstance &instance);
  void settle(const Facts *inductive);
  bool dropBroken(const InductionStep &step, FactGroup &group, Term &premise);

  Replicas &replicas;
  const Subjects &subjects;
  std::vector<FactGroup> groups;
  std::map<std::vector<const smt::Node *>, smt::Rewriter> rewriters;
  std::map<int, std::string> broken;
  TermList witnesses = subjects.keys;
};

} // namespace crdt::prove
