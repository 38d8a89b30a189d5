#include "native/Recurrence.h"

#include "ir/Footprint.h"
#include "native/Signatures.h"
#include "native/StepLog.h"

#include <fmt/format.h>
#include <llvm/ADT/ArrayRef.h>

#include <algorithm>

namespace crdt::native {
namespace {

std::string readingWords(llvm::ArrayRef<search::Reading> readings) {
  std::string words = std::to_string(readings.size());
  for (const search::Reading &reading : readings)
    words += reading.value.isReal() ? fmt::format(" {:a}", reading.value.real())
                                    : fmt::format(" {}", reading.value.integer());
  return words;
}

/// The methods to which the history passes arguments.
std::vector<const ir::Method *> methodsCalledIn(const ir::Class &checked, const search::History &history) {
  std::vector<const ir::Method *> methods{&checked.constructor};
  for (const search::Event &event : history.events) methods.push_back(&checked.calls[event.call]);
  if (const auto *outcome = std::get_if<search::Disagreement>(&history.outcome); outcome && outcome->query)
    methods.push_back(&checked.queries[*outcome->query]);
  return methods;
}

class Rerun {
public:
  Rerun(const ir::Class &checked, Harness &harness, const search::History &history)
      : checked(checked), history(history), log(harness, meter), messages(history.events.size()) {}

  Recurrence run() {
    for (const search::Replica &replica : history.replicas) {
      const Harness::Reply reply =
          log.run({"new", fmt::format("1 {} {}", dataWords(checked.constructor, replica.arguments),
                                      readingWords(replica.readings))});
      if (!reply.is("ok")) return unexpected(checked.constructor, reply);
      states.push_back(log.latest());
    }
    for (const search::Step &step : history.steps) {
      statesBefore.push_back(states);
      if (std::optional<Recurrence> end =
              step.action == search::Step::Action::Call ? call(step) : deliver(step))
        return *end;
    }
    return std::visit([&](const auto &outcome) { return conclude(outcome); }, history.outcome);
  }

private:
  static Recurrence unexpected(const ir::Method &method, const Harness::Reply &reply) {
    if (reply.death && reply.death->kind == search::Failure::Kind::Hang)
      return {Recurrence::Kind::Untested, fmt::format("'{}' takes too long", method.name)};
    const std::string what = reply.death            ? "fails with " + reply.death->what
                             : reply.is("excluded") ? "breaks a promise, fails an assertion or overflows"
                             : reply.is("sent")     ? "sends a message"
                             : reply.is("silent")   ? "returns and sends nothing"
                                                    : "throws";
    return {Recurrence::Kind::Differs, fmt::format("'{}' {}", method.name, what)};
  }

  /// This and the next two give nothing if the step goes as the history says, and the history goes on.
  std::optional<Recurrence> call(const search::Step &step) {
    const search::Event &event = history.events[step.index];
    const ir::Method &method = checked.calls[event.call];
    search::Handle &state = states[step.replica];
    const Harness::Reply reply =
        log.run({.verb = "call",
                 .operands = fmt::format("{} {} {} {}", state, event.call, dataWords(method, event.arguments),
                                         readingWords(step.readings)),
                 .before = state});
    if (!reply.is(event.sent ? "sent" : event.threw ? "threw" : "silent")) return unexpected(method, reply);
    state = messages[step.index] = log.latest();
    if (!event.appliedAfter) return std::nullopt;
    const std::size_t heard = std::min((reply.words.size() - 2) / 2, step.readings.size());
    return receive(step, "deliver", state, llvm::ArrayRef(step.readings).drop_front(heard));
  }

  std::optional<Recurrence> deliver(const search::Step &step) {
    if (step.action == search::Step::Action::Deliver)
      return receive(step, "deliver", messages[step.index], step.readings);
    return receive(step, "merge", statesBefore[step.index][step.from], step.readings);
  }

