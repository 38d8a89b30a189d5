// The IR's operations on values, as terms.
#pragma once

#include "symbolic/value/Context.h"

namespace crdt::symbolic {

struct Computed {
  Term value;
  Term undefined; ///< When the operation has undefined behaviour.
};

/// For the operations from Add to ShiftRight. Sums and products are unbounded: the contract assumes that
/// they do not overflow.
Computed calculate(Context &context, ir::Op op, const ir::Type &type, Term first, Term second);

Term fitsInteger(Context &context, Term real, const ir::Type &to);
Term convert(Context &context, Term value, const ir::Type &from, const ir::Type &to);

/// For Equal, Less and LessEqual.
Term compare(Context &context, ir::Op op, const Layout &layout, TermSpan first, TermSpan second);

} // namespace crdt::symbolic
