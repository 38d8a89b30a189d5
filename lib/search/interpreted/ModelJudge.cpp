#include "search/interpreted/ModelJudge.h"

#include <llvm/ADT/STLExtras.h>

#include <algorithm>
#include <set>

namespace crdt::search {

/// Tries the orders of one replica's calls, until one gives that replica's answers.
class ModelJudge::OrderSearch {
public:
  OrderSearch(ModelJudge &judge, Handle state, EventMask received, std::span<const EventRecord> events)
      : judge(judge), state(state), events(events), calls(events.size()), before(events.size()) {
    for (unsigned event = 0; event < events.size(); ++event) {
      if (!within(maskOf(event), received) || events[event].isVoid) continue;
      counted |= maskOf(event);
      members.push_back(event);
      calls[event] = &judge.requestOf(*events[event].call);
    }
    Requests made = calls;
    std::erase(made, nullptr);
    // A call that the model leaves out may still have changed the answers at its own arguments.
    for (unsigned event = 0; event < events.size(); ++event)
      if (within(maskOf(event), received) && events[event].isVoid)
        made.push_back(&judge.requestOf(*events[event].call));
    queries = judge.queriesOn(made);
  }

  std::optional<Departure> run() && {
    const Handle initial = judge.newObject();
    if (initial == 0 || (judge.model.wins.empty() && fitsInOrderMade(initial))) return std::nullopt;
    orderWhatWasSeen();
    orderWinners();
    if (mayFit(0, initial) || (ends.empty() && found.failingOrder.empty())) return std::nullopt;
    describeEnds();
    return std::move(found);
  }

private:
  struct End {
    Handle object = 0;
    std::vector<unsigned> order;
  };

  bool tellsApart(const Request &query, Handle object) {
    return judge.differ(query, state, judge.answerOfReplica(state, query),
                        judge.answerOfModel(object, query));
  }
  bool fits(Handle object) {
    return std::ranges::none_of(queries, [&](const Request *query) { return tellsApart(*query, object); });
  }

  bool fitsInOrderMade(Handle object) {
    for (const unsigned event : members) {
      const Outcome next = judge.after(object, *calls[event]);
      if (next.fails || next.result == 0) return false;
      object = next.result;
    }
    return fits(object);
  }

  bool clash(unsigned first, unsigned second) {
    return judge.surelyClash(*calls[first], *calls[second], state);
  }

  void orderWhatWasSeen() {
    for (const unsigned later : members)
      for (const unsigned earlier : members)
        if (within(maskOf(earlier), events[later].seen) && clash(earlier, later))
          before[later] |= maskOf(earlier);
  }

  /// A call wins no more once one that has seen it fails to commute with it.
  bool mayBeSuperseded(unsigned event) {
    return std::ranges::any_of(members, [&](unsigned later) {
      return within(maskOf(event), events[later].seen) &&
             !judge.surelyCommute(*calls[event], *calls[later], state);
    });
  }

  void orderWinners() {
    for (const unsigned winner : members) {
      for (const unsigned loser : members) {
        const bool areConcurrent = winner != loser && !within(maskOf(winner), events[loser].past) &&
                                   !within(maskOf(loser), events[winner].past);
        if (!areConcurrent || !judge.model.wins.contains({calls[winner]->method, calls[loser]->method}) ||
            !clash(winner, loser) || mayBeSuperseded(winner))
          continue;
        before[winner] |= maskOf(loser);
        found.wins.emplace_back(winner, loser);
      }
    }
  }

  /// Whether some way to go on may give the replica's answers. False is certain.
  bool mayFit(EventMask done, Handle object) {
    constexpr std::size_t mostPlaces = 3000;
    judge.meter.charge(10 * lookupCost);
    if (!visited.emplace(done, object).second) return false;
    if (visited.size() > mostPlaces || (done == counted && fits(object))) return true;
    if (done == counted) ends.push_back({object, order});
    for (const unsigned event : members) {
      if (within(maskOf(event), done) || !within(before[event], done)) continue;
      const Outcome next = judge.after(object, *calls[event]);
      order.push_back(event);
      if (next.fails && found.failingOrder.empty()) found.failingOrder = order;
      if (!next.fails && (next.result == 0 || mayFit(done | maskOf(event), next.result))) return true;
      order.pop_back();
    }
    return false;
  }

