#include "prove/compose/Composition.h"

#include "prove/base/Ledger.h"

#include <fmt/format.h>

#include <array>

namespace crdt::prove {
namespace {

template <class Item> void addMissing(std::vector<Item> &items, const std::vector<Item> &more) {
  for (const Item &item : more)
    if (!llvm::is_contained(items, item)) items.push_back(item);
}

/// Proves each distinct claim about a part once, and gathers what the proofs used.
class PartProofs {
public:
  PartProofs(const Discipline &discipline, Composition::PartProver provePart)
      : discipline(discipline), provePart(provePart) {}

  /// `name` is a field of the part, by which users can tell it.
  const Proof &prove(const Projection &projection, std::optional<unsigned> invariant,
                     const std::string &name) {
    const Discipline own{discipline.policy, projection.marksFrom(discipline.coordination)};
    const auto [entry, isNew] =
        indices.try_emplace({projection.part, own.coordination, invariant}, claims.size());
    if (isNew) claims.push_back({provePart(*projection.part->summaries, own, invariant)});
    Claim &claim = claims[entry->second];
    claim.names.push_back(name);
    return claim.proof;
  }

  void addTo(Proof &whole) const {
    for (const auto &[proof, names] : claims) {
      if (!proof.proved()) continue;
      addMissing(whole.rules, proof.rules);
      addMissing(whole.invariants, proof.invariants);
      if (names.size() > 1 && !proof.invariants.empty())
        whole.invariants.push_back(
            fmt::format("those facts hold alike of the parts that have {}", fmt::join(names, ", ")));
    }
  }

private:
  struct Claim {
    Proof proof;
    std::vector<std::string> names;
  };

  const Discipline &discipline;
  Composition::PartProver provePart;
  std::map<std::tuple<const PartClass *, ir::Coordination, std::optional<unsigned>>, std::size_t> indices;
  std::deque<Claim> claims;
};

} // namespace

/// Null once there are no more surroundings to take in.
const Projection *Composition::projectionOf(const Share &share, unsigned attempt) {
  constexpr std::array widening{Surroundings::Unshared, Surroundings::Adjacent, Surroundings::All};
  Attempts &known = attempts[&share];
  while (known.projections.size() <= attempt && known.surroundingsTried < widening.size()) {
    llvm::BitVector leaves = partition.leavesFor(share, widening.at(known.surroundingsTried++));
    // A part that has all of the class is no easier than the class.
    if (attempt > 0 && (leaves == known.leaves || !partition.observed.test(leaves))) continue;
    if (!projector) projector.emplace(partition);
    known.projections.push_back(projector->project(share, leaves));
    known.leaves = std::move(leaves);
  }
  return attempt < known.projections.size() ? &known.projections[attempt] : nullptr;
}

std::vector<Composition::FirstPart> Composition::firstParts(const Discipline &discipline) {
  std::vector<FirstPart> parts;
  for (auto [index, share] : llvm::enumerate(partition.shares)) {
    const Projection &projection = *projectionOf(share, 0);
    FirstPart part{static_cast<unsigned>(index),
                   &*projection.part->summaries,
                   {discipline.policy, projection.marksFrom(discipline.coordination)}};
    const auto isSame = [&](const FirstPart &other) {
      return other.summaries == part.summaries && other.discipline == part.discipline;
    };
    if (llvm::none_of(parts, isSame)) parts.push_back(std::move(part));
  }
  return parts;
}

void Composition::addSequencesOf(const Share &share, Outcome &outcome) const {
  for (const unsigned index : share.core.set_bits())
    if (const Leaf &leaf = replicas.layout.leaves[index];
        leaf.role == Leaf::Role::Length || leaf.role == Leaf::Role::Sorted)
      outcome.openSequences.push_back(leaf.type->element);
}

Composition::Outcome Composition::prove(const Discipline &discipline, std::optional<unsigned> invariant,
                                        PartProver provePart) {
  Ledger ledger(replicas);
  if (!ledger.requireCallable()) return {ledger.proof};
  Outcome outcome{ledger.proof};
  PartProofs proofs(discipline, provePart);

  // Gives false if there is no use in going on to other shares.
  const auto settle = [&](const Share &share, std::optional<unsigned> wanted) {
    const std::string name = share.core.any() ? fieldName(replicas, share.core.find_last()) : "";
    const Proof *first = nullptr;
    for (unsigned attempt = 0; const Projection *projection = projectionOf(share, attempt); ++attempt) {
      std::optional<unsigned> own;
      if (wanted) own = llvm::find(projection->invariants, *wanted) - projection->invariants.begin();
      const Proof &proof = proofs.prove(*projection, own, name);
      if (proof.proved()) return true;
      if (!first) first = &proof;
    }
    if (outcome.proof.proved()) outcome.proof = *first;
    const std::size_t before = outcome.openSequences.size();
    addSequencesOf(share, outcome);
    if (outcome.openSequences.size() == before) outcome.openSequences.clear();
    return !outcome.openSequences.empty();
  };
  for (const Share &share : partition.shares)
    if (!settle(share, std::nullopt)) return outcome;
  if (invariant && outcome.proof.proved()) {
    const auto [entry, isNew] = invariantShares.try_emplace(*invariant);
    if (isNew) entry->second = partition.shareAround(replicas.checked.invariants[*invariant]);
    settle(entry->second, invariant);
  }
  if (!outcome.proof.proved()) return outcome;

  outcome.proof.rules = {Proof::Rule::Composition};
  proofs.addTo(outcome.proof);
  std::vector<bool> isObserved;
  std::vector<bool> isUnobserved;
  for (unsigned leaf = 0; leaf < partition.observed.size(); ++leaf) {
    isObserved.push_back(partition.observed.test(leaf));
    isUnobserved.push_back(!isObserved.back());
  }
  outcome.proof.ignored = Slice(replicas, isObserved, isUnobserved).ignoredFields();
  return outcome;
}

} // namespace crdt::prove
