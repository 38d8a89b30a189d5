#include "report/Story.h"

#include "report/Diagnosis.h"
#include "report/Losses.h"
#include "report/Passages.h"
#include "report/PrintedValues.h"
#include "report/ShortNames.h"
#include "report/Wording.h"

#include <algorithm>
#include <fmt/format.h>
#include <set>

namespace crdt::report {
namespace {

using Action = search::Step::Action;

std::vector<std::string> printArguments(const ir::Method &method, const std::vector<ir::Value> &values) {
  std::vector<std::string> printed;
  for (std::size_t i = 0; i < values.size() && i < method.parameters.size(); ++i)
    if (method.parameters[i].source.empty())
      printed.push_back(ir::printValue(values[i], *method.parameters[i].type));
  return printed;
}

/// Several arguments are hard to tell apart, so they get their parameters' names.
std::string printCall(const ir::Method &method, const std::vector<ir::Value> &values) {
  std::vector<std::string> arguments = printArguments(method, values);
  for (std::size_t i = 0; i < arguments.size(); ++i)
    arguments[i] = abridged(arguments[i]) + sizeIfLong(arguments[i], values[i], *method.parameters[i].type);
  for (std::size_t i = 0; arguments.size() > 1 && i < arguments.size(); ++i)
    if (!method.parameters[i].name.empty()) arguments[i].insert(0, method.parameters[i].name + ": ");
  return fmt::format("{}({})", method.name, joined(arguments));
}

/// What the functions that the config calls fresh give within a call.
std::string printFreshValues(const ir::Method &method, const std::vector<ir::Value> &values) {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < values.size(); ++i)
    if (const ir::Parameter &parameter = method.parameters[i]; !parameter.source.empty())
      parts.push_back(
          fmt::format("{}() gives {}", parameter.source, ir::printValue(values[i], *parameter.type)));
  return parts.empty() ? "" : ", in which " + listed(parts);
}

std::string printReadings(const std::vector<search::Reading> &readings) {
  std::vector<std::string> parts;
  for (const search::Reading &reading : readings)
    parts.push_back(fmt::format("{} gives {}", reading.source, ir::printValue(reading.value, *reading.type)));
  return parts.empty() ? "" : fmt::format(" (where {})", joined(parts, ", then "));
}

std::string printFailure(const search::Failure &failure) {
  const std::string detail = failure.what.empty() ? "" : ": " + failure.what;
  switch (failure.kind) {
  case search::Failure::Kind::Throw: return failure.what.empty() ? "throws" : "throws " + failure.what;
  case search::Failure::Kind::Assertion: return "aborts" + detail;
  case search::Failure::Kind::Undefined: return "has undefined behaviour" + detail;
  case search::Failure::Kind::Crash: return "crashes" + detail;
  case search::Failure::Kind::Hang: break;
  }
  return "does not return" + detail;
}

bool hasOnlyMessages(const ir::Class &checked, const search::History &history) {
  return checked.style == ir::Style::Operation &&
         std::ranges::all_of(history.steps, [](const search::Step &step) {
           return step.action == Action::Call || step.action == Action::Deliver;
         });
}

/// A story of calls and messages alone numbers its calls, and gives each replica's order of them. Any other
/// story numbers all its steps.
class Narrator {
public:
  Narrator(const ir::Class &checked, const search::History &history)
      : checked(checked), history(history), sendsMessages(checked.style == ir::Style::Operation),
        numbersOnlyCalls(hasOnlyMessages(checked, history)), applied(history.replicas.size()),
        introduced(history.replicas.size()), madeAt(history.events.size()) {}

  Story tell(const native::CrashWarning *crash) && {
    for (const search::Replica &replica : history.replicas)
      story.replicas.push_back({idOf(replica), replica.initialState});
    for (const search::Event &event : history.events) {
      const ir::Method &method = checked.calls[event.call];
      story.events.push_back({method.name, printArguments(method, event.arguments), event.replica});
    }
    tellStart();
    for (const search::Step &step : history.steps) story.steps.push_back(tellStep(step));
    if (crash && crash->query)
      tellQueryCrash(*crash);
    else
      std::visit([&](const auto &outcome) { tellOutcome(outcome); }, history.outcome);
    if (history.cause) tellCause(*history.cause);
    tellCaveats();
    return std::move(story);
  }

private:
  static const ir::Parameter *idParameter(const ir::Method &method) {
    const auto found = std::ranges::find(method.parameters, ir::Role::ReplicaId, &ir::Parameter::role);
    return found == method.parameters.end() ? nullptr : &*found;
  }

