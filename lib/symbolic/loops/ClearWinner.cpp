#include "symbolic/loops/ClearWinner.h"

#include "smt/Rewrite.h"

namespace crdt::symbolic {
namespace {

/// The key of the element that the leaves seem to start from. Empty if they do not name all its parts.
TermList startingKey(const Walk &walk, llvm::ArrayRef<Replaced> group) {
  TermList key(walk.key.size());
  for (const Replaced &leaf : group)
    smt::visit(leaf.initial, [&](Term term) {
      if (term.is(smt::Kind::First) && term->value == smt::Integer{2} * key.size() &&
          open(term, 0, walk.key) == walk.domain)
        key[term->index] = term;
      return !term->isBinder();
    });
  return llvm::is_contained(key, Term()) ? TermList() : key;
}

} // namespace

Term clearWinner(Vocabulary &vocabulary, const Walk &walk, Replaced wanted, llvm::ArrayRef<Replaced> group,
                 llvm::function_ref<Term(TermSpan challenger, TermSpan held)> beats) {
  const TermList start = walk.isStructural ? TermList() : startingKey(walk, group);
  if (start.empty()) return {};
  smt::Terms &terms = vocabulary.terms;
  const auto at = [&](Term term, TermSpan key) { return smt::substitute(term, walk.key, key); };
  const auto startsThere = [&](const Replaced &leaf) { return equal(leaf.initial, at(leaf.stored, start)); };
  const TermList &a = walk.key;
  const TermList b = terms.variables(a.size());
  const TermList c = terms.variables(a.size());
  TermList laws{at(walk.domain, start), startsThere(wanted),
                terms.equal(a, b) || !equal(beats(a, b), beats(b, a)),
                implies(beats(a, b) && beats(b, c), beats(a, c))};
  llvm::append_range(laws, llvm::map_range(group, startsThere));
  const Term areElements = terms.all({walk.domain, at(walk.domain, b), at(walk.domain, c)});
  if (!vocabulary.solver.proves("loop", areElements, terms.all(laws))) return {};

  const Term best = at(wanted.stored, firstSuch(a, walk.domain, b, !terms.equal(a, b) && beats(b, a)));
  // The first key of an empty container means nothing, and neither does its best.
  return startsThere(wanted).isTrue() ? best : ite(smt::exists(a, walk.domain), best, wanted.initial);
}

} // namespace crdt::symbolic
