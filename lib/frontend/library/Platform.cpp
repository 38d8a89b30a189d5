// Clocks, random sources, locks, exceptions and the ways to abort.
#include "frontend/library/LibraryModels.h"

#include <clang/AST/Expr.h>

#include <numeric>

namespace crdt::frontend {
namespace platform {
namespace {

using clang::QualType;

/// The length of a tick, in seconds.
struct Period {
  std::int64_t numerator = 1, denominator = 1;
};

Period periodOf(QualType time) {
  LibraryType library = classify(time);
  if (library.name == "time_point") return periodOf(library.types[1]);
  LibraryType ratio = classify(library.types[1]);
  return {ratio.numbers[0], ratio.numbers[1]};
}

Period commonPeriod(Period left, Period right) {
  return {std::gcd(left.numerator, right.numerator), std::lcm(left.denominator, right.denominator)};
}

bool isTime(const Object &object) { return familyOf(object.type) == Family::Time; }

/// The type in which the ticks of a call's arguments are counted while they are converted.
const ir::Type *wideType(ObjectBuilder &b, const LibraryCall &call) {
  auto isReal = [&](const Object &operand) { return b.target(operand.pointer)->kind == ir::Kind::Float; };
  if (llvm::any_of(call.arguments, isReal) || b.lower(call.result)->kind == ir::Kind::Float)
    return b.types.real("double", 64);
  auto isUnsigned = [&](const Object &operand) {
    return b.target(operand.pointer)->bits == 64 && !b.target(operand.pointer)->isSigned;
  };
  return llvm::any_of(call.arguments, isUnsigned) ? b.types.size() : b.types.difference();
}

Code rescale(ObjectBuilder &b, Code ticks, Period from, Period to) {
  std::int64_t numerators = std::gcd(from.numerator, to.numerator),
               denominators = std::gcd(from.denominator, to.denominator);
  ir::Integer multiplier = ir::Integer{from.numerator / numerators} * (to.denominator / denominators);
  ir::Integer divisor = ir::Integer{from.denominator / denominators} * (to.numerator / numerators);
  if (multiplier != 1) ticks = b.arithmetic(ir::Op::Multiply, ticks, b.integer(ticks->type, multiplier));
  return divisor == 1 ? ticks : b.arithmetic(ir::Op::Divide, ticks, b.integer(ticks->type, divisor));
}

/// The ticks of `time` in units of `period`. A plain number is not rescaled.
Code ticksOf(ObjectBuilder &b, const LibraryCall &call, const Object &time, Period period) {
  Code ticks = b.coerce(b.read(time), wideType(b, call));
  return isTime(time) ? rescale(b, ticks, periodOf(time.type), period) : ticks;
}

Code convertTime(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call.result) != Family::Time || call.size() != 1) return nullptr;
  return b.coerce(ticksOf(b, call, call[0], periodOf(call.result)), b.lower(call.result));
}

Code roundTime(ObjectBuilder &b, const LibraryCall &call) {
  Code truncated = convertTime(b, call);
  if (!truncated) return nullptr;
  Object result = b.keep(truncated, call.result);
  Period period = commonPeriod(periodOf(call[0].type), periodOf(call.result));
  Code exact = ticksOf(b, call, call[0], period), rounded = ticksOf(b, call, result, period);
  bool isFloor = call.name == "floor";
  return b.select(isFloor ? b.less(exact, rounded) : b.less(rounded, exact),
                  b.plus(b.read(result), isFloor ? -1 : 1), b.read(result));
}

Code operateOnTimes(ObjectBuilder &b, const LibraryCall &call) {
  using namespace clang;
  if (call.size() != 2) return nullptr;
  BinaryOperatorKind op = relationOf(call);
  bool assigns = call.returnsReference;
  Period period = periodOf(call[isTime(call[0]) ? 0 : 1].type);
  if (isTime(call[0]) && isTime(call[1])) period = commonPeriod(period, periodOf(call[1].type));
  Code left = ticksOf(b, call, call[0], period), right = ticksOf(b, call, call[1], period);
  if (BinaryOperator::isComparisonOp(op)) return b.compareValues(op, left, right);
  ir::Op operation = op == BO_Add || op == BO_AddAssign   ? ir::Op::Add
                     : op == BO_Sub || op == BO_SubAssign ? ir::Op::Subtract
                     : op == BO_Mul || op == BO_MulAssign ? ir::Op::Multiply
                     : op == BO_Rem                       ? ir::Op::Remainder
                                                          : ir::Op::Divide;
  Code result = b.coerce(b.arithmetic(operation, left, right), b.lower(call.result));
  if (assigns) b.store(call[0].pointer, result);
  return assigns ? call[0].pointer : result;
}

Code extremeTime(ObjectBuilder &b, const LibraryCall &call) {
  const ir::Type *type = b.lower(call.result);
  if (call.name == "zero") return b.integer(type, 0);
  return type->kind == ir::Kind::Int ? b.integer(type, call.name == "min" ? type->lowest() : type->highest())
                                     : nullptr;
}

Code timeLiteral(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call.result) != Family::Time) return nullptr;
  if (call.size() == 1) return b.coerce(b.read(call[0]), b.lower(call.result));
  ir::Integer ticks = 0;
  for (std::int64_t digit : call.templated.numbers) {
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
  Code seconds = b.hold(b.arbitrary(b.lower(call.result), call.name + "()"));
  if (call.size() == 1)
    b.when(b.negate(b.isZero(b.read(call[0]))), [&] { b.store(b.read(call[0]), seconds); });
  return seconds;
}

