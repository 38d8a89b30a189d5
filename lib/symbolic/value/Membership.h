// Sequences read as sets.
//
// Many classes keep a set or a table in a vector, whose order then differs between replicas. A proof may
// forget that order: it walks such a sequence as it does an unordered container, which covers the real order
// among all others. That is exact while no two elements have one key, and nothing asks for an index, compares
// two sequences or hands one out unsorted. Each of those is a gap, so the choice made here may cost a proof,
// but cannot make a wrong one.
#pragma once

#include "ir/Class.h"

#include <map>

namespace crdt::symbolic {

enum class Membership : std::uint8_t {
  None,
  ByValue,      ///< An element is its own key.
  ByFirstField, ///< An element's first field is its key, and its other fields may change in place.
};

/// For each sequence type, the unordered Map that stands for it. The Map keeps the sequence's flavour.
using StandIns = std::map<const ir::Type *, ir::Type>;

/// Empty if the class has no such sequence, or if ByFirstField would read all of them as ByValue does.
StandIns standInsFor(const ir::Class &checked, Membership membership);

inline bool standsForSequence(const ir::Type &type) {
  return type.kind == ir::Kind::Map && type.flavour != ir::Flavour::Plain;
}

} // namespace crdt::symbolic
