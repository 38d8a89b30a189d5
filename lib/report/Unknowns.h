// What an `unknown` says: why there is no proof, how far the search went, and what to try.
#pragma once

#include "check/Check.h"
#include "native/Execute.h"
#include "report/Diagnostic.h"

namespace crdt::report {

bool isMissingBody(const prove::Obstacle &obstacle);
std::string reasonOfUnknown(const check::Finding &finding, bool ofProperty);
/// `execution` is null unless the compiled class was run.
std::vector<Note> notesOnUnknown(const ir::Class &checked, const check::Finding &finding,
                                 const native::ExecuteResult *execution);

} // namespace crdt::report