  /// A replica id that only calls take is not introduced, since it shows in their arguments.
  std::string idOf(const search::Replica &replica) const {
    const ir::Parameter *parameter = idParameter(checked.constructor);
    return parameter ? ir::printValue(replica.id, *parameter->type) : "";
  }

  std::string introduce(unsigned replica) {
    std::string name = "replica " + replicaName(replica);
    if (!introduced[replica] && !story.replicas[replica].id.empty())
      name += fmt::format(" (id {})", story.replicas[replica].id);
    introduced[replica] = true;
    return name;
  }

  void tellStart() {
    const ir::Method &constructor = checked.constructor;
    bool matters = constructor.parameters.size() > (idParameter(constructor) ? 1U : 0U);
    std::vector<std::string> parts;
    for (unsigned i = 0; i < history.replicas.size(); ++i) {
      const search::Replica &replica = history.replicas[i];
      matters |= !replica.readings.empty();
      parts.push_back(fmt::format("replica {} starts as {}{}", replicaName(i),
                                  printCall(constructor, replica.arguments),
                                  printReadings(replica.readings)));
    }
    if (!matters || parts.empty()) return;
    if (!idParameter(constructor) && history.replicas.front().readings.empty())
      parts = {"every replica starts as " + printCall(constructor, history.replicas.front().arguments)};
    story.start = Note{orElse(constructor.location, checked.location), joined(parts, "; ")};
  }

  Story::Step tellStep(const search::Step &step) {
    Story::Step told{.replica = step.replica, .stateAfter = step.stateAfter, .wire = step.wire};
    if (!numbersOnlyCalls) told.number = stepsTold() + 1;
    switch (step.action) {
    case Action::Call: tellCall(step, told); break;
    case Action::Deliver: tellDelivery(step, told); break;
    case Action::MergeState: tellMerge(step, told); break;
    case Action::EncodeState:
      tellOther(step, told, Story::Step::Action::Encode, checked.stateRoute.value().codec.value().encode,
                "encodes its state", step.wire.empty() ? "" : " as " + abridged(step.wire));
      break;
    case Action::Restart: tellRestart(step, told); break;
    case Action::Digest:
      tellOther(step, told, Story::Step::Action::Digest, checked.exchanges[step.channel.index].digest,
                "sends its digest", step.product.empty() ? "" : ", " + abridged(step.product));
      break;
    case Action::Answer:
      tellOther(step, told, Story::Step::Action::Answer, checked.exchanges[step.channel.index].since,
                fmt::format("answers {}'s digest", replicaName(step.from)),
                fmt::format(" from step {}{}", step.index + 1,
                            step.product.empty() ? "" : " with " + abridged(step.product)));
      break;
    case Action::MergeAnswer:
      tellOther(step, told, Story::Step::Action::Merge, receiverOf(step),
                fmt::format("merges {}'s answer", replicaName(step.from)),
                fmt::format(" from step {}", step.index + 1));
      break;
    case Action::Collect: tellCollection(step, told); break;
    }
    return told;
  }

  /// The text goes on from `label` with `more`.
  void tellOther(const search::Step &step, Story::Step &told, Story::Step::Action action,
                 const ir::Method &method, std::string label, const std::string &more) {
    told.action = action;
    told.from = told.takesFromSender() ? step.from : step.replica;
    told.sentAfter = told.takesFromSender() ? step.index + 1 : 0;
    told.location = method.location;
    told.text = fmt::format("{} {}{}{}", introduce(step.replica), label, more, printReadings(step.readings));
    told.label = std::move(label);
  }

