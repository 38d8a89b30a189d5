#include "smt/Backend.h"

#include "smt/Context.h"

#include <fmt/format.h>
#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/SmallVector.h>
#include <llvm/ADT/StringExtras.h>
#include <z3.h>

#include <array>
#include <utility>

namespace crdt::smt {

namespace {

/// Saturates, which only makes a model look worse than it is.
Integer parseInteger(llvm::StringRef text) {
  const bool negative = text.consume_front("-");
  Integer value = 0;
  for (const char digit : text) value = std::min(value * 10 + (digit - '0'), Range::endless);
  return negative ? -value : value;
}

} // namespace

class Backend::Z3 {
public:
  explicit Z3(unsigned work) {
    integer = context(Z3_mk_int_sort);
    boolean = context(Z3_mk_bool_sort);

    solver = context(Z3_mk_simple_solver);
    context(Z3_solver_inc_ref, solver);
    Z3_params settings = context(Z3_mk_params);
    context(Z3_params_inc_ref, settings);
    context(Z3_params_set_uint, settings, context(Z3_mk_string_symbol, "rlimit"), work);
    // The host of a check, such as an editor's server, owns its signals.
    context(Z3_params_set_bool, settings, context(Z3_mk_string_symbol, "ctrl_c"), false);
    // The older simplex is the quicker on our formulas, which have many equations and little arithmetic.
    context(Z3_params_set_uint, settings, context(Z3_mk_string_symbol, "arith.solver"), 2);
    context(Z3_solver_set_params, solver, settings);
    context(Z3_params_dec_ref, settings);
  }
  Z3(const Z3 &) = delete;
  Z3 &operator=(const Z3 &) = delete;
  ~Z3() { context.release(solver); }

  Z3_ast number(Integer value) {
    if (value >= INT64_MIN && value <= INT64_MAX)
      return context(Z3_mk_int64, static_cast<std::int64_t>(value), integer);
    return context(Z3_mk_numeral, fmt::format("{}", value).c_str(), integer);
  }

  Z3_ast translate(Term term) {
    if (Z3_ast known = translated.lookup(term)) return known;
    Asts operands;
    if (!term->isBinder())
      for (Term operand : term->operands) operands.push_back(translate(operand));
    return translated[term] = build(term, operands);
  }

  Context context;
  Z3_solver solver = nullptr;

private:
  using Asts = llvm::SmallVector<Z3_ast, 8>;

  Z3_ast call(const std::string &name, Sort result, const Asts &arguments) {
    const std::vector<Z3_sort> domain(arguments.size(), integer);
    Z3_func_decl function = context(Z3_mk_func_decl, context(Z3_mk_string_symbol, name.c_str()),
                                    domain.size(), domain.data(), result == Sort::Bool ? boolean : integer);
    return context(Z3_mk_app, function, arguments.size(), arguments.data());
  }

  /// A name that is safe in SMT-LIB, since users' names may hold any character.
  static std::string nameOf(const Symbol &symbol) {
    std::string name = symbol.name;
    for (char &letter : name)
      if (!llvm::isAlnum(letter) && letter != '.') letter = '_';
    return fmt::format("{}{}_{}", name.empty() || !llvm::isAlpha(name.front()) ? "v" : "", name, symbol.id);
  }

  Z3_ast build(Term term, Asts &operands) {
    switch (term->kind) {
    case Kind::Constant:
      if (term->sort == Sort::Int) return number(term->value);
      return term.isTrue() ? context(Z3_mk_true) : context(Z3_mk_false);
    case Kind::Apply: return call(nameOf(*term->symbol), term->sort, operands);
    case Kind::Not: return context(Z3_mk_not, operands[0]);
    case Kind::And: return context(Z3_mk_and, operands.size(), operands.data());
    case Kind::Ite: return context(Z3_mk_ite, operands[0], operands[1], operands[2]);
    case Kind::Equal: return context(Z3_mk_eq, operands[0], operands[1]);
    case Kind::AtMost: return context(Z3_mk_le, operands[0], operands[1]);
    case Kind::Add:
      if (term->value != 0) operands.push_back(number(term->value));
      return context(Z3_mk_add, operands.size(), operands.data());
    case Kind::Scale: return context(Z3_mk_mul, 2, std::array{number(term->value), operands[0]}.data());
    case Kind::Combine:
      return call(fmt::format("combine{}of{}", term->index, operands.size()), Sort::Int, operands);
    case Kind::Divide: return context(Z3_mk_div, operands[0], number(term->value));
    case Kind::Modulo: return context(Z3_mk_mod, operands[0], number(term->value));
    case Kind::Shift: return call(fmt::format("shift{}", term->value), Sort::Int, operands);
    case Kind::Variable: return call(fmt::format("any{}", term->id), Sort::Int, {});
    case Kind::Exists: return call(fmt::format("exists{}", term->id), Sort::Bool, {});
    case Kind::First: return call(fmt::format("first{}", term->id), Sort::Int, {});
    case Kind::Nth: return call(fmt::format("nth{}", term->id), Sort::Int, {});
    case Kind::Sum: return call(fmt::format("sum{}", term->id), Sort::Int, {});
    case Kind::Digest: return call(fmt::format("digest{}", term->id), Sort::Int, {});
    }
    return nullptr;
  }

