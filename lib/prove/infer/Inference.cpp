#include "prove/infer/Inference.h"

#include <llvm/Support/SaveAndRestore.h>

namespace crdt::prove {
namespace {

bool takesTokens(const SourceCall &call) {
  return llvm::any_of(call.method->parameters, [](const ir::Parameter &one) { return isToken(one); });
}

bool picksAny(Term term) {
  bool found = false;
  smt::visit(term, [&](Term part) { return !(found = found || part.is(smt::Kind::First)); });
  return found;
}

bool bearsOut(Replicas &replicas, Facts &facts, const InductionStep &step) {
  return llvm::all_of(step.presumed, [&](Term claim) {
    return replicas.solver.proves("maxima-" + step.name, facts.hold(step.premises), claim);
  });
}

} // namespace

const UsageClasses &Inference::usages() { return knownUsages ? *knownUsages : knownUsages.emplace(replicas); }
const Subjects &Inference::subjects() {
  return knownSubjects ? *knownSubjects : knownSubjects.emplace(replicas);
}
const std::vector<MaximalRows> &Inference::maximalRows() {
  return knownMaximalRows ? *knownMaximalRows : knownMaximalRows.emplace(MaximalRows::find(replicas));
}
Freshness &Inference::freshness() {
  return knownFreshness ? *knownFreshness : knownFreshness.emplace(replicas, usages(), subjects());
}

Term Inference::unseenBy(const SourceCall &call, const Party &party) {
  return takesTokens(call) ? freshness().unseenBy(call, party) : replicas.terms.truth(true);
}
Term Inference::notYetAt(const SourceCall &call, const Party &party) {
  const bool hasSets =
      llvm::any_of(replicas.layout.leaves, [](const Leaf &leaf) { return leaf.role == Leaf::Role::Sorted; });
  return hasSets && takesTokens(call) && !replicas.checked.hasMerge() ? freshness().notYetAt(call, party)
                                                                      : replicas.terms.truth(true);
}
Term Inference::atSource(const SourceCall &call) {
  return takesTokens(call) ? freshness().atSource(call) : replicas.terms.truth(true);
}

std::vector<FactGroup> Inference::guesses(GuessBreadth breadth, bool withDeltas) {
  if (breadth == GuessBreadth::Declared) return declaredInvariants(replicas, subjects());
  std::vector<FactGroup> groups = guessInvariants(replicas, usages(), subjects(), breadth, withDeltas);
  for (const MaximalRows &rows : maximalRows())
    llvm::append_range(groups, rows.guesses(subjects(), withDeltas ? FactScope::Any : FactScope::Replica));
  return groups;
}

std::shared_ptr<Facts> Inference::invariants(const std::string &name, GuessBreadth breadth, bool withDeltas,
                                             llvm::function_ref<std::vector<InductionStep>()> steps) {
  const std::pair key(name, breadth);
  if (auto known = knownInvariants.find(key); known != knownInvariants.end()) return known->second;
  const auto induct = [&](const std::vector<FactGroup> &groups) {
    auto facts = std::make_shared<Facts>(replicas, subjects(), groups);
    if (facts->empty()) return facts;
    // The same steps keep what they kept of fewer guesses.
    const auto usual = knownInvariants.find({name, GuessBreadth::Usual});
    const Facts *settled = usual == knownInvariants.end() ? nullptr : usual->second.get();
    const llvm::SaveAndRestore describing(describesMaxima,
                                          breadth != GuessBreadth::Declared && !maximalRows().empty());
    const std::vector<InductionStep> all = steps();
    facts->keepInductive(all, settled);
    // By induction, facts that imply what the steps presume are true. Others have to be inferred anew.
    if (llvm::all_of(all, [&](const InductionStep &step) { return bearsOut(replicas, *facts, step); }))
      return facts;
    describesMaxima = false;
    facts = std::make_shared<Facts>(replicas, subjects(), groups);
    facts->keepInductive(steps(), settled);
    return facts;
  };
  std::vector<FactGroup> guessed = guesses(breadth, withDeltas);
  auto facts = sieve ? sieve(name, std::move(guessed), induct) : induct(guessed);
  if (!name.empty()) knownInvariants[key] = facts;
  return facts;
}

std::shared_ptr<Guards> &Inference::plainGuards(const Discipline &discipline, const Slice &slice) {
  for (KeptGuards &kept : knownGuards)
    if (kept.discipline == discipline && kept.slice == slice) return kept.guards;
  return knownGuards.emplace_back(KeptGuards{discipline, slice}).guards;
}

bool Inference::canWiden() {
  const auto count = [&](GuessBreadth breadth) {
    std::size_t facts = 0;
    for (const FactGroup &group : guessInvariants(replicas, usages(), subjects(), breadth, false))
      facts += group.facts.size();
    return facts;
  };
  return count(GuessBreadth::Wide) > count(GuessBreadth::Usual);
}

void Inference::addDeliverySteps(std::vector<InductionStep> &steps, StateChange change, TermSpan held,
                                 llvm::function_ref<TermList()> brought, bool withDeltas) {
  if (!describesMaxima) return addSteps(replicas, steps, change, withDeltas);
  TermList other = brought();
  TermList presumed;
  TermList descriptions;
  TermList lemmas;
  for (const MaximalRows &rows : maximalRows()) {
    Term given = change.given(nullptr);
    // How a message's row was worked out need not be proved again, if its source holds that row afterwards.
    if (replicas.checked.message && !change.inputs.empty() && picksAny(other[rows.leaves.front()])) {
      TermList &sender = change.inputs.back().state;
      presumed.push_back(implies(given, rows.isPartOf(other, sender)));
      rows.forget(other);
      rows.forget(sender);
      descriptions.push_back(rows.isPartOf(other, sender));
      given = given && descriptions.back();
    }
    for (Term claim : conjunctsOf(rows.areOrderly(held, other))) presumed.push_back(implies(given, claim));
    const auto [isAntichainOfBoth, coversBoth] = rows.describeMerge(held, other, change.after.state);
    descriptions.push_back(isAntichainOfBoth);
    lemmas.push_back(coversBoth);
  }
  const std::size_t first = steps.size();
  addSteps(replicas, steps, change, withDeltas);
  steps[first].presumed = std::move(presumed);
  for (InductionStep &step : llvm::drop_begin(steps, first)) {
    step.given = step.given && replicas.terms.all(descriptions);
    step.fromFiniteness = replicas.terms.all(lemmas);
  }
}

StateChange Inference::changeBy(const SourceCall &call) {
  StateChange change{call.method->name, call.source, call.after};
  // Nothing that exists by now follows the call.
  change.given = [this, &call](const Party *bystander) {
    return replicas.terms.all(
        {call.valid, atSource(call), bystander ? unseenBy(call, *bystander) : replicas.terms.truth(true)});
  };
  return change;
}

} // namespace crdt::prove
