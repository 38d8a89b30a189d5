// What the tool found for one question, in the words of the notation.
#pragma once

#include "Expectation.h"
#include "check/Check.h"

namespace crdt::test {

struct Outcome {
  std::string verdict;
  unsigned calls = 0; ///< In the history, if there is one.
  /// What the prover says with no search before it: "proved by semilattice with invariants", or
  /// "open commute (add, remove) at line 12".
  std::string account;
  bool isProvedAndRefuted = false;
};

/// The outcome of the question that `expected` asks; nothing if the class has no such property.
std::optional<Outcome> outcomeOf(const check::ClassResult &result, const Expectation &expected,
                                 prove::Prover &loneProver);

} // namespace crdt::test