  Z3_sort integer = nullptr;
  Z3_sort boolean = nullptr;
  llvm::DenseMap<Term, Z3_ast> translated;
};

Backend::Backend(unsigned work, Deadline deadline)
    : z3(std::make_unique<Z3>(work)), watchdog(deadline, [this] { z3->context.interrupt(); }) {}
Backend::~Backend() = default;

void Backend::start() {
  Context::expectMemory();
  if (std::exchange(hasScope, true)) z3->context(Z3_solver_pop, z3->solver, 1);
  z3->context(Z3_solver_push, z3->solver);
}

void Backend::add(Term formula) { z3->context(Z3_solver_assert, z3->solver, z3->translate(formula)); }

void Backend::addRangeOf(Term term) {
  Z3_ast value = z3->translate(term);
  const auto addAtMost = [&](Z3_ast first, Z3_ast second) {
    z3->context(Z3_solver_assert, z3->solver, z3->context(Z3_mk_le, first, second));
  };
  if (term->range.low > -Range::endless) addAtMost(z3->number(term->range.low), value);
  if (term->range.high < Range::endless) addAtMost(value, z3->number(term->range.high));
}

Backend::Result Backend::check() {
  Context::expectMemory();
  Z3_lbool result = Z3_L_UNDEF;
  if (!watchdog.watch([&] { result = z3->context(Z3_solver_check, z3->solver); })) return Result::Unknown;
  if (result == Z3_L_UNDEF) {
    // Within a check, Z3 gives a failed allocation as a reason and not as an error.
    if (llvm::StringRef(z3->context(Z3_solver_get_reason_unknown, z3->solver)).contains("memory"))
      z3->context.failForMemory();
    return Result::Unknown;
  }
  return result == Z3_L_TRUE ? Result::Satisfiable : Result::Unsatisfiable;
}

std::uint32_t Backend::resourcesUsed() {
  Z3_stats figures = z3->context(Z3_solver_get_statistics, z3->solver);
  z3->context(Z3_stats_inc_ref, figures);
  std::uint64_t used = 0;
  for (unsigned i = 0, count = z3->context(Z3_stats_size, figures); i < count; ++i)
    if (llvm::StringRef(z3->context(Z3_stats_get_key, figures, i)) == "rlimit count")
      used = z3->context(Z3_stats_is_uint, figures, i)
                 ? z3->context(Z3_stats_get_uint_value, figures, i)
                 : static_cast<std::uint64_t>(z3->context(Z3_stats_get_double_value, figures, i));
  z3->context(Z3_stats_dec_ref, figures);
  return static_cast<std::uint32_t>(used);
}

std::vector<Integer> Backend::valuesOf(TermSpan terms) {
  std::vector<Integer> values(terms.size());
  Z3_model model = z3->context(Z3_solver_get_model, z3->solver);
  if (!model) return values;
  z3->context(Z3_model_inc_ref, model);
  for (auto [term, value] : llvm::zip(terms, values)) {
    Z3_ast result = nullptr;
    std::int64_t small = 0;

    if (!z3->context(Z3_model_eval, model, z3->translate(term), true, &result)) continue;
    if (term->sort == Sort::Bool)
      value = z3->context(Z3_get_bool_value, result) == Z3_L_TRUE ? 1 : 0;
    else if (z3->context(Z3_get_numeral_int64, result, &small))
      value = small;
    else if (z3->context(Z3_is_numeral_ast, result))
      value = parseInteger(z3->context(Z3_get_numeral_string, result));
  }
  z3->context(Z3_model_dec_ref, model);
  return values;
}

std::string Backend::script(Result status) {
  constexpr std::array statuses{"sat", "unsat", "unknown"};
  return fmt::format(
      "(set-info :smt-lib-version 2.6)\n(set-logic ALL)\n(set-info :status {})\n{}(check-sat)\n",
      statuses.at(static_cast<std::size_t>(status)), z3->context(Z3_solver_to_string, z3->solver));
}

} // namespace crdt::smt
