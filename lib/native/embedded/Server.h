// The harness of --execute: runs the commands that arrive on descriptor 3, and answers each with one line.
// Which histories to try, and which a policy allows, is for the other end to say. A crash or a hang ends
// this process, and the command that is left unanswered is the one to blame.
//
// A command that makes a state gives it the number NEW, which is also that of what a call or a task
// gives. No command changes a state that has a number. EXACT is 1 if each delivery is to get a message of its
// own, and each promise a process.
//
//   new NEW EXACT ARGUMENTS READINGS         -> ok HEARD | excluded
//   call NEW STATE METHOD ARGUMENTS READINGS -> sent EFFECTOR HEARD | silent HEARD | threw HEARD | excluded
//   deliver NEW STATE MESSAGE READINGS       -> ok HEARD | failed TYPE HEARD | excluded
//   merge NEW STATE STATE READINGS           -> ok HEARD | failed TYPE HEARD | excluded
//   task NEW STATE TASK INPUT ARGUMENTS READINGS
//                                            -> ok HEARD | failed TYPE HEARD | excluded
//   ensure NEW STATE METHOD ARGUMENTS READINGS APPLIES POSTCONDITION
//                                            -> kept | broken | excluded
//   result MESSAGE                           -> ok TEXT
//   lost DECODED SENT IS_STATE               -> ok (FIELD WAS IS)... | no
//   changed STATE STATE WITH_LOCALS          -> ok (FIELD WAS IS)...
//   conflict MESSAGE MESSAGE                 -> yes | no
//   holds STATE INVARIANT                    -> yes | no
//   show STATE                               -> ok TEXT
//   differ STATE STATE READINGS READINGS COUNT (QUERY ARGUMENTS)...
//                                            -> no | yes NUMBER FIELD ANSWER HEARD ANSWER HEARD
#pragma once

#include "Life.h"
#include "Postconditions.h"

#include <csetjmp>
#include <csignal>
#include <sys/time.h>
#include <unistd.h>

namespace crdt::runtime {

inline constexpr int channel = 3;

/// The words of one command.
class Words {
public:
  explicit Words(char *line) : rest(line) {}

  const char *next() {
    const char *word = rest;
    rest += std::strcspn(rest, " \n");
    if (*rest) *rest++ = '\0';
    return word;
  }
  std::size_t number() { return std::strtoull(next(), nullptr, 10); }

  Readings readings() {
    Readings values(number());
    for (long double &value : values) value = std::strtold(next(), nullptr);
    return values;
  }

  Data data() {
    const char *word = next();
    if (*word == 'i') return std::strtoull(word + 1, nullptr, 10);
    if (*word == 'r') return std::strtod(word + 1, nullptr);
    if (*word == 't') return bytesOf(word + 1);
    const auto count = static_cast<unsigned>(std::strtoul(word + 1, nullptr, 10));
    if (*word == 'v') return alternative(count, data());
    Data whole;
    while (whole.parts.size() < count) whole.parts.push_back(data());
    return whole;
  }

private:
  static std::string bytesOf(const char *hex) {
    std::string bytes;
    for (; *hex; hex += 2) bytes += static_cast<char>(std::stoi(std::string(hex, 2), nullptr, 16));
    return bytes;
  }

