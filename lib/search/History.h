// A concrete execution that refutes a claim. Replicas count from 0; users see them as A, B, C.
#pragma once

#include "ir/Class.h"
#include "ir/Value.h"
#include "search/Task.h"

#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace crdt::search {

/// A call of an operation or update.
struct Event {
  unsigned call = 0; ///< Indexes Class::calls.
  unsigned replica = 0;
  std::vector<ir::Value> arguments;
  bool sent = false; ///< The call gave a message or a delta.
  bool threw = false;
  /// An operation that had not applied its own message, so its source did so next, within this step.
  bool appliedAfter = false;
};

/// A value that a clock or a random source gave to the code.
struct Reading {
  std::string source;
  const ir::Type *type = nullptr;
  ir::Value value;
};

struct Step {
  enum class Action : std::uint8_t {
    Call,        ///< `replica` makes event `index`.
    Deliver,     ///< `replica` applies the message, or merges the delta, of event `index`; perhaps again.
    MergeState,  ///< `replica` merges the state that `from` had after the first `index` steps.
    EncodeState, ///< `replica` encodes its state. The `index` of each merge of it counts this step.
    Restart,
    Digest,      ///< `replica` takes its digest.
    Answer,      ///< `replica` answers the digest that `from` took in step `index`.
    MergeAnswer, ///< `replica` merges the answer that `from` gave in step `index`.
    Collect,     ///< `replica` runs `collector`: on the message of event `index`, if it takes one.
  };
  Action action = Action::Call;
  unsigned replica = 0;
  unsigned index = 0;
  unsigned from = 0;
  Channel channel;        ///< Of what the step sends or merges.
  unsigned effector = 0;  ///< Operation-based, where a message is applied: indexes Class::effectors.
  unsigned collector = 0; ///< Indexes Class::collectors.
  Values arguments;       ///< Of the collector or of Restart::load, as in a Task.
  std::string product;    ///< The digest, the answer or what was saved, printed.
  std::string wire;       ///< What an encode gave, printed.
  std::vector<Reading> readings;
  std::string stateAfter; ///< The object, printed.
};

struct Replica {
  ir::Value id;                     ///< Unit if the class takes none.
  std::vector<ir::Value> arguments; ///< Of its constructor.
  std::vector<Reading> readings;    ///< In its constructor.
  std::string initialState;
};

/// After the last step, two replicas that have received the same events differ.
struct Disagreement {
  struct Side {
    unsigned replica = 0;
    std::string answer; ///< Printed.
    std::vector<Reading> readings;
  };
  std::optional<unsigned> query; ///< Indexes Class::queries. None where fields are compared.
  std::vector<ir::Value> arguments;
  std::string field; ///< With no query, the path of the one that differs.
  Side first, second;
};

/// A method fails in the last step.
struct Failure {
  enum class Kind : std::uint8_t { Throw, Assertion, Undefined, Crash, Hang };
  Kind kind = Kind::Throw;
  std::string what; ///< The exception's type, or the Fail's text.
  ir::Location location;
  std::optional<Task> task; ///< The one that fails, unless that is a call, an effector or a merge.
};

/// How a replica's answers differ from all that the model allows.
struct Departure {
  struct Asked {
    unsigned query = 0; ///< Indexes Model::queries.
    Values arguments;
    std::string answer; ///< The replica's, printed.
  };
  struct Allowed {
    std::vector<unsigned> order;      ///< Of the events that the replica has received.
    std::vector<std::string> answers; ///< The model's, one for each of `asked`.
  };
  std::vector<Asked> asked;
  /// One for each state in which the model may end. None if the model fails in every order.
  std::vector<Allowed> allowed;
  std::vector<unsigned> failingOrder; ///< If none is allowed: one order in which the model fails.
  /// The pairs of events that CRDT_WINS orders, the winner first.
  std::vector<std::pair<unsigned, unsigned>> wins;
};

/// After the last step, a replica lacks a property. For a postcondition, that step is the call.
struct Violation {
  ir::Property property;
  unsigned replica = 0;
  Departure departure; ///< For the model.
};

/// A field whose value is not what it was, or should be.
struct Loss {
  std::string field;         ///< Empty for a value that has no fields.
  std::string was, comesOut; ///< Printed.
};

/// Why a history goes wrong, as found by experiments on its own states.
struct Cause {
  enum class Kind : std::uint8_t {
    InitialStatesDiffer,
    EventsClash,      ///< `events` holds two that do not commute.
    OvertakesCause,   ///< `events` holds two that clash, which causal delivery would order.
    SourceDiffers,    ///< An operation changes its source otherwise than its message does.
    DependsOnReplica, ///< One order of events gives two results.
    Redelivery,
    NotCommutative,
    NotAssociative,
    NotIdempotent,
    MovesDown,   ///< merge(new, old) is not new.
    DeltaOmits,  ///< merge(old, delta) is not new.
    WireLoses,   ///< What arrives by `channel` is not what was sent.
    DiskLoses,   ///< A restart changes the state.
    AnswerOmits, ///< The answer to a digest does less than the answer to that of a new replica.
    CollectsWhatIsNeeded,
    StateOverlaps, ///< Merging a state differs from applying the messages that it has received.
  };
  Kind kind = Kind::EventsClash;
  std::vector<unsigned> events;
  ir::Location location; ///< The line to blame.
  bool tie = false;      ///< An ordering comparison at `location` met equal stamps.
  bool removal = false;  ///< The event to blame erases from a container.
  bool sum = false;      ///< Each repeat of the merge adds the same amount to a number.
  Channel channel;
  std::vector<Loss> losses;
};

struct History {
  using Outcome = std::variant<Disagreement, Failure, Violation>;

  std::vector<Replica> replicas;
  std::vector<Event> events;
  std::vector<Step> steps;
  Outcome outcome;
  std::optional<Cause> cause;
  bool dependsOnWalkOrder = false; ///< On the order in which an unordered container is walked.
  bool dependsOnStatics = false;   ///< On each replica having its own statics.
  bool executed = false;           ///< Found and replayed by running the compiled class.
};

} // namespace crdt::search
