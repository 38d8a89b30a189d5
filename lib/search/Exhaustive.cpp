// Exhaustive search branches on events alone. Deliveries are not steps of the search: for a list of events it
// works out each replica's Closure, the states that the replica can reach by other moves in any order. The
// next event is made in some state of a closure, and the last list is judged by comparing the closures'
// states.
//
// Orders of deliveries that reach one state count once, as do orders of events that cannot affect each other.
#include "search/Exhaustive.h"

#include "search/Closure.h"
#include "search/Cluster.h"

#include <algorithm>
#include <random>

namespace crdt::search {
namespace {

// Event `i` has the label `2 * i`, and its source's next state `2 * i + 1`. Other labels come after those.
constexpr unsigned firstOtherLabel = 2 * exhaustiveEventLimit;

class ExhaustiveSearch {
public:
  ExhaustiveSearch(System &system, CallMenu &menu, const Question &question, Breadth breadth, unsigned depth,
                   std::uint64_t workLimit)
      : system(system), menu(menu), question(question), breadth(breadth), choices(CallMenu::choices(breadth)),
        depth(depth), workLimit(workLimit), newcomers(depth + 1), sources(depth + 1),
        maker(system, menu, {scenario.settings, events, posted}, choices, workLimit) {}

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

  static Reached standingOf(Handle state) { return {.state = state}; }

  void close(Closure &closure, unsigned replica, Seat seat, const Reached &start, bool onCores = false) {
    maker.close(closure, replica, seat, start, onCores);
    finished();
  }

  // Making events.

