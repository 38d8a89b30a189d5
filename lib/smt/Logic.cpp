// Builders of Boolean terms. A disjunction is a negated conjunction, so one set of rules serves both.
#include "smt/Term.h"

#include <llvm/ADT/SmallVector.h>

#include <algorithm>

namespace crdt::smt {
namespace {

using Parts = llvm::SmallVector<Term, 8>;

constexpr std::size_t mostPartsToResolve = 8;

Term positive(Term literal) { return literal.is(Kind::Not) ? literal[0] : literal; }

/// Puts a literal next to its negation.
bool comesBefore(Term first, Term second) {
  return std::pair(positive(first)->id, first.is(Kind::Not)) <
         std::pair(positive(second)->id, second.is(Kind::Not));
}

bool holds(TermSpan sorted, Term literal) {
  return std::binary_search(sorted.begin(), sorted.end(), literal, comesBefore);
}

bool isClause(Term term) { return term.is(Kind::Not) && term[0].is(Kind::And); }

bool refutes(TermSpan sorted, Term literal) {
  if (literal.is(Kind::Not) && !isClause(literal)) return holds(sorted, literal[0]);
  if (isClause(literal))
    return llvm::all_of(literal[0]->operands, [&](Term part) { return holds(sorted, part); });
  return llvm::any_of(sorted, [&](Term known) { return known.is(Kind::Not) && known[0] == literal; });
}

/// What is left of `part` where its siblings hold.
Term beside(TermSpan siblings, Term part) {
  Terms &terms = *part->owner;
  if (part.is(Kind::Ite)) {
    if (holds(siblings, part[0])) return part[1];
    return refutes(siblings, part[0]) ? part[2] : part;
  }
  if (!isClause(part)) return part;
  Parts open;
  for (Term literal : part[0]->operands) {
    if (refutes(siblings, literal)) return terms.truth(true);
    if (!holds(siblings, literal)) open.push_back(literal);
  }
  return open.size() == part[0]->operands.size() ? part : !terms.all(open);
}

/// Two clauses that differ only in the sign of one literal say no more than the rest of either.
Term resolvent(Term first, Term second) {
  if (!isClause(first) || !isClause(second) || first[0]->operands.size() != second[0]->operands.size())
    return {};
  Parts shared;
  for (auto [one, other] : llvm::zip(first[0]->operands, second[0]->operands)) {
    if (positive(one) != positive(other)) return {};
    if (one == other) shared.push_back(one);
  }
  return shared.size() + 1 == first[0]->operands.size() ? !first->owner->all(shared) : Term();
}

bool simplifyOne(Parts &parts) {
  for (Term &part : parts) {
    part->owner->tick();
    if (const Term simpler = beside(parts, part); simpler != part) {
      part = simpler;
      return true;
    }
  }
  if (parts.size() > mostPartsToResolve) return false;
  for (std::size_t i = 0; i < parts.size(); ++i)
    for (std::size_t j = 0; j < i; ++j)
      if (const Term both = resolvent(parts[i], parts[j]); both.isSet()) {
        parts[i] = parts[j] = both;
        return true;
      }
  return false;
}

/// Takes the conjuncts that both branches share out of a choice, or gives null.
Term factor(Term condition, Term then, Term otherwise) {
  TermList first = conjunctsOf(then);
  TermList second = conjunctsOf(otherwise);
  TermList shared;
  std::set_intersection(first.begin(), first.end(), second.begin(), second.end(), std::back_inserter(shared),
                        comesBefore);
  if (shared.empty()) return {};
  const auto isShared = [&](Term part) { return holds(shared, part); };
  std::erase_if(first, isShared);
  std::erase_if(second, isShared);
  Terms &terms = *condition->owner;
  return terms.all(shared) && ite(condition, terms.all(first), terms.all(second));
}

Term booleanIte(Term condition, Term then, Term otherwise) {
  if (then.isTrue() || then == condition) return condition || otherwise;
  if (then.isFalse() || then == !condition) return !condition && otherwise;
  if (otherwise.isTrue() || otherwise == !condition) return !condition || then;
  if (otherwise.isFalse() || otherwise == condition) return condition && then;
  if (const Term factored = factor(condition, then, otherwise); factored.isSet()) return factored;
  if (const Term factored = factor(condition, !then, !otherwise); factored.isSet()) return !factored;
  return {};
}

} // namespace

Term operator!(Term condition) {
  if (condition.is(Kind::Constant)) return condition->owner->truth(condition.isFalse());
  if (condition.is(Kind::Not)) return condition[0];
  return condition->owner->intern({.kind = Kind::Not, .sort = Sort::Bool, .operands = condition});
}

Term Terms::all(TermSpan conditions) {
  Parts parts;
  for (Term condition : conditions) {
    if (condition.isFalse()) return no;
    if (condition.is(Kind::And))
      llvm::append_range(parts, condition->operands);
    else if (!condition.isTrue())
      parts.push_back(condition);
  }
  llvm::sort(parts, comesBefore);
  parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
  if (parts.size() <= 1) return parts.empty() ? yes : parts.front();
  for (std::size_t i = 1; i < parts.size(); ++i)
    if (positive(parts[i]) == positive(parts[i - 1])) return no;
  if (simplifyOne(parts)) return all(parts);
  return intern({.kind = Kind::And, .sort = Sort::Bool, .operands = parts});
}

Term Terms::any(TermSpan conditions) {
  Parts negated;
  for (Term condition : conditions) negated.push_back(!condition);
  return !all(negated);
}

Term operator&&(Term first, Term second) { return first->owner->all({first, second}); }
Term operator||(Term first, Term second) { return !(!first && !second); }
Term implies(Term premise, Term conclusion) { return !(premise && !conclusion); }

TermList conjunctsOf(Term condition) {
  if (condition.is(Kind::And)) return condition->operands.vec();
  return condition.isTrue() ? TermList{} : TermList{condition};
}

Term ite(Term condition, Term then, Term otherwise) {
  if (condition.isTrue() || then == otherwise) return then;
  if (condition.isFalse()) return otherwise;
  if (condition.is(Kind::Not)) return ite(condition[0], otherwise, then);
  if (then.is(Kind::Ite) && then[0] == condition) return ite(condition, then[1], otherwise);
  if (otherwise.is(Kind::Ite) && otherwise[0] == condition) return ite(condition, then, otherwise[2]);
  if (then->sort == Sort::Bool)
    if (const Term simpler = booleanIte(condition, then, otherwise); simpler.isSet()) return simpler;
  // The lesser of a number and its lower bound, such as the index of `begin()`.
  if (then.is(Kind::Apply) && then->sort == Sort::Int && otherwise.is(then->range.low) &&
      condition.is(Kind::AtMost) && condition == atMost(then, otherwise))
    return otherwise;
  return condition->owner->intern(
      {.kind = Kind::Ite, .sort = then->sort, .operands = {condition, then, otherwise}});
}

Term Terms::equal(TermSpan first, TermSpan second) {
  Parts parts;
  for (auto [one, other] : llvm::zip_equal(first, second)) parts.push_back(smt::equal(one, other));
  return all(parts);
}

Term Terms::less(TermSpan first, TermSpan second) {
  Term result = no;
  for (std::size_t i = first.size(); i-- > 0;)
    result = smt::less(first[i], second[i]) || (smt::equal(first[i], second[i]) && result);
  return result;
}

} // namespace crdt::smt
