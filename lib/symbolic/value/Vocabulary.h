#pragma once

#include "ir/Class.h"
#include "ir/Value.h"
#include "smt/Solver.h"
#include "symbolic/value/Layout.h"

#include <deque>
#include <optional>

namespace crdt::symbolic {

/// A spot in the user's code, and what stands there as a noun phrase.
struct Site {
  ir::Position position;
  std::string what;
};

/// Why a symbol may take another value each time that a method runs.
struct Choice {
  /// A LoopResult is an approximation of which a loop's invariants say enough.
  enum class Kind : std::uint8_t { Reading, WalkOrder, Approximation, LoopResult };
  Kind kind = Kind::Reading;
  Site site;
};

/// A user's comparator, as formulas over the codes of two keys, `first` and `second`.
struct KeyOrder {
  TermList first, second;
  Term less;       ///< Null where the container is unordered, or the order is the structural one.
  Term equivalent; ///< Null where only equal keys are.
  std::vector<unsigned> payload; ///< As Layout::payload.
  bool usable = true;

  /// `less` or `equivalent`, said of two other keys.
  Term relate(Term relation, TermSpan one, TermSpan other) const;
};

/// The terms that stand for one class's types, literals, opaque functions and exceptions. All symbolic runs
/// of the class's methods share one vocabulary, so that their formulas can be combined.
class Vocabulary {
public:
  struct Settings {
    unsigned nesting = 0;   ///< The limit on nodes within nodes.
    unsigned callDepth = 0; ///< The limit on calls within calls.
    /// Unsigned sums are exact, although the contract would let a proof assume that none overflows.
    bool wrapsUnsignedSums = false;
    StandIns standIns;
  };
  /// Finds the KeyOrder of a Map that has a comparator. That takes running code, which this layer cannot.
  using ComparatorAnalyser = KeyOrder (*)(Vocabulary &, const ir::Type &map);

  Vocabulary(const ir::Class &checked, smt::Terms &terms, smt::Solver &solver, Settings settings,
             ComparatorAnalyser analyseComparator);

  /// Strings stand for integers in the same order, far enough apart for any that lie between.
  Term text(const std::string &literal);
  /// The builtin `length` of a string. That of a literal is a number.
  Term lengthOf(Term text, const ir::Type &string, const ir::Type &size);
  Term real(double literal);
  TermList literal(const Layout &layout, const ir::Value &value);
  /// A function of which proofs know only that equal arguments give equal results.
  smt::Symbol &function(const std::string &name, const ir::Type &result);
  /// A number, above 0, for the type of an exception.
  Term exception(const std::string &type);
  /// What a Map's comparator says, or null if the Map has none.
  const KeyOrder *keyOrderOf(const ir::Type &map);
  TermList zeroOf(const ir::Node &node) { return layouts.of(node.type).zero(); }

  /// The integer that stands for each string literal.
  const std::map<std::string, smt::Integer> &textRanks() const { return ranks; }
  const std::map<std::string, unsigned> &exceptionNumbers() const { return exceptions; }

  const ir::Class &checked;
  smt::Terms &terms;
  smt::Solver &solver;
  const Settings settings;
  /// Whether any of the class's code can tell -0.0 from 0.0. If none can, states that differ only in the sign
  /// of a zero give the same answers for ever, and proofs take them for one.
  const bool tellsZerosApart;
  std::deque<ir::Type> madeTypes; ///< The parts of stand-ins that the class's module lacks.
  Layouts layouts;
  bool hasWrapped = false; ///< Whether code has been run that has an unsigned difference or a sum that wraps.
  std::map<unsigned, Choice> choices; ///< By symbol id.

private:
  ComparatorAnalyser analyseComparator;
  std::map<const ir::Function *, KeyOrder> keyOrders;
  std::map<std::string, smt::Integer> ranks;
  std::map<std::string, smt::Symbol *> functions;
  std::map<std::string, unsigned> exceptions;
};

} // namespace crdt::symbolic
