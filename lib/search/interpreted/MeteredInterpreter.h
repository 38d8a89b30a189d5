// The interpreter as the search uses it: snapshots get handles, and all work is charged to a meter.
#pragma once

#include "limits/Limits.h"
#include "search/System.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/SmallPtrSet.h>
#include <llvm/ADT/StringRef.h>
#include <llvm/Support/Allocator.h>

namespace crdt::search {

/// A limit that a run of the user's code went past.
struct LimitHit {
  std::string limit; ///< As a noun phrase.
  std::string method;
  ir::Location location;
};

/// Whether a run returned or threw, and so left a state behind.
inline bool ranToItsEnd(const interpret::Run &ran) {
  return ran.ending == interpret::Ending::Returned || ran.ending == interpret::Ending::Threw;
}

class MeteredInterpreter {
public:
  /// `checked` and `meter` must outlive this.
  MeteredInterpreter(const ir::Class &checked, const Limits &limits, WorkMeter &meter,
                     ir::PureMeaning pureMeaning = {});

  /// Equal bytes get the same handle.
  Handle intern(std::string_view bytes);
  std::string_view snapshot(Handle handle) const { return snapshots[handle]; }

  /// Once time is up, each run ends at a limit before it starts.
  interpret::Run run(const interpret::Invocation &invocation);
  interpret::PassedValue argumentFor(const ir::Value &value, const ir::Type &type);
  std::vector<interpret::PassedValue> argumentsFor(const ir::Method &method, const Values &values);
  ir::Value valueOf(Handle handle, const ir::Type &type);
  /// The state with only these fields.
  Handle project(Handle state, const std::set<ir::FieldPath> &fields);
  /// Whether two results of `query` surely count as different answers.
  bool answersDiffer(const ir::Method &query, Handle state, Handle first, Handle second);

  /// The first limit that any run hit.
  const std::optional<LimitHit> &limitHit() const { return firstLimit; }
  /// The names of the methods whose runs have met code with no model, and never come to their end.
  std::vector<std::string> neverFinished() const;
  /// The first construct with no model that any run reached, or null.
  const ir::Node *unsupportedReached() const {
    return unsupported.empty() ? nullptr : unsupported.front().second;
  }

private:
  /// Charges the work that the interpreter did since the last time, and passes `result` on.
  template <class Result> Result charged(Result result) {
    const std::uint64_t done = interpreter->work();
    meter.charge(done - std::exchange(workCharged, done));
    return result;
  }

  const ir::Class &checked;
  WorkMeter &meter;
  interpret::RunLimits runLimits;
  ir::PureMeaning pureMeaning;
  std::optional<interpret::Interpreter> interpreter;
  std::uint64_t workCharged = 0;
  std::optional<LimitHit> firstLimit;
  llvm::SmallPtrSet<const ir::Method *, 8> finished;
  /// For each method, the first construct with no model that it reached.
  llvm::MapVector<const ir::Method *, const ir::Node *> unsupported;

  llvm::BumpPtrAllocator storage;
  std::vector<std::string_view> snapshots; ///< By handle.
  llvm::DenseMap<llvm::StringRef, Handle> handles;
};

} // namespace crdt::search
