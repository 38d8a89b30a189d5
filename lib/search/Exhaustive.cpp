// Exhaustive search branches on events alone. Deliveries are not steps of the search: for a list of events it
// works out each replica's closure, the states that the replica can reach by deliveries in any order. The
// next event is made in some state of a closure, and the last list is judged by comparing the closures'
// states.
//
// Orders of deliveries that reach one state count once, as do orders of events that cannot affect each other.
#include "search/Exhaustive.h"

#include "search/Cluster.h"

#include <algorithm>
#include <random>

namespace crdt::search {
namespace {

/// Deliveries that bring no new event can go on changing a state for ever.
constexpr unsigned repeatLimit = 2;
/// In a black box such a delivery always seems to give a new state.
constexpr unsigned blackBoxRepeatLimit = 1;
constexpr unsigned none = ~0U;

/// The place of a set of events in a table that has one for each.
std::size_t placeOf(EventMask events) { return static_cast<std::size_t>(events); }

/// A state in a closure, with the delivery that led to it.
struct Reached {
  Handle state = 0;
  EventMask received = 0;
  unsigned parent = none;
  unsigned packet = 0;     ///< Indexes `posted`: what was delivered to the parent.
  unsigned sibling = none; ///< The previous node that has received the same events.
  interpret::Choice choice = 0;
  std::uint8_t repeats = 0;
};

/// The states that one replica can reach by deliveries alone.
struct Closure {
  unsigned replica = 0;
  Seat seat;
  std::vector<Reached> nodes;
  std::vector<unsigned> latest; ///< For each set of events, the last node with it.
  std::optional<Reached> failure;

  bool holds(Handle state, EventMask received) const {
    for (unsigned i = latest[placeOf(received)]; i != none; i = nodes[i].sibling)
      if (nodes[i].state == state) return true;
    return false;
  }
  void add(Reached node) {
    node.sibling = std::exchange(latest[placeOf(node.received)], static_cast<unsigned>(nodes.size()));
    nodes.push_back(node);
  }
};

/// A packet that any replica may take from now on.
struct Posted {
  Packet packet;
  unsigned label = 0;
  unsigned relayed = none; ///< For a relayed state, which has no label: its node in the relay's closure.
};

class ExhaustiveSearch {
public:
  ExhaustiveSearch(System &system, CallMenu &menu, const Question &question, Breadth breadth, unsigned depth,
                   std::uint64_t workLimit)
      : system(system), menu(menu), question(question), breadth(breadth), choices(CallMenu::choices(breadth)),
        depth(depth), workLimit(workLimit), newcomers(depth + 1), sources(depth + 1) {}

  PassResult run() {
    const std::vector<Values> usable = menu.settings(breadth);
    for (const Values &settings : usable) {
      scenario.settings = settings;
      seatings.clear();
      extend();
    }
    result.complete = !done && !usable.empty();
    return std::move(result);
  }

  PassResult runSample(std::uint64_t seed) {
    constexpr std::uint64_t roundCost = 200;
    random.emplace(seed);
    const std::vector<Values> settings = menu.settings(breadth);
    for (std::size_t round = 0; !settings.empty() && !finished(); ++round) {
      system.meter.charge(roundCost);
      scenario.settings = settings[round % settings.size()];
      seatings.clear();
      extend();
    }
    return std::move(result);
  }

  PassResult runCallsOf(const Scenario &given) {
    for (const Move &move : given.moves)
      if (move.kind == Move::Kind::Call) script.push_back(move);
    scenario.settings = given.settings;
    extend();
    return std::move(result);
  }

private:
  bool finished() { return done = done || system.meter.spent(workLimit); }

  struct Newcomer {
    Seat seat;
    Handle state = 0;
  };

  /// The replicas that could join now.
  const std::vector<Newcomer> &vacancies() {
    unsigned taken = 0;
    for (const Seat &seat : scenario.replicas) taken |= 1U << seat.id;
    const auto [place, isNew] = seatings.try_emplace(taken);
    if (isNew)
      for (const Seat &seat : menu.seats(breadth, scenario.settings, scenario.replicas, std::max(depth, 2U)))
        place->second.push_back({seat, system.construct(scenario.settings, seat).state});
    return place->second;
  }

  /// Whether two more replicas could join now. Ids can run out, by their type or by a promise.
  bool hasRoomForTwo() {
    if (vacancies().empty()) return false;
    scenario.replicas.push_back(vacancies().front().seat);
    const bool hasRoom = !vacancies().empty();
    scenario.replicas.pop_back();
    return hasRoom;
  }

