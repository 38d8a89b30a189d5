#pragma once

#include "smt/Term.h"

namespace crdt::smt {

/// Z3, on quantifier-free formulas: it takes each binder for a constant.
class Backend {
public:
  enum class Result : std::uint8_t { Satisfiable, Unsatisfiable, Unknown };

  explicit Backend(unsigned work);
  ~Backend();

  void push();
  void pop();
  void add(Term formula);
  void addRangeOf(Term term);
  Result check();
  /// Z3's resource count for all checks so far. It wraps.
  std::uint32_t resourcesUsed();

  /// The values of `terms` in the model that the last check found. True is 1.
  std::vector<Integer> valuesOf(TermSpan terms);
  /// The formulas on the stack, as SMT-LIB.
  std::string script(Result status);

private:
  class Z3;
  std::unique_ptr<Z3> z3;
};

} // namespace crdt::smt
