// A `string_view` or `const char *` is lowered as a copy of its text. That is exact only while the viewed
// string lasts unchanged. Lowering notes where views are made and where slots end, and once the class is
// lowered, each use of a view that may have outlived its text is refused.
#pragma once

#include "ir/Builder.h"
#include "ir/Class.h"

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/DenseMap.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace crdt::frontend {

class TextViews {
public:
  /// What a node does to a view. A node with no role hands its view on, unless it is a builtin.
  enum class Role : std::uint8_t {
    Makes,   ///< A Load of a string, whose value is a view of that string.
    Narrows, ///< A builtin or Cast whose value views what its first operand views.
    Reads,   ///< A Load whose value is the characters alone, and no longer a view.
  };
  /// Gives `node` its role, and returns it.
  ir::Code mark(ir::Code node, Role role);

  /// Forgets the slots of a function that is about to be written anew.
  void restart(const ir::Function &function) { slotEnds.erase(&function); }
  /// Notes that the objects in the slots from `first` on, but for the `lasting`, have ended before any node
  /// runs that `b` makes from now on.
  void endSlots(const ir::Builder &b, std::size_t first, llvm::ArrayRef<unsigned> lasting);

  /// Makes an Op::Unsupported of each use of a view, or of an iterator over characters, whose string may have
  /// changed or ended, and of each view that outlasts the call that made it.
  void refuseStaleUses(ir::Class &checked) const;

private:
  class Tracker;

  llvm::DenseMap<ir::Code, Role> roles;
  /// By function and slot: how many nodes the module had when the slot ended, or 0 if it ends with the call.
  llvm::DenseMap<const ir::Function *, std::vector<std::size_t>> slotEnds;
};

} // namespace crdt::frontend
