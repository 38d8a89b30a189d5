#include "prove/compose/Reads.h"

#include "symbolic/value/Substitution.h"

#include <algorithm>

namespace crdt::prove {

void addLeaves(LeafList &leaves, const LeafList &more) {
  if (std::ranges::includes(leaves, more)) return;
  LeafList both;
  std::ranges::set_union(leaves, more, std::back_inserter(both));
  leaves = std::move(both);
}

Reads::Reads(Replicas &replicas) : vocabulary(replicas.vocabulary) {
  const auto declare = [](auto &leaves, const symbolic::Unknown &unknown, unsigned offset) {
    for (auto [leaf, symbol] : llvm::enumerate(unknown.symbols))
      if (symbol) leaves[symbol] = offset + leaf;
  };
  declare(stateLeaves, replicas.summaries.generic, 0);
  for (auto [index, delivery] : llvm::enumerate(replicas.deliveries())) {
    if (index >= replicas.checked.effectors.size())
      for (const symbolic::Unknown &other : delivery->arguments) declare(stateLeaves, other, 0);
    else
      declare(messageLeaves, delivery->arguments.front(),
              replicas.layoutOf(replicas.checked.message).parts[index + 1].offset);
  }
}

const Reads::Found &Reads::in(Term term) {
  if (const auto entry = known.find(term.get()); entry != known.end()) return entry->second;
  Found found;
  if (term.is(smt::Kind::Apply)) {
    found.hasChoice = vocabulary.choices.contains(term->symbol->id);
    const bool hasAxiom = found.hasChoice && term->symbol->axiom.isSet();
    for (const smt::Symbol *symbol :
         hasAxiom ? symbolic::symbolsBehind(vocabulary, term) : std::vector{term->symbol}) {
      if (const auto leaf = stateLeaves.find(symbol); leaf != stateLeaves.end())
        addLeaves(found.state, {leaf->second});
      if (const auto leaf = messageLeaves.find(symbol); leaf != messageLeaves.end())
        addLeaves(found.message, {leaf->second});
    }
  }
  for (Term operand : term->operands) {
    const Found &inner = in(operand);
    addLeaves(found.state, inner.state);
    addLeaves(found.message, inner.message);
    found.hasChoice |= inner.hasChoice;
  }
  return known[term.get()] = std::move(found);
}

} // namespace crdt::prove