Code randomBits(ObjectBuilder &b, unsigned bits, const std::string &source) {
  if (bits == 64) return b.arbitrary(b.types.size(), source);
  return b.arbitrary(
      b.types.integer(bits == 32 ? "unsigned int" : "unsigned int : " + std::to_string(bits), bits, false),
      source);
}

Code drawFromEngine(ObjectBuilder &b, const LibraryCall &call) {
  LibraryType library = classify(call[0].type);
  if (library.name == "random_device") return randomBits(b, 32, "random_device()");
  if (library.name == "mersenne_twister_engine")
    return randomBits(b, static_cast<unsigned>(library.numbers[0]), "mt19937()");
  constexpr std::int64_t minimalStandardModulus = 2147483647;
  bool isMinimalStandard =
      library.name == "linear_congruential_engine" && library.numbers[2] == minimalStandardModulus;
  return isMinimalStandard ? randomBits(b, 31, "minstd_rand()") : nullptr;
}

Code makeDistribution(ObjectBuilder &b, const LibraryCall &call) {
  const ir::Type *type = b.lower(call.result)->fields[0].type;
  Code low = call.size() > 0 ? b.coerce(b.read(call[0]), type) : b.integer(type, 0);
  if (classify(call.result).name == "bernoulli_distribution") low = call.size() > 0 ? low : b.real(type, 0.5);
  return b.tupleOf({low, call.size() > 1
                             ? b.coerce(b.read(call[1]), type)
                             : b.integer(type, type->kind == ir::Kind::Int ? type->highest() : 1)});
}

/// One arbitrary value, wrapped into the bounds if it lies outside them.
Code draw(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() != 2 || familyOf(call[1].type) != Family::Engine) return nullptr;
  std::string source = classify(call[0].type).name.str() + "()";
  Code low = b.hold(b.load(b.field(call[0].pointer, 0))), high = b.hold(b.load(b.field(call[0].pointer, 1)));
  Code drawn = b.hold(b.arbitrary(b.lower(call.result), source));
  if (drawn->type->kind == ir::Kind::Bool)
    return b.select(b.lessEqual(low, b.real(low->type, 0)), b.boolean(false),
                    b.select(b.less(low, b.real(low->type, 1)), drawn, b.boolean(true)));
  bool isReal = drawn->type->kind == ir::Kind::Float;
  Code fits = b.both(b.lessEqual(low, drawn),
                     [&] { return isReal ? b.less(drawn, high) : b.lessEqual(drawn, high); });
  if (isReal) return b.select(fits, drawn, low);
  auto wide = [&](Code number) { return b.coerce(number, b.types.size()); };
  auto minus = [&](Code left, Code right) { return b.arithmetic(ir::Op::Subtract, left, right); };
  return b.choose(
      fits, [&] { return drawn; },
      [&] {
        Code width = b.hold(minus(wide(high), wide(low)));
        Code offset = b.arithmetic(ir::Op::Remainder, wide(drawn), b.plus(width, 1));
        return b.coerce(minus(wide(high), minus(width, offset)), drawn->type);
      });
}

