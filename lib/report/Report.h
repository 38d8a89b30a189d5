// Verdicts in words. Every format, the cache, the editor and clang-tidy read this and nothing behind it.
//
//   check::ClassResult ─► describe ─► ClassReport ─► text, JSON, SARIF, HTML, fixes
#pragma once

#include "report/Diagnostic.h"

#include <map>
#include <memory>

namespace crdt::report {

/// A history that refutes a claim. Replicas count from 0; events from 1, as the user sees them.
struct Story {
  struct Replica {
    std::string id; ///< Empty if the class takes none.
    std::string initialState;
  };
  struct Event {
    std::string operation;
    std::vector<std::string> arguments;
    unsigned replica = 0;
  };
  struct Step {
    enum class Action : std::uint8_t { Call, Deliver, MergeState };
    Action action = Action::Call;
    unsigned replica = 0;
    unsigned event = 0;     ///< Made or delivered.
    unsigned from = 0;      ///< The replica that sent the message, delta or state,
    unsigned sentAfter = 0; ///< and the number of steps that had been taken when it did.
    std::string label;      ///< A few words, for a diagram.
    std::string text;
    std::string stateAfter;
    ir::Location location;
  };
  /// What a replica shows after the last step.
  struct Answer {
    unsigned replica = 0;
    std::string question, value;
  };

  std::vector<Replica> replicas;
  std::vector<Event> events;
  std::vector<Step> steps;
  std::vector<Answer> answers; ///< Two that differ, or one that is a failure or a false invariant.
  Note outcome;
  std::optional<Note> cause;
  std::vector<std::string> advice; ///< Caveats and cures.
  std::string reproducer;          ///< The path that it was written to, if it was.
};

enum class Verdict : std::uint8_t { Proved, Refuted, Unknown };

struct Finding {
  Verdict verdict = Verdict::Unknown;
  std::optional<Story> story;           ///< If refuted.
  std::string reason;                   ///< If unknown,
  ir::Location reasonLocation;          ///< with its line
  unsigned searchedEvents = 0;          ///< and how far the search went.
  std::vector<std::string> facts;       ///< If proved: the inferred invariants
  std::vector<std::string> assumptions; ///< and the assumptions that the proof used.
};

struct InvariantReport {
  std::string name;
  Finding finding;
};

struct PolicyReport {
  std::string policy;
  bool claimed = false;
  Finding convergence;
  std::vector<InvariantReport> invariants;
  std::string remedy; ///< For a refuted claim, a weakest policy that would do, if there is one.
};

struct Suggestion {
  struct Pair {
    std::string first, second;
  };
  std::string policy;
  std::vector<Pair> sync;
  std::vector<std::string> red;
  std::vector<std::string> keys; ///< method.parameter
  bool provedMinimal = true;
  Fix fix;                 ///< No edits if the source says so already, or cannot be edited.
  std::string configLines; ///< In place of edits, for a class that is marked in the config file.
};

struct ClassReport {
  std::string name;
  ir::Location location; ///< Of its name.
  std::string style;     ///< "operation", "state" or "delta".
  std::vector<PolicyReport> results;
  std::optional<std::vector<Suggestion>> suggestions; ///< If asked for. The weakest first.
  std::vector<Diagnostic> diagnostics;                ///< Without those that NOLINT silences.
};

/// The text of files, as it was parsed, by the path that locations hold.
using Sources = std::map<std::string, std::shared_ptr<const std::string>>;

/// Of one file, or of a whole run.
struct Report {
  std::vector<Diagnostic> problems; ///< With the input: compile errors, misused marks, the config.
  std::vector<ClassReport> classes;
  Sources sources;
};

/// A row per policy that was decided, in aligned plain text.
std::string policyTable(const ClassReport &report);

} // namespace crdt::report
