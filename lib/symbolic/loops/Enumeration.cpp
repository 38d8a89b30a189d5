#include "symbolic/loops/Enumeration.h"

namespace crdt::symbolic {
namespace {

/// The narrowest integer type that holds one part of each key. With that range, the part's bytes add up to it
/// again without the solver.
smt::Range rangeOfPart(smt::Solver &solver, Term part, Term domain) {
  for (const unsigned bits : {8U, 16U, 32U, 64U}) {
    const smt::Integer values = smt::Integer{1} << bits;
    for (const smt::Range range : {smt::Range{0, values - 1}, smt::Range{-values / 2, values / 2 - 1}})
      if (solver.proves("key-range", domain, within(part, range))) return range;
  }
  return {};
}

} // namespace

TermList keyAtIndex(Vocabulary &vocabulary, const ir::Node &loop, const Walk &walk, Term index) {
  smt::Terms &terms = vocabulary.terms;
  const auto choice = [&](const char *name, smt::Range range, unsigned family) {
    smt::Symbol &symbol = terms.symbol(name, smt::Sort::Int, range, family);
    vocabulary.choices[symbol.id] = {Choice::Kind::Approximation,
                                     {loop.position, "the order in which a loop fills a sequence"}};
    return &symbol;
  };
  const unsigned family = terms.newFamily();
  std::vector<smt::Symbol *> parts;
  parts.reserve(walk.key.size());
  for (const Term part : walk.key)
    parts.push_back(choice("key", rangeOfPart(vocabulary.solver, part, walk.domain), family));
  const auto keyAt = [&](Term at) {
    TermList key;
    for (const smt::Symbol *part : parts) key.push_back(terms.apply(*part, at));
    return key;
  };
  const auto isIndex = [&, count = countOf(walk.key, walk.domain)](Term at) {
    return atMost(terms.number(0), at) && less(at, count);
  };

  const Term any = terms.variable();
  const Term own = terms.apply(*choice("index", {}, 0), walk.key);
  const Term axiom =
      implies(isIndex(any), smt::substitute(walk.domain, walk.key, keyAt(any))) &&
      forAll(walk.key, implies(walk.domain, isIndex(own) && terms.equal(keyAt(own), walk.key)));
  for (smt::Symbol *part : parts) {
    part->parameters = {any};
    part->axiom = axiom;
  }
  return keyAt(index);
}

} // namespace crdt::symbolic
