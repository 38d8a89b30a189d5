#include "smt/Valuation.h"

namespace crdt::smt {

Valuation::Valuation(TermSpan terms, llvm::ArrayRef<Integer> values) {
  for (auto [term, value] : llvm::zip(terms, values)) ground[term] = value;
  for (auto [term, value] : llvm::zip(terms, values)) {
    if (!term.is(Kind::Apply)) continue;
    std::vector<Integer> arguments;
    for (Term argument : term->operands) arguments.push_back(evaluate(argument).value_or(0));
    functions[{term->symbol, std::move(arguments)}] = value;
  }
}

std::optional<Integer> Valuation::of(Term term, unsigned level, llvm::ArrayRef<Integer> values) {
  open.clear();
  boundLevel = level;
  boundValues = values;
  return evaluate(term);
}

std::optional<Integer> Valuation::evaluate(Term term) {
  if (term.is(Kind::Constant)) return term->value;
  const bool isOpen = llvm::any_of(term->freeVariables, [](Term variable) { return variable->level != 0; });
  auto &known = isOpen ? open : ground;
  if (auto found = known.find(term); found != known.end()) return found->second;
  const std::optional<Integer> value = compute(term);
  return known[term] = value;
}

std::optional<Integer> Valuation::compute(Term term) {
  if (term.is(Kind::Variable))
    return term->level != 0 && term->level == boundLevel ? std::optional(boundValues[term->index])
                                                         : std::nullopt;
  if (term->isBinder()) return std::nullopt;
  if (term.is(Kind::Ite)) {
    const std::optional<Integer> condition = evaluate(term[0]);
    return condition ? evaluate(term[*condition != 0 ? 1 : 2]) : std::nullopt;
  }

  std::vector<Integer> operands;
  for (Term operand : term->operands) {
    const std::optional<Integer> value = evaluate(operand);
    if (term.is(Kind::And) && value == 0) return 0;
    if (value) operands.push_back(*value);
  }
  if (operands.size() < term->operands.size()) return std::nullopt;
  switch (term->kind) {
  case Kind::Apply: {
    const auto found = functions.find({term->symbol, operands});
    return found == functions.end() ? 0 : found->second;
  }
  case Kind::Not: return operands[0] == 0;
  case Kind::And: return 1;
  case Kind::Equal: return operands[0] == operands[1];
  case Kind::AtMost: return operands[0] <= operands[1];
  case Kind::Add: {
    Integer total = term->value;
    for (const Integer part : operands)
      if (__builtin_add_overflow(total, part, &total)) return std::nullopt;
    return total;
  }
  case Kind::Scale: {
    Integer product = 0;
    return __builtin_mul_overflow(operands[0], term->value, &product) ? std::nullopt : std::optional(product);
  }
  default: return std::nullopt;
  }
}

} // namespace crdt::smt
