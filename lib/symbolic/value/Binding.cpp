#include "symbolic/value/Binding.h"

namespace crdt::symbolic {

void Binding::add(const Unknown &unknown, TermSpan value) {
  for (auto [symbol, leaf, term] : llvm::zip(unknown.symbols, unknown.layout->leaves, value))
    if (symbol) meanings[symbol] = {term, &leaf};
}

smt::Rewriter Binding::withNewChoices() {
  return {1, [&context = context, meanings = std::move(meanings),
              renamed = llvm::DenseMap<const smt::Symbol *, const smt::Symbol *>()](const smt::Symbol &symbol,
                                                                                    TermSpan given) mutable {
            smt::Terms &terms = context.terms;
            if (const auto [meaning, leaf] = meanings.lookup(&symbol); leaf) {
              if (leaf->parameters.empty()) return meaning;
              smt::Rewriter rewriter(symbol.parameters, given);
              for (Term padding : leaf->padding)
                if (!llvm::is_contained(symbol.parameters, padding))
                  rewriter.replace(padding, terms.number(0));
              return rewriter(meaning);
            }
            const auto choice = context.choices.find(symbol.id);
            if (choice == context.choices.end()) return Term();
            const smt::Symbol *&fresh = renamed[&symbol];
            if (!fresh) {
              fresh = &terms.symbol(symbol.name, symbol.sort, symbol.range);
              context.choices[fresh->id] = choice->second;
            }
            return terms.apply(*fresh, given);
          }};
}

} // namespace crdt::symbolic
