#pragma once

#include "smt/Term.h"
#include "smt/Watchdog.h"

namespace crdt::smt {

/// Z3, on quantifier-free formulas: it takes each binder for a constant.
///
/// Any method throws SolverFailed if Z3 reports an error. The backend must not be used after that.
class Backend {
public:
  enum class Result : std::uint8_t { Satisfiable, Unsatisfiable, Unknown };

  Backend(unsigned work, Deadline deadline);
  ~Backend();

  /// Drops the formulas that have been added so far.
  void start();
  void add(Term formula);
  /// Z3 is slow on large numbers, so it is told a large bound only once a model has broken some bound.
  void addRangeOf(Term term);
  /// Unknown if the work runs out, or the deadline passes.
  Result check();
  /// Z3's resource count for all checks so far. It wraps.
  std::uint32_t resourcesUsed();

  /// The values of `terms` in the model that the last check found. True is 1.
  std::vector<Integer> valuesOf(TermSpan terms);
  /// The formulas on the stack, as SMT-LIB.
  std::string script(Result status);

private:
  class Z3;

  Result checkOnce();

  std::unique_ptr<Z3> z3;
  Watchdog watchdog;
  bool hasScope = false;
  TermList withheld; ///< The terms whose large bounds Z3 has not been told.
};

} // namespace crdt::smt
