// Calls of the functions that the config calls `pure`, whose results nobody knows.
//
// The search makes such results up. A history that it finds is then replayed with each result left open, once
// for each way of answering what the code asks about them. The real functions answer in one of those ways.
#pragma once

#include "ir/Builtin.h"
#include "ir/Node.h"

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace crdt::ir {

/// The Builtin of such a call. Its first operand is a text that names the function, and the others are values
/// of any type. It has no `evaluate`.
inline constexpr Builtin pureFunction{"pure", nullptr, true};

bool callsPureFunction(const Module &module);

/// A made-up result, for the search. `digest` is a hash of the operands.
Value madeUpResult(std::uint64_t digest, const Type &type);

/// The open results of a series of replays, and what each replay decides about them.
class OpenResults {
public:
  /// Inclusive.
  struct Bounds {
    Integer low = 0, high = 0;
  };

  /// What every open result is shown as, in a Value. No integer type holds the number.
  static constexpr Integer shownNumber = Integer{1} << 100;
  static constexpr std::string_view shownText = "(the result of a pure function)";

  /// The number of the result that is made as `origin` says. Equal origins give equal results.
  unsigned numberOf(const std::string &origin, Bounds bounds);
  const Bounds &boundsOf(unsigned result) const { return bounds[result]; }
  /// The value of a result in this replay, if that has been decided.
  std::optional<Integer> knownValueOf(unsigned result) const;
  /// Decides the value of a result. Nothing if it may have too many.
  std::optional<Integer> valueOf(unsigned result);
  /// One of `count` answers, and the same one if this replay has met the question before.
  unsigned answer(const std::string &question, unsigned count);
  /// Starts the next replay. False once every way of answering has been tried.
  bool next();

private:
  struct Decision {
    unsigned answer = 0, count = 0;
  };

  std::map<std::string, unsigned> numbers;
  std::vector<Bounds> bounds; ///< By number.
  std::map<std::string, unsigned> answers;
  std::vector<Decision> decisions; ///< In the order in which the questions come up.
};

/// Whether `value` holds an open result.
bool holdsOpenResult(const Value &value);
/// Whether two printed values differ whatever the open results within them are.
bool differBesideOpenResults(std::string_view first, std::string_view second);

/// How a run gets the results of pure functions.
struct PureMeaning {
  OpenResults *open = nullptr; ///< Null if they are made up.
};

} // namespace crdt::ir
