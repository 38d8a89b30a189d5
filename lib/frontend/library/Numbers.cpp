// <cmath>, <cctype> and other functions of numbers.
#include "frontend/library/LibraryModels.h"

#include <llvm/ADT/StringSwitch.h>

#include <limits>

namespace crdt::frontend {
namespace numbers {
namespace {

Code asDouble(ObjectBuilder &b, const Object &number) {
  return b.coerce(b.read(number), b.types.real("double", 64));
}

Code mathematical(ObjectBuilder &b, const LibraryCall &call) {
  if (!call.result->isArithmeticType()) return nullptr;
  std::vector<Code> operands;
  for (const Object &argument : call.from(0)) operands.push_back(asDouble(b, argument));
  const llvm::StringRef name = call.name;
  const ir::Type *real = b.types.real("double", 64), *whole = b.types.difference();
  if (name != "lround" && name != "llround")
    return b.builtin(name, name == "signbit" ? b.types.boolean() : real, operands);
  // Unlike a cast, rounding to an integer is defined for a number that does not fit.
  Code rounded = b.hold(b.builtin("round", real, operands));
  Code fits = b.both(b.lessEqual(b.integer(real, whole->lowest()), rounded),
                     [&] { return b.less(rounded, b.integer(real, -whole->lowest())); });
  return b.select(fits, b.coerce(rounded, whole), b.integer(whole, whole->lowest()));
}

constexpr double infinity = std::numeric_limits<double>::infinity();

/// `isnan`, `isinf` and `isfinite` are made of comparisons, which a proof understands.
Code classifyReal(ObjectBuilder &b, const LibraryCall &call) {
  const Code number = asDouble(b, call[0]);
  const Code lowest = b.real(number->type, -infinity), highest = b.real(number->type, infinity);
  if (call.name == "isnan") return b.negate(b.equal(number, number));
  if (call.name == "isinf")
    return b.either(b.equal(number, lowest), [&] { return b.equal(number, highest); });
  return b.both(b.less(lowest, number), [&] { return b.less(number, highest); });
}

/// `fmax` and `fmin`, which pass over a NaN.
Code extremeReal(ObjectBuilder &b, const LibraryCall &call) {
  const Code first = asDouble(b, call[0]), second = asDouble(b, call[1]);
  const Code wins = call.name == "fmax" ? b.less(second, first) : b.less(first, second);
  return b.select(b.either(wins, [&] { return b.negate(b.equal(second, second)); }), first, second);
}

Code magnitude(ObjectBuilder &b, Code number) {
  if (number->type->kind == ir::Kind::Float) return b.builtin("fabs", number->type, {number});
  Code zero = b.integer(number->type, 0);
  return b.select(b.less(number, zero), b.arithmetic(ir::Op::Subtract, zero, number), number);
}

Code absolute(ObjectBuilder &b, const LibraryCall &call) { return magnitude(b, b.read(call[0])); }

/// `isdigit`, `isalpha` and their like, in the "C" locale.
Code characterClass(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() != 1) return nullptr;
  Code letter = b.read(call[0]);
  auto is = [&](const char *name) { return b.builtin(name, b.types.boolean(), {letter}); };
  if (call.name == "toupper") return b.select(is("islower"), b.plus(letter, 'A' - 'a'), letter);
  if (call.name == "tolower") return b.select(is("isupper"), b.plus(letter, 'a' - 'A'), letter);
  Code matches = call.name == "isalpha" || call.name == "isalnum"
                     ? b.either(is("islower"), [&] { return is("isupper"); })
                     : is(call.name.c_str());
  if (call.name == "isalnum") matches = b.either(matches, [&] { return is("isdigit"); });
  // Any number but 0 means yes. glibc answers with a bit of its table, but compilers turn `isdigit` into 1.
  const int bit = llvm::StringSwitch<int>(call.name)
                      .Case("isalnum", 8)
                      .Case("isupper", 256)
                      .Case("islower", 512)
                      .Case("isalpha", 1024)
                      .Case("isdigit", 1)
                      .Default(8192);
  return b.select(matches, somePositive(b, b.integer(b.types.standardInt(), bit)),
                  b.integer(letter->type, 0));
}

/// `cmp_less` and its fellows compare integers of any types by their values.
Code compareIntegers(ObjectBuilder &b, const LibraryCall &call) {
  auto exactly = [&](const Object &operand) {
    Code number = b.read(operand);
    Code isNatural = b.lessEqual(b.integer(number->type, 0), number);
    return b.pairOf(isNatural, b.coerce(number, b.types.size()));
  };
  auto relation = llvm::StringSwitch<Comparison>(call.name)
                      .Case("cmp_equal", clang::BO_EQ)
                      .Case("cmp_not_equal", clang::BO_NE)
                      .Case("cmp_less", clang::BO_LT)
                      .Case("cmp_greater", clang::BO_GT)
                      .Case("cmp_less_equal", clang::BO_LE)
                      .Default(clang::BO_GE);
  Code left = exactly(call[0]);
  return b.compareValues(relation, left, exactly(call[1]));
}

Code greatestDivisor(ObjectBuilder &b, const LibraryCall &call) {
  const ir::Type *type = b.lower(call.result);
  Code divisor = b.spill(b.coerce(magnitude(b, b.read(call[0])), type));
  Code rest = b.spill(b.coerce(magnitude(b, b.read(call[1])), type));
  b.loop([&](unsigned done) {
    b.exitIf(b.isZero(b.load(rest)), done);
    Code remainder = b.hold(b.arithmetic(ir::Op::Remainder, b.load(divisor), b.load(rest)));
    b.store(divisor, b.load(rest));
    b.store(rest, remainder);
  });
  return b.load(divisor);
}

/// `std::midpoint` of integers, which rounds towards its first argument.
Code midpoint(ObjectBuilder &b, const LibraryCall &call) {
  if (!call.result->isIntegerType()) return nullptr;
  Code from = b.read(call[0]), to = b.read(call[1]);
  auto minus = [&](Code left, Code right) {
    return b.arithmetic(ir::Op::Subtract, b.coerce(left, b.types.size()), right);
  };
  auto half = [&](Code distance) {
    return b.arithmetic(ir::Op::Divide, distance, b.integer(distance->type, 2));
  };
  Code rise = minus(to, from);
  Code upwards = minus(to, minus(rise, half(rise)));
  return b.select(b.lessEqual(from, to), upwards, minus(from, half(minus(from, to))));
}

Code read(ObjectBuilder &b, const LibraryCall &call) {
  call.ignoreFrom(1);
  return b.read(call[0]);
}

constexpr LibraryModel functions[] = {
    {"floor ceil round lround llround trunc fabs sqrt exp log log2 log10 log1p exp2 ldexp pow fmod signbit",
     mathematical},
    {"isnan isinf isfinite", classifyReal},
    {"fmax fmin", extremeReal},
    {"__builtin_nanf",
     [](ObjectBuilder &b, const LibraryCall &call) {
       call.ignoreFrom(0);
       return b.real(b.lower(call.result), std::numeric_limits<double>::quiet_NaN());
     }},
    {"abs labs llabs", absolute},
    {"cmp_equal cmp_not_equal cmp_less cmp_greater cmp_less_equal cmp_greater_equal", compareIntegers},
    {"gcd", greatestDivisor},
    {"midpoint", midpoint},
    {"isdigit islower isupper isspace isalpha isalnum toupper tolower", characterClass},
    {"__builtin_expect to_underlying to_integer", read, UserCode::Exact},
};

} // namespace
} // namespace numbers

std::vector<ModelTable> numberTables() { return {{Family::None, numbers::functions}}; }

} // namespace crdt::frontend
