// What counts as a query's answer, and how a message finds its effector.
// RUN: check-verdicts %s -std=c++17
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <variant>

/// `latest` depends on the order of delivery, and `highest` does not.
struct Readings {
  CRDT_OPERATION CRDT_EFFECTOR void record(int sensor, int value) {
    latest[sensor] = value;
    highest[sensor] = std::max(highest[sensor], value);
  }

protected:
  std::map<int, int> latest, highest;
};

struct Fields : Readings {
  const std::map<int, int> &pick(bool isLatest) const { return isLatest ? latest : highest; }
};

template <bool IsLatest> struct CRDT_TYPE() ByPointer : Fields {
  CRDT_QUERY const int *get(int sensor) const {
    auto found = pick(IsLatest).find(sensor);
    return found == pick(IsLatest).end() ? nullptr : &found->second;
  }
};
// expect: ByPointer<false> ec=converges
// expect: ByPointer<true> ec=diverges
template struct ByPointer<false>;
template struct ByPointer<true>;

template <bool IsLatest> struct CRDT_TYPE() ByIterator : Fields {
  CRDT_QUERY auto get(int sensor) const { return pick(IsLatest).find(sensor); }
};
// expect: ByIterator<false> ec=converges
// expect: ByIterator<true> ec=diverges
template struct ByIterator<false>;
template struct ByIterator<true>;

template <bool IsLatest> struct CRDT_TYPE() ByParameter : Fields {
  CRDT_QUERY bool get(int sensor, int &value) const {
    if (!pick(IsLatest).count(sensor)) return false;
    value = pick(IsLatest).at(sensor);
    return true;
  }
};
// expect: ByParameter<false> ec=converges
// expect: ByParameter<true> ec=diverges
template struct ByParameter<false>;
template struct ByParameter<true>;

template <bool IsLatest> struct CRDT_TYPE() ByConstant : Fields {
  CRDT_QUERY const int &get(int sensor) const {
    static const std::pair<int, int> none(-1, -1);
    return pick(IsLatest).count(sensor) ? pick(IsLatest).at(sensor) : none.first;
  }
};
// expect: ByConstant<false> ec=converges
// expect: ByConstant<true> ec=diverges
template struct ByConstant<false>;
template struct ByConstant<true>;

template <bool IsLatest> struct CRDT_TYPE() ByEquality : Fields {
  struct Answer {
    int latest, highest;
    bool operator==(const Answer &other) const {
      return IsLatest ? latest == other.latest : highest == other.highest;
    }
  };
  CRDT_QUERY std::optional<Answer> get(int sensor) { return Answer{latest[sensor], highest[sensor]}; }
};
// expect: ByEquality<false> ec=converges?
// expect: ByEquality<true> ec=diverges
template struct ByEquality<false>;
template struct ByEquality<true>;

template <bool Erases> struct CRDT_TYPE() Routed {
  struct Add {
    int member;
  };
  struct Hide {
    int member;
  };
  CRDT_OPERATION std::optional<std::variant<Add, Hide>> change(int member, int how) const {
    if (how == 0) return std::nullopt;
    if (how == 1) return Add{member};
    return Hide{member};
  }
  CRDT_EFFECTOR void apply(Add message) { added.insert(message.member); }
  CRDT_EFFECTOR void apply(const Hide &message) {
    if (Erases)
      added.erase(message.member);
    else
      hidden.insert(message.member);
  }
  CRDT_QUERY bool has(int member) const { return added.count(member) > hidden.count(member); }

private:
  std::set<int> added, hidden;
};
// expect: Routed<false> ec=converges
// expect: Routed<true> ec=diverges
template struct Routed<false>;
template struct Routed<true>;

/// The message holds the argument as it was given, not what the method leaves of it.
template <bool Overwrites> struct CRDT_TYPE() Consuming {
  CRDT_OPERATION CRDT_EFFECTOR void add(std::string &&word) {
    if (Overwrites) words.clear();
    words.insert(std::move(word));
  }
  CRDT_QUERY const std::set<std::string> &all() const { return words; }

private:
  std::set<std::string> words;
};
// expect: Consuming<false> ec=converges
// expect: Consuming<true> ec=diverges
template struct Consuming<false>;
template struct Consuming<true>;
