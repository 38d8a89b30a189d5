// Tries Composition.h under readings of the class that suit each of its parts.
#pragma once

#include "prove/Relay.h"
#include "prove/Theory.h"

namespace crdt::prove {

class PartwiseProver {
public:
  /// `plain` reads sequences as sequences, and unsigned sums as unbounded.
  PartwiseProver(Theory &plain, symbolic::SetReadings &setReadings, RelayHost host)
      : plain(plain), setReadings(setReadings), host(std::move(host)) {}

  /// Runs some work on a budget of its own, and gives the proof that the work leaves in its argument.
  using Budgeted = llvm::function_ref<Proof(llvm::function_ref<void(Proof &)>)>;
  /// As Theory::search. None if the class is all of one piece.
  std::optional<Proof> prove(const Discipline &discipline, GuessBreadth widest,
                             std::optional<unsigned> invariant, Budgeted budgeted);
  /// As Deputy::proofs.
  std::vector<Proof> run(const Errand &errand, Budgeted budgeted);

private:
  struct ProvedPart {
    const symbolic::Summaries *part = nullptr;
    Discipline discipline;
    Proof proof;
  };
  struct Reading {
    std::optional<Theory> theory; ///< None for the plain reading.
    std::optional<Composition> composition;
    std::map<const symbolic::Summaries *, Theory> parts;
    /// The parts that converge. A deputy's work is gone, so this prover would have to do it all again.
    std::vector<ProvedPart> proved;
  };

  Reading &readingOf(const PartwiseReading &how);
  Proof provePart(Reading &reading, symbolic::Summaries &part, const Discipline &own, GuessBreadth widest,
                  const Goal &goal, Budgeted budgeted);
  Composition::Outcome proveParts(const PartwiseReading &how, const Discipline &discipline,
                                  GuessBreadth widest, std::optional<unsigned> invariant, Budgeted budgeted);

  Theory &plain;
  symbolic::SetReadings &setReadings;
  RelayHost host;
  std::map<PartwiseReading, Reading> readings;
};

} // namespace crdt::prove
