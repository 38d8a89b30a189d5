// Runs the methods of a class on concrete values.
#pragma once

#include "ir/Class.h"
#include "ir/Footprint.h"
#include "ir/PureCalls.h"
#include "ir/Value.h"

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace crdt::interpret {

/// A deep copy of a value and of all that it points to, as bytes. Equal bytes mean equal values.
using Snapshot = std::string;

/// Settles all that a run leaves open, so that any Choice gives a possible run. Bit 0 reverses walks over
/// unordered containers, and each further pair of bits picks a reading of a clock or random source.
using Choice = std::uint8_t;
inline constexpr Choice everyChoice = 0b1111111;
/// Enough for both orders, and for readings that tie, rise and fall.
inline constexpr Choice usualChoices = 0b0101011;

/// Calls `run` with each choice within `allowed` that can matter. It returns the bits that it consulted.
template <class Body> void forEachChoice(Choice allowed, Body run) {
  unsigned open = 0;
  for (unsigned choice = 0; choice <= open; ++choice)
    if ((choice & ~open) == 0) open |= run(static_cast<Choice>(choice)) & allowed;
}

enum class Ending : std::uint8_t {
  Returned,
  Threw,
  Asserted,
  Undefined,
  BrokenPromise,
  Overflow, ///< Of a kind that is assumed not to happen.
  Unsupported,
  Limit,
};

/// What a run did on the way, from which to explain it.
struct Trace {
  struct Change {
    ir::Position position;
    bool removal = false;
  };
  struct Tie {
    ir::Position position;
    ir::Value value;
  };
  struct Operand {
    const ir::Node *node = nullptr;
    ir::Integer value = 0;
  };
  std::vector<Change> changes;   ///< To the replica's state.
  std::vector<Tie> ties;         ///< Ordering comparisons of equal scalars.
  std::vector<Operand> compared; ///< Both sides of each comparison of integers.
};

struct PassedValue {
  std::string_view snapshot;
  bool unwrap = false; ///< Pass the object within this state, or what this message holds.
};

struct Invocation {
  const ir::Method *method = nullptr;
  std::string_view state; ///< Empty for zeroed memory.
  std::span<const PassedValue> arguments;
  bool onDelivery = false; ///< Skips CRDT_REQUIRE.
  bool discardsState = false;
  Choice choice = 0;
  Trace *trace = nullptr;
};

struct Run {
  struct Reading {
    const ir::Node *source = nullptr;
    ir::Value value;
  };
  Ending ending = Ending::Returned;
  Choice consulted = 0;
  const ir::Node *stoppedAt = nullptr; ///< Unless it returned.
  std::string_view reason;             ///< The exception's type, or what went wrong.
  Snapshot state;                      ///< If it returned or threw.
  Snapshot result;                     ///< If it returned.
  unsigned selector = 0;               ///< The result, if it is a Bool, or its alternative, if a Variant.
  std::uint64_t path = 0;              ///< A hash of the branches taken and of the elements found.
  std::vector<Reading> readings;

  bool failed() const {
    return ending == Ending::Threw || ending == Ending::Asserted || ending == Ending::Undefined;
  }
  bool surelyFalse() const { return ending == Ending::Returned && selector == 0 && consulted == 0; }
  bool walkedUnordered() const { return (consulted & 1U) != 0; }
};

struct RunLimits {
  unsigned nesting = 2000;
  unsigned callDepth = 100;
  std::uint64_t loopSteps = 100'000;
};

class Executor;

/// One thread at a time.
class Interpreter {
public:
  /// `checked` must outlive this.
  Interpreter(const ir::Class &checked, const RunLimits &limits);
  ~Interpreter();

  Run run(const Invocation &invocation);
  /// Says how later runs make up the results of the config's pure functions.
  void setPureMeaning(const ir::PureMeaning &meaning);
  /// Whether two results of `query` count as one answer. Nothing if the user's `==` does not say.
  std::optional<bool> sameAnswer(const ir::Method &query, std::string_view state, std::string_view first,
                                 std::string_view second);
  /// Runs a `bool(const T *, const T *)`. Nothing if it does not return, or reads a clock. With no `state`,
  /// it cannot use a static.
  std::optional<bool> relates(const ir::Function &relation, std::string_view state, std::string_view first,
                              std::string_view second);
  /// Runs a `void(T *)` on zeroed memory, which becomes the result. It cannot use a static.
  Run build(const ir::Function &builder, const ir::Type &type);
  /// Field by field, with pointers compared by their targets.
  bool alike(std::string_view first, std::string_view second);

  Snapshot snapshotOf(const ir::Value &value, const ir::Type &type);
  ir::Value valueOf(std::string_view snapshot, const ir::Type &type);
  /// A state without its other fields. Methods that read only those kept can run on it.
  Snapshot keepOnly(std::string_view state, const std::set<ir::FieldPath> &kept);

  /// Nodes evaluated and cells made so far: a measure of time that does not depend on the machine.
  std::uint64_t work() const;

private:
  const ir::Class &checked;
  std::unique_ptr<Executor> executor;
};

} // namespace crdt::interpret
