// So that a fault in the search cannot become a wrong verdict, the replay keeps its own account of who has
// received what, and uses none of the search's caches, projections or symmetries. It shares with the search
// only the definition of each policy.
#include "search/Replay.h"

#include "search/Rules.h"

#include <llvm/Support/ErrorHandling.h>

#include <algorithm>
#include <map>
#include <set>

namespace crdt::search {
namespace {

using EventSet = std::set<unsigned>;
using ir::Role;

class Playback {
public:
  Playback(System &system, Player &player, const Question &question)
      : checked(system.checked), signatures(system.signatures), domain(system.domain), player(player),
        question(question), comparer(system.checked, system.meter) {}

  std::optional<History> play(const Witness &witness) && {
    for (const Seat &seat : witness.scenario.replicas)
      if (!construct(witness.scenario.settings, seat)) return std::nullopt;
    for (const Move &move : witness.scenario.moves)
      if (failure || !make(move)) return std::nullopt;
    if (!valuesKeepTheirRoles() || !conflictsAreOrdered() || !deliveriesAreOrdered() || !conclude(witness))
      return std::nullopt;
    player.addCaveats(history);
    return std::move(history);
  }

private:
  struct Site {
    unsigned id = 0;
    Handle state = 0;
    EventSet received;
  };
  /// What the replay knows of an event, besides what the history tells.
  struct Made {
    Handle sent = 0;
    unsigned effector = 0;
    EventSet seen, past;
  };
  /// The message or delta of an event, or else the whole state of a replica.
  struct Sent {
    std::optional<unsigned> event;
    unsigned from = 0;
    unsigned stepsBefore = 0;
    Site site;
  };

  /// Whether the last replica has an id for each method that takes one, and no other replica has that id.
  bool hasOwnIds() {
    for (const ir::Parameter *parameter : signatures.idParameters()) {
      const std::optional<ir::Value> id = domain.id(*parameter->type, sites.back().id);
      if (!id) return false;
      for (std::size_t other = 0; other + 1 < sites.size(); ++other)
        if (comparer.mayEqual({*parameter, *id}, *domain.id(*parameter->type, sites[other].id))) return false;
    }
    return true;
  }

  void giveIds(const Signature &signature, unsigned replica, Values &arguments) {
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      if (signature.parameters[i].role != Role::ReplicaId) continue;
      arguments[i] = *domain.id(*signature.parameters[i].type, sites[replica].id);
      if (history.replicas[replica].id.isUnit()) history.replicas[replica].id = arguments[i];
    }
  }

  bool construct(const Values &settings, const Seat &seat) {
    Site &site = sites.emplace_back(Site{seat.id});
    Replica &replica = history.replicas.emplace_back(Replica{.arguments = settings});
    if (!hasOwnIds()) return false;
    giveIds(signatures.constructor, static_cast<unsigned>(sites.size() - 1), replica.arguments);
    site.state = player.construct(replica.arguments, seat, replica.readings);
    if (site.state == 0) return false;
    replica.initialState = player.printed(site.state);
    return true;
  }

  bool make(const Move &move) {
    Step step{.replica = move.replica};
    switch (move.kind) {
    case Move::Kind::Call: return call(move, step) && record(std::move(step));
    case Move::Kind::Send:
      sent[move.label] = {std::nullopt, move.replica, static_cast<unsigned>(history.steps.size()),
                          sites[move.replica]};
      return checked.hasMerge();
    case Move::Kind::Deliver: return deliver(move, step) && record(std::move(step));
    }
    llvm_unreachable("a move of no kind");
  }

  bool record(Step step) {
    step.stateAfter = player.printed(sites[step.replica].state);
    history.steps.push_back(std::move(step));
    return true;
  }

  bool call(const Move &move, Step &step) {
    Site &site = sites[move.replica];
    step.index = static_cast<unsigned>(history.events.size());
    Event &event = history.events.emplace_back(Event{move.call, move.replica, move.arguments});
    giveIds(signatures.calls[move.call], move.replica, event.arguments);
    const std::optional<Player::Played> played =
        player.call(site.state, move.call, event.arguments, move.choice, step.readings);
    if (!played) return false;
    site.state = played->state;
    failure = played->failure;
    event.threw = played->threw;
    event.sent = played->sent != 0;

    Made details{played->sent, played->effector, site.received, site.received};
    for (const unsigned earlier : site.received)
      details.past.insert(made[earlier].past.begin(), made[earlier].past.end());
    made.push_back(std::move(details));
    if (event.sent) sent[move.label] = {step.index, move.replica};
    if (event.sent || checked.hasMerge()) site.received.insert(step.index);
    if (!event.sent || checked.hasMerge()) return true;
    step.effector = played->effector;
    event.appliedAfter = !player.appliesOwnMessage(move.call);
    return !event.appliedAfter || receive(move, played->sent, false, step);
  }

