// No history is reported unless it gets through here. So that a fault in the search cannot become a wrong
// verdict, this has its own reading of the rules, and none of the search's caches, projections or symmetries.
#include "search/Replay.h"

#include "search/Fields.h"

#include <algorithm>
#include <map>

namespace crdt::check {
namespace {

using EventSet = std::set<unsigned>;
using interpret::Ending;
using ir::Role;

class Playback {
public:
  Playback(const Replayer &tools, const Question &question)
      : tools(tools), checked(tools.checked), interpreter(tools.interpreter), question(question) {}

  std::optional<History> play(const Witness &witness) && {
    for (const Seat &seat : witness.plan.replicas)
      if (!construct(witness.plan.settings, seat)) return std::nullopt;
    for (const Move &move : witness.plan.moves)
      if (failure || !make(move)) return std::nullopt;
    if (!valuesKeepTheirRoles() || !conflictsAreOrdered() || !conclude(witness)) return std::nullopt;
    return std::move(history);
  }

private:
  struct Site {
    unsigned id = 0;
    interpret::Snapshot state;
    EventSet received;
  };
  struct Made {
    interpret::Snapshot sent;
    unsigned alternative = 0;
    EventSet seen, past;
  };
  struct Sent {
    std::optional<unsigned> event;
    unsigned from = 0;
    unsigned stepsBefore = 0;
    Site site;
  };

  interpret::Run run(const ir::Method &method, const interpret::Snapshot &state,
                     std::span<const interpret::PassedValue> arguments, interpret::Choice choice,
                     std::vector<Reading> &readings, bool onDelivery = false) {
    interpret::Run ran = interpreter.run({&method, state, arguments, onDelivery, false, choice});
    for (const auto &[source, value] : ran.readings) readings.push_back({source->text, source->type, value});
    if (ran.walkedUnordered()) {
      const interpret::Run other = interpreter.run(
          {&method, state, arguments, onDelivery, false, static_cast<interpret::Choice>(choice ^ 1U)});
      history.dependsOnWalkOrder |=
          other.ending != ran.ending || other.state != ran.state || other.result != ran.result;
    }
    for (const ir::FieldPath &path : tools.footprints.of(method).writes)
      history.dependsOnStatics |= !path.empty() && path.front() != 0 && &method != &checked.constructor;
    return ran;
  }

  interpret::Run runWith(const ir::Method &method, const interpret::Snapshot &state, const Values &values,
                         interpret::Choice choice, std::vector<Reading> &readings) {
    std::vector<interpret::Snapshot> snapshots;
    for (std::size_t i = 0; i < values.size(); ++i)
      snapshots.push_back(interpreter.snapshotOf(values[i], *method.parameters[i].type));
    std::vector<interpret::PassedValue> arguments;
    for (const interpret::Snapshot &snapshot : snapshots) arguments.push_back({snapshot});
    return run(method, state, arguments, choice, readings);
  }

  ir::Value objectIn(const interpret::Snapshot &state) {
    return interpreter.valueOf(state, *checked.state).parts().front();
  }
  std::string printed(const interpret::Snapshot &state) {
    return ir::printValue(objectIn(state), *checked.object());
  }

  bool giveIds(const ir::Method &method, unsigned replica, Values &arguments) {
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      if (method.parameters[i].role != Role::ReplicaId) continue;
      const std::optional<ir::Value> id = tools.domain.id(*method.parameters[i].type, sites[replica].id);
      for (unsigned other = 0; other < sites.size(); ++other)
        if (other != replica && tools.domain.id(*method.parameters[i].type, sites[other].id) == id)
          return false;
      if (!id) return false;
      arguments[i] = *id;
      if (history.replicas[replica].id.isUnit()) history.replicas[replica].id = *id;
    }
    return true;
  }

  bool construct(const Values &settings, const Seat &seat) {
    Site &site = sites.emplace_back(Site{seat.id});
    Replica &replica = history.replicas.emplace_back(Replica{.arguments = settings});
    if (!giveIds(checked.constructor, static_cast<unsigned>(sites.size() - 1), replica.arguments))
      return false;
    interpret::Run ran = runWith(checked.constructor, "", replica.arguments, seat.choice, replica.readings);
    if (ran.ending != Ending::Returned) return false;
    site.state = std::move(ran.state);
    replica.initialState = printed(site.state);
    return true;
  }

  bool make(const Move &move) {
    Site &site = sites[move.replica];
    if (move.kind == Move::Kind::Send) {
      sent[move.label] = {std::nullopt, move.replica, static_cast<unsigned>(history.steps.size()), site};
      return checked.merge.has_value();
    }
    Step step{.replica = move.replica};
    if (!(move.kind == Move::Kind::Call ? call(move, step) : deliver(move, step))) return false;
    step.stateAfter = printed(site.state);
    history.steps.push_back(std::move(step));
    return true;
  }

