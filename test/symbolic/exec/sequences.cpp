// Sets and tables that are kept in sequences, with twins in which order or a duplicate shows.
// The namespace of each class or style gives its verdict.
//
// RUN: check-verdicts %s
// expect: *found::* ec=diverges
// expect: *doubted::* ec=unknown
// expect: *<fine::* ec=converges
// expect: fine::SortedHashTable ec=converges
// expect: fine::CounterInATable ec=converges
// expect: fine::TagsInVectors cc=converges
#include <crdt/annotations.h>

#include <algorithm>
#include <deque>
#include <list>
#include <map>
#include <set>
#include <unordered_map>
#include <unordered_set>
#include <vector>

using Numbers = std::vector<int>;

bool holds(const auto &sequence, int x) {
  return std::find(sequence.begin(), sequence.end(), x) != sequence.end();
}

template <class Style, class Sequence = Numbers> struct CRDT_TYPE(ec) Members {
  CRDT_UPDATE void add(int x) { Style::add(members, x); }
  CRDT_MERGE void merge(const Members &other) {
    for (const int x : other.members) Style::add(members, x);
  }
  CRDT_QUERY auto read(int x) const { return Style::read(members, x); }
  Sequence members;
};

struct Plain {
  static void add(auto &members, int x) {
    if (!holds(members, x)) members.push_back(x);
  }
  static bool read(const auto &members, int x) { return holds(members, x); }
};

#define READS(verdict, name, result)                                                                         \
  namespace verdict {                                                                                        \
  struct name : Plain {                                                                                      \
    static result read(const Numbers &members, int x);                                                       \
  };                                                                                                         \
  }                                                                                                          \
  template struct Members<verdict::name>;                                                                    \
  result verdict::name::read(const Numbers &members, [[maybe_unused]] int x)

READS(fine, Size, std::size_t) { return members.size(); }
READS(found, Whole, Numbers) { return members; }
READS(found, First, int) { return members.empty() ? 0 : members.front(); }
READS(found, Position, long) { return std::find(members.begin(), members.end(), x) - members.begin(); }
READS(found, Equality, bool) { return members == Numbers{1, 2}; }
READS(fine, Sorted, Numbers) {
  Numbers copy = members;
  std::sort(copy.begin(), copy.end());
  return copy;
}
READS(found, SortedAtTimes, Numbers) {
  Numbers copy = members;
  if (x > 0) std::sort(copy.begin(), copy.end());
  return copy;
}
READS(found, SortedInPart, Numbers) {
  Numbers copy = members;
  if (!copy.empty()) std::sort(copy.begin() + 1, copy.end());
  return copy;
}
READS(found, SameBeforeAndAfterSorting, bool) {
  if (members.empty()) return true;
  Numbers copy = members;
  const int first = copy.front();
  std::sort(copy.begin(), copy.end());
  return first == copy.front();
}
READS(found, FilteredByItself, std::size_t) {
  Numbers copy = members;
  copy.erase(std::remove_if(copy.begin(), copy.end(), [&](int y) { return y > copy.front(); }), copy.end());
  return copy.size();
}
int firstFrom(Numbers::const_iterator at, const Numbers &members) {
  if (at == members.end()) return 0;
  return *at > 0 ? *at : firstFrom(++at, members);
}
READS(found, Recursive, int) { return firstFrom(members.begin(), members); }

namespace fine {
struct InAList : Plain {};
struct InADeque : Plain {};
} // namespace fine
template struct Members<fine::InAList, std::list<int>>;
template struct Members<fine::InADeque, std::deque<int>>;

namespace found {
struct Twice {
  static void add(Numbers &members, int x) { members.push_back(x); }
  static std::size_t read(const Numbers &members, int) { return members.size(); }
};

struct CRDT_TYPE(ec) WithNoQuery {
  CRDT_OPERATION CRDT_EFFECTOR void add(int x) { Plain::add(members, x); }
  Numbers members;
};

struct CRDT_TYPE(ec) GivenDuplicates {
  CRDT_OPERATION CRDT_EFFECTOR void grow(const Numbers &given) {
    members = std::set(given.begin(), given.end()).size() < given.size() ? given : Numbers();
  }
  CRDT_QUERY bool has(int x) const { return holds(members, x); }
  Numbers members;
};
} // namespace found
template struct Members<found::Twice>;

