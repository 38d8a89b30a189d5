// Which sums wrap round. An unsigned product does, as hashes need, and so does addition to its result, or of
// a large constant by which a hash multiplies. Other sums of 32 bits or more are assumed not to overflow.
#pragma once

#include "ir/Node.h"

namespace crdt::ir {

/// Sets Node::wraps on each unsigned product, and on each sum that one may reach through variables,
/// parameters, results, references and the fields of the user's classes. The elements of containers are not
/// followed, since one product would then make every counter in a map wrap.
void markWrapping(Module &module);

/// Whether the code has the products and the large constants of a hash.
bool computesHash(const Module &module);

} // namespace crdt::ir