  void close(Closure &closure, unsigned replica, Seat seat, Cluster::Site start) {
    const std::size_t sizeLimit = std::size_t{64} << events.size();
    const unsigned mostRepeats = system.seesInside() ? repeatLimit : blackBoxRepeatLimit;
    closure.replica = replica;
    closure.seat = seat;
    closure.failure.reset();
    closure.nodes.clear();
    closure.latest.assign(std::size_t{1} << events.size(), none);
    closure.add({start.state, start.received});
    for (unsigned index = 0; index < closure.nodes.size() && closure.nodes.size() < sizeLimit && !finished();
         ++index) {
      const Reached from = closure.nodes[index];
      for (unsigned taken = 0; taken < posted.size(); ++taken) {
        const Packet &packet = posted[taken].packet;
        const auto repeats =
            static_cast<std::uint8_t>(from.repeats + (within(packet.carries, from.received) ? 1 : 0));
        if (repeats > mostRepeats || !mayTake(system, replica, from.received, packet)) continue;
        interpret::forEachChoice(choices, [&](interpret::Choice choice) {
          const StepResult next = system.deliver(from.state, packet, choice);
          const Reached node{next.state, from.received | packet.carries, index, taken, none, choice, repeats};
          if (next.fails && !closure.failure) closure.failure = node;
          if (next.state != 0 && !closure.holds(node.state, node.received)) closure.add(node);
          return next.consulted;
        });
      }
    }
  }

  // Making events.

  void extend() {
    if (events.size() == depth) return judge();
    const std::size_t level = events.size();
    ++branching[level].lists;
    const auto count = static_cast<unsigned>(sites.size());
    for (const Newcomer &newcomer : vacancies()) {
      scenario.replicas.push_back(newcomer.seat);
      sites.push_back({newcomer.state});
      close(newcomers[level], count, newcomer.seat, sites.back());
      for (unsigned node = 0; node < newcomers[level].nodes.size() && !done; ++node)
        callFrom(newcomers[level], node);
      sites.pop_back();
      scenario.replicas.pop_back();
    }
    // Without ids, a newcomer that can reach the same state can do all that an old replica can.
    const bool interchangeable = !system.takesIds() && !vacancies().empty();
    for (unsigned replica = 0; replica < count && !done; ++replica) {
      if (interchangeable && newcomers[level].holds(sites[replica].state, sites[replica].received)) continue;
      Closure &closure = sources[level];
      close(closure, replica, scenario.replicas[replica], sites[replica]);
      for (unsigned node = 0; node < closure.nodes.size() && !done; ++node)
        if (!interchangeable ||
            !newcomers[level].holds(closure.nodes[node].state, closure.nodes[node].received))
          callFrom(closure, node);
    }
  }

  /// Whether an event made here could as well have been made before the last one.
  bool independentOfLast(const Closure &closure, unsigned node) const {
    if (events.empty() || !script.empty() || events.back().replica == closure.replica) return false;
    return !within(maskOf(events.size() - 1), closure.nodes[node].received);
  }

  /// Of two independent events only one order is tried. True if `next` after the last event is the other.
  bool outOfOrder(const InternedCall &next) const {
    const InternedCall &last = *events.back().call;
    if (!next.clocks.empty() && !last.clocks.empty()) return false;
    if (next.method != last.method) return next.method < last.method;
    return next.unique.empty() && !system.takesIds() && next.number < last.number;
  }

  /// The calls of one method to try next. The result may point to `single`.
  std::span<const InternedCall *const> offers(unsigned call, const Reached &source, unsigned id,
                                              const InternedCall *&single) {
    if (script.empty()) return menu.calls(breadth, call, {source.state, id, source.received, events});
    if (script[events.size()].call != call) return {};
    Values values = script[events.size()].arguments;
    if (!system.fillIds(system.signatures.calls[call], id, values)) return {};
    single = &system.internCall(call, values);
    return {&single, 1};
  }

  void callFrom(const Closure &closure, unsigned node) {
    const Reached &source = closure.nodes[node];
    const bool independent = independentOfLast(closure, node);
    const std::size_t movesBefore = scenario.moves.size();
    appendPath(scenario, closure, source, closure.replica);
    for (unsigned call = 0; call < system.checked.calls.size() && !finished(); ++call) {
      if (independent && call < events.back().call->method && events.back().call->clocks.empty()) continue;
      const InternedCall *scripted = nullptr;
      for (const InternedCall *arguments : offers(call, source, closure.seat.id, scripted)) {
        EventRecord event{arguments, 0, closure.replica, source.received};
        if (finished() || (independent && outOfOrder(*arguments)) || !admitArguments(system, event, events))
          continue;
        interpret::forEachChoice(choices, [&](interpret::Choice choice) {
          const StepResult made = system.call(source.state, *arguments, choice);
          event.sent = made.sent;
          const bool idle = made.state == source.state && made.sent == 0;
          if (!done && !idle && (made.state != 0 || made.fails) &&
              admitMessage(system, question, event, events))
            follow(event, made, choice);
          return made.consulted;
        });
      }
    }
    scenario.moves.resize(movesBefore);
  }