using Table = std::unordered_map<int, int>;
using Rows = std::vector<std::pair<int, int>>;

template <class Style> struct CRDT_TYPE(ec) Maxima {
  CRDT_OPERATION CRDT_EFFECTOR void raise(int key, int value) { table[key] = std::max(table[key], value); }
  CRDT_QUERY auto read() const { return Style::read(table); }
  Table table;
};

namespace found {
struct RowsByValue {
  static Rows read(const Table &table) {
    Rows rows(table.begin(), table.end());
    std::sort(rows.begin(), rows.end(), [](const auto &a, const auto &b) { return a.second < b.second; });
    return rows;
  }
};

struct NumberedRows {
  static Rows read(const Table &table) {
    Rows rows;
    int number = 0;
    for (const auto &row : table) rows.emplace_back(row.first, ++number);
    std::sort(rows.begin(), rows.end());
    return rows;
  }
};

struct FirstRowSorted {
  static Numbers read(const Table &table) {
    Numbers keys, first;
    for (const auto &row : table) keys.push_back(row.first);
    for (const int key : keys)
      if (key == keys.front()) first.push_back(key);
    std::sort(first.begin(), first.end());
    return first;
  }
};
} // namespace found

namespace fine {
struct CRDT_TYPE(ec) SortedHashTable {
  CRDT_OPERATION CRDT_EFFECTOR void add(int x) { members.insert(x); }
  CRDT_QUERY Numbers all() const {
    Numbers sorted(members.begin(), members.end());
    std::ranges::sort(sorted);
    return sorted;
  }
  std::unordered_set<int> members;
};

struct ValuesWithDuplicates {
  static Numbers read(const Table &table) {
    Numbers values;
    for (const auto &row : table) values.push_back(row.second);
    std::sort(values.begin(), values.end());
    return values;
  }
};

struct RowsByKey {
  static Rows read(const Table &table) {
    Rows rows(table.begin(), table.end());
    std::sort(rows.begin(), rows.end(), [](const auto &a, const auto &b) { return a.first > b.first; });
    return rows;
  }
};

struct CRDT_TYPE(ec) CounterInATable {
  CRDT_UPDATE void increment(CRDT_REPLICA_ID int self) { ++countOf(self); }
  CRDT_MERGE void merge(const CounterInATable &other) {
    for (const auto &[replica, theirs] : other.counts) {
      long &mine = countOf(replica);
      mine = std::max(mine, theirs);
    }
  }
  CRDT_QUERY long total() const {
    long sum = 0;
    for (const auto &row : counts) sum += row.second;
    return sum;
  }

private:
  long &countOf(int replica) {
    for (auto &row : counts)
      if (row.first == replica) return row.second;
    return counts.emplace_back(replica, 0).second;
  }
  std::vector<std::pair<int, long>> counts;
};

struct CRDT_TYPE(cc) TagsInVectors {
  struct Add {
    int element, tag;
  };
  struct Remove {
    int element;
    Numbers seen;
  };
  CRDT_OPERATION Add add(int element, CRDT_FRESH int tag) const { return {element, tag}; }
  CRDT_OPERATION Remove remove(int element) const {
    return {element, tags.contains(element) ? tags.at(element) : Numbers()};
  }
  CRDT_EFFECTOR void apply(const Add &m) { tags[m.element].push_back(m.tag); }
  CRDT_EFFECTOR void apply(const Remove &m) {
    Numbers &mine = tags[m.element];
    mine.erase(std::remove_if(mine.begin(), mine.end(), [&](int tag) { return holds(m.seen, tag); }),
               mine.end());
  }
  CRDT_QUERY bool has(int element) const { return tags.contains(element) && !tags.at(element).empty(); }
  std::map<int, Numbers> tags;
};
} // namespace fine

template struct Maxima<found::RowsByValue>;
template struct Maxima<found::NumberedRows>;
template struct Maxima<found::FirstRowSorted>;
template struct Maxima<fine::ValuesWithDuplicates>;
template struct Maxima<fine::RowsByKey>;

namespace doubted {
struct KeepsAReference : Plain {
  static void add(Numbers &members, int x) {
    if (holds(members, x)) return;
    if (members.empty()) return members.push_back(x);
    const int &first = members.front();
    members.push_back(x);
    [[maybe_unused]] const int copy = first;
  }
};
} // namespace doubted
template struct Members<doubted::KeepsAReference>;