  bool call(const Move &move, Step &step) {
    Site &site = sites[move.replica];
    const ir::Method &method = checked.calls[move.call];
    step.index = static_cast<unsigned>(history.events.size());
    Event &event = history.events.emplace_back(Event{move.call, move.replica, move.arguments});
    if (!giveIds(method, move.replica, event.arguments)) return false;
    interpret::Run ran = runWith(method, site.state, event.arguments, move.choice, step.readings);
    if (ran.ending != Ending::Returned && ran.ending != Ending::Threw) return false;
    site.state = std::move(ran.state);
    event.threw = ran.ending == Ending::Threw;
    event.sent = !event.threw && (checked.merge ? method.returnsDelta : ran.selector != 0);

    Made details{std::move(ran.result), ran.selector, site.received, site.received};
    for (const unsigned earlier : site.received)
      details.past.insert(made[earlier].past.begin(), made[earlier].past.end());
    made.push_back(std::move(details));
    if (event.sent) sent[move.label] = {step.index, move.replica};
    if (event.sent || checked.merge) site.received.insert(step.index);
    if (!event.sent || checked.merge) return true;
    step.effector = ran.selector - 1;
    event.appliedAfter = !tools.footprints.appliesOwnMessage(method);
    return !event.appliedAfter ||
           receive(move, checked.effectors[step.effector], {made.back().sent, true}, step);
  }

  bool deliver(const Move &move, Step &step) {
    const auto found = sent.find(move.label);
    if (found == sent.end() || (checked.merge && found->second.from == move.replica)) return false;
    const Sent &packet = found->second;
    EventSet &received = sites[move.replica].received;
    step.from = packet.from;
    if (!packet.event) {
      step.action = Step::Action::MergeState;
      step.index = packet.stepsBefore;
      received.insert(packet.site.received.begin(), packet.site.received.end());
      return receive(move, *checked.merge, {packet.site.state, true}, step);
    }
    step.action = Step::Action::Deliver;
    step.index = *packet.event;
    const Made &event = made[step.index];
    if (question.policy.causal && !std::ranges::includes(received, event.seen)) return false;
    for (unsigned earlier = 0; earlier < step.index; ++earlier)
      if (!received.contains(earlier) && mayConflict(earlier, step.index)) return false;
    const bool isNew = received.insert(step.index).second;
    if (checked.merge) return receive(move, *checked.merge, {event.sent}, step);
    step.effector = event.alternative - 1;
    return (isNew || checked.atLeastOnce) &&
           receive(move, checked.effectors[step.effector], {event.sent, true}, step);
  }

  bool receive(const Move &move, const ir::Method &method, const interpret::PassedValue &argument,
               Step &step) {
    interpret::Snapshot &state = sites[move.replica].state;
    interpret::Run ran = run(method, state, {&argument, 1}, move.choice, step.readings, true);
    if (ran.ending == Ending::Returned || ran.ending == Ending::Threw) state = std::move(ran.state);
    if (!ran.failed()) return ran.ending == Ending::Returned;
    const Failure::Kind kind = ran.ending == Ending::Threw      ? Failure::Kind::Throw
                               : ran.ending == Ending::Asserted ? Failure::Kind::Assertion
                                                                : Failure::Kind::Undefined;
    failure = Failure{kind, std::string(ran.reason), checked.module.locate(ran.stoppedAt->position)};
    return true;
  }

  bool writesMayMeet(unsigned first, unsigned second) {
    const Event &mine = history.events[first];
    const Event &theirs = history.events[second];
    for (const auto &[myCall, myKey] : question.coordination.keys)
      for (const auto &[theirCall, theirKey] : question.coordination.keys)
        if (myCall == mine.call && theirCall == theirs.call &&
            mine.arguments[myKey] == theirs.arguments[theirKey] &&
            checked.calls[myCall].parameters[myKey].type->name ==
                checked.calls[theirCall].parameters[theirKey].type->name)
          return true;
    return tools.prover.writesMayMeet(interpreter.valueOf(made[first].sent, *checked.message),
                                      interpreter.valueOf(made[second].sent, *checked.message));
  }

  bool declaredToConflict(unsigned first, unsigned second) {
    const std::array<interpret::PassedValue, 2> messages{{{made[first].sent}, {made[second].sent}}};
    return std::ranges::any_of(checked.conflicts, [&](const ir::Method &conflict) {
      return !interpreter.run({.method = &conflict, .arguments = messages, .onDelivery = true}).surelyFalse();
    });
  }

  bool mayConflict(unsigned first, unsigned second) {
    const Event &mine = history.events[first];
    const Event &theirs = history.events[second];
    const ir::Coordination &marks = question.coordination;
    if (checked.merge) return question.policy.conflict != ir::Conflict::Never;
    if (!mine.sent || !theirs.sent) return false;
    switch (question.policy.conflict) {
    case ir::Conflict::Never: return false;
    case ir::Conflict::BothRed: return marks.red.contains(mine.call) && marks.red.contains(theirs.call);
    case ir::Conflict::SyncedWrites:
      return marks.sync.contains(std::minmax(mine.call, theirs.call)) && writesMayMeet(first, second);
    case ir::Conflict::Writes: return writesMayMeet(first, second);
    case ir::Conflict::Declared:
      return declaredToConflict(first, second) || declaredToConflict(second, first);
    case ir::Conflict::Always: break;
    }
    return true;
  }

