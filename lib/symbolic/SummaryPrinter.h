#pragma once

#include "symbolic/Summary.h"

#include <string>

namespace crdt::symbolic {

/// Appends the summary of each of the class's methods to `text`, as `--dump-summaries` shows them. If a limit
/// throws, `text` keeps the methods that were done by then.
void printSummaries(Summaries &summaries, std::string &text);

} // namespace crdt::symbolic
