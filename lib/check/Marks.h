#pragma once

#include "check/Judge.h"

namespace crdt::check {

/// A minimal set of red operations for `rb`, of synchronised pairs and keys for `psi-rb`, or of keys for
/// `psi`, under which all is proved.
std::optional<Suggestion> leastMarks(Judge &judge, const ir::Policy &policy);

} // namespace crdt::check
