// Methods as functions on terms. Each is run once, on unknown inputs; a use substitutes the real ones.
#pragma once

#include "smt/Rewrite.h"
#include "symbolic/exec/Machine.h"

namespace crdt::symbolic {

/// When something happens at a Site.
struct Incident {
  Term when;
  Site site;
};

/// What a method does. Where it fails or has a gap, the rest means nothing.
struct Effect {
  TermList state;
  TermList result;
  Term exception;                 ///< The number of its type, or 0.
  Term failed;                    ///< A failed assertion, undefined behaviour or a broken promise.
  std::vector<Incident> failures; ///< On delivery: where it fails or throws.
  std::vector<Incident> gaps;     ///< Where it reaches something that has no model.

  Term threw() const { return !equal(exception, exception->owner->number(0)); }
};

struct Summary {
  const ir::Method *method = nullptr;
  std::vector<Unknown> arguments;
  Layouts::Sequences sequences = Layouts::Sequences::Dense; ///< In `arguments`.
  Effect effect;
  TermList written; ///< Effectors: as the leaves of Summaries::locations.
  std::vector<std::string> promises;
};

class Summaries {
public:
  explicit Summaries(Context &context);

  const Summary &of(const ir::Method &method, Role role);

  /// The effect on `state`. Clock readings and other choices are new in each use.
  Effect apply(const Summary &summary, TermSpan state, llvm::ArrayRef<TermList> arguments);
  /// Turns the terms of a summary into those of a use.
  smt::Rewriter bind(const Summary &summary, TermSpan state, llvm::ArrayRef<TermList> arguments);

  /// Which leaves of the state `terms`, from a summary, depend on; for a merge, in either replica.
  std::vector<unsigned> leavesIn(const Summary &summary, TermSpan terms) const;
  /// A choice on which `terms` depend, if any.
  const Choice *choiceIn(TermSpan terms) const;

  Context &context;
  const Layout &layout;  ///< Of the state.
  const Unknown generic; ///< The state on which summaries are made.
  /// What a write set holds: a Bool leaf for each scalar, variant and sequence of the state, and one over
  /// the keys of each map.
  Layout locations;

private:
  void findLocations(const Layout &part, unsigned offset);
  void noteWrite(Machine &machine, unsigned cell, const Address &address, Term when) const;
  Summary summarise(const ir::Method &method, Role role);
  void importPointers(Machine &machine, const Place &object) const;
  void findAnchors(Machine &machine);
  void forgetSparse(const Layout &of, TermList &leaves, unsigned first, ir::Position position);
  TermList exportValue(Machine &machine, const Place &root, const ir::Method &method, TermSpan before);

  std::vector<std::pair<unsigned, unsigned>> locationSpans; ///< Of leaves, from and to.
  /// The Shape leaves that the constructor points into the state, with the fields on the way there.
  std::map<unsigned, std::vector<unsigned>> anchors;
  std::map<std::pair<const ir::Method *, Role>, Summary> summaries;
};

} // namespace crdt::symbolic
