// An oracle for the marks of a replica's whole life, for postconditions and for models. It runs the compiled
// class, follows the wording of the contract, and shares no code with crdt-check or its annotations.
//
// It knows a generated class's methods by their names: see life-parts.txt and life_classes.py.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#define CRDT_TYPE(...)
#define CRDT_MODEL(...)
#define CRDT_WINS(...)
#define CRDT_AT_LEAST_ONCE
#define CRDT_OPERATION
#define CRDT_EFFECTOR
#define CRDT_UPDATE
#define CRDT_MERGE
#define CRDT_QUERY
#define CRDT_LOCAL
#define CRDT_REPLICA_ID
#define CRDT_ENCODE
#define CRDT_DECODE
#define CRDT_SAVE
#define CRDT_LOAD
#define CRDT_DIGEST
#define CRDT_SINCE
#define CRDT_COLLECT
#define CRDT_REQUIRE(condition) ((condition) ? void() : throw life::BrokenPromise())
#define CRDT_ENSURE(condition) life::postconditions().push_back([=, this] { return condition; })

namespace life {

struct BrokenPromise {};
/// Those that the running call has reached.
std::vector<std::function<bool()>> &postconditions();

/// An object, a message, or anything else that the class has made.
using Thing = std::shared_ptr<void>;
template <class T> Thing hold(T value) {
  return {new T(std::move(value)), [](void *held) { delete static_cast<T *>(held); }};
}
template <class T> T &as(const Thing &thing) { return *static_cast<T *>(thing.get()); }

/// The class for one machine. Its calls and queries are numbered as the replicated class's are.
struct Model {
  Thing (*make)() = nullptr;
  void (*call)(const Thing &self, int method, int argument) = nullptr;
  long (*ask)(const Thing &self, int query, int argument) = nullptr;
  std::vector<std::pair<int, int>> wins; ///< The winner, then the loser.
};

/// What a class lacks is null.
struct Class {
  const char *name = nullptr;
  const char *policy = nullptr;
  int calls = 0, queries = 0;
  bool atLeastOnce = false;
  Thing (*make)(int id) = nullptr;
  /// An operation gives its message, and an update nothing.
  Thing (*call)(const Thing &self, int method, int argument) = nullptr;
  long (*ask)(const Thing &self, int query, int argument) = nullptr;
  void (*apply)(const Thing &self, const Thing &message) = nullptr;
  /// The message as another replica gets it.
  Thing (*transmit)(const Thing &source, const Thing &message) = nullptr;
  Thing (*send)(const Thing &self) = nullptr;
  void (*merge)(const Thing &self, int id, const Thing &sent) = nullptr;
  Thing (*restart)(const Thing &self, int id) = nullptr;
  Thing (*digest)(const Thing &self) = nullptr;
  Thing (*since)(const Thing &self, const Thing &digest) = nullptr;
  void (*mergeAnswer)(const Thing &self, const Thing &answer) = nullptr;
  void (*collectStable)(const Thing &self, const Thing &message) = nullptr;
  void (*collectFreely)(const Thing &self, int argument) = nullptr;
  Model model;
};

/// Prints the name, and for each claim the fewest calls of an execution that refutes it, or 0.
void explore(const Class &subject, int walks);

} // namespace life
