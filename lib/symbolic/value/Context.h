#pragma once

#include "ir/Class.h"
#include "ir/Value.h"
#include "smt/Solver.h"
#include "symbolic/value/Layout.h"

#include <optional>

namespace crdt::symbolic {

/// A spot in the user's code, and what stands there as a noun phrase.
struct Site {
  ir::Position position;
  std::string what;
};

/// Why a symbol may take another value each time that a method runs.
struct Choice {
  enum class Kind : std::uint8_t { Reading, WalkOrder, Approximation };
  Kind kind = Kind::Reading;
  Site site;
};

/// A user's comparator, as formulas over the codes of two keys.
struct KeyOrder {
  TermList first, second;
  Term less;       ///< Null where the container is unordered, or the order is the structural one.
  Term equivalent; ///< Null where only equal keys are.
  std::vector<unsigned> payload; ///< As Layout::payload.
  bool usable = true;
};

/// What the symbolic runs of one class's methods share.
class Context {
public:
  struct Limits {
    unsigned nesting = 0;
    unsigned callDepth = 0;
  };

  Context(const ir::Class &checked, smt::Terms &terms, smt::Solver &solver, Limits limits,
          bool wrapsUnsignedSums, StandIns standIns);

  /// Strings stand for integers in the same order, far enough apart for any that lie between.
  Term text(const std::string &literal);
  Term real(double literal);
  TermList literal(const Layout &layout, const ir::Value &value);
  /// A function of which proofs know only that equal arguments give equal results.
  smt::Symbol &function(const std::string &name, const ir::Type &result);
  /// A number, above 0, for the type of an exception.
  Term exception(const std::string &type);

  const ir::Class &checked;
  smt::Terms &terms;
  smt::Solver &solver;
  const Limits limits;
  Layouts layouts;
  const bool wrapsUnsignedSums; ///< Exact, where the contract also lets us assume that none overflows.
  bool subtractsUnsigned = false;
  std::map<unsigned, Choice> choices; ///< By symbol id.
  std::map<const ir::Function *, KeyOrder> keyOrders;

private:
  std::map<std::string, smt::Integer> ranks;
  std::map<std::string, smt::Symbol *> functions;
  std::map<std::string, unsigned> exceptions;
};

} // namespace crdt::symbolic
