// Builders of integer terms and comparisons. Sums are kept in one normal form, so reordered ones are equal.
#include "smt/Bits.h"
#include "smt/Term.h"

#include <llvm/ADT/SmallVector.h>

#include <algorithm>
#include <utility>

namespace crdt::smt {
namespace {

Integer exactProduct(Integer first, Integer second) {
  Integer product = 0;
  if (__builtin_mul_overflow(first, second, &product) || product >= Range::endless ||
      product <= -Range::endless)
    throw LimitReached{"the limit on the size of numbers"};
  return product;
}

/// A term as `(base / unit) mod count`. A count of 0 stands for no remainder.
struct Digit {
  Term base;
  Integer unit = 1, count = 0;

  explicit Digit(Term term) : base(term) {
    if (base.is(Kind::Modulo)) count = std::exchange(base, base[0])->value;
    if (base.is(Kind::Divide)) unit = std::exchange(base, base[0])->value;
  }
};

bool isProductOf(Integer product, Integer first, Integer second) {
  return product % first == 0 && product / first == second;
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

  Term build(Terms &terms) {
    while (joinDigits()) {
    }
    if (parts.empty()) return terms.number(constant);
    llvm::SmallVector<Term, 4> scaled;
    for (auto [term, factor] : parts)
      scaled.push_back(factor == 1 ? term
                                   : terms.intern({.kind = Kind::Scale, .value = factor, .operands = term}));
    if (scaled.size() == 1 && constant == 0) return scaled.front();
    return terms.intern({.kind = Kind::Add, .value = constant, .operands = scaled});
  }

private:
  /// Puts two neighbouring digits of a number together, so that joining its bytes gives that number again.
  bool joinDigits() {
    for (const auto [lowTerm, lowFactor] : parts) {
      if (!lowTerm.is(Kind::Modulo)) continue;
      const Digit low(lowTerm);
      for (const auto [highTerm, highFactor] : parts) {
        const Digit high(highTerm);
        if (high.base != low.base || !isProductOf(high.unit, low.unit, low.count) ||
            !isProductOf(highFactor, lowFactor, low.count) || high.count >= Range::endless / low.count)
          continue;
        const Term whole = divide(low.base, low.unit);
        add(lowTerm, -lowFactor);
        add(highTerm, -highFactor);
        add(high.count == 0 ? whole : modulo(whole, low.count * high.count), lowFactor);
        return true;
      }
    }
    return false;
  }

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

/// The equality of two numbers as that of all their bits, if one is made from a maskWhere(). Else null.
Term equalMasks(Term first, Term second) {
  constexpr Integer width = 64;
  constexpr Range word{0, (Integer{1} << width) - 1};
  const auto isWide = [](Term term) { return term->range.high > 1 && isMadeFromMask(term); };
  if (!first->range.within(word) || !second->range.within(word) || (!isWide(first) && !isWide(second)))
    return {};
  Terms &terms = *first->owner;
  const Term position = terms.variable();
  return forAll(position, implies(atMost(terms.number(0), position) && less(position, terms.number(width)),
                                  equal(hasBit(first, position), hasBit(second, position))));
}

/// `masked == 0` as a test of one bit, if `masked` is `mask & 1 << position`. Else null.
Term lacksOneBit(Term masked) {
  if (!masked.is(Kind::Combine) || masked->index != static_cast<unsigned>(Combiner::BitAnd) ||
      masked->operands.size() != 2)
    return {};
  for (unsigned side = 0; side < 2; ++side)
    if (const Term bit = masked[side];
        bit.is(Kind::Shift) && bit[0].is(Integer{1}) && bit[1]->range.within({0, bit->value - 1}))
      return !hasBit(masked[1 - side], bit[1]);
  return {};
}

/// The lowest bit of a number that is made from a maskWhere().
Term lowestBitOfMask(Term term) {
  Terms &terms = *term->owner;
  const Term zero = terms.number(0);
  const Term isSet = term.is(Kind::Shift) && term->value == 0
                         ? ite(atMost(zero, term[1]), hasBit(term[0], term[1]), hasBit(term[0], zero))
                         : hasBit(term, zero);
  return ite(isSet, terms.number(1), zero);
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

/// `term & mask` as arithmetic, if the mask picks out the low bits or a field of a byte or more. Else null.
Term fieldUnder(Term term, Integer mask) {
  constexpr Integer byte = 256;
  const Integer unit = mask & -mask;
  if (mask <= 0 || !exponentOf(mask + unit) || (unit != 1 && (unit < byte || mask / unit + 1 < byte)))
    return {};
  return scale(modulo(divide(term, unit), mask / unit + 1), unit);
}

/// Splits a term into the multiples of `divisor` among its addends, divided by it, and the rest.
std::pair<Term, Term> splitMultiples(Term term, Integer divisor) {
  Terms &terms = *term->owner;
  TermList multiples{
      terms.number(term.is(Kind::Add) && term->value % divisor == 0 ? term->value / divisor : 0)};
  for (Term part : term.is(Kind::Add) ? term->operands : TermSpan(term))
    if (part.is(Kind::Scale) && part->value % divisor == 0)
      multiples.push_back(scale(part[0], part->value / divisor));
  const Term quotient = terms.add(multiples);
  return {quotient, quotient.is(Integer{0}) ? term : term - scale(quotient, divisor)};
}

bool isScaledByFactorOf(Term term, Integer divisor) {
  return term.is(Kind::Scale) && term->value > 0 && divisor % term->value == 0;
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
  if (first.is(Integer{0}) || second.is(Integer{0}))
    if (const Term lacks = lacksOneBit(first.is(Integer{0}) ? second : first); lacks.isSet()) return lacks;
  if (const Term bitByBit = equalMasks(first, second); bitByBit.isSet()) return bitByBit;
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

  if (combiner == Combiner::BitAnd && flat.size() == 1)
    if (const Term field = fieldUnder(flat.front(), constant); field.isSet()) return field;

  const bool isProduct = combiner == Combiner::Multiply;
  if (!isProduct && constant != neutral(combiner)) flat.push_back(terms.number(constant));
  if (neutral(combiner) == 0 && haveDisjointBits(flat)) return terms.add(flat);
  const Term whole =
      flat.size() == 1
          ? flat.front()
          : terms.intern({.kind = Kind::Combine, .index = static_cast<unsigned>(combiner), .operands = flat});
  return isProduct ? scale(whole, constant) : whole;
}

Term divide(Term term, Integer divisor) {
  Terms &terms = *term->owner;
  if (divisor == 1) return term;
  if (term.is(Kind::Constant)) return terms.number(floorDivide(term->value, divisor));
  if (term->range.within({0, divisor - 1})) return terms.number(0);
  if (const auto [quotient, rest] = splitMultiples(term, divisor); rest != term)
    return quotient + divide(rest, divisor);
  if (isScaledByFactorOf(term, divisor)) return divide(term[0], divisor / term->value);
  if (term.is(Kind::Divide) && term->value < Range::endless / divisor)
    return divide(term[0], term->value * divisor);
  if (term.is(Kind::Modulo) && term->value % divisor == 0)
    return modulo(divide(term[0], divisor), term->value / divisor);
  return terms.intern({.kind = Kind::Divide, .value = divisor, .operands = term});
}

Term modulo(Term term, Integer divisor) {
  Terms &terms = *term->owner;
  if (term->range.within({0, divisor - 1})) return term;
  if (term.is(Kind::Constant)) return terms.number(term->value - floorDivide(term->value, divisor) * divisor);
  if (divisor == 2 && isMadeFromMask(term)) return lowestBitOfMask(term);
  if (term.is(Kind::Modulo) && term->value % divisor == 0) return modulo(term[0], divisor);
  // (a mod n + b) mod n is (a + b) mod n, so wrapping counters commute without the solver.
  if (term.is(Kind::Add)) {
    TermList parts{terms.number(term->value)};
    for (Term part : term->operands)
      parts.push_back(part.is(Kind::Modulo) && part->value == divisor ? part[0] : part);
    if (const Term plain = terms.add(parts); plain != term) return modulo(plain, divisor);
  }
  if (const Term rest = splitMultiples(term, divisor).second; rest != term) return modulo(rest, divisor);
  if (isScaledByFactorOf(term, divisor)) return scale(modulo(term[0], divisor / term->value), term->value);
  return terms.intern({.kind = Kind::Modulo, .value = divisor, .operands = term});
}

Term shift(Term term, Term count, unsigned width) {
  constexpr Integer longest = 64;
  if (term.is(Integer{0})) return term;
  if (!count.is(Kind::Constant) || count->value > longest)
    return term->owner->intern({.kind = Kind::Shift, .value = width, .operands = {term, count}});
  const Integer factor = Integer{1} << std::max<Integer>(count->value, 0);
  if (width == 0) return divide(term, factor);
  return scale(modulo(term, std::max<Integer>((Integer{1} << width) / factor, 1)), factor);
}

} // namespace crdt::smt
