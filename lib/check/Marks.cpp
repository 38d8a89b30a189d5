// A history can be ruled out only by making two of its concurrent events conflict. So sets of marks are tried
// from the cheapest up, and each that a history refutes leads to the few larger ones that would forbid that
// history. Most are refuted by a history that is known already, and only those that survive cost a proof.
#include "check/Marks.h"

#include "search/Cluster.h"

#include <algorithm>

namespace crdt::check {
namespace {

using ir::Coordination;
using search::EventRecord;

constexpr unsigned trialLimit = 300;
constexpr unsigned failedProofLimit = 3;

class MarkSearch {
public:
  MarkSearch(Judge &judge, const ir::Policy &policy) : judge(judge), checked(judge.checked), policy(policy) {}

  std::optional<Suggestion> run() && {
    std::optional<Coordination> marks = cheapestProved();
    if (!marks && gaveUp && !judge.system().meter.interrupted() && !judge.firstDoubt(policy, everyMark()))
      marks = everyMark();
    return marks ? std::optional(minimized(*marks)) : std::nullopt;
  }

private:
  /// Keys that the class has already cost least.
  std::size_t costOf(const Coordination &marks) const {
    std::size_t cost = 100 * (marks.red.size() + marks.sync.size());
    for (const auto &key : marks.keys) cost += checked.coordination.keys.contains(key) ? 1 : 10;
    return cost;
  }

  void enqueue(const Coordination &marks) {
    if (met.insert(marks).second) queue.emplace(costOf(marks), marks);
  }

  std::optional<Coordination> cheapestProved() {
    enqueue({});
    unsigned failedProofs = 0;
    for (unsigned trial = 0; !queue.empty(); ++trial) {
      if (trial == trialLimit || failedProofs == failedProofLimit || judge.system().meter.interrupted()) {
        gaveUp = true;
        break;
      }
      Coordination marks = queue.extract(queue.begin()).value().second;
      const Judge::Ruling *doubt = judge.firstDoubt(policy, marks);
      if (!doubt) return marks;
      if (doubt->witness) {
        forbid(marks, doubt->witness->scenario);
        continue;
      }
      ++failedProofs;
      gaveUp = true;
      orderMethods(marks, doubt->proof.obstacle->methods);
    }
    return std::nullopt;
  }

  /// CRDT_SYNC names operations, and so covers their overloads.
  template <class Body> void forEachOverloadPair(unsigned first, unsigned second, Body body) const {
    for (unsigned mine = 0; mine < checked.calls.size(); ++mine) {
      if (checked.calls[mine].name != checked.calls[first].name) continue;
      for (unsigned theirs = 0; theirs < checked.calls.size(); ++theirs)
        if (checked.calls[theirs].name == checked.calls[second].name)
          body(std::pair(std::min(mine, theirs), std::max(mine, theirs)));
    }
  }

  Coordination withPair(Coordination marks, unsigned first, unsigned second) const {
    if (policy.conflict == ir::Conflict::BothRed) marks.red.insert({first, second});
    if (policy.conflict == ir::Conflict::SyncedWrites)
      forEachOverloadPair(first, second, [&](const auto &pair) { marks.sync.insert(pair); });
    return marks;
  }

  /// Enqueues each small addition to `marks` that would forbid a scenario.
  void forbid(const Coordination &marks, const search::Scenario &scenario) {
    const search::Question question{policy, marks};
    search::Cluster cluster(judge.system(), question, scenario.settings, scenario.replicas);
    cluster.ignoreProblems();
    for (const search::Move &move : scenario.moves) cluster.make(move);
    const std::vector<EventRecord> &events = cluster.events();
    for (std::size_t later = 0; later < events.size(); ++later)
      for (std::size_t earlier = 0; earlier < later; ++earlier)
        if (!search::within(search::maskOf(earlier), events[later].seen) && events[earlier].sent != 0 &&
            events[later].sent != 0)
          makeConflict(marks, events[earlier], events[later]);
  }

  void makeConflict(const Coordination &marks, const EventRecord &first, const EventRecord &second) {
    const search::InternedCall &mine = *first.call;
    const search::InternedCall &theirs = *second.call;
    const Coordination paired = withPair(marks, mine.method, theirs.method);
    if (search::eventsMayConflict(judge.system(), {policy, paired}, first, second)) return enqueue(paired);
    for (unsigned myKey = 0; myKey < mine.values.size(); ++myKey) {
      for (unsigned theirKey = 0; theirKey < theirs.values.size(); ++theirKey) {
        Coordination keyed = paired;
        keyed.keys.insert({{mine.method, myKey}, {theirs.method, theirKey}});
        if (search::eventsMayConflict(judge.system(), {policy, keyed}, first, second)) enqueue(keyed);
      }
    }
  }

  /// With no history to go by, orders the operations that the open obligation names.
  void orderMethods(const Coordination &marks, const std::vector<std::string> &methods) {
    const auto isNamed = [&](unsigned call) {
      return std::ranges::find(methods, checked.calls[call].name) != methods.end();
    };
    for (unsigned second = 0; second < checked.calls.size(); ++second)
      for (unsigned first = 0; first <= second; ++first)
        if (isNamed(first) && isNamed(second)) enqueue(withPair(marks, first, second));
    if (policy.conflict == ir::Conflict::BothRed) return;
    Coordination keyed = marks;
    for (const auto &key : everyMark().keys)
      if (isNamed(key.first)) keyed.keys.insert(key);
    enqueue(keyed);
  }

  Coordination everyMark() const {
    Coordination marks;
    for (unsigned second = 0; second < checked.calls.size(); ++second) {
      for (unsigned first = 0; first <= second; ++first) marks = withPair(std::move(marks), first, second);
      for (unsigned key = 0;
           policy.conflict != ir::Conflict::BothRed && key < checked.calls[second].parameters.size(); ++key)
        marks.keys.emplace(second, key);
    }
    return marks;
  }

  Suggestion minimized(const Coordination &marks) {
    Suggestion least{policy, marks};
    const auto tryWithout = [&](auto drop) {
      if (judge.system().meter.interrupted()) {
        least.provedMinimal = false;
        return;
      }
      Coordination fewer = least.coordination;
      drop(fewer);
      if (fewer == least.coordination) return;
      const Judge::Ruling *doubt = judge.firstDoubt(policy, fewer);
      if (!doubt) least.coordination = fewer;
      if (doubt && !doubt->witness && !judge.refutes(policy, fewer)) least.provedMinimal = false;
    };
    for (const unsigned call : marks.red) tryWithout([&](Coordination &fewer) { fewer.red.erase(call); });
    for (const auto &[first, second] : marks.sync)
      tryWithout([&](Coordination &fewer) {
        forEachOverloadPair(first, second, [&](const auto &pair) { fewer.sync.erase(pair); });
      });
    for (const auto &key : marks.keys) tryWithout([&](Coordination &fewer) { fewer.keys.erase(key); });
    return least;
  }

  Judge &judge;
  const ir::Class &checked;
  const ir::Policy policy;
  std::set<std::pair<std::size_t, Coordination>> queue;
  std::set<Coordination> met;
  bool gaveUp = false; ///< Some set was neither refuted nor proved, or was not tried.
};

} // namespace

std::optional<Suggestion> leastMarks(Judge &judge, const ir::Policy &policy) {
  return MarkSearch(judge, policy).run();
}

} // namespace crdt::check
