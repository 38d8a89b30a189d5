#include "symbolic/value/Scalars.h"

#include "ir/PackedCounts.h"
#include "smt/Bits.h"
#include "smt/Rewrite.h"
#include "symbolic/value/Handles.h"

#include <fmt/format.h>
#include <llvm/ADT/StringRef.h>
#include <llvm/Support/ErrorHandling.h>

#include <cmath>
#include <optional>
#include <string>

namespace crdt::symbolic {
namespace {

using smt::Integer;

Term wrap(Term value, const ir::Type &type, bool onlyChangesSign = false) {
  const smt::Range range = rangeOf(type);
  if (value->range.within(range)) return value;
  const Integer period = Integer{1} << type.bits;
  smt::Terms &terms = *value->owner;
  // The solver is far quicker on a choice than on a remainder, but small counters commute by the remainder,
  // and the bits of a mask show through it.
  if ((type.bits >= 32 || onlyChangesSign) &&
      value->range.within({range.low - period, range.high + period}) && !smt::isBitwise(value))
    return ite(less(value, terms.number(range.low)), value + period,
               ite(less(terms.number(range.high), value), value + -period, value));
  return modulo(value + -range.low, period) + range.low;
}

/// Names the operations whose result may be left open.
const char *openOperationName(ir::Op op) {
  switch (op) {
  case ir::Op::Subtract: return "subtract";
  case ir::Op::Multiply: return "multiply";
  case ir::Op::Divide: return "divide";
  case ir::Op::Remainder: return "remainder";
  case ir::Op::Less: return "less";
  case ir::Op::LessEqual: return "lessEqual";
  default: llvm_unreachable("an operation that always has a formula");
  }
}

Term uninterpreted(Vocabulary &vocabulary, ir::Op op, const ir::Type &type, TermSpan operands) {
  return vocabulary.terms.apply(vocabulary.function(openOperationName(op), type), operands);
}

/// Rounding cannot take a sum past an operand. Only opposite infinities add up to a NaN.
Term realSum(Vocabulary &vocabulary, const ir::Type &type, Term first, Term second) {
  smt::Terms &terms = vocabulary.terms;
  smt::Symbol &sum = vocabulary.function("sum", type);
  if (!sum.axiom.isSet()) {
    sum.parameters = terms.variables(2);
    const Term result = terms.apply(sum, sum.parameters);
    const Term nan = terms.number(notANumber);
    const auto grows = [&](Term base, Term step) {
      return implies(terms.all({less(vocabulary.real(-HUGE_VAL), base), less(base, nan),
                                atMost(vocabulary.real(-0.0), step), less(step, nan)}),
                     atMost(base, result) && less(result, nan));
    };
    sum.axiom = grows(sum.parameters[0], sum.parameters[1]) && grows(sum.parameters[1], sum.parameters[0]);
  }
  return terms.apply(sum, {first, second});
}

/// C++ rounds towards zero.
Term truncatedQuotient(Term dividend, Integer divisor) {
  if (divisor < 0) return scale(truncatedQuotient(dividend, -divisor), -1);
  const Term negative = less(dividend, dividend->owner->number(0));
  return ite(negative, scale(divide(scale(dividend, -1), divisor), -1), divide(dividend, divisor));
}

/// A remainder by a number that is not known is at least below that number, and so serves as an index.
Term openRemainder(Vocabulary &vocabulary, const ir::Type &type, Term dividend, Term divisor) {
  smt::Terms &terms = vocabulary.terms;
  smt::Symbol &remainder = vocabulary.function(openOperationName(ir::Op::Remainder), type);
  if (!remainder.axiom.isSet()) {
    remainder.parameters = terms.variables(2);
    const Term result = terms.apply(remainder, remainder.parameters);
    const Term zero = terms.number(0);
    remainder.axiom = implies(atMost(zero, remainder.parameters[0]) && less(zero, remainder.parameters[1]),
                              atMost(zero, result) && less(result, remainder.parameters[1]));
  }
  return terms.apply(remainder, {dividend, divisor});
}

Computed division(Vocabulary &vocabulary, ir::Op op, const ir::Type &type, Term dividend, Term divisor) {
  smt::Terms &terms = vocabulary.terms;
  Term undefined = equal(divisor, terms.number(0));
  if (type.isSigned)
    undefined =
        undefined || (equal(divisor, terms.number(-1)) && equal(dividend, terms.number(type.lowest())));
  if (op == ir::Op::Remainder && !divisor.is(smt::Kind::Constant))
    return {openRemainder(vocabulary, type, dividend, divisor), undefined};
  if (!divisor.is(smt::Kind::Constant) || divisor->value == 0)
    return {uninterpreted(vocabulary, op, type, {dividend, divisor}), undefined};
  if (op == ir::Op::Remainder && dividend->range.low >= 0 && divisor->value > 0)
    return {modulo(dividend, divisor->value), undefined};
  const Term quotient = truncatedQuotient(dividend, divisor->value);
  return {op == ir::Op::Divide ? quotient : dividend - scale(quotient, divisor->value), undefined};
}

/// A field of a packed number is as good as a type of its width: counting in one of 32 bits or more is
/// assumed not to overflow it.
constexpr Integer leastCountingField = Integer{1} << 32;

bool isCounted(Term value) {
  return value.is(smt::Kind::Add) && value->value == 1 && value->operands.size() == 1 &&
         !smt::isBitwise(value);
}

/// `value` modulo `size`, which is that of a field. Sets `overflows` to when a count does.
Term intoField(Term value, Integer size, Term &overflows, unsigned depth = 3) {
  smt::Terms &terms = *value->owner;
  if (value->range.within({0, size - 1}) || size < leastCountingField) return modulo(value, size);
  if (value.is(smt::Kind::Ite) && depth > 0) {
    Term first = terms.truth(false);
    Term second = first;
    const Term field = ite(value[0], intoField(value[1], size, first, depth - 1),
                           intoField(value[2], size, second, depth - 1));
    overflows = ite(value[0], first, second);
    return overflows.isFalse() ? modulo(value, size) : field;
  }
  if (!isCounted(value)) return modulo(value, size);
  overflows = equal(value, terms.number(size));
  return ite(within(value, {0, size}), value, modulo(value, size));
}

Computed shifted(const ir::Node &node, Term value, Term count) {
  const ir::Type &type = *node.type;
  Computed result{.undefined = !within(count, {0, type.bits - 1})};
  if (node.op == ir::Op::ShiftRight) {
    result.value = shift(value, count);
    return result;
  }
  // A single bit that stays below the sign needs no conversion.
  if (value.is(Integer{1}) && !count.is(smt::Kind::Constant) && count->range.within({0, type.bits - 2})) {
    result.value = shift(value, count, static_cast<unsigned>(count->range.high) + 1);
    return result;
  }
  if (!result.undefined.isFalse() || !count.is(smt::Kind::Constant)) {
    result.value = wrap(shift(value, count, type.bits), type);
    return result;
  }
  const Integer factor = Integer{1} << count->value;
  const smt::Range room{type.lowest() / factor, type.highest() / factor};
  if (value->range.within(room)) {
    result.value = scale(value, factor);
    return result;
  }
  result.overflows = value->owner->truth(false);
  const Term field = ir::onlyCounts(node, 0) ? intoField(value, room.high + 1, result.overflows)
                                             : modulo(value, room.high + 1);
  if (!type.isSigned)
    result.value = scale(field, factor);
  else if (!result.overflows.isFalse())
    result.value = ite(within(value, {0, room.high + 1}), scale(value, factor),
                       wrap(shift(value, count, type.bits), type));
  else
    result.value = wrap(shift(value, count, type.bits), type);
  return result;
}

/// `high | low`, where `low` is a count in a field of 32 bits or more below `high`. None for other operands.
std::optional<Computed> packedCount(Term high, Term low) {
  smt::Terms &terms = *high->owner;
  const Integer size = smt::possibleBits(high) & -smt::possibleBits(high);
  if (size < leastCountingField || high.is(smt::Kind::Constant) || !isCounted(low)) return std::nullopt;
  const Term both = low->range.within({0, size}) ? high + low : combine(smt::Combiner::BitOr, {high, low});
  return Computed{both, terms.truth(false), equal(low, terms.number(size))};
}

/// Whether a product that wraps is a step of a hash. Its exact value would only slow the solver down.
bool scrambles(Term value, Term factor) {
  constexpr Integer leastMultiplier = 1 << 20;
  return !value.is(smt::Kind::Constant) && factor.is(smt::Kind::Constant) &&
         factor->value > leastMultiplier && factor->value % 2 != 0 &&
         value->range.high > (Integer{1} << 32) / factor->value;
}

constexpr llvm::StringLiteral mixName = "mix";

/// A constant, or some digits of a number that a step of a hash has given.
struct HashPart {
  Term whole;
  std::string digits; ///< Says which.
};

std::optional<HashPart> asHashPart(Term term) {
  HashPart part{term};
  while (part.whole.is(smt::Kind::Scale) || part.whole.is(smt::Kind::Divide) ||
         part.whole.is(smt::Kind::Modulo)) {
    part.digits += fmt::format("_{}_{}", static_cast<int>(part.whole->kind), part.whole->value);
    part.whole = part.whole[0];
  }
  const llvm::StringRef name = part.whole.is(smt::Kind::Apply) && part.whole->operands.size() == 2
                                   ? llvm::StringRef(part.whole->symbol->name)
                                   : "";
  const bool isMixed = name == openOperationName(ir::Op::Multiply) || name.starts_with(mixName.str() + "_");
  return isMixed || term.is(smt::Kind::Constant) ? std::optional(part) : std::nullopt;
}

/// A later step of a hash, such as a rotation, as some function of the earlier ones. Null for other
/// operations.
Term mixed(Vocabulary &vocabulary, const ir::Node &node, Term first, Term second) {
  const bool hasConstant = first.is(smt::Kind::Constant) || second.is(smt::Kind::Constant);
  const bool mixes = node.wraps || node.op == ir::Op::BitXor || (node.op == ir::Op::BitOr && !hasConstant);
  const auto isWide = [](Term term) {
    return !term.is(smt::Kind::Constant) && term->range.high >= INT32_MAX;
  };
  if (!mixes || node.type->isSigned || (!isWide(first) && !isWide(second))) return {};
  const std::optional<HashPart> one = asHashPart(first), other = asHashPart(second);
  if (!one || !other) return {};
  const std::string name =
      fmt::format("{}_{}{}_and{}", mixName.str(), static_cast<int>(node.op), one->digits, other->digits);
  return vocabulary.terms.apply(vocabulary.function(name, *node.type), {one->whole, other->whole});
}

/// `a | b` and its like on promoted bools, which keep their meaning in logic.
Term bitwiseOnTruths(ir::Op op, Term first, Term second) {
  smt::Terms &terms = *first->owner;
  const Term one = equal(first, terms.number(1));
  const Term other = equal(second, terms.number(1));
  Term result = !equal(one, other);
  if (op != ir::Op::BitXor) result = op == ir::Op::BitAnd ? one && other : one || other;
  return ite(result, terms.number(1), terms.number(0));
}

Term integerResult(ir::Op op, const ir::Type &type, Term first, Term second) {
  if (op == ir::Op::Add) return first + second;
  if (op == ir::Op::Subtract) return type.isSigned ? first - second : wrap(first - second, type);
  if (op == ir::Op::Multiply) return combine(smt::Combiner::Multiply, {first, second});
  if (first->range.within({0, 1}) && second->range.within({0, 1})) return bitwiseOnTruths(op, first, second);
  if (op == ir::Op::BitAnd) return combine(smt::Combiner::BitAnd, {first, second});
  return combine(op == ir::Op::BitOr ? smt::Combiner::BitOr : smt::Combiner::BitXor, {first, second});
}

/// The number whose bits `count` counts one by one, as `std::bitset::count` does. Null for any other term.
Term numberCountedBy(Term count) {
  if (!count.is(smt::Kind::Add) || count->value != 0 || count->operands.size() < 8 ||
      count->operands.size() > 64)
    return {};
  smt::Terms &terms = *count->owner;
  const Term zero = terms.number(0), one = terms.number(1);
  for (const Term part : count->operands) {
    if (!part.is(smt::Kind::Ite) || !part[0].is(smt::Kind::Equal)) return {};
    const Term lowest = part[0][part[0][0].is(smt::Kind::Constant) ? 1 : 0];
    if (!lowest.is(smt::Kind::Modulo) || lowest[0].is(smt::Kind::Divide)) continue;
    const auto width = static_cast<unsigned>(count->operands.size());
    const Term number = modulo(lowest[0], Integer{1} << width);
    for (unsigned position = 0; position < width; ++position) {
      const Term bit = modulo(divide(number, Integer{1} << position), 2);
      if (!llvm::is_contained(count->operands, ite(equal(bit, zero), zero, one)) &&
          !llvm::is_contained(count->operands, ite(equal(bit, one), one, zero)))
        return {};
    }
    return number;
  }
  return {};
}

Term holdsNoNaN(Vocabulary &vocabulary, const Layout &layout, TermSpan value) {
  TermList conditions;
  for (auto [leaf, term] : llvm::zip(layout.leaves, value))
    if (leaf.type->kind == ir::Kind::Float && !leaf.isFixed())
      conditions.push_back(forAll(leaf.parameters, !equal(term, vocabulary.terms.number(notANumber))));
  return vocabulary.terms.all(conditions);
}

} // namespace

Computed calculate(Vocabulary &vocabulary, const ir::Node &node, Term first, Term second) {
  const ir::Op op = node.op;
  const ir::Type &type = *node.type;
  const Term never = vocabulary.terms.truth(false);
  if (type.kind == ir::Kind::Float && op == ir::Op::Add)
    return {realSum(vocabulary, type, first, second), never};
  if (type.kind == ir::Kind::Float) return {uninterpreted(vocabulary, op, type, {first, second}), never};
  if (op == ir::Op::Divide || op == ir::Op::Remainder) return division(vocabulary, op, type, first, second);
  if (op == ir::Op::ShiftLeft || op == ir::Op::ShiftRight) return shifted(node, first, second);
  if (const Term step = mixed(vocabulary, node, first, second); step.isSet()) return {step, never};
  for (unsigned low = 0; low < 2 && op == ir::Op::BitOr; ++low)
    if (ir::onlyCounts(node, low))
      if (const auto packed = low == 0 ? packedCount(second, first) : packedCount(first, second))
        return *packed;
  if (node.wraps && op == ir::Op::Multiply && (scrambles(first, second) || scrambles(second, first)))
    return {uninterpreted(vocabulary, op, type,
                          {first.is(smt::Kind::Constant) ? second : first,
                           first.is(smt::Kind::Constant) ? first : second}),
            never};
  if (const Term counted = op == ir::Op::Add ? numberCountedBy(second) : Term(); counted.isSet())
    second = countOfBits(vocabulary, counted, {.kind = ir::Kind::Int, .name = "count", .bits = 7});
  vocabulary.hasWrapped |= op == ir::Op::Subtract && !type.isSigned;
  if (vocabulary.settings.wrapsUnsignedSums && !type.isSigned &&
      (op == ir::Op::Add || op == ir::Op::Subtract))
    return {modulo(op == ir::Op::Add ? first + second : first - second, Integer{1} << type.bits), never};
  const Term exact = integerResult(op, type, first, second);
  // A sum that wraps commutes with the class's other sums only if the prover lets those wrap too.
  vocabulary.hasWrapped |= node.wraps && op == ir::Op::Add;
  return {node.wraps ? modulo(exact, Integer{1} << type.bits) : exact, never};
}

Term countOfBits(Vocabulary &vocabulary, Term number, const ir::Type &result) {
  smt::Terms &terms = vocabulary.terms;
  smt::Symbol &count = vocabulary.function("popcount", result);
  if (!count.axiom.isSet()) {
    count.parameters = terms.variables(1);
    const Term zero = terms.number(0);
    count.axiom = equal(equal(terms.apply(count, count.parameters), zero), equal(count.parameters[0], zero));
  }
  return terms.apply(count, number);
}

Term convert(Vocabulary &vocabulary, Term value, const ir::Type &from, const ir::Type &to) {
  smt::Terms &terms = vocabulary.terms;
  if (from.kind == ir::Kind::Bool) {
    if (to.kind == ir::Kind::Bool) return value;
    return ite(value, to.kind == ir::Kind::Float ? vocabulary.real(1) : terms.number(1), terms.number(0));
  }
  if (to.kind == ir::Kind::Bool)
    return !equal(from.kind == ir::Kind::Float ? unsignedZero(vocabulary, value) : value, terms.number(0));
  if (from.kind == to.kind && from.kind == ir::Kind::Int && from.bits == to.bits &&
      value.is(smt::Kind::Apply))
    return wrap(value, to, true);
  if (from.kind == to.kind && from.kind == ir::Kind::Int)
    return rangeOf(from).within(rangeOf(to)) ? value : wrap(value, to);
  if (from.kind == to.kind && from.bits <= to.bits) return value;
  if (from.kind == ir::Kind::Int && value.is(smt::Kind::Constant))
    return vocabulary.real(to.bits == 32 ? static_cast<float>(value->value)
                                         : static_cast<double>(value->value));
  return terms.apply(vocabulary.function(from.kind == ir::Kind::Int ? "fromInteger" : "fromReal", to), value);
}

Term unsignedZero(Vocabulary &vocabulary, Term real) {
  if (!vocabulary.tellsZerosApart) return real;
  return ite(equal(real, vocabulary.real(-0.0)), vocabulary.real(0), real);
}

bool mayTellNaNsApart(const ir::Node &node) {
  const auto isReal = [](const ir::Node *part) { return part->type->kind == ir::Kind::Float; };
  return node.op == ir::Op::CallBuiltin && !isReal(&node) && llvm::any_of(node.operands, isReal);
}

Term fitsInteger(Vocabulary &vocabulary, Term real, const ir::Type &to) {
  // Below the lowest 64-bit integer there is no room for a fraction.
  const auto lowest = static_cast<double>(to.lowest());
  const Term above =
      lowest - 1 == lowest ? atMost(vocabulary.real(lowest), real) : less(vocabulary.real(lowest - 1), real);
  return above && less(real, vocabulary.real(static_cast<double>(to.highest() + 1)));
}

Term compare(Vocabulary &vocabulary, ir::Op op, const Layout &layout, TermList first, TermList second) {
  for (auto [leaf, mine, theirs] : llvm::zip(layout.leaves, first, second)) {
    if (leaf.type->kind != ir::Kind::Float || leaf.isFixed()) continue;
    mine = unsignedZero(vocabulary, mine);
    theirs = unsignedZero(vocabulary, theirs);
  }
  if (op == ir::Op::Equal)
    return sameByHandles(vocabulary.layouts, layout, first, second) && holdsNoNaN(vocabulary, layout, first);
  const TermList left = vocabulary.layouts.encode(layout, first);
  const TermList right = vocabulary.layouts.encode(layout, second);
  const Term ordered =
      op == ir::Op::Less ? vocabulary.terms.less(left, right) : !vocabulary.terms.less(right, left);
  const Term numbers = holdsNoNaN(vocabulary, layout, first) && holdsNoNaN(vocabulary, layout, second);
  if (numbers.isTrue() || layout.type->kind == ir::Kind::Float) return numbers && ordered;
  // A NaN within a tuple matters only if the members before it tie, which is left open here.
  TermList both = left;
  llvm::append_range(both, right);
  const ir::Type truth{.kind = ir::Kind::Bool, .name = layout.type->name};
  return ite(numbers, ordered, uninterpreted(vocabulary, op, truth, both));
}

} // namespace crdt::symbolic
