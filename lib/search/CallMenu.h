// Which calls and replicas an exhaustive pass offers at each point.
#pragma once

#include "search/Rules.h"

#include <deque>
#include <map>
#include <set>
#include <tuple>

namespace crdt::search {

/// An ordinal scale: each breadth offers all that the one before does and more, and so cannot go as deep.
enum class Breadth : std::uint8_t {
  Thin,   ///< One call for each way through the code.
  Narrow, ///< Two values of each scalar, and any other likely value that takes a new way through the code.
  Medium, ///< Also a third value, `T{}` and a negative one; fresh values and ids in every order.
  Wide,   ///< Literals, leads and the edges of types, for every kind of argument; unusual readings.
};

class CallMenu {
public:
  /// Where a call would be made.
  struct Source {
    Handle state = 0;
    unsigned id = 0;
    EventMask seen = 0;
    std::span<const EventRecord> events;
  };
  using Offers = std::vector<const InternedCall *>;

  explicit CallMenu(System &system) : system(system), lessons(system.checked.calls.size()) {}

  /// The calls of one method to try at `source`. The rules may still forbid some of them.
  const Offers &calls(Breadth breadth, unsigned call, const Source &source);
  /// The lists of arguments to try for a collector, as Task::arguments.
  const std::vector<Values> &collectorArguments(unsigned collector, Handle state, unsigned id);
  /// The lists of arguments to try for the constructor.
  std::vector<Values> settings(Breadth breadth);
  /// The ways to add a replica. `count` is how many replicas the pass may need.
  std::vector<Seat> seats(Breadth breadth, const Values &settings, std::span<const Seat> taken,
                          unsigned count);
  /// Makes the menu work out its calls again, after the domain has grown.
  void forget(Breadth breadth) { offers.erase(breadth); }

  static interpret::Choice choices(Breadth breadth) {
    return breadth == Breadth::Wide ? interpret::everyChoice : interpret::usualChoices;
  }

private:
  /// Likely values are many. Each is tried on a call's first few states, and then only if it made a
  /// difference.
  struct Lesson {
    std::set<Handle> states;
    std::vector<Values> useful;
  };

  std::vector<Values> plainArguments(Breadth breadth, unsigned call, const Source &source,
                                     const Values &pattern);
  std::vector<Values> narrowArguments(Breadth breadth, unsigned call, const Source &source,
                                      const Values &pattern);
  std::vector<Values> uniqueArguments(Breadth breadth, unsigned call, const Source &source);
  std::vector<Values> fragileArguments(unsigned call, const Values &pattern) const;
  bool mattersWhenIdle(unsigned call) const;
  ValuePool knownAt(const Source &source);

  System &system;
  std::vector<Lesson> lessons;
  std::deque<Offers> lists;
  std::map<std::tuple<unsigned, Handle, unsigned>, std::vector<Values>> collectorOffers;
  std::map<Breadth, llvm::DenseMap<std::uint64_t, const Offers *>> offers;
};

} // namespace crdt::search
