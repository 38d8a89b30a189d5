// Between its own calls a replica may receive what it likes, whatever the others do. So a history is a list
// of calls, each from some state that its replica can reach, and after each call we compare all that any two
// replicas can reach by receiving the same events.
#include "Machine.h"

#include <csignal>
#include <cstdio>
#include <random>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

namespace oracle {
namespace {

sigjmp_buf escape;
volatile bool isGuarded = false, promising = false, progressed = false;

void onSignal(int number) {
  const bool excused = number == SIGVTALRM && (progressed || !isGuarded);
  progressed = false;
  if (excused) return;
  if (!isGuarded) _exit(1);
  siglongjmp(escape, 1);
}

constexpr int callers = 3, replicaCount = callers + 1, firstFresh = 10, firstClock = 20, mostEvents = 6;
constexpr long nodeBudget = 40'000, stepBudget = 12'000;

using Mask = unsigned;

struct View {
  int state = 0;
  Mask received = 0;
  auto operator<=>(const View &) const = default;
};

struct Event {
  int method = 0;
  int sent = Machine::none;
  Mask needs = 0; ///< What a replica must have received before it.
  Mask past = 0;
  std::vector<int> tokens;
};

struct World {
  std::array<View, replicaCount> replicas;
  int callersUsed = 0;
  std::vector<Event> events;
  std::vector<View> states; ///< That have been sent.
};

class Search {
public:
  Search(const Subject &subject, Machine &machine, const std::string &policy)
      : subject(subject), machine(machine), causal(policy != "ec" && !policy.ends_with("-ec")),
        conflicts(policy.ends_with("-ec") ? policy.substr(0, policy.size() - 3) : policy) {}

  /// Whether it diverges, and the most events for which every history was tried.
  std::pair<bool, int> run() {
    World start;
    for (int replica = 0; replica < replicaCount; ++replica)
      start.replicas[replica].state = machine.initial(replica + 1);
    int covered = 0;
    allow(2);
    for (int events = 1; events <= 4; ++events) {
      if (diverges(start, events, false)) return {true, covered};
      if (isSpent()) break;
      covered = events;
    }
    for (allow(1); !isSpent();)
      if (diverges(start, mostEvents, true)) return {true, covered};
    return {false, covered};
  }

private:
  void allow(int shares) {
    nodesLeft = nodeBudget * shares / 2;
    lastStep = machine.nativeSteps + stepBudget * shares / 2;
  }
  bool isSpent() const { return nodesLeft <= 0 || machine.nativeSteps > lastStep; }

  bool diverges(const World &world, int moreEvents, bool atRandom) {
    nodesLeft -= atRandom ? 20 : 1;
    std::array<std::vector<View>, replicaCount> reach;
    std::vector<View> sent = world.states;
    if (subject.stateBased && !addRelayed(world, sent)) return true;
    for (int replica = 0; replica < replicaCount; ++replica)
      if (!findReach(world, sent, world.replicas[replica], reach[replica])) return true;
    if (disagree(reach)) return true;
    if (moreEvents == 0) return false;

    const int choices = std::min(callers, world.callersUsed + 1);
    if (atRandom) {
      for (int tries = 0; tries < 20; ++tries) {
        const int replica = int(dice() % choices), method = int(dice() % subject.calls.size());
        const View view = reach[replica][dice() % reach[replica].size()];
        const std::vector<Arguments> all = argumentsFor(world, replica, view, method, true);
        World next = world;
        if (const auto went = call(next, replica, view, method, all[dice() % all.size()]))
          return !*went || diverges(next, moreEvents - 1, true);
      }
      return false;
    }
    for (int replica = 0; replica < choices; ++replica)
      for (const View &view : reach[replica])
        for (int method = 0; method < int(subject.calls.size()); ++method)
          for (const Arguments &arguments : argumentsFor(world, replica, view, method, false)) {
            if (isSpent()) return false;
            World next = world;
            if (const auto went = call(next, replica, view, method, arguments))
              if (!*went || diverges(next, moreEvents - 1, false)) return true;
          }
    return false;
  }

