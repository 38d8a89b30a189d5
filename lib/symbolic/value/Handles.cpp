#include "symbolic/value/Handles.h"

#include <llvm/ADT/STLExtras.h>

namespace crdt::symbolic {

// Every map or set has a handle that gives it back. Only the leaves of elements that are there are spoken of,
// so some handle fits even the meaningless value with which a run goes on after a failure.
Term handleFor(const Unknown &contents, Term handle, TermSpan parameters, TermSpan value) {
  const Layout &layout = *contents.layout;
  smt::Terms &terms = *handle->owner;
  TermList matches;
  for (auto [leaf, decoded, given] : llvm::zip(layout.leaves, contents.leaves, value)) {
    if (leaf.role == Leaf::Role::Key) continue;
    const bool isKeys = leaf.role == Leaf::Role::Present && leaf.type->kind == ir::Kind::Map;
    if ((!isKeys && leaf.role != Leaf::Role::Scalar) || standsForSequence(*leaf.type))
      return digest(parameters, value);
    matches.push_back(implies(exists(layout, contents.leaves, leaf),
                              equal(decoded, isKeys ? given && leaf.validKey : given)));
  }
  return nameFor(handle, parameters, terms.all(matches));
}

} // namespace crdt::symbolic
