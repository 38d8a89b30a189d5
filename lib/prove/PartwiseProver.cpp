#include "prove/PartwiseProver.h"

#include "ir/Builder.h"

namespace crdt::prove {

using symbolic::Membership;

PartwiseProver::Reading &PartwiseProver::readingOf(const PartwiseReading &how) {
  const auto &[memberships, wrapsUnsignedSums] = how;
  Reading &reading = readings[how];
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

Proof PartwiseProver::provePart(Reading &reading, symbolic::Summaries &part, const Discipline &own,
                                GuessBreadth widest, const Goal &goal, Budgeted budgeted) {
  return budgeted([&](Proof &best) {
    Theory &theory = reading.parts.try_emplace(&part, part).first->second;
    theory.guide = plain.guide;
    theory.search(best, own, widest, goal);
  });
}

Composition::Outcome PartwiseProver::proveParts(const PartwiseReading &how, const Discipline &discipline,
                                                GuessBreadth widest, std::optional<unsigned> invariant,
                                                Budgeted budgeted) {
  Reading &reading = readingOf(how);
  const auto provedPart = [&](const symbolic::Summaries *part, const Discipline &own) {
    return llvm::find_if(reading.proved,
                         [&](const ProvedPart &one) { return one.part == part && one.discipline == own; });
  };
  // A quick proof is over before a deputy would pay.
  std::vector<Relay::Part> open;
  if (widest == GuessBreadth::Wide) open = reading.composition->firstParts(discipline);
  std::erase_if(open, [&](const Relay::Part &part) {
    return provedPart(part.summaries, part.discipline) != reading.proved.end();
  });
  Relay relay(host, {how, discipline}, std::move(open));
  return reading.composition->prove(
      discipline, invariant,
      [&](symbolic::Summaries &part, const Discipline &own, std::optional<unsigned> ownInvariant) {
        if (ownInvariant)
          return provePart(reading, part, own, widest,
                           {ir::Property{ir::Property::Kind::Invariant, *ownInvariant}}, budgeted);
        if (const auto known = provedPart(&part, own); known != reading.proved.end()) return known->proof;
        Proof proof =
            relay.prove(part, own, [&] { return provePart(reading, part, own, widest, {}, budgeted); });
        if (proof.proved()) reading.proved.push_back({&part, own, proof});
        return proof;
      });
}

std::vector<Proof> PartwiseProver::run(const Errand &errand, Budgeted budgeted) {
  Reading &reading = readingOf(errand.reading);
  const std::vector<Relay::Part> all = reading.composition->firstParts(errand.discipline);
  std::vector<Relay::Part> parts;
  FormulaHasher hasher;
  for (const Errand::Part &wanted : errand.parts) {
    const auto part = std::ranges::find(all, wanted.share, &Relay::Part::share);
    if (part == all.end() || hasher.of(*part->summaries) != wanted.hash) break;
    parts.push_back(*part);
  }
  Relay relay(host, {errand.reading, errand.discipline}, parts);
  std::vector<Proof> proofs;
  for (const Relay::Part &part : parts) {
    proofs.push_back(relay.prove(*part.summaries, part.discipline, [&] {
      return provePart(reading, *part.summaries, part.discipline, GuessBreadth::Wide, {}, budgeted);
    }));
    if (!proofs.back().proved()) break;
  }
  return proofs;
}

std::optional<Proof> PartwiseProver::prove(const Discipline &discipline, GuessBreadth widest,
                                           std::optional<unsigned> invariant, Budgeted budgeted) {
  bool hasParts = false;
  std::vector<const ir::Type *> open;
  using Memberships = decltype(PartwiseReading::memberships);
  const auto proveWith = [&](const Memberships &memberships, bool wrapsUnsignedSums) {
    return budgeted([&](Proof &best) {
      const PartwiseReading how{memberships, wrapsUnsignedSums};
      if (!readingOf(how).composition->hasParts()) return;
      hasParts = true;
      Composition::Outcome outcome = proveParts(how, discipline, widest, invariant, budgeted);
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
