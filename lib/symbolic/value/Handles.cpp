#include "symbolic/value/Handles.h"

#include "smt/Rewrite.h"

#include <llvm/ADT/STLExtras.h>

namespace crdt::symbolic {
namespace {

/// The handle of a dense sequence of scalars, such as a position in a list; null for any other container.
Term handleForScalars(const Unknown &contents, Term handle, TermSpan value) {
  const Layout &layout = *contents.layout;
  const unsigned first = layout.parts.front().offset;
  const auto isScalar = [](const Leaf &leaf) { return leaf.role == Leaf::Role::Scalar && leaf.owner == 0; };
  if (!layout.isSequence() || layout.leaves.front().isFixed() ||
      !llvm::all_of(llvm::drop_begin(layout.leaves, first), isScalar))
    return {};
  smt::Terms &terms = *handle->owner;
  const Term zero = terms.number(0);
  const Term index = layout.keys.front();
  const Term length =
      ite(within(value[lengthLeaf], layout.leaves[lengthLeaf].range), value[lengthLeaf], zero);
  TermList matches{equal(contents.leaves[lengthLeaf], length)};
  for (std::size_t leaf = first; leaf < value.size(); ++leaf) {
    const Term fits = value[leaf]->sort == smt::Sort::Bool ? terms.truth(true)
                                                           : within(value[leaf], layout.leaves[leaf].range);
    matches.push_back(implies(terms.all({atMost(zero, index), less(index, length), fits}),
                              equal(contents.leaves[leaf], value[leaf])));
  }
  const TermSpan padding = TermSpan(layout.keys).drop_front();
  return nameFor(handle, index, smt::substitute(terms.all(matches), padding, TermList(padding.size(), zero)));
}

} // namespace

// Every map or set has a handle that gives it back. Only the leaves of elements that are there are spoken of,
// so some handle fits even the meaningless value with which a run goes on after a failure.
Term handleFor(const Unknown &contents, Term handle, TermSpan parameters, TermSpan value) {
  const Layout &layout = *contents.layout;
  smt::Terms &terms = *handle->owner;
  if (const Term dense = handleForScalars(contents, handle, value); dense.isSet())
    return ite(equal(value[sparseLeaf], terms.number(0)), dense, digest(parameters, value));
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
