#include "prove/infer/StateTables.h"

#include <fmt/format.h>

namespace crdt::prove {
namespace {

constexpr std::size_t mostRowsPerContainer = 6;

bool startsContainer(const Leaf &leaf) {
  return leaf.role == Leaf::Role::Present || (leaf.role == Leaf::Role::Fixed && leaf.sort == smt::Sort::Bool);
}

} // namespace

std::vector<Column> Row::columns() const {
  std::vector<Column> all = keys;
  llvm::append_range(all, values);
  return all;
}

StateTables::StateTables(Replicas &replicas, const UsageClasses &usages, std::vector<Watermark> watermarks)
    : watermarks(std::move(watermarks)), replicas(replicas), usages(usages) {
  for (auto [index, leaf] : llvm::enumerate(replicas.layout.leaves)) {
    if (startsContainer(leaf) && leaf.parameters.size() <= symbolic::pointerKeyWidth &&
        (leaf.isFixed() || !replicas.isConstant(index)))
      containers.push_back(static_cast<int>(index));
  }
}

TermList StateTables::keysOf(int container) const {
  if (container < 0) return {};
  const Leaf &leaf = replicas.layout.leaves[container];
  TermList keys = leaf.parameters;
  std::erase_if(keys, [&](Term key) { return llvm::is_contained(leaf.padding, key); });
  return keys;
}

int StateTables::containerOf(unsigned leaf) const {
  int owner = replicas.layout.leaves[leaf].owner;
  while (owner >= 0 && replicas.layout.leaves[owner].role == Leaf::Role::Which)
    owner = replicas.layout.leaves[owner].owner;
  return owner;
}

Row StateTables::row(const Subjects::Subject &subject, const std::string &name, int container,
                     llvm::ArrayRef<Column> keys) const {
  Row row{.container = container, .present = replicas.terms.truth(true), .keys = keys.vec()};
  smt::Rewriter atKeys;
  std::vector<std::string> keyTexts;
  for (auto [parameter, key] : llvm::zip(keysOf(container), keys)) {
    atKeys.replace(parameter, key.term);
    keyTexts.push_back(key.text);
  }
  std::string field;
  std::string prefix = name;
  if (container >= 0) {
    for (Term padding : replicas.layout.leaves[container].padding)
      atKeys.replace(padding, replicas.terms.number(0));
    row.present = atKeys(subject.state.leaves[container]);
    field = fieldName(replicas, container);
    row.text = fmt::format("{}{} has ({})", name, field, fmt::join(keyTexts, ", "));
    for (const Watermark &mark : watermarks) {
      if (static_cast<int>(mark.set) != container) continue;
      row.present = atKeys(mark.covers(replicas.layout, subject.state.leaves));
      row.text = fmt::format("{}{} or {} covers ({})", name, field, fieldName(replicas, mark.level),
                             fmt::join(keyTexts, ", "));
    }
    prefix = fmt::format("{}{}[{}]", name, field, fmt::join(keyTexts, ", "));
  }
  for (auto [index, leaf] : llvm::enumerate(replicas.layout.leaves)) {
    const bool isValue =
        leaf.role == Leaf::Role::Scalar || leaf.role == Leaf::Role::Which || leaf.role == Leaf::Role::Length;
    const bool isWhole = startsContainer(leaf);
    if ((!isValue && !isWhole) || containerOf(index) != container || leaf.type->kind == ir::Kind::Foreign)
      continue;
    if (symbolic::isKeptIndex(replicas.layout, index)) continue;
    std::string text = fieldName(replicas, index).substr(field.size());
    if (container >= 0 && text.starts_with(".second")) text.erase(0, std::string_view(".second").size());
    if (isWhole) {
      const Layout &whole = replicas.layoutOf(leaf.type);
      row.wholes.push_back(
          {&whole, atKeys(TermSpan(subject.state.leaves).slice(index, whole.leaves.size())), prefix + text});
      continue;
    }
    if (leaf.role != Leaf::Role::Scalar) text += leaf.role == Leaf::Role::Which ? ".index()" : ".size()";
    row.values.push_back(
        {atKeys(subject.state.leaves[index]), usages.ofLeaf(index), prefix + text, static_cast<int>(index)});
  }
  return row;
}

Row StateTables::anyRow(const Subjects::Subject &subject, const std::string &name, int container,
                        const std::string &suffix) const {
  const TermList variables = replicas.terms.variables(keysOf(container).size());
  std::vector<Column> keys;
  for (auto [position, variable] : llvm::enumerate(variables))
    keys.push_back({variable, usages.ofKey(container, position), fmt::format("k{}{}", position + 1, suffix)});
  Row made = row(subject, name, container, keys);
  made.variables = variables;
  return made;
}

std::vector<Row> StateTables::rowsAt(const Subjects::Subject &subject, const std::string &name,
                                     llvm::ArrayRef<Column> columns) const {
  std::vector<Row> rows;
  for (const int container : llvm::drop_begin(containers)) {
    std::vector<std::vector<Column>> choices(1);
    for (unsigned position = 0; position < keysOf(container).size(); ++position) {
      std::vector<std::vector<Column>> longer;
      for (const std::vector<Column> &choice : choices)
        for (const Column &column : columns) {
          const bool isUsed =
              llvm::any_of(choice, [&](const Column &used) { return used.term == column.term; });
          if (isUsed || column.term->sort != smt::Sort::Int ||
              column.usage != usages.ofKey(container, position) || longer.size() == mostRowsPerContainer)
            continue;
          longer.push_back(choice);
          longer.back().push_back(column);
        }
      choices = std::move(longer);
    }
    for (const std::vector<Column> &choice : choices) rows.push_back(row(subject, name, container, choice));
  }
  return rows;
}

std::vector<Column> StateTables::idOf(const Subjects::Subject &subject, const std::string &name) const {
  std::vector<Column> columns;
  for (auto [part, term] : llvm::enumerate(subject.id.leaves))
    if (term->sort == smt::Sort::Int && term->freeVariables.empty())
      columns.push_back(
          {term, usages.ofId(part), name.empty() ? "own id" : name.substr(0, name.size() - 1) + "'s id"});
  return columns;
}

} // namespace crdt::prove
