// Slicing: the part of the state that a proof compares.
//
// Any slice is sound, because a proof also shows that states which agree in the slice give the same answers,
// and still agree after the same delivery. Choosing one is only a matter of finding a proof.
#pragma once

#include "prove/base/Watermarks.h"

namespace crdt::prove {

class Slice {
public:
  /// The leaves in `wanted`, and all on which deliveries make them depend, but for those in `barred`.
  Slice(Replicas &replicas, const std::vector<bool> &wanted, const std::vector<bool> &barred);

  bool operator==(const Slice &other) const { return kept == other.kept && tidyForm == other.tidyForm; }
  /// Whether states that agree in the slice are equal in a leaf. They need not be in the parts of a
  /// Watermark, or in a leaf that tidying changes.
  bool keeps(unsigned leaf) const { return kept[leaf] && !isSpelledOut(leaf) && !isTidied(leaf); }
  /// Whether the slice tells an entry of the map at `leaf` that is all zero from no entry.
  bool countsZeroEntries(unsigned leaf) const;
  Slice ignoringZeroEntries(unsigned leaf) const;
  /// The slice that compares states once they are tidied. `form` is the generic state, tidied, and makes no
  /// choice.
  Slice tidying(TermList form) const;

  /// Whether two states agree in the slice.
  Term same(TermSpan one, TermSpan other) const;
  /// A state that depends on `stored` only through the slice. What lies outside comes from `donor`.
  TermList normal(TermSpan stored, TermSpan donor) const;
  /// The names of the object's fields that the slice leaves out whole, though some method changes them.
  std::vector<std::string> ignoredFields() const;

private:
  bool keepsBelow(unsigned leaf) const;
  bool isSpelledOut(unsigned leaf) const;
  bool isTidied(unsigned leaf) const;
  void addWatermarks();
  /// What the slice compares of a state, among other leaves.
  TermList compared(TermSpan state) const;

  Replicas *replicas;
  std::vector<bool> kept;
  std::vector<Watermark> watermarks;
  TermList tidyForm; ///< Empty if states are compared as they are.
};

/// The leaves in `wanted`, all on which `deliveries` make them depend, and the companions of each. It passes
/// over the leaves in `barred`.
std::vector<bool>
withDependencies(Replicas &replicas, llvm::ArrayRef<const Summary *> deliveries,
                 const std::vector<bool> &wanted, const std::vector<bool> &barred,
                 llvm::function_ref<std::vector<unsigned>(unsigned)> companionsOf = nullptr);

/// Whether `leaf` lies within the container or variant that starts at `owner`.
bool isBelow(const Layout &layout, unsigned leaf, unsigned owner);

} // namespace crdt::prove