  /// What further replicas would send after merging two of the states. False if a merge fails.
  bool addRelayed(const World &world, std::vector<View> &sent) {
    int id = 40;
    for (const View &first : world.states)
      for (const View &second : world.states) {
        if (!(first.received & ~second.received) || !(second.received & ~first.received) || id > 43) continue;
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

  bool disagree(const std::array<std::vector<View>, replicaCount> &reach) {
    for (int first = 0; first < replicaCount; ++first)
      for (const View &a : reach[first])
        for (int second = 0; second < first; ++second)
          for (const View &b : reach[second])
            if (a.received == b.received && !machine.agree(a.state, b.state)) return true;
    return false;
  }

  static Mask pastOf(const World &world, Mask received) {
    Mask past = received;
    for (std::size_t i = 0; i < world.events.size(); ++i)
      if (received & 1U << i) past |= world.events[i].past;
    return past;
  }

  std::vector<Arguments> argumentsFor(const World &world, int replica, View view, int method, bool widely) {
    std::vector<int> plain = widely ? std::vector{0, 1, 2, 3, -1, 200} : std::vector{0, 1};
    for (std::size_t i = 0; i < world.events.size(); ++i)
      if (pastOf(world, view.received) & 1U << i)
        plain.insert(plain.end(), world.events[i].tokens.begin(), world.events[i].tokens.end());
    const int event = int(world.events.size());
    std::vector<Arguments> all(1);
    const std::string &roles = subject.calls[method].roles;
    for (std::size_t i = 0; i < roles.size(); ++i) {
      std::vector<int> values = plain;
      if (roles[i] == 'r') values = {replica + 1};
      if (roles[i] == 'c') values = {firstClock + event};
      if (roles[i] == 'f') values = {firstFresh + (widely ? 5 * event % mostEvents : event)};
      std::vector<Arguments> longer;
      for (const Arguments &start : all)
        for (const int value : values) longer.emplace_back(start)[i] = value;
      all = std::move(longer);
    }
    return all;
  }

  /// None if the call is not allowed; false if its own effector fails.
  std::optional<bool> call(World &world, int replica, View view, int method, const Arguments &arguments) {
    const Machine::Called called = machine.call(view.state, method, arguments);
    if (called.state == Machine::none) return std::nullopt;
    const Method &marks = subject.calls[method];
    const Mask self = 1U << world.events.size();
    Event event{method, called.sent, causal ? view.received : 0, pastOf(world, view.received), {}};
    for (std::size_t i = 0; i < marks.roles.size(); ++i)
      if (marks.roles[i] == 'f' || marks.roles[i] == 'c') event.tokens.push_back(arguments[i]);

    View after{called.state, view.received};
    if (subject.stateBased) {
      after.received |= self;
      if (view != world.replicas[replica]) world.states.push_back(view);
      world.states.push_back(after);
    } else if (called.sent != Machine::none) {
      for (std::size_t i = 0; i < world.events.size(); ++i)
        if (world.events[i].sent != Machine::none && conflict(world.events[i], event)) event.needs |= 1U << i;
      if (event.needs & ~view.received) return std::nullopt;
      if (!marks.isOwnEffector && !marks.appliesItself)
        after.state = machine.deliver(after.state, called.sent);
      after.received |= self;
    } else if (after == view) {
      return std::nullopt; // Nothing happened.
    }
    world.replicas[replica] = after;
    world.callersUsed = std::max(world.callersUsed, replica + 1);
    world.events.push_back(std::move(event));
    return after.state != Machine::none;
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
  std::minstd_rand dice;
  long nodesLeft = 0, lastStep = 0;
};

std::vector<std::pair<int, Arguments>> questionsFor(const Subject &subject) {
  std::vector<int> values{0, 1, 2, 3, -1, 200};
  for (const auto &[role, first] : {std::pair('f', firstFresh), std::pair('c', firstClock)})
    if (std::ranges::any_of(subject.calls, [role = role](const Method &call) {
          return call.roles.find(role) != std::string::npos;
        }))
      values.insert(values.begin() + 2, {first, first + 1, first + 2});
  std::vector<std::pair<int, Arguments>> questions;
  for (int query = 0; query < int(subject.queries.size()); ++query) {
    const std::size_t arity = subject.queries[query].roles.size();
    for (std::size_t a = 0; a < (arity == 0 ? 1 : arity == 1 ? values.size() : 4); ++a)
      for (std::size_t b = 0; b < (arity < 2 ? 1 : 4); ++b)
        questions.push_back({query, {values[a], values[b]}});
  }
  return questions;
}

} // namespace

bool isPromising() { return promising; }
void breakPromise() { siglongjmp(escape, 1); }

Ending guarded(bool promises, void (*body)(void *), void *data) {
  Ending ending = Ending::Failed;
  promising = promises;
  progressed = true;
  if (sigsetjmp(escape, 0) == 0) {
    isGuarded = true;
    try {
      body(data);
      ending = Ending::Returned;
    } catch (...) {
      ending = Ending::Threw;
    }
  } else {
    ending = Ending::Failed;
  }
  isGuarded = false;
  promising = false;
  return ending;
}

void explore(const char *name, const Subject &subject, const std::vector<const char *> &policies) {
  if (const pid_t child = fork(); child != 0) {
    waitpid(child, nullptr, 0);
    return;
  }
  struct sigaction action{};
  action.sa_handler = onSignal;
  action.sa_flags = SA_NODEFER | SA_RESTART | SA_ONSTACK;
  // Endless recursion leaves the handler no room on the usual stack.
  std::vector<char> room(1 << 16);
  const stack_t spare{room.data(), 0, room.size()};
  sigaltstack(&spare, nullptr);
  for (const int number : {SIGABRT, SIGSEGV, SIGFPE, SIGILL, SIGVTALRM}) sigaction(number, &action, nullptr);
  const itimerval tick{{0, 500'000}, {0, 500'000}};
  setitimer(ITIMER_VIRTUAL, &tick, nullptr);
  const rlimit work{60, 60};
  setrlimit(RLIMIT_CPU, &work);

  Machine machine(subject);
  machine.questions = questionsFor(subject);
  for (const char *policy : policies) {
    const auto [diverges, covered] = Search(subject, machine, policy).run();
    std::printf("%s %s %s %d\n", name, policy, diverges ? "diverges" : "agrees", covered);
    std::fflush(stdout);
  }
  _exit(0);
}

} // namespace oracle
