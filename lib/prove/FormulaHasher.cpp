#include "prove/FormulaHasher.h"

#include <llvm/Support/xxhash.h>

namespace crdt::prove {

std::uint64_t FormulaHasher::of(llvm::ArrayRef<std::uint64_t> words) {
  return of(llvm::StringRef(reinterpret_cast<const char *>(words.data()), words.size() * sizeof words[0]));
}

std::uint64_t FormulaHasher::of(llvm::StringRef text) { return llvm::xxh3_64bits(text); }

std::uint64_t FormulaHasher::of(Term term) {
  using smt::Kind;
  if (!term.isSet()) return 0;
  if (const auto entry = known.find(term.get()); entry != known.end()) return entry->second;
  std::vector<std::uint64_t> words;
  for (Term operand : term->operands) words.push_back(of(operand));
  // These keep their operands in the order in which those were made.
  if (term.is(Kind::And) || term.is(Kind::Add) || term.is(Kind::Equal) || term.is(Kind::Combine))
    llvm::sort(words);
  const bool isFree = term.is(Kind::Variable) && term->level == 0;
  words.insert(words.end(),
               {static_cast<std::uint64_t>(term->kind), isFree ? 0 : term->index, term->level,
                static_cast<std::uint64_t>(term->value), term->symbol ? of(term->symbol->name) : 0,
                static_cast<std::uint64_t>(term->range.low), static_cast<std::uint64_t>(term->range.high)});
  return known[term.get()] = of(words);
}

std::uint64_t FormulaHasher::of(const Summary &summary) {
  const Effect &effect = summary.effect;
  std::vector<std::uint64_t> words{of(effect.exception), of(effect.failed)};
  for (const ir::Parameter &parameter : summary.method->parameters)
    words.push_back(static_cast<std::uint64_t>(parameter.role));
  for (const Term &term : llvm::concat<const Term>(effect.state, effect.result)) words.push_back(of(term));
  for (const Hazard &hazard : llvm::concat<const Hazard>(effect.gaps, effect.failures))
    words.push_back(of(hazard.when));
  return of(words);
}

std::uint64_t FormulaHasher::of(symbolic::Summaries &summaries) {
  if (const auto entry = known.find(&summaries); entry != known.end()) return entry->second;
  using symbolic::RunMode;
  const ir::Class &checked = summaries.checked;
  std::vector<std::uint64_t> words{of(summaries.of(checked.constructor, RunMode::Caller))};
  for (const ir::Method &method : llvm::concat<const ir::Method>(checked.calls, checked.queries))
    words.push_back(of(summaries.of(method, RunMode::Caller)));
  for (const ir::Method &method : llvm::concat<const ir::Method>(checked.effectors, checked.merges))
    words.push_back(of(summaries.of(method, RunMode::Delivery)));
  // A part has its methods in an order that depends on the other parts.
  llvm::sort(words);
  words.insert(words.end(), {checked.invariants.size(), static_cast<std::uint64_t>(checked.atLeastOnce)});
  return known[&summaries] = of(words);
}

} // namespace crdt::prove
