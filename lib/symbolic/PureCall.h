#pragma once

#include "symbolic/value/Vocabulary.h"

#include <optional>

namespace crdt::symbolic {

struct PureCall {
  TermList result;
  TermList firstArgument; ///< As the function leaves it.
};

/// Runs a function, such as a comparator, that takes a pointer to each of `values`, which all have `layout`.
/// None if it may fail, throw, reach a gap, or depend on anything but those values.
std::optional<PureCall> callPurely(Vocabulary &vocabulary, const ir::Function &function, const Layout &layout,
                                   llvm::ArrayRef<TermList> values);

} // namespace crdt::symbolic
