// The IR's operations on values, as terms.
#pragma once

#include "symbolic/value/Vocabulary.h"

namespace crdt::symbolic {

struct Computed {
  Term value;
  Term undefined; ///< When the operation has undefined behaviour.
};

/// An arithmetic, bitwise or shift operation on two numbers. Sums and products are unbounded: the contract
/// assumes that they do not overflow.
Computed calculate(Vocabulary &vocabulary, ir::Op op, const ir::Type &type, Term first, Term second);

Term fitsInteger(Vocabulary &vocabulary, Term real, const ir::Type &to);
Term convert(Vocabulary &vocabulary, Term value, const ir::Type &from, const ir::Type &to);

/// Compares two values by Op::Equal, Op::Less or Op::LessEqual.
Term compare(Vocabulary &vocabulary, ir::Op op, const Layout &layout, TermSpan first, TermSpan second);

} // namespace crdt::symbolic