  std::optional<Recurrence> receive(const search::Step &step, const std::string &verb, search::Handle taken,
                                    llvm::ArrayRef<search::Reading> readings) {
    search::Handle &state = states[step.replica];
    const Harness::Reply reply =
        log.run({verb, fmt::format("{} {} {}", state, taken, readingWords(readings)), state, taken});
    state = log.latest();
    if (reply.is("ok")) return std::nullopt;
    const bool isToFail =
        &step == &history.steps.back() && std::holds_alternative<search::Failure>(history.outcome);
    if (isToFail && !reply.is("excluded")) return Recurrence{Recurrence::Kind::Recurs};
    return unexpected(checked.hasMerge() ? checked.merges.front() : checked.effectors[step.effector], reply);
  }

  Recurrence conclude(const search::Disagreement &outcome) {
    const search::Handle first = states[outcome.first.replica], second = states[outcome.second.replica];
    const Harness::Reply reply = log.ask(
        fmt::format("differ {} {} {} {} 1 {} {}", first, second, readingWords(outcome.first.readings),
                    readingWords(outcome.second.readings), outcome.query.value_or(0),
                    outcome.query ? dataWords(checked.queries[*outcome.query], outcome.arguments) : "p0"),
        first, second);
    if (reply.death && outcome.query) return unexpected(checked.queries[*outcome.query], reply);
    if (reply.is("yes")) return {Recurrence::Kind::Recurs};
    return {Recurrence::Kind::Differs, "the replicas agree"};
  }

  static Recurrence conclude(const search::Failure &) { return {Recurrence::Kind::Differs, "nothing fails"}; }

  Recurrence conclude(const search::Violation &outcome) {
    const ir::Method &invariant = checked.invariants[outcome.invariant];
    if (ir::footprintOf(checked, invariant).arbitrary)
      return {Recurrence::Kind::Untested, "it depends on what an invariant reads from a clock"};
    const search::Handle state = states[outcome.replica];
    const Harness::Reply reply = log.ask(fmt::format("holds {} {}", state, outcome.invariant), state);
    if (reply.is("no")) return {Recurrence::Kind::Recurs};
    if (!reply.is("yes")) return unexpected(invariant, reply);
    return {Recurrence::Kind::Differs, fmt::format("'{}' is true", invariant.name)};
  }

  const ir::Class &checked;
  const search::History &history;
  search::WorkMeter meter{[] { return false; }};
  StepLog log;
  std::vector<search::Handle> states;                    ///< By replica.
  std::vector<std::vector<search::Handle>> statesBefore; ///< By step, then by replica.
  std::vector<search::Handle> messages;                  ///< By event.
};

} // namespace

std::vector<std::string_view> uncontrolledIn(const search::History &history) {
  std::vector<std::string_view> causes;
  if (history.dependsOnWalkOrder) causes.emplace_back("the order in which an unordered container is walked");
  if (history.dependsOnStatics)
    causes.emplace_back("each replica having its own statics, which here they share");
  const auto *failure = std::get_if<search::Failure>(&history.outcome);
  if (failure && failure->kind == search::Failure::Kind::Undefined)
    causes.emplace_back("undefined behaviour");
  return causes;
}

Recurrence playCompiled(const ir::Class &checked, Harness &harness, const search::History &history) {
  for (const ir::Method *method : methodsCalledIn(checked, history))
    if (!takesDeclaredValues(*method))
      return {Recurrence::Kind::Untested, fmt::format("no values can be passed to '{}'", method->name)};
  harness.restart();
  Recurrence found = Rerun(checked, harness, history).run();
  harness.restart();
  const std::vector<std::string_view> uncontrolled = uncontrolledIn(history);
  if (found.kind != Recurrence::Kind::Differs || uncontrolled.empty()) return found;
  return {Recurrence::Kind::Untested, fmt::format("it depends on {}", uncontrolled.front())};
}

} // namespace crdt::native
