#include "prove/PartwiseProver.h"

#include "ir/Builder.h"

namespace crdt::prove {

using symbolic::Membership;

PartwiseProver::Reading &PartwiseProver::readingWith(const Memberships &memberships, bool wrapsUnsignedSums) {
  Reading &reading = readings[{memberships, wrapsUnsignedSums}];
  if (reading.composition) return reading;
  Replicas &replicas = plain.replicas;
  if (!memberships.empty() || wrapsUnsignedSums) {
    symbolic::Vocabulary::Settings settings = replicas.vocabulary.settings;
    settings.wrapsUnsignedSums = wrapsUnsignedSums;
    for (const auto &[type, membership] : memberships)
      settings.standIns[type] = setReadings.standIns(membership).at(type);
    reading.theory.emplace(plain.written.checked, replicas.terms, replicas.solver, std::move(settings),
                           plain.departures);
  }
  Theory &theory = reading.theory ? *reading.theory : plain;
  reading.composition.emplace(theory.replicas, theory.answers);
  return reading;
}

std::optional<Proof> PartwiseProver::prove(const Discipline &discipline, GuessBreadth widest,
                                           std::optional<unsigned> invariant, Budgeted budgeted) {
  bool hasParts = false;
  std::vector<const ir::Type *> open;
  const auto proveWith = [&](const Memberships &memberships, bool wrapsUnsignedSums) {
    return budgeted([&](Proof &best) {
      Reading &reading = readingWith(memberships, wrapsUnsignedSums);
      if (!reading.composition->hasParts()) return;
      hasParts = true;
      Composition::Outcome outcome = reading.composition->prove(
          discipline, invariant,
          [&](symbolic::Summaries &part, const Discipline &own, std::optional<unsigned> ownInvariant) {
            Goal goal;
            if (ownInvariant) goal.property = {ir::Property::Kind::Invariant, *ownInvariant};
            return budgeted([&](Proof &ofPart) {
              reading.parts.try_emplace(&part, part).first->second.search(ofPart, own, widest, goal);
            });
          });
      best = std::move(outcome.proof);
      open = std::move(outcome.openSequences);
    });
  };

  Proof first = proveWith({}, false);
  if (!hasParts) return std::nullopt;
  if (first.proved()) return first;

  // Only the sequences of the parts that are still open are read in the next way.
  Memberships memberships;
  for (const Membership membership : symbolic::allMemberships) {
    if (open.empty()) break;
    const Memberships before = memberships;
    for (const ir::Type *type : llvm::make_first_range(setReadings.standIns(membership)))
      if (llvm::any_of(open, [&](const ir::Type *element) { return ir::sameLayout(element, type->element); }))
        memberships[type] = membership;
    if (memberships == before) continue;
    if (Proof proof = proveWith(memberships, false); proof.proved()) return proof;
  }
  // An unsigned counter that goes down as well as up commutes only because both wrap.
  if (plain.summaries.vocabulary.hasWrapped && plain.replicas.checked.style == ir::Style::Operation)
    if (Proof proof = proveWith(memberships, true); proof.proved()) return proof;
  return first;
}

} // namespace crdt::prove
