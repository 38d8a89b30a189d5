#include "prove/rules/NonInterference.h"

namespace crdt::prove {

Term commute(Model &model, const View &view, const Call &first, const Call &second, const Party &target) {
  const auto inOrder = [&](const Call &earlier, const Call &later) {
    return model.deliver(model.deliver(target.state, earlier.effect.result).state, later.effect.result).state;
  };
  return view.same(inOrder(first, second), inOrder(second, first));
}

bool doNotInterfere(Model &model, const View &view, const Discipline &discipline, unsigned first,
                    unsigned second) {
  smt::Terms &terms = model.terms;
  const bool causal = discipline.policy.causal;
  const Party &target = model.party("target");
  const std::string name = "-" + model.checked.calls[first].name + "-" + model.checked.calls[second].name;
  const auto areGood = [&](const Call &one, const Call &other) {
    return terms.any({!one.valid, !one.sends, !other.valid, !other.sends,
                      commute(model, view, one, other, target),
                      surelyConflict(model, discipline, one, other, target)});
  };
  const auto areApart = [&](const Call &one, const Call &other) {
    if (!causal) return model.isFreshTo(one, other, true);
    return terms.all(
        {model.distinct(one.source, other.source), model.isFreshTo(one, other), model.isFreshTo(other, one)});
  };

  const Call &earliest = model.call(first, model.initial("replica"), "replica");
  const Call &itsRival = model.call(second, model.initial("peer"), "peer");
  if (!model.solver.proves("non-interf-1" + name, areApart(earliest, itsRival), areGood(earliest, itsRival)))
    return false;

  const Call &one = model.call(first, model.party("first"), "first");
  const Call &other = model.call(second, model.party("second"), "second");
  const Term hypothesis = areApart(one, other) && areGood(one, other);
  const auto staysGood = [&](const Call &moved, const Call &step, Term happens, const TermList &state) {
    if (state == moved.source.state) return true;
    const Call again = model.repeat(moved, moved.source.with(state));
    if (again.effect.result == moved.effect.result && again.valid == moved.valid &&
        again.sends == moved.sends && discipline.policy.conflict == ir::Conflict::Never)
      return true;
    const Term isEarlier =
        causal ? model.isFreshTo(one, step) && model.isFreshTo(other, step) : terms.truth(true);
    return model.solver.proves("non-interf-2" + name, terms.all({hypothesis, happens, isEarlier}),
                               &moved == &one ? areGood(again, other) : areGood(one, again));
  };
  for (unsigned index = 0; index < model.checked.calls.size(); ++index)
    for (auto [moved, own] : {std::pair(&one, "first's own"), std::pair(&other, "second's own")}) {
      const Call &remote = model.call(index, model.party("source"), "source");
      const Call &local = model.call(index, moved->source, own);
      if (!staysGood(*moved, remote, remote.valid && remote.sends,
                     model.deliver(moved->source.state, remote.effect.result).state) ||
          !staysGood(*moved, local, local.valid, local.after.state))
        return false;
    }
  return true;
}

} // namespace crdt::prove
