// What is known of events that their source numbers, as it must if others hold them back until their turn.
//
// A serial is a function of a replica's state and id that no step of that replica lowers, and that each of
// its events raises. An event's number is the serial of its source just before it. So two events differ in
// their source or in their number.
//
// Fix an event, and consider the replicas that have not received it. Only other events have shaped those, so
// "this map has no entry for that source and number" and "this count of that source's events has not passed
// that number" can be proved by induction, like any invariant.
#pragma once

#include "prove/infer/Inference.h"

namespace crdt::prove {

class Serials {
public:
  /// `invariants` may be null. They are assumed only of real replicas.
  Serials(Inference &inference, Facts *invariants);

  bool empty() const { return serials.empty(); }
  /// Holds of two calls that are different events.
  Term differ(const SourceCall &first, const SourceCall &second);
  /// Holds of a party that has not made or received the event `call`.
  Term notYetAt(const SourceCall &call, const Party &party);

private:
  struct Serial {
    Term number; ///< Of Subjects::second.
    /// Of Subjects::first, which lacks an event that Subjects::second is about to make.
    std::unique_ptr<Facts> absence;
  };

  TermList candidates();
  Term numberAt(Term serial, const Party &party);
  Term differ(Term serial, const Party &first, const Party &second);
  Facts inferOwnBacklog();
  bool rises(Term serial, Facts &ownBacklog, Facts *invariants);
  std::vector<FactGroup> guessAbsence(Term serial);
  std::vector<InductionStep> stepsWithoutEvent(Term serial);

  Replicas &replicas;
  smt::Terms &terms = replicas.terms;
  const Subjects &subjects;
  std::vector<Serial> serials;
};

/// Whether some delivery runs up to the first gap in a map (symbolic/loops/Releases.h). Other classes seldom
/// need serials.
bool holdsMessagesBack(Replicas &replicas);

} // namespace crdt::prove