  void tellRestart(const search::Step &step, Story::Step &told) {
    const ir::Method &load = checked.restart.value().load;
    std::string more = step.product.empty() ? "" : ", and loads " + abridged(step.product);
    for (std::size_t i = 0; i < step.arguments.size(); ++i)
      if (const ir::Parameter &parameter = load.parameters[i];
          parameter.role == ir::Role::Fresh || parameter.role == ir::Role::Clock)
        more += fmt::format("; its new {} is {}", inQuotes(parameter.name),
                            ir::printValue(step.arguments[i], *parameter.type));
    tellOther(step, told, Story::Step::Action::Restart, load, "restarts", more);
  }

  void tellCollection(const search::Step &step, Story::Step &told) {
    const ir::Collector &collector = checked.collectors[step.collector];
    std::vector<std::string> arguments;
    auto value = step.arguments.begin();
    for (const ir::Parameter &parameter : collector.method.parameters)
      arguments.push_back(collector.stableMessage == arguments.size()
                              ? fmt::format("the message from step {}", numberOf(step.index))
                              : abridged(ir::printValue(*value++, *parameter.type)));
    if (collector.stableMessage) told.event = step.index + 1;
    tellOther(step, told, Story::Step::Action::Collect, collector.method,
              fmt::format("runs {}({})", collector.method.name, joined(arguments)),
              collector.stableMessage ? ", which is stable now" : "");
  }

  void tellCall(const search::Step &step, Story::Step &told) {
    const search::Event &event = history.events[step.index];
    const ir::Method &method = checked.calls[event.call];
    madeAt[step.index] = stepsTold() + 1;
    told.event = step.index + 1;
    told.number = numberOf(step.index);
    told.from = step.replica;
    told.location = method.location;
    told.label = printCall(method, event.arguments);
    told.text = fmt::format("{}{} calls {}{}", introduce(step.replica), knowledgeAt(step), told.label,
                            printFreshValues(method, event.arguments) + printReadings(step.readings));
    if (event.threw) told.text += ", which throws";
    if (!event.threw && sendsMessages && !event.sent) told.text += ", which sends nothing";
    // A long story folds the calls that read alike.
    constexpr std::size_t mostWithWire = 6;
    if (!step.wire.empty() && history.events.size() <= mostWithWire)
      told.text += ", which is sent as " + abridged(step.wire);
    applied[step.replica].push_back(std::to_string(told.number));
  }

  /// Which of the other replicas' earlier calls have reached the caller.
  std::string knowledgeAt(const search::Step &call) const {
    if (!numbersOnlyCalls) return "";
    std::vector<std::string> received, missed;
    for (const Story::Step &step : story.steps)
      if (step.action == Story::Step::Action::Deliver && step.replica == call.replica)
        received.push_back(std::to_string(step.event));
    for (unsigned i = 0; i < call.index; ++i)
      if (history.events[i].sent && history.events[i].replica != call.replica &&
          std::ranges::count(received, std::to_string(i + 1)) == 0)
        missed.push_back(std::to_string(i + 1));
    if (received.empty())
      return missed.empty() ? "" : ", not having received " + listed(withRanges(missed), "or") + ",";
    return ", having received " + listed(withRanges(received)) +
           (missed.empty() ? "," : " but not " + listed(withRanges(missed), "or") + ",");
  }

  void tellDelivery(const search::Step &step, Story::Step &told) {
    const std::string number = std::to_string(numberOf(step.index));
    const bool repeats = std::ranges::any_of(story.steps, [&](const Story::Step &earlier) {
      return earlier.replica == step.replica && earlier.event == step.index + 1;
    });
    const std::string again = repeats ? " again" : "";
    told.action = Story::Step::Action::Deliver;
    told.event = step.index + 1;
    told.from = history.events[step.index].replica;
    told.sentAfter = madeAt[step.index];
    told.location = receiverOf(step).location;
    const std::string readings = printReadings(step.readings);
    if (numbersOnlyCalls) {
      told.label = "applies " + number + again;
      told.text =
          fmt::format("replica {} applies {}{}{}", replicaName(step.replica), number, again, readings);
    } else if (sendsMessages) {
      told.label = "applies " + number + again;
      told.text = fmt::format("{} applies the message from step {}{}{}", introduce(step.replica), number,
                              again, readings);
    } else {
      told.label = "merges delta " + number + again;
      told.text = fmt::format("{} merges the delta from step {}{}{}", introduce(step.replica), number, again,
                              readings);
    }
    applied[step.replica].push_back(number + again + readings);
  }

