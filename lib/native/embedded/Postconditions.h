// The conditions of CRDT_ENSURE that a call reaches, to be tested once it has returned. A program turns that
// on by defining CRDT_DETAIL_ON_ENSURE as CRDT_NOTE_POSTCONDITION.
#pragma once

#include "Replica.h"

#include <algorithm>

namespace crdt::runtime {

struct Postcondition {
  unsigned line;
  std::string text; ///< Without spaces.
  Action<bool> holds;
};

inline std::vector<Postcondition> *reachedPostconditions = nullptr;

inline std::string withoutSpaces(std::string text) {
  text.erase(std::remove_if(text.begin(), text.end(), [](char c) { return c >= 0 && c <= ' '; }), text.end());
  return text;
}

template <class Test> bool notePostcondition(unsigned line, const char *text, Test test) {
  reachedPostconditions->push_back({line, withoutSpaces(text), std::move(test)});
  return true;
}

inline bool notesPostconditions() { return reachedPostconditions && context.role == Role::Call; }

template <class Call> std::vector<Postcondition> postconditionsOf(Call call) {
  auto *reached = reachedPostconditions = new std::vector<Postcondition>(); // A call may jump out of here.
  call();
  reachedPostconditions = nullptr;
  return *reached;
}

/// Whether a statement with this text was reached, and is false. It starts on line `first`, unless that is 0.
inline bool isFalse(const std::vector<Postcondition> &reached, const char *text, unsigned first = 0) {
  constexpr unsigned longestStatement = 8;
  return std::any_of(reached.begin(), reached.end(), [&](const Postcondition &each) {
    return (first == 0 || each.line - first < longestStatement) && each.text == withoutSpaces(text) &&
           !each.holds();
  });
}

} // namespace crdt::runtime

// The closure keeps the values that parameters and locals have at the statement. It cannot name `this` in its
// captures, since the statement may stand outside a method.
#pragma GCC diagnostic ignored "-Wdeprecated"
#define CRDT_NOTE_POSTCONDITION(...)                                                                         \
  static_cast<void>(__builtin_is_constant_evaluated() || !::crdt::runtime::notesPostconditions() ||          \
                    ::crdt::runtime::notePostcondition(                                                      \
                        __LINE__, #__VA_ARGS__, [=]() mutable { return static_cast<bool>(__VA_ARGS__); }))
