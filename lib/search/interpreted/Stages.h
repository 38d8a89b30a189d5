// The passes that the search runs on an interpreted class, in stages between which the prover takes its
// turns.
#pragma once

#include "search/Searcher.h"

namespace crdt::search {

enum class Stage : std::uint8_t {
  Shallow,  ///< Costs about as much as a quick proof.
  Moderate, ///< Costs much less than a full proof.
  Deep,     ///< For a claim that has no proof.
  Far,      ///< Last of all: long histories and large arguments, which reach the code's thresholds.
};

/// From 1 to 5, by the amount of code. Large code is slower to run and far slower to prove, so it earns more
/// search before each proof.
std::uint64_t weightOf(const ir::Class &checked);

/// `searchDepth` is as in Limits.
std::vector<Pass> passesOf(Stage stage, const Question &question, std::uint64_t weight, unsigned searchDepth);

} // namespace crdt::search
