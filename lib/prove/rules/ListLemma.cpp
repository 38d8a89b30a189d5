#include "prove/rules/ListLemma.h"

#include "symbolic/value/Substitution.h"

namespace crdt::prove {
namespace {

bool isListKeys(const Leaf &leaf) {
  return leaf.role == Leaf::Role::Present && symbolic::keepsIndices(*leaf.type);
}

/// The tests that an effector makes of whether a list holds a key of the message.
TermList lookupsBy(Replicas &replicas, const Summary &effector) {
  TermList code = effector.effect.state;
  code.push_back(effector.effect.failed);
  code.push_back(anyOf(replicas.terms, effector.effect.gaps));
  const std::vector<const smt::Symbol *> &symbols = replicas.summaries.generic.symbols;
  TermList lookups;
  smt::visit(code, [&](Term term) {
    if (!term.is(smt::Kind::Apply) || !term->freeVariables.empty()) return true;
    const auto leaf = static_cast<std::size_t>(llvm::find(symbols, term->symbol) - symbols.begin());
    if (leaf < symbols.size() && isListKeys(replicas.layout.leaves[leaf]) &&
        replicas.summaries.leavesIn(effector, term->operands).empty() && !replicas.summaries.choiceIn(term))
      lookups.push_back(term);
    return true;
  });
  return lookups;
}

/// An effector, and any message for it.
struct AnyDelivery {
  const Summary &effector;
  symbolic::Unknown message;
};

Term conditionBetween(Replicas &replicas, const Slice &slice, const Replicas::Dispatch &first,
                      const Replicas::Dispatch &second, const Party &target) {
  symbolic::Summaries &summaries = replicas.summaries;
  symbolic::Substitution toCalls(replicas.vocabulary);
  const auto generalised = [&](const Replicas::Dispatch &sent) {
    return AnyDelivery{*sent.effector,
                       replicas.vocabulary.layouts.unknown(*sent.effector->arguments.front().layout,
                                                           "message", sent.effector->sequences)};
  };
  const AnyDelivery one = generalised(first);
  const AnyDelivery other = generalised(second);
  toCalls.add(one.message, first.argument);
  toCalls.add(other.message, second.argument);

  TermList conditions;
  const auto inOrder = [&](const AnyDelivery &earlier, const AnyDelivery &later) {
    const Effect between = summaries.apply(earlier.effector, target.state, earlier.message.leaves);
    conditions.push_back(!between.failed && !anyOf(replicas.terms, between.gaps));
    smt::Rewriter before = summaries.bind(later.effector, target.state, later.message.leaves);
    smt::Rewriter after = summaries.bind(later.effector, between.state, later.message.leaves);
    for (Term lookup : lookupsBy(replicas, later.effector))
      conditions.push_back(equal(before(lookup), after(lookup)));
    return summaries.apply(later.effector, between.state, later.message.leaves).state;
  };
  const TermList forwards = inOrder(one, other);
  const Term commutes = slice.same(forwards, inOrder(other, one));
  const Term condition = replicas.terms.all(conditions);
  const std::string name = "list-" + one.effector.method->name + "-" + other.effector.method->name;
  if (!replicas.solver.proves(name, condition, commutes)) return {};
  return implies(first.when && second.when, toCalls.withNewChoices()(condition));
}

} // namespace

bool holdsList(const Layout &state) { return llvm::any_of(state.leaves, isListKeys); }

Term conditionToCommute(Replicas &replicas, const Slice &slice, const SourceCall &first,
                        const SourceCall &second, const Party &target) {
  TermList conditions;
  for (const Replicas::Dispatch &one : replicas.dispatch(first.effect.result))
    for (const Replicas::Dispatch &other : replicas.dispatch(second.effect.result)) {
      conditions.push_back(conditionBetween(replicas, slice, one, other, target));
      if (!conditions.back().isSet()) return {};
    }
  return replicas.terms.all(conditions);
}

} // namespace crdt::prove
