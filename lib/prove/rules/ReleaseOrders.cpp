#include "prove/rules/ReleaseOrders.h"

#include "symbolic/loops/Releases.h"

namespace crdt::prove {
namespace {

/// The sums that `term` adds up, each of which counts only where the choices around it select it.
Term sumsIn(Term term, Term where) {
  smt::Terms &terms = *term->owner;
  if (term.is(smt::Kind::Ite)) return sumsIn(term[1], where && term[0]) + sumsIn(term[2], where && !term[0]);
  if (term.is(smt::Kind::Scale)) return scale(sumsIn(term[0], where), term->value);
  Term total = terms.number(0);
  if (term.is(smt::Kind::Add))
    for (const Term part : term->operands) total = total + sumsIn(part, where);
  if (!term.is(smt::Kind::Sum)) return total;
  const TermList point = terms.variables(static_cast<std::size_t>(term->value));
  return sumOver(point, ite(where, open(term, 0, point), total));
}

/// `term` less what sumsIn() gives for it.
Term withoutSums(Term term) {
  smt::Terms &terms = *term->owner;
  if (term.is(smt::Kind::Ite)) return ite(term[0], withoutSums(term[1]), withoutSums(term[2]));
  if (term.is(smt::Kind::Scale)) return scale(withoutSums(term[0]), term->value);
  if (!term.is(smt::Kind::Add)) return term.is(smt::Kind::Sum) ? terms.number(0) : term;
  Term total = terms.number(term->value);
  for (const Term part : term->operands) total = total + withoutSums(part);
  return total;
}

/// The solver adds up only sums that stand side by side in an equation, so this takes them out of choices.
Term withSumsSideBySide(Term goal) {
  smt::Terms &terms = *goal->owner;
  if (goal.is(smt::Kind::Not)) return !withSumsSideBySide(goal[0]);
  if (goal.is(smt::Kind::And)) {
    TermList parts;
    for (const Term part : goal->operands) parts.push_back(withSumsSideBySide(part));
    return terms.all(parts);
  }
  if (goal.is(smt::Kind::Exists)) {
    const TermList keys = terms.variables(static_cast<std::size_t>(goal->value));
    return smt::exists(keys, withSumsSideBySide(open(goal, 0, keys)));
  }
  if (!goal.is(smt::Kind::Equal) || goal[0]->sort != smt::Sort::Int) return goal;
  const Term sums = sumsIn(goal[0] - goal[1], terms.truth(true));
  return sums.is(smt::Integer{0}) ? goal : equal(sums, withoutSums(goal[1] - goal[0]));
}

/// The gaps in `goal` that no other gap depends on.
TermList lastGapsIn(Term goal) {
  TermList gaps;
  smt::visit(goal, [&](Term term) {
    if (symbolic::mayBeGap(term) && term->freeVariables.empty()) gaps.push_back(term);
    return true;
  });
  for (const Term gap : TermList(gaps))
    smt::visit(gap->operands, [&](Term inner) {
      std::erase(gaps, inner);
      return true;
    });
  return gaps;
}

} // namespace

bool commuteBySource(Term goal, const SourceCall &first, const SourceCall &second,
                     llvm::function_ref<bool(Term)> follows) {
  smt::Terms &terms = *goal->owner;
  const auto followsWhere = [&](Term condition, Term whole) {
    return llvm::all_of(conjunctsOf(whole),
                        [&](Term part) { return follows(implies(condition, withSumsSideBySide(part))); });
  };
  const Term isOneSource = terms.equal(first.source.id, second.source.id);
  if (!followsWhere(!isOneSource, smt::substitute(goal, isOneSource, terms.truth(false)))) return false;

  Term atOne = smt::substitute(goal, second.source.id, first.source.id);
  if (const TermList gaps = lastGapsIn(atOne);
      gaps.size() == 2 && follows(implies(isOneSource, equal(gaps[0], gaps[1])))) {
    // The gap that is replaced keeps its meaning through this equation.
    return followsWhere(isOneSource && equal(gaps[0], gaps[1]), smt::substitute(atOne, gaps[1], gaps[0]));
  }
  return followsWhere(isOneSource, atOne);
}

} // namespace crdt::prove
