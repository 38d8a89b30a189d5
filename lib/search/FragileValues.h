// The values that an encode or a save is apt to lose.
#pragma once

#include "search/ValueDomain.h"

#include <span>
#include <string>

namespace crdt::search {

/// Numbers on either side of the widths of fields and varints, and texts that are empty, long, not ASCII, or
/// hold one of `literals` or a usual separator. No number comes near the end of a type of 32 bits or more,
/// however it is narrowed, so sums of a few do not overflow.
ValuePool fragileScalars(std::span<const std::string> literals);

/// At most `limit` values of a type. Each is the simplest but for one part, which is a scalar from `pool`, or
/// a container that is empty or long. None if the pool is empty.
Values fragileValuesOf(const ir::Type &type, const ValuePool &pool, std::size_t limit);

} // namespace crdt::search
