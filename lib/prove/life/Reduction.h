// A class with a whole life, reduced to a core class that the rules of convergence can read.
//
// The core has the written class's state, constructor and queries, and can follow each of its executions step
// by step, up to the first gap or failure. Every gap and failure of the written class is one of the core. So
// whatever is proved of the core holds of the written class, and proofs part by part, inferred facts and
// declared invariants cover the new moves with no more ado. The core has:
//
// - calls, whose messages are those that come off the wire (Wire.h, Messages.cpp);
// - quiet calls, which are no events and send nothing: a restart (Restart.cpp), housekeeping
//   (Housekeeping.cpp), and whatever an encode, a digest or the like does to its own replica;
// - a first merge that takes a whole state, and then one for each way of catching up by digest, which also
//   takes the earlier state of its own replica that the digest was made from (Merges.cpp).
//
// A delta that the first merge cannot take becomes a message, which may arrive any number of times
// (Deltas.cpp).
#pragma once

#include "prove/life/Wire.h"

#include <deque>

namespace crdt::prove {

/// Where a core departs from the written class. Whoever asks for that has to make up for it.
struct Departures {
  bool trustsCodecs = false; ///< Each decode is taken to undo its encode.
  bool omitsStableCollectors = false;
  std::optional<unsigned> postcondition; ///< A call fails if it breaks this one.

  auto operator<=>(const Departures &) const = default;
};

class Reduction {
public:
  Reduction(symbolic::Summaries &written, const Departures &departures);
  Reduction(const Reduction &) = delete;
  Reduction &operator=(const Reduction &) = delete;

  /// False if the class is its own core.
  static bool isNeeded(const ir::Class &written, const Departures &departures);

  ir::Class core;
  symbolic::Summaries summaries;
  /// Whether some message may differ, at other replicas, from the one that its operation made.
  bool altersMessages = false;
  /// The first codec whose decode is not shown to undo its encode, if any.
  const ir::Codec *openCodec() const { return wire.openCodec; }

private:
  void sendMessages();
  void addMerges();
  void sendDeltas();
  void addHousekeeping();
  void addRestart(const ir::Restart &restart);

  /// What an exchange does to the replica `generic`, which sent the digest of `earlier` to `other`.
  Effect catchUp(const ir::Exchange &exchange, TermSpan other, TermSpan earlier);
  void addAsking(const ir::Exchange &exchange);
  TermList imaginedMerge(const ir::Exchange &exchange, const symbolic::Unknown &other);
  bool mergesDeltasAsStates();
  CoreMethod effectorFor(const Summary &merge, const ir::Type *payload);
  Effect applyAtSource(const Effect &operation);
  /// Adds a quiet call, unless it changes nothing and cannot fail.
  void addQuietCall(CoreMethod call);
  void install();

  symbolic::Summaries &written;
  const ir::Class &checked = written.checked;
  symbolic::Vocabulary &vocabulary = written.vocabulary;
  smt::Terms &terms = vocabulary.terms;
  const TermList &generic = written.generic.leaves;
  const Departures departures;
  Wire wire{written, departures.trustsCodecs};
  std::vector<CoreMethod> calls, effectors, merges;
  std::vector<CoreMethod> omitted; ///< The collectors that are left to another rule.
  std::deque<ir::Type> types;
};

} // namespace crdt::prove
