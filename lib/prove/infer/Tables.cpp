#include "prove/infer/Tables.h"

#include <fmt/format.h>

namespace crdt::prove {
namespace {

constexpr std::size_t mostRowsPerContainer = 6;

bool startsContainer(const Leaf &leaf) {
  return leaf.role == Leaf::Role::Present || (leaf.role == Leaf::Role::Fixed && leaf.sort == smt::Sort::Bool);
}

} // namespace

std::vector<Cell> Row::cells() const {
  std::vector<Cell> all = keys;
  llvm::append_range(all, values);
  return all;
}

Tables::Tables(Model &model, const Sorts &sorts) : model(model), sorts(sorts) {
  for (auto [index, leaf] : llvm::enumerate(model.layout.leaves)) {
    if (startsContainer(leaf) && leaf.parameters.size() <= symbolic::pointerKeyWidth &&
        (leaf.isFixed() || !model.isConstant(index)))
      containers.push_back(static_cast<int>(index));
  }
}

TermList Tables::keysOf(int container) const {
  if (container < 0) return {};
  const Leaf &leaf = model.layout.leaves[container];
  TermList keys = leaf.parameters;
  std::erase_if(keys, [&](Term key) { return llvm::is_contained(leaf.padding, key); });
  return keys;
}

int Tables::containerOf(unsigned leaf) const {
  int owner = model.layout.leaves[leaf].owner;
  while (owner >= 0 && model.layout.leaves[owner].role == Leaf::Role::Which)
    owner = model.layout.leaves[owner].owner;
  return owner;
}

Row Tables::row(const Subjects::Subject &subject, const std::string &name, int container,
                llvm::ArrayRef<Cell> keys) const {
  Row row{.container = container, .present = model.terms.truth(true), .keys = keys.vec()};
  smt::Rewriter atKeys;
  std::vector<std::string> keyTexts;
  for (auto [parameter, key] : llvm::zip(keysOf(container), keys)) {
    atKeys.replace(parameter, key.term);
    keyTexts.push_back(key.text);
  }
  std::string field;
  std::string prefix = name;
  if (container >= 0) {
    for (Term padding : model.layout.leaves[container].padding)
      atKeys.replace(padding, model.terms.number(0));
    row.present = atKeys(subject.state.leaves[container]);
    field = fieldName(model, container);
    row.text = fmt::format("{}{} has ({})", name, field, fmt::join(keyTexts, ", "));
    prefix = fmt::format("{}{}[{}]", name, field, fmt::join(keyTexts, ", "));
  }
  for (auto [index, leaf] : llvm::enumerate(model.layout.leaves)) {
    const bool isValue =
        leaf.role == Leaf::Role::Scalar || leaf.role == Leaf::Role::Which || leaf.role == Leaf::Role::Length;
    const bool isWhole = startsContainer(leaf);
    if ((!isValue && !isWhole) || containerOf(index) != container || leaf.type->kind == ir::Kind::Foreign)
      continue;
    std::string text = fieldName(model, index).substr(field.size());
    if (container >= 0 && text.starts_with(".second")) text.erase(0, std::string_view(".second").size());
    if (isWhole) {
      const Layout &whole = model.layoutOf(leaf.type);
      row.wholes.push_back(
          {&whole, atKeys(TermSpan(subject.state.leaves).slice(index, whole.leaves.size())), prefix + text});
      continue;
    }
    if (leaf.role != Leaf::Role::Scalar) text += leaf.role == Leaf::Role::Which ? ".index()" : ".size()";
    row.values.push_back(
        {atKeys(subject.state.leaves[index]), sorts.ofLeaf(index), prefix + text, static_cast<int>(index)});
  }
  return row;
}

Row Tables::anyRow(const Subjects::Subject &subject, const std::string &name, int container,
                   const std::string &suffix) const {
  const TermList variables = model.terms.variables(keysOf(container).size());
  std::vector<Cell> keys;
  for (auto [position, variable] : llvm::enumerate(variables))
    keys.push_back({variable, sorts.ofKey(container, position), fmt::format("k{}{}", position + 1, suffix)});
  Row made = row(subject, name, container, keys);
  made.variables = variables;
  return made;
}

std::vector<Row> Tables::rowsAt(const Subjects::Subject &subject, const std::string &name,
                                llvm::ArrayRef<Cell> cells) const {
  std::vector<Row> rows;
  for (const int container : llvm::drop_begin(containers)) {
    std::vector<std::vector<Cell>> choices(1);
    for (unsigned position = 0; position < keysOf(container).size(); ++position) {
      std::vector<std::vector<Cell>> longer;
      for (const std::vector<Cell> &choice : choices)
        for (const Cell &cell : cells) {
          const bool isUsed = llvm::any_of(choice, [&](const Cell &used) { return used.term == cell.term; });
          if (isUsed || cell.term->sort != smt::Sort::Int || cell.sort != sorts.ofKey(container, position) ||
              longer.size() == mostRowsPerContainer)
            continue;
          longer.push_back(choice);
          longer.back().push_back(cell);
        }
      choices = std::move(longer);
    }
    for (const std::vector<Cell> &choice : choices) rows.push_back(row(subject, name, container, choice));
  }
  return rows;
}

std::vector<Cell> Tables::idOf(const Subjects::Subject &subject, const std::string &name) const {
  std::vector<Cell> cells;
  for (auto [part, term] : llvm::enumerate(subject.id.leaves))
    if (term->sort == smt::Sort::Int && term->freeVariables.empty())
      cells.push_back(
          {term, sorts.ofId(part), name.empty() ? "own id" : name.substr(0, name.size() - 1) + "'s id"});
  return cells;
}

} // namespace crdt::prove
