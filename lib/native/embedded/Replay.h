// Turns the end of a history into an exit status: 1 if it went wrong, else 0.
#pragma once

#include "Queries.h"

#include <csignal>
#include <exception>
#include <unistd.h>

namespace crdt::runtime {

[[noreturn]] inline void finish(int status, const std::string &message) {
  std::puts(message.c_str());
  std::fflush(nullptr);
  std::_Exit(status);
}

inline void onSignal(int number) {
  // A failed assertion in a call or a query is the caller's fault, not the class's.
  const bool refused = number == SIGABRT && context.role != Role::Delivery;
  const char *message = refused             ? "ok: the class refuses this history with an assertion\n"
                        : number == SIGABRT ? "FAILED: aborted\n"
                        : number == SIGALRM ? "FAILED: still running after 10 seconds\n"
                                            : "FAILED: crashed\n";
  const bool told = write(STDOUT_FILENO, message, std::strlen(message)) > 0;
  std::_Exit(refused && told ? 0 : 1);
}

inline void watchForFailures() {
  static char spare[1 << 16]; // For the handler, when the stack has overflowed.
  stack_t stack{};
  stack.ss_sp = spare;
  stack.ss_size = sizeof spare;
  sigaltstack(&stack, nullptr);
  struct sigaction action{};
  action.sa_handler = onSignal;
  action.sa_flags = SA_ONSTACK;
  for (const int number : {SIGABRT, SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGALRM})
    sigaction(number, &action, nullptr);
  alarm(10);
  std::set_terminate([] { finish(1, "FAILED: threw " + thrownType()); });
  onBrokenPromise = [](const char *condition) {
    finish(0, std::string("ok: callers may not do this, as they promise ") + condition);
  };
}

/// An operation that does not apply its own message has it applied next. A const one cannot have done so.
template <class C, class Call> constexpr bool isConstCall(Call) {
  return std::is_invocable_v<Call, const C &>;
}

template <class R> struct Side {
  const char *name;
  R &replica;
  Readings readings;
};
template <class R> Side<R> at(const char *name, R &replica, const Readings &readings = {}) {
  return {name, replica, readings};
}

template <class R>
[[noreturn]] void report(const std::string &what, Side<R> a, Side<R> b, const Comparison &found) {
  finish(found.equal ? 0 : 1,
         what + " at " + a.name + ": " + found.first + "\n" + what + " at " + b.name + ": " + found.second +
             (found.equal ? "\nok: the replicas agree" : "\nFAILED: the replicas diverge"));
}

template <class R, class Query>
[[noreturn]] void expectSameAnswer(const char *what, Side<R> a, Side<R> b, Query query) {
  const auto first = ask(a.replica.copy(), query, a.readings);
  report(what, a, b, compare(first, ask(b.replica.copy(), query, b.readings)));
}

template <class R> [[noreturn]] void expectSameFields(Side<R> a, Side<R> b) {
  const Comparison found = compareFields(a.replica.copy(), b.replica.copy());
  if (found.equal) finish(0, "ok: the replicas agree");
  report(found.field, a, b, found);
}

template <class R, class Query>
[[noreturn]] void expectInvariant(const std::string &what, Side<R> a, Query query) {
  const auto answer = ask(a.replica.copy(), query, a.readings);
  const bool holds = answer.value && *answer.value;
  finish(holds ? 0 : 1, what + " at " + a.name + ": " + answer.text() +
                            (holds ? "\nok: the invariant holds" : "\nFAILED: the invariant is broken"));
}

[[noreturn]] inline void expectPostcondition(const std::string &condition, bool isFalse) {
  finish(isFalse ? 1 : 0, condition + (isFalse ? ": false\nFAILED: the postcondition is broken"
                                               : ": true\nok: the postcondition holds"));
}

/// Makes some calls of a new object of the model. Null if one throws.
template <class Plain, class Calls> Plain *modelAfter(Calls calls) {
  enter(Role::Query, {});
  try {
    auto *model = ::new (zeroedStorage<Plain>()) Plain();
    return calls(*model), model;
  } catch (...) {
    return nullptr;
  }
}

template <class R, class Query, class Plain, class PlainQuery>
bool answersAsModel(const char *what, Side<R> a, Query query, Plain *model, PlainQuery plainQuery) {
  if (!model) return false;
  const auto given = ask(a.replica.copy(), query, a.readings);
  const auto allowed = ask(*model, plainQuery, {});
  std::printf("%s at %s: %s; in the model: %s\n", what, a.name, given.text().c_str(), allowed.text().c_str());
  if constexpr (std::is_same_v<decltype(given), decltype(allowed)>)
    return compare(given, allowed).equal;
  else
    return given.text() == allowed.text();
}

[[noreturn]] inline void expectModel(bool isFollowed) {
  finish(isFollowed ? 0 : 1,
         isFollowed ? "ok: the replica follows the model" : "FAILED: the replica departs from the model");
}

} // namespace crdt::runtime
