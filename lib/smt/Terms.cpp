// Interning, and the facts that each node caches.
#include "smt/Term.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/SmallVector.h>
#include <llvm/Support/Allocator.h>

#include <algorithm>
#include <deque>

namespace crdt::smt {
namespace {

struct NodeInfo : llvm::DenseMapInfo<const Node *> {
  static unsigned getHashValue(const Node *node) { return node->hash; }
  static bool isEqual(const Node *first, const Node *second) { return first == second; }
  static unsigned getHashValue(const Node &node) { return node.hash; }
  static bool isEqual(const Node &wanted, const Node *held) {
    return held != getEmptyKey() && held != getTombstoneKey() && held->hash == wanted.hash &&
           held->kind == wanted.kind && held->sort == wanted.sort && held->index == wanted.index &&
           held->value == wanted.value && held->symbol == wanted.symbol && held->level == wanted.level &&
           held->operands == wanted.operands;
  }
};

unsigned hashOf(const Node &node) {
  std::uint64_t hash = static_cast<unsigned>(node.kind);
  const auto mix = [&](std::uint64_t part) { hash = ((hash >> 29U) ^ hash ^ part) * 0x9E3779B97F4A7C15ULL; };
  mix(static_cast<std::uint64_t>(node.value) + static_cast<std::uint64_t>(node.value >> 64) * 31);
  mix(node.index + (std::uint64_t{node.level} << 32U));
  mix(node.symbol ? node.symbol->id : 0);
  for (Term operand : node.operands) mix(operand->id);
  return static_cast<unsigned>(hash >> 32U);
}

Integer boundedProduct(Integer bound, Integer factor) {
  Integer product = 0;
  if (bound <= -Range::endless || bound >= Range::endless || __builtin_mul_overflow(bound, factor, &product))
    return (bound < 0) == (factor < 0) ? Range::endless : -Range::endless;
  return std::clamp(product, -Range::endless, Range::endless);
}

Range rangeOfAdd(const Node &node) {
  Range range{node.value, node.value};
  for (Term part : node.operands) {
    const bool noLow = range.low <= -Range::endless || part->range.low <= -Range::endless;
    const bool noHigh = range.high >= Range::endless || part->range.high >= Range::endless;
    range.low = noLow ? -Range::endless : std::min(range.low + part->range.low, Range::endless - 1);
    range.high = noHigh ? Range::endless : std::max(range.high + part->range.high, 1 - Range::endless);
  }
  return range;
}

Range rangeOfCombine(const Node &node) {
  const auto isNatural = [](Term part) { return part->range.low >= 0; };
  const bool areNatural = llvm::all_of(node.operands, isNatural);
  const auto combiner = static_cast<Combiner>(node.index);
  if (combiner == Combiner::Multiply) return areNatural ? Range{0, Range::endless} : Range{};
  if (combiner == Combiner::BitAnd && llvm::any_of(node.operands, isNatural)) {
    Range range{0, Range::endless};
    for (Term part : llvm::make_filter_range(node.operands, isNatural))
      range.high = std::min(range.high, part->range.high);
    return range;
  }
  Integer mask = 0;
  for (Term part : node.operands)
    while (!part->range.within({~mask, mask})) mask = mask * 2 + 1;
  return {areNatural ? 0 : std::max(~mask, -Range::endless), std::min(mask, Range::endless)};
}

Range rangeOfQuotient(const Range &dividend, Integer divisor) {
  return {dividend.low <= -Range::endless ? dividend.low : floorDivide(dividend.low, divisor),
          dividend.high >= Range::endless ? dividend.high : floorDivide(dividend.high, divisor)};
}

Range rangeOf(const Node &node) {
  switch (node.kind) {
  case Kind::Constant: return {node.value, node.value};
  case Kind::Apply: return node.symbol->range;
  case Kind::Ite:
    return {std::min(node.operands[1]->range.low, node.operands[2]->range.low),
            std::max(node.operands[1]->range.high, node.operands[2]->range.high)};
  case Kind::Add: return rangeOfAdd(node);
  case Kind::Scale: {
    const Integer first = boundedProduct(node.operands[0]->range.low, node.value);
    const Integer second = boundedProduct(node.operands[0]->range.high, node.value);
    return {std::min({first, second, Range::endless - 1}), std::max({first, second, 1 - Range::endless})};
  }
  case Kind::Combine: return rangeOfCombine(node);
  case Kind::Divide: return rangeOfQuotient(node.operands[0]->range, node.value);
  case Kind::Shift:
    if (node.value != 0) return {0, (Integer{1} << node.value) - 1};
    return {std::min<Integer>(node.operands[0]->range.low, 0),
            std::max<Integer>(node.operands[0]->range.high, 0)};
  case Kind::Modulo: return {0, node.value - 1};
  case Kind::Sum:
    // No run has time to count further, so a size fits any 64-bit type.
    if (node.operands[0]->range.within({0, 1})) return {0, Integer{1} << 62};
    return {node.operands[0]->range.low >= 0 ? 0 : -Range::endless, Range::endless};
  default: return {};
  }
}

} // namespace

struct Terms::Storage {
  std::uint64_t limit = 0;
  llvm::BumpPtrAllocator memory;
  llvm::DenseSet<const Node *, NodeInfo> nodes;
  std::deque<Symbol> symbols;
  unsigned variables = 0;

