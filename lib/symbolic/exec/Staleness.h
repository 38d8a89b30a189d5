// Which pointers and iterators a change has invalidated.
//
// An address here is a path of keys, which may lead somewhere again after what it meant is gone. So each
// change notes, beside every stored pointer that it may hurt, the condition under which it does, and loading
// that pointer is then a gap. The pointers themselves stay as they are, and one that is never read again
// costs a proof nothing.
#pragma once

#include "symbolic/exec/Hazards.h"

#include <llvm/ADT/STLFunctionalExtras.h>
#include <llvm/ADT/StringRef.h>

#include <set>

namespace crdt::symbolic {

class Staleness {
public:
  Staleness(Paths &paths, Hazards &hazards) : paths(paths), hazards(hazards) {}

  // The evaluator calls one of these before it makes the change of that name.
  void insertKey(const Address &map, TermSpan key, Term isNew);
  void eraseKey(const Address &map);
  void extract(const Address &container, TermSpan key);
  void append(const Address &sequence);
  void dropLast(const Address &sequence, Term index);
  /// The elements from `index` on get other indices.
  void shift(const Address &sequence, Term index, Term when);
  /// Any element of a sequence that is read as a set may get another index.
  void moveMembers(const Address &set, Term when);
  /// The elements of such a sequence, of any kind, may trade places. Its end stays.
  void permute(const Address &set, Term when);
  void relocate(const Address &container);
  void overwrite(const Address &address);
  void release(const Address &address);
  /// Makes stale each pointer into `address` whose target `isHurt`. A use of one is a gap, described by
  /// `what`.
  void invalidate(const Address &address, llvm::StringRef what,
                  llvm::function_ref<bool(const Place &)> isHurt);

  /// Notes a gap if a pointer within `address` is stale.
  void read(const Address &address, const ir::Node &at);
  /// Notes a gap if the pointer at one leaf is stale. From then on that pointer counts as good.
  void settle(unsigned cell, unsigned leaf, const ir::Node &at);

  bool hasShrunk(const Place &map) const { return shrunk.contains(&map); }
  /// Grows when a loop's body has to be run again for its insertions to see its erasures.
  std::size_t shrunkCount() const { return shrunk.size(); }

  /// Arguments that wait, in no cell, while later arguments are evaluated.
  struct Waiting {
    const ir::Node *node = nullptr;
    TermList pointer;
  };
  std::vector<Waiting> waiting;
  bool keepsEnds =
      false; ///< Set while erasures only stand for `remove_if`, which leaves the end where it is.

private:
  /// A pointer or iterator that leads into the place that changes.
  struct Referrer {
    const Address &target;
    TermSpan key; ///< What follows that place's own keys.
    bool isOwnIterator = false;
    Term isOwnEnd;
  };
  struct StaleFlag {
    unsigned leaf = 0;
    llvm::StringRef what;
    unsigned flag = 0; ///< The cell that says when the pointer is stale.
  };
  using Hurts = llvm::function_ref<Term(const Referrer &)>;

  void mark(const Address &changed, llvm::StringRef what, Hurts hurts);
  Term whenHurt(TermSpan pointer, const ir::Type &type, const Address &changed, Hurts hurts) const;
  /// Marks what a map that is not the standard library's invalidates when it changes.
  void moveEntries(const Address &map, Term when);
  void markElement(const Address &container, TermSpan key, Term when, llvm::StringRef what);
  void forget(unsigned cell, unsigned from, std::size_t count);
  /// False within the user's call: a call with undefined behaviour is left out, so there it does not matter
  /// what a stale pointer reads.
  bool mindsUndefined() const;

  Paths &paths;
  Hazards &hazards;
  smt::Terms &terms = paths.terms;
  std::map<unsigned, std::vector<StaleFlag>> notes; ///< By the cell of the pointer.
  std::set<const Place *> shrunk;
};

} // namespace crdt::symbolic
