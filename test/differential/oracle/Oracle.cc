// Between its own calls a replica may receive what it likes, whatever the others do. So a history is a list
// of calls, each from some state that its replica can reach, and after each call we compare all that any two
// replicas can reach by receiving the same events.
#include "Machine.h"

#include <cstdio>
#include <random>
#include <sys/wait.h>
#include <unistd.h>

namespace oracle {
namespace {

constexpr std::size_t mostCallers = 3;
constexpr std::array plainValues{0, 1, 2, 3, -1, 200};
constexpr long workShare = 400'000;

using Mask = unsigned;

struct View {
  int state = 0;
  Mask received = 0;
  auto operator<=>(const View &) const = default;
};

struct Replica {
  int id = 0;
  View view;
  int clock = firstClock - 1; ///< Its next clock value is above this.
};

struct Event {
  int method = 0;
  int sent = Machine::none;
  Mask needs = 0; ///< What a replica must have received before it.
  Mask past = 0;
  int clock = 0;
  std::vector<int> tokens; ///< Its fresh and clock values.
};

struct World {
  std::vector<Replica> replicas;
  std::size_t callersUsed = 0;
  std::vector<Event> events;
  std::vector<View> states; ///< That have been sent.
  std::vector<int> tokens;  ///< Every fresh and clock value so far.
};

using Reach = std::vector<std::vector<View>>; ///< For each replica.

/// What one random history is made of. With few values and methods, its calls often meet.
struct Palette {
  std::vector<int> values, methods;
};

enum class Outcome { LeftOut, Made, EffectorFails };

class Search {
public:
  Search(const Subject &subject, Machine &machine, const std::string &policy)
      : subject(subject), machine(machine), causal(policy != "ec" && !policy.ends_with("-ec")),
        conflicts(policy.ends_with("-ec") ? policy.substr(0, policy.size() - 3) : policy) {}

  bool findsDivergence() {
    World start;
    for (const int id : subject.hasTwoIds ? std::vector{1, 0} : std::vector{1, 0, 2, 3})
      if (const int state = machine.initial(id); state != Machine::none)
        start.replicas.push_back({id, {state, 0}});
    allow(1);
    for (int events = 1; events <= 4 && !isSpent(); ++events)
      if (anyDiverges(start, events)) return true;
    allow(3);
    for (std::size_t round = 0; !isSpent(); ++round)
      if (oneDiverges(start, std::array{2, 2, 3, 2, 4, 3, 2, 6}[round % 8])) return true;
    return std::ranges::any_of(subject.thresholds, [&](int calls) { return divergesNear(start, calls); });
  }

private:
  void allow(int shares) { lastWork = machine.work + shares * workShare; }
  bool isSpent() const { return machine.work > lastWork; }
  template <class Range> auto pick(const Range &range) { return range[dice() % range.size()]; }
  static std::size_t callers(const World &world) { return std::min(mostCallers, world.replicas.size()); }

  /// Tries every history of so many more calls, over two plain values.
  bool anyDiverges(const World &world, int moreEvents) {
    Reach reach;
    if (divergesNow(world, reach)) return true;
    if (moreEvents == 0) return false;
    for (std::size_t replica = 0; replica < std::min(callers(world), world.callersUsed + 1); ++replica)
      for (const View &view : reach[replica])
        for (int method = 0; method < int(subject.calls.size()); ++method)
          for (const Arguments &arguments : argumentsFor(world, replica, view, method, {0, 1}, 1)) {
            if (isSpent()) return false;
            World next = world;
            const Outcome outcome = call(next, replica, view, method, arguments);
            if (outcome == Outcome::EffectorFails) return true;
            if (outcome == Outcome::Made && anyDiverges(next, moreEvents - 1)) return true;
          }
    return false;
  }

  Palette randomPalette() {
    Palette palette;
    for (auto count = 2 + dice() % 2; count > 0; --count) palette.values.push_back(pick(plainValues));
    for (auto count = 1 + dice() % 4; count > 0; --count)
      palette.methods.push_back(int(dice() % subject.calls.size()));
    return palette;
  }

