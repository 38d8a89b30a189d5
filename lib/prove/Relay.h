// Proves the parts of a class on several cores.
//
// A prover takes the parts in order. Once one has cost much work, the prover hands all later parts to a
// deputy: a prover with terms and a solver of its own, which may hand them on in turn. Work alone decides who
// proves which part, so the proofs are the same whether the deputy runs on an idle core or afterwards.
#pragma once

#include "prove/FormulaHasher.h"
#include "prove/compose/Composition.h"
#include "prove/infer/Guesses.h"
#include "symbolic/value/Membership.h"

namespace crdt::prove {

/// How a class's sequences and arithmetic are read for a proof by parts.
struct PartwiseReading {
  std::map<const ir::Type *, symbolic::Membership> memberships; ///< The sequence types that are read as sets.
  bool wrapsUnsignedSums = false;

  auto operator<=>(const PartwiseReading &) const = default;
};

/// The parts whose convergence a deputy is to prove. Holds no terms.
struct Errand {
  struct Part {
    unsigned share = 0;
    /// Of its formulas. The deputy splits the class anew, and proves the part only if it gets the same.
    std::uint64_t hash = 0;
  };
  PartwiseReading reading;
  Discipline discipline;
  std::vector<Part> parts;
};

class Deputy {
public:
  virtual ~Deputy() = default;
  /// Starts the deputy if a core is idle.
  virtual void tryToStart() = 0;
  /// Waits for the proofs of the errand's first parts. Only the last may have an obstacle.
  virtual const std::vector<Proof> &proofs() = 0;
};

/// What a relay needs of its prover.
struct RelayHost {
  smt::Solver &solver;
  std::function<void()> &beforeQuery; ///< The prover calls this, if it is set.
  std::function<std::unique_ptr<Deputy>(Errand)> appoint;
};

class Relay {
public:
  using Part = Composition::FirstPart;

  /// `errand` has no parts yet.
  Relay(const RelayHost &host, Errand errand, std::vector<Part> parts)
      : host(host), errand(std::move(errand)), parts(std::move(parts)) {}

  /// The proof that a part converges: the deputy's if it has one, and otherwise that of `proveHere`.
  Proof prove(const symbolic::Summaries &part, const Discipline &own, llvm::function_ref<Proof()> proveHere);

private:
  void handOver(std::size_t first);

  const RelayHost &host;
  Errand errand;
  std::vector<Part> parts;
  std::unique_ptr<Deputy> deputy;
  std::size_t firstOfDeputy = 0;
};

} // namespace crdt::prove
