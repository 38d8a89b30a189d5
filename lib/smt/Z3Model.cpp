#include "smt/Z3Model.h"

#include <llvm/ADT/SmallVector.h>
#include <llvm/ADT/StringRef.h>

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

Z3Model::Z3Model(Context &context, Z3_solver solver, Declarations declarationOf)
    : context(context), model(context(Z3_solver_get_model, solver)), declarationOf(std::move(declarationOf)) {
  context(Z3_model_inc_ref, model);
}

Integer Z3Model::literal(Z3_ast value) {
  if (!value) return 0;
  const auto [entry, isNew] = literals.try_emplace(value, 0);
  if (!isNew) return entry->second;
  if (const Z3_lbool truth = context(Z3_get_bool_value, value); truth != Z3_L_UNDEF)
    entry->second = truth == Z3_L_TRUE ? 1 : 0;
  else if (!context(Z3_is_numeral_ast, value))
    entry->second = 0;
  else if (std::int64_t small = 0; context(Z3_get_numeral_int64, value, &small))
    entry->second = small;
  else
    entry->second = parseInteger(context(Z3_get_numeral_string, value));
  return entry->second;
}

Z3Model::Function Z3Model::read(Z3_func_decl function, unsigned arity) {
  Function made{.number = functions.size()};
  if (!context(Z3_model_has_interp, model, function)) return made;
  if (arity == 0) {
    made.otherwise = literal(context(Z3_model_get_const_interp, model, function));
    return made;
  }
  Z3_func_interp entries = context(Z3_model_get_func_interp, model, function);
  context(Z3_func_interp_inc_ref, entries);
  made.otherwise = literal(context(Z3_func_interp_get_else, entries));
  llvm::SmallVector<Integer, 4> point(arity);
  for (unsigned i = 0, count = context(Z3_func_interp_get_num_entries, entries); i < count; ++i) {
    Z3_func_entry entry = context(Z3_func_interp_get_entry, entries, i);
    context(Z3_func_entry_inc_ref, entry);
    for (unsigned at = 0; at < arity; ++at) point[at] = literal(context(Z3_func_entry_get_arg, entry, at));
    table.set(made.number, point, literal(context(Z3_func_entry_get_value, entry)));
    context(Z3_func_entry_dec_ref, entry);
  }
  context(Z3_func_interp_dec_ref, entries);
  return made;
}

Integer Z3Model::valueOf(Term term) {
  if (const auto found = values.find(term); found != values.end()) return found->second;
  llvm::SmallVector<Integer, 8> operands;
  if (!term->isBinder())
    for (Term operand : term->operands) operands.push_back(valueOf(operand));
  Z3_func_decl declaration = declarationOf(term);
  if (!declaration) return values[term] = valueFrom(term, operands).value_or(Range::endless);
  auto known = functions.find(declaration);
  if (known == functions.end())
    known = functions.insert({declaration, read(declaration, operands.size())}).first;
  return values[term] = table.at(known->second.number, operands, known->second.otherwise);
}

} // namespace crdt::smt
