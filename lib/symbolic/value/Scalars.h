// The IR's operations on values, as terms.
#pragma once

#include "symbolic/value/Vocabulary.h"

namespace crdt::symbolic {

struct Computed {
  Term value;
  Term undefined; ///< When the operation has undefined behaviour.
  Term overflows; ///< If set, when a count overflows its field of a packed number, as is assumed not to
                  ///< happen.
};

/// An arithmetic, bitwise or shift operation on two numbers. Sums and products are unbounded: the contract
/// assumes that they do not overflow, unless they wrap as hashes do.
Computed calculate(Vocabulary &vocabulary, const ir::Node &node, Term first, Term second);

/// How many bits `number` has. A proof knows only that this is 0 for 0 alone.
Term countOfBits(Vocabulary &vocabulary, Term number, const ir::Type &result);

/// A float as comparisons see it: -0.0 becomes 0.0.
Term unsignedZero(Vocabulary &vocabulary, Term real);
/// Whether a node, such as `signbit` or `to_string`, may show the bits of a NaN. All NaNs have one rank.
bool mayTellNaNsApart(const ir::Node &node);
Term fitsInteger(Vocabulary &vocabulary, Term real, const ir::Type &to);
Term convert(Vocabulary &vocabulary, Term value, const ir::Type &from, const ir::Type &to);

/// Compares two values by Op::Equal, Op::Less or Op::LessEqual.
Term compare(Vocabulary &vocabulary, ir::Op op, const Layout &layout, TermList first, TermList second);

} // namespace crdt::symbolic
