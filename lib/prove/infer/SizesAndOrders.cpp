// Guesses about a container as a whole: its size is within a bound, and a sequence is sorted.
#include "prove/infer/Guesser.h"

namespace crdt::prove {
namespace {

/// The constants, and the fields that no method changes, with which deliveries compare the size of a
/// container.
TermList sizeBoundsOf(Replicas &replicas, int container) {
  const symbolic::Unknown &generic = replicas.summaries.generic;
  const bool isSequence = replicas.layout.leaves[container].type->kind == ir::Kind::Sequence;
  const smt::Symbol *own = generic.symbols[container + (isSequence ? symbolic::lengthLeaf : 0)];
  const auto isCount = [&](Term term) {
    return isSequence ? term.is(smt::Kind::Apply) && term->symbol == own
                      : term.is(smt::Kind::Sum) && llvm::is_contained(smt::symbolsIn(term), own);
  };
  const auto isSize = [&](Term term) {
    bool found = false;
    smt::visit(term, [&](Term part) {
      found |= isCount(part);
      return part.is(smt::Kind::Add) || (part.is(smt::Kind::Ite) && part->sort == smt::Sort::Int);
    });
    return found;
  };
  const auto isFixed = [&](Term term) {
    const auto leaf = static_cast<std::size_t>(llvm::find(generic.leaves, term) - generic.leaves.begin());
    return term.is(smt::Kind::Constant)
               ? term->value > 0
               : leaf < generic.leaves.size() && term->freeVariables.empty() && replicas.isConstant(leaf);
  };
  TermList bounds;
  for (const Summary *delivery : replicas.deliveries())
    smt::visit(delivery->effect.state[container], [&](Term term) {
      for (unsigned side = 0; side < 2 && (term.is(smt::Kind::AtMost) || term.is(smt::Kind::Equal)); ++side)
        if (isSize(term[side]) && isFixed(term[1 - side]) && !llvm::is_contained(bounds, term[1 - side]))
          bounds.push_back(term[1 - side]);
      return true;
    });
  return bounds;
}

void guessSize(Guesser &guesser, int container) {
  const Leaf &leaf = guesser.replicas.layout.leaves[container];
  const TermList bounds = sizeBoundsOf(guesser.replicas, container);
  if (bounds.empty()) return;
  const TermList &state = guesser.a.state.leaves;
  const TermList &own = guesser.replicas.layoutOf(leaf.type).keys;
  const TermSpan outer = TermSpan(leaf.parameters).drop_back(own.size());
  const TermList variables = guesser.terms.variables(outer.size());
  const Term size =
      smt::substitute(leaf.type->kind == ir::Kind::Sequence ? state[container + symbolic::lengthLeaf]
                                                            : countOf(own, state[container]),
                      outer, variables);
  guesser.open(FactScope::Replica, variables, guesser.terms.truth(true), {});
  const TermList &generic = guesser.replicas.summaries.generic.leaves;
  const std::string name = fieldName(guesser.replicas, container);
  for (Term bound : bounds) {
    const auto field = static_cast<unsigned>(llvm::find(generic, bound) - generic.begin());
    if (bound.is(smt::Kind::Constant))
      guesser.add(atMost(size, bound), "{}.size() <= {}", name, bound->value);
    else
      guesser.add(atMost(size, state[field]), "{}.size() <= {}", name, fieldName(guesser.replicas, field));
  }
}

void guessSorted(Guesser &guesser, int container) {
  const Row earlier = guesser.tables.anyRow(guesser.a, "", container);
  std::vector<Column> keys = earlier.keys;
  keys.back().term = guesser.terms.variable();
  const Row later = guesser.tables.row(guesser.a, "", container, keys);
  TermList variables = earlier.variables;
  variables.push_back(keys.back().term);
  guesser.open(
      FactScope::Replica, variables,
      guesser.terms.all({earlier.present, later.present, less(earlier.variables.back(), keys.back().term)}),
      {});
  // Each run of fields that the code compares for order.
  for (std::size_t first = 0; first < earlier.values.size(); ++first) {
    TermList mine;
    TermList theirs;
    std::vector<std::string> names;
    for (std::size_t i = first; i < earlier.values.size() && guesser.isOrdered(earlier.values[i]); ++i) {
      mine.push_back(earlier.values[i].term);
      theirs.push_back(later.values[i].term);
      names.push_back(earlier.values[i].text);
      const std::string text = fmt::format("{}", fmt::join(names, ", "));
      guesser.add(!guesser.terms.less(theirs, mine), "({}) never falls along the sequence", text);
      guesser.add(!guesser.terms.less(mine, theirs), "({}) never rises along the sequence", text);
    }
  }
}

} // namespace

void guessSizesAndOrders(Guesser &guesser, int container) {
  if (container < 0 || guesser.replicas.layout.leaves[container].isFixed()) return;
  guessSize(guesser, container);
  const auto grows = [&](const Summary *delivery) {
    const unsigned length = container + symbolic::lengthLeaf;
    return delivery->effect.state[length] != guesser.replicas.summaries.generic.leaves[length];
  };
  // The laws of a merge are out of reach for a sequence that is sorted by index.
  if (guesser.replicas.layout.leaves[container].type->kind == ir::Kind::Sequence &&
      guesser.replicas.checked.style == ir::Style::Operation &&
      llvm::any_of(guesser.replicas.deliveries(), grows))
    guessSorted(guesser, container);
}

} // namespace crdt::prove
