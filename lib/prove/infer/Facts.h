// Facts about reachable states: guesses at first, and invariants once those that fail have been dropped.
#pragma once

#include "prove/Model.h"

namespace crdt::prove {

/// Of which states a fact speaks.
enum class Scope : std::uint8_t {
  Replica, ///< Any state that a replica has had.
  Any,     ///< That, or a delta.
  Pair,    ///< Any two of those from one execution, in either order.
  Owner,   ///< A replica as it is now, and any state or delta that exists by now.
};

/// That the facts of a scope are true of some parties.
struct Relation {
  Scope scope = Scope::Any;
  Party first, second;
  Term when; ///< Null for always.
};

/// The relations among parties of one execution. `owners` are replicas as they are now, all different.
std::vector<Relation> coexist(llvm::ArrayRef<Party> owners, llvm::ArrayRef<Party> others = {});

/// A step of an execution: if the premises hold before it, the goals must hold after it.
struct Transition {
  std::string name; ///< Of the user's method.
  Term given;
  std::vector<Relation> premises, goals;
};

/// Stand-ins for the parties of which facts are stated.
struct Subjects {
  explicit Subjects(Model &model);

  struct Subject {
    symbolic::Unknown state, id;
  };
  Subject first, second;
};

/// Facts of the form "for all `variables` that meet `guard`, `claim`", which share witnesses and instances.
struct FactGroup {
  struct Fact {
    Term claim;
    std::string text;
    int declared = -1; ///< Indexes Class::invariants, for one that the user wrote.
  };
  Scope scope = Scope::Any;
  TermList variables;
  Term guard;
  std::vector<Fact> facts;
  int container = -1; ///< The Present leaf of the rows that it is about.
};

class Facts {
public:
  Facts(Model &model, const Subjects &subjects, std::vector<FactGroup> groups);

  /// Keeps the largest subset that every transition preserves (Houdini).
  void keepInductive(llvm::ArrayRef<Transition> transitions);

  /// With `near`, only the facts that are closest to that group.
  Term hold(llvm::ArrayRef<Relation> relations, const FactGroup *near = nullptr);
  bool empty() const;
  std::vector<std::string> describe() const;
  /// The method that was not shown to keep a declared invariant; none if it has been kept.
  std::optional<std::string> whatBreaks(unsigned invariant) const;

private:
  smt::Rewriter &rewriterFor(const Relation &relation);
  bool dropBroken(const Transition &transition);

  Model &model;
  const Subjects &subjects;
  std::vector<FactGroup> groups;
  std::map<std::vector<const smt::Node *>, smt::Rewriter> rewriters;
  std::map<int, std::string> broken;
  TermList witnesses;
};

} // namespace crdt::prove
