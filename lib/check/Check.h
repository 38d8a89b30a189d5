// The way from a class to its verdicts:
//
//   ir::Class ─┬─► search (interpreter) ─► replayed History ─┐
//              └─► symbolic ─► prove (solver) ─► Proof ──────┴─► ClassResult
#pragma once

#include "prove/Prover.h"
#include "search/System.h"

#include <memory>
#include <optional>
#include <vector>

namespace crdt::check {

struct Options {
  std::vector<ir::Policy> claims; ///< In place of the class's own, unless empty.
  bool matrix = false; ///< Also decide ec, cc, rb, psi-rb, psi and sc, as far as the style takes them.
  bool suggest = false;
  Limits limits;
  prove::QuerySink querySink;
};

/// For which findings the compiled class is run. See Compiled.h.
enum class ExecuteScope : std::uint8_t { None, Unknown, All };

enum class Verdict : std::uint8_t {
  Proved,
  Refuted,
  Unknown,
  Bounded, ///< Of a model that has no proof: the search ran all the code that it met, and found no history.
};

/// A verdict that running the compiled class contradicts, which is a fault of ours.
struct Dispute {
  Verdict verdict = Verdict::Proved;
  search::History history; ///< The run's against a proof, or else the one that does not recur.
  std::string instead;     ///< If the history does not recur: what the compiled class does.
};

/// Of convergence, or of one property.
struct Finding {
  Verdict verdict = Verdict::Unknown;
  prove::Proof proof;                     ///< Unless refuted. Holds the obstacle if unknown.
  std::optional<search::History> history; ///< If refuted.
  unsigned searchedEvents =
      0; ///< If unknown or bounded: the search covered histories of up to this many events.
  std::optional<Dispute> dispute; ///< Leaves the verdict unknown.
  std::string trial; ///< Under ExecuteScope::All, as a sentence: how far a run bears the verdict out.
  std::vector<std::string> leftOut;  ///< If unknown: the methods of which the search could finish no call.
  bool searchMetUnsupported = false; ///< If unknown: the search left out some calls, for want of a model.
  search::RoundTrips roundTrips;     ///< If unknown for want of a proof that decode undoes encode.
};

struct PolicyResult {
  ir::Policy policy;
  bool claimed = false; ///< False for those that only the matrix shows.
  Finding convergence;
  std::vector<Finding> properties; ///< As Class::properties().
  /// For a refuted claim: a weakest policy that was proved to do.
  std::optional<ir::Policy> remedy;
};

/// A policy and marks under which the class was proved to converge and keep its invariants.
struct Suggestion {
  ir::Policy policy;
  ir::Coordination coordination; ///< All that is needed, whether or not the class has it already.
  bool provedMinimal = true;     ///< False if dropping some part gave `unknown` and not a history.
};

struct Statistics {
  std::chrono::nanoseconds search{}, proof{}, solver{}; ///< `proof` includes `solver`.
  std::uint64_t histories = 0;
  unsigned solverQueries = 0;
  bool solverFailed = false; ///< Another run may then reach other verdicts, so none is to be cached.
};

struct ClassResult {
  std::shared_ptr<const ir::Class> checked;
  std::vector<PolicyResult> results;   ///< Weaker policies first.
  std::vector<Suggestion> suggestions; ///< The weakest first.
  Statistics statistics;
  std::vector<prove::Warning> warnings;
  std::vector<Suggestion> remedies; ///< What --fix would write, where a refuted claim needs coordination.
};

/// Deterministic, and safe to call from several threads at once.
ClassResult checkClass(std::shared_ptr<const ir::Class> checked, const Options &options,
                       const prove::Aids &aids = {});

} // namespace crdt::check
