// What the catalogue's classes mean: the ordinary classes that one would write for a single machine.
#pragma once

#include <map>
#include <set>

namespace plain {

template <class Total> class Tally {
public:
  void increment(unsigned amount) { total_ += amount; }
  Total value() const { return total_; }

private:
  Total total_ = 0;
};

template <class Amount> class Counter {
public:
  void increment(Amount amount) { total_ += amount; }
  void decrement(Amount amount) { total_ -= amount; }
  long value() const { return total_; }

private:
  long total_ = 0;
};

class Flag {
public:
  void enable() { enabled_ = true; }
  void disable() { enabled_ = false; }
  bool enabled() const { return enabled_; }

private:
  bool enabled_ = false;
};

template <class V> class Register {
public:
  void assign(const V &value) { value_ = value; }
  const V &value() const { return value_; }

private:
  V value_{};
};

template <class E> class Set {
public:
  void add(const E &element) { elements_.insert(element); }
  void remove(const E &element) { elements_.erase(element); }
  bool contains(const E &element) const { return elements_.count(element) != 0; }

private:
  std::set<E> elements_;
};

template <class K, class V> class Map {
public:
  void put(const K &key, const V &value) { values_.insert_or_assign(key, value); }
  void erase(const K &key) { values_.erase(key); }
  const std::map<K, V> &values() const { return values_; }

private:
  std::map<K, V> values_;
};

} // namespace plain
