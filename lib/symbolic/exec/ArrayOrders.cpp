#include "symbolic/exec/ArrayOrders.h"

#include "smt/Rewrite.h"

#include <llvm/ADT/MapVector.h>

namespace crdt::symbolic {

Term byOrderOfArrays(Vocabulary &vocabulary, const ir::Type &packed, const smt::Symbol &element, Term value) {
  if (value->newestSymbol < element.id) return value;
  smt::Terms &terms = vocabulary.terms;
  llvm::MapVector<Term, TermList> arrays;
  smt::visit(value, [&](Term term) {
    if (!term.is(smt::Kind::Apply) || term->symbol != &element) return !term->isBinder();
    if (term[1].is(smt::Kind::Constant) && term[1]->range.within({0, packed.length - 1})) {
      TermList &elements = arrays[term[0]];
      elements.resize(packed.length);
      elements[static_cast<std::size_t>(term[1]->value)] = term;
    }
    return false;
  });
  if (arrays.size() != 2) return value;
  const auto &[first, firstElements] = arrays.front();
  const auto &[second, secondElements] = arrays.back();
  if (llvm::is_contained(firstElements, Term()) || llvm::is_contained(secondElements, Term())) return value;

  const auto at = [&](TermSpan one, TermSpan other) {
    smt::Rewriter rewriter(firstElements, one);
    for (auto [from, to] : llvm::zip(secondElements, other)) rewriter.replace(from, to);
    return rewriter(value);
  };
  const TermList low(packed.length, terms.number(0));
  const TermList high(packed.length, terms.number(1));
  const auto byOrder = [&](Term areEqual, Term isLess) {
    return ite(areEqual, at(low, low), ite(isLess, at(low, high), at(high, low)));
  };
  const auto anyElements = [&](const char *name) {
    const smt::Symbol &any = vocabulary.function(name, *packed.element);
    TermList elements;
    for (unsigned i = 0; i < packed.length; ++i) elements.push_back(terms.apply(any, terms.number(i)));
    return elements;
  };
  const TermList one = anyElements("one array");
  const TermList other = anyElements("another array");
  const Term isDecided = equal(at(one, other), byOrder(terms.equal(one, other), terms.less(one, other)));
  return vocabulary.solver.proves("array-order", terms.truth(true), isDecided)
             ? byOrder(equal(first, second), less(first, second))
             : value;
}

} // namespace crdt::symbolic
