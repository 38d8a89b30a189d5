#include "prove/View.h"

#include <llvm/ADT/Sequence.h>

namespace crdt::prove {
namespace {

bool isMapKeys(const Leaf &leaf) {
  return leaf.role == Leaf::Role::Present && leaf.type->kind == ir::Kind::Map;
}

} // namespace

bool isBelow(const Layout &layout, unsigned leaf, unsigned owner) {
  int at = layout.leaves[leaf].owner;
  while (at > static_cast<int>(owner)) at = layout.leaves[at].owner;
  return at == static_cast<int>(owner);
}

View::View(Model &model, std::vector<bool> wanted, const std::vector<bool> &barred)
    : model(&model), kept(wanted.size()) {
  const std::vector<Leaf> &leaves = model.layout.leaves;
  std::vector<unsigned> waiting;
  for (unsigned leaf = 0; leaf < wanted.size(); ++leaf)
    if (wanted[leaf]) waiting.push_back(leaf);
  while (!waiting.empty()) {
    const unsigned leaf = waiting.back();
    waiting.pop_back();
    if (kept[leaf] || barred[leaf]) continue;
    kept[leaf] = true;
    for (const Summary *delivery : model.deliveries())
      llvm::append_range(waiting, model.summaries.leavesIn(*delivery, delivery->effect.state[leaf]));

    // The keys of a map can be made up from its values; the shape of a variant or sequence cannot.
    const bool isSequenceKeys = leaves[leaf].role == Leaf::Role::Present && !isMapKeys(leaves[leaf]);
    if (isSequenceKeys) waiting.push_back(leaf + 1);
    if (leaves[leaf].role == Leaf::Role::Length) waiting.push_back(leaf - 1);
    for (int owner = leaves[leaf].owner; owner >= 0; owner = leaves[owner].owner)
      if (!isMapKeys(leaves[owner]) && !leaves[owner].isFixed()) waiting.push_back(owner);
  }
}

bool View::keepsBelow(unsigned leaf) const {
  for (unsigned inner = leaf + 1; inner < kept.size(); ++inner)
    if (kept[inner] && isBelow(model->layout, inner, leaf)) return true;
  return false;
}

bool View::countsZeroEntries(unsigned leaf) const {
  return kept[leaf] && isMapKeys(model->layout.leaves[leaf]) && keepsBelow(leaf);
}

View View::ignoringZeroEntries(unsigned leaf) const {
  View view = *this;
  view.kept[leaf] = false;
  return view;
}

Term View::same(TermSpan first, TermSpan second) const {
  // One quantifier for each container, so that one witness serves all its leaves.
  std::map<unsigned, std::pair<TermSpan, TermList>> byContainer;
  for (auto [index, leaf] : llvm::enumerate(model->layout.leaves)) {
    if (!kept[index] || first[index] == second[index]) continue;
    auto &[parameters, conditions] = byContainer[model->context.layouts.familyOf(model->layout, index)];
    parameters = leaf.parameters;
    conditions.push_back(equal(first[index], second[index]));
  }
  TermList all;
  for (const auto &[family, part] : byContainer)
    all.push_back(forAll(part.first, model->terms.all(part.second)));
  return model->terms.all(all);
}

TermList View::normal(TermSpan state, TermSpan donor) const {
  const Layout &layout = model->layout;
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
      result[index] = model->terms.any(signs);
    } else {
      for (int owner = leaf.owner; owner >= 0; owner = layout.leaves[owner].owner)
        if (!layout.leaves[owner].isFixed() && (kept[owner] || keepsBelow(owner))) result[index] = leaf.zero;
    }
  }
  return result;
}

std::vector<std::string> View::ignoredFields() const {
  std::vector<std::string> names;
  const std::vector<Leaf> &leaves = model->layout.leaves;
  for (auto [index, leaf] : llvm::enumerate(leaves)) {
    const auto isSameField = [&](std::size_t other) {
      return kept[other] && leaves[other].name == leaves[index].name;
    };
    if (leaf.owner < 0 && !model->isConstant(index) && !keepsBelow(index) &&
        llvm::none_of(llvm::seq(leaves.size()), isSameField) &&
        !llvm::is_contained(names, fieldName(*model, index)))
      names.push_back(fieldName(*model, index));
  }
  return names;
}

} // namespace crdt::prove
