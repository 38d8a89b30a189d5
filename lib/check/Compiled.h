// What lib/native adds to the verdicts of a class, under --execute and --reproducer.
#pragma once

#include "check/Check.h"
#include "native/Execute.h"
#include "native/Reproducer.h"

namespace crdt::check {

/// Runs the compiled class, and refutes the unknown findings that it can. Under ExecuteScope::All it also
/// tests each proof and each history; a finding that the run contradicts becomes unknown, and gets a Dispute.
native::ExecuteResult checkByExecuting(ClassResult &result, ExecuteScope scope,
                                       const native::BuildRecipe &recipe, const Limits &limits);

/// Each history in `result`, in the order of the report.
std::vector<native::Refutation> refutationsIn(const ClassResult &result);

} // namespace crdt::check
