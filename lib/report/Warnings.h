#pragma once

#include "prove/base/Warning.h"
#include "report/Diagnostic.h"

namespace crdt::report {

Diagnostic describeWarning(const ir::Class &checked, const prove::Warning &warning, Severity severity);

} // namespace crdt::report
