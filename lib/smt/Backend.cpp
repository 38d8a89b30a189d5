#include "smt/Backend.h"

#include <fmt/format.h>
#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/SmallVector.h>
#include <llvm/ADT/StringExtras.h>
#include <z3.h>

#include <array>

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
    Z3_config config = Z3_mk_config();
    context = Z3_mk_context(config);
    Z3_del_config(config);
    // With no handler, an error leaves a check undecided and does not end the process.
    Z3_set_error_handler(context, nullptr);
    integer = Z3_mk_int_sort(context);
    boolean = Z3_mk_bool_sort(context);

    solver = Z3_mk_simple_solver(context);
    Z3_solver_inc_ref(context, solver);
    Z3_params settings = Z3_mk_params(context);
    Z3_params_inc_ref(context, settings);
    Z3_params_set_uint(context, settings, Z3_mk_string_symbol(context, "rlimit"), work);
    // The host of a check, such as an editor's server, owns its signals.
    Z3_params_set_bool(context, settings, Z3_mk_string_symbol(context, "ctrl_c"), false);
    // The older simplex is the quicker on our formulas, which have many equations and little arithmetic.
    Z3_params_set_uint(context, settings, Z3_mk_string_symbol(context, "arith.solver"), 2);
    Z3_solver_set_params(context, solver, settings);
    Z3_params_dec_ref(context, settings);
  }
  Z3(const Z3 &) = delete;
  Z3 &operator=(const Z3 &) = delete;
  ~Z3() {
    Z3_solver_dec_ref(context, solver);
    Z3_del_context(context);
  }

  Z3_ast number(Integer value) const {
    if (value >= INT64_MIN && value <= INT64_MAX)
      return Z3_mk_int64(context, static_cast<std::int64_t>(value), integer);
    return Z3_mk_numeral(context, fmt::format("{}", value).c_str(), integer);
  }

  Z3_ast translate(Term term) {
    if (Z3_ast known = translated.lookup(term)) return known;
    Asts operands;
    if (!term->isBinder())
      for (Term operand : term->operands) operands.push_back(translate(operand));
    return translated[term] = build(term, operands);
  }

  Z3_context context = nullptr;
  Z3_solver solver = nullptr;

private:
  using Asts = llvm::SmallVector<Z3_ast, 8>;

  Z3_ast call(const std::string &name, Sort result, const Asts &arguments) const {
    const std::vector<Z3_sort> domain(arguments.size(), integer);
    Z3_func_decl function =
        Z3_mk_func_decl(context, Z3_mk_string_symbol(context, name.c_str()), domain.size(), domain.data(),
                        result == Sort::Bool ? boolean : integer);
    return Z3_mk_app(context, function, arguments.size(), arguments.data());
  }

  /// A name that is safe in SMT-LIB, since users' names may hold any character.
  static std::string nameOf(const Symbol &symbol) {
    std::string name = symbol.name;
    for (char &letter : name)
      if (!llvm::isAlnum(letter) && letter != '.') letter = '_';
    return fmt::format("{}{}_{}", name.empty() || !llvm::isAlpha(name.front()) ? "v" : "", name, symbol.id);
  }

  Z3_ast build(Term term, Asts &operands) const {
    switch (term->kind) {
    case Kind::Constant:
      if (term->sort == Sort::Int) return number(term->value);
      return term.isTrue() ? Z3_mk_true(context) : Z3_mk_false(context);
    case Kind::Apply: return call(nameOf(*term->symbol), term->sort, operands);
    case Kind::Not: return Z3_mk_not(context, operands[0]);
    case Kind::And: return Z3_mk_and(context, operands.size(), operands.data());
    case Kind::Ite: return Z3_mk_ite(context, operands[0], operands[1], operands[2]);
    case Kind::Equal: return Z3_mk_eq(context, operands[0], operands[1]);
    case Kind::AtMost: return Z3_mk_le(context, operands[0], operands[1]);
    case Kind::Add:
      if (term->value != 0) operands.push_back(number(term->value));
      return Z3_mk_add(context, operands.size(), operands.data());
    case Kind::Scale: return Z3_mk_mul(context, 2, std::array{number(term->value), operands[0]}.data());
    case Kind::Combine:
      return call(fmt::format("combine{}of{}", term->index, operands.size()), Sort::Int, operands);
    case Kind::Divide: return Z3_mk_div(context, operands[0], number(term->value));
    case Kind::Modulo: return Z3_mk_mod(context, operands[0], number(term->value));
    case Kind::Variable: return call(fmt::format("any{}", term->id), Sort::Int, {});
    case Kind::Exists: return call(fmt::format("exists{}", term->id), Sort::Bool, {});
    case Kind::First: return call(fmt::format("first{}", term->id), Sort::Int, {});
    case Kind::Sum: return call(fmt::format("sum{}", term->id), Sort::Int, {});
    case Kind::Digest: return call(fmt::format("digest{}", term->id), Sort::Int, {});
    }
    return nullptr;
  }

  Z3_sort integer = nullptr;
  Z3_sort boolean = nullptr;
  llvm::DenseMap<Term, Z3_ast> translated;
};

