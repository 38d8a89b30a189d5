#pragma once

#include "ir/Class.h"

#include <map>
#include <set>
#include <vector>

namespace crdt::ir {

/// Field numbers from Class::state down through Records. It stops at anything else, and covers all below it.
using FieldPath = std::vector<unsigned>;

/// All that a method's code may do to its replica, on any path. An over-approximation. An allocation counts
/// as a part of each field from which pointers lead to it.
struct Footprint {
  std::set<FieldPath> reads;
  std::set<FieldPath> writes;
  std::set<FieldPath> subscripts; ///< Maps to which `operator[]` may add an entry.
  const Node *unsupported = nullptr;
  const Node *arbitrary = nullptr;     ///< A clock or random source.
  const Node *unorderedWalk = nullptr; ///< A Begin, Next or Previous on an unordered container.
};

/// The footprints of all the methods of a class, from one analysis.
class Footprints {
public:
  /// `checked` must outlive this.
  explicit Footprints(const Class &checked);

  /// `method` is one of the class's own, and no copy.
  const Footprint &of(const Method &method) const { return footprints.at(&method); }
  /// Also counts what the merge does to the other replica's state, as if it did that to its own. `merge`
  /// indexes Class::merges, and takes another replica.
  Footprint ofMergeOnBothSides(unsigned merge = 0) const;
  bool appliesOwnMessage(const Method &operation) const;

private:
  const Class &checked;
  std::map<const Method *, Footprint> footprints;
};

/// Where the state holds pointers, each call analyses the whole class.
Footprint footprintOf(const Class &checked, const Method &method);

/// Whether an operation's code writes replicated fields, and has thereby applied its own message.
bool appliesOwnMessage(const Class &checked, const Method &operation);

} // namespace crdt::ir
