#pragma once

#include "symbolic/value/Layout.h"

#include <llvm/ADT/STLFunctionalExtras.h>

#include <string>

namespace crdt::symbolic {

/// Gives the text of the value that a container's key parameter has.
using KeySpeller = llvm::function_ref<std::string(Term parameter)>;

/// Spells the leaves of a class's values as a user would, such as `other.counts[k1].size()`.
class LeafNames {
public:
  explicit LeafNames(const ir::Type &state) : state(state) {}

  /// The name of a leaf of `variable`, a value of the given layout. The running replica's state needs no
  /// name.
  std::string ofLeaf(std::string variable, const Layout &layout, unsigned leaf, KeySpeller key) const;
  /// The name of the scalar, container, variant or pointer to which that leaf belongs.
  std::string ofHolder(std::string variable, const Layout &layout, unsigned leaf, KeySpeller key) const;

private:
  struct Holder {
    std::string name;
    const Layout *layout = nullptr;
    unsigned leaf = 0;
  };

  Holder descend(Holder outer, KeySpeller key) const;

  const ir::Type &state;
};

} // namespace crdt::symbolic
