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
    enum class Action : std::uint8_t { Call, Deliver, Merge, Encode, Restart, Digest, Answer, Collect };
    Action action = Action::Call;
    unsigned replica = 0;
    unsigned number = 0;    ///< The step's number in the notes, which may skip deliveries of messages.
    unsigned event = 0;     ///< The event that the step makes, delivers or collects, if any.
    unsigned from = 0;      ///< The replica that sent the message, delta, state, digest or answer.
    unsigned sentAfter = 0; ///< The number of steps that had been taken when `from` sent it.
    std::string label;      ///< A few words, for a diagram.
    std::string text;
    std::string stateAfter;
    ir::Location location;
    std::string wire; ///< What the step encoded, as it travels.

    bool takesFromSender() const {
      return action == Action::Deliver || action == Action::Merge || action == Action::Answer;
    }
    bool operator==(const Step &) const = default;
  };
  /// What a replica shows after the last step.
  struct Answer {
    unsigned replica = 0;
    std::string question, value;
    bool operator==(const Answer &) const = default;
  };
  /// What the model shows after the events in one order.
  struct Allowed {
    std::vector<unsigned> order;
    std::vector<std::string> values; ///< One for each of `answers`.
    bool operator==(const Allowed &) const = default;
  };
  /// A field that the cause of the story has lost or changed.
  struct Loss {
    std::string field, expected, actual;
    bool operator==(const Loss &) const = default;
  };

  std::vector<Replica> replicas;
  std::vector<Event> events;
  std::vector<Step> steps;
  std::optional<Note> start;   ///< How the replicas were constructed, if that matters.
  std::vector<Answer> answers; ///< Of two replicas that differ, or of one that fails or lacks a property.
  Note outcome;
  std::optional<Note> cause;
  std::vector<std::string> advice; ///< Cures, then caveats.
  std::vector<Allowed> allowed;
  std::vector<Loss> losses;

  bool showsDisagreement() const { return answers.size() == 2 && answers[0].replica != answers[1].replica; }
  /// The line to blame: that of the cause if answers differ, else that of the failure or the property.
  const ir::Location &blamed() const {
    return cause && showsDisagreement() ? cause->location : outcome.location;
  }
  bool operator==(const Story &) const = default;
};

enum class Verdict : std::uint8_t { Proved, Refuted, Unknown, Bounded };

struct Finding {
  Verdict verdict = Verdict::Unknown;
  std::optional<Story> story;           ///< If refuted.
  std::string reason;                   ///< If unknown: why.
  ir::Location reasonLocation;          ///< If unknown: the line that the reason names.
  unsigned searchedEvents = 0;          ///< If unknown or bounded: how far the search went.
  std::vector<std::string> facts;       ///< If proved: the inferred invariants.
  std::vector<std::string> assumptions; ///< Those that a proof used, and those of the config file.

  bool operator==(const Finding &) const = default;
};

struct PropertyReport {
  enum class Kind : std::uint8_t { Invariant, Postcondition, Model };

  Kind kind = Kind::Invariant;
  std::string name;      ///< Of the invariant, of the method that a postcondition binds, or of the model.
  std::string condition; ///< Of a postcondition.
  Finding finding;

  /// For the head of a row.
  std::string label() const;
  /// Stays the same when lines move.
  std::string key() const { return kind == Kind::Invariant ? name : label(); }
};

struct PolicyReport {
  std::string policy;
  bool claimed = false;
  Finding convergence;
  std::vector<PropertyReport> properties;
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
  std::vector<std::string> assumptions; ///< What the config file promises of the code that the class uses.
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
