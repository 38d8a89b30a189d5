#include "symbolic/value/Substitution.h"

#include <llvm/ADT/DenseSet.h>

#include <memory>

namespace crdt::symbolic {
namespace {

/// What the copies of one rewriter from throughAxioms() share.
struct Renewal {
  Term define(const smt::Symbol &symbol, TermSpan arguments) {
    if (const Term meaning = definition(symbol, arguments); meaning.isSet()) return meaning;
    if (renewed == Renewed::ChoicesWithAxioms && !symbol.axiom.isSet()) return {};
    const auto choice = vocabulary.choices.find(symbol.id);
    if (choice == vocabulary.choices.end()) return {};
    if (const smt::Symbol *known = successors.lookup(&symbol))
      return vocabulary.terms.apply(*known, arguments);

    smt::Symbol &fresh = vocabulary.terms.symbol(symbol.name, symbol.sort, symbol.range, symbol.family);
    successors[&symbol] = &fresh;
    vocabulary.choices[fresh.id] = choice->second;
    fresh.parameters = symbol.parameters;
    if (symbol.axiom.isSet()) {
      if (!ofAxioms)
        ofAxioms.emplace(1, [this](const smt::Symbol &inner, TermSpan at) { return define(inner, at); });
      fresh.axiom = (*ofAxioms)(symbol.axiom);
    }
    return vocabulary.terms.apply(fresh, arguments);
  }

  Vocabulary &vocabulary;
  smt::Rewriter::Definition definition;
  Renewed renewed;
  llvm::DenseMap<const smt::Symbol *, const smt::Symbol *> successors{};
  std::optional<smt::Rewriter> ofAxioms;
};

} // namespace

smt::Rewriter throughAxioms(Vocabulary &vocabulary, smt::Rewriter::Definition definition, Renewed renewed) {
  return {1,
          [renewal = std::make_shared<Renewal>(Renewal{vocabulary, std::move(definition), renewed})](
              const smt::Symbol &symbol, TermSpan arguments) { return renewal->define(symbol, arguments); }};
}

std::vector<const smt::Symbol *> symbolsBehind(const Vocabulary &vocabulary, TermSpan terms) {
  TermList all = terms.vec();
  llvm::DenseSet<const smt::Symbol *> opened;
  while (true) {
    std::vector<const smt::Symbol *> symbols = smt::symbolsIn(all);
    const std::size_t before = all.size();
    for (const smt::Symbol *symbol : symbols)
      if (symbol->axiom.isSet() && vocabulary.choices.contains(symbol->id) && opened.insert(symbol).second)
        all.push_back(symbol->axiom);
    if (all.size() == before) return symbols;
  }
}

void Substitution::add(const Unknown &unknown, TermSpan value) {
  for (auto [symbol, leaf, term] : llvm::zip(unknown.symbols, unknown.layout->leaves, value))
    if (symbol) meanings[symbol] = {term, &leaf};
}

smt::Rewriter Substitution::withNewChoices() {
  auto define = [&terms = vocabulary.terms, meanings = std::move(meanings)](const smt::Symbol &symbol,
                                                                            TermSpan given) {
    const auto [meaning, leaf] = meanings.lookup(&symbol);
    if (!leaf || leaf->parameters.empty()) return meaning;
    smt::Rewriter rewriter(symbol.parameters, given);
    for (Term padding : leaf->padding)
      if (!llvm::is_contained(symbol.parameters, padding)) rewriter.replace(padding, terms.number(0));
    return rewriter(meaning);
  };
  return throughAxioms(vocabulary, std::move(define), Renewed::AllChoices);
}

} // namespace crdt::symbolic
