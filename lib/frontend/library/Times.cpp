// <chrono> and the C library's clocks. A duration or time point is its count of ticks.
#include "frontend/library/LibraryModels.h"

#include <cstdint>
#include <limits>
#include <numeric>

namespace crdt::frontend {
namespace durations {
namespace {

using clang::QualType;

/// The length of a tick, in seconds.
struct Period {
  std::int64_t numerator = 1, denominator = 1;
};

/// How a duration counts: in which type of number, and in what unit.
struct Scale {
  const ir::Type *number = nullptr;
  Period period;
};

bool isTime(const Object &object) { return familyOf(object.type) == Family::Time; }

Scale scaleOf(ObjectBuilder &b, QualType time) {
  const LibraryType library = classify(time);
  if (library.name == "time_point") return scaleOf(b, library.types[1]);
  const LibraryType ratio = classify(library.types[1]);
  if (ratio.numbers.size() != 2) b.refuse("a duration of type '" + b.nameOf(time) + "'");
  const std::int64_t factor = std::gcd(ratio.numbers[0], ratio.numbers[1]);
  return {b.lower(library.types[0]), {ratio.numbers[0] / factor, ratio.numbers[1] / factor}};
}

const ir::Type *promoted(ObjectBuilder &b, const ir::Type *number) {
  return number->kind != ir::Kind::Float && number->bits < 32 ? b.types.standardInt() : number;
}

/// As `std::common_type`.
const ir::Type *commonNumber(ObjectBuilder &b, const ir::Type *left, const ir::Type *right) {
  if (left == right) return left;
  left = promoted(b, left);
  right = promoted(b, right);
  if (left->kind != right->kind) return left->kind == ir::Kind::Float ? left : right;
  if (left->bits != right->bits) return left->bits > right->bits ? left : right;
  return left->isSigned ? right : left;
}

Scale commonScale(ObjectBuilder &b, Scale left, Scale right) {
  return {commonNumber(b, left.number, right.number),
          {std::gcd(left.period.numerator, right.period.numerator),
           std::lcm(left.period.denominator, right.period.denominator)}};
}

/// The ticks of `time` on another scale, as `duration_cast` works them out.
Code ticksOf(ObjectBuilder &b, const Object &time, Scale to) {
  if (!isTime(time)) return b.coerce(b.read(time), to.number);
  const Scale from = scaleOf(b, time.type);
  const std::int64_t numerators = std::gcd(from.period.numerator, to.period.numerator);
  const std::int64_t denominators = std::gcd(from.period.denominator, to.period.denominator);
  const ir::Integer multiplier =
      ir::Integer{from.period.numerator / numerators} * (to.period.denominator / denominators);
  const ir::Integer divisor =
      ir::Integer{from.period.denominator / denominators} * (to.period.numerator / numerators);
  Code ticks = b.read(time);
  if (multiplier != 1 || divisor != 1)
    ticks = b.coerce(ticks, commonNumber(b, commonNumber(b, to.number, from.number), b.types.difference()));
  if (multiplier != 1) ticks = b.arithmetic(ir::Op::Multiply, ticks, b.integer(ticks->type, multiplier));
  if (divisor != 1) ticks = b.arithmetic(ir::Op::Divide, ticks, b.integer(ticks->type, divisor));
  return b.coerce(ticks, to.number);
}

Code convert(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call.result) != Family::Time) return nullptr;
  return b.coerce(ticksOf(b, call[0], scaleOf(b, call.result)), b.lower(call.result));
}

Code floorOrCeil(ObjectBuilder &b, const LibraryCall &call) {
  const Code truncated = convert(b, call);
  if (!truncated) return nullptr;
  const Object result = b.keep(truncated, call.result);
  const Scale own = scaleOf(b, call.result), common = commonScale(b, scaleOf(b, call[0].type), own);
  const Code exact = ticksOf(b, call[0], common), rounded = ticksOf(b, result, common);
  const bool isFloor = call.name == "floor";
  const Code ticks = b.coerce(b.read(result), promoted(b, own.number));
  return b.select(isFloor ? b.less(exact, rounded) : b.less(rounded, exact),
                  b.arithmetic(isFloor ? ir::Op::Subtract : ir::Op::Add, ticks, b.integer(ticks->type, 1)),
                  b.read(result));
}

/// The scale on which an operator works. A plain number takes the period of the other operand.
Scale scaleOfOperands(ObjectBuilder &b, const LibraryCall &call) {
  auto scale = [&](const Object &operand, const Object &other) {
    return isTime(operand) ? scaleOf(b, operand.type)
                           : Scale{b.lower(operand.type), scaleOf(b, other.type).period};
  };
  return commonScale(b, scale(call[0], call[1]), scale(call[1], call[0]));
}

Code compare(ObjectBuilder &b, const LibraryCall &call) {
  const Scale common = scaleOfOperands(b, call);
  const Code left = ticksOf(b, call[0], common), right = ticksOf(b, call[1], common);
  // These two are made from `<`, which a NaN can tell.
  if (relationOf(call) == clang::BO_LE) return b.negate(b.less(right, left));
  if (relationOf(call) == clang::BO_GE) return b.negate(b.less(left, right));
  return b.compareValues(relationOf(call), left, right);
}

Code calculate(ObjectBuilder &b, const LibraryCall &call) {
  using namespace clang;
  const BinaryOperatorKind op = relationOf(call);
  if (call.size() == 1)
    return op == BO_Sub ? b.read(b.unary(UO_Minus, b.callMember(call[0], "count"))) : nullptr;
  const Scale common = scaleOfOperands(b, call);
  const ir::Op operation = op == BO_Add || op == BO_AddAssign   ? ir::Op::Add
                           : op == BO_Sub || op == BO_SubAssign ? ir::Op::Subtract
                           : op == BO_Mul || op == BO_MulAssign ? ir::Op::Multiply
                           : op == BO_Rem                       ? ir::Op::Remainder
                                                                : ir::Op::Divide;
  const Code left = b.coerce(ticksOf(b, call[0], common), promoted(b, common.number));
  const Code result =
      b.coerce(b.arithmetic(operation, left, ticksOf(b, call[1], common)), b.lower(call.result));
  if (!call.returnsReference) return result;
  b.store(call[0].pointer, result);
  return call[0].pointer;
}

Code extreme(ObjectBuilder &b, const LibraryCall &call) {
  const ir::Type *type = b.lower(call.result);
  if (call.name == "zero") return b.integer(type, 0);
  if (type->kind != ir::Kind::Float)
    return b.integer(type, call.name == "min" ? type->lowest() : type->highest());
  const double highest =
      type->bits == 32 ? std::numeric_limits<float>::max() : std::numeric_limits<double>::max();
  return b.real(type, call.name == "min" ? -highest : highest);
}

Code literal(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call.result) != Family::Time) return nullptr;
  if (call.size() == 1) return b.coerce(b.read(call[0]), b.lower(call.result));
  ir::Integer ticks = 0;
  for (const std::int64_t digit : call.templated.numbers) {
    if (digit == '\'') continue;
    if (digit < '0' || digit > '9' || (digit == '0' && ticks == 0 && call.templated.numbers.size() > 1))
      return nullptr;
    ticks = ticks * 10 + (digit - '0');
  }
  return b.integer(b.lower(call.result), ticks);
}

