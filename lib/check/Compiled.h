// What lib/native adds to the verdicts of a class, under --execute and --reproducer.
#pragma once

#include "check/Check.h"
#include "native/Execute.h"
#include "native/Reproducer.h"

namespace crdt::check {

/// Runs the compiled class for each unknown finding of `result`, and refutes those that it can. Nothing else
/// changes.
native::ExecuteResult refuteByExecuting(ClassResult &result, const native::BuildRecipe &recipe,
                                        const Limits &limits);

/// Each history in `result`, in the order of the report.
std::vector<native::Refutation> refutationsIn(const ClassResult &result);

} // namespace crdt::check
