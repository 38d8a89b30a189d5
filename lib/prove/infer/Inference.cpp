#include "prove/infer/Inference.h"

namespace crdt::prove {
namespace {

bool takesTokens(const SourceCall &call) {
  return llvm::any_of(call.method->parameters, [](const ir::Parameter &one) { return isToken(one); });
}

} // namespace

const UsageClasses &Inference::usages() { return knownUsages ? *knownUsages : knownUsages.emplace(replicas); }
const Subjects &Inference::subjects() {
  return knownSubjects ? *knownSubjects : knownSubjects.emplace(replicas);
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

std::shared_ptr<Facts> Inference::invariants(const std::string &name, GuessBreadth breadth, bool withDeltas,
                                             llvm::function_ref<std::vector<InductionStep>()> steps) {
  const std::pair key(name, breadth);
  if (auto known = knownInvariants.find(key); known != knownInvariants.end()) return known->second;
  const auto induct = [&](std::vector<FactGroup> groups) {
    auto facts = std::make_shared<Facts>(replicas, subjects(), std::move(groups));
    // The same steps keep what they kept of fewer guesses.
    const auto usual = knownInvariants.find({name, GuessBreadth::Usual});
    if (!facts->empty())
      facts->keepInductive(steps(), usual == knownInvariants.end() ? nullptr : usual->second.get());
    return facts;
  };
  std::vector<FactGroup> guessed = breadth == GuessBreadth::Declared
                                       ? declaredInvariants(replicas, subjects())
                                       : guessInvariants(replicas, usages(), subjects(), breadth, withDeltas);
  auto facts = sieve ? sieve(name, std::move(guessed), induct) : induct(std::move(guessed));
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
