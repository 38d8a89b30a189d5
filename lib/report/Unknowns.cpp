#include "report/Unknowns.h"

#include "report/Wording.h"

#include <algorithm>
#include <fmt/format.h>

namespace crdt::report {
namespace {

using ObstacleKind = prove::Obstacle::Kind;

std::string openQuestion(const prove::Obstacle &obstacle) {
  const std::vector<std::string> methods = inQuotes(obstacle.methods);
  const std::string first = methods.empty() ? "the code" : methods.front();
  switch (obstacle.kind) {
  case ObstacleKind::Unsupported:
  case ObstacleKind::Limit: break;
  case ObstacleKind::InitialStatesAgree: return "all replicas start from the same state";
  case ObstacleKind::NeverFails: return first + " never fails";
  case ObstacleKind::SameEverywhere: return first + " gives the same result at every replica";
  case ObstacleKind::SourceMatchesEffector:
    return first + " changes its own replica just as its message does";
  case ObstacleKind::Redelivery: return "a repeated message of " + first + " changes nothing";
  case ObstacleKind::Commute:
    if (methods.size() < 2 || methods[0] == methods[1])
      return "two calls of " + first + " give the same result in either order";
    return listed(methods) + " give the same result in either order";
  case ObstacleKind::MergeCommutative: return first + " is commutative";
  case ObstacleKind::MergeAssociative: return first + " is associative";
  case ObstacleKind::MergeIdempotent: return first + " is idempotent";
  case ObstacleKind::UpdateMovesUp: return "merging an older state never undoes " + first;
  case ObstacleKind::DeltaMatchesUpdate: return "the delta of " + first + " brings about the same change";
  case ObstacleKind::DecodeUndoesEncode: return methods.back() + " undoes " + first;
  case ObstacleKind::ChangesNothing: return first + " never changes what the replica answers, now or later";
  case ObstacleKind::AnswerIsComplete: return first + " returns all that a peer lacks";
  case ObstacleKind::MergeMatchesMessages:
    return first + " brings in a call of " + methods.back() +
           " just as that call's own message or delta does";
  case ObstacleKind::CollectionIsUnseen:
    return first + " makes no difference to " +
           (methods.size() < 2 || methods[1] == first ? "any answer" : methods[1]);
  case ObstacleKind::PostconditionHolds: return first + " meets its postcondition";
  case ObstacleKind::FollowsModel: return "replicas answer as " + first + " does";
  case ObstacleKind::InvariantKept:
    return methods.size() < 2 ? first + " holds from the start"
                              : first + " still holds after " + listed({methods.begin() + 1, methods.end()});
  }
  return "";
}

std::string reasonOf(const prove::Obstacle &obstacle) {
  if (isMissingBody(obstacle)) return "it reaches " + obstacle.detail;
  if (obstacle.kind == ObstacleKind::Unsupported) return "crdt-check does not model " + obstacle.detail;
  if (obstacle.kind == ObstacleKind::Limit) return "the check reached a limit: " + obstacle.detail;
  return "no proof was found that " + openQuestion(obstacle) +
         (obstacle.detail.empty() ? "" : " (" + obstacle.detail + ")");
}

std::string codecReasonOf(const prove::Obstacle &obstacle, const search::RoundTrips &trips, bool ofProperty) {
  const std::string methods = listed(inQuotes(obstacle.methods));
  const std::string evidence =
      trips.tried == 0 ? "no value could be passed through " + methods
      : trips.unchanged == trips.tried
          ? fmt::format("that held for {}, passed through {}", counted(trips.tried, "value"), methods)
          : fmt::format("that held for only {} of {}, passed through {}", trips.unchanged,
                        counted(trips.tried, "value"), methods);
  return fmt::format("it {} if decode undoes encode; {}", ofProperty ? "holds" : "converges", evidence);
}

std::string extentOf(const native::ExecuteResult &execution) {
  // How many histories fit in the time limit depends on the machine.
  std::string text = execution.outOfTime ? "running the compiled class until the time limit found none either"
                                         : fmt::format("running the compiled class on {} found none either",
                                                       counted(execution.histories, "history", "histories"));
  if (!execution.leftOut.empty())
    text +=
        fmt::format("; that left out {}, for want of values to pass", listed(inQuotes(execution.leftOut)));
  return text;
}

/// What the search left out comes first, since it may be all that matters.
std::string extentOfSearch(const ir::Class &checked, const check::Finding &finding) {
  const auto isLeftOut = [&](const ir::Method &call) {
    return std::ranges::count(finding.leftOut, call.name) > 0;
  };
  const std::string leftOut = listed(inQuotes(finding.leftOut), "or");
  if (!checked.calls.empty() && std::ranges::all_of(checked.calls, isLeftOut))
    return "the search for a counterexample could try no call, since it could not run " + leftOut;
  if (finding.searchedEvents == 0) return "the search for a counterexample could not cover even one call";
  const std::string extent =
      "found no counterexample in histories of up to " + counted(finding.searchedEvents, "call");
  if (!finding.leftOut.empty())
    return fmt::format("the search could not run {}; with the rest, it {}", leftOut, extent);
  if (finding.searchMetUnsupported)
    return "the search left out each call that reaches such code; with the rest, it " + extent;
  return "the search " + extent;
}

/// The calls whose arguments a promise could narrow: those that the obstacle names, or else any.
std::vector<std::string> callsOpenToPromises(const ir::Class &checked, const prove::Obstacle &obstacle) {
  const auto isNamed = [&](const ir::Method &call) {
    return std::ranges::count(obstacle.methods, call.name) > 0;
  };
  const bool namesSome = std::ranges::any_of(checked.calls, isNamed);
  std::vector<std::string> names;
  for (const ir::Method &call : checked.calls)
    if ((isNamed(call) || !namesSome) && std::ranges::count(names, call.name) == 0 &&
        std::ranges::count(call.parameters, ir::Role::Plain, &ir::Parameter::role) > 0)
      names.push_back(call.name);
  return names;
}

std::vector<std::string> thingsToTry(const ir::Class &checked, const check::Finding &finding,
                                     bool wasExecuted) {
  const prove::Obstacle obstacle = finding.proof.obstacle.value_or(prove::Obstacle{ObstacleKind::Commute});
  if (isMissingBody(obstacle))
    return {"pass a compilation database that has the body's file with -p",
            "name that file under 'sources' in .crdt-check.yaml",
            "promise what the function does under 'functions'"};
  std::vector<std::string> things;
  if (obstacle.kind == ObstacleKind::Unsupported) {
    things.emplace_back("write this with the constructs in the manual's supported-cpp.md");
  } else if (obstacle.kind == ObstacleKind::Limit) {
    if (obstacle.detail.find("time") != std::string::npos) things.emplace_back("raise --time-limit");
    things.emplace_back("simplify this code");
  } else if (obstacle.kind == ObstacleKind::DecodeUndoesEncode) {
    things.emplace_back(
        "send structs, containers, or bytes in fields of fixed width, for which there are proofs");
  } else {
    constexpr std::size_t mostNamed = 3;
    if (const std::vector<std::string> calls = callsOpenToPromises(checked, obstacle); !calls.empty())
      things.push_back(fmt::format("state what callers{} guarantee (CRDT_REQUIRE, CRDT_FRESH, CRDT_CLOCK)",
                                   calls.size() <= mostNamed ? " of " + listed(inQuotes(calls)) : ""));
    things.push_back(fmt::format("search further with --search-depth={}",
                                 std::max(finding.searchedEvents, Limits{}.searchDepth) + 1));
  }
  // Where the search could run all the code, running it compiled adds little.
  if (!wasExecuted &&
      (finding.searchMetUnsupported || finding.searchedEvents == 0 || obstacle.kind == ObstacleKind::Limit))
    things.emplace_back("test the compiled class with --execute");
  return things;
}

} // namespace

bool isMissingBody(const prove::Obstacle &obstacle) {
  return obstacle.kind == ObstacleKind::Unsupported &&
         obstacle.detail.find(", whose body") != std::string::npos;
}

std::string reasonOfUnknown(const check::Finding &finding, bool ofProperty) {
  const std::optional<prove::Obstacle> &obstacle = finding.proof.obstacle;
  if (finding.dispute) return "crdt-check's analysis and a run of the compiled class disagree";
  if (!obstacle) return "no proof was found";
  return obstacle->kind == ObstacleKind::DecodeUndoesEncode
             ? codecReasonOf(*obstacle, finding.roundTrips, ofProperty)
             : reasonOf(*obstacle);
}

std::vector<Note> notesOnUnknown(const ir::Class &checked, const check::Finding &finding,
                                 const native::ExecuteResult *execution) {
  std::vector<Note> notes{{checked.location, extentOfSearch(checked, finding)}};
  if (execution && execution->histories) notes.push_back({checked.location, extentOf(*execution)});
  if (const std::optional<prove::Obstacle> &obstacle = finding.proof.obstacle;
      obstacle && !obstacle->instance.empty())
    notes.push_back({orElse(obstacle->location, checked.location),
                     "the proof could not rule out this case, though perhaps no history reaches it: " +
                         obstacle->instance});
  notes.push_back(
      {checked.location, "try to " + listed(thingsToTry(checked, finding, execution != nullptr), "or")});
  return notes;
}

} // namespace crdt::report
