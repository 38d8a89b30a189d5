#include "prove/Conflicts.h"

#include "symbolic/value/Scalars.h"

namespace crdt::prove {
namespace {

enum class Bound : std::uint8_t { AtLeast, AtMost };

/// The locations that `message` writes on `state`. What follows a gap or a failure is not known, so it
/// counts only towards the upper bound.
TermList writtenBy(Model &model, TermSpan message, TermSpan state, Bound bound) {
  TermList written = model.summaries.locations.zero();
  for (const Model::Dispatch &one : model.dispatch(message)) {
    const Effect &effect = one.effector->effect;
    smt::Rewriter use = model.summaries.bind(*one.effector, state, one.argument);
    const Term gap = use(anyOf(model.terms, effect.gaps));
    const Term isExact = bound == Bound::AtLeast ? !gap && !use(effect.failed) : Term();
    for (auto [all, location] : llvm::zip(written, one.effector->written))
      all = all || (one.when && (bound == Bound::AtLeast ? use(location) && isExact : use(location) || gap));
  }
  return written;
}

Term meet(Model &model, TermSpan first, TermSpan second) {
  TermList conditions;
  for (auto [location, one, other] : llvm::zip(model.summaries.locations.leaves, first, second))
    conditions.push_back(smt::exists(location.parameters, one && other));
  return model.terms.any(conditions);
}

Term writeSetsMeet(Model &model, const ir::Coordination &coordination, const Call &first, const Call &second,
                   const Party &target) {
  const auto writeSet = [&](const Call &call, const Call &other) {
    TermList all = model.summaries.locations.zero();
    for (const TermList &state : {target.state, call.source.state, model.layout.zero(),
                                  model.deliver(target.state, other.effect.result).state})
      for (auto [location, more] :
           llvm::zip(all, writtenBy(model, call.effect.result, state, Bound::AtLeast)))
        location = location || more;
    return all;
  };
  TermList conditions{meet(model, writeSet(first, second), writeSet(second, first))};
  for (auto [call, parameter] : coordination.keys)
    for (auto [otherCall, otherParameter] : coordination.keys) {
      if (call != first.index || otherCall != second.index) continue;
      const ir::Type *type = first.method->parameters[parameter].type;
      if (type == second.method->parameters[otherParameter].type)
        conditions.push_back(symbolic::compare(model.context, ir::Op::Equal, model.layoutOf(type),
                                               first.arguments[parameter], second.arguments[otherParameter]));
    }
  return model.terms.any(conditions);
}

Term declaredToConflict(Model &model, const Call &first, const Call &second) {
  TermList conditions;
  for (const ir::Method &method : model.checked.conflicts)
    for (auto [one, other] : {std::pair(&first, &second), std::pair(&second, &first)}) {
      const Effect effect = model.summaries.apply(model.summaryOf(method), model.party("judge").state,
                                                  {one->effect.result, other->effect.result});
      conditions.push_back(model.terms.all(
          {effect.result.front(), !effect.failed, !effect.threw(), !anyOf(model.terms, effect.gaps)}));
    }
  return model.terms.any(conditions);
}

} // namespace

bool Discipline::orders(unsigned first, unsigned second) const {
  return policy.conflict == ir::Conflict::Always ||
         (policy.conflict == ir::Conflict::BothRed && coordination.red.contains(first) &&
          coordination.red.contains(second));
}

Term surelyConflict(Model &model, const Discipline &discipline, const Call &first, const Call &second,
                    const Party &target) {
  switch (discipline.policy.conflict) {
  case ir::Conflict::Never:
  case ir::Conflict::BothRed:
  case ir::Conflict::Always: break;
  case ir::Conflict::SyncedWrites:
    if (!discipline.coordination.sync.contains(std::minmax(first.index, second.index))) break;
    [[fallthrough]];
  case ir::Conflict::Writes: return writeSetsMeet(model, discipline.coordination, first, second, target);
  case ir::Conflict::Declared: return declaredToConflict(model, first, second);
  }
  return model.terms.truth(discipline.orders(first.index, second.index));
}

bool writesMayMeet(Model &model, const ir::Value &first, const ir::Value &second) {
  const Layout &layout = model.layoutOf(model.checked.message);
  const TermList one = model.context.literal(layout, first);
  const TermList other = model.context.literal(layout, second);
  const auto meetOn = [&](TermSpan mine, TermSpan theirs) {
    return meet(model, writtenBy(model, one, mine, Bound::AtMost),
                writtenBy(model, other, theirs, Bound::AtMost));
  };
  // Most that meet do so on empty states, where that takes no solver to see.
  if (meetOn(model.layout.zero(), model.layout.zero()).isTrue()) return true;
  // As a possible delta, a party has no leaf fixed by the constructor.
  return !model.solver.proves("write-sets", model.terms.truth(true),
                              !meetOn(model.party("one", true).state, model.party("another", true).state));
}

} // namespace crdt::prove
