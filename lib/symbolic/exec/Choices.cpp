#include "symbolic/exec/Choices.h"

#include <llvm/ADT/STLExtras.h>

namespace crdt::symbolic {

Term Choices::make(Choice why, smt::Sort sort, smt::Range range, TermSpan arguments) {
  const smt::Symbol &symbol =
      terms.symbol(why.kind == Choice::Kind::WalkOrder ? "rank" : "choice", sort, range);
  vocabulary.choices[symbol.id] = std::move(why);
  TermList all = loopVariables;
  llvm::append_range(all, arguments);
  return terms.apply(symbol, all);
}

} // namespace crdt::symbolic
