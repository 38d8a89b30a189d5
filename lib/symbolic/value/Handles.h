#pragma once

#include "symbolic/value/Layout.h"

namespace crdt::symbolic {

/// The integer that stands for a container within a key, as for a vector clock in a set of versions.
/// `contents` gives the container's leaves from `handle`, and `parameters` are all those of its leaves.
Term handleFor(const Unknown &contents, Term handle, TermSpan parameters, TermSpan value);

} // namespace crdt::symbolic
