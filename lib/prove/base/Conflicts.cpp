#include "prove/base/Conflicts.h"

namespace crdt::prove {
namespace {

enum class Bound : std::uint8_t { AtLeast, AtMost };

/// The locations that `message` writes on `state`. What follows a gap or a failure is not known, so it
/// counts only towards the upper bound.
TermList writtenBy(Replicas &replicas, TermSpan message, TermSpan state, Bound bound) {
  TermList written = replicas.summaries.locations.zero();
  for (const Replicas::Dispatch &one : replicas.dispatch(message)) {
    const Effect &effect = one.effector->effect;
    smt::Rewriter use = replicas.summaries.bind(*one.effector, state, one.argument);
    const Term gap = use(anyOf(replicas.terms, effect.gaps));
    const Term isExact = bound == Bound::AtLeast ? !gap && !use(effect.failed) : Term();
    for (auto [all, location] : llvm::zip(written, one.effector->written))
      all = all || (one.when && (bound == Bound::AtLeast ? use(location) && isExact : use(location) || gap));
  }
  return written;
}

Term meet(Replicas &replicas, TermSpan first, TermSpan second) {
  TermList conditions;
  for (auto [location, one, other] : llvm::zip(replicas.summaries.locations.leaves, first, second))
    conditions.push_back(smt::exists(location.parameters, one && other));
  return replicas.terms.any(conditions);
}

Term writeSetsMeet(Replicas &replicas, const ir::Coordination &coordination, const SourceCall &first,
                   const SourceCall &second, const Party &target) {
  const auto writeSet = [&](const SourceCall &call, const SourceCall &other) {
    TermList all = replicas.summaries.locations.zero();
    for (const TermList &state : {target.state, call.source.state, replicas.layout.zero(),
                                  replicas.deliver(target.state, other.effect.result).state})
      for (auto [location, more] :
           llvm::zip(all, writtenBy(replicas, call.effect.result, state, Bound::AtLeast)))
        location = location || more;
    return all;
  };
  TermList conditions{meet(replicas, writeSet(first, second), writeSet(second, first))};
  for (auto [call, parameter] : coordination.keys)
    for (auto [otherCall, otherParameter] : coordination.keys) {
      if (call != first.index || otherCall != second.index) continue;
      const ir::Type *type = first.method->parameters[parameter].type;
      if (type == second.method->parameters[otherParameter].type)
        conditions.push_back(
            replicas.marked.surelyEqual(type, first.arguments[parameter], second.arguments[otherParameter]));
    }
  return replicas.terms.any(conditions);
}

Term declaredToConflict(Replicas &replicas, const SourceCall &first, const SourceCall &second) {
  // The methods may read statics, and nothing says at which replica they run.
  const Party &judge = replicas.party("judge");
  TermList conditions{!judge.given};
  for (const ir::Method &method : replicas.checked.conflicts)
    for (auto [one, other] : {std::pair(&first, &second), std::pair(&second, &first)}) {
      const Effect effect = replicas.summaries.apply(replicas.summaryOf(method), judge.state,
                                                     {one->effect.result, other->effect.result});
      conditions.push_back(replicas.terms.all(
          {effect.result.front(), !effect.failed, !effect.threw(), !anyOf(replicas.terms, effect.gaps)}));
    }
  return replicas.terms.any(conditions);
}

} // namespace

bool Discipline::orders(unsigned first, unsigned second) const {
  return policy.conflictBetween(first, second, coordination) == ir::ConflictCondition::Always;
}

Term surelyConflict(Replicas &replicas, const Discipline &discipline, const SourceCall &first,
                    const SourceCall &second, const Party &target) {
  switch (discipline.policy.conflictBetween(first.index, second.index, discipline.coordination)) {
  case ir::ConflictCondition::Never: break;
  case ir::ConflictCondition::WriteSetsMeet:
    return writeSetsMeet(replicas, discipline.coordination, first, second, target);
  case ir::ConflictCondition::Declared: return declaredToConflict(replicas, first, second);
  case ir::ConflictCondition::Always: return replicas.terms.truth(true);
  }
  return replicas.terms.truth(false);
}

bool writesMayMeet(Replicas &replicas, const ir::Value &first, const ir::Value &second) {
  const Layout &layout = replicas.layoutOf(replicas.checked.message);
  const TermList one = replicas.vocabulary.literal(layout, first);
  const TermList other = replicas.vocabulary.literal(layout, second);
  const auto meetOn = [&](TermSpan mine, TermSpan theirs) {
    return meet(replicas, writtenBy(replicas, one, mine, Bound::AtMost),
                writtenBy(replicas, other, theirs, Bound::AtMost));
  };
  // Most write sets that meet do so on empty states, where it takes no solver to see that.
  if (meetOn(replicas.layout.zero(), replicas.layout.zero()).isTrue()) return true;
  // As a possible delta, a party has no leaf fixed by the constructor.
  return !replicas.solver.proves(
      "write-sets", replicas.terms.truth(true),
      !meetOn(replicas.party("one", true).state, replicas.party("another", true).state));
}

} // namespace crdt::prove