  TermSpan freeVariablesOf(const Node &node) {
    llvm::SmallVector<Term, 8> found;
    TermSpan longest;
    for (Term operand : node.operands) {
      if (operand->freeVariables.size() > longest.size()) longest = operand->freeVariables;
      for (Term variable : operand->freeVariables)
        if ((!node.isBinder() || variable->level != node.level) && !llvm::is_contained(found, variable))
          found.push_back(variable);
    }
    if (found.empty()) return {};
    if (!node.isBinder() && found.size() == longest.size()) return longest;
    llvm::sort(found, [](Term first, Term second) { return first->id < second->id; });
    return TermSpan(found).copy(memory);
  }
};

Terms::Terms(std::uint64_t limit, std::function<void()> checkpoint)
    : storage(std::make_unique<Storage>()), checkpoint(std::move(checkpoint)) {
  storage->limit = limit;
  yes = intern({.sort = Sort::Bool, .value = 1});
  no = intern({.sort = Sort::Bool, .value = 0});
}

Terms::~Terms() = default;

Term Terms::intern(Node node) {
  tick(1 + node.operands.size());
  node.hash = hashOf(node);
  if (auto found = storage->nodes.find_as(node); found != storage->nodes.end()) return Term(*found);
  if (storage->nodes.size() > storage->limit) throw LimitReached{"the limit on the size of formulas"};

  node.owner = this;
  node.id = storage->nodes.size();
  node.operands = node.operands.copy(storage->memory);
  node.highestLevel = node.isBinder() ? node.level : 0;
  node.newestSymbol = node.symbol ? node.symbol->id : 0;
  for (Term operand : node.operands) {
    node.highestLevel = std::max(node.highestLevel, operand->highestLevel);
    node.newestSymbol = std::max(node.newestSymbol, operand->newestSymbol);
  }
  node.freeVariables = storage->freeVariablesOf(node);
  node.range = rangeOf(node);

  auto *made = new (storage->memory.Allocate<Node>()) Node(node);
  const Term term(made);
  if (made->kind == Kind::Variable) made->freeVariables = TermSpan(term).copy(storage->memory);
  storage->nodes.insert(made);
  return term;
}

Term Terms::number(Integer value) {
  if (value <= -Range::endless || value >= Range::endless)
    throw LimitReached{"the limit on the size of numbers"};
  return intern({.value = value});
}

Term Terms::variable() { return intern({.kind = Kind::Variable, .index = storage->variables++}); }

TermList Terms::variables(std::size_t count) {
  TermList made(count);
  for (Term &one : made) one = variable();
  return made;
}

TermList Terms::bound(unsigned level, std::size_t count) {
  TermList made(count);
  for (unsigned i = 0; i < count; ++i) made[i] = intern({.kind = Kind::Variable, .index = i, .level = level});
  return made;
}

unsigned Terms::nextSymbolId() const { return storage->symbols.size() + 1; }

Symbol &Terms::symbol(std::string name, Sort sort, Range range, unsigned family) {
  return storage->symbols.emplace_back(Symbol{std::move(name), sort, range, family, nextSymbolId()});
}

Term Terms::apply(const Symbol &symbol, TermSpan arguments) {
  return intern({.kind = Kind::Apply, .sort = symbol.sort, .symbol = &symbol, .operands = arguments});
}

} // namespace crdt::smt
