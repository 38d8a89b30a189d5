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

/// The handle from which the leaves of a map or set have been decoded; null if they have not.
Term handleBehind(Layouts &layouts, const Layout &layout, TermSpan value) {
  // Equal sequences may differ in their leaves, and so in their handles.
  const auto isOfSequence = [](const Leaf &leaf) {
    return leaf.type->kind == ir::Kind::Sequence || standsForSequence(*leaf.type);
  };
  const Term keys = value.front();
  if (!keys.is(smt::Kind::Apply) || keys->operands.size() != layout.keys.size() + 1 ||
      llvm::any_of(layout.leaves, isOfSequence))
    return {};
  return TermSpan(layouts.decode(layout, keys[0])) == value ? keys[0] : Term();
}

} // namespace

Term sameByHandles(Layouts &layouts, const Layout &layout, TermSpan first, TermSpan second) {
  if (layout.isContainer()) {
    const Term one = handleBehind(layouts, layout, first);
    const Term other = one.isSet() ? handleBehind(layouts, layout, second) : one;
    if (other.isSet()) return equal(one, other);
  }
  if (layout.type->kind != ir::Kind::Record || layout.height == 0) return layouts.same(layout, first, second);
  TermList conditions;
  for (const Layout::Part &part : layout.parts)
    conditions.push_back(sameByHandles(layouts, *part.layout, partOf(first, part), partOf(second, part)));
  return first.front()->owner->all(conditions);
}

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
