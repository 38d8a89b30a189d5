#pragma once

#include "symbolic/value/Vocabulary.h"

namespace crdt::symbolic {

/// Makes the symbols for what the code leaves open: a clock reading, a walk order, or an approximated value.
class Choices {
public:
  explicit Choices(Vocabulary &vocabulary) : vocabulary(vocabulary), terms(vocabulary.terms) {}

  /// A new symbol that may differ between runs, and between the iterations of the enclosing loops.
  Term make(Choice why, smt::Sort sort, smt::Range range, TermSpan arguments = {});

  TermList loopVariables; ///< The generic keys of the enclosing loops, the outermost first.

private:
  Vocabulary &vocabulary;
  smt::Terms &terms;
};

} // namespace crdt::symbolic