  void tellMerge(const search::Step &step, Story::Step &told) {
    unsigned lastChange = 0;
    bool stale = false;
    for (unsigned i = 0; i < stepsTold(); ++i) {
      if (story.steps[i].replica != step.from) continue;
      if (i < step.index) lastChange = i + 1;
      stale |= i >= step.index;
    }
    const std::string owner = step.from == step.replica ? "its own" : replicaName(step.from) + "'s";
    const std::string state = !lastChange ? "initial state"
                              : stale     ? fmt::format("state as it was after step {}", lastChange)
                                          : "state";
    told.action = Story::Step::Action::Merge;
    told.from = step.from;
    told.sentAfter = lastChange;
    told.location = receiverOf(step).location;
    const bool repeats = std::ranges::any_of(story.steps, [&](const Story::Step &earlier) {
      return std::tie(earlier.action, earlier.replica, earlier.from, earlier.sentAfter) ==
             std::tie(told.action, told.replica, told.from, told.sentAfter);
    });
    told.label = fmt::format("merges {} state", owner);
    told.text = fmt::format("{} merges {} {}{}{}", introduce(step.replica), owner, state,
                            repeats ? (stale ? ", again" : " again") : "", printReadings(step.readings));
  }

  void tellOutcome(const search::Disagreement &outcome) {
    const ir::Method *query = outcome.query ? &checked.queries[*outcome.query] : nullptr;
    const std::string question = query                   ? printCall(*query, outcome.arguments)
                                 : outcome.field.empty() ? "the state"
                                                         : outcome.field;
    const auto shown = [&](const search::Disagreement::Side &side) {
      story.answers.push_back({side.replica, question, side.answer});
      const bool throws = side.answer.starts_with("throws");
      return fmt::format("{} {}{}{}", question, throws ? "" : "== ", abridged(side.answer),
                         printReadings(side.readings));
    };
    const auto &[first, second] = std::tie(outcome.first, outcome.second);
    const std::string firstShown = shown(first), secondShown = shown(second);
    story.outcome.location = query ? query->location : checked.location;
    if (numbersOnlyCalls && !history.steps.empty()) {
      story.outcome.message = fmt::format("{} {} and gets {}; {} {} and gets {}", introduce(first.replica),
                                          orderAt(first.replica), firstShown, introduce(second.replica),
                                          orderAt(second.replica), secondShown);
      return;
    }
    const std::string opening = history.steps.empty() ? "before any call,"
                                                      : fmt::format("both have now received the same {}, yet",
                                                                    sendsMessages ? "calls" : "updates");
    story.outcome.message = fmt::format("{} {} has {} and {} has {}", opening, introduce(first.replica),
                                        firstShown, introduce(second.replica), secondShown);
  }

  void tellOutcome(const search::Failure &outcome) {
    const std::string failure = printFailure(outcome);
    if (history.steps.empty()) {
      story.outcome = {orElse(outcome.location, checked.location), "a new replica " + failure};
      return;
    }
    const search::Step &last = history.steps.back();
    const bool inCall =
        !outcome.task && last.action == Action::Call && (!sendsMessages || !history.events[last.index].sent);
    const ir::Method &method = outcome.task ? methodOf(checked, *outcome.task)
                               : inCall     ? checked.calls[history.events[last.index].call]
                                            : receiverOf(last);
    story.answers.push_back({last.replica, method.name, failure});
    story.outcome.location = orElse(outcome.location, method.location);
    story.outcome.message =
        numbersOnlyCalls ? fmt::format("{} {}, at which point {} {}", introduce(last.replica),
                                       orderAt(last.replica), inQuotes(method.name), failure)
                         : fmt::format("in step {}, {} {}", stepsTold(), inQuotes(method.name), failure);
    if (outcome.task)
      story.advice.push_back(cureOfFailure(checked, *outcome.task));
    else if (!inCall)
      story.advice.push_back(
          fmt::format("{} must cope with whatever arrives, or its replica falls behind for "
                      "good: handle this case without failing",
                      inQuotes(method.name)));
  }

