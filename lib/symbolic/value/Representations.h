// Types that a proof reads as simpler ones than the interpreter does.
//
// A *box* stands for an owning pointer: a tag that says whether it is null, and then its target by value. A
// *packed array* stands for a short array of integers, such as a UUID: one integer, in the order of the
// arrays. The evaluator gives each operation on them its exact meaning or notes a gap (Boxes.h and
// PackedArrays.h), so the choice made here may cost a proof, but cannot make a wrong one.
#pragma once

#include "symbolic/value/Membership.h"

#include <deque>

namespace crdt::symbolic {

/// The values of a box's first leaf.
enum class BoxTag : std::uint8_t { Null, Held, Freed };
/// Where a box has its target, among Layout::parts.
inline constexpr unsigned boxedPart = 1;

inline bool isBox(const ir::Type &type) { return type.owning != ir::Owning::None && !type.fields.empty(); }
/// Its `element` and `length` are those of the array, and `key` is the type of its shadow: an array of such
/// arrays.
inline bool isPacked(const ir::Type &type) { return type.kind == ir::Kind::Int && type.element; }

/// `standIns`, with the class's boxes and packed arrays added. `store` keeps the types that they are made of.
StandIns withBoxesAndPackedArrays(const ir::Class &checked, StandIns standIns, std::deque<ir::Type> &store);

} // namespace crdt::symbolic
