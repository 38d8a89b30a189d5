#pragma once

#include "report/Report.h"

namespace crdt::report {

/// A space-time diagram, as an <svg> element that the page's style sheet colours.
std::string diagramOf(const Story &story);

} // namespace crdt::report
