// What the rules in this folder share: running several methods in a row, and tidying what comes out.
#pragma once

#include "prove/base/Replicas.h"

namespace crdt::prove {

/// A method of the core class (Reduction.h), before it has its place there.
struct CoreMethod {
  ir::Method method;
  Summary summary;
};

/// Methods that run one after another, none of which may fail.
class Episode {
public:
  explicit Episode(symbolic::Summaries &written) : written(written), terms(written.vocabulary.terms) {}

  /// Runs `method` at a replica, whose `state` it changes, and gives its result.
  TermList run(const ir::Method &method, TermList &state, llvm::ArrayRef<TermList> arguments = {});
  /// Takes over the hazards of something that happens only `when`.
  void include(const Effect &effect, Term when);
  /// Forgets the hazards that cannot be reached where `given` holds.
  void dropUnreachable(Term given);
  /// `actual`, with the leaf of `expected` wherever the two are shown to be equal if nothing goes wrong.
  /// Later rules then see at a glance which leaves a method leaves alone.
  TermList tidied(const Layout &layout, TermList actual, TermSpan expected, Term given) const;

  bool isSafe() const { return failures.empty() && gaps.empty(); }
  /// The episode as a delivery that leaves `state`.
  Effect effect(TermList state) const;
  /// Adds the hazards to a call's, for the calls that meet `when` and have kept their promises.
  void addTo(Effect &call, Term when) const;

  std::vector<Hazard> failures, gaps;

private:
  symbolic::Summaries &written;
  smt::Terms &terms;
};

/// A value that may be another one each time that the method which uses it runs.
TermList arbitraryValue(symbolic::Vocabulary &vocabulary, const Layout &layout, const ir::Method &usedBy,
                        symbolic::Layouts::Sequences sequences = symbolic::Layouts::Sequences::Dense);

/// A call that bears the name of `like`, has the given effect, sends nothing and is no event.
CoreMethod quietCall(const ir::Method &like, Effect effect);

} // namespace crdt::prove