  /// Tries one random history.
  bool oneDiverges(World world, int events) {
    const Palette palette = randomPalette();
    if (subject.stateBased && dice() % 8 == 0)
      for (const Replica &replica : world.replicas) world.states.push_back(replica.view);
    Reach reach;
    if (divergesNow(world, reach)) return true;
    for (int tries = 0; events > 0 && tries < 20; ++tries) {
      const std::size_t replica = dice() % callers(world);
      const int method = pick(palette.methods);
      const View view = pick(reach[replica]);
      const int leap = dice() % 2 ? 1 : 1 + int(dice() % 6);
      const Arguments arguments = pick(argumentsFor(world, replica, view, method, palette.values, leap));
      const Outcome outcome = call(world, replica, view, method, arguments);
      if (outcome == Outcome::LeftOut) continue;
      if (outcome == Outcome::EffectorFails || divergesNow(world, reach)) return true;
      --events;
    }
    return false;
  }

  /// Repeats each method about `threshold` times, and tries short histories from there.
  bool divergesNear(const World &start, int threshold) {
    for (int method = 0; method < int(subject.calls.size()); ++method)
      for (const auto &[varies, takesTurns] : {std::pair{false, false}, {true, false}, {true, true}}) {
        World world = start;
        for (int made = 1; made <= threshold + 1; ++made) {
          if (!callAndSpread(world, takesTurns ? made % 2 : 0, method, varies ? 300 + made : 1)) return true;
          if (made < threshold - 2) continue;
          lastWork = machine.work + workShare / 8;
          for (int round = 0; round < 40 && (round < 8 || !isSpent()); ++round)
            if (oneDiverges(world, 2 + round % 2)) return true;
        }
      }
    return false;
  }

  /// Every replica receives the call at once, so the history can forget it. False if that diverges.
  bool callAndSpread(World &world, std::size_t caller, int method, int value) {
    const View before = world.replicas[caller].view;
    const Arguments arguments = argumentsFor(world, caller, before, method, {value}, 1).front();
    const Outcome outcome = call(world, caller, before, method, arguments);
    if (outcome != Outcome::Made) return outcome == Outcome::LeftOut;
    const Replica source = world.replicas[caller];
    const int message = subject.stateBased ? machine.snapshot(source.view.state) : world.events.back().sent;
    world.events.clear();
    world.states.clear();
    for (Replica &replica : world.replicas) {
      replica.view.received = 0;
      if (replica.id == source.id || message == Machine::none) continue;
      replica.clock = std::max(replica.clock, source.clock);
      replica.view.state = machine.deliver(replica.view.state, message);
      if (replica.view.state == Machine::none || !machine.agree(replica.view.state, source.view.state))
        return false;
    }
    return true;
  }

  bool divergesNow(const World &world, Reach &reach) {
    machine.work += 20;
    std::vector<View> sent = world.states;
    if (subject.stateBased && !addRelayed(world, sent)) return true;
    reach.resize(world.replicas.size());
    for (std::size_t replica = 0; replica < reach.size(); ++replica)
      if (!findReach(world, sent, world.replicas[replica].view, reach[replica])) return true;
    return disagree(reach);
  }

  /// What further replicas would send after merging two of the states. False if a merge fails.
  bool addRelayed(const World &world, std::vector<View> &sent) {
    int id = 40;
    if (subject.hasTwoIds || machine.initial(id) == Machine::none) return true;
    for (const View &first : world.states)
      for (const View &second : world.states) {
        if (!(first.received & ~second.received) || !(second.received & ~first.received) || id > 41) continue;
        // The relay lacks the calls that the history has forgotten, but either state brings them.
        const int half = machine.deliver(machine.initial(id++), machine.snapshot(first.state));
        const int both = half == Machine::none ? half : machine.deliver(half, machine.snapshot(second.state));
        if (both == Machine::none) return false;
        sent.push_back({both, first.received | second.received});
      }
    return true;
  }