  bool conflictsAreOrdered() {
    for (unsigned later = 0; later < made.size(); ++later)
      for (unsigned earlier = 0; earlier < later; ++earlier)
        if (!made[later].seen.contains(earlier) && mayConflict(earlier, later)) return false;
    return true;
  }

  const ir::Parameter &parameterOf(unsigned event, std::size_t index) const {
    return checked.calls[history.events[event].call].parameters[index];
  }

  bool keepsItsRole(unsigned event, std::size_t index) const {
    const ir::Parameter &parameter = parameterOf(event, index);
    const ir::Value &value = history.events[event].arguments[index];
    const ir::Value zero = ir::zeroOf(*parameter.type);
    if (parameter.role != Role::Fresh && parameter.role != Role::Clock) return true;
    if (parameter.role == Role::Clock ? !(zero < value) : zero == value) return false;
    for (unsigned other = 0; other < made.size(); ++other) {
      for (std::size_t i = 0; i < history.events[other].arguments.size(); ++i) {
        const ir::Value &argument = history.events[other].arguments[i];
        const Role role = parameterOf(other, i).role;
        const bool mayUseIt = made[other].past.contains(event) && role != Role::Fresh && role != Role::Clock;
        if ((other != event || i != index) && !mayUseIt && mentions(argument, value)) return false;
        if (parameter.role == Role::Clock && role == Role::Clock && made[event].past.contains(other) &&
            !(argument < value))
          return false;
      }
    }
    return true;
  }

  bool valuesKeepTheirRoles() const {
    for (unsigned event = 0; event < made.size(); ++event)
      for (std::size_t i = 0; i < history.events[event].arguments.size(); ++i)
        if (!keepsItsRole(event, i)) return false;
    return true;
  }

  bool conclude(const Witness &witness) {
    if (question.invariant) {
      std::vector<Reading> readings;
      const interpret::Run ran = run(checked.invariants[*question.invariant], sites[witness.first].state, {},
                                     witness.probe.first, readings);
      history.outcome = Violation{*question.invariant, witness.first};
      return !failure && ran.ending == Ending::Returned && ran.selector == 0;
    }
    if (failure) {
      history.outcome = *failure;
      return true;
    }
    if (witness.first == witness.second || sites[witness.first].received != sites[witness.second].received)
      return false;
    Disagreement &outcome = history.outcome.emplace<Disagreement>(
        Disagreement{witness.probe.query, witness.probe.arguments, "", {witness.first}, {witness.second}});
    return checked.queries.empty() ? compareFields(outcome)
                                   : outcome.query && compareAnswers(witness.probe, outcome);
  }

  bool compareFields(Disagreement &outcome) {
    const std::optional<FieldDifference> difference =
        differingField(objectIn(sites[outcome.first.replica].state),
                       objectIn(sites[outcome.second.replica].state), *checked.object());
    if (!difference) return false;
    outcome.field = difference->path;
    outcome.first.answer = ir::printValue(difference->first, *difference->type);
    outcome.second.answer = ir::printValue(difference->second, *difference->type);
    return true;
  }

  bool compareAnswers(const Probe &probe, Disagreement &outcome) {
    const ir::Method &query = checked.queries[*probe.query];
    const auto ask = [&](Disagreement::Side &side, interpret::Choice choice) {
      interpret::Run ran = runWith(query, sites[side.replica].state, probe.arguments, choice, side.readings);
      if (ran.ending == Ending::Threw) side.answer = "throws " + std::string(ran.reason);
      if (ran.ending == Ending::Returned)
        side.answer = ir::printValue(interpreter.valueOf(ran.result, *query.result), *query.result);
      return ran;
    };
    const interpret::Run mine = ask(outcome.first, probe.first);
    const interpret::Run theirs = ask(outcome.second, probe.second);
    if (mine.ending > Ending::Threw || theirs.ending > Ending::Threw) return false;
    if (mine.ending != theirs.ending) return true;
    if (mine.ending == Ending::Threw) return mine.reason != theirs.reason;
    return interpreter.sameAnswer(query, sites[outcome.first.replica].state, mine.result, theirs.result) ==
           false;
  }

  const Replayer &tools;
  const ir::Class &checked;
  interpret::Interpreter &interpreter;
  const Question &question;

  History history;
  std::vector<Site> sites;
  std::vector<Made> made;
  std::map<unsigned, Sent> sent; ///< By label.
  std::optional<Failure> failure;
};

} // namespace

std::optional<History> Replayer::replay(const Question &question, const Witness &witness) const {
  return Playback(*this, question).play(witness);
}

} // namespace crdt::check
