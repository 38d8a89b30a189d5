#include "native/Recurrence.h"

#include "ir/Footprint.h"
#include "native/Signatures.h"
#include "native/StepLog.h"
#include "native/TaskGlue.h"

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
std::vector<ir::Method> methodsCalledIn(const ir::Class &checked, const search::History &history) {
  std::vector<ir::Method> methods{constructorOf(checked)};
  for (const search::Event &event : history.events) methods.push_back(checked.calls[event.call]);
  for (const search::Step &step : history.steps)
    if (step.action == search::Step::Action::Collect)
      methods.push_back(argumentTakerOf(checked, {search::Task::Kind::Collect, {}, step.collector}));
  if (const auto *outcome = std::get_if<search::Disagreement>(&history.outcome); outcome && outcome->query)
    methods.push_back(checked.queries[*outcome->query]);
  return methods;
}

class Rerun {
public:
  Rerun(const ir::Class &checked, Harness &harness, const search::History &history)
      : checked(checked), history(history), log(harness, meter), messages(history.events.size()),
        wires(history.events.size()) {}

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
      unread = step.readings;
      products.push_back(play(step));
      if (end) return *end;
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

  /// Gives what the step sends. Sets `end` unless the step goes as the history says, and the history goes on.
  search::Handle play(const search::Step &step) {
    using Action = search::Step::Action;
    using Kind = search::Task::Kind;
    const unsigned exchange = step.channel.index;
    switch (step.action) {
    case Action::Call: return call(step);
    case Action::Deliver: return deliver(step, wires[step.index]);
    case Action::MergeState:
      if (codecOf(checked, step.channel)) return deliver(step, products[step.index - 1]);
      return receive(step, "merge", statesBefore[step.index][step.from]);
    case Action::EncodeState: return encoded(step, 0);
    case Action::Restart:
      return perform(step, {Kind::Load, {}, 0, step.arguments}, perform(step, {Kind::Save}, 0));
    case Action::Digest: return encoded(step, perform(step, {Kind::Digest, {}, exchange}, 0));
    case Action::Answer: {
      const search::Handle digest = decoded(step, history.steps[step.index].channel, products[step.index]);
      return encoded(step, perform(step, {Kind::Since, {}, exchange}, digest));
    }
    case Action::MergeAnswer: return deliver(step, products[step.index]);
    case Action::Collect: break;
    }
    search::Handle message = checked.collectors[step.collector].stableMessage ? messages[step.index] : 0;
    if (message != 0 && step.from != step.replica && isDecoded(checked, step.channel))
      message = decoded(step, step.channel, wires[step.index]);
    return perform(step, {Kind::Collect, {}, step.collector, step.arguments}, message);
  }

  /// `skipped` words of the reply come before the readings that its run took.
  void noteHeard(const Harness::Reply &reply, std::size_t skipped) {
    unread = unread.drop_front(std::min((reply.words.size() - skipped) / 2, unread.size()));
  }

  search::Handle call(const search::Step &step) {
    const search::Event &event = history.events[step.index];
    const ir::Method &method = checked.calls[event.call];
    search::Handle &state = states[step.replica];
    const Harness::Reply reply =
        log.run({.verb = "call",
                 .operands = fmt::format("{} {} {} {}", state, event.call, dataWords(method, event.arguments),
                                         readingWords(unread)),
                 .before = state});
    const bool isEmptyDelta = event.sent && method.returnsDelta && reply.is("silent");
    if (!isEmptyDelta && !reply.is(event.sent ? "sent" : event.threw ? "threw" : "silent"))
      end = unexpected(method, reply);
    state = messages[step.index] = log.latest();
    if (end || !event.sent) return 0;
    noteHeard(reply, isEmptyDelta ? 1 : 2);
    if (event.appliedAfter) receive(step, "deliver", messages[step.index]);
    return wires[step.index] = encoded(step, messages[step.index]);
  }

  search::Handle encoded(const search::Step &step, search::Handle value) {
    return codecOf(checked, step.channel) ? perform(step, {search::Task::Kind::Encode, step.channel}, value)
                                          : value;
  }