Backend::Backend(unsigned work) : z3(std::make_unique<Z3>(work)) {}
Backend::~Backend() = default;

void Backend::push() { Z3_solver_push(z3->context, z3->solver); }
void Backend::pop() { Z3_solver_pop(z3->context, z3->solver, 1); }
void Backend::add(Term formula) { Z3_solver_assert(z3->context, z3->solver, z3->translate(formula)); }

void Backend::addRangeOf(Term term) {
  Z3_ast value = z3->translate(term);
  const auto addAtMost = [&](Z3_ast first, Z3_ast second) {
    Z3_solver_assert(z3->context, z3->solver, Z3_mk_le(z3->context, first, second));
  };
  if (term->range.low > -Range::endless) addAtMost(z3->number(term->range.low), value);
  if (term->range.high < Range::endless) addAtMost(value, z3->number(term->range.high));
}

Backend::Result Backend::check() {
  const Z3_lbool result = Z3_solver_check(z3->context, z3->solver);
  if (result == Z3_L_UNDEF) return Result::Unknown;
  return result == Z3_L_TRUE ? Result::Satisfiable : Result::Unsatisfiable;
}

std::uint32_t Backend::resourcesUsed() {
  Z3_stats figures = Z3_solver_get_statistics(z3->context, z3->solver);
  Z3_stats_inc_ref(z3->context, figures);
  std::uint64_t used = 0;
  for (unsigned i = 0, count = Z3_stats_size(z3->context, figures); i < count; ++i)
    if (llvm::StringRef(Z3_stats_get_key(z3->context, figures, i)) == "rlimit count")
      used = Z3_stats_is_uint(z3->context, figures, i)
                 ? Z3_stats_get_uint_value(z3->context, figures, i)
                 : static_cast<std::uint64_t>(Z3_stats_get_double_value(z3->context, figures, i));
  Z3_stats_dec_ref(z3->context, figures);
  return static_cast<std::uint32_t>(used);
}

std::vector<Integer> Backend::valuesOf(TermSpan terms) {
  std::vector<Integer> values(terms.size());
  Z3_model model = Z3_solver_get_model(z3->context, z3->solver);
  if (!model) return values;
  Z3_model_inc_ref(z3->context, model);
  for (auto [term, value] : llvm::zip(terms, values)) {
    Z3_ast result = nullptr;
    std::int64_t small = 0;

    if (!Z3_model_eval(z3->context, model, z3->translate(term), true, &result)) continue;
    if (term->sort == Sort::Bool)
      value = Z3_get_bool_value(z3->context, result) == Z3_L_TRUE ? 1 : 0;
    else if (Z3_get_numeral_int64(z3->context, result, &small))
      value = small;
    else if (Z3_is_numeral_ast(z3->context, result))
      value = parseInteger(Z3_get_numeral_string(z3->context, result));
  }
  Z3_model_dec_ref(z3->context, model);
  return values;
}

std::string Backend::script(Result status) {
  constexpr std::array statuses{"sat", "unsat", "unknown"};
  return fmt::format(
      "(set-info :smt-lib-version 2.6)\n(set-logic ALL)\n(set-info :status {})\n{}(check-sat)\n",
      statuses.at(static_cast<std::size_t>(status)), Z3_solver_to_string(z3->context, z3->solver));
}

} // namespace crdt::smt
