#include "symbolic/value/Vocabulary.h"

#include "ir/Builtin.h"
#include "smt/Rewrite.h"
#include "symbolic/value/Representations.h"

#include <fmt/format.h>

#include <bit>
#include <cmath>

namespace crdt::symbolic {
namespace {

constexpr smt::Integer gapBetweenTexts = smt::Integer{1} << 40;

bool seesSignOfZero(const ir::Node &node) {
  if (node.op == ir::Op::CallBuiltin) return node.builtin->tellsZerosApart;
  if (node.op != ir::Op::Divide || node.type->kind != ir::Kind::Float) return false;
  const ir::Node *divisor = node.operands[1];
  while (divisor->op == ir::Op::Cast) divisor = divisor->operands[0];
  return divisor->type->kind == ir::Kind::Float && (divisor->op != ir::Op::Constant || divisor->real == 0);
}

} // namespace

Term KeyOrder::relate(Term relation, TermSpan one, TermSpan other) const {
  smt::Rewriter rewriter(first, one);
  for (auto [from, to] : llvm::zip(second, other)) rewriter.replace(from, to);
  return rewriter(relation);
}

Vocabulary::Vocabulary(const ir::Class &checked, smt::Terms &terms, smt::Solver &solver, Settings settings,
                       ComparatorAnalyser analyseComparator)
    : checked(checked), terms(terms), solver(solver), settings(std::move(settings)),
      tellsZerosApart(llvm::any_of(checked.module.nodes, seesSignOfZero)),
      layouts(
          terms,
          [this](const ir::Type &map) {
            const KeyOrder *order = keyOrderOf(map);
            return order ? order->payload : std::vector<unsigned>();
          },
          withBoxesAndPackedArrays(checked, this->settings.standIns, madeTypes)),
      analyseComparator(analyseComparator), ranks{{"", 0}} {
  for (const ir::Node &node : checked.module.nodes)
    if (node.op == ir::Op::Constant && node.type->kind == ir::Kind::String) ranks.try_emplace(node.text);
  smt::Integer next = 0;
  for (auto &[literal, rank] : ranks) rank = std::exchange(next, next + gapBetweenTexts);
}

Term Vocabulary::text(const std::string &literal) {
  auto above = ranks.lower_bound(literal);
  if (above != ranks.end() && above->first == literal) return terms.number(above->second);
  const smt::Integer below = std::prev(above)->second;
  const smt::Integer rank = above == ranks.end() ? below + gapBetweenTexts : (below + above->second) / 2;
  if (rank == below) throw smt::LimitReached{"the limit on the number of strings"};
  return terms.number(ranks[literal] = rank);
}

Term Vocabulary::lengthOf(Term text, const ir::Type &string, const ir::Type &size) {
  smt::Symbol &length = function("length_" + string.name, size);
  const Term zero = terms.number(0);
  if (!length.axiom.isSet()) {
    length.parameters = {terms.variable()};
    length.axiom =
        equal(equal(terms.apply(length, length.parameters), zero), equal(length.parameters[0], zero));
  }
  const auto literal = llvm::find_if(ranks, [&](const auto &entry) { return text.is(entry.second); });
  if (literal == ranks.end()) return terms.apply(length, text);
  // Other code may get the same literal through a message, and must find the same length.
  const Term known = terms.number(literal->first.size());
  length.axiom = length.axiom && implies(equal(length.parameters[0], text),
                                         equal(terms.apply(length, length.parameters), known));
  return known;
}

Term Vocabulary::real(double literal) {
  if (std::isnan(literal)) return terms.number(notANumber);
  const smt::Integer magnitude = std::bit_cast<std::int64_t>(std::fabs(literal));
  const bool isNegative = tellsZerosApart ? std::signbit(literal) : literal < 0;
  return terms.number(isNegative ? negativeZero - magnitude : magnitude);
}

TermList Vocabulary::literal(const Layout &layout, const ir::Value &value) {
  if (isPacked(*layout.type)) {
    // With no arithmetic on them, the elements give a packed array no number that a proof could rely on.
    std::string name = "packed";
    for (const ir::Value &element : value.parts()) name += fmt::format(" {}", element.integer());
    const bool isZero =
        llvm::all_of(value.parts(), [](const ir::Value &element) { return element.integer() == 0; });
    return {isZero ? terms.number(0) : terms.apply(function(name, *layout.type))};
  }
  if (isBox(*layout.type)) return layouts.unknown(layout, "value").leaves;
  switch (layout.type->kind) {
  case ir::Kind::Bool: return {terms.truth(value.integer() != 0)};
  case ir::Kind::Int:
  case ir::Kind::Opaque: return {terms.number(value.integer())};
  case ir::Kind::Float: return {real(value.real())};
  case ir::Kind::String: return {text(value.text())};
  default: break;
  }
  if (layout.parts.empty()) return layouts.unknown(layout, "value").leaves;

  TermList leaves = layout.zero();
  const auto put = [&](const Layout::Part &part, TermSpan partLeaves, Term where) {
    for (auto [i, leaf] : llvm::enumerate(partLeaves))
      if (!layout.leaves[part.offset + i].isFixed())
        leaves[part.offset + i] = ite(where, leaf, leaves[part.offset + i]);
  };
  if (layout.type->kind == ir::Kind::Variant) {
    const Layout::Part &held = layout.parts[value.which()];
    leaves[0] = terms.number(value.which());
    put(held, literal(*held.layout, value.held()), terms.truth(true));
    return leaves;
  }
  for (std::size_t index = 0; index < value.parts().size(); ++index) {
    const Layout::Part &part = layout.parts[layout.isContainer() ? 0 : index];
    const TermList partLeaves = literal(*part.layout, value.parts()[index]);
    Term where = terms.truth(true);
    if (layout.isContainer()) {
      TermList key(sequenceKeyWidth, terms.number(0));
      key[0] = terms.number(index);
      if (!layout.isSequence()) key = layouts.keyOf(layout, partLeaves);
      where = terms.equal(layout.keys, key);
      if (!layout.leaves[0].isFixed()) leaves[0] = leaves[0] || where;
    }
    put(part, partLeaves, where);
  }
  if (layout.isSequence()) leaves[1] = terms.number(value.parts().size());
  return leaves;
}

smt::Symbol &Vocabulary::function(const std::string &name, const ir::Type &result) {
  smt::Symbol *&symbol = functions[name + " " + result.name];
  if (!symbol)
    symbol = &terms.symbol(name, result.kind == ir::Kind::Bool ? smt::Sort::Bool : smt::Sort::Int,
                           rangeOf(result));
  return *symbol;
}

Term Vocabulary::exception(const std::string &type) {
  return terms.number(exceptions.try_emplace(type, exceptions.size() + 1).first->second);
}

const KeyOrder *Vocabulary::keyOrderOf(const ir::Type &map) {
  if (!map.compare) return nullptr;
  // The order is unusable until it is known, in case the comparator looks into such a container.
  auto [entry, isNew] = keyOrders.try_emplace(map.compare, KeyOrder{.usable = false});
  if (isNew) entry->second = analyseComparator(*this, map);
  return &entry->second;
}

} // namespace crdt::symbolic