  /// A sample follows about two of the events that can come next, by the average number of them so far.
  bool leavesOut() {
    if (!random) return false;
    auto &[lists, offered] = branching[events.size()];
    return (*random)() % std::max<std::uint64_t>(++offered / lists, 2) >= 2;
  }

  void follow(const EventRecord &event, const StepResult &made, interpret::Choice choice) {
    if (leavesOut()) return;
    constexpr std::uint64_t eventCost = 20;
    system.meter.charge(eventCost);
    const auto index = static_cast<unsigned>(events.size());
    const std::size_t movesBefore = scenario.moves.size();
    const std::size_t postedBefore = posted.size();
    const Cluster::Site before = sites[event.replica];
    scenario.moves.push_back({Move::Kind::Call, event.replica, 2 * index, choice, event.call->method});
    events.push_back(event);
    if (made.fails) {
      if (!question.invariant) propose(scenario);
    } else {
      const EventMask received = receivedAfter(system, event, index);
      sites[event.replica] = {made.state, received};
      if (made.sent != 0) posted.push_back({packetOfEvent(event, index), 2 * index});
      if (system.sendsStates()) {
        scenario.moves.push_back({Move::Kind::Send, event.replica, 2 * index + 1});
        posted.push_back({packetOfState(system, event.replica, made.state, received), 2 * index + 1});
      }
      extend();
    }
    events.pop_back();
    sites[event.replica] = before;
    posted.resize(postedBefore);
    scenario.moves.resize(movesBefore);
  }

  // Judging a list of events. Only the cores of states matter from here on.

  void judge() {
    ++result.histories;
    const std::size_t postedBefore = posted.size();
    const auto count = static_cast<unsigned>(sites.size());
    judged = 0;
    observersAbound = hasRoomForTwo();
    if (system.sendsStates() && system.seesInside()) postRelayedStates();
    for (const Newcomer &newcomer : vacancies()) watch(count, newcomer.seat, {system.core(newcomer.state)});
    for (unsigned replica = 0; replica < count; ++replica)
      watch(replica, scenario.replicas[replica],
            {system.core(sites[replica].state), sites[replica].received});
    // With no event, there is only the newcomer to compare with.
    if (count == 0 && judged > 0)
      for (const Seat &seat : menu.seats(breadth, scenario.settings, {&closures[0].seat, 1}, 2))
        watch(count, seat, {system.core(system.construct(scenario.settings, seat).state)});
    if (!done) compareClosures(false);
    // Two states of one replica may differ while only the first agrees with the other replicas.
    if (!done && !observersAbound) compareClosures(true);
    posted.resize(postedBefore);
  }

  /// A replica that makes no event can still pass on what it has merged.
  void postRelayedStates() {
    if (vacancies().empty()) return;
    const Newcomer &newcomer = vacancies().front();
    close(relay, none, newcomer.seat, {system.core(newcomer.state)});
    const std::size_t direct = posted.size();
    for (unsigned node = 0; node < relay.nodes.size() && node < (std::size_t{2} << events.size()); ++node) {
      const Reached &reached = relay.nodes[node];
      const auto isIt = [&](const Posted &each) {
        return each.packet.payload == reached.state && each.packet.carries == reached.received;
      };
      if (std::none_of(posted.begin(), posted.begin() + static_cast<std::ptrdiff_t>(direct), isIt))
        posted.push_back({{reached.state, true, none, reached.received}, 0, node});
    }
  }

  void watch(unsigned replica, Seat seat, Cluster::Site start) {
    // An observer is a new replica that makes no event. One that reaches `start` covers all that follows it.
    for (unsigned i = 0; observersAbound && i < judged; ++i)
      if (closures[i].replica == sites.size() && closures[i].holds(start.state, start.received)) return;
    if (judged == closures.size()) closures.emplace_back();
    Closure &closure = closures[judged++];
    close(closure, replica, seat, start);
    // Finding a failure may itself have used up the work.
    if (result.witness) return;
    if (!question.invariant) {
      if (closure.failure) proposeEnds({{&closure, &*closure.failure}});
      return;
    }
    for (const Reached &node : closure.nodes)
      if (!done && system.violation(*question.invariant, node.state)) proposeEnds({{&closure, &node}});
  }

  using End = std::pair<const Closure *, const Reached *>;

