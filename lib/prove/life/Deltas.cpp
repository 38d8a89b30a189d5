// Several merges: deltas that have a type, a codec or a merge of their own.
//
// If each delta is an object of the class, and arrives just as a whole state with its contents would, the
// core stays a delta class. Otherwise each delta becomes a message, whose effector is the merge that takes
// it. The update has applied its own message, and the message may arrive any number of times, in the order
// that the policy asks of deltas. An update with no delta gets an imagined message, its new state, which only
// adds executions.
#include "prove/life/Reduction.h"

#include "ir/Builder.h"

namespace crdt::prove {

using symbolic::RunMode;

bool Reduction::mergesDeltasAsStates() {
  if (!checked.stateRoute) return false;
  Summary &whole = merges.front().summary;
  Episode episode(written);
  for (const auto &[call, route] : checked.deltaRoutes) {
    if (!ir::sameLayout(checked.calls[call].result, checked.object())) return false;
    if (!route.codec && !checked.stateRoute->codec && route.merge == checked.stateRoute->merge) continue;
    const TermSpan delta = symbolic::partOf(whole.arguments.front().leaves, written.layout.parts.front());
    const TermList sender = arbitraryValue(vocabulary, written.layout, checked.calls[call]);
    TermList state = generic;
    episode.run(checked.merges[route.merge], state,
                {wire.carry(episode, route.codec, sender, delta, checked.object())});
    if (episode.tidied(written.layout, state, whole.effect.state, terms.truth(true)) != whole.effect.state)
      return false;
  }
  episode.include(whole.effect, terms.truth(true));
  whole.effect = episode.effect(whole.effect.state);
  return true;
}

/// An effector that does what `merge` does with a `payload`.
CoreMethod Reduction::effectorFor(const Summary &merge, const ir::Type *payload) {
  CoreMethod effector{*merge.method, {.sequences = merge.sequences}};
  const std::string &name = effector.method.parameters.front().name;
  effector.method.parameters.front().type = payload;
  effector.summary.arguments = {
      vocabulary.layouts.unknown(vocabulary.layouts.of(payload), name, merge.sequences)};
  // A merge of another replica takes its statics too, and reads none of them.
  TermList argument = merge.arguments.front().layout->zero();
  llvm::copy(effector.summary.arguments.front().leaves, argument.begin());
  effector.summary.effect = written.apply(merge, generic, {argument});
  effector.summary.written = written.locations.zero();
  return effector;
}

void Reduction::sendDeltas() {
  if (checked.deltaRoutes.empty() || mergesDeltasAsStates()) return;
  std::map<unsigned, unsigned> effectorOfMerge;
  for (const ir::Route &route : llvm::make_second_range(checked.deltaRoutes)) {
    const ir::Method &merge = checked.merges[route.merge];
    if (effectorOfMerge.try_emplace(route.merge, effectors.size()).second)
      effectors.push_back(effectorFor(written.of(merge, RunMode::Delivery), merge.parameters.front().type));
  }
  const bool imaginesMessages = !merges.empty() && checked.deltaRoutes.size() < checked.calls.size();
  if (imaginesMessages) {
    merges.front().summary.method = &merges.front().method;
    Effect &effect =
        effectors.emplace_back(effectorFor(merges.front().summary, checked.state)).summary.effect;
    effect = Episode(written).effect(effect.state);
  }

  const ir::Type &nothing = types.emplace_back();
  ir::Type &message = types.emplace_back(ir::Type{.kind = ir::Kind::Variant, .fields = {{.type = &nothing}}});
  for (const CoreMethod &effector : effectors)
    message.fields.push_back({.type = effector.method.parameters.front().type});
  core.message = &message;
  core.style = ir::Style::Operation;
  core.atLeastOnce = true;

  const Layout &layout = vocabulary.layouts.of(&message);
  for (auto [index, call] : llvm::enumerate(llvm::MutableArrayRef(calls).take_front(checked.calls.size()))) {
    Effect &effect = call.summary.effect;
    if (const auto found = checked.deltaRoutes.find(index); found != checked.deltaRoutes.end()) {
      const ir::Route &route = found->second;
      Episode episode(written);
      const TermList delta =
          wire.carry(episode, route.codec, effect.state, effect.result, call.method.result);
      if (route.codec) wire.requireSameEverywhere(episode, *route.codec, terms.truth(true));
      episode.addTo(effect, !effect.threw());
      effect.result = messageFor(layout, effectorOfMerge.at(route.merge), delta);
    } else {
      effect.result =
          imaginesMessages ? messageFor(layout, effectors.size() - 1, effect.state) : layout.zero();
    }
    call.method.result = &message;
    call.method.returnsDelta = false;
    call.method.isEffector = true;
  }
}

} // namespace crdt::prove
