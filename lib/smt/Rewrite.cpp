#include "smt/Rewrite.h"

#include <llvm/ADT/DenseSet.h>

#include <algorithm>

namespace crdt::smt {
namespace {

Term rebuild(Term term, llvm::SmallVectorImpl<Term> &operands) {
  Terms &terms = *term->owner;
  switch (term->kind) {
  case Kind::Apply: return terms.apply(*term->symbol, operands);
  case Kind::Not: return !operands[0];
  case Kind::And: return terms.all(operands);
  case Kind::Ite: return ite(operands[0], operands[1], operands[2]);
  case Kind::Equal: return equal(operands[0], operands[1]);
  case Kind::AtMost: return atMost(operands[0], operands[1]);
  case Kind::Add: operands.push_back(terms.number(term->value)); return terms.add(operands);
  case Kind::Scale: return scale(operands[0], term->value);
  case Kind::Combine: return combine(static_cast<Combiner>(term->index), operands);
  case Kind::Divide: return divide(operands[0], term->value);
  case Kind::Modulo: return modulo(operands[0], term->value);
  case Kind::Shift: return shift(operands[0], operands[1], static_cast<unsigned>(term->value));
  default: return term;
  }
}

} // namespace

Rewriter::Rewriter(TermSpan from, TermSpan to) {
  for (auto [one, other] : llvm::zip_equal(from, to)) replace(one, other);
}

void Rewriter::replace(Term from, Term to) {
  if (from == to) return;
  results[from] = to;
  if (from.is(Kind::Variable))
    variables.push_back(from);
  else
    oldestTerm = std::min(oldestTerm, from->id);
  for (Term side : {from, to})
    for (Term variable : side->freeVariables)
      if (variable->level != 0) levelsInUse.push_back(variable->level);
}

bool Rewriter::concerns(Term term) const {
  return term->id >= oldestTerm || term->newestSymbol >= oldestSymbol || mentionsAny(term, variables);
}

Term Rewriter::rewriteBinder(Term binder) {
  Terms &terms = *binder->owner;
  const bool clashes = llvm::is_contained(levelsInUse, binder->level);
  const auto count = static_cast<std::size_t>(binder->value);
  const TermList bound = clashes ? terms.variables(count) : terms.bound(binder->level, count);
  TermList operands;
  for (unsigned i = 0; i < binder->operands.size(); ++i) operands.push_back((*this)(open(binder, i, bound)));
  return TermSpan(operands) == binder->operands && !clashes ? binder : rebind(binder, bound, operands);
}

Term Rewriter::operator()(Term term) {
  if (!concerns(term)) return term;
  if (auto known = results.find(term); known != results.end()) return known->second;

  term->owner->tick();
  Term result;
  if (term->isBinder()) {
    result = rewriteBinder(term);
  } else if (term.is(Kind::Ite) && (*this)(term[0]).is(Kind::Constant)) {
    result = (*this)(term[(*this)(term[0]).isTrue() ? 1 : 2]);
  } else {
    llvm::SmallVector<Term, 8> operands;
    for (Term operand : term->operands) operands.push_back((*this)(operand));
    if (term.is(Kind::Apply) && term->symbol->id >= oldestSymbol)
      result = definition(*term->symbol, operands);
    if (!result.isSet()) result = TermSpan(operands) == term->operands ? term : rebuild(term, operands);
  }
  return results[term] = result;
}

TermList Rewriter::operator()(TermSpan terms) {
  TermList rewritten;
  rewritten.reserve(terms.size());
  for (Term term : terms) rewritten.push_back((*this)(term));
  return rewritten;
}

Term substitute(Term term, TermSpan from, TermSpan to) { return Rewriter(from, to)(term); }

bool mentionsAny(Term term, TermSpan variables) {
  return llvm::any_of(term->freeVariables,
                      [&](Term variable) { return llvm::is_contained(variables, variable); });
}

void visit(TermSpan terms, llvm::function_ref<bool(Term)> visitor) {
  llvm::SmallDenseSet<Term, 32> seen;
  llvm::SmallVector<Term, 32> waiting(terms.rbegin(), terms.rend());
  while (!waiting.empty()) {
    const Term term = waiting.pop_back_val();
    term->owner->tick();
    if (seen.insert(term).second && visitor(term))
      waiting.append(term->operands.rbegin(), term->operands.rend());
  }
}

std::vector<const Symbol *> symbolsIn(TermSpan terms, unsigned oldestSymbol) {
  std::vector<const Symbol *> symbols;
  visit(terms, [&](Term term) {
    if (term.is(Kind::Apply) && term->symbol->id >= oldestSymbol) symbols.push_back(term->symbol);
    return term->newestSymbol >= oldestSymbol;
  });
  llvm::sort(symbols, [](const Symbol *first, const Symbol *second) { return first->id < second->id; });
  symbols.erase(std::unique(symbols.begin(), symbols.end()), symbols.end());
  return symbols;
}

} // namespace crdt::smt
