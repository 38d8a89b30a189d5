// Questions about containers: which keys they have, and in what order. An iterator is a pointer to an
// element, followed by whether it is at the end.
#pragma once

#include "symbolic/exec/Choices.h"
#include "symbolic/exec/Hazards.h"

#include <functional>
#include <map>
#include <optional>

namespace crdt::symbolic {

/// The order in which a container is walked: whether one key comes before another.
using WalkOrder = std::function<Term(TermSpan, TermSpan)>;

/// The gap where a Disorder would show.
inline constexpr const char *unsettledSequence =
    "a use of a sequence that is not known to be in its usual order";

/// The keys that a container has at one moment.
struct Extent {
  Address container;
  TermList keys; ///< Variables for a key; in a dense sequence, only the index.
  Term present;  ///< Whether the container has an element at `keys`.
  Term length;   ///< The length of a dense sequence; null for any other container.
  WalkOrder before;

  Term has(TermSpan key) const;
  /// The key of the element at which an iterator into this container stands.
  TermSpan keyIn(TermSpan iterator) const { return iterator.slice(1 + container.keys.size(), keys.size()); }
  /// As keyIn(), for an iterator that is not the end. The key that a failed search would give is left out.
  TermList keyOfElement(TermSpan iterator) const;
};

/// The order of an ordered Map.
WalkOrder orderOf(Vocabulary &vocabulary, const ir::Type &map);

class Extents {
public:
  Extents(Paths &paths, Hazards &hazards, Choices &choices)
      : paths(paths), hazards(hazards), choices(choices) {}

  /// Notes a gap, and gives none, if the container is recursive or its comparator is unusable.
  std::optional<Extent> of(const Address &container, const ir::Node &at);
  Term sizeOf(const Extent &extent);
  /// The length of a sequence whose indices are needed. Notes a gap where it has none.
  Term denseLength(const ir::Node &node, const Address &sequence);
  bool hasIndices(const Address &container) const;
  /// Whether an index into the container has to be turned into a key (Positions.h).
  bool isIndexedByKey(const Address &container) const;

  TermList iteratorTo(const Address &container, TermSpan key, Term isEnd);
  /// The iterator to the first element whose key, `extent.keys`, meets `condition`.
  TermList firstWhere(const Extent &extent, Term condition, bool backwards = false);
  TermList successorOf(const Extent &extent, TermSpan key);
  TermList find(const Extent &extent, TermSpan key);

  /// Notes that the unordered containers within `place` may now hold the same elements in another order.
  void forgetOrder(const Place &place);
  /// As forgetOrder(), where the last element fills the place of one that goes. The epoch stays, because a
  /// walk by index still comes to each element once.
  void forgetRanks(const Place &place);
  /// A number that stays the same for as long as the order of an unordered container at `place` is not
  /// forgotten.
  unsigned epochOf(const Place &place) { return epochs[&place]; }
  /// A new unknown function of `extent.keys`, with the range of an index.
  Term unknownIndex(const Extent &extent, const ir::Node &at);
  /// Whether a sequence that is read as a set differs from that set in this way. False of any other
  /// container.
  Term has(Disorder disorder, const Address &container) const;
  Term isUnsettled(const Address &container) const;

private:
  Paths &paths;
  Hazards &hazards;
  Choices &choices;
  Vocabulary &vocabulary = paths.vocabulary;
  smt::Terms &terms = paths.terms;
  /// The choice that orders each unordered container: by place, and by the ids of its contents and outer
  /// keys.
  std::map<std::pair<const Place *, std::vector<unsigned>>, Term> ranks;
  std::map<const Place *, unsigned> epochs;
};

} // namespace crdt::symbolic