  char *rest;
};

inline std::string asWord(const std::string &text) {
  std::string word = " t";
  for (const unsigned char c : text) word += {"0123456789ABCDEF"[c / 16], "0123456789ABCDEF"[c % 16]};
  return word;
}

template <class A, class B> bool declares(bool (*conflict)(A, B), const Parcel &a, const Parcel &b) {
  const auto *first = a.as(Tag<std::decay_t<A>>());
  const auto *second = b.as(Tag<std::decay_t<B>>());
  return first && second && conflict(*first, *second);
}

/// The number of the effector that takes a message, from the overloads of `Receive::number`.
template <class Receive, class C> auto inspector(Parcel &parcel) {
  return [&parcel](auto &message) {
    parcel.threw = false;
    parcel.hold(message);
    if (isSent(message))
      unpack<Receive, C>(message, [&](auto &&taken) {
        parcel.effector = decltype(Receive::number(std::forward<decltype(taken)>(taken)))::value;
      });
  };
}

inline sigjmp_buf refusal;
[[noreturn]] inline void refuse(const char *) { siglongjmp(refusal, 1); }

/// Runs `body`. False if it broke a promise, failed an assertion outside a delivery, or overflowed.
template <class Body> bool isAllowed(Body body) {
  if (sigsetjmp(refusal, 0)) return false;
  body();
  return true;
}

inline void onTrap(int number) {
  if (number != SIGABRT || context.role != Role::Delivery) refuse(nullptr);
  std::signal(number, SIG_DFL);
}

inline void limitTime(long seconds) {
  const itimerval timer{{0, 0}, {seconds, 0}};
  setitimer(ITIMER_PROF, &timer, nullptr);
}

/// Before the user's globals are built.
__attribute__((constructor(101))) inline void confine() {
  const rlimit none{0, 0};
  setrlimit(RLIMIT_CORE, &none);
  limitMemory(rlim_t{1} << 30);
  limitTime(5);
}

/// `Glue` is generated for the class: see HarnessSource.cpp.
template <class Glue> class Server {
public:
  int serve() {
    struct sigaction action{};
    action.sa_handler = onTrap;
    action.sa_flags = SA_NODEFER;
    for (const int number : {SIGABRT, SIGILL, SIGTRAP}) sigaction(number, &action, nullptr);
    onBrokenPromise = refuse;
    std::set_new_handler([] { std::raise(SIGXCPU); });

    std::FILE *in = fdopen(channel, "r");
    char *line = nullptr;
    for (std::size_t capacity = 0; getline(&line, &capacity, in) > 0;) {
      limitTime(1);
      Words words(line);
      std::string reply = "excluded";
      reachedPostconditions = nullptr;
      isAllowed([&] { reply = run(words); });
      reply += '\n';
      if (write(channel, reply.data(), reply.size()) != static_cast<ssize_t>(reply.size())) break;
    }
    std::_Exit(0);
  }

private:
  using Node = typename Glue::Node;
  using Message = typename Node::Message;

  using Product = typename Glue::Life::Product;

  /// A state, and what the call or task that made it gave.
  struct Made : Product {
    Node replica;
  };

  std::string run(Words &words) {
    const std::string command = words.next();
    const std::size_t number = words.number();
    if (command == "new") return add(number, words);
    if (command == "conflict") return conflict(made.at(number)->parcel, words);
    if (command == "differ") return differ(made.at(number)->replica, words);
    if (command == "holds")
      return Glue::holds(words.number(), made.at(number)->replica.copy()) ? "yes" : "no";
    if (command == "show") return "ok" + asWord(show(made.at(number)->replica.copy()));
    if (command == "result") return "ok" + asWord(made.at(number)->shown());
    if (command == "lost") return lost(*made.at(number), words);
    if (command == "changed") return changed(made.at(number)->replica, words);
    Made &next = keepAs(number, made.at(words.number())->replica.successor());
    if (command == "call") return call(next, words);
    if (command == "task") return perform(next, words);
    if (command == "ensure") return ensure(next, words);
    Made &sender = *made.at(words.number());
    return receive(next.replica, command == "merge" ? Glue::stateOf(sender.replica) : sender.message, words);
  }

  Made &keepAs(std::size_t number, const Node &replica) {
    if (number >= made.size()) made.resize(number + 1);
    return *(made[number] = new Made{{}, replica});
  }

  std::string add(std::size_t number, Words &words) {
    forksForPromises = rebuildsMessages = words.number() != 0;
    const Data arguments = words.data();
    try {
      keepAs(number,
             Node([arguments](void *at) { return Glue::construct(at, arguments); }, words.readings()));
    } catch (...) {
      return "excluded";
    }
    return "ok" + context.heard;
  }

  static std::string call(Made &next, Words &words) {
    const std::size_t method = words.number();
    const Data &arguments = keep(words.data());
    next.message = Glue::call(method, next.replica, arguments, words.readings(), next);
    return (next.message        ? "sent " + std::to_string(next.parcel.effector)
            : next.parcel.threw ? "threw"
                                : "silent") +
           context.heard;
  }

  std::string perform(Made &next, Words &words) {
    const std::size_t task = words.number(), input = words.number();
    const Data arguments = words.data();
    try {
      static_cast<Product &>(next) =
          Glue::perform(task, next.replica, input ? *made.at(input) : Product(), arguments, words.readings());
      return next.remake ? "ok" + context.heard : "excluded";
    } catch (...) {
      return "failed" + asWord(thrownType()) + context.heard;
    }
  }

  static std::string ensure(Made &next, Words &words) {
    const std::size_t method = words.number();
    const Data &arguments = keep(words.data());
    const std::vector<Postcondition> reached = postconditionsOf(
        [&] { next.message = Glue::call(method, next.replica, arguments, words.readings(), next); });
    if (!next.message && next.parcel.threw) return "excluded";
    try {
      if (words.number() != 0) next.replica.receive(next.message, unread());
      enter(Role::Query, {});
      return Glue::breaks(words.number(), reached, next.replica, arguments) ? "broken" : "kept";
    } catch (...) {
      return "excluded";
    }
  }

  static std::string wordsOf(const std::vector<Comparison> &losses) {
    std::string words = "ok";
    for (const Comparison &loss : losses)
      words += asWord(loss.field) + asWord(loss.first) + asWord(loss.second);
    return words;
  }

  std::string lost(Made &decoded, Words &words) {
    Made &sender = *made.at(words.number());
    Parcel sent;
    if (words.number() != 0)
      sent.hold(sender.replica.copy());
    else
      sent = sender.remake();
    std::vector<Comparison> losses;
    return decoded.compare(sent, losses) ? wordsOf(losses) : "no";
  }

  std::string changed(Node &was, Words &words) {
    Node &is = made.at(words.number())->replica;
    return wordsOf(Glue::changes(was, is, words.number() != 0));
  }

  static std::string receive(Node &replica, Message message, Words &words) {
    try {
      replica.receive(message, words.readings());
      return "ok" + context.heard;
    } catch (...) {
      return "failed" + asWord(thrownType()) + context.heard;
    }
  }

  std::string conflict(const Parcel &a, Words &words) {
    const Parcel &b = made.at(words.number())->parcel;
    enter(Role::Query, {});
    return Glue::conflict(a, b) || Glue::conflict(b, a) ? "yes" : "no";
  }

  std::string differ(Node &first, Words &words) {
    Node &second = made.at(words.number())->replica;
    const Readings firstReadings = words.readings();
    const Readings secondReadings = words.readings();
    auto *a = &first.copy(), *b = &second.copy();
    for (std::size_t probe = 0, probes = words.number(); probe < probes; ++probe) {
      const std::size_t query = words.number();
      const Data arguments = words.data();
      Comparison found;
      std::string heardFirst;
      const auto askBoth = [&](auto question) {
        const auto answer = ask(*a, question, firstReadings);
        heardFirst = context.heard;
        found = compare(answer, ask(*b, question, secondReadings));
      };
      const bool allowed = isAllowed([&] { Glue::query(query, arguments, askBoth, *a, *b, found); });
      if (allowed && !found.equal)
        return "yes " + std::to_string(probe) + asWord(found.field) + asWord(found.first) +
               asWord(heardFirst) + asWord(found.second) + asWord(context.heard);
      if (!allowed || !Glue::queriesAreConst) a = &first.copy(), b = &second.copy();
    }
    return "no";
  }

  std::vector<Made *> made; ///< By number.
};

} // namespace crdt::runtime
