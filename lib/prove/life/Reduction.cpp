#include "prove/life/Reduction.h"

#include "prove/life/Postconditions.h"

namespace crdt::prove {

using symbolic::RunMode;

namespace {

/// The class without its code and the methods that a core replaces.
ir::Class outlineOf(const ir::Class &written) {
  ir::Class core{.name = written.name,
                 .location = written.location,
                 .style = written.style,
                 .atLeastOnce = written.atLeastOnce,
                 .coordination = written.coordination};
  core.module.files = written.module.files;
  core.state = written.state;
  core.constructor = written.constructor;
  core.queries = written.queries;
  core.invariants = written.invariants;
  core.message = written.message;
  core.conflicts = written.conflicts;
  return core;
}

} // namespace

bool Reduction::isNeeded(const ir::Class &written, const Departures &departures) {
  const ir::Method *first = written.firstLifeMethod();
  // A constructor's fresh values and clocks need no reduction.
  return (first && first != &written.constructor) || departures.postcondition;
}

Reduction::Reduction(symbolic::Summaries &written, const Departures &departures)
    : core(outlineOf(written.checked)), summaries(core, written), written(written), departures(departures) {
  const ir::Footprints footprints(checked);
  for (const ir::Method &call : checked.calls) {
    ir::Method &method = calls.emplace_back(CoreMethod{call, written.of(call, RunMode::Caller)}).method;
    method.isEffector = checked.message && footprints.appliesOwnMessage(call);
    method.isConst = !method.isEffector;
  }
  for (const ir::Method &effector : checked.effectors)
    effectors.push_back({effector, written.of(effector, RunMode::Delivery)});

  if (departures.postcondition) {
    const ir::Postcondition &postcondition = checked.postconditions[*departures.postcondition];
    breachesOf(written, postcondition).addTo(calls[postcondition.call].summary.effect, terms.truth(true));
  }
  sendMessages();
  addMerges();
  sendDeltas();
  for (CoreMethod &call : wire.sideEffects()) addQuietCall(std::move(call));
  addHousekeeping();
  if (checked.restart) addRestart(*checked.restart);
  install();
}

void Reduction::addQuietCall(CoreMethod call) {
  const Effect &effect = call.summary.effect;
  if (effect.state != generic || !effect.failures.empty() || !effect.gaps.empty())
    calls.push_back(std::move(call));
}

void Reduction::install() {
  for (CoreMethod &call : calls) {
    if (!call.summary.isQuiet) continue;
    call.method.result = core.message;
    call.summary.effect.result = core.message ? vocabulary.layouts.of(core.message).zero() : TermList();
  }
  const auto define = [&](Summary summary, const ir::Method &method, RunMode mode) {
    summary.method = &method;
    summaries.define(std::move(summary), mode);
  };
  for (auto [drafts, places] : {std::pair(&calls, &core.calls), std::pair(&effectors, &core.effectors),
                                std::pair(&merges, &core.merges)}) {
    for (const CoreMethod &draft : *drafts) places->push_back(draft.method);
    for (auto [draft, place] : llvm::zip(*drafts, *places))
      define(std::move(draft.summary), place, drafts == &calls ? RunMode::Caller : RunMode::Delivery);
  }
  const auto copy = [&](llvm::ArrayRef<ir::Method> from, llvm::ArrayRef<ir::Method> to, RunMode mode) {
    for (auto [original, place] : llvm::zip(from, to)) define(written.of(original, mode), place, mode);
  };
  copy(checked.constructor, core.constructor, RunMode::Caller);
  copy(checked.queries, core.queries, RunMode::Caller);
  copy(checked.invariants, core.invariants, RunMode::Delivery);
  copy(checked.conflicts, core.conflicts, RunMode::Delivery);
}

} // namespace crdt::prove
