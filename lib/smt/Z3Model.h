#pragma once

#include "smt/Context.h"
#include "smt/Valuation.h"

#include <functional>

namespace crdt::smt {

/// The model that a check has found. Z3's own evaluator starts anew for each term, so this reads Z3's tables
/// once and works out each term once.
class Z3Model {
public:
  /// Gives the function or constant that Z3 has for a term. Null for a term that Z3 interprets.
  using Declarations = std::function<Z3_func_decl(Term)>;

  Z3Model(Context &context, Z3_solver solver, Declarations declarationOf);
  Z3Model(const Z3Model &) = delete;
  Z3Model &operator=(const Z3Model &) = delete;
  ~Z3Model() { context.release(Z3_model_dec_ref, model); }

  /// Truth is 1. What the model leaves open is zero.
  Integer valueOf(Term term);

private:
  struct Function {
    unsigned number = 0; ///< Its key in `table`.
    Integer otherwise = 0;
  };

  Function read(Z3_func_decl function, unsigned arity);
  Integer literal(Z3_ast value);

  Context &context;
  Z3_model model;
  Declarations declarationOf;
  llvm::DenseMap<Z3_func_decl, Function> functions;
  FunctionTable table;
  llvm::DenseMap<Term, Integer> values;
  llvm::DenseMap<Z3_ast, Integer> literals;
};

} // namespace crdt::smt
