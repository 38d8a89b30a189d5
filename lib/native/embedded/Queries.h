// Asks two objects the same question.
#pragma once

#include "CompareAndShow.h"
#include "Replica.h"

namespace crdt::runtime {

struct Comparison {
  bool equal = true;
  std::string field; ///< Where fields are compared: the one that differs.
  std::string first, second;
};

template <class T> struct Answer {
  T *value = nullptr; ///< Null for a throw, or for the object's own `end()`.
  std::string instead;

  std::string text() const { return value ? show(*value) : instead; }
};

template <class C, class T> auto isAtEnd(C &self, T &answer, int) -> decltype(bool(answer == self.end())) {
  return isIndirect<T> && answer == self.end();
}
template <class C, class T> bool isAtEnd(C &, T &, long) { return false; }

template <class C, class Query> auto ask(C &self, Query query, const Readings &readings) {
  using Result = decltype(query(self));
  using T = std::remove_cv_t<std::remove_reference_t<Result>>;
  enter(Role::Query, readings);
  try {
    T *value = nullptr;
    if constexpr (std::is_reference_v<Result>)
      value = &writable(query(self));
    else
      value = ::new T(query(self));
    return isAtEnd(self, *value, 0) ? Answer<T>{nullptr, "none"} : Answer<T>{value, ""};
  } catch (...) {
    return Answer<T>{nullptr, "a throw of " + thrownType()};
  }
}

template <class T> Comparison compare(const Answer<T> &a, const Answer<T> &b) {
  const bool equal = a.value && b.value ? same(*a.value, *b.value) : a.instead == b.instead;
  return {equal, "", a.text(), b.text()};
}

template <class C> Comparison compareFields(C &a, C &b) {
  Comparison found;
  FieldList<C>::each([&](const char *name, auto member, bool isLocal) {
    if (found.equal && !isLocal && !same(writable(fieldOf(a, member)), writable(fieldOf(b, member))))
      found = {false, name, show(writable(fieldOf(a, member))), show(writable(fieldOf(b, member)))};
  });
  return found;
}

} // namespace crdt::runtime
