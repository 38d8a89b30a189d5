#include "prove/rules/Guards.h"

#include "symbolic/value/Binding.h"

namespace crdt::prove {
namespace {

constexpr std::size_t mostConditions = 24;

} // namespace

TermList Guards::guess(const View &view, unsigned index) {
  const symbolic::Unknown &source = model.summaries.generic;
  const Summary &operation = model.summaryOf(model.checked.calls[index]);
  const Effect delivery = model.deliver(target.leaves, operation.effect.result);
  const TermList atSource = view.normal(source.leaves, source.leaves);
  const TermList atTarget = view.normal(target.leaves, source.leaves);

  // The effector's conditions speak of the target where they read the state, and of the source where they
  // read the message. The operation's own speak of the source alone, and may be true of the target too.
  TermList code = delivery.state;
  for (const Incident &failure : delivery.failures) code.push_back(failure.when);
  symbolic::Binding toTarget(model.context);
  toTarget.add(source, target.leaves);
  smt::Rewriter moved = toTarget.withNewChoices();
  code.push_back(moved(operation.effect.failed));
  code.push_back(moved(operation.effect.exception));
  code.push_back(moved(operation.effect.result.front()));

  const auto placed = [&](TermSpan state) {
    symbolic::Binding binding(model.context);
    binding.add(target, state);
    return binding.withNewChoices();
  };
  smt::Rewriter before = placed(atSource);
  smt::Rewriter now = placed(atTarget);
  TermList found;
  smt::visit(code, [&](Term term) {
    const bool isCondition =
        term->sort == smt::Sort::Bool && !term.is(smt::Kind::Not) && term->freeVariables.empty();
    if (isCondition && term->highestLevel <= 1 && found.size() < 2 * mostConditions &&
        now(term) != before(term) && !model.summaries.choiceIn(term)) {
      found.push_back(implies(before(term), now(term)));
      found.push_back(implies(now(term), before(term)));
    }
    return true;
  });

  for (auto [leaf, described, was, is] : llvm::enumerate(model.layout.leaves, atSource, atTarget)) {
    if (!view.keeps(leaf) || model.isConstant(leaf)) continue;
    const auto atMostIn = [&](Term low, Term high) {
      return forAll(described.parameters,
                    low->sort == smt::Sort::Bool ? implies(low, high) : atMost(low, high));
    };
    found.push_back(atMostIn(was, is));
    found.push_back(atMostIn(is, was));
    // At the keys that the call names, or at its own replica's.
    if (described.parameters.size() != 1) continue;
    for (auto [parameter, argument] : llvm::zip(operation.method->parameters, operation.arguments))
      if (argument.leaves.size() == 1 && argument.leaves[0]->sort == smt::Sort::Int &&
          described.sort == smt::Sort::Int && parameter.role != ir::Role::Clock) {
        smt::Rewriter atKey(described.parameters, argument.leaves);
        found.push_back(atMost(atKey(was), atKey(is)));
        found.push_back(atMost(atKey(is), atKey(was)));
      }
  }
  return found;
}

TermList Guards::instances(const Call &call, TermSpan state) {
  symbolic::Binding binding(model.context);
  binding.add(model.summaries.generic, call.source.state);
  binding.add(target, state);
  for (auto [unknown, argument] : llvm::zip(model.summaryOf(*call.method).arguments, call.arguments))
    binding.add(unknown, argument);
  return binding.withNewChoices()(guards[call.index]);
}

Term Guards::hold(const Call &call, TermSpan state) { return model.terms.all(instances(call, state)); }

Guards::Guards(Model &model, const View &view,
               llvm::function_ref<std::optional<Race>(unsigned, unsigned)> raceOf)
    : model(model), target(model.context.layouts.unknown(model.layout, "target")) {
  const std::size_t count = model.checked.calls.size();
  for (unsigned index = 0; index < count; ++index) guards.push_back(guess(view, index));

  for (std::size_t quiet = 0, next = 0; quiet < count * count; next = (next + 1) % (count * count)) {
    ++quiet;
    TermList &own = guards[next / count];
    const std::optional<Race> race = own.empty() ? std::nullopt : raceOf(next / count, next % count);
    if (!race) continue;
    const TermList before = instances(race->first, race->target.state);
    TermList after =
        instances(race->first, model.deliver(race->target.state, race->second.effect.result).state);
    for (auto [was, is] : llvm::zip(before, after))
      if (was == is) is = model.terms.truth(true);
    const Term premise =
        model.terms.all({race->given, model.terms.all(before), hold(race->second, race->target.state)});
    const std::vector<bool> stable = model.solver.provesEach(
        "guards-" + race->first.method->name + "-" + race->second.method->name, premise, after);
    TermList kept;
    for (auto [index, guard] : llvm::enumerate(own))
      if (stable[index]) kept.push_back(guard);
    if (kept.size() < own.size()) quiet = 0;
    own = std::move(kept);
  }
}

} // namespace crdt::prove