  bool deliver(const Move &move, Step &step) {
    const auto found = sent.find(move.label);
    if (found == sent.end() || (checked.hasMerge() && found->second.from == move.replica)) return false;
    const Sent &packet = found->second;
    EventSet &received = sites[move.replica].received;
    step.from = packet.from;
    if (!packet.event) {
      step.action = Step::Action::MergeState;
      step.index = packet.stepsBefore;
      received.insert(packet.site.received.begin(), packet.site.received.end());
      return receive(move, packet.site.state, true, step);
    }
    step.action = Step::Action::Deliver;
    step.index = *packet.event;
    step.effector = made[step.index].effector;
    for (unsigned earlier = 0; earlier < step.index; ++earlier)
      if (!received.contains(earlier)) overtakings.emplace(earlier, step.index);
    const bool isNew = received.insert(step.index).second;
    return (isNew || checked.hasMerge() || checked.atLeastOnce) &&
           receive(move, made[step.index].sent, false, step);
  }

  bool receive(const Move &move, Handle payload, bool isState, Step &step) {
    Handle &state = sites[move.replica].state;
    const std::optional<Player::Played> played =
        player.receive(state, payload, isState, move.choice, step.readings);
    if (!played) return false;
    state = played->state;
    failure = played->failure;
    return true;
  }

  bool conflict(unsigned first, unsigned second) {
    const Event &mine = history.events[first];
    const Event &theirs = history.events[second];
    return mayConflict(player, comparer, question,
                       {mine.call, signatures.calls[mine.call], mine.arguments, made[first].sent},
                       {theirs.call, signatures.calls[theirs.call], theirs.arguments, made[second].sent});
  }

  bool haveOneSource(unsigned first, unsigned second) const {
    return history.events[first].replica == history.events[second].replica;
  }

  /// Whether each replica must receive event `earlier` before the message or delta of event `later`.
  bool mustPrecede(unsigned earlier, unsigned later) {
    const bool seen = made[later].seen.contains(earlier);
    return question.policy.baseOrders(ir::precedenceOf(seen, haveOneSource(earlier, later))) ||
           conflict(earlier, later);
  }

  bool conflictsAreOrdered() {
    for (unsigned later = 0; later < made.size(); ++later)
      for (unsigned earlier = 0; earlier < later; ++earlier)
        if (!made[later].seen.contains(earlier) && conflict(earlier, later)) return false;
    return true;
  }

  bool deliveriesAreOrdered() {
    return std::ranges::none_of(overtakings,
                                [&](const auto &pair) { return mustPrecede(pair.first, pair.second); });
  }

  Argument argumentOf(unsigned event, std::size_t index) const {
    const Event &called = history.events[event];
    return {signatures.calls[called.call].parameters[index], called.arguments[index]};
  }

  /// Whether an argument keeps the promise of CRDT_FRESH or CRDT_CLOCK, if it has either mark.
  bool keepsItsRole(unsigned event, std::size_t index) {
    const Argument mine = argumentOf(event, index);
    if (mine.parameter.role != Role::Fresh && mine.parameter.role != Role::Clock) return true;
    if (!comparer.standsApartFromDefault(mine)) return false;
    for (unsigned other = 0; other < made.size(); ++other) {
      const bool isEarlier =
          made[event].past.contains(other) || (other < event && haveOneSource(other, event));
      for (std::size_t i = 0; i < history.events[other].arguments.size(); ++i) {
        const Argument theirs = argumentOf(other, i);
        const Role role = theirs.parameter.role;
        const bool mayUseIt = made[other].past.contains(event) && role != Role::Fresh && role != Role::Clock;
        if ((other != event || i != index) && !mayUseIt && comparer.mayOccurIn(mine, theirs)) return false;
        if (mine.parameter.role == Role::Clock && role == Role::Clock && isEarlier &&
            !comparer.isBelow(theirs, mine))
          return false;
      }
    }
    return true;
  }

  bool valuesKeepTheirRoles() {
    for (unsigned event = 0; event < made.size(); ++event)
      for (std::size_t i = 0; i < history.events[event].arguments.size(); ++i)
        if (!keepsItsRole(event, i)) return false;
    return true;
  }

  bool conclude(const Witness &witness) {
    const Site &first = sites[witness.first];
    const Site &second = sites[witness.second];
    if (question.invariant) {
      history.outcome = Violation{*question.invariant, witness.first};
      return !failure && player.violates(*question.invariant, first.state, witness.probe.first);
    }
    if (failure) {
      history.outcome = *failure;
      return true;
    }
    if (witness.first == witness.second || first.received != second.received) return false;
    std::optional<History::Outcome> outcome = player.compare(first.state, second.state, witness);
    if (outcome) history.outcome = std::move(*outcome);
    return outcome.has_value();
  }

  const ir::Class &checked;
  const Signatures &signatures;
  const ValueDomain &domain;
  Player &player;
  const Question &question;
  ArgumentComparer comparer;

  History history;
  std::vector<Site> sites;
  std::vector<Made> made;
  std::map<unsigned, Sent> sent; ///< By label.
  /// Pairs of an earlier and a later event, where some replica took the later one without the earlier. They
  /// are judged at the end, since a conflict may depend on the statics of any state in the history.
  std::set<std::pair<unsigned, unsigned>> overtakings;
  std::optional<Failure> failure;
};

} // namespace

std::optional<History> replay(System &system, Player &player, const Question &question,
                              const Witness &witness) {
  return Playback(system, player, question).play(witness);
}

} // namespace crdt::search
