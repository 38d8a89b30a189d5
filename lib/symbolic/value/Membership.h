// Sequences read as sets.
//
// Many classes keep a set or a table in a vector, whose order then differs between replicas. A proof may
// forget that order: it walks such a sequence as it does an unordered container, which covers the real order
// among all others. That is exact while no two elements have one key, and nothing asks for an index, compares
// two sequences or hands one out unsorted. Each of those is a gap, so the choice made here may cost a proof,
// but cannot make a wrong one.
//
// Other classes keep a vector sorted. A proof may then read it as an ordered set, under an order that has
// been guessed. That is exact while each element goes in at its place in that order. A method may upset the
// order, or repeat an element, if it puts that right before it looks at the sequence again or returns (see
// Disorder).
//
// A list of text has an order that no field gives. Its stand-in keeps each element's index as a further
// value. An insertion then adds one to some of those, and a search by key needs no quantifier.
#pragma once

#include "ir/Class.h"
#include "symbolic/value/ElementKeys.h"

#include <array>
#include <map>
#include <memory>
#include <vector>

namespace crdt::symbolic {

enum class Membership : std::uint8_t {
  Sorted,         ///< In order, and keyed by the fields that decide the order.
  SortedByValue,  ///< In order, with ties settled by an element's other fields.
  Indexed,        ///< As ByKey, or else ByFirstField, and each element has its index beside it.
  IndexedByValue, ///< As ByValue, likewise.
  ByValue,        ///< An element is its own key.
  ByFirstField,   ///< An element's first field is its key, and its other fields may change in place.
  ByKey,          ///< Likewise, with the parts of a KeptKey as the key.
};

/// In the order in which proofs try them.
inline constexpr std::array allMemberships{
    Membership::Sorted,  Membership::SortedByValue, Membership::Indexed, Membership::IndexedByValue,
    Membership::ByValue, Membership::ByFirstField,  Membership::ByKey};

/// The gap where a sequence that is read as a set would get a second element with one key.
inline constexpr const char *repeatedElement = "a sequence that may hold an element twice";

/// A guess at the order in which all sequences of one layout are kept.
struct KeptOrder {
  struct Key {
    std::vector<unsigned> path; ///< The fields that lead to it from the element.
    bool descends = false;
  };
  const ir::Type *sequence = nullptr;
  std::vector<Key> keys;    ///< All parts of an element, the most significant first.
  std::size_t decisive = 0; ///< How many of `keys` seem enough to tell elements apart.
};

/// A guess at the parts in which the elements of one sequence always differ, where the first field will not
/// do.
struct KeptKey {
  const ir::Type *sequence = nullptr;
  PartMask parts = 0;
};

struct SequenceGuesses {
  std::vector<KeptOrder> orders;
  std::vector<KeptKey> keys;
  bool hasRepeats = false; ///< Some sequence has held one value twice.
};

/// For each sequence type, the Map that stands for it. The Map keeps the sequence's flavour.
using StandIns = std::map<const ir::Type *, ir::Type>;

/// The ways to read one class's sequences as sets. It must outlive the stand-ins.
class SetReadings {
public:
  /// Guessing takes running the class, which this layer cannot.
  using SequenceGuesser = SequenceGuesses (*)(const ir::Class &);
  SetReadings(const ir::Class &checked, SequenceGuesser guess) : checked(checked), guess(guess) {}

  /// Empty if the class has no such sequence, or if the Membership before would read all of them alike.
  const StandIns &standIns(Membership membership);
  /// Whether a reading keeps indices, and no element has been seen twice.
  bool isList(Membership membership);

private:
  const SequenceGuesses &guesses();
  StandIns sorted(bool byValue);

  const ir::Class &checked;
  SequenceGuesser guess;
  std::unique_ptr<SequenceGuesses> guessed;
  ir::Module comparators;
  std::map<Membership, StandIns> known;
};

inline bool standsForSequence(const ir::Type &type) {
  return type.kind == ir::Kind::Map && type.flavour != ir::Flavour::Plain;
}
/// Whether a stand-in keeps each element's index, and so the sequence's own order.
inline bool keepsIndices(const ir::Type &type) {
  return standsForSequence(type) && type.ordered && !type.compare;
}

} // namespace crdt::symbolic