  /// False if an effector or merge fails.
  bool findReach(const World &world, const std::vector<View> &sent, View start, std::vector<View> &reach) {
    const bool repeats = subject.atLeastOnce || subject.stateBased;
    reach = {start};
    for (std::size_t next = 0; next < reach.size() && next < (repeats ? 24 : 200); ++next) {
      const View view = reach[next];
      const auto take = [&](int message, Mask brought) {
        const View after{machine.deliver(view.state, message), view.received | brought};
        if (std::find(reach.begin(), reach.end(), after) == reach.end()) reach.push_back(after);
        return after.state != Machine::none;
      };
      for (std::size_t i = 0; i < world.events.size(); ++i) {
        const Event &event = world.events[i];
        const bool may = view.received & 1U << i ? repeats : !(event.needs & ~view.received);
        if (event.sent != Machine::none && may && !take(event.sent, 1U << i)) return false;
      }
      for (const View &state : sent)
        if (!take(machine.snapshot(state.state), state.received)) return false;
    }
    return true;
  }

  bool disagree(const Reach &reach) {
    for (std::size_t first = 0; first < reach.size(); ++first)
      for (const View &a : reach[first])
        for (std::size_t second = 0; second < first; ++second) {
          machine.work += static_cast<long>(reach[second].size() / 16);
          for (const View &b : reach[second])
            if (a.received == b.received && !machine.agree(a.state, b.state)) return true;
        }
    return false;
  }

  static Mask pastOf(const World &world, Mask received) {
    Mask past = received;
    for (std::size_t i = 0; i < world.events.size(); ++i)
      if (received & 1U << i) past |= world.events[i].past;
    return past;
  }

  /// A fresh or clock value is at least `leap` above the least that it may be, so they come in any order.
  std::vector<Arguments> argumentsFor(const World &world, std::size_t replica, View view, int method,
                                      std::vector<int> plain, int leap) const {
    int clock = world.replicas[replica].clock;
    const Mask past = pastOf(world, view.received);
    for (std::size_t i = 0; i < world.events.size(); ++i)
      if (past & 1U << i) {
        plain.insert(plain.end(), world.events[i].tokens.begin(), world.events[i].tokens.end());
        clock = std::max(clock, world.events[i].clock);
      }
    std::vector<int> taken = world.tokens;
    const auto unusedFrom = [&](int token) {
      while (std::ranges::count(taken, token) > 0) ++token;
      return taken.emplace_back(token);
    };
    std::vector<Arguments> all(1);
    const std::string &roles = subject.calls[method].roles;
    for (std::size_t i = 0; i < roles.size(); ++i) {
      std::vector<int> values = plain;
      if (roles[i] == 'r') values = {world.replicas[replica].id};
      if (roles[i] == 'c') values = {unusedFrom(clock + leap)};
      if (roles[i] == 'f') values = {unusedFrom(firstFresh - 1 + leap)};
      std::vector<Arguments> longer;
      for (const Arguments &start : all)
        for (const int value : values) longer.emplace_back(start)[i] = value;
      all = std::move(longer);
    }
    return all;
  }

