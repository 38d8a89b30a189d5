// What each source's own order gives: entries that tell how far a replica has got with one source's events.
//
// In `counts[m.source] += m.amount`, only the events of one replica change the entry at that replica's id.
// Call such an entry owned. Where messages keep their source's order, each replica has received a prefix of
// that source's events, and the owned entries depend on the length of that prefix alone, by induction:
//
// - they start alike everywhere, and no other source's event, nor a call that sends nothing, changes them;
// - a replica that agrees with the source in them before an event does so again after its message;
// - if there are merges or repeated messages: an event never lowers them, a merge takes them from the side
//   where they are higher, and a message changes nothing where they are as high as it left them.
//
// So when a message arrives, the target's entries for its source are as the source's were before the call.
// The entries for which this is shown are the largest set of candidates that passes all those tests.
#pragma once

#include "prove/infer/UsageClasses.h"

namespace crdt::prove {

class Lockstep {
public:
  Lockstep(Replicas &replicas, const UsageClasses &usages);

  /// Holds of a state that has received just those events of `source` that `source` has made by now.
  Term inStep(const Party &source, TermSpan state) const;
  /// Holds of a state that has received no later event of `source`. Needs a class with a merge.
  Term isBehind(const Party &source, TermSpan state) const;

private:
  /// A leaf whose keys, from `position` on, hold a replica's id.
  struct Entries {
    unsigned leaf = 0;
    unsigned position = 0;
  };
  enum class Relation : std::uint8_t { Equal, AtMost };

  /// For each of `owned`, that the entries of `id` in the two states are so related.
  TermList each(Relation relation, TermSpan id, TermSpan first, TermSpan second) const;
  Term all(Relation relation, TermSpan id, TermSpan first, TermSpan second) const;
  void keepIf(Term premise, TermSpan goals);
  void testCall(const SourceCall &call);
  void testMerge(const Summary &merge);

  Replicas &replicas;
  smt::Terms &terms = replicas.terms;
  std::vector<Entries> owned;
};

} // namespace crdt::prove