  search::Handle decoded(const search::Step &step, search::Channel channel, search::Handle wire) {
    return codecOf(checked, channel) ? perform(step, {search::Task::Kind::Decode, channel}, wire) : wire;
  }

  search::Handle deliver(const search::Step &step, search::Handle wire) {
    return receive(step, "deliver", decoded(step, step.channel, wire));
  }

  search::Handle perform(const search::Step &step, const search::Task &task, search::Handle input) {
    const search::Handle state = states[step.replica];
    return runPart(step, methodOf(checked, task),
                   {"task", taskOperands(checked, task, state, input, readingWords(unread)), state, input});
  }

  search::Handle receive(const search::Step &step, const std::string &verb, search::Handle taken) {
    const search::Handle state = states[step.replica];
    return runPart(step, receiverOf(checked, step.channel),
                   {verb, fmt::format("{} {} {}", state, taken, readingWords(unread)), state, taken});
  }

  /// Runs a part of a step in which a throw is a failure.
  search::Handle runPart(const search::Step &step, const ir::Method &method, StepLog::Step command) {
    if (end) return 0;
    const Harness::Reply reply = log.run(std::move(command));
    const bool isToFail =
        &step == &history.steps.back() && std::holds_alternative<search::Failure>(history.outcome);
    if (reply.is("ok"))
      noteHeard(reply, 1);
    else
      end = isToFail && !reply.is("excluded") ? Recurrence{Recurrence::Kind::Recurs}
                                              : unexpected(method, reply);
    return states[step.replica] = log.latest();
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
    switch (outcome.property.kind) {
    case ir::Property::Kind::Invariant: return concludeInvariant(outcome);
    case ir::Property::Kind::Postcondition: return concludePostcondition(outcome);
    case ir::Property::Kind::Model: break;
    }
    return {Recurrence::Kind::Untested, "only the interpreter runs a model"};
  }

  Recurrence concludePostcondition(const search::Violation &outcome) {
    const search::Event &event = history.events.back();
    const search::Handle state = statesBefore.back()[event.replica];
    const Harness::Reply reply = log.run(
        {.verb = "ensure",
         .operands = fmt::format(
             "{} {} {} {} {:d} {}", state, event.call, dataWords(checked.calls[event.call], event.arguments),
             readingWords(history.steps.back().readings), event.appliedAfter, outcome.property.index),
         .before = state});
    if (reply.is("broken")) return {Recurrence::Kind::Recurs};
    // A condition that uses a macro is not recognised by its text.
    return {Recurrence::Kind::Untested, "it does not find the postcondition false"};
  }

  Recurrence concludeInvariant(const search::Violation &outcome) {
    const ir::Method &invariant = checked.invariants[outcome.property.index];
    if (ir::footprintOf(checked, invariant).arbitrary)
      return {Recurrence::Kind::Untested, "it depends on what an invariant reads from a clock"};
    const search::Handle state = states[outcome.replica];
    const Harness::Reply reply = log.ask(fmt::format("holds {} {}", state, outcome.property.index), state);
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
  std::vector<search::Handle> messages, wires;           ///< By event.
  std::vector<search::Handle> products;                  ///< By step: what it sent, as that travels.
  llvm::ArrayRef<search::Reading> unread;                ///< Of the present step.
  std::optional<Recurrence> end;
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
  for (const ir::Method &method : methodsCalledIn(checked, history))
    if (!takesDeclaredValues(method))
      return {Recurrence::Kind::Untested, fmt::format("no values can be passed to '{}'", method.name)};
  harness.restart();
  Recurrence found = Rerun(checked, harness, history).run();
  harness.restart();
  const std::vector<std::string_view> uncontrolled = uncontrolledIn(history);
  if (found.kind != Recurrence::Kind::Differs || uncontrolled.empty()) return found;
  return {Recurrence::Kind::Untested, fmt::format("it depends on {}", uncontrolled.front())};
}

} // namespace crdt::native