  /// Changes nothing if the call is left out.
  Outcome call(World &world, std::size_t replica, View view, int method, const Arguments &arguments) {
    const Machine::Called called = machine.call(view.state, method, arguments);
    if (called.state == Machine::none) return Outcome::LeftOut;
    const Method &marks = subject.calls[method];
    const Mask self = 1U << world.events.size();
    Event event{method, called.sent, causal ? view.received : 0, pastOf(world, view.received), 0, {}};
    for (std::size_t i = 0; i < marks.roles.size(); ++i) {
      if (marks.roles[i] == 'f' || marks.roles[i] == 'c') event.tokens.push_back(arguments[i]);
      if (marks.roles[i] == 'c') event.clock = arguments[i];
    }

    Replica &caller = world.replicas[replica];
    View after{called.state, view.received};
    if (subject.stateBased) {
      after.received |= self;
      if (view != caller.view) world.states.push_back(view);
      world.states.push_back(after);
    } else if (called.sent != Machine::none) {
      for (std::size_t i = 0; i < world.events.size(); ++i)
        if (world.events[i].sent != Machine::none && conflict(world.events[i], event)) event.needs |= 1U << i;
      if (event.needs & ~view.received) return Outcome::LeftOut;
      if (!marks.isOwnEffector && !marks.appliesItself)
        after.state = machine.deliver(after.state, called.sent);
      after.received |= self;
    } else if (after == view) {
      return Outcome::LeftOut; // Nothing happened.
    }
    caller.view = after;
    caller.clock = std::max(caller.clock, event.clock);
    world.callersUsed = std::max(world.callersUsed, replica + 1);
    world.tokens.insert(world.tokens.end(), event.tokens.begin(), event.tokens.end());
    world.events.push_back(std::move(event));
    return after.state == Machine::none ? Outcome::EffectorFails : Outcome::Made;
  }

  bool conflict(const Event &a, const Event &b) const {
    const Machine::Sent &first = machine.sent(a.sent), &second = machine.sent(b.sent);
    if (conflicts == "rb") return subject.calls[a.method].red && subject.calls[b.method].red;
    if (conflicts == "custom")
      return subject.conflict(first.message, second.message) ||
             subject.conflict(second.message, first.message);
    if (conflicts == "psi") return meet(first.writes, second.writes);
    if (conflicts == "psi-rb")
      return (isSynced(a.method, b.method) || isSynced(b.method, a.method)) &&
             meet(first.writes, second.writes);
    return conflicts == "sc";
  }

  bool isSynced(int a, int b) const {
    return std::count(subject.sync.begin(), subject.sync.end(), std::pair(a, b)) > 0;
  }

  bool meet(const Writes &a, const Writes &b) const {
    for (const auto &[field, key] : a.places)
      for (const auto &[otherField, otherKey] : b.places)
        if (field == otherField &&
            (key == otherKey || key == Writes::wholeField || otherKey == Writes::wholeField))
          return true;
    return !subject.writes;
  }

  const Subject &subject;
  Machine &machine;
  bool causal;
  std::string conflicts;
  std::mt19937 dice;
  long lastWork = 0;
};

Machine::Questions questionsFor(const Subject &subject) {
  std::vector<int> values(plainValues.begin(), plainValues.end());
  for (const auto &[role, first] : {std::pair('f', firstFresh), std::pair('c', firstClock)})
    if (std::ranges::any_of(subject.calls, [role = role](const Method &call) {
          return call.roles.find(role) != std::string::npos;
        }))
      values.insert(values.begin() + 2, {first, first + 1, first + 2});
  Machine::Questions questions;
  for (int query = 0; query < int(subject.queries.size()); ++query) {
    const std::size_t arity = subject.queries[query].roles.size();
    for (std::size_t a = 0; a < (arity == 0 ? 1 : arity == 1 ? values.size() : 4); ++a)
      for (std::size_t b = 0; b < (arity < 2 ? 1 : 4); ++b)
        questions.push_back({query, {values[a], values[b]}});
  }
  return questions;
}

} // namespace

void explore(const char *name, const Subject &subject, const std::vector<const char *> &policies) {
  if (const pid_t child = fork(); child != 0) {
    waitpid(child, nullptr, 0);
    return;
  }
  enterSandbox();
  Machine machine(subject, questionsFor(subject));
  for (const char *policy : policies) {
    const bool diverges = Search(subject, machine, policy).findsDivergence();
    std::printf("%s %s %s\n", name, policy, diverges ? "diverges" : "agrees");
    std::fflush(stdout);
  }
  _exit(0);
}

} // namespace oracle
