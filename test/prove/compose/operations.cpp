// Operation-based classes that are proved part by part. The prover alone must prove no twin.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <variant>

/// An observed-remove set, which needs causal delivery.
struct Shelf {
  struct Change {
    std::set<std::pair<int, int>> gone;
    std::optional<std::pair<int, int>> added;
  };
  Change take(int item) const {
    Change change;
    for (const auto &entry : entries)
      if (entry.first == item) change.gone.insert(entry);
    return change;
  }
  void apply(const Change &change) {
    for (const auto &entry : change.gone) entries.erase(entry);
    if (change.added) entries.insert(*change.added);
  }
  std::set<std::pair<int, int>> entries;
};

/// An argument picks the part.
template <bool ClearsUpper> class CRDT_TYPE(cc) Cupboard {
public:
  struct Message {
    bool isUpper;
    Shelf::Change change;
  };
  CRDT_OPERATION Message put(bool isUpper, int item, CRDT_FRESH int tag) const {
    return {isUpper, {{}, std::pair(item, tag)}};
  }
  CRDT_OPERATION Message take(bool isUpper, int item) const {
    return {isUpper, (isUpper ? upper : lower).take(item)};
  }
  CRDT_EFFECTOR void apply(const Message &message) {
    (message.isUpper ? upper : lower).apply(message.change);
    if (ClearsUpper && !message.isUpper) upper.entries.clear();
  }
  CRDT_QUERY std::size_t count() const { return upper.entries.size() + lower.entries.size(); }

private:
  Shelf upper, lower;
};
// expect: Cupboard<false> cc=converges:"proved by composition" ec=diverges
template class Cupboard<false>;
// expect: Cupboard<true> cc=diverges
template class Cupboard<true>;

/// Two parts are alike, but their calls bear different marks, and two calls do the same to one part.
template <bool Everywhere> class CRDT_TYPE(psi) CRDT_SYNC(setLeft, setLeft) Dials {
public:
  struct Left {
    int value;
  };
  struct Right {
    int value;
  };
  CRDT_OPERATION CRDT_RED Left setLeft(int value) const { return {value}; }
  CRDT_OPERATION CRDT_RED Right setRight(int value) const { return {value}; }
  CRDT_OPERATION std::optional<Right> alsoSetRight(int value) const {
    return Everywhere ? std::optional(Right{value}) : std::nullopt;
  }
  CRDT_EFFECTOR void apply(const Left &message) { left = message.value; }
  CRDT_EFFECTOR void apply(const Right &message) { right = message.value; }

private:
  int left = 0, right = 0;
};
// expect: Dials<false> rb=converges:"proved by composition" psi=converges:"proved by composition"
// expect: Dials<false> psi-rb=diverges cc=diverges
template class Dials<false>;
// expect: Dials<true> rb=diverges psi=converges:"proved by composition"
template class Dials<true>;

/// One effector takes a variant. Only one of its parts can take a message twice.
template <bool Counts> class CRDT_TYPE(ec) CRDT_AT_LEAST_ONCE Meter {
public:
  struct Reading {
    std::variant<int, std::string> value;
  };
  CRDT_OPERATION Reading measure(int level) const { return {level}; }
  CRDT_OPERATION Reading visit(const std::string &place) const { return {place}; }
  CRDT_EFFECTOR void apply(const Reading &reading) {
    if (const int *level = std::get_if<int>(&reading.value))
      peak = Counts ? peak + *level : std::max(peak, *level);
    else
      places.insert(std::get<std::string>(reading.value));
  }
  CRDT_QUERY bool isAlarming(const std::string &place) const { return peak > 1 && places.count(place) > 0; }

private:
  int peak = 0;
  std::set<std::string> places;
};
// expect: Meter<false> ec=converges:"proved by composition"
template class Meter<false>;
// expect: Meter<true> ec=diverges
template class Meter<true>;

/// An operation applies its own message. A throw between two parts leaves the first changed at the source.
template <bool ChecksLate> class CRDT_TYPE(ec) Till {
public:
  CRDT_OPERATION int sell(int price) {
    if (!ChecksLate && price <= 0) throw price;
    ++sales;
    if (price <= 0) throw price;
    takings += price;
    return price;
  }
  CRDT_EFFECTOR void apply(int price) {
    ++sales;
    takings += price;
  }

private:
  long sales = 0, takings = 0;
};
// expect: Till<false> ec=converges:"proved by composition"
template class Till<false>;
// expect: Till<true> ec=diverges
template class Till<true>;

/// A delivery may fail in one part, unless a promise about it still holds there.
template <bool Checks> class CRDT_TYPE(ec) Orders {
public:
  CRDT_OPERATION CRDT_EFFECTOR void stock(int item) { stocked.insert({item, 0}); }
  CRDT_OPERATION CRDT_EFFECTOR void order(int item) {
    CRDT_REQUIRE(stocked.count(item) > 0);
    if (Checks) stocked.at(item) = 0;
    ordered.insert(item);
  }
  CRDT_OPERATION CRDT_EFFECTOR void greet() { ++visitors; }

private:
  std::map<int, int> stocked;
  std::set<int> ordered;
  long visitors = 0;
};
// expect: Orders<false> ec=converges:"proved by composition"
template class Orders<false>;
// expect: Orders<true> ec=diverges cc=converges:"proved by composition"
template class Orders<true>;