  void compareClosures(bool lastFirst) {
    if (question.invariant) return;
    firsts.assign(std::size_t{1} << events.size(), {});
    for (unsigned i = 0; i < judged; ++i) {
      const Closure &closure = closures[lastFirst ? judged - 1 - i : i];
      for (const Reached &node : closure.nodes) {
        End &first = firsts[placeOf(node.received)];
        if (!first.first) first = {&closure, &node};
        // An observer stands for any number of replicas, and an old replica for itself alone.
        if (first.first == &closure && (closure.replica != sites.size() || !observersAbound)) continue;
        if (system.difference(first.second->state, node.state, events))
          proposeEnds({first, {&closure, &node}});
        if (finished()) return;
      }
    }
  }

  // Turning what was found into a scenario.

  /// Adds a replica in `seat` if its id is free, and else in another seat. `none` if there is no free id.
  unsigned addReplica(Scenario &into, Seat seat) {
    if (std::ranges::any_of(into.replicas, [&](const Seat &taken) { return taken.id == seat.id; })) {
      const std::vector<Seat> free = menu.seats(Breadth::Thin, into.settings, into.replicas, 0);
      if (free.empty()) return none;
      seat.id = free.front().id;
    }
    into.replicas.push_back(seat);
    return static_cast<unsigned>(into.replicas.size() - 1);
  }

  void appendPath(Scenario &into, const Closure &closure, const Reached &node, unsigned replica) {
    if (node.parent == none) return;
    appendPath(into, closure, closure.nodes[node.parent], replica);
    unsigned label = posted[node.packet].label;
    if (const unsigned relayed = posted[node.packet].relayed; relayed != none) {
      const unsigned helper = addReplica(into, relay.seat);
      if (helper == none) return;
      appendPath(into, relay, relay.nodes[relayed], helper);
      label = 2 * depth + helper;
      into.moves.push_back({Move::Kind::Send, helper, label});
    }
    into.moves.push_back({Move::Kind::Deliver, replica, label, node.choice});
  }

  void proposeEnds(std::initializer_list<End> ends) {
    Scenario full = scenario;
    for (const auto &[closure, node] : ends) {
      const unsigned replica =
          closure->replica < sites.size() ? closure->replica : addReplica(full, closure->seat);
      if (replica != none) appendPath(full, *closure, *node, replica);
    }
    propose(std::move(full));
  }

  /// Observers and relays were taken to be alike, which only running the scenario can confirm.
  void propose(Scenario full) {
    std::size_t event = 0;
    for (Move &move : full.moves)
      if (move.kind == Move::Kind::Call) move.arguments = events[event++].call->values;
    result.witness = tryScenario(system, question, full);
    done = result.witness.has_value();
  }

  System &system;
  CallMenu &menu;
  const Question &question;
  const Breadth breadth;
  const interpret::Choice choices;
  const unsigned depth;
  const std::uint64_t workLimit;
  std::vector<Move> script;              ///< The calls to make, or none for all that the menu offers.
  std::optional<std::mt19937_64> random; ///< For a sample.
  struct Branching {
    std::uint64_t lists = 0, offered = 0;
  };
  std::array<Branching, exhaustiveEventLimit> branching; ///< For each number of events.
  PassResult result;
  bool done = false;

  Scenario scenario; ///< The moves so far. The arguments of its calls are in `events`.
  std::vector<EventRecord> events;
  std::vector<Cluster::Site> sites; ///< Of each replica, after its last event.
  std::vector<Posted> posted;
  std::map<unsigned, std::vector<Newcomer>> seatings; ///< By the set of ids taken.

  std::vector<Closure> newcomers, sources; ///< For each number of events.
  Closure relay;
  std::deque<Closure> closures;
  unsigned judged = 0; ///< How many of `closures` are in use.
  bool observersAbound = true;
  std::vector<End> firsts;
};

} // namespace

PassResult explore(System &system, CallMenu &menu, const Question &question, Breadth breadth, unsigned events,
                   std::uint64_t workLimit) {
  return ExhaustiveSearch(system, menu, question, breadth, events, workLimit).run();
}

PassResult sample(System &system, CallMenu &menu, const Question &question, Breadth breadth, unsigned events,
                  std::uint64_t workLimit) {
  return ExhaustiveSearch(system, menu, question, breadth, events, workLimit)
      .runSample(workLimit - system.meter.work());
}

PassResult rearrange(System &system, CallMenu &menu, const Question &question, const Scenario &scenario,
                     std::uint64_t workLimit) {
  if (scenario.events() == 0 || scenario.events() > exhaustiveEventLimit) return {};
  return ExhaustiveSearch(system, menu, question, Breadth::Narrow, scenario.events(), workLimit)
      .runCallsOf(scenario);
}

} // namespace crdt::search
