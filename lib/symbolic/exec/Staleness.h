// Which pointers and iterators a change has invalidated.
//
// An address here is a path of keys, which may lead somewhere again after what it meant is gone. So each
// change notes, beside every stored pointer that it may hurt, the condition under which it does, and loading
// that pointer is then a gap. The pointers themselves stay as they are, and one that is never read again
// costs a proof nothing.
#pragma once

#include "ir/Node.h"
#include "symbolic/value/Memory.h"

#include <llvm/ADT/STLFunctionalExtras.h>
#include <llvm/ADT/StringRef.h>

#include <set>

namespace crdt::symbolic {

class Machine;

class Staleness {
public:
  explicit Staleness(Machine &machine) : machine(machine) {}

  // Each is told of a change before it is made.
  void insertKey(const Address &map, TermSpan key, Term isNew);
  void eraseKey(const Address &map) { shrunk.insert(map.place); }
  void extract(const Address &container, TermSpan key);
  void append(const Address &sequence);
  void dropLast(const Address &sequence, Term index);
  /// The elements from `index` on get other indices.
  void shift(const Address &sequence, Term index, Term when);
  /// Likewise in a sequence that is read as a set, where any of them may.
  void moveMembers(const Address &set, Term when);
  void relocate(const Address &container);
  void overwrite(const Address &address);
  void release(const Address &address);

  /// Notes a gap if a pointer within `address` is stale.
  void read(const Address &address, const ir::Node &at);
  /// Likewise for the pointer at one leaf, which from then on counts as good.
  void settle(unsigned cell, unsigned leaf, const ir::Node &at);

  bool hasShrunk(const Place &map) const { return shrunk.contains(&map); }
  /// Grows when a loop's body has to be run again for its insertions to see its erasures.
  std::size_t shrunkCount() const { return shrunk.size(); }

  /// Arguments that wait, in no cell, while later ones are worked out.
  struct Waiting {
    const ir::Node *node = nullptr;
    TermList pointer;
  };
  std::vector<Waiting> waiting;

private:
  /// A pointer or iterator that leads into the place that changes.
  struct Link {
    const Address &target;
    TermSpan key; ///< What follows that place's own keys.
    bool isOwnIterator = false;
    Term isOwnEnd;
  };
  struct Note {
    unsigned leaf = 0;
    llvm::StringRef what;
    unsigned flag = 0; ///< A cell.
  };
  using Hurts = llvm::function_ref<Term(const Link &)>;

  void mark(const Address &changed, llvm::StringRef what, Hurts hurts);
  Term whenHurt(TermSpan pointer, const ir::Type &type, const Address &changed, Hurts hurts) const;
  void markElement(const Address &container, TermSpan key, Term when, llvm::StringRef what);
  void forget(unsigned cell, unsigned from, std::size_t count);
  /// A call with undefined behaviour is left out, so there it does not matter what such a pointer reads.
  bool mindsUndefined() const;

  Machine &machine;
  std::map<unsigned, std::vector<Note>> notes; ///< By the cell of the pointer.
  std::set<const Place *> shrunk;
};

} // namespace crdt::symbolic
