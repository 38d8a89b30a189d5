#pragma once

#include "native/Execute.h"
#include "report/Report.h"

namespace crdt::report {

/// The history in the user's own names, with its cause and cure.
Story tell(const ir::Class &checked, const search::History &history);
Story tell(const ir::Class &checked, const native::CrashWarning &crash);

/// The story as notes: its numbered steps, the outcome, the cause and the advice, which stands at `blamed`.
std::vector<Note> notesOf(const Story &story, const ir::Location &blamed);

} // namespace crdt::report
