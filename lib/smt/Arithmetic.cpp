// Builders of integer terms and comparisons. Sums are kept in one normal form, so reordered ones are equal.
#include "smt/Term.h"

#include <llvm/ADT/SmallVector.h>

#include <algorithm>

namespace crdt::smt {
namespace {

Integer exactProduct(Integer first, Integer second) {
  Integer product = 0;
  if (__builtin_mul_overflow(first, second, &product) || product >= Range::endless ||
      product <= -Range::endless)
    throw LimitReached{"the limit on the size of numbers"};
  return product;
}

class Linear {
public:
  void add(Term term, Integer factor) {
    if (term.is(Kind::Constant) || term.is(Kind::Add)) {
      constant += exactProduct(term->value, factor);
      for (Term part : term->operands) add(part, factor);
      return;
    }
    if (term.is(Kind::Scale)) return add(term[0], exactProduct(term->value, factor));
    auto *at = llvm::find_if(parts, [&](const auto &part) { return part.first->id >= term->id; });
    if (at == parts.end() || at->first != term) at = parts.insert(at, {term, 0});
    at->second += factor;
    if (at->second == 0) parts.erase(at);
  }

  bool isConstant() const { return parts.empty(); }
  Integer offset() const { return constant; }

  Term build(Terms &terms) const {
    if (parts.empty()) return terms.number(constant);
    llvm::SmallVector<Term, 4> scaled;
    for (auto [term, factor] : parts)
      scaled.push_back(factor == 1 ? term
                                   : terms.intern({.kind = Kind::Scale, .value = factor, .operands = term}));
    if (scaled.size() == 1 && constant == 0) return scaled.front();
    return terms.intern({.kind = Kind::Add, .value = constant, .operands = scaled});
  }

private:
  llvm::SmallVector<std::pair<Term, Integer>, 4> parts;
  Integer constant = 0;
};

Linear difference(Term first, Term second) {
  Linear linear;
  linear.add(first, 1);
  linear.add(second, -1);
  return linear;
}

/// Whether comparing each branch with a constant settles one of them, so that the formula does not grow.
bool picksConstant(Term choice, Term other) {
  if (!other.is(Kind::Constant) || !choice.is(Kind::Ite)) return false;
  const auto isSettled = [&](Term branch) {
    return branch.is(Kind::Constant) || branch->range.low > other->value || branch->range.high < other->value;
  };
  return isSettled(choice[1]) || isSettled(choice[2]);
}

Term compare(Kind kind, Term first, Term second) {
  const auto again = kind == Kind::Equal ? equal : atMost;
  if (picksConstant(first, second)) return ite(first[0], again(first[1], second), again(first[2], second));
  if (picksConstant(second, first)) return ite(second[0], again(first, second[1]), again(first, second[2]));
  if (first.is(Kind::Ite) && second.is(Kind::Ite) && first[0] == second[0] &&
      (first[1] == second[1] || first[2] == second[2]))
    return ite(first[0], again(first[1], second[1]), again(first[2], second[2]));
  if (kind == Kind::Equal && first->id > second->id) std::swap(first, second);
  return first->owner->intern({.kind = kind, .sort = Sort::Bool, .operands = {first, second}});
}

Integer evaluate(Combiner combiner, Integer first, Integer second) {
  switch (combiner) {
  case Combiner::Multiply: return exactProduct(first, second);
  case Combiner::BitAnd: return first & second;
  case Combiner::BitOr: return first | second;
  case Combiner::BitXor: return first ^ second;
  }
  return 0;
}

Integer neutral(Combiner combiner) {
  if (combiner == Combiner::Multiply) return 1;
  return combiner == Combiner::BitAnd ? -1 : 0;
}

void gather(Combiner combiner, Term part, TermList &parts, Integer &constant) {
  if (part.is(Kind::Constant)) {
    constant = evaluate(combiner, constant, part->value);
  } else if (part.is(Kind::Combine) && part->index == static_cast<unsigned>(combiner)) {
    for (Term inner : part->operands) gather(combiner, inner, parts, constant);
  } else if (part.is(Kind::Scale) && combiner == Combiner::Multiply) {
    constant = exactProduct(constant, part->value);
    gather(combiner, part[0], parts, constant);
  } else if (combiner == Combiner::Multiply || !llvm::is_contained(parts, part)) {
    parts.push_back(part);
  } else if (combiner == Combiner::BitXor) {
    std::erase(parts, part);
  }
}

Integer floorDivide(Integer value, Integer divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}

} // namespace

Term Terms::add(TermSpan parts) {
  Linear linear;
  for (Term part : parts) linear.add(part, 1);
  return linear.build(*this);
}

Term operator+(Term first, Term second) { return first->owner->add({first, second}); }
Term operator+(Term term, Integer offset) { return term + term->owner->number(offset); }
Term operator-(Term first, Term second) { return difference(first, second).build(*first->owner); }

Term scale(Term term, Integer factor) {
  Linear linear;
  if (factor != 0) linear.add(term, factor);
  return linear.build(*term->owner);
}

Term equal(Term first, Term second) {
  Terms &terms = *first->owner;
  if (first == second) return terms.truth(true);
  if (first->sort == Sort::Bool) {
    if (first->id > second->id) std::swap(first, second);
    return ite(first, second, !second);
  }
  if (first->range.high < second->range.low || second->range.high < first->range.low)
    return terms.truth(false);
  if (first.is(Kind::Add) || second.is(Kind::Add))
    if (const Linear gap = difference(first, second); gap.isConstant()) return terms.truth(gap.offset() == 0);
  return compare(Kind::Equal, first, second);
}

Term atMost(Term first, Term second) {
  Terms &terms = *first->owner;
  if (first == second || first->range.high <= second->range.low) return terms.truth(true);
  if (first->range.low > second->range.high) return terms.truth(false);
  if (first.is(Kind::Add) || second.is(Kind::Add))
    if (const Linear gap = difference(first, second); gap.isConstant()) return terms.truth(gap.offset() <= 0);
  return compare(Kind::AtMost, first, second);
}

Term less(Term first, Term second) { return !atMost(second, first); }

Term combine(Combiner combiner, TermSpan parts) {
  Terms &terms = *parts.front()->owner;
  TermList flat;
  Integer constant = neutral(combiner);
  for (Term part : parts) gather(combiner, part, flat, constant);
  if (flat.empty() || (constant == 0 && neutral(combiner) != 0)) return terms.number(constant);
  llvm::sort(flat, [](Term first, Term second) { return first->id < second->id; });

  const bool isProduct = combiner == Combiner::Multiply;
  if (!isProduct && constant != neutral(combiner)) flat.push_back(terms.number(constant));
  const Term whole =
      flat.size() == 1
          ? flat.front()
          : terms.intern({.kind = Kind::Combine, .index = static_cast<unsigned>(combiner), .operands = flat});
  return isProduct ? scale(whole, constant) : whole;
}

Term divide(Term term, Integer divisor) {
  if (divisor == 1) return term;
  if (term.is(Kind::Constant)) return term->owner->number(floorDivide(term->value, divisor));
  return term->owner->intern({.kind = Kind::Divide, .value = divisor, .operands = term});
}

Term modulo(Term term, Integer divisor) {
  if (term->range.within({0, divisor - 1})) return term;
  // (a mod n + b) mod n is (a + b) mod n, so wrapping counters commute without the solver.
  if (term.is(Kind::Add)) {
    TermList parts{term->owner->number(term->value)};
    for (Term part : term->operands)
      parts.push_back(part.is(Kind::Modulo) && part->value == divisor ? part[0] : part);
    term = term->owner->add(parts);
  }
  if (term.is(Kind::Constant))
    return term->owner->number(term->value - floorDivide(term->value, divisor) * divisor);
  return term->owner->intern({.kind = Kind::Modulo, .value = divisor, .operands = term});
}

} // namespace crdt::smt
