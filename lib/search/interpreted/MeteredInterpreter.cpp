#include "search/interpreted/MeteredInterpreter.h"

#include <llvm/ADT/STLExtras.h>

#include <algorithm>

namespace crdt::search {
namespace {

/// What a run costs beyond the interpreter's own count.
constexpr std::uint64_t runOverhead = 60;

std::string describeLimit(const interpret::Run &ran, const interpret::RunLimits &limits) {
  if (ran.reason == "loop steps")
    return "more than " + std::to_string(limits.loopSteps) + " loop steps in one call";
  if (ran.reason == "call depth") return "a call depth of more than " + std::to_string(limits.callDepth);
  if (ran.reason == "nesting") return "nesting more than " + std::to_string(limits.nesting) + " deep";
  return ran.reason == "steps" ? "too many steps in one call" : "too much memory in one call";
}

} // namespace

MeteredInterpreter::MeteredInterpreter(const ir::Class &checked, const Limits &limits, WorkMeter &meter,
                                       ir::PureMeaning pureMeaning)
    : checked(checked), meter(meter), runLimits{limits.nesting, limits.callDepth, limits.loopSteps},
      pureMeaning(pureMeaning), interpreter(std::in_place, checked, runLimits), snapshots(1) {
  interpreter->setPureMeaning(pureMeaning);
}

Handle MeteredInterpreter::intern(std::string_view bytes) {
  meter.charge(bytes.size() / 4);
  if (const Handle known = handles.lookup(bytes)) return known;
  const llvm::StringRef kept = llvm::StringRef(bytes).copy(storage);
  snapshots.push_back(kept);
  return handles[kept] = static_cast<Handle>(snapshots.size() - 1);
}

interpret::Run MeteredInterpreter::run(const interpret::Invocation &invocation) {
  meter.charge(runOverhead);
  if (meter.isOutOfTime()) return {.ending = interpret::Ending::Limit};
  interpret::Run ran = charged(interpreter->run(invocation));
  if (ranToItsEnd(ran)) finished.insert(invocation.method);
  if (ran.ending == interpret::Ending::Unsupported) unsupported.insert({invocation.method, ran.stoppedAt});
  if (ran.ending != interpret::Ending::Limit || firstLimit) return ran;
  firstLimit = LimitHit{describeLimit(ran, runLimits), invocation.method->name,
                        ran.stoppedAt ? checked.module.locate(ran.stoppedAt->position) : ir::Location{}};
  if (firstLimit->location.line == 0) firstLimit->location = invocation.method->location;
  // More runs that reach the limit would use up the budget, and leave none for the paths that end.
  constexpr std::uint64_t fewSteps = 1000;
  runLimits.loopSteps = std::min(runLimits.loopSteps, fewSteps);
  interpreter.emplace(checked, runLimits).setPureMeaning(pureMeaning);
  workCharged = 0;
  return ran;
}

interpret::PassedValue MeteredInterpreter::argumentFor(const ir::Value &value, const ir::Type &type) {
  return {snapshot(intern(charged(interpreter->snapshotOf(value, type))))};
}

std::vector<std::string> MeteredInterpreter::neverFinished() const {
  std::set<std::string> names;
  for (const ir::Method *method : llvm::make_first_range(unsupported))
    if (!finished.contains(method)) names.insert(method->name);
  return {names.begin(), names.end()};
}

std::vector<interpret::PassedValue> MeteredInterpreter::argumentsFor(const ir::Method &method,
                                                                     const Values &values) {
  std::vector<interpret::PassedValue> arguments;
  arguments.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    arguments.push_back(argumentFor(values[i], *method.parameters[i].type));
  return arguments;
}

ir::Value MeteredInterpreter::valueOf(Handle handle, const ir::Type &type) {
  return charged(interpreter->valueOf(snapshot(handle), type));
}

Handle MeteredInterpreter::project(Handle state, const std::set<ir::FieldPath> &fields) {
  meter.charge(runOverhead / 2);
  return intern(charged(interpreter->keepOnly(snapshot(state), fields)));
}

bool MeteredInterpreter::answersDiffer(const ir::Method &query, Handle state, Handle first, Handle second) {
  return charged(interpreter->sameAnswer(query, snapshot(state), snapshot(first), snapshot(second))) == false;
}

} // namespace crdt::search