Code now(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call.result) != Family::Time) return nullptr;
  return b.arbitrary(b.lower(call.result), classify(call.owner).name.str() + "::now()");
}

Code cTime(ObjectBuilder &b, const LibraryCall &call) {
  const Code seconds = b.hold(b.arbitrary(b.lower(call.result), call.name + "()"));
  if (call.size() == 1)
    b.when(b.negate(b.isZero(b.read(call[0]))), [&] { b.store(b.read(call[0]), seconds); });
  return seconds;
}

/// A time point only names its clock, and never calls it.
constexpr UserCode anyClock = UserCode::Exact | UserCode::Policies;

constexpr LibraryModel members[] = {
    {"(construct)", convert, anyClock},
    {"count time_since_epoch",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.coerce(b.read(call[0]), b.lower(call.result));
     },
     anyClock},
    {comparisonNames, compare, anyClock},
    {"operator+ operator- operator* operator/ operator% operator+= operator-= operator*= operator/=",
     calculate, anyClock},
    {"zero min max", extreme, anyClock},
};

constexpr LibraryModel clocks[] = {
    {"now", now},
    {"to_time_t",
     [](ObjectBuilder &b, const LibraryCall &call) { return ticksOf(b, call[0], {b.types.difference()}); }},
};

constexpr LibraryModel functions[] = {
    {"duration_cast time_point_cast", convert, anyClock},
    {"operator\"\"h operator\"\"min operator\"\"s operator\"\"ms operator\"\"us operator\"\"ns", literal},
    {"floor ceil", floorOrCeil, anyClock},
    {"time clock", cTime},
};

} // namespace
} // namespace durations

std::vector<ModelTable> timeTables() {
  using namespace durations;
  return {{Family::Time, members}, {Family::Unknown, clocks}, {Family::None, functions}};
}

} // namespace crdt::frontend
