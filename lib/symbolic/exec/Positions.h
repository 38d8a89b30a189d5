// Indices into containers that are kept by key: ordered sets and maps, and sequences that are read as sets or
// that a loop has filled.
//
// In an ordered container the index of a key is the number of keys before it, which is exact but costs the
// solver much. So an index that has come from an iterator is taken back to that iterator wherever it is used.
#pragma once

#include "symbolic/exec/Extents.h"

namespace crdt::symbolic {

class Positions {
public:
  Positions(Paths &paths, Hazards &hazards, Extents &extents)
      : paths(paths), hazards(hazards), extents(extents) {}

  Term indexOf(const ir::Node &node, const Extent &extent, TermSpan iterator);
  /// As indexOf(), as an unknown function of the key that only this class understands. Unlike a count, it is
  /// still recognised once a loop's summary has put another key in.
  Term markOf(const ir::Node &node, const Extent &extent, TermSpan iterator);
  /// An index out of range is a failure. In an unordered container, one that came from no iterator is a gap.
  TermList iteratorAt(const ir::Node &node, const Extent &extent, Term index);
  /// The iterator at an index that is 0, or is made of marks and the size; empty for any other.
  TermList knownAt(const Extent &extent, Term index);
  /// A comparison of a mark with the size of its container; null for any other comparison.
  Term compare(ir::Op op, Term left, Term right);

  struct Use {
    Address container;
    Term index;
  };
  std::vector<Use> uses; ///< Each index so far at which a sequence that is read as a set has been entered.

private:
  /// One container at one moment.
  struct Numbering {
    Extent extent;
    Term present; ///< Over the layout's own keys, so that equal contents have equal terms.
    unsigned epoch = 0;
    Term size;
    Term mark; ///< At `extent.keys`; null until one is asked for.
    llvm::DenseMap<Term, TermList> counted;
  };

  Numbering &numberingOf(const Extent &extent);
  /// The key of which `index` is the mark; empty if it is no mark.
  static TermSpan markedKey(const Numbering &numbering, Term index);
  /// The iterator at an index that is made of marks and the size alone; empty for any other.
  TermList marked(const Numbering &numbering, Term index);
  TermList locate(const ir::Node &node, Numbering &numbering, Term index);

  Paths &paths;
  Hazards &hazards;
  Extents &extents;
  smt::Terms &terms = paths.terms;
  std::deque<Numbering> numberings;
};

} // namespace crdt::symbolic
