#include "report/Diagnosis.h"

#include "report/Losses.h"
#include "report/Wording.h"

#include <algorithm>
#include <fmt/format.h>

namespace crdt::report {

using CauseKind = search::Cause::Kind;

std::string explainCause(const ir::Class &checked, const search::History &history, const search::Cause &cause,
                         const std::vector<std::string> &events) {
  const std::string first = events.empty() ? "a call" : events[0];
  const std::string second = events.size() < 2 ? "another call" : events[1];
  const std::string merge =
      checked.hasMerge() ? inQuotes(checked.merges[checked.stateRoute ? checked.stateRoute->merge : 0].name)
                         : "the merge";
  const std::string onTie = cause.tie ? " when the stamps tie" : "";
  switch (cause.kind) {
  case CauseKind::InitialStatesDiffer: return "the replicas start from different states";
  case CauseKind::EventsClash:
    return fmt::format("{} and {} clash{}: {}", first, second, onTie,
                       std::holds_alternative<search::Disagreement>(history.outcome)
                           ? "the result depends on which is applied first"
                           : "each is fine where it is made, but they do not go together");
  case CauseKind::OvertakesCause:
    return fmt::format("{} and {} clash: the second is made after the first, but can overtake it on the way",
                       first, second);
  case CauseKind::SourceDiffers:
    return first + " changes its own replica in one way, and its message changes the others in another";
  case CauseKind::DependsOnReplica:
    return "the replicas receive the same in the same order, but the result depends on where the code runs";
  case CauseKind::Redelivery: return first + " is not idempotent: its message takes effect again if repeated";
  case CauseKind::NotCommutative:
    return fmt::format("{} is not commutative{}: merging a into b differs from merging b into a", merge,
                       onTie);
  case CauseKind::NotAssociative:
    return fmt::format("{} is not associative{}: a state has one effect if merged directly, and another if "
                       "it comes by way of a third replica",
                       merge, onTie);
  case CauseKind::NotIdempotent:
    return merge + " is not idempotent: merging what a replica already has changes it again";
  case CauseKind::MovesDown:
    return fmt::format("{} moves the state down{}: merging an older state undoes it", first, onTie);
  case CauseKind::WireLoses:
  case CauseKind::DiskLoses:
  case CauseKind::AnswerOmits:
  case CauseKind::CollectsWhatIsNeeded:
  case CauseKind::StateOverlaps: return explainLosses(checked, cause);
  case CauseKind::DeltaOmits: break;
  }
  return fmt::format("the delta of {} does not bring about the change that the call made", first);
}

std::string cureOfCause(const ir::Class &checked, const search::History &history,
                        const search::Cause &cause) {
  const auto isOfFirstCaller = [&](const search::Event &event) {
    return event.replica == history.events.front().replica;
  };
  if (cause.tie && std::ranges::all_of(history.events, isOfFirstCaller))
    return "one replica gave two calls the same stamp: make each stamp greater than any it has seen, and "
           "break ties between replicas by replica id";
  if (cause.tie) return "break the tie by replica id: compare (stamp, replica id) pairs";
  if (!std::holds_alternative<search::Disagreement>(history.outcome) && cause.kind == CauseKind::EventsClash)
    return "";
  switch (cause.kind) {
  case CauseKind::InitialStatesDiffer:
    return "start every replica from one state, and keep what is its own in fields that no query reads";
  case CauseKind::EventsClash:
    return cause.removal ? "tag each add and remove only the tags that the caller has seen, or leave a "
                           "tombstone that decides the race"
                         : "";
  case CauseKind::OvertakesCause:
    return cause.removal ? "a remove needs causal delivery, or a tombstone that stops what arrives after it"
                         : "";
  case CauseKind::SourceDiffers: return "let the operation only build the message, and the effector apply it";
  case CauseKind::DependsOnReplica:
    return "what replicas must agree on cannot depend on a replica's id, clock or local fields: work it out "
           "at the source and send it along";
  case CauseKind::Redelivery: return "give each message a unique id, and skip ids that were applied before";
  case CauseKind::NotCommutative:
  case CauseKind::NotAssociative:
    return "combine the two states by a rule that treats them alike, such as a maximum or a union";
  case CauseKind::NotIdempotent:
    return cause.sum
               ? "take a maximum or a union, never a sum: to count, keep one entry per replica and merge "
                 "each by its maximum"
               : "";
  case CauseKind::MovesDown:
    return cause.removal ? "record a removal as something added, such as a tombstone or a newer version"
                         : "let updates only grow what the merge keeps: count decrements apart from "
                           "increments, or stamp each change with a newer version";
  case CauseKind::WireLoses:
  case CauseKind::DiskLoses:
  case CauseKind::AnswerOmits:
  case CauseKind::CollectsWhatIsNeeded:
  case CauseKind::StateOverlaps: return cureOfLosses(checked, cause);
  case CauseKind::DeltaOmits: break;
  }
  return cause.removal ? "put the removal in the delta too, as a tombstone or a newer version"
                       : "return a delta that, merged into the old state, gives the new one";
}

} // namespace crdt::report