  void tellOutcome(const search::Violation &outcome) {
    switch (outcome.property.kind) {
    case ir::Property::Kind::Invariant: {
      const std::string question = checked.nameOf(outcome.property) + "()";
      return tellFalse(outcome, question,
                       fmt::format("{} {} == false", arrivalOf(outcome.replica), question));
    }
    case ir::Property::Kind::Postcondition: {
      const std::string &condition = checked.postconditions[outcome.property.index].text;
      return tellFalse(outcome, condition,
                       fmt::format("once that call has returned, '{}' is false at {}", condition,
                                   introduce(outcome.replica)));
    }
    case ir::Property::Kind::Model: return tellDeparture(outcome.replica, outcome.departure);
    }
  }

  /// How a replica came to have what follows.
  std::string arrivalOf(unsigned replica) {
    return introduce(replica) + (history.steps.empty() ? " starts with"
                                 : numbersOnlyCalls    ? " " + orderAt(replica) + " and gets"
                                                       : " now has");
  }

  std::string printOrder(const std::vector<unsigned> &events) const {
    std::vector<std::string> numbers;
    for (const unsigned event : events) numbers.push_back(std::to_string(numberOf(event)));
    return events.empty() ? "before any call" : "after " + joined(withRanges(numbers));
  }

  void tellDeparture(unsigned replica, const search::Departure &departure) {
    constexpr std::size_t mostShown = 4;
    const ir::Model &model = checked.model.value();
    story.outcome.location = orElse(model.location, checked.location);
    std::vector<std::string> given, allowed;
    for (const search::Departure::Asked &asked : departure.asked) {
      const ir::Method &query = checked.queries[model.queries[asked.query].query];
      if (given.empty()) story.outcome.location = query.location;
      story.answers.push_back({replica, printCall(query, asked.arguments), asked.answer});
      given.push_back(fmt::format("{} {}{}", story.answers.back().question,
                                  asked.answer.starts_with("throws") ? "" : "== ", abridged(asked.answer)));
    }
    for (const search::Departure::Allowed &each : departure.allowed) {
      if (std::ranges::count(story.allowed, each.answers, &Story::Allowed::values) != 0) continue;
      story.allowed.push_back({each.order, each.answers});
      for (unsigned &event : story.allowed.back().order) ++event;
      if (allowed.size() < mostShown)
        allowed.push_back(fmt::format("{} ({})", abridged(listed(each.answers)), printOrder(each.order)));
    }
    if (story.allowed.size() > mostShown)
      allowed.push_back(counted(story.allowed.size() - mostShown, "other answer"));
    if (allowed.empty()) story.answers.push_back({replica, model.name, "fails in every order"});
    story.outcome.message =
        allowed.empty()
            ? fmt::format("{} has received calls that {} cannot make in any order: it fails {}, for one",
                          introduce(replica), inQuotes(model.name), printOrder(departure.failingOrder))
            : fmt::format("{} {}, but {} allows only {}", arrivalOf(replica), listed(given),
                          inQuotes(model.name), listed(allowed, "or"));
    for (const auto &[winner, loser] : departure.wins)
      story.advice.push_back(fmt::format("{} is to win over the concurrent {}, and so takes effect after it",
                                         nameEvent(winner), nameEvent(loser)));
  }

  void tellFalse(const search::Violation &outcome, const std::string &question, const std::string &claim) {
    std::string state = story.replicas[outcome.replica].initialState;
    for (const Story::Step &step : story.steps)
      if (step.replica == outcome.replica) state = step.stateAfter;
    story.answers.push_back({outcome.replica, question, "false"});
    story.outcome = {checked.locationOf(outcome.property),
                     claim + (state.empty() ? "" : ", in the state " + abridged(state))};
  }

  void tellQueryCrash(const native::CrashWarning &crash) {
    const auto &failure = std::get<search::Failure>(history.outcome);
    const ir::Method &query = checked.queries[*crash.query];
    const unsigned replica = history.steps.empty() ? 0 : history.steps.back().replica;
    story.outcome = {query.location, fmt::format("at {}, {} then {}", introduce(replica),
                                                 printCall(query, crash.arguments), printFailure(failure))};
  }