  void extend() {
    if (events.size() == depth) return judge();
    const std::size_t level = events.size();
    ++branching[level].lists;
    const auto count = static_cast<unsigned>(sites.size());
    for (const Newcomer &newcomer : vacancies()) {
      scenario.replicas.push_back(newcomer.seat);
      sites.push_back(standingOf(newcomer.state));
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

  /// Whether the next event is the last, and has to break a postcondition.
  bool isAtLastOfPostcondition() const {
    return events.size() + 1 == depth && question.isAbout(ir::Property::Kind::Postcondition);
  }

  bool isWorthMaking(unsigned call) const {
    return !isAtLastOfPostcondition() || system.checked.postconditions[question.property->index].call == call;
  }

  /// Whether an event made here could as well have been made before the last one.
  bool independentOfLast(const Closure &closure, unsigned node) const {
    if (events.empty() || !script.empty() || events.back().replica == closure.replica ||
        isAtLastOfPostcondition())
      return false;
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
    if (script[events.size()].method != call) return {};
    Values values = script[events.size()].arguments;
    if (!system.fillIds(system.signatures.calls[call], id, values)) return {};
    single = &system.internCall(call, values);
    return {&single, 1};
  }

  void callFrom(const Closure &closure, unsigned node) {
    const Reached &source = closure.nodes[node];
    // Once a message is stable, every replica has it.
    if (!std::ranges::all_of(sites,
                             [&](const Reached &site) { return within(site.collected, source.received); }))
      return;
    const bool independent = independentOfLast(closure, node);
    const std::size_t movesBefore = scenario.moves.size();
    appendPath(scenario, closure, source, closure.replica);
    for (unsigned call = 0; call < system.checked.calls.size() && !finished(); ++call) {
      if (!isWorthMaking(call)) continue;
      if (independent && call < events.back().call->method && events.back().call->clocks.empty()) continue;
      const InternedCall *scripted = nullptr;
      for (const InternedCall *arguments : offers(call, source, closure.seat.id, scripted)) {
        EventRecord event{arguments, 0, closure.replica, source.received};
        if (finished() || (independent && outOfOrder(*arguments)) || !admitArguments(system, event, events))
          continue;
        interpret::forEachChoice(choices, [&](interpret::Choice choice) {
          const StepResult made = system.call(source.state, *arguments, choice);
          event.noteResult(made);
          // An update that changes nothing here may still change the model.
          const bool idle =
              made.state == source.state && made.sent == 0 && !isAtLastOfPostcondition() &&
              !(question.isAbout(ir::Property::Kind::Model) && system.hasUpdates() && !made.isVoid);
          if (!done && !idle && (made.state != 0 || made.fails) &&
              admitMessage(system, question, event, events))
            follow(source, event, made, choice);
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

  void follow(const Reached &source, const EventRecord &event, const StepResult &made,
              interpret::Choice choice) {
    if (leavesOut()) return;
    constexpr std::uint64_t eventCost = 20;
    system.meter.charge(eventCost);
    const auto index = static_cast<unsigned>(events.size());
    const std::size_t movesBefore = scenario.moves.size();
    const std::size_t postedBefore = posted.size();
    const Reached before = sites[event.replica];
    scenario.moves.push_back({Move::Kind::Call, event.replica, 2 * index, choice, event.call->method});
    events.push_back(event);
    if (made.fails) {
      if (!question.property) propose(scenario);
    } else if (question.isAbout(ir::Property::Kind::Postcondition) && events.size() == depth) {
      ++result.histories;
      if (system.breaks(question.property->index, source.state, *event.call, choice)) propose(scenario);
    } else {
      Reached &site = sites[event.replica] = source;
      site.state = made.state;
      site.received = receivedAfter(system, event, index);
      if (made.sent != 0) posted.push_back({packetOfEvent(event, index), 2 * index});
      if (sharesStates()) postStateOf(event.replica, 2 * index + 1);
      if (!done) extend();
    }
    events.pop_back();
    sites[event.replica] = before;
    posted.resize(postedBefore);
    scenario.moves.resize(movesBefore);
  }

  bool sharesStates() const { return system.sendsStates() || !system.checked.exchanges.empty(); }

  /// What others can get from a replica in some state. `sent` is none if the class sends no whole states.
  Posted postingOf(const Reached &site, unsigned replica, const StepResult &sent) {
    return {.packet = packetOfStep(sent, replica, site.received),
            .answerer = system.checked.exchanges.empty() ? 0 : system.core(site.state)};
  }

  void postStateOf(unsigned replica, unsigned label) {
    const StepResult sent = system.sendsStates() ? system.sendState(sites[replica].state, 0) : StepResult{};
    if (sent.state != 0 || sent.fails) scenario.moves.push_back({Move::Kind::Send, replica, label});
    if (sent.fails && !question.property) propose(scenario);
    if (sent.fails) scenario.moves.pop_back();
    if (sent.state != 0) sites[replica].state = sent.state;
    posted.push_back(postingOf(sites[replica], replica, sent));
    posted.back().label = label;
  }

  // Judging a list of events. Only the cores of states matter from here on.

  void judge() {
    if (question.isAbout(ir::Property::Kind::Postcondition)) return;
    ++result.histories;
    const std::size_t postedBefore = posted.size();
    const auto count = static_cast<unsigned>(sites.size());
    judged = 0;
    observersAbound = hasRoomForTwo();
    if (sharesStates() && system.seesInside()) postRelayedStates();
    for (const Newcomer &newcomer : vacancies()) watch(count, newcomer.seat, standingOf(newcomer.state));
    for (unsigned replica = 0; replica < count; ++replica)
      watch(replica, scenario.replicas[replica], sites[replica]);
    // With no event, there is only the newcomer to compare with.
    if (count == 0 && judged > 0)
      for (const Seat &seat : menu.seats(breadth, scenario.settings, {&closures[0].seat, 1}, 2))
        watch(count, seat, standingOf(system.construct(scenario.settings, seat).state));
    if (!done) compareClosures(false);
    // Two states of one replica may differ while only the first agrees with the other replicas.
    if (!done && !observersAbound) compareClosures(true);
    posted.resize(postedBefore);
  }

  /// A relay that answers digests may name itself in its answers, so its id is not that of an observer.
  Newcomer relayer() {
    Newcomer found = vacancies().front();
    if (system.checked.exchanges.empty() || !observersAbound) return found;
    scenario.replicas.push_back(found.seat);
    found = vacancies().front();
    scenario.replicas.pop_back();
    return found;
  }

  /// A replica that makes no event can still pass on what it has merged.
  void postRelayedStates() {
    if (vacancies().empty()) return;
    const Newcomer newcomer = relayer();
    close(relay, noIndex, newcomer.seat, standingOf(system.core(newcomer.state)), true);
    const std::size_t direct = posted.size();
    for (unsigned node = 0; node < relay.nodes.size() && node < (std::size_t{2} << events.size()); ++node) {
      const Reached &reached = relay.nodes[node];
      const StepResult sent = system.sendsStates() ? system.sendState(reached.state, 0) : StepResult{};
      if (sent.fails && !question.property && !done) proposeSending(reached);
      Posted relayed = postingOf(reached, noIndex, sent);
      relayed.relayed = node;
      const auto isIt = [&](const Posted &each) {
        return each.packet.payload == relayed.packet.payload && each.answerer == relayed.answerer &&
               each.packet.carries == reached.received && each.packet.channel == relayed.packet.channel;
      };
      if (std::none_of(posted.begin(), posted.begin() + static_cast<std::ptrdiff_t>(direct), isIt))
        posted.push_back(relayed);
    }
  }

  void watch(unsigned replica, Seat seat, Reached start) {
    start.state = system.core(start.state);
    // An observer is a new replica that makes no event. One that reaches `start` covers all that follows it.
    for (unsigned i = 0; observersAbound && i < judged; ++i)
      if (closures[i].replica == sites.size() && closures[i].holds(start.state, start.received)) return;
    if (result.witness) return;
    if (judged == closures.size()) closures.emplace_back();
    Closure &closure = closures[judged++];
    close(closure, replica, seat, start, true);
    // Finding a failure may itself have used up the work.
    if (result.witness) return;
    if (!question.property) {
      if (closure.failure) proposeEnds({{&closure, &*closure.failure}});
      return;
    }
    for (const Reached &node : closure.nodes)
      if (!done && violationAt(system, *question.property, node.state, node.received, events))
        proposeEnds({{&closure, &node}});
  }

  using End = std::pair<const Closure *, const Reached *>;

  void compareClosures(bool lastFirst) {
    if (question.property) return;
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

  /// Adds a replica in `seat` if its id is free, and else in another seat. `noIndex` if there is no free id.
  unsigned addReplica(Scenario &into, Seat seat) {
    if (std::ranges::any_of(into.replicas, [&](const Seat &taken) { return taken.id == seat.id; })) {
      const std::vector<Seat> free = menu.seats(Breadth::Thin, into.settings, into.replicas, 0);
      if (free.empty()) return noIndex;
      seat.id = free.front().id;
    }
    into.replicas.push_back(seat);
    return static_cast<unsigned>(into.replicas.size() - 1);
  }

  /// Adds a replica that reaches a node of the relay's closure. `noIndex` if there is no free id.
  unsigned addRelay(Scenario &into, const Reached &node) {
    const unsigned helper = addReplica(into, relay.seat);
    if (helper != noIndex) appendPath(into, relay, node, helper);
    return helper;
  }

  static unsigned nextLabel(const Scenario &into) {
    return firstOtherLabel + static_cast<unsigned>(into.moves.size());
  }

  void appendPath(Scenario &into, const Closure &closure, const Reached &node, unsigned replica) {
    if (node.parent == noIndex) return;
    appendPath(into, closure, closure.nodes[node.parent], replica);
    switch (node.via) {
    case Reached::Via::Delivery: return appendDelivery(into, node, replica);
    case Reached::Via::Pull:
    case Reached::Via::StalePull: return appendPull(into, node, replica);
    case Reached::Via::Restart: return into.moves.push_back({Move::Kind::Restart, replica, 0, node.choice});
    case Reached::Via::Collect: break;
    }
    const auto &[task, stable] = maker.collection(node.taken);
    into.moves.push_back(
        {Move::Kind::Collect, replica, 2 * stable.value_or(0), node.choice, task.index, task.arguments});
  }

  void appendDelivery(Scenario &into, const Reached &node, unsigned replica) {
    unsigned label = posted[node.taken].label;
    if (const unsigned relayed = posted[node.taken].relayed; relayed != noIndex) {
      const unsigned helper = addRelay(into, relay.nodes[relayed]);
      if (helper == noIndex) return;
      label = nextLabel(into);
      into.moves.push_back({Move::Kind::Send, helper, label});
    }
    into.moves.push_back({Move::Kind::Deliver, replica, label, node.choice});
  }

  void appendPull(Scenario &into, const Reached &node, unsigned replica) {
    const Posted &source = posted[node.taken];
    const bool isRelayed = source.relayed != noIndex;
    const unsigned peer = isRelayed ? addRelay(into, relay.nodes[source.relayed]) : source.packet.from;
    if (peer == noIndex) return;
    const unsigned label = nextLabel(into);
    eventsBeforeMove[label] = node.via == Reached::Via::StalePull ? 0 : noIndex;
    eventsBeforeMove[label + 1] = isRelayed ? noIndex : source.label / 2 + 1;
    into.moves.push_back({Move::Kind::Digest, replica, label, 0, node.method});
    into.moves.push_back({.kind = Move::Kind::Answer, .replica = peer, .label = label + 1, .digest = label});
    into.moves.push_back({Move::Kind::Deliver, replica, label + 1, node.choice});
  }

  /// Puts each old digest, and each answer from an old state, at the time of that state.
  void backdate(std::vector<Move> &moves) const {
    std::multimap<unsigned, Move> timed;
    unsigned time = 0;
    for (Move &move : moves) {
      // The time of each call and of its Send is a multiple of 3, and what is backdated to it comes next.
      const bool isOfEvent =
          move.kind == Move::Kind::Call || (move.kind == Move::Kind::Send && move.label < firstOtherLabel);
      if (isOfEvent) time = 3 * (move.label / 2 + 1);
      const bool isOfPull = move.kind == Move::Kind::Digest || move.kind == Move::Kind::Answer;
      const unsigned before = isOfPull ? eventsBeforeMove.at(move.label) : noIndex;
      timed.emplace(before != noIndex ? 3 * before + 1 : isOfEvent ? time : time + 2, std::move(move));
    }
    moves.clear();
    for (auto &[when, move] : timed) moves.push_back(std::move(move));
  }

  void proposeSending(const Reached &relayed) {
    Scenario full = scenario;
    const unsigned helper = addRelay(full, relayed);
    if (helper == noIndex) return;
    full.moves.push_back({Move::Kind::Send, helper, nextLabel(full)});
    propose(std::move(full));
  }

  void proposeEnds(std::initializer_list<End> ends) {
    Scenario full = scenario;
    for (const auto &[closure, node] : ends) {
      const unsigned replica =
          closure->replica < sites.size() ? closure->replica : addReplica(full, closure->seat);
      if (replica != noIndex) appendPath(full, *closure, *node, replica);
    }
    propose(std::move(full));
  }

  /// Observers and relays were taken to be alike, which only running the scenario can confirm.
  void propose(Scenario full) {
    std::size_t event = 0;
    for (Move &move : full.moves)
      if (move.kind == Move::Kind::Call) move.arguments = events[event++].call->values;
    const bool waitsForOthers = !system.checked.exchanges.empty() || !system.checked.collectors.empty();
    if (waitsForOthers) backdate(full.moves);
    result.witness = (waitsForOthers ? tryInterleaving : tryScenario)(system, question, full);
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
  std::vector<Reached> sites; ///< Of each replica, after its last event.
  std::vector<Posted> posted;
  std::map<unsigned, std::vector<Newcomer>> seatings; ///< By the set of ids taken.

  std::vector<Closure> newcomers, sources; ///< For each number of events.
  Closure relay;
  std::deque<Closure> closures;
  unsigned judged = 0; ///< How many of `closures` are in use.
  bool observersAbound = true;
  std::vector<End> firsts;
  ClosureMaker maker;
  /// By the label of a digest or an answer: how many events had been made at its time, if it is old.
  std::map<unsigned, unsigned> eventsBeforeMove;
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
