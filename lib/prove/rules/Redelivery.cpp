// The rule for CRDT_AT_LEAST_ONCE: a message that comes again changes nothing.
//
// A state absorbs a message if applying it changes nothing in the slice. A state absorbs a message right
// after it was applied, at its source too, and still does after any other message. By induction every repeat
// can be dropped from an execution, which leaves one in which each message comes once.
//
// Under causal delivery the message's guards held when it first came, and at its source. Those that every
// message keeps, this one included, still hold when it comes again.
#include "prove/rules/Commutation.h"

namespace crdt::prove {

bool Commutation::requireAbsorbed(Ledger &ledger, const SourceCall &call) {
  const auto absorbs = [&](TermSpan state) { return slice.same(pureEffect(state, call), state); };
  const Term observed = replicas.initial("observer").given;
  const Term isPure = slice.same(delivered(target().state, call), pureEffect(target().state, call));
  Obligation obligation{Obstacle::Kind::Redelivery,
                        {call.method},
                        implies(observed, isPure && absorbs(delivered(target().state, call))),
                        arrivalOf(call, true),
                        scalarsOf(call)};
  if (!ledger.require(obligation)) return false;
  obligation.goal = implies(observed, absorbs(call.after.state));
  if (!ledger.require(obligation)) return false;

  Term lasting;
  const auto lastingGuards = [&](unsigned strength) {
    if (strength < invariantLevel || !hasGuards()) return terms.truth(true);
    if (lasting.isSet()) return lasting;
    std::vector<TermList> successors;
    TermList given;
    for (unsigned index = 0; index < operations(); ++index) {
      const SourceCall &any = callAt(index, "second");
      successors.push_back(pureEffect(target().state, any));
      given.push_back(terms.all({observed, wasSent(call, bareLevel), wasSent(any, bareLevel)}));
    }
    return lasting = guardsAt(guardLevel)->holdForGood(call, target().state, successors, given);
  };
  for (unsigned index = 0; index < operations(); ++index) {
    const SourceCall &later = callAt(index, "second");
    obligation.methods = {call.method, later.method};
    obligation.goal =
        implies(observed && absorbs(target().state), absorbs(pureEffect(target().state, later)));
    obligation.premise = [&](unsigned strength) {
      if (strength > strongest()) return Term();
      // The target has the first message already, so over the causal base that does not follow the later
      // one.
      const Term apart = causal() ? replicas.isFreshTo(later, call) : replicas.isFreshTo(later, call, true);
      Term given =
          terms.all({wasSent(call, strength), wasSent(later, strength), apart, lastingGuards(strength)});
      if (Serials *numbers = serialsAt(strength))
        given = given && (numbers->differ(call, later) ||
                          replicas.vocabulary.layouts.same(replicas.layoutOf(replicas.checked.message),
                                                           call.effect.result, later.effect.result));
      return withInvariants(strength, given, {},
                            {target(), call.source, call.after, later.source, later.after});
    };
    if (!ledger.require(obligation)) return false;
  }
  return true;
}

} // namespace crdt::prove
