// Runs a class in every short history that a policy allows. It shares no code with crdt-check: it follows
// the manual's definitions, and sees the class only through the compiler. subject.py writes the Subjects.
#pragma once

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

namespace oracle {

/// Pairs of a field and a key within it.
struct Writes {
  static constexpr long wholeField = -1000;
  void add(int field, long key = wholeField) { places.emplace_back(field, key); }
  std::vector<std::pair<int, long>> places;
};

/// What tells two states or two answers apart.
struct Digest {
  void add(long long number);
  void add(const char *bytes, std::size_t size);
  void addReal(double number);

  bool isAnswer = false; ///< As answers, the two zeros are equal.
  std::string bytes;
};

struct Message {
  const void *value = nullptr; ///< Null if nothing was sent.
  const void *type = nullptr;
  void (*apply)(void *self, const void *value) = nullptr;
  Digest digest;
};

/// Arguments are numbers, from which the Subject makes a value of each parameter's type. No plain argument
/// reaches `firstFresh`, unless it repeats a fresh or clock value.
constexpr int firstFresh = 1000, firstClock = 2000;

struct Method {
  /// One letter per parameter: plain, key, fresh, clock or replica id. A last `w` is the wall clock.
  std::string roles;
  bool red = false;
  bool isOwnEffector = false;
  bool appliesItself = false;
};

struct Subject {
  bool stateBased = false;
  bool atLeastOnce = false;
  bool hasTwoIds = false;
  std::vector<int> thresholds; ///< Numbers of calls after which the class may change its ways.
  std::vector<Method> calls;
  std::vector<Method> queries;
  std::vector<std::pair<int, int>> sync;

  /// Also sets the statics back, so they belong to the object that was made last.
  void *(*make)(int id) = nullptr;
  void (*describe)(const void *self, Digest &out) = nullptr;
  void (*call)(int method, void *self, const int *arguments, Message *sent) = nullptr;
  void (*ask)(int query, void *self, const int *arguments, Digest &out) = nullptr;
  void (*merge)(void *self, const void *other) = nullptr;
  bool (*conflict)(const Message &, const Message &) = nullptr;
  /// At least what the effector writes. If this is null, any two write sets meet.
  void (*writes)(int method, const void *message, const int *arguments, Writes &) = nullptr;
};

/// Prints "NAME POLICY VERDICT" for each of `policies`, working in a child process.
void explore(const char *name, const Subject &subject, const std::vector<const char *> &policies);

/// False on delivery, where a promise is skipped.
bool checksPromise();
/// Leaves the present call out.
void breakPromise();

/// Texts that tie, nest and outgrow a string's own buffer. Fresh and clock values keep their order.
const char *text(int number);
/// Among these are both zeros and a NaN.
double real(int number);

template <class T> void digest(const T &value, Digest &out);

/// __builtin_dump_struct calls this for each field, with a pointer where it cannot print the field itself.
inline void digestField(Digest &, const char *, const char * = "", const char * = "", const char * = "") {}
template <class T>
void digestField(Digest &out, const char *, const char *, const char *, const char *, T value) {
  if constexpr (std::is_pointer_v<T>)
    digest(*value, out);
  else
    digest(value, out);
}
inline void digestField(Digest &out, const char *, const char *, const char *, const char *,
                        std::size_t /*bits*/, long long value) {
  out.add(value);
}

inline void digest(const std::mutex &, Digest &) {}

template <class T> void digest(const T &value, Digest &out) {
  if constexpr (std::is_floating_point_v<T>) {
    out.addReal(value);
  } else if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
    out.add(static_cast<long long>(value));
  } else if constexpr (requires { value.c_str(); }) {
    out.add(value.data(), value.size());
  } else if constexpr (requires { value.str(); }) {
    digest(value.str(), out);
  } else if constexpr (requires { typename T::hasher; }) {
    std::set<std::string> members;
    for (const auto &member : value) {
      Digest one{out.isAnswer, {}};
      digest(member, one);
      members.insert(one.bytes);
    }
    digest(members, out);
  } else if constexpr (requires {
                         std::size(value);
                         std::begin(value);
                       }) {
    out.add(static_cast<long long>(std::size(value)));
    for (const auto &element : value) digest(element, out);
  } else if constexpr (requires { value.has_value(); } || requires { typename T::element_type; }) {
    out.add(static_cast<bool>(value));
    if (value) digest(*value, out);
  } else if constexpr (requires { value.valueless_by_exception(); }) {
    out.add(static_cast<long long>(value.index()));
    if (!value.valueless_by_exception()) std::visit([&](const auto &held) { digest(held, out); }, value);
  } else if constexpr (requires { typename T::first_type; }) {
    digest(value.first, out);
    digest(value.second, out);
  } else if constexpr (requires { std::tuple_size<T>::value; }) {
    std::apply([&](const auto &...parts) { (digest(parts, out), ...); }, value);
  } else {
    __builtin_dump_struct(&value, digestField, out);
  }
}

template <class T> inline char typeTag = 0;

/// `Receive` has a static `into(self, message)`. `sent` is null when a call is only being repeated.
template <class Receive, class M> void post(M message, Message *sent) {
  if constexpr (requires { message.has_value(); }) {
    if (message) post<Receive>(*message, sent);
  } else if constexpr (requires { message.valueless_by_exception(); }) {
    std::visit([&](const auto &held) { post<Receive>(held, sent); }, message);
  } else if (sent) {
    digest(message, sent->digest);
    sent->value = new M(static_cast<M &&>(message));
    sent->type = &typeTag<M>;
    sent->apply = [](void *self, const void *value) { Receive::into(self, *static_cast<const M *>(value)); };
  }
}

template <class A, class B>
bool declares(bool (*conflict)(const A &, const B &), const Message &a, const Message &b) {
  return a.type == &typeTag<A> && b.type == &typeTag<B> &&
         conflict(*static_cast<const A *>(a.value), *static_cast<const B *>(b.value));
}

} // namespace oracle

#include <crdt/annotations.h>
#undef CRDT_REQUIRE
#define CRDT_REQUIRE(...) (oracle::checksPromise() && !(__VA_ARGS__) ? oracle::breakPromise() : void())