  /// Picks few queries that, between them, tell the replica from every end.
  void describeEnds() {
    for (const End &end : ends) found.allowed.push_back({end.order});
    if (!ends.empty()) found.failingOrder.clear();
    for (std::vector<End> left = ends; !left.empty();) {
      const auto toldApartBy = [&](const Request *query) {
        return std::ranges::count_if(left, [&](const End &end) { return tellsApart(*query, end.object); });
      };
      const Request &best = **std::ranges::max_element(queries, {}, toldApartBy);
      std::erase_if(left, [&](const End &end) { return tellsApart(best, end.object); });
      found.asked.push_back(
          {best.method, best.values, judge.printed(best, judge.answerOfReplica(state, best))});
      for (std::size_t i = 0; i < ends.size(); ++i)
        found.allowed[i].answers.push_back(judge.printed(best, judge.answerOfModel(ends[i].object, best)));
    }
  }

  ModelJudge &judge;
  const Handle state;
  const std::span<const EventRecord> events;
  EventMask counted = 0;
  std::vector<unsigned> members; ///< The events in `counted`.
  Requests calls;                ///< By event.
  std::vector<EventMask> before; ///< By event: those that must come before it.
  Requests queries;

  std::vector<unsigned> order;
  std::set<std::pair<EventMask, Handle>> visited;
  std::vector<End> ends;
  Departure found;
};

std::optional<Departure> ModelJudge::departure(Handle state, EventMask received,
                                               std::span<const EventRecord> events) {
  return OrderSearch(*this, state, received, events).run();
}

const ModelJudge::Request &ModelJudge::request(bool isQuery, unsigned method, const Values &values) {
  meter.charge(15 * lookupCost);
  const auto [place, isNew] = requests.try_emplace({isQuery, method, values});
  Request &made = place->second;
  if (!isNew) return made;
  made = {static_cast<unsigned>(requests.size()), method, values, {{}}};
  const ir::Method &called = isQuery ? model.queries[method].answer : model.calls[method];
  for (std::size_t i = 0; i < values.size(); ++i)
    made.arguments.push_back(interpreter.argumentFor(values[i], *called.parameters[i + 1].type));
  return made;
}

const ModelJudge::Request &ModelJudge::requestOf(const InternedCall &call) {
  Values plain;
  for (unsigned i = 0; i < call.values.size(); ++i)
    if (call.argument(i).parameter.role == ir::Role::Plain) plain.push_back(call.values[i]);
  return request(false, call.method, plain);
}

ModelJudge::Outcome ModelJudge::run(const ir::Method &method, Handle object, const Request &request) {
  meter.charge(lookupCost);
  const auto [place, isNew] = outcomes.try_emplace(memoKey(object, request.number));
  if (!isNew) return place->second;
  std::vector<interpret::PassedValue> arguments = request.arguments;
  arguments.front() = {interpreter.snapshot(object)};
  const interpret::Run ran =
      interpreter.run({.method = &method, .arguments = arguments, .discardsState = true});
  // A model that reads a clock, or walks an unordered container, may have other outcomes too.
  if (ran.consulted != 0) return {};
  const bool threw = ran.ending == interpret::Ending::Threw;
  return place->second = {ranToItsEnd(ran) ? interpreter.intern(threw ? ran.reason : ran.result) : 0, threw,
                          ran.failed()};
}

Handle ModelJudge::newObject() {
  if (initial) return *initial;
  const interpret::Run ran = interpreter.run({.method = &model.constructor, .discardsState = true});
  const bool isKnown = ran.ending == interpret::Ending::Returned && ran.consulted == 0;
  return initial.emplace(isKnown ? interpreter.intern(ran.result) : 0);
}

ModelJudge::Outcome ModelJudge::answerOfReplica(Handle state, const Request &query) {
  meter.charge(lookupCost);
  const auto [place, isNew] = outcomes.try_emplace(memoKey(state, query.number, 1));
  if (!isNew) return place->second;
  const interpret::Run ran =
      interpreter.run({.method = &system.checked.queries[model.queries[query.method].query],
                       .state = interpreter.snapshot(state),
                       .arguments = std::span(query.arguments).subspan(1),
                       .discardsState = true});
  const bool threw = ran.ending == interpret::Ending::Threw;
  return place->second = {ranToItsEnd(ran) ? interpreter.intern(threw ? ran.reason : ran.result) : 0, threw};
}

/// True is certain.
bool ModelJudge::differ(const Request &query, Handle state, Outcome first, Outcome second) {
  if (first.result == 0 || second.result == 0 || first.result == second.result) return false;
  return first.threw || second.threw ||
         interpreter.answersDiffer(model.queries[query.method].answer, state, first.result, second.result);
}

std::string ModelJudge::printed(const Request &query, Outcome answer) {
  if (answer.result == 0) return "?";
  if (answer.threw) return "throws " + std::string(interpreter.snapshot(answer.result));
  const ir::Type &type = *model.queries[query.method].answer.result;
  return ir::printValue(interpreter.valueOf(answer.result, type), type);
}

ValuePool ModelJudge::argumentsIn(const Requests &calls) const {
  ValuePool pool;
  for (const Request *call : calls)
    for (std::size_t i = 0; i < call->values.size(); ++i)
      pool.addParts(call->values[i], *model.calls[call->method].parameters[i + 1].type);
  pool.add(ir::Value::ofInteger(0), ir::Kind::Int);
  return pool;
}

ModelJudge::Requests ModelJudge::queriesOn(const Requests &calls) {
  constexpr std::size_t argumentsPerQuery = 32;
  const ValuePool pool = argumentsIn(calls);
  Requests queries;
  for (unsigned query = 0; query < model.queries.size(); ++query)
    for (const Values &values : system.queryArguments(model.queries[query].query, pool, argumentsPerQuery))
      queries.push_back(&request(true, query, values));
  return queries;
}

/// Some reachable objects, the initial one first, in which the arguments of `calls` have a part.
std::vector<Handle> ModelJudge::objectsNear(const Requests &calls) {
  constexpr std::size_t argumentsPerCall = 6, mostObjects = 24;
  const ValuePool pool = argumentsIn(calls);
  Requests steps = calls;
  for (unsigned method = 0; method < model.calls.size(); ++method) {
    if (!system.signatures.calls[method].callable) continue;
    std::vector<Values> lists;
    for (const ir::Parameter &parameter : llvm::drop_begin(model.calls[method].parameters))
      lists.push_back(valuesOf(*parameter.type, pool, argumentsPerCall));
    for (const Values &values : combinations(lists, argumentsPerCall))
      steps.push_back(&request(false, method, values));
  }
  std::vector<Handle> objects{newObject()};
  for (std::size_t next = 0; next < objects.size(); ++next)
    for (std::size_t i = 0; i < steps.size() && objects.size() < mostObjects; ++i)
      if (const Outcome made = after(objects[next], *steps[i]);
          made.result != 0 && !made.fails && !llvm::is_contained(objects, made.result))
        objects.push_back(made.result);
  return objects;
}

/// Whether the two orders of two calls leave different answers, from some reachable object.
bool ModelJudge::surelyClash(const Request &first, const Request &second, Handle state) {
  if (&first == &second) return false;
  meter.charge(lookupCost);
  const std::uint64_t key =
      memoKey(std::min(first.number, second.number), std::max(first.number, second.number));
  if (const auto known = clashes.find(key); known != clashes.end()) return known->second;
  // The answer must not depend on which of the two was met first.
  const bool isSorted = std::tie(first.method, first.values) < std::tie(second.method, second.values);
  const Requests pair = isSorted ? Requests{&first, &second} : Requests{&second, &first};
  const Requests queries = queriesOn(pair);
  const auto afterBoth = [&](Handle object, const Request &one, const Request &other) {
    const Outcome middle = after(object, one);
    const Outcome end = middle.fails || middle.result == 0 ? middle : after(middle.result, other);
    return end.fails ? 0 : end.result;
  };
  return clashes[key] = std::ranges::any_of(objectsNear(pair), [&](Handle object) {
           const Handle oneWay = afterBoth(object, first, second),
                        otherWay = afterBoth(object, second, first);
           return oneWay != 0 && otherWay != 0 && oneWay != otherWay &&
                  std::ranges::any_of(queries, [&](const Request *query) {
                    return differ(*query, state, answerOfModel(oneWay, *query),
                                  answerOfModel(otherWay, *query));
                  });
         });
}

bool ModelJudge::surelyCommute(const Request &first, const Request &second, Handle state) {
  constexpr std::uint64_t proofCost = 5000;
  if (&first == &second) return true;
  if (surelyClash(first, second, state)) return false;
  const auto [place, isNew] = commutations.try_emplace(
      memoKey(std::min(first.number, second.number), std::max(first.number, second.number)));
  if (!isNew) return place->second;
  meter.charge(proofCost);
  return place->second = commute(first.method, first.values, second.method, second.values);
}

} // namespace crdt::search
