#include "prove/rules/NonInterference.h"

namespace crdt::prove {

Term commute(Replicas &replicas, const Slice &slice, const SourceCall &first, const SourceCall &second,
             const Party &target) {
  const auto inOrder = [&](const SourceCall &earlier, const SourceCall &later) {
    return replicas.deliver(replicas.deliver(target.state, earlier.effect.result).state, later.effect.result)
        .state;
  };
  return slice.same(inOrder(first, second), inOrder(second, first));
}

bool doNotInterfere(Replicas &replicas, const Slice &slice, const Discipline &discipline, unsigned first,
                    unsigned second) {
  smt::Terms &terms = replicas.terms;
  const bool causal = discipline.policy.causal();
  // The induction has no step for a merge.
  if (replicas.checked.hasMerge()) return false;
  const Party &target = replicas.party("target");
  const std::string name =
      "-" + replicas.checked.calls[first].name + "-" + replicas.checked.calls[second].name;
  const auto areGood = [&](const SourceCall &one, const SourceCall &other) {
    return terms.any({!one.valid, !one.sends, !other.valid, !other.sends,
                      commute(replicas, slice, one, other, target),
                      surelyConflict(replicas, discipline, one, other, target)});
  };
  const auto areApart = [&](const SourceCall &one, const SourceCall &other) {
    if (discipline.policy.base == ir::BaseOrder::Fifo)
      return replicas.distinct(one.source, other.source) && replicas.isFreshTo(one, other, true);
    if (!causal) return replicas.isFreshTo(one, other, true);
    return terms.all({replicas.distinct(one.source, other.source), replicas.isFreshTo(one, other),
                      replicas.isFreshTo(other, one)});
  };

  const SourceCall &earliest = replicas.call(first, replicas.initial("replica"), "replica");
  const SourceCall &itsRival = replicas.call(second, replicas.initial("peer"), "peer");
  if (!replicas.solver.proves("non-interf-1" + name, areApart(earliest, itsRival),
                              areGood(earliest, itsRival)))
    return false;

  const SourceCall &one = replicas.call(first, replicas.party("first"), "first");
  const SourceCall &other = replicas.call(second, replicas.party("second"), "second");
  const Term hypothesis = areApart(one, other) && areGood(one, other);
  const auto staysGood = [&](const SourceCall &moved, const SourceCall &step, Term happens,
                             const TermList &state) {
    if (state == moved.source.state) return true;
    const SourceCall again = replicas.repeat(moved, moved.source.with(state));
    if (again.effect.result == moved.effect.result && again.valid == moved.valid &&
        again.sends == moved.sends && discipline.policy.conflict == ir::Conflict::Never)
      return true;
    const Term isEarlier =
        causal ? replicas.isFreshTo(one, step) && replicas.isFreshTo(other, step) : terms.truth(true);
    return replicas.solver.proves("non-interf-2" + name, terms.all({hypothesis, happens, isEarlier}),
                                  &moved == &one ? areGood(again, other) : areGood(one, again));
  };
  for (unsigned index = 0; index < replicas.checked.calls.size(); ++index)
    for (auto [moved, own] : {std::pair(&one, "first's own"), std::pair(&other, "second's own")}) {
      const SourceCall &remote = replicas.call(index, replicas.party("source"), "source");
      const SourceCall &local = replicas.call(index, moved->source, own);
      if (!staysGood(*moved, remote, remote.valid && remote.sends,
                     replicas.deliver(moved->source.state, remote.effect.result).state) ||
          !staysGood(*moved, local, local.valid, local.after.state))
        return false;
    }
  return true;
}

} // namespace crdt::prove
