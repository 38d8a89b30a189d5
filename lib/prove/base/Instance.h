// The calls and states on which an obligation was left open, in the user's names.
#pragma once

#include "prove/base/Replicas.h"

#include <functional>
#include <string>

namespace crdt::prove {

/// A search for a text such as "add(item: 2); remove(item: 2); a state where items.contains(2)". That comes
/// from the solver's would-be counterexample, so no execution need reach it. The search is null, or its text
/// empty, if there is none worth showing.
std::function<std::string()> instanceAgainst(Replicas &replicas, llvm::ArrayRef<const ir::Method *> methods,
                                             Term premise, Term goal);

} // namespace crdt::prove
