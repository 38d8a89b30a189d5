// Builders of quantifiers and the other binders. A variable that an equation pins down is eliminated.
#include "smt/Rewrite.h"

namespace crdt::smt {
namespace {

constexpr unsigned mostCaseSplits = 6;

/// Renames `variables` to the canonical ones of the lowest level that is free.
Term close(Node binder, TermSpan variables, TermSpan operands) {
  Terms &terms = *operands.front()->owner;
  unsigned level = 1;
  for (Term operand : operands) level = std::max(level, operand->highestLevel + 1);
  const auto isTaken = [&](Term operand) {
    return llvm::any_of(operand->freeVariables, [&](Term variable) {
      return variable->level == level && !llvm::is_contained(variables, variable);
    });
  };
  while (llvm::any_of(operands, isTaken)) ++level;

  const TermList renamed = Rewriter(variables, terms.bound(level, variables.size()))(operands);
  binder.level = level;
  binder.value = static_cast<Integer>(variables.size());
  binder.operands = renamed;
  return terms.intern(binder);
}

struct Equation {
  Term variable, value;
};

Equation solve(Term condition, TermSpan variables) {
  if (!condition.is(Kind::Equal)) return {};
  for (unsigned side = 0; side < 2; ++side)
    if (llvm::is_contained(variables, condition[side]) && !mentionsAny(condition[1 - side], condition[side]))
      return {condition[side], condition[1 - side]};
  if (!condition[0].is(Kind::Add) && !condition[1].is(Kind::Add)) return {};
  for (Term variable : variables)
    for (const Integer sign : {1, -1})
      if (const Term value = variable + scale(condition[0] - condition[1], sign);
          !mentionsAny(value, variable))
        return {variable, value};
  return {};
}

/// Whether some case of `condition` has an equation for one of `variables`.
bool offersEquation(Term condition, TermSpan variables, unsigned depth = 4) {
  if (solve(condition, variables).variable.isSet()) return true;
  if (depth == 0 || !mentionsAny(condition, variables)) return false;
  const auto offers = [&](Term part) { return offersEquation(part, variables, depth - 1); };
  if (condition.is(Kind::And) || condition.is(Kind::Ite) || condition.is(Kind::Exists))
    return llvm::any_of(condition->operands, offers);
  return condition.is(Kind::Not) && condition[0].is(Kind::And) &&
         llvm::any_of(condition[0]->operands, [&](Term part) { return offers(!part); });
}

TermList casesOf(Term condition) {
  if (condition.is(Kind::Ite)) return {condition[0] && condition[1], !condition[0] && condition[2]};
  TermList cases;
  if (condition.is(Kind::Not) && condition[0].is(Kind::And))
    for (Term part : condition[0]->operands) cases.push_back(!part);
  return cases;
}

Term eliminate(TermList variables, Term body, unsigned splits);

/// Splits on, or opens, a conjunct that has an equation inside. Null if there is none.
Term reachEquation(const TermList &variables, TermList parts, unsigned splits) {
  Terms &terms = *parts.front()->owner;
  for (Term &part : parts) {
    if (!offersEquation(part, variables)) continue;
    const Term chosen = part;
    if (chosen.is(Kind::Exists)) {
      TermList wider = terms.variables(static_cast<std::size_t>(chosen->value));
      part = open(chosen, 0, wider);
      wider.insert(wider.begin(), variables.begin(), variables.end());
      return eliminate(wider, terms.all(parts), splits - 1);
    }
    TermList results;
    for (Term one : casesOf(chosen)) {
      part = one;
      results.push_back(eliminate(variables, terms.all(parts), splits - 1));
    }
    return terms.any(results);
  }
  return {};
}

Term eliminate(TermList variables, Term body, unsigned splits) {
  std::erase_if(variables, [&](Term variable) { return !mentionsAny(body, variable); });
  if (variables.empty()) return body;
  Terms &terms = *body->owner;

  if (body.is(Kind::Not) && body[0].is(Kind::And)) {
    TermList cases = casesOf(body);
    for (Term &one : cases) one = eliminate(variables, one, splits);
    return terms.any(cases);
  }
  TermList inside;
  TermList outside;
  for (Term part : conjunctsOf(body)) (mentionsAny(part, variables) ? inside : outside).push_back(part);
  if (!outside.empty()) return terms.all(outside) && eliminate(variables, terms.all(inside), splits);

  for (Term part : inside)
    if (const auto [variable, value] = solve(part, variables); variable.isSet())
      return eliminate(variables, substitute(body, variable, value), splits);
  if (splits > 0)
    if (const Term simpler = reachEquation(variables, inside, splits); simpler.isSet()) return simpler;
  return close({.kind = Kind::Exists, .sort = Sort::Bool}, variables, body);
}

Term partOfFirst(TermSpan both, TermSpan operands, unsigned part) {
  const TermSpan variables = both.take_front(both.size() / 2);
  if (operands[0].isFalse()) return operands[0]->owner->number(0);
  for (Term condition : conjunctsOf(operands[0]))
    if (const auto [variable, value] = solve(condition, variables[part]);
        variable.isSet() && !mentionsAny(value, variables))
      return value;
  return close({.kind = Kind::First, .index = part}, both, operands);
}

Term partOfNth(TermSpan both, TermSpan operands, unsigned part) {
  if (operands[0].isFalse() || operands[2].is(Integer{0}))
    return partOfFirst(both, operands.drop_back(), part);
  return close({.kind = Kind::Nth, .index = part}, both, operands);
}

/// The one tuple of `variables` at which `condition` can hold; empty if its conjuncts do not name one.
TermList onlyPointOf(Term condition, TermSpan variables) {
  TermList point(variables.size());
  for (Term part : conjunctsOf(condition))
    if (const auto [variable, value] = solve(part, variables);
        variable.isSet() && !mentionsAny(value, variables))
      point[llvm::find(variables, variable) - variables.begin()] = value;
  return llvm::is_contained(point, Term()) ? TermList() : point;
}

/// A count in which one tuple is a special case, as the count without that case and a correction. The sizes
/// of a set before and after an insertion or erasure then share one sum. Null if there is no such tuple.
Term withoutSpecialCase(TermSpan variables, Term body) {
  Term special;
  TermList point;
  visit(body, [&](Term term) {
    if (special.isSet() || term->isBinder() || !mentionsAny(term, variables)) return false;
    if (term.is(Kind::And) || term.is(Kind::Equal)) point = onlyPointOf(term, variables);
    if (!point.empty()) special = term;
    return true;
  });
  if (!special.isSet()) return {};
  const Term elsewhere = substitute(body, special, body->owner->truth(false));
  return sumOver(variables, elsewhere) + substitute(body, variables, point) -
         substitute(elsewhere, variables, point);
}

} // namespace

Term exists(TermSpan variables, Term body) { return eliminate(variables.vec(), body, mostCaseSplits); }

Term forAll(TermSpan variables, Term body) { return !exists(variables, !body); }

TermList firstSuch(TermSpan variables, Term condition, TermSpan rivals, Term preferred) {
  TermList both = variables.vec();
  llvm::append_range(both, rivals);
  TermList parts;
  for (unsigned part = 0; part < variables.size(); ++part)
    parts.push_back(partOfFirst(both, {condition, preferred}, part));
  return parts;
}

TermList nthSuch(TermSpan variables, Term condition, TermSpan rivals, Term preferred, Term skipped) {
  TermList both = variables.vec();
  llvm::append_range(both, rivals);
  TermList parts;
  for (unsigned part = 0; part < variables.size(); ++part)
    parts.push_back(partOfNth(both, {condition, preferred, skipped}, part));
  return parts;
}

Term countOf(TermSpan variables, Term condition) {
  return sumOver(variables, ite(condition, condition->owner->number(1), condition->owner->number(0)));
}

Term sumOver(TermSpan variables, Term body) {
  if (body.is(Integer{0}) || variables.empty()) return body;
  if (body.is(Kind::Ite) && body[2].is(Integer{0}))
    for (Term condition : conjunctsOf(body[0]))
      if (const auto [variable, value] = solve(condition, variables); variable.isSet()) {
        TermList rest = variables.vec();
        std::erase(rest, variable);
        return sumOver(rest, substitute(body, variable, value));
      }
  if (body->range.within({0, 1}))
    if (const Term simpler = withoutSpecialCase(variables, body); simpler.isSet()) return simpler;
  return close({.kind = Kind::Sum}, variables, body);
}

Term digest(TermSpan variables, TermSpan bodies) { return close({.kind = Kind::Digest}, variables, bodies); }

Term nameFor(Term name, TermSpan variables, Term condition) {
  TermList all{name};
  llvm::append_range(all, variables);
  return close({.kind = Kind::Digest, .index = 1}, all, condition);
}

Term open(Term binder, unsigned operand, TermSpan values) {
  return substitute(binder[operand], binder->owner->bound(binder->level, values.size()), values);
}

Term rebind(Term binder, TermSpan variables, TermSpan operands) {
  switch (binder->kind) {
  case Kind::Exists: return exists(variables, operands[0]);
  case Kind::First: return partOfFirst(variables, operands, binder->index);
  case Kind::Nth: return partOfNth(variables, operands, binder->index);
  case Kind::Sum: return sumOver(variables, operands[0]);
  default: return close({.kind = Kind::Digest, .index = binder->index}, variables, operands);
  }
}

} // namespace crdt::smt
