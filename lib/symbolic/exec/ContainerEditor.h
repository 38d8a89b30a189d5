#pragma once

#include "symbolic/exec/Extents.h"
#include "symbolic/exec/Pointers.h"
#include "symbolic/exec/Staleness.h"

namespace crdt::symbolic {

/// Inserts into, erases from and sorts containers, and notes which pointers each change invalidates.
/// The insertions give the iterator to the element.
class ContainerEditor {
public:
  ContainerEditor(Paths &paths, Hazards &hazards, Staleness &staleness, Pointers &pointers, Extents &extents)
      : paths(paths), hazards(hazards), staleness(staleness), pointers(pointers), extents(extents) {}

  /// Adds an element to a Map, unless its key is there. A lookup by `operator[]` is a write only if it adds.
  TermList insert(const Extent &extent, TermSpan element, bool isLookup = false);
  /// Adds an element to a sequence, before `index` or at the end.
  TermList insertAt(const ir::Node &node, const Extent &extent, Term index, Term isEnd, TermSpan element);
  /// Adds an element before `iterator` to a sequence that is read as a set. A second element with the same
  /// key is a gap, except that a sorted one may for a while repeat an element.
  TermList insertMember(const ir::Node &node, const Extent &extent, TermSpan iterator, TermSpan element);
  void erase(const ir::Node &node, const Extent &extent, TermSpan key);
  void sort(const ir::Node &node, const Address &container);

  /// Sets a flag of a sequence that is read as a set, and gives what it was.
  Term exchange(Disorder disorder, const Address &container, Term flag);
  void expectNo(Disorder disorder, const ir::Node &node, const Address &container);
  void expectInOrder(const ir::Node &node, const Address &container);
  /// Notes a gap if a value holds a sequence that is read as a set, and whose order is not that of the set.
  void expectComparable(const ir::Node &node, const Layout &layout, TermSpan value);
  /// Notes a gap if a Disorder of the container would show in the operation `node`. `isEnd` is that of the
  /// operation's iterator, if it has one.
  void expectFitFor(const ir::Node &node, const Address &container, Term isEnd = {});

  std::vector<Address> erasedFrom; ///< The container of each erasure so far.

private:
  /// False if the solver sees that `condition` cannot hold on the current paths, and else `condition`.
  Term unlessImpossible(Term condition);
  void noteDisorderFrom(const ir::Node &node, const Extent &extent, TermSpan iterator, TermSpan element);
  /// Where `when` holds, each index from `from` on takes the element that was `by` places after it.
  void shiftElements(const ir::Node &node, const Address &sequence, Term from, int by, Term when);
  void setSorted(const Address &container, bool isSorted);

  Paths &paths;
  Hazards &hazards;
  Staleness &staleness;
  Pointers &pointers;
  Extents &extents;
  Vocabulary &vocabulary = paths.vocabulary;
  smt::Terms &terms = paths.terms;
};

} // namespace crdt::symbolic
