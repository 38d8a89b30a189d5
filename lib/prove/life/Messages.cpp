// Messages on the wire. A source applies its message as it made it, and the others apply what they decode.
//
// Where the two are not shown to be the same, the core's operation has applied the first, and sends the
// second. The rule that an operation changes its source just as its message does then compares them.
#include "prove/life/Reduction.h"

namespace crdt::prove {

/// What an operation's own message does at its source, if one is sent.
Effect Reduction::applyAtSource(const Effect &operation) {
  const Layout &message = vocabulary.layouts.of(checked.message);
  Episode episode(written);
  TermList state = operation.state;
  for (auto [index, effector] : llvm::enumerate(effectors)) {
    const Term when = !operation.threw() && equal(operation.result.front(), terms.number(index + 1));
    if (when.isFalse()) continue;
    const Effect effect = written.apply(effector.summary, operation.state,
                                        {symbolic::partOf(operation.result, message.parts[index + 1]).vec()});
    episode.include(effect, when);
    state = symbolic::choose(when, effect.state, state);
  }
  return episode.effect(std::move(state));
}

void Reduction::sendMessages() {
  if (checked.messageCodecs.empty()) return;
  const Layout &message = vocabulary.layouts.of(checked.message);
  for (CoreMethod &call : calls) {
    Effect &effect = call.summary.effect;
    const Effect echo =
        call.method.isEffector ? Episode(written).effect(effect.state) : applyAtSource(effect);
    TermList arrived = effect.result;
    Episode episode(written);
    for (const unsigned effector : llvm::make_first_range(checked.messageCodecs)) {
      const Term when = equal(effect.result.front(), terms.number(effector + 1));
      if (when.isFalse()) continue;
      const TermSpan payload = symbolic::partOf(effect.result, message.parts[effector + 1]);
      Episode trip(written);
      const TermList decoded = wire.carryMessage(trip, effector, echo.state, payload);
      episode.include(trip.effect({}), when);
      if (decoded != messageFor(message, effector, payload))
        arrived = symbolic::choose(when, decoded, arrived);
    }
    if (arrived != effect.result) {
      altersMessages = call.method.isEffector = true;
      episode.include(echo, terms.truth(true));
      effect.state = echo.state;
      effect.result = std::move(arrived);
    }
    episode.addTo(effect, !effect.threw());
  }
  // Write sets and declared conflicts are those of the messages as they were made. Fewer conflicts only allow
  // more executions.
  if (!altersMessages) return;
  core.conflicts.clear();
  for (CoreMethod &effector : effectors) effector.summary.written = written.locations.zero();
}

} // namespace crdt::prove
