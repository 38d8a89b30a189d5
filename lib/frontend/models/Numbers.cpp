// <cmath>, <cctype> and other functions of numbers.
#include "frontend/models/Models.h"

namespace crdt::frontend {
namespace numbers {
namespace {

Code asDouble(Body &b, const Object &number) { return b.coerce(b.read(number), b.types.real("double", 64)); }

Code mathematical(Body &b, const Call &call) {
  std::vector<Code> operands;
  for (const Object &argument : call.arguments) operands.push_back(asDouble(b, argument));
  llvm::StringRef name = call.name;
  name.consume_front("__builtin_");
  if (name == "lround" || name == "llround") name = "round";
  return b.builtin(name, name.starts_with("is") ? b.types.boolean() : b.types.real("double", 64), operands);
}

Code absolute(Body &b, const Call &call) {
  Code number = b.read(call[0]);
  if (number->type->kind == ir::Kind::Float) return b.builtin("fabs", number->type, {number});
  Code zero = b.integer(number->type, 0);
  return b.select(b.less(number, zero), b.arithmetic(ir::Op::Subtract, zero, number), number);
}

/// In the "C" locale.
Code characterClass(Body &b, const Call &call) {
  if (call.size() != 1) return nullptr;
  Code letter = b.read(call[0]);
  auto is = [&](const char *name) { return b.builtin(name, b.types.boolean(), {letter}); };
  if (call.name == "toupper") return b.select(is("islower"), b.plus(letter, 'A' - 'a'), letter);
  if (call.name == "tolower") return b.select(is("isupper"), b.plus(letter, 'a' - 'A'), letter);
  if (call.name != "isalpha" && call.name != "isalnum") return is(call.name.c_str());
  Code isLetter = b.either(is("islower"), [&] { return is("isupper"); });
  return call.name == "isalpha" ? isLetter : b.either(isLetter, [&] { return is("isdigit"); });
}

Code read(Body &b, const Call &call) { return b.read(call[0]); }

constexpr Model functions[] = {
    {"floor ceil round lround llround trunc fabs sqrt exp log log2 log10 pow fmod fmax fmin isnan isinf "
     "isfinite",
     mathematical},
    {"abs labs llabs", absolute},
    {"isdigit islower isupper isspace isalpha isalnum toupper tolower", characterClass},
    {"popcount __builtin_popcount __builtin_popcountl __builtin_popcountll",
     [](Body &b, const Call &call) {
       return b.builtin("popcount", b.types.standardInt(), {b.read(call[0])});
     }},
    {"__builtin_expect to_underlying to_integer", read},
};

} // namespace
} // namespace numbers

std::vector<Table> numberTables() { return {{Family::None, numbers::functions}}; }

} // namespace crdt::frontend
