// Where a fresh value cannot be, and what a clock value is above.
//
// Fix a value, and consider the states that only events which do not follow its event have shaped. No
// argument of those is the value, so "this place never holds it" can be proved by induction like any
// invariant. That fails by itself for a place that may hold a literal, a computed value or a replica id.
//
// Likewise for a clock value. The events that its event follows have clock values below it, and so have the
// earlier calls at its own replica. But nothing follows an operation that sends no message, so such a call at
// another replica may leave any clock value there, which a later message may carry.
#pragma once

#include "prove/infer/StateTables.h"

namespace crdt::prove {

class Freshness {
public:
  Freshness(Replicas &replicas, const UsageClasses &usages, const Subjects &subjects);

  /// Where the fresh values of `call` cannot be, in a party that has received neither `call` nor any event
  /// that follows it.
  Term unseenBy(const SourceCall &call, const Party &party);
  /// Likewise in a replica that has not made or received `call`, whatever else it has. Such a place takes
  /// values of that type only from the fresh and clock arguments of the calls that reach it, and those all
  /// differ.
  Term notYetAt(const SourceCall &call, const Party &party);
  /// As unseenBy() for the call's own source, and that its clock values are above those that the source
  /// holds.
  Term atSource(const SourceCall &call);

private:
  /// What is known of the values of one type.
  struct Token {
    TermList probe;
    std::unique_ptr<Facts> facts;
  };

  Term about(const SourceCall &call, const Party &party, ir::Role role);
  Token guessed(const ir::Type *type, bool isClock);
  Token inferUndelivered(const ir::Type *type);
  Token infer(const ir::Type *type, bool isClock);
  /// Which calls are known to respect the probe.
  enum class Respecting : std::uint8_t { AllCalls, CallsThatSend };
  std::vector<InductionStep> stepsAnywhere(const ir::Type *type, TermSpan probe, bool isClock,
                                           Respecting calls);
  std::vector<InductionStep> stepsAtOwnReplica(const ir::Type *type, TermSpan probe, Facts &anywhere);
  std::vector<FactGroup> guess(const ir::Type *type, TermSpan probe, bool isClock);
  Term respects(const SourceCall &call, const ir::Type *type, TermSpan probe, bool isClock);

  Replicas &replicas;
  const UsageClasses &usages;
  const Subjects &subjects;
  std::map<std::pair<const ir::Type *, bool>, Token> tokens;
  std::map<const ir::Type *, Token> undelivered;
};

} // namespace crdt::prove
