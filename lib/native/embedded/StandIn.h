// Stands for a type parameter in a class that moves one: a number that a move resets, as it empties a string.
#pragma once

#include <cstddef>
#include <functional>
#include <ostream>
#include <utility>
#if __cplusplus >= 202002L
#include <compare>
#endif

namespace crdt::runtime {

class StandIn {
public:
  StandIn() = default;
  explicit StandIn(int number) : number(number) {}
  StandIn(const StandIn &) = default;
  StandIn(StandIn &&other) noexcept : number(std::exchange(other.number, 0)) {}
  StandIn &operator=(const StandIn &) = default;
  StandIn &operator=(StandIn &&other) noexcept {
    number = other.number;
    other.number = 0;
    return *this;
  }

  friend bool operator==(const StandIn &a, const StandIn &b) { return a.number == b.number; }
  friend bool operator!=(const StandIn &a, const StandIn &b) { return a.number != b.number; }
  friend bool operator<(const StandIn &a, const StandIn &b) { return a.number < b.number; }
  friend bool operator>(const StandIn &a, const StandIn &b) { return a.number > b.number; }
  friend bool operator<=(const StandIn &a, const StandIn &b) { return a.number <= b.number; }
  friend bool operator>=(const StandIn &a, const StandIn &b) { return a.number >= b.number; }
#if __cplusplus >= 202002L
  friend std::strong_ordering operator<=>(const StandIn &a, const StandIn &b) {
    return a.number <=> b.number;
  }
#endif
  friend std::ostream &operator<<(std::ostream &out, const StandIn &value) { return out << value.number; }

  /// CompareAndShow.h prints what this gives.
  int load() const { return number; }

private:
  int number = 0;
};

} // namespace crdt::runtime

template <> struct std::hash<crdt::runtime::StandIn> {
  std::size_t operator()(const crdt::runtime::StandIn &value) const noexcept {
    return static_cast<std::size_t>(value.load());
  }
};
