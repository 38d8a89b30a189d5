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
    bool operator==(const Replica &) const = default;
  };
  struct Event {
    std::string operation;
    std::vector<std::string> arguments;
    unsigned replica = 0;
    bool operator==(const Event &) const = default;
  };
  struct Step {
    enum class Action : std::uint8_t { Call, Deliver, MergeState };
    Action action = Action::Call;
    unsigned replica = 0;
    unsigned number = 0;    ///< The step's number in the notes, which skip deliveries of messages.
    unsigned event = 0;     ///< The event that the step makes or delivers.
    unsigned from = 0;      ///< The replica that sent the message, delta or state.
    unsigned sentAfter = 0; ///< The number of steps that had been taken when `from` sent it.
    std::string label;      ///< A few words, for a diagram.
    std::string text;
    std::string stateAfter;
    ir::Location location;
    bool operator==(const Step &) const = default;
  };
  /// What a replica shows after the last step.
  struct Answer {
    unsigned replica = 0;
    std::string question, value;
    bool operator==(const Answer &) const = default;
  };

  std::vector<Replica> replicas;
  std::vector<Event> events;
  std::vector<Step> steps;
  std::optional<Note> start;   ///< How the replicas were constructed, if that matters.
  std::vector<Answer> answers; ///< Two that differ, or one that is a failure or a false invariant.
  Note outcome;
  std::optional<Note> cause;
  std::vector<std::string> advice; ///< Cures, then caveats.

  /// The line to blame: that of the cause if answers differ, else that of the failure or the invariant.
  const ir::Location &blamed() const {
    return cause && answers.size() == 2 ? cause->location : outcome.location;
  }
  bool operator==(const Story &) const = default;
};

enum class Verdict : std::uint8_t { Proved, Refuted, Unknown };

struct Finding {
  Verdict verdict = Verdict::Unknown;
  std::optional<Story> story;           ///< If refuted.
  std::string reason;                   ///< If unknown: why.
  ir::Location reasonLocation;          ///< If unknown: the line that the reason names.
  unsigned searchedEvents = 0;          ///< If unknown: how far the search went.
  std::vector<std::string> facts;       ///< If proved: the inferred invariants.
  std::vector<std::string> assumptions; ///< If proved: the assumptions that the proof used.

  bool operator==(const Finding &) const = default;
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
  std::string text;        ///< All the above, as a sentence.
  Fix fix;                 ///< No edits if the source says so already, or cannot be edited.
  std::string configLines; ///< In place of edits, for a class that is marked in the config file.
};

struct ClassReport {
  std::string name;
  ir::Location location;  ///< Of its name.
  std::string style;      ///< "operation", "state" or "delta".
  bool generic = false;   ///< A template that was checked for any arguments.
  bool lacksBody = false; ///< A verdict is unknown because this file only declares some function.
  std::vector<PolicyReport> results;
  std::optional<std::vector<Suggestion>> suggestions; ///< If asked for. The weakest first.
  std::vector<std::string> reproducers;
  std::string compiledIn; ///< The file that was compiled, if other files give the class other verdicts.
  std::vector<Diagnostic> diagnostics; ///< Without those that NOLINT silences.
  /// Verdicts that running the compiled class contradicts. The driver makes these problems of the run.
  std::vector<Diagnostic> disputes;
};

/// The text of files, as it was parsed, by the path that locations hold.
using Sources = std::map<std::string, std::shared_ptr<const std::string>>;

/// The report on one file, or on a whole run.
struct Report {
  std::vector<Diagnostic> problems; ///< Faults in the input: compile errors, misused marks, the config.
  std::vector<ClassReport> classes;
  Sources sources;
};

/// A row per policy that was decided, in aligned plain text.
std::string policyTable(const ClassReport &report);

} // namespace crdt::report
