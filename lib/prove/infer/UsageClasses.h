#pragma once

#include "prove/base/Replicas.h"

#include <llvm/ADT/IntEqClasses.h>

namespace crdt::prove {

/// Groups the integers of a class by use: two are in one usage class if the code copies one to the other,
/// compares them, or uses them as the same key. Guesses at invariants relate only integers of one usage
/// class.
class UsageClasses {
public:
  explicit UsageClasses(Replicas &replicas);

  unsigned ofLeaf(unsigned leaf) const { return classes.findLeader(slotOfLeaf(leaf, valueSlot)); }
  unsigned ofKey(unsigned leaf, unsigned parameter) const {
    return classes.findLeader(slotOfLeaf(leaf, parameter + 1));
  }
  unsigned ofId(unsigned part) const { return classes.findLeader(firstId + part); }
  unsigned ofArgument(const ir::Method &method, unsigned parameter, unsigned part) const;
  /// Whether the code compares the integers of a usage class by order, or counts with them.
  bool isOrdered(unsigned usage) const;

private:
  static constexpr unsigned valueSlot = 0;
  /// A leaf has a slot for its value, then one for each of its keys.
  static constexpr unsigned slotsPerLeaf = 1 + symbolic::pointerKeyWidth;

  static unsigned slotOfLeaf(unsigned leaf, unsigned slot) { return leaf * slotsPerLeaf + slot; }
  unsigned grow(std::size_t count);
  /// Gives an Unknown's symbols the slots from `first` on.
  void declare(const symbolic::Unknown &unknown, unsigned first);
  void flowInto(const Layout &layout, TermSpan value, unsigned first);
  void readMethod(const Summary &summary);
  std::optional<unsigned> read(Term term);
  std::optional<unsigned> unite(std::optional<unsigned> first, std::optional<unsigned> second);

  Replicas &replicas;
  llvm::IntEqClasses classes;
  unsigned count = 0;
  unsigned firstId = 0;
  unsigned firstMessage = 0;
  llvm::DenseMap<const smt::Symbol *, unsigned> symbols;
  llvm::DenseMap<Term, std::optional<unsigned>> known;
  std::vector<unsigned> ordered;
};

} // namespace crdt::prove
