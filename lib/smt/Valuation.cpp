#include "smt/Valuation.h"

#include <llvm/ADT/SmallVector.h>

namespace crdt::smt {

std::optional<Integer> valueFrom(Term term, llvm::ArrayRef<Integer> operands) {
  switch (term->kind) {
  case Kind::Constant: return term->value;
  case Kind::Not: return operands[0] == 0;
  case Kind::And: return !llvm::is_contained(operands, 0);
  case Kind::Ite: return operands[operands[0] != 0 ? 1 : 2];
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
  case Kind::Divide: return floorDivide(operands[0], term->value);
  case Kind::Modulo: return (operands[0] % term->value + term->value) % term->value;
  default: return std::nullopt;
  }
}

std::uint64_t FunctionTable::hashOf(unsigned function, llvm::ArrayRef<Integer> point) {
  std::uint64_t hash = 0;
  const auto mix = [&](std::uint64_t part) {
    hash = (hash ^ part) * 0x9E3779B97F4A7C15ULL;
    hash ^= hash >> 32U;
  };
  mix(function + 1ULL);
  for (const Integer argument : point) {
    mix(static_cast<std::uint64_t>(argument));
    mix(static_cast<std::uint64_t>(argument >> 64));
  }
  return hash >> 1U; // DenseMap keeps the highest keys for itself.
}

Valuation::Valuation(TermSpan terms, llvm::ArrayRef<Integer> values) : known(4 * terms.size()) {
  for (auto [term, value] : llvm::zip(terms, values)) known[term].value = value;
  for (auto [term, value] : llvm::zip(terms, values)) {
    if (!term.is(Kind::Apply)) continue;
    llvm::SmallVector<Integer, 4> arguments;
    for (Term argument : term->operands) arguments.push_back(evaluate(argument).value_or(0));
    functions.set(term->symbol->id, arguments, value);
  }
}

std::optional<Integer> Valuation::of(Term term, unsigned level, llvm::ArrayRef<Integer> values) {
  ++call;
  boundLevel = level;
  boundValues = values;
  return evaluate(term);
}

std::optional<Integer> Valuation::evaluate(Term term) {
  if (term.is(Kind::Constant)) return term->value;
  if (term.is(Kind::Variable) && term->level != 0)
    return term->level == boundLevel ? std::optional(boundValues[term->index]) : std::nullopt;
  if (term.is(Kind::Not)) {
    const std::optional<Integer> opposite = evaluate(term[0]);
    return opposite ? std::optional<Integer>(*opposite == 0) : std::nullopt;
  }
  if (auto found = known.find(term);
      found != known.end() && (found->second.call == 0 || found->second.call == call))
    return found->second.value;
  const bool isOpen = llvm::any_of(term->freeVariables, [](Term variable) { return variable->level != 0; });
  const std::optional<Integer> value = compute(term);
  known[term] = {value, isOpen ? call : 0};
  return value;
}

std::optional<Integer> Valuation::compute(Term term) {
  if (term->isBinder()) return std::nullopt;
  if (term.is(Kind::Ite)) {
    const std::optional<Integer> condition = evaluate(term[0]);
    return condition ? evaluate(term[*condition != 0 ? 1 : 2]) : std::nullopt;
  }

  llvm::SmallVector<Integer, 8> operands;
  for (Term operand : term->operands) {
    const std::optional<Integer> value = evaluate(operand);
    if (term.is(Kind::And) && value == 0) return 0;
    if (value) operands.push_back(*value);
  }
  if (operands.size() < term->operands.size()) return std::nullopt;
  return term.is(Kind::Apply) ? functions.at(term->symbol->id, operands, 0) : valueFrom(term, operands);
}

} // namespace crdt::smt
