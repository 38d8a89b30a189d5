#include "Life.h"

#include <algorithm>
#include <cstdio>
#include <map>
#include <random>
#include <string_view>

namespace life {
namespace {

using Events = unsigned; // A bit for each.
using Answers = std::vector<long>;
using Call = std::pair<int, int>; // The method and its argument.

constexpr int mostCalls = 6;
const std::vector<int> plainValues{0, 1, 2}, wideValues{0, 1, 2, -1, 200, 70000, 20000000};
// Which calls of a model commute is found by trying all values, so a walk with a model takes few.
const std::vector<std::vector<int>> modelValues{plainValues, {-1, 1, 70000}, {0, 200, 20000000}};

Events bit(int event) { return 1U << event; }
bool includes(Events whole, Events part) { return (whole & part) == part; }

template <class Subject>
Answers answersOf(const Subject &subject, const Thing &self, int queries, const std::vector<int> &values) {
  Answers answers;
  for (int query = 0; query < queries; ++query)
    for (const int value : values) answers.push_back(subject.ask(self, query, value));
  return answers;
}

struct Event {
  Call call;
  int source = 0;
  Events seen = 0; // What its source had received.
  Events past = 0; // What it causally follows.
  Thing own, transmitted;
};

/// Tries every order of a replica's calls on the model.
class Orders {
public:
  Orders(const Class &subject, const std::vector<int> &values) : values(values), subject(subject) {}

  const std::vector<int> &values;

  bool explain(const std::vector<Event> &events, Events received, const Answers &answers) {
    std::vector<Events> before(events.size());
    for (int a = 0; a < int(events.size()); ++a)
      for (int b = 0; b < int(events.size()); ++b)
        if (a != b && includes(received, bit(a) | bit(b)) && mustFollow(events, received, a, b))
          before[a] |= bit(b);
    std::vector<Call> order;
    const std::function<bool(Events)> extend = [&](Events placed) {
      if (placed == received) return after(order) == answers;
      for (int next = 0; next < int(events.size()); ++next) {
        if (!(received & ~placed & bit(next)) || !includes(placed, before[next])) continue;
        order.push_back(events[next].call);
        if (extend(placed | bit(next))) return true;
        order.pop_back();
      }
      return false;
    };
    return extend(0);
  }

private:
  const Answers &after(const std::vector<Call> &order) {
    Answers &known = results[order];
    if (!known.empty()) return known;
    const Thing plain = subject.model.make();
    for (const auto &[method, argument] : order) subject.model.call(plain, method, argument);
    return known = answersOf(subject.model, plain, subject.queries, values);
  }

  /// The generated models reach every state that matters to this within two calls.
  bool commute(Call a, Call b, std::vector<Call> start = {}) {
    std::vector<Call> oneWay = start, otherWay = start;
    oneWay.insert(oneWay.end(), {a, b});
    otherWay.insert(otherWay.end(), {b, a});
    if (after(oneWay) != after(otherWay)) return false;
    for (int method = 0; start.size() < 2 && method < subject.calls; ++method)
      for (const int value : values) {
        std::vector<Call> longer = start;
        longer.emplace_back(method, value);
        if (!commute(a, b, longer)) return false;
      }
    return true;
  }

  bool clash(const Event &a, const Event &b) {
    const auto [known, isNew] = clashes.try_emplace({a.call, b.call});
    if (isNew) known->second = !commute(a.call, b.call);
    return known->second;
  }

  bool mustFollow(const std::vector<Event> &events, Events received, int a, int b) {
    if (!clash(events[a], events[b])) return false;
    if (events[a].seen & bit(b)) return true;
    const bool concurrent = !(events[a].past & bit(b)) && !(events[b].past & bit(a));
    const std::pair pair(events[a].call.first, events[b].call.first);
    if (!concurrent || std::ranges::count(subject.model.wins, pair) == 0) return false;
    for (int later = 0; later < int(events.size()); ++later)
      if ((received & bit(later)) && (events[later].seen & bit(a)) && clash(events[later], events[a]))
        return false;
    return true;
  }

  const Class &subject;
  std::map<std::vector<Call>, Answers> results;
  std::map<std::pair<Call, Call>, bool> clashes;
};

struct Tally {
  int diverges = 0, ensure = 0, model = 0;
  bool answersChange = false;
};

/// One random execution.
class Walk {
public:
  Walk(const Class &subject, Orders &orders, Tally &tally, unsigned seed)
      : subject(subject), orders(orders), tally(tally), random(seed * 2654435761U + 1) {}

  void run() {
    values = subject.model.make ? &orders.values : below(4) == 0 ? &wideValues : &plainValues;
    favourite = pick(*values);
    for (int id = below(3) - 1, count = 2 + below(2); count > 0; --count, ++id) {
      const Thing object = subject.make(id);
      replicas.push_back({id, object, answersOf(subject, object, subject.queries, *values)});
    }
    for (int at = 0; at < int(replicas.size()); ++at) observe(at);
    const int calls = 1 + below(mostCalls), pace = 2 + below(5);
    for (int steps = 0, rest = 4 + below(12); rest > 0 && steps < 80; ++steps) {
      const int at = below(replicas.size());
      const bool hasCallsLeft = int(events.size()) < calls;
      rest -= !hasCallsLeft;
      if (hasCallsLeft && below(pace) == 0 ? call(at) : other(at)) observe(at);
    }
  }

private:
  struct Replica {
    int id = 0;
    Thing object;
    Answers answers;
    Events received = 0, collected = 0;
  };
  /// A state, a digest or an answer on its way.
  struct Parcel {
    int replica = 0;
    Thing content;
    Events carries = 0;
  };

