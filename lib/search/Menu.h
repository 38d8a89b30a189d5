// Which calls and replicas an exhaustive pass offers at each point.
#pragma once

#include "search/Machine.h"

namespace crdt::check {

/// Each offers more than the one before, and so cannot go as deep.
enum class Breadth : std::uint8_t {
  Thin,   ///< One call for each way through the code.
  Narrow, ///< Two values of each scalar, and any other likely value that takes a new way through the code.
  Medium, ///< Also a third value, `T{}` and a negative one; fresh values and ids in every order.
  Wide,   ///< Literals, leads and the edges of types, for every kind of argument; unusual readings.
};

class Menu {
public:
  /// Where a call would be made.
  struct Source {
    Id state = 0;
    unsigned id = 0;
    Mask seen = 0;
    std::span<const Occurrence> events;
  };
  using Offers = std::vector<const Arguments *>;

  explicit Menu(Machine &machine) : machine(machine), lessons(machine.checked.calls.size()) {}

  /// Not all of them need be admissible.
  const Offers &calls(Breadth breadth, unsigned call, const Source &source);
  std::vector<Values> settings(Breadth breadth);
  /// The ways to add a replica. `count` is how many the pass may need.
  std::vector<Seat> seats(Breadth breadth, const Values &settings, std::span<const Seat> taken,
                          unsigned count);
  /// After the domain has grown.
  void forget(Breadth breadth) { offers[static_cast<unsigned>(breadth)].clear(); }

  static interpret::Choice choices(Breadth breadth) {
    return breadth == Breadth::Wide ? interpret::everyChoice : interpret::usualChoices;
  }

private:
  /// Likely values are many. Each is tried on a call's first few states, and then only if it made a
  /// difference.
  struct Lesson {
    std::set<Id> states;
    std::vector<Values> useful;
  };

  std::vector<Values> plainArguments(Breadth breadth, unsigned call, const Source &source,
                                     const Values &pattern);
  std::vector<Values> narrowArguments(Breadth breadth, unsigned call, const Source &source,
                                      const Values &pattern);
  std::vector<Values> uniqueArguments(Breadth breadth, unsigned call, const Source &source);
  Pool knownAt(const Source &source);

  Machine &machine;
  std::vector<Lesson> lessons;
  std::deque<Offers> lists;
  std::array<llvm::DenseMap<std::uint64_t, const Offers *>, 4> offers; ///< For each breadth.
};

} // namespace crdt::check
