#include "prove/infer/Guesser.h"

namespace crdt::prove {
namespace {

constexpr std::size_t mostFactsPerGroup = 120;

/// Whether `wanted` occurs in `terms` other than as a part of a sum.
bool occursAsItIs(Term wanted, TermSpan terms) {
  bool found = false;
  smt::visit(terms, [&](Term term) {
    found |= term == wanted;
    return !term.is(smt::Kind::Add);
  });
  return found;
}

} // namespace

bool Guesser::isWorthAdding(Term claim) const {
  const FactGroup &group = groups.back();
  const bool isKnown =
      llvm::any_of(group.facts, [&](const FactGroup::Fact &fact) { return fact.claim == claim; });
  return !isKnown && !claim.isFalse() && !implies(group.guard, claim).isTrue() &&
         group.facts.size() < mostFactsPerGroup;
}

void Guesser::open(FactScope scope, TermList variables, Term guard, std::vector<std::string> conditions) {
  groups.push_back({scope, std::move(variables), guard});
  std::erase(conditions, "");
  preamble = conditions.empty() ? "" : fmt::format("if {}, then ", fmt::join(conditions, " and "));
  if (scope == FactScope::Pair) preamble = "for any two states a and b, " + preamble;
  if (scope == FactScope::Owner) preamble = "for any replica r and any state s, " + preamble;
}

bool Guesser::isOrdered(const Column &column) const {
  return column.term->sort == smt::Sort::Int && usages.isOrdered(column.usage);
}

bool Guesser::areAkin(const Column &first, const Column &second) {
  return first.usage == second.usage && first.term != second.term && first.term->sort == smt::Sort::Int &&
         second.term->sort == smt::Sort::Int;
}

bool Guesser::isId(const Column &column) const {
  return llvm::any_of(tables.idOf(a, ""), [&](const Column &id) { return id.usage == column.usage; }) &&
         column.term->sort == smt::Sort::Int;
}

void Guesser::addComparisons(const Column &column, llvm::ArrayRef<Column> others, bool bothWays) {
  for (const Column &other : others) {
    if (!areAkin(column, other)) continue;
    if (!isOrdered(column)) add(equal(column.term, other.term), "{} == {}", column.text, other.text);
    if (isOrdered(column)) add(atMost(column.term, other.term), "{} <= {}", column.text, other.text);
    if (llvm::is_contained(nextStamps, other.leaf))
      add(less(column.term, other.term), "{} < {}", column.text, other.text);
    if (isOrdered(column) && bothWays)
      add(atMost(other.term, column.term), "{} >= {}", column.text, other.text);
  }
}

Term Guesser::pairAtMost(const Column &major, const Column &minor, Term majorBound, Term minorBound) {
  return !major.term->owner->less({majorBound, minorBound}, {major.term, minor.term});
}

void Guesser::addStampComparisons(llvm::ArrayRef<Column> columns, llvm::ArrayRef<Column> others) {
  for (auto [major, minor] : llvm::zip(columns, columns.drop_front(std::min<std::size_t>(1, columns.size()))))
    for (std::size_t i = 0; i + 1 < others.size(); ++i)
      if (isCount(major) && isCount(minor) && areAkin(major, others[i]) && areAkin(minor, others[i + 1]))
        add(pairAtMost(major, minor, others[i].term, others[i + 1].term), "({}, {}) <= ({}, {})", major.text,
            minor.text, others[i].text, others[i + 1].text);
}

std::vector<int> Guesser::findNextStamps() const {
  std::vector<int> found;
  for (const ir::Method &method : replicas.checked.calls) {
    Effect effect = replicas.summaryOf(method).effect;
    // A const operation leaves the counting to its effector.
    if (replicas.checked.style == ir::Style::Operation && method.isConst && !method.isEffector)
      effect.state = replicas.deliver(effect.state, effect.result).state;
    for (auto [leaf, before, after] : llvm::enumerate(replicas.summaries.generic.leaves, effect.state)) {
      if (after == before || before->sort != smt::Sort::Int || !before->freeVariables.empty() ||
          !occursAsItIs(before + 1, after))
        continue;
      TermList others = effect.state;
      others.erase(others.begin() + static_cast<std::ptrdiff_t>(leaf));
      if (occursAsItIs(before, others) || occursAsItIs(before, effect.result))
        found.push_back(static_cast<int>(leaf));
    }
  }
  return found;
}

std::vector<unsigned> Guesser::findTokenUsages() const {
  std::vector<unsigned> found;
  for (const ir::Method &method : replicas.checked.calls)
    for (auto [index, parameter] : llvm::enumerate(method.parameters))
      if (isToken(parameter))
        for (unsigned part = 0; part < replicas.layoutOf(parameter.type).leaves.size(); ++part)
          found.push_back(usages.ofArgument(method, index, part));
  return found;
}

} // namespace crdt::prove
