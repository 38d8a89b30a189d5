#pragma once

#include "smt/Term.h"

#include <llvm/ADT/DenseMap.h>

#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace crdt::smt {

/// Writes terms in a notation close to C++. A long subterm is defined once, as `t1 = ...`, and is then called
/// by that name, so the text grows with the number of distinct subterms and no faster.
class TermPrinter {
public:
  /// Gives the text of a symbol that is applied to arguments with the given texts.
  using SymbolSpeller = std::function<std::string(const Symbol &, llvm::ArrayRef<std::string> arguments)>;

  /// `roots` are all the terms that will be printed, from which the shared subterms are found.
  TermPrinter(TermSpan roots, SymbolSpeller spell);

  std::string print(Term term) { return textOf(term).text; }
  /// The definitions that print() has made since the last call, each after those that it uses.
  std::vector<std::string> takeDefinitions() { return std::exchange(definitions, {}); }

private:
  struct Text {
    std::string text;
    unsigned precedence = 0; ///< The higher, the tighter its outermost operator binds.
    bool isName = false;
  };

  Text textOf(Term term);
  Text compose(Term term);
  Text composeNegation(Term negation);
  Text composeSum(Term sum);
  Text composeBinder(const char *word, Term binder);
  Text composeFirst(Term first);
  Text define(Term term, const std::string &text);
  /// The text of `term`, in parentheses unless it binds tighter than `precedence`.
  std::string operand(Term term, unsigned precedence);
  Text infix(TermSpan operands, const char *separator, unsigned precedence);
  std::string list(TermSpan terms);

  SymbolSpeller spell;
  llvm::DenseMap<Term, unsigned> uses;
  llvm::DenseMap<Term, Text> texts;
  std::vector<std::string> definitions;
  unsigned definitionCount = 0, freeVariableCount = 0, boundVariableCount = 0;
};

} // namespace crdt::smt
