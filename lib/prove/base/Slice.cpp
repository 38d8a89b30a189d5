#include "prove/base/Slice.h"

#include <llvm/ADT/Sequence.h>

namespace crdt::prove {
namespace {

bool isMapKeys(const Leaf &leaf) {
  return leaf.role == Leaf::Role::Present && leaf.type->kind == ir::Kind::Map;
}

/// The leaves that give the shape around `leaf`. The keys of a map can be made up from its values; the shape
/// of a variant or sequence cannot.
std::vector<unsigned> shapeOf(const std::vector<Leaf> &leaves, unsigned leaf) {
  std::vector<unsigned> shape;
  const bool isSequenceKeys = leaves[leaf].role == Leaf::Role::Present && !isMapKeys(leaves[leaf]);
  if (isSequenceKeys) shape.push_back(leaf + 1);
  if (leaves[leaf].role == Leaf::Role::Length) shape.push_back(leaf - 1);
  for (int owner = leaves[leaf].owner; owner >= 0; owner = leaves[owner].owner)
    if (!isMapKeys(leaves[owner]) && !leaves[owner].isFixed()) shape.push_back(owner);
  return shape;
}

} // namespace

bool isBelow(const Layout &layout, unsigned leaf, unsigned owner) {
  int at = layout.leaves[leaf].owner;
  while (at > static_cast<int>(owner)) at = layout.leaves[at].owner;
  return at == static_cast<int>(owner);
}

std::vector<bool> withDependencies(Replicas &replicas, llvm::ArrayRef<const Summary *> deliveries,
                                   const std::vector<bool> &wanted, const std::vector<bool> &barred,
                                   llvm::function_ref<std::vector<unsigned>(unsigned)> companionsOf) {
  std::vector<bool> found(wanted.size());
  std::vector<unsigned> waiting;
  for (unsigned leaf = 0; leaf < wanted.size(); ++leaf)
    if (wanted[leaf]) waiting.push_back(leaf);
  while (!waiting.empty()) {
    const unsigned leaf = waiting.back();
    waiting.pop_back();
    if (found[leaf] || barred[leaf]) continue;
    found[leaf] = true;
    for (const Summary *delivery : deliveries)
      llvm::append_range(waiting, replicas.summaries.leavesIn(*delivery, delivery->effect.state[leaf]));
    if (companionsOf) llvm::append_range(waiting, companionsOf(leaf));
  }
  return found;
}

Slice::Slice(Replicas &replicas, const std::vector<bool> &wanted, const std::vector<bool> &barred)
    : replicas(&replicas),
      kept(withDependencies(replicas, replicas.deliveries(), wanted, barred,
                            [&](unsigned leaf) { return shapeOf(replicas.layout.leaves, leaf); })) {
  addWatermarks();
}

void Slice::addWatermarks() {
  const Layout &layout = replicas->layout;
  for (const Watermark &mark : findWatermarks(*replicas)) {
    if (!kept[mark.set] && !kept[mark.level]) continue;
    kept[mark.set] = kept[mark.level] = true;
    watermarks.push_back(mark);
  }
  // The keys of a map that holds nothing else come and go with the way in which a set is split.
  for (const Watermark &mark : watermarks)
    for (const unsigned part : {mark.set, mark.level})
      for (int owner = layout.leaves[part].owner; owner >= 0; owner = layout.leaves[owner].owner)
        if (isMapKeys(layout.leaves[owner]) &&
            llvm::none_of(llvm::seq<unsigned>(kept.size()),
                          [&](unsigned inner) { return keeps(inner) && isBelow(layout, inner, owner); }))
          kept[owner] = false;
}

bool Slice::isSpelledOut(unsigned leaf) const {
  return llvm::any_of(watermarks,
                      [&](const Watermark &mark) { return mark.set == leaf || mark.level == leaf; });
}

bool Slice::keepsBelow(unsigned leaf) const {
  replicas->terms.tick(kept.size());
  for (unsigned inner = leaf + 1; inner < kept.size(); ++inner)
    if (kept[inner] && isBelow(replicas->layout, inner, leaf)) return true;
  return false;
}

bool Slice::countsZeroEntries(unsigned leaf) const {
  return kept[leaf] && isMapKeys(replicas->layout.leaves[leaf]) && keepsBelow(leaf);
}

Slice Slice::ignoringZeroEntries(unsigned leaf) const {
  Slice slice = *this;
  slice.kept[leaf] = false;
  return slice;
}

Slice Slice::tidying(TermList form) const {
  Slice slice = *this;
  slice.tidyForm = std::move(form);
  return slice;
}

bool Slice::isTidied(unsigned leaf) const {
  return !tidyForm.empty() && tidyForm[leaf] != replicas->summaries.generic.leaves[leaf];
}

TermList Slice::compared(TermSpan state) const {
  TermList tidy = state.vec();
  if (!tidyForm.empty()) {
    smt::Rewriter atState = replicas->summaries.bind({}, state, {});
    for (unsigned leaf = 0; leaf < tidy.size(); ++leaf)
      if (isTidied(leaf)) tidy[leaf] = atState(tidyForm[leaf]);
  }
  return spelledOut(replicas->layout, watermarks, tidy);
}

Term Slice::same(TermSpan one, TermSpan other) const {
  const TermList first = compared(one);
  const TermList second = compared(other);
  // One quantifier for each container, so that one witness serves all its leaves.
  std::map<unsigned, std::pair<TermSpan, TermList>> byContainer;
  for (auto [index, leaf] : llvm::enumerate(replicas->layout.leaves)) {
    if (!kept[index] || first[index] == second[index]) continue;
    auto &[parameters, conditions] =
        byContainer[replicas->vocabulary.layouts.familyOf(replicas->layout, index)];
    parameters = leaf.parameters;
    conditions.push_back(equal(first[index], second[index]));
  }
  TermList all;
  for (const auto &[family, part] : byContainer)
    all.push_back(forAll(part.first, replicas->terms.all(part.second)));
  return replicas->terms.all(all);
}

TermList Slice::normal(TermSpan stored, TermSpan donor) const {
  const Layout &layout = replicas->layout;
  const TermList state = compared(stored);
  TermList result = donor.vec();
  for (auto [index, leaf] : llvm::enumerate(layout.leaves)) {
    if (kept[index]) {
      result[index] = state[index];
    } else if (isMapKeys(leaf) && keepsBelow(index)) {
      TermList signs;
      for (unsigned inner = index + 1; inner < kept.size(); ++inner)
        if (kept[inner] && isBelow(layout, inner, index))
          signs.push_back(
              smt::exists(TermSpan(layout.leaves[inner].parameters).drop_front(leaf.parameters.size()),
                          !equal(state[inner], layout.leaves[inner].zero)));
      result[index] = replicas->terms.any(signs);
    } else {
      for (int owner = leaf.owner; owner >= 0; owner = layout.leaves[owner].owner)
        if (!layout.leaves[owner].isFixed() && (kept[owner] || keepsBelow(owner))) result[index] = leaf.zero;
    }
  }
  return result;
}

std::vector<std::string> Slice::ignoredFields() const {
  std::vector<std::string> names;
  const std::vector<Leaf> &leaves = replicas->layout.leaves;
  for (auto [index, leaf] : llvm::enumerate(leaves)) {
    const auto isSameField = [&](std::size_t other) {
      return kept[other] && leaves[other].name == leaves[index].name;
    };
    if (leaf.owner < 0 && !replicas->isConstant(index) && !keepsBelow(index) &&
        llvm::none_of(llvm::seq(leaves.size()), isSameField) &&
        !llvm::is_contained(names, fieldName(*replicas, index)))
      names.push_back(fieldName(*replicas, index));
  }
  return names;
}

} // namespace crdt::prove