  int below(std::size_t bound) { return int((random() >> 8) % bound); }
  template <class T> const T &pick(const std::vector<T> &items) { return items[below(items.size())]; }
  void refute(int &fewest) const {
    const int calls = std::max(1, int(events.size()));
    if (fewest == 0 || calls < fewest) fewest = calls;
  }

  bool call(int at) {
    Replica &self = replicas[at];
    Event event{
        {below(subject.calls), below(2) ? favourite : pick(*values)}, at, self.received, self.received};
    for (int seen = 0; seen < int(events.size()); ++seen)
      if (self.received & bit(seen)) event.past |= events[seen].past;
    postconditions().clear();
    try {
      event.own = subject.call(self.object, event.call.first, event.call.second);
    } catch (const BrokenPromise &) {
      return false;
    }
    if (event.own) {
      subject.apply(self.object, event.own);
      event.transmitted = subject.transmit ? subject.transmit(self.object, event.own) : event.own;
    }
    self.received |= bit(events.size());
    events.push_back(event);
    if (!std::ranges::all_of(postconditions(), [](const auto &holds) { return holds(); }))
      refute(tally.ensure);
    return true;
  }

  bool other(int at) {
    for (int tries = 0; tries < 8; ++tries) {
      const int move = below(9);
      if (move < 3   ? deliver(at)
          : move < 5 ? merge(at)
          : move < 7 ? catchUp(at)
          : move < 8 ? restart(at)
                     : collect(at))
        return true;
    }
    return false;
  }

  bool deliver(int at) {
    if (!subject.apply || events.empty()) return false;
    Replica &self = replicas[at];
    const int index = below(events.size());
    const Event &event = events[index];
    if ((self.received & bit(index)) && !subject.atLeastOnce) return false;
    const std::string_view policy = subject.policy;
    Events needed = policy == "cc" ? event.past : 0;
    for (int earlier = 0; policy == "fifo" && earlier < index; ++earlier)
      if (events[earlier].source == event.source) needed |= bit(earlier);
    if (!includes(self.received, needed)) return false;
    subject.apply(self.object, event.source == at ? event.own : event.transmitted);
    self.received |= bit(index);
    return true;
  }

  /// Half of the time one of the latest, so that replicas do meet.
  const Parcel &recent(const std::vector<Parcel> &parcels) {
    return parcels[parcels.size() - 1 -
                   below(below(2) ? std::min<std::size_t>(parcels.size(), 3) : parcels.size())];
  }

  bool merge(int at) {
    if (!subject.merge) return false;
    const Parcel &state = recent(states);
    if (state.replica == at) return false;
    subject.merge(replicas[at].object, replicas[at].id, state.content);
    replicas[at].received |= state.carries;
    return true;
  }

  bool catchUp(int at) {
    if (!subject.since) return false;
    const Parcel &digest = recent(digests);
    const int from = below(replicas.size());
    if (digest.replica != from)
      replies.push_back(
          {digest.replica, subject.since(replicas[from].object, digest.content), replicas[from].received});
    if (replies.empty()) return false;
    const Parcel &reply = recent(replies);
    if (reply.replica != at) return false;
    subject.mergeAnswer(replicas[at].object, reply.content);
    replicas[at].received |= reply.carries;
    return true;
  }

  bool restart(int at) {
    if (subject.restart) replicas[at].object = subject.restart(replicas[at].object, replicas[at].id);
    return subject.restart;
  }

  bool collect(int at) {
    Replica &self = replicas[at];
    if (subject.collectFreely) subject.collectFreely(self.object, pick(*values));
    if (!subject.collectStable || events.empty()) return subject.collectFreely;
    const int index = below(events.size());
    if (self.collected & bit(index)) return false;
    for (const Replica &each : replicas)
      if (!(each.received & bit(index))) return false;
    for (int rival = 0; rival < int(events.size()); ++rival)
      if (!(events[rival].past & bit(index)) && !(self.received & bit(rival))) return false;
    subject.collectStable(self.object,
                          events[index].source == at ? events[index].own : events[index].transmitted);
    self.collected |= bit(index);
    return true;
  }

  void observe(int at) {
    Replica &self = replicas[at];
    const Answers before =
        std::exchange(self.answers, answersOf(subject, self.object, subject.queries, *values));
    tally.answersChange |= before != self.answers;
    if (subject.merge) states.push_back({at, subject.send(self.object), self.received});
    if (subject.since) digests.push_back({at, subject.digest(self.object)});
    for (const Replica &peer : replicas)
      if (peer.received == self.received && peer.answers != self.answers) refute(tally.diverges);
    bool isClosed = true;
    for (int event = 0; event < int(events.size()); ++event)
      isClosed &= !(self.received & bit(event)) || includes(self.received, events[event].past);
    if (subject.model.make && isClosed && !orders.explain(events, self.received, self.answers))
      refute(tally.model);
  }

  const Class &subject;
  Orders &orders;
  Tally &tally;
  std::minstd_rand random;
  const std::vector<int> *values = nullptr;
  int favourite = 0; // Most faults need several calls on one value.
  std::vector<Replica> replicas;
  std::vector<Event> events;
  std::vector<Parcel> states, digests, replies;
};

} // namespace

std::vector<std::function<bool()>> &postconditions() {
  static std::vector<std::function<bool()>> reached;
  return reached;
}

void explore(const Class &subject, int walks) {
  std::vector<Orders> orders;
  for (const std::vector<int> &values : modelValues) orders.emplace_back(subject, values);
  Tally tally;
  for (int walk = 0; walk < walks; ++walk) Walk(subject, orders[walk % orders.size()], tally, walk).run();
  std::printf("%s %d %d %d %d\n", subject.name, tally.diverges, tally.ensure, tally.model,
              tally.answersChange);
}

} // namespace life
