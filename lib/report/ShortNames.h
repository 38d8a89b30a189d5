// Names such as #1 for the long arrays of bytes that serve as ids, tags and stamps.
#pragma once

#include "report/Report.h"
#include "search/History.h"

namespace crdt::report {

/// Changes the story's sentences, and ends it with what each name stands for. The values of its events,
/// states and answers, which scripts read, stay whole.
Story withShortNames(Story story, const ir::Class &checked, const search::History &history);

} // namespace crdt::report
