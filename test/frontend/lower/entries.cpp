// What counts as a query's answer, and how a message finds its effector.
// RUN: not %crdt-check --policy=ec %s -- -std=c++17 | FileCheck %s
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
// CHECK-DAG: remark: 'ByPointer<false>' converges
// CHECK-DAG: 'ByPointer<true>' diverges
template struct ByPointer<false>;
template struct ByPointer<true>;

template <bool IsLatest> struct CRDT_TYPE() ByIterator : Fields {
  CRDT_QUERY auto get(int sensor) const { return pick(IsLatest).find(sensor); }
};
// CHECK-DAG: remark: 'ByIterator<false>' converges
// CHECK-DAG: 'ByIterator<true>' diverges
template struct ByIterator<false>;
template struct ByIterator<true>;

template <bool IsLatest> struct CRDT_TYPE() ByParameter : Fields {
  CRDT_QUERY bool get(int sensor, int &value) const {
    if (!pick(IsLatest).count(sensor)) return false;
    value = pick(IsLatest).at(sensor);
    return true;
  }
};
// CHECK-DAG: remark: 'ByParameter<false>' converges
// CHECK-DAG: 'ByParameter<true>' diverges
template struct ByParameter<false>;
template struct ByParameter<true>;

template <bool IsLatest> struct CRDT_TYPE() ByConstant : Fields {
  CRDT_QUERY const int &get(int sensor) const {
    static const std::pair<int, int> none(-1, -1);
    return pick(IsLatest).count(sensor) ? pick(IsLatest).at(sensor) : none.first;
  }
};
// CHECK-DAG: remark: 'ByConstant<false>' converges
// CHECK-DAG: 'ByConstant<true>' diverges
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
// CHECK-DAG: {{(unknown whether )?}}'ByEquality<false>' converges
// CHECK-DAG: 'ByEquality<true>' diverges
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
// CHECK-DAG: remark: 'Routed<false>' converges
// CHECK-DAG: 'Routed<true>' diverges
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
// CHECK-DAG: remark: 'Consuming<false>' converges
// CHECK-DAG: 'Consuming<true>' diverges
template struct Consuming<false>;
template struct Consuming<true>;
