#include "smt/TermPrinter.h"

#include <fmt/format.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/ErrorHandling.h>

namespace crdt::smt {
namespace {

constexpr unsigned bindsLikeChoice = 0, bindsLikeLogic = 1, bindsLikeComparison = 2, bindsLikeSum = 3,
                   bindsLikeProduct = 4, bindsLikeAtom = 5;

/// A subterm gets a name if its text is longer than this: the first if it is used once, else the second.
constexpr std::size_t longestInlineText = 90, longestRepeatedText = 28;

/// The terms that the text of `term` is made of. A negated conjunction is written as a disjunction.
TermList printedOperands(Term term) {
  const Term positive = term.is(Kind::Not) ? term[0] : term;
  if (positive == term) return term->operands.vec();
  if (positive.is(Kind::Equal) || positive.is(Kind::AtMost)) return positive->operands.vec();
  if (!positive.is(Kind::And)) return {positive};
  TermList cases;
  for (Term part : positive->operands) cases.push_back(!part);
  return cases;
}

/// Whether a term is a single value, or a lookup at such values. Those read best in full.
bool isPlain(Term term) {
  const auto isSingle = [](Term part) { return part->operands.empty(); };
  return isSingle(term) || (term.is(Kind::Apply) && llvm::all_of(term->operands, isSingle));
}

const char *separatorOf(Combiner combiner) {
  switch (combiner) {
  case Combiner::Multiply: return " * ";
  case Combiner::BitAnd: return " & ";
  case Combiner::BitOr: return " | ";
  case Combiner::BitXor: return " ^ ";
  }
  llvm_unreachable("not a Combiner");
}

} // namespace

TermPrinter::TermPrinter(TermSpan roots, SymbolSpeller spell) : spell(std::move(spell)) {
  TermList waiting = roots.vec();
  while (!waiting.empty()) {
    const Term term = waiting.back();
    waiting.pop_back();
    if (++uses[term] == 1) llvm::append_range(waiting, printedOperands(term));
  }
}

TermPrinter::Text TermPrinter::textOf(Term term) {
  if (const auto known = texts.find(term); known != texts.end()) return known->second;
  Text made = compose(term);
  if (uses.lookup(term) > 1 && !isPlain(term) && made.text.size() > longestRepeatedText)
    made = define(term, made.text);
  return texts[term] = made;
}

TermPrinter::Text TermPrinter::define(Term term, const std::string &text) {
  std::string name = fmt::format("t{}", ++definitionCount);
  if (!term->freeVariables.empty()) name += "(" + list(term->freeVariables) + ")";
  definitions.push_back(name + " = " + text);
  return {name, bindsLikeAtom, true};
}

std::string TermPrinter::operand(Term term, unsigned precedence) {
  Text part = textOf(term);
  if (part.text.size() > longestInlineText && !isPlain(term) && !part.isName) {
    part = define(term, part.text);
    texts[term] = part;
  }
  return part.precedence > precedence ? part.text : "(" + part.text + ")";
}

TermPrinter::Text TermPrinter::infix(TermSpan operands, const char *separator, unsigned precedence) {
  std::vector<std::string> parts;
  for (Term part : operands) parts.push_back(operand(part, precedence));
  return {fmt::format("{}", fmt::join(parts, separator)), precedence};
}

std::string TermPrinter::list(TermSpan terms) { return infix(terms, ", ", bindsLikeChoice).text; }

TermPrinter::Text TermPrinter::composeNegation(Term negation) {
  const Term positive = negation[0];
  if (positive.is(Kind::And)) return infix(printedOperands(negation), " || ", bindsLikeLogic);
  if (positive.is(Kind::Equal)) return infix(positive->operands, " != ", bindsLikeComparison);
  if (positive.is(Kind::AtMost)) return infix({positive[1], positive[0]}, " < ", bindsLikeComparison);
  return {"!" + operand(positive, bindsLikeProduct), bindsLikeAtom};
}

TermPrinter::Text TermPrinter::composeSum(Term sum) {
  std::vector<std::string> parts;
  for (Term part : sum->operands) parts.push_back(operand(part, bindsLikeSum));
  if (sum->value != 0) parts.push_back(fmt::format("{}", sum->value));
  std::string text = parts.front();
  for (const std::string &part : llvm::drop_begin(parts))
    text += part.starts_with('-') ? " - " + part.substr(1) : " + " + part;
  return {text, bindsLikeSum};
}

TermPrinter::Text TermPrinter::composeBinder(const char *word, Term binder) {
  const std::string variables =
      list(binder->owner->bound(binder->level, static_cast<std::size_t>(binder->value)));
  return {fmt::format("{}({}: {})", word, variables, list(binder->operands)), bindsLikeAtom};
}

/// For example `first(x1: set.contains(x1); x2 beats it if x2 < x1)`, the least member of a set.
TermPrinter::Text TermPrinter::composeFirst(Term first) {
  const TermList both = first->owner->bound(first->level, static_cast<std::size_t>(first->value));
  const std::size_t width = both.size() / 2;
  const std::string variables = list(TermSpan(both).take_front(width));
  const std::string rivals = list(TermSpan(both).drop_front(width));
  const std::string condition = list(first[0]);
  const std::string preferred = list(first[1]);
  const std::string skipped = first.is(Kind::Nth) ? "; after " + list(first[2]) : "";
  return {fmt::format("first({}: {}; {} beats it if {}{}){}", variables, condition, rivals, preferred,
                      skipped, width > 1 ? "." + print(both[first->index]) : ""),
          bindsLikeAtom};
}

TermPrinter::Text TermPrinter::compose(Term term) {
  switch (term->kind) {
  case Kind::Constant:
    if (term->sort == Sort::Bool) return {term.isTrue() ? "true" : "false", bindsLikeAtom};
    return {fmt::format("{}", term->value), bindsLikeAtom};
  case Kind::Variable:
    return {term->level == 0 ? fmt::format("k{}", ++freeVariableCount)
                             : fmt::format("x{}", ++boundVariableCount),
            bindsLikeAtom};
  case Kind::Apply: {
    std::vector<std::string> arguments;
    for (Term argument : term->operands) arguments.push_back(list(argument));
    return {spell(*term->symbol, arguments), bindsLikeAtom};
  }
  case Kind::Not: return composeNegation(term);
  case Kind::And: return infix(term->operands, " && ", bindsLikeLogic);
  case Kind::Ite: {
    const std::string condition = list(term[0]);
    return {condition + " ? " + infix(term->operands.drop_front(), " : ", bindsLikeChoice).text,
            bindsLikeChoice};
  }
  case Kind::Equal: return infix(term->operands, " == ", bindsLikeComparison);
  case Kind::AtMost: return infix(term->operands, " <= ", bindsLikeComparison);
  case Kind::Add: return composeSum(term);
  case Kind::Scale:
    return {(term->value == -1 ? "-" : fmt::format("{} * ", term->value)) +
                operand(term[0], bindsLikeProduct),
            bindsLikeProduct};
  case Kind::Combine: {
    const auto combiner = static_cast<Combiner>(term->index);
    return {infix(term->operands, separatorOf(combiner), bindsLikeProduct).text,
            combiner == Combiner::Multiply ? bindsLikeProduct : bindsLikeLogic};
  }
  case Kind::Divide:
    return {fmt::format("floor({} / {})", operand(term[0], bindsLikeProduct), term->value), bindsLikeAtom};
  case Kind::Modulo: return {fmt::format("mod({}, {})", list(term[0]), term->value), bindsLikeAtom};
  case Kind::Shift:
    return {infix(term->operands, term->value == 0 ? " >> " : " << ", bindsLikeProduct).text, bindsLikeLogic};
  case Kind::Exists: return composeBinder("some", term);
  case Kind::First:
  case Kind::Nth: return composeFirst(term);
  case Kind::Sum: return composeBinder("sum", term);
  case Kind::Digest: return composeBinder("digest", term);
  }
  llvm_unreachable("not a Kind of term");
}

} // namespace crdt::smt
