#include "symbolic/value/Substitution.h"

namespace crdt::symbolic {

void Substitution::add(const Unknown &unknown, TermSpan value) {
  for (auto [symbol, leaf, term] : llvm::zip(unknown.symbols, unknown.layout->leaves, value))
    if (symbol) meanings[symbol] = {term, &leaf};
}

smt::Rewriter Substitution::withNewChoices() {
  return {1, [&vocabulary = vocabulary, meanings = std::move(meanings),
              renamed = llvm::DenseMap<const smt::Symbol *, const smt::Symbol *>()](const smt::Symbol &symbol,
                                                                                    TermSpan given) mutable {
            smt::Terms &terms = vocabulary.terms;
            if (const auto [meaning, leaf] = meanings.lookup(&symbol); leaf) {
              if (leaf->parameters.empty()) return meaning;
              smt::Rewriter rewriter(symbol.parameters, given);
              for (Term padding : leaf->padding)
                if (!llvm::is_contained(symbol.parameters, padding))
                  rewriter.replace(padding, terms.number(0));
              return rewriter(meaning);
            }
            const auto choice = vocabulary.choices.find(symbol.id);
            if (choice == vocabulary.choices.end()) return Term();
            const smt::Symbol *&fresh = renamed[&symbol];
            if (!fresh) {
              fresh = &terms.symbol(symbol.name, symbol.sort, symbol.range);
              vocabulary.choices[fresh->id] = choice->second;
            }
            return terms.apply(*fresh, given);
          }};
}

} // namespace crdt::symbolic
