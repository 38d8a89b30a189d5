// Classes with no marks, for the tests to mark from outside.
#pragma once

#include <map>
#include <set>

namespace lib {

template <class V, class K = int> class Counter {
public:
  Counter() = default;
  explicit Counter(K id) : id_(id) {}
  Counter inc(V amount) {
    Counter delta;
    delta.counts_[id_] = counts_[id_] += amount;
    return delta;
  }
  void join(const Counter &other) {
    for (const auto &[id, count] : other.counts_)
      if (counts_[id] < count) counts_[id] = count;
  }
  V share(K id) const { return counts_.count(id) ? counts_.at(id) : V{}; }
  V mine() const { return share(id_); }

private:
  std::map<K, V> counts_;
  K id_{};
};

template <class T> class Register {
public:
  void put(const T &value, long stamp) {
    if (stamp <= stamp_) return;
    stamp_ = stamp;
    value_ = value;
  }
  void put(T &&value, long stamp) { value_ = value, stamp_ = stamp; }
  const T &get() const { return value_; }

private:
  T value_{};
  long stamp_ = 0;
};

class Set {
public:
  struct Add {
    int item;
  };
  struct Remove {
    int item;
  };
  Add add(int item) const { return {item}; }
  Remove remove(int item) const { return {item}; }
  void apply(const Add &message) { items_.insert(message.item); }
  void apply(const Remove &message) { items_.erase(message.item); }
  bool contains(int item) const { return items_.count(item) != 0; }
  bool lacksZero() const { return !contains(0); }
  static bool clash(const Add &a, const Remove &b) { return a.item == b.item; }

private:
  std::set<int> items_;
};

struct Hits {
  struct Kernel {
    int id = 0;
    long total = 0;
  };
  explicit Hits(int id) { kernel.id = id; }
  void hit(int times, int) { kernel.total += times; }
  Kernel kernel;
};

} // namespace lib
