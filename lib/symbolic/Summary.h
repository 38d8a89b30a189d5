// Methods as functions on terms. Each is run once, on unknown inputs; a use substitutes the real ones.
#pragma once

#include "smt/Rewrite.h"
#include "symbolic/exec/Evaluator.h"
#include "symbolic/loops/LoopSummary.h"

namespace crdt::symbolic {

/// What a method does. Where it fails or has a gap, the rest means nothing.
struct Effect {
  TermList state;
  TermList result;
  Term exception;               ///< The number of the type that is thrown, or 0.
  Term failed;                  ///< A failed assertion, undefined behaviour or a broken promise.
  std::vector<Hazard> failures; ///< On delivery: where it fails or throws.
  std::vector<Hazard> gaps;     ///< Where it reaches something that has no model.

  Term threw() const { return !equal(exception, exception->owner->number(0)); }
};

struct Summary {
  const ir::Method *method = nullptr;
  std::vector<Unknown> arguments;
  Layouts::Sequences sequences = Layouts::Sequences::Dense; ///< What `arguments` may hold.
  Effect effect;
  TermList written; ///< What an effector writes: a term for each leaf of Summaries::locations.
  std::vector<std::string> promises;
  std::vector<LoopSummary> loops;
  bool isQuiet = false; ///< A call that is no event, such as a restart. No other replica learns of it.
};

class Summaries {
  std::unique_ptr<Vocabulary> ownVocabulary; ///< Null for a derived class.

public:
  Summaries(const ir::Class &checked, smt::Terms &terms, smt::Solver &solver, Vocabulary::Settings settings);
  /// For a class that is derived from that of `vocabulary`, and has no code: define() gives its summaries.
  Summaries(const ir::Class &derived, Vocabulary &vocabulary);
  /// Likewise, for a derived class that has the state of the class as it is `written`.
  Summaries(const ir::Class &derived, const Summaries &written);

  const Summary &of(const ir::Method &method, RunMode mode);
  void define(Summary summary, RunMode mode);

  /// The effect on `state`. Clock readings and other choices are new in each use.
  Effect apply(const Summary &summary, TermSpan state, llvm::ArrayRef<TermList> arguments);
  /// Runs the code of `method` on the given terms. Unlike a summary, this sees what is known of them, such as
  /// the length of a sequence. Restart::load takes the old state, and does not read it.
  Effect run(const ir::Method &method, RunMode mode, TermSpan state, llvm::ArrayRef<TermList> arguments);
  /// Turns the terms of a summary into those of a use.
  smt::Rewriter bind(const Summary &summary, TermSpan state, llvm::ArrayRef<TermList> arguments);

  /// Whether `method` is a merge whose arguments are states, as `layout` has them.
  bool takesStates(const ir::Method &method) const;
  /// Which leaves of the state `terms`, from a summary, depend on; for a merge, in any replica.
  std::vector<unsigned> leavesIn(const Summary &summary, TermSpan terms) const;
  /// A choice on which `terms` depend, if any.
  const Choice *choiceIn(TermSpan terms) const;
  /// The index in `locations` of the location that starts at `leaf` of the state, if one does.
  std::optional<unsigned> locationAt(unsigned leaf) const;

  const ir::Class &checked;
  Vocabulary &vocabulary;
  const Layout &layout;  ///< The layout of the state.
  const Unknown generic; ///< The state on which summaries are made.
  /// What a write set holds: a Bool leaf for each scalar, variant and sequence of the object, and one over
  /// the keys of each map.
  Layout locations;

private:
  void findLocations(const Layout &part, unsigned offset);
  void noteWrite(Evaluator &evaluator, unsigned cell, const Address &address, Term when) const;
  Summary summarise(const ir::Method &method, RunMode mode);
  void evaluate(Summary &summary, RunMode mode, TermSpan before, llvm::ArrayRef<TermList> arguments);
  bool givesObject(const ir::Method &method) const;
  void importPointers(Evaluator &evaluator, const Place &object) const;
  void findAnchors(Evaluator &evaluator);
  void forgetSparse(const Layout &of, TermList &leaves, unsigned first, ir::Position position);
  TermList exportValue(Evaluator &evaluator, const Place &root, const ir::Method &method, TermSpan before);

  std::vector<std::pair<unsigned, unsigned>> locationSpans; ///< Each location's range of leaves.
  /// The Shape leaves that the constructor points into the state, with the fields on the way there.
  std::map<unsigned, std::vector<unsigned>> anchors;
  std::map<std::pair<const ir::Method *, RunMode>, Summary> summaries;
};

} // namespace crdt::symbolic
