// Tries Composition.h under readings of the class that suit each of its parts.
#pragma once

#include "prove/Theory.h"
#include "prove/compose/Composition.h"

namespace crdt::prove {

class PartwiseProver {
public:
  /// `plain` reads sequences as sequences, and unsigned sums as unbounded.
  PartwiseProver(Theory &plain, symbolic::SetReadings &setReadings)
      : plain(plain), setReadings(setReadings) {}

  /// Runs some work on a budget of its own, and gives the proof that the work leaves in its argument.
  using Budgeted = llvm::function_ref<Proof(llvm::function_ref<void(Proof &)>)>;
  /// As Theory::search. None if the class is all of one piece.
  std::optional<Proof> prove(const Discipline &discipline, GuessBreadth widest,
                             std::optional<unsigned> invariant, Budgeted budgeted);

private:
  struct Reading {
    std::optional<Theory> theory; ///< None for the plain reading.
    std::optional<Composition> composition;
    std::map<const symbolic::Summaries *, Theory> parts;
  };
  /// The sequence types that are read as sets, and how.
  using Memberships = std::map<const ir::Type *, symbolic::Membership>;

  Reading &readingWith(const Memberships &memberships, bool wrapsUnsignedSums);

  Theory &plain;
  symbolic::SetReadings &setReadings;
  std::map<std::pair<Memberships, bool>, Reading> readings;
};

} // namespace crdt::prove
