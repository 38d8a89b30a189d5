#include "symbolic/value/Letters.h"

#include "ir/Builtin.h"
#include "smt/Rewrite.h"

#include <llvm/ADT/STLExtras.h>

namespace crdt::symbolic {
namespace {

class Letters {
public:
  Letters(smt::Terms &terms, const Layout &layout) : terms(terms), layout(layout) {}

  TermList constant(const std::string &text) const {
    TermList value = layout.zero();
    for (const char letter : text)
      append(value, terms.number(layout.type->element->isSigned ? static_cast<signed char>(letter)
                                                                : static_cast<unsigned char>(letter)));
    return value;
  }

  TermList repeated(Term count, Term letter) const {
    return dense(count, [&](Term) { return letter; });
  }

  Spelled joined(TermList left, const TermList &right) const {
    constexpr smt::Integer fewLetters = 64;
    const Term more = right[lengthLeaf];
    // In this form, a loop's summary sees that each iteration appends.
    if (more.is(smt::Kind::Constant) && more->value <= fewLetters) {
      for (smt::Integer index = 0; index < more->value; ++index) append(left, at(right, terms.number(index)));
      return {left, isSparse(right)};
    }
    const Term length = left[lengthLeaf];
    return {dense(length + more,
                  [&](Term index) {
                    return ite(less(index, length), at(left, index), at(right, index - length));
                  }),
            isSparse(left) || isSparse(right)};
  }

  Spelled part(const TermList &text, Term start, Term count) const {
    const Term left = text[lengthLeaf] - start;
    const Term length =
        ite(less(left, count), ite(less(left, terms.number(0)), terms.number(0), left), count);
    return {dense(length, [&](Term index) { return at(text, start + index); }), isSparse(text)};
  }

  Term isSparse(const TermList &text) const { return !equal(text[sparseLeaf], terms.number(0)); }

private:
  TermList keyAt(Term index) const {
    TermList key(layout.keys.size(), terms.number(0));
    key.front() = index;
    return key;
  }
  Term at(const TermList &text, Term index) const {
    return smt::substitute(text.back(), layout.keys, keyAt(index));
  }

  void append(TermList &text, Term letter) const {
    const Term isLast = terms.equal(layout.keys, keyAt(text[lengthLeaf]));
    text.front() = text.front() || isLast;
    text[lengthLeaf] = text[lengthLeaf] + 1;
    text.back() = ite(isLast, letter, text.back());
  }

  TermList dense(Term length, llvm::function_ref<Term(Term index)> letterAt) const {
    const Term index = layout.keys.front();
    TermList text = layout.zero();
    text.front() = terms.all(
        {atMost(terms.number(0), index), less(index, length), terms.equal(layout.keys, keyAt(index))});
    text[lengthLeaf] = length;
    text.back() = ite(text.front(), letterAt(index), text.back());
    return text;
  }

  smt::Terms &terms;
  const Layout &layout;
};

} // namespace

StandIns lettersFor(const ir::Class &checked) {
  StandIns standIns;
  for (const ir::Type &type : checked.module.types) {
    if (type.kind != ir::Kind::String) continue;
    ir::Type &standIn = standIns[&type] = type;
    standIn.kind = ir::Kind::Sequence;
    standIn.flavour = ir::Flavour::Vector;
  }
  return standIns;
}

std::optional<Spelled> spell(Vocabulary &vocabulary, const ir::Node &node,
                             llvm::ArrayRef<TermList> operands) {
  if (node.op != ir::Op::Constant && node.op != ir::Op::CallBuiltin) return std::nullopt;
  const std::string_view name = node.builtin ? node.builtin->name : "";
  const ir::Type *type = name == "length" ? node.operands.front()->type : node.type;
  if (type->kind != ir::Kind::String || !vocabulary.layouts.of(type).isSequence()) return std::nullopt;
  const Letters letters(vocabulary.terms, vocabulary.layouts.of(type));
  const Term never = vocabulary.terms.truth(false);
  if (node.op == ir::Op::Constant) return Spelled{letters.constant(node.text), never};
  if (name == "length") return Spelled{{operands[0][lengthLeaf]}, letters.isSparse(operands[0])};
  if (name == "repeat") return Spelled{letters.repeated(operands[0][0], operands[1][0]), never};
  if (name == "concatenate") return letters.joined(operands[0], operands[1]);
  if (name == "substring") return letters.part(operands[0], operands[1][0], operands[2][0]);
  return Spelled{vocabulary.layouts.of(type).zero(), !never};
}

} // namespace crdt::symbolic
