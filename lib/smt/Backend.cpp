#include "smt/Backend.h"

#include "smt/Context.h"
#include "smt/Z3Model.h"

#include <fmt/format.h>
#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/SmallVector.h>
#include <llvm/ADT/StringExtras.h>
#include <z3.h>

#include <array>
#include <optional>
#include <utility>

namespace crdt::smt {

namespace {

constexpr Integer largestEagerBound = 1 << 16;

bool isLarge(Integer bound) { return bound > largestEagerBound || bound < -largestEagerBound; }

/// A name that is safe in SMT-LIB, since users' names may hold any character.
std::string z3NameOf(const Symbol &symbol) {
  std::string name = symbol.name;
  for (char &letter : name)
    if (!llvm::isAlnum(letter) && letter != '.') letter = '_';
  return fmt::format("{}{}_{}", name.empty() || !llvm::isAlpha(name.front()) ? "v" : "", name, symbol.id);
}

/// The name of the function or constant that stands for a term in Z3. Empty if Z3 interprets the term.
std::string z3NameOf(Term term) {
  switch (term->kind) {
  case Kind::Apply: return z3NameOf(*term->symbol);
  case Kind::Combine: return fmt::format("combine{}of{}", term->index, term->operands.size());
  case Kind::Shift: return fmt::format("shift{}", term->value);
  case Kind::Variable: return fmt::format("any{}", term->id);
  case Kind::Exists: return fmt::format("exists{}", term->id);
  case Kind::First: return fmt::format("first{}", term->id);
  case Kind::Nth: return fmt::format("nth{}", term->id);
  case Kind::Sum: return fmt::format("sum{}", term->id);
  case Kind::Digest: return fmt::format("digest{}", term->id);
  case Kind::Constant:
  case Kind::Not:
  case Kind::And:
  case Kind::Ite:
  case Kind::Equal:
  case Kind::AtMost:
  case Kind::Add:
  case Kind::Scale:
  case Kind::Divide:
  case Kind::Modulo: break;
  }
  return "";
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
  ~Z3() { context.release(Z3_solver_dec_ref, solver); }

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

  void addBounds(Term term, bool large) {
    const auto [low, high] = term->range;
    if (low > -Range::endless && isLarge(low) == large) add(context(Z3_mk_le, number(low), translate(term)));
    if (high < Range::endless && isLarge(high) == large)
      add(context(Z3_mk_le, translate(term), number(high)));
  }

  void add(Z3_ast formula) { context(Z3_solver_assert, solver, formula); }

  Z3Model &model() {
    return found ? *found : found.emplace(context, solver, [this](Term term) { return declarationOf(term); });
  }

  Context context;
  Z3_solver solver = nullptr;
  std::optional<Z3Model> found; ///< The model of the last check, once it has been asked for.

private:
  using Asts = llvm::SmallVector<Z3_ast, 8>;

  /// Null if Z3 interprets the term.
  Z3_func_decl declarationOf(Term term) {
    const void *key = term.is(Kind::Apply) ? static_cast<const void *>(term->symbol) : term.get();
    if (Z3_func_decl known = declarations.lookup(key)) return known;
    const std::string name = z3NameOf(term);
    if (name.empty()) return nullptr;
    const std::vector<Z3_sort> domain(term->isBinder() ? 0 : term->operands.size(), integer);
    return declarations[key] =
               context(Z3_mk_func_decl, context(Z3_mk_string_symbol, name.c_str()), domain.size(),
                       domain.data(), term->sort == Sort::Bool ? boolean : integer);
  }

  Z3_ast build(Term term, Asts &operands) {
    switch (term->kind) {
    case Kind::Constant:
      if (term->sort == Sort::Int) return number(term->value);
      return term.isTrue() ? context(Z3_mk_true) : context(Z3_mk_false);
    case Kind::Not: return context(Z3_mk_not, operands[0]);
    case Kind::And: return context(Z3_mk_and, operands.size(), operands.data());
    case Kind::Ite: return context(Z3_mk_ite, operands[0], operands[1], operands[2]);
    case Kind::Equal: return context(Z3_mk_eq, operands[0], operands[1]);
    case Kind::AtMost: return context(Z3_mk_le, operands[0], operands[1]);
    case Kind::Add:
      if (term->value != 0) operands.push_back(number(term->value));
      return context(Z3_mk_add, operands.size(), operands.data());
    case Kind::Scale: return context(Z3_mk_mul, 2, std::array{number(term->value), operands[0]}.data());
    case Kind::Divide: return context(Z3_mk_div, operands[0], number(term->value));
    case Kind::Modulo: return context(Z3_mk_mod, operands[0], number(term->value));
    default: return context(Z3_mk_app, declarationOf(term), operands.size(), operands.data());
    }
  }

  Z3_sort integer = nullptr;
  Z3_sort boolean = nullptr;
  llvm::DenseMap<Term, Z3_ast> translated;
  llvm::DenseMap<const void *, Z3_func_decl> declarations; ///< By symbol, or else by term.
};

Backend::Backend(unsigned work, Deadline deadline)
    : z3(std::make_unique<Z3>(work)), watchdog(deadline, [this] { z3->context.interrupt(); }) {}
Backend::~Backend() = default;

void Backend::start() {
  Context::expectMemory();
  z3->found.reset();
  withheld.clear();
  if (std::exchange(hasScope, true)) z3->context(Z3_solver_pop, z3->solver, 1);
  z3->context(Z3_solver_push, z3->solver);
}

void Backend::add(Term formula) { z3->add(z3->translate(formula)); }

void Backend::addRangeOf(Term term) {
  z3->addBounds(term, false);
  if (isLarge(term->range.low) || isLarge(term->range.high)) withheld.push_back(term);
}

Backend::Result Backend::check() {
  const Result result = checkOnce();
  const auto isOutOfRange = [&](Term term) {
    const Integer value = z3->model().valueOf(term);
    return value < term->range.low || value > term->range.high;
  };
  if (result != Result::Satisfiable || llvm::none_of(withheld, isOutOfRange)) return result;
  for (Term term : std::exchange(withheld, {})) z3->addBounds(term, true);
  return checkOnce();
}

Backend::Result Backend::checkOnce() {
  Context::expectMemory();
  z3->found.reset();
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
  Z3Model &model = z3->model();
  std::vector<Integer> values;
  values.reserve(terms.size());
  for (Term term : terms) values.push_back(model.valueOf(term));
  return values;
}

std::string Backend::script(Result status) {
  constexpr std::array statuses{"sat", "unsat", "unknown"};
  return fmt::format(
      "(set-info :smt-lib-version 2.6)\n(set-logic ALL)\n(set-info :status {})\n{}(check-sat)\n",
      statuses.at(static_cast<std::size_t>(status)), z3->context(Z3_solver_to_string, z3->solver));
}

} // namespace crdt::smt