Code abort(ObjectBuilder &b, const LibraryCall &call) {
  bool isAssertion = llvm::StringRef(call.name).contains("assert");
  Code spelled = isAssertion ? call[call.name == "__assert_rtn" ? 3 : 0].origin : nullptr;
  if (llvm::StringRef(call.name).contains("unreachable"))
    b.fail("code marked unreachable is reached", true);
  else
    b.fail(isAssertion ? "assert(" + (spelled ? spelled->text : "") + ") fails"
                       : "'" + call.name + "' is called",
           false);
  return b.unit();
}

Code alwaysTrue(ObjectBuilder &b, const LibraryCall &) { return b.boolean(true); }

constexpr LibraryModel times[] = {
    {"(construct)", convertTime},
    {"count time_since_epoch",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.coerce(b.read(call[0]), b.lower(call.result));
     }},
    {comparisonNames, operateOnTimes},
    {"operator+ operator- operator* operator/ operator% operator+= operator-= operator*= operator/=",
     operateOnTimes},
    {"zero min max", extremeTime},
};

constexpr LibraryModel clocks[] = {
    {"now", now},
    {"to_time_t", [](ObjectBuilder &b, const LibraryCall &call) { return ticksOf(b, call, call[0], {}); }},
};

constexpr LibraryModel engines[] = {{"(construct) seed discard", noEffect}, {"operator()", drawFromEngine}};
constexpr LibraryModel distributions[] = {
    {"(construct)", makeDistribution}, {"operator()", draw}, {"reset", noEffect}};

constexpr LibraryModel inert[] = {
    {"(construct) lock unlock lock_shared unlock_shared notify_one notify_all", noEffect},
    {"try_lock try_lock_shared", alwaysTrue},
    {"operator=", firstArgument},
    {comparisonNames, comparePlainly},
    {"(convert) operator()",
     [](ObjectBuilder &b, const LibraryCall &call) {
       LibraryType library = classify(call[0].type);
       return library.name == "integral_constant" ? b.integer(b.lower(call.result), library.numbers[0])
                                                  : nullptr;
     }},
};

/// The text of an exception can be logged, and anything else done with it is refused as a Unit.
constexpr LibraryModel exceptions[] = {{"(construct) what", noEffect}};

constexpr LibraryModel functions[] = {
    {"duration_cast time_point_cast", convertTime},
    {"operator\"\"h operator\"\"min operator\"\"s operator\"\"ms operator\"\"us operator\"\"ns", timeLiteral},
    {"floor ceil", roundTime},
    {"time clock", cTime},
    {"rand random lrand48",
     [](ObjectBuilder &b, const LibraryCall &call) { return randomBits(b, 31, call.name + "()"); }},
    {"srand srandom lock sleep_for sleep_until yield atomic_thread_fence", noEffect},
    {"__assert_fail __assert_rtn __assert abort terminate exit _Exit quick_exit __builtin_trap "
     "__builtin_abort "
     "__builtin_unreachable unreachable",
     abort},
};

} // namespace
} // namespace platform

std::vector<ModelTable> platformTables() {
  using namespace platform;
  return {{Family::Time, times},     {Family::Unknown, clocks},
          {Family::Engine, engines}, {Family::Distribution, distributions},
          {Family::Inert, inert},    {Family::Exception, exceptions},
          {Family::None, functions}};
}

} // namespace crdt::frontend
