#pragma once

#include "symbolic/value/Layout.h"

namespace crdt::symbolic {

/// The integer that stands for a container within a key, as for a vector clock in a set of versions.
/// `contents` gives the container's leaves from `handle`, and `parameters` are all those of its leaves.
Term handleFor(const Unknown &contents, Term handle, TermSpan parameters, TermSpan value);

/// As Layouts::same(). Each map or set has only one handle, so two that come from keys are compared by those.
Term sameByHandles(Layouts &layouts, const Layout &layout, TermSpan first, TermSpan second);

} // namespace crdt::symbolic
