#include "prove/compose/Signature.h"

namespace crdt::prove {

const smt::Symbol &Signatures::symbolAt(unsigned position, const smt::Symbol &like, bool isChoice) {
  const smt::Symbol *&symbol = symbols[{position, isChoice, like.sort, like.range.low, like.range.high}];
  if (!symbol) symbol = &vocabulary.terms.symbol("standard", like.sort, like.range);
  return *symbol;
}

void Signatures::Description::declare(const symbolic::Unknown &unknown) {
  add(*unknown.layout);
  for (const smt::Symbol *symbol : unknown.symbols) {
    add(symbol ? symbol->parameters.size() + 1 : 0);
    if (symbol) standard.try_emplace(symbol, &signatures.symbolAt(standard.size(), *symbol, false));
  }
}

void Signatures::Description::add(TermSpan terms) {
  symbolic::Vocabulary &vocabulary = signatures.vocabulary;
  TermList all = terms.vec();
  smt::Rewriter standardise(1, [&](const smt::Symbol &symbol, TermSpan arguments) {
    if (!standard.contains(&symbol) && vocabulary.choices.contains(symbol.id)) {
      standard.try_emplace(&symbol, &signatures.symbolAt(standard.size(), symbol, true));
      // Choices are alike only if their axioms are.
      if (symbol.axiom.isSet())
        all.insert(all.end(), {vocabulary.terms.apply(symbol, symbol.parameters), symbol.axiom});
    }
    const smt::Symbol *replacement = standard.lookup(&symbol);
    return replacement ? vocabulary.terms.apply(*replacement, arguments) : Term();
  });
  add(terms.size());
  std::size_t done = 0;
  while (done < all.size()) add(standardise(all[done++]).get());
  add(done);
}

void Signatures::Description::add(const Layout &layout) {
  const ir::Type &type = *layout.type;
  add(static_cast<std::uintptr_t>(type.kind));
  add(layout.parts.size());
  if (layout.parts.empty() && !layout.leaves.empty()) add(&type);
  if (layout.isContainer()) {
    add(static_cast<std::uintptr_t>(type.flavour));
    add(type.length);
    add(type.key);
    add(type.compare);
  }
  for (const Layout::Part &part : layout.parts) add(*part.layout);
}

void Signatures::Description::add(const Summary &summary) {
  add(summary.arguments.size());
  add(static_cast<std::uintptr_t>(summary.isQuiet));
  for (const symbolic::Unknown &argument : summary.arguments) declare(argument);
  const Effect &effect = summary.effect;
  add(effect.state);
  add(effect.result);
  add(TermList{effect.exception, effect.failed});
  add(summary.written);
  for (const std::vector<Hazard> *hazards : {&effect.gaps, &effect.failures}) {
    add(hazards->size());
    for (const Hazard &hazard : *hazards) add(TermSpan(hazard.when));
  }
}

unsigned Signatures::Description::number() {
  return signatures.numbers.try_emplace(words, signatures.numbers.size()).first->second;
}

} // namespace crdt::prove
