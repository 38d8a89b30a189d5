// Runs a class in every short history that a policy allows. It shares no code with crdt-check: it follows
// the manual's definitions, and sees the class only through the compiler. campaign.py writes the Subjects.
#pragma once

#include <algorithm>
#include <cstdint>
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

struct Message {
  const void *value = nullptr; ///< Null if nothing was sent.
  const void *type = nullptr;
  void (*apply)(void *self, const void *value) = nullptr;
  std::string digest;
};

struct Method {
  /// One letter per parameter: plain, key, fresh, clock or replica id.
  std::string roles;
  bool red = false;
  bool isOwnEffector = false;
  bool appliesItself = false;
};

struct Subject {
  bool stateBased = false;
  bool atLeastOnce = false;
  std::vector<Method> calls;
  std::vector<Method> queries;
  std::vector<std::pair<int, int>> sync;

  void *(*make)(int id) = nullptr;
  void *(*copy)(const void *self) = nullptr;
  void (*describe)(const void *self, std::string &out) = nullptr;
  void (*call)(int method, void *self, const int *arguments, Message &sent) = nullptr;
  void (*ask)(int query, void *self, const int *arguments, std::string &out) = nullptr;
  void (*merge)(void *self, const void *other) = nullptr;
  bool (*conflict)(const Message &, const Message &) = nullptr;
  /// At least what the effector writes. If this is null, any two write sets meet.
  void (*writes)(int method, const void *message, const int *arguments, Writes &) = nullptr;
};

/// Prints "NAME POLICY VERDICT EVENTS" for each of `policies`, working in a child process.
void explore(const char *name, const Subject &subject, const std::vector<const char *> &policies);

/// Leaves the present call out, unless it is a delivery.
void breakPromise();
bool isPromising();

inline std::string text(int number) { return number == 0 ? "" : std::to_string(number); }

template <class T> void digest(const T &value, std::string &out);

/// __builtin_dump_struct calls this for each field, with a pointer where it cannot print the field itself.
inline void digestField(std::string &, const char *, const char * = "", const char * = "",
                        const char * = "") {}
template <class T>
void digestField(std::string &out, const char *, const char *, const char *, const char *, T value) {
  if constexpr (std::is_pointer_v<T>)
    digest(*value, out);
  else
    digest(value, out);
}

template <class T> void digest(const T &value, std::string &out) {
  if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
    out += std::to_string(static_cast<long long>(value));
  } else if constexpr (std::is_same_v<T, std::string>) {
    out += value;
  } else if constexpr (requires { typename T::hasher; }) {
    std::set<std::string> members;
    for (const auto &member : value) {
      std::string one;
      digest(member, one);
      members.insert(one);
    }
    digest(members, out);
  } else if constexpr (requires { value.begin(); }) {
    for (const auto &element : value) digest(element, out += '[');
  } else if constexpr (requires { value.has_value(); }) {
    if (value) digest(*value, out += '?');
  } else if constexpr (requires { value.valueless_by_exception(); }) {
    std::visit([&](const auto &held) { digest(held, out += std::to_string(value.index()) + ':'); }, value);
  } else if constexpr (requires { std::tuple_size<T>::value; }) {
    std::apply([&](const auto &...parts) { (digest(parts, out), ...); }, value);
  } else {
    __builtin_dump_struct(&value, digestField, out);
  }
  out += ',';
}

template <class T> inline char typeTag = 0;

/// `Receive` has a static `into(self, message)`.
template <class Receive, class M> void post(const M &message, Message &sent) {
  if constexpr (requires { message.has_value(); }) {
    if (message) post<Receive>(*message, sent);
  } else if constexpr (requires { message.valueless_by_exception(); }) {
    std::visit([&](const auto &held) { post<Receive>(held, sent); }, message);
  } else {
    sent = {new M(message), &typeTag<M>,
            [](void *self, const void *value) { Receive::into(self, *static_cast<const M *>(value)); }};
    digest(message, sent.digest);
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
#define CRDT_REQUIRE(...) (oracle::isPromising() && !(__VA_ARGS__) ? oracle::breakPromise() : void())
