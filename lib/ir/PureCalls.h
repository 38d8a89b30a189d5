// Calls of the functions that the config calls `pure`, whose results nobody knows.
#pragma once

#include "ir/Builtin.h"
#include "ir/Node.h"

#include <vector>

namespace crdt::ir {

/// The Builtin of such a call. Its first operand is a text that names the function, and the others are values
/// of any type. It has no `evaluate`: a run makes its results up, by one of several meanings.
inline constexpr Builtin pureFunction{"pure", nullptr, true};

/// One way to make up the results of all pure functions.
struct PureMeaning {
  enum class Kind : std::uint8_t {
    Scattered, ///< Different arguments give different results. `number` is a seed.
    Mirrored,  ///< As Scattered with every bit turned, which reverses every order and parity.
    Constant,  ///< Every result is `number`.
    Echo,      ///< A result repeats the arguments' numbers and strings, from the one at index `number` on.
    Total,     ///< A result is the sum of the arguments' numbers.
    Unchained, ///< As Constant, but a run stops where such a result is an argument of a pure function.
  };
  Kind kind = Kind::Scattered;
  Integer number = 0;
};

/// The result of a call under a meaning that is Scattered, Mirrored or Constant. `digest` is a hash of the
/// operands.
Value madeUpResult(const PureMeaning &meaning, std::uint64_t digest, const Type &type);

/// The meanings, beside the default one, under all of which a history has to go wrong in the same way. Empty
/// if the module calls no pure function.
std::vector<PureMeaning> rivalMeanings(const Module &module);

} // namespace crdt::ir
