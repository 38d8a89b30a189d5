#include "prove/infer/Guards.h"

#include "symbolic/value/Substitution.h"

namespace crdt::prove {
namespace {

constexpr std::size_t mostConditions = 24;

/// Whether a delivery moves the elements of a sequence to other indices, so that nothing lasts at an index.
bool isShifted(Replicas &replicas, unsigned leaf) {
  const Leaf &described = replicas.layout.leaves[leaf];
  if (symbolic::isKeptIndex(replicas.layout, leaf)) return true;
  if (described.padding.empty()) return false;
  bool found = false;
  for (const Summary *delivery : replicas.deliveries())
    smt::visit(delivery->effect.state[leaf], [&](Term term) {
      found |= term.is(smt::Kind::Apply) && llvm::any_of(term->operands, [&](Term index) {
                 return index.is(smt::Kind::Add) && smt::mentionsAny(index, described.parameters);
               });
      return !term->isBinder();
    });
  return found;
}

/// Whether `condition` asks where some element is in a list of `state`. The next insertion may change that.
bool readsKeptIndex(Term condition, const symbolic::Unknown &state) {
  const std::vector<const smt::Symbol *> read = smt::symbolsIn(condition);
  return llvm::any_of(llvm::enumerate(state.symbols), [&](const auto &leaf) {
    return symbolic::isKeptIndex(*state.layout, leaf.index()) && llvm::is_contained(read, leaf.value());
  });
}

} // namespace

TermList Guards::guess(const Slice &slice, unsigned index) {
  const symbolic::Unknown &source = replicas.summaries.generic;
  const Summary &operation = replicas.summaryOf(replicas.checked.calls[index]);
  const Effect delivery = replicas.deliver(target.leaves, operation.effect.result);
  const TermList atSource = slice.normal(source.leaves, source.leaves);
  const TermList atTarget = slice.normal(target.leaves, source.leaves);

  // The effector's conditions speak of the target where they read the state, and of the source where they
  // read the message. The operation's own speak of the source alone, and may be true of the target too.
  TermList code = delivery.state;
  for (const Hazard &failure : delivery.failures) code.push_back(failure.when);
  for (const Hazard &gap : delivery.gaps)
    if (gap.site.what == symbolic::repeatedElement) code.push_back(gap.when);
  symbolic::Substitution toTarget(replicas.vocabulary);
  toTarget.add(source, target.leaves);
  smt::Rewriter moved = toTarget.withNewChoices();
  code.push_back(moved(operation.effect.failed));
  code.push_back(moved(operation.effect.exception));
  code.push_back(moved(operation.effect.result.front()));

  const auto placed = [&](TermSpan state) {
    symbolic::Substitution substitution(replicas.vocabulary);
    substitution.add(target, state);
    return substitution.withNewChoices();
  };
  smt::Rewriter before = placed(atSource);
  smt::Rewriter now = placed(atTarget);
  TermList found;
  smt::visit(code, [&](Term term) {
    const bool isCondition =
        term->sort == smt::Sort::Bool && !term.is(smt::Kind::Not) && term->freeVariables.empty();
    if (isCondition && term->highestLevel <= 1 && found.size() < 2 * mostConditions &&
        now(term) != before(term) && !replicas.summaries.choiceIn(term) && !readsKeptIndex(term, target)) {
      found.push_back(implies(before(term), now(term)));
      found.push_back(implies(now(term), before(term)));
    }
    return true;
  });

  for (auto [leaf, described, was, is] : llvm::enumerate(replicas.layout.leaves, atSource, atTarget)) {
    if (!slice.keeps(leaf) || replicas.isConstant(leaf) || isShifted(replicas, leaf)) continue;
    const auto atMostIn = [&](Term low, Term high) {
      return forAll(described.parameters,
                    low->sort == smt::Sort::Bool ? implies(low, high) : atMost(low, high));
    };
    found.push_back(atMostIn(was, is));
    found.push_back(atMostIn(is, was));
    // The same two guesses, but only at a key that the call names, such as its own replica's id.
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

TermList Guards::instances(const SourceCall &call, TermSpan state) {
  symbolic::Substitution substitution(replicas.vocabulary);
  substitution.add(replicas.summaries.generic, call.source.state);
  substitution.add(target, state);
  for (auto [unknown, argument] : llvm::zip(replicas.summaryOf(*call.method).arguments, call.arguments))
    substitution.add(unknown, argument);
  return substitution.withNewChoices()(guards[call.index]);
}

Term Guards::hold(const SourceCall &call, TermSpan state) {
  return replicas.terms.all(instances(call, state));
}

Term Guards::holdForGood(const SourceCall &call, TermSpan state, llvm::ArrayRef<TermList> successors,
                         TermSpan given) {
  const Term always = replicas.terms.truth(true);
  TermList lasting = instances(call, state);
  for (TermList before; before != lasting;) {
    before = lasting;
    for (auto [successor, premise] : llvm::zip_equal(successors, given)) {
      TermList after = instances(call, successor);
      for (auto [was, is] : llvm::zip(lasting, after))
        if (was == always || was == is) is = always;
      const std::vector<bool> stays = replicas.solver.provesEach(
          "guards-" + call.method->name, premise && replicas.terms.all(lasting), after);
      for (auto [index, guard] : llvm::enumerate(lasting))
        if (!stays[index]) guard = always;
    }
  }
  return replicas.terms.all(lasting);
}

Guards::Guards(Replicas &replicas, const Slice &slice,
               llvm::function_ref<std::optional<Race>(unsigned, unsigned)> raceOf)
    : replicas(replicas), target(replicas.vocabulary.layouts.unknown(replicas.layout, "target")) {
  const std::size_t count = replicas.checked.calls.size();
  for (unsigned index = 0; index < count; ++index) guards.push_back(guess(slice, index));

  for (std::size_t quiet = 0, next = 0; quiet < count * count; next = (next + 1) % (count * count)) {
    ++quiet;
    TermList &own = guards[next / count];
    const std::optional<Race> race = own.empty() ? std::nullopt : raceOf(next / count, next % count);
    if (!race) continue;
    const TermList before = instances(race->first, race->target.state);
    TermList after =
        instances(race->first, replicas.deliver(race->target.state, race->second.effect.result).state);
    for (auto [was, is] : llvm::zip(before, after))
      if (was == is) is = replicas.terms.truth(true);
    const Term premise =
        replicas.terms.all({race->given, replicas.terms.all(before), hold(race->second, race->target.state)});
    const std::vector<bool> stable = replicas.solver.provesEach(
        "guards-" + race->first.method->name + "-" + race->second.method->name, premise, after);
    TermList kept;
    for (auto [index, guard] : llvm::enumerate(own))
      if (stable[index]) kept.push_back(guard);
    if (kept.size() < own.size()) quiet = 0;
    own = std::move(kept);
  }
}

} // namespace crdt::prove
