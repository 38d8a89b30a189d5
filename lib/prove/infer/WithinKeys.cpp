#include "prove/infer/WithinKeys.h"

#include <algorithm>

namespace crdt::prove {
namespace {

/// An arbitrary element of a sequence in an arbitrary key of a container.
struct KeyElement {
  int container = -1;
  TermList variables;
  Term present;
  llvm::ArrayRef<Leaf> leaves;
  TermList values; ///< For each of `leaves`.
};

std::vector<KeyElement> keyElementsOf(Replicas &replicas, TermSpan state) {
  const llvm::ArrayRef leaves(replicas.layout.leaves);
  std::vector<KeyElement> elements;
  for (std::size_t index = 0; index < leaves.size(); ++index) {
    const Leaf &keys = leaves[index];
    if (keys.role != Leaf::Role::Key || keys.type->kind != ir::Kind::Sequence || keys.sort != smt::Sort::Bool)
      continue;
    KeyElement &element = elements.emplace_back(KeyElement{keys.owner});
    while (leaves[element.container].role == Leaf::Role::Key)
      element.container = leaves[element.container].owner;
    smt::Rewriter atVariables;
    for (Term parameter : keys.parameters)
      atVariables.replace(parameter, llvm::is_contained(keys.padding, parameter)
                                         ? replicas.terms.number(0)
                                         : element.variables.emplace_back(replicas.terms.variable()));
    element.present = atVariables(state[element.container] && state[index]);
    const std::size_t first = index + symbolic::sparseLeaf + 1;
    element.leaves = leaves.drop_front(first).take_while([&](const Leaf &leaf) {
      return leaf.owner == static_cast<int>(index) && leaf.parameters == keys.parameters;
    });
    element.values = atVariables(state.slice(first, element.leaves.size()));
  }
  return elements;
}

/// Each run of the element's values that could be a value of `type`.
std::vector<TermSpan> valuesOfType(Replicas &replicas, const KeyElement &element, const ir::Type *type) {
  const std::vector<Leaf> &parts = replicas.layoutOf(type).leaves;
  std::vector<TermSpan> found;
  for (std::size_t first = 0; !parts.empty() && first + parts.size() <= element.leaves.size(); ++first)
    if (std::ranges::equal(element.leaves.slice(first, parts.size()), parts, {}, &Leaf::type, &Leaf::type))
      found.push_back(TermSpan(element.values).slice(first, parts.size()));
  return found;
}

} // namespace

std::vector<FactGroup> guessAbsentFromKeys(Replicas &replicas, TermSpan state, const ir::Type *type,
                                           TermSpan probe) {
  std::vector<FactGroup> groups;
  for (const KeyElement &element : keyElementsOf(replicas, state)) {
    FactGroup &group = groups.emplace_back(FactGroup{FactScope::Any, element.variables, element.present});
    for (const TermSpan held : valuesOfType(replicas, element, type))
      group.facts.push_back({replicas.marked.differ(type, held, probe)});
  }
  return groups;
}

void guessCountsInKeys(Guesser &guesser) {
  Replicas &replicas = guesser.replicas;
  if (guesser.tables.idOf(guesser.a, "").size() != guesser.a.id.leaves.size() || !replicas.idType) return;
  const std::vector<Column> counters = guesser.tables.anyRow(guesser.a, "r.", -1).values;
  for (const KeyElement &element : keyElementsOf(replicas, guesser.b.state.leaves)) {
    const auto nameOf = [&](Term value) {
      const std::string &path =
          element.leaves[llvm::find(element.values, value) - element.values.begin()].name;
      return "its " + path.substr(path.rfind('.') + 1);
    };
    for (const TermSpan id : valuesOfType(replicas, element, replicas.idType)) {
      guesser.open(FactScope::Owner, element.variables,
                   element.present && guesser.terms.equal(id, guesser.a.id.leaves),
                   {fmt::format("a key of s.{} holds an element", fieldName(replicas, element.container)),
                    nameOf(id.front()) + " is r's id"});
      for (const Column &counter : counters) {
        if (!guesser.changes(counter) || counter.term->sort != smt::Sort::Int) continue;
        for (auto [leaf, value] : llvm::zip(element.leaves, element.values)) {
          if (leaf.type != replicas.layout.leaves[counter.leaf].type || llvm::is_contained(id, value))
            continue;
          guesser.add(atMost(value, counter.term), "{} <= {}", nameOf(value), counter.text);
          guesser.add(less(value, counter.term), "{} < {}", nameOf(value), counter.text);
        }
      }
    }
  }
}

} // namespace crdt::prove
