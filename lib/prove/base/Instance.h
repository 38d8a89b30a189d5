// The calls and states on which an obligation was left open, in the user's names.
#pragma once

#include "prove/base/Replicas.h"

#include <string>

namespace crdt::prove {

/// Such as "add(item: 2); remove(item: 2); a state where items.contains(2)". It comes from the solver's
/// would-be counterexample, so no execution need reach it. Empty if there is none worth showing.
std::string instanceAgainst(Replicas &replicas, llvm::ArrayRef<const ir::Method *> methods, Term premise,
                            Term goal);

} // namespace crdt::prove