  void tellCause(const search::Cause &cause) {
    std::vector<std::string> events;
    for (const unsigned event : cause.events) events.push_back(nameEvent(event));
    story.cause =
        Note{orElse(cause.location, story.outcome.location), explainCause(checked, history, cause, events)};
    for (const search::Loss &loss : cause.losses)
      story.losses.push_back({loss.field, loss.was, loss.comesOut});
    if (std::string cure = cureOfCause(checked, history, cause); !cure.empty())
      story.advice.push_back(std::move(cure));
  }

  /// The shrinker has tried ordinary numbers in the place of each NaN.
  void offerPromiseAgainstNaN(const ir::Method &method, const std::vector<ir::Value> &arguments) {
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      const ir::Parameter &parameter = method.parameters[i];
      const std::string path =
          pathToNaN(arguments[i], *parameter.type, parameter.name.empty() ? "argument" : parameter.name);
      if (path.empty()) continue;
      const std::string promise =
          checked.markedInConfig ? fmt::format("'require: {{{}: \"!std::isnan({})\"}}'", method.name, path)
                                 : fmt::format("CRDT_REQUIRE(!std::isnan({}))", path);
      std::string advice = fmt::format("this needs a NaN: if callers never pass one to '{}', promise {}",
                                       method.name, promise);
      if (std::ranges::count(story.advice, advice) == 0) story.advice.push_back(std::move(advice));
    }
  }

  void tellCaveats() {
    for (const search::Replica &replica : history.replicas)
      offerPromiseAgainstNaN(checked.constructor, replica.arguments);
    for (const search::Event &event : history.events)
      offerPromiseAgainstNaN(checked.calls[event.call], event.arguments);
    if (history.dependsOnWalkOrder)
      story.advice.emplace_back("this depends on the order of an unordered container, which can differ "
                                "between replicas");
    if (history.dependsOnStatics)
      story.advice.emplace_back("this depends on each replica having its own statics and globals, as "
                                "separate processes do");
    if (history.executed) story.advice.emplace_back("this history was found by running the compiled class");
  }

  std::string nameEvent(unsigned event) const {
    return fmt::format("{} (step {})", inQuotes(story.events[event].operation), numberOf(event));
  }

  const ir::Method &receiverOf(const search::Step &step) const {
    if (step.channel.kind != search::Channel::Kind::Message) return search::receiverOf(checked, step.channel);
    return step.effector < checked.effectors.size() ? checked.effectors[step.effector]
                                                    : checked.calls[history.events[step.index].call];
  }

  std::string orderAt(unsigned replica) const {
    return applied[replica].empty() ? "applies nothing" : "applies " + joined(withRanges(applied[replica]));
  }
  unsigned numberOf(unsigned event) const { return numbersOnlyCalls ? event + 1 : madeAt[event]; }
  unsigned stepsTold() const { return static_cast<unsigned>(story.steps.size()); }

  const ir::Class &checked;
  const search::History &history;
  const bool sendsMessages, numbersOnlyCalls;
  std::vector<std::vector<std::string>> applied; ///< By replica: the numbers of events, in its order.
  std::vector<bool> introduced;
  std::vector<unsigned> madeAt; ///< By event: the number of steps up to and with its call.
  Story story;
};

} // namespace

Story tell(const ir::Class &checked, const search::History &history) {
  return withShortNames(Narrator(checked, history).tell(nullptr), checked, history);
}

Story tell(const ir::Class &checked, const native::CrashWarning &crash) {
  return withShortNames(Narrator(checked, crash.history).tell(&crash), checked, crash.history);
}

std::vector<Note> notesOf(const Story &story, const ir::Location &blamed) {
  std::vector<Note> notes;
  if (story.start) notes.push_back(*story.start);
  for (const auto &[first, numbers, text] : passagesOf(story))
    notes.push_back({first->location, fmt::format("{}. {}", numbers, text), first->replica});
  notes.push_back(story.outcome);
  if (story.cause) notes.push_back(*story.cause);
  for (const std::string &advice : story.advice) notes.push_back({blamed, advice});
  return notes;
}

} // namespace crdt::report
