// Finds the bits of each integer that can be set at will, whatever the order of the statements. A carry sets
// none: it adds one, as counting does.
#include "ir/PackedCounts.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <utility>

namespace crdt::ir {
namespace {

using BitSet = std::uint64_t;
constexpr BitSet allBits = ~BitSet{0};

bool packs(const Node &node) {
  return (node.op == Op::ShiftLeft || node.op == Op::BitOr) && node.type->bits > 32;
}

BitSet bitsOfType(const Type &type) { return type.bits >= 64 ? allBits : (BitSet{1} << type.bits) - 1; }
BitSet withLowerBits(BitSet bits) { return bits == 0 ? 0 : allBits >> std::countl_zero(bits); }

/// The value of the constants from which masks are made, such as `(1ULL << 48) - 1`.
std::optional<BitSet> foldedBits(const Node &node) {
  if (node.type->kind != Kind::Int) return std::nullopt;
  if (node.op == Op::Constant) return static_cast<BitSet>(node.integer);
  const bool folds = node.op == Op::Cast || node.op == Op::ShiftLeft || node.op == Op::Subtract;
  const std::optional<BitSet> first = folds ? foldedBits(*node.operands[0]) : std::nullopt;
  if (!first || node.op == Op::Cast) return first;
  const std::optional<BitSet> second = foldedBits(*node.operands[1]);
  if (!second) return std::nullopt;
  return node.op == Op::Subtract ? *first - *second : *first << (*second % 64);
}

class SettableBits {
public:
  explicit SettableBits(const Class &checked) {
    for (const Method *method : checked.methods()) connectEntry(checked, *method);
    do {
      hasGrown = false;
      for (const Function &function : checked.module.functions)
        if (function.body) follow(*function.body, function);
    } while (hasGrown);
  }

  BitSet of(const Node *node) { return held[{node, 0}]; }

private:
  /// A node's value, a function's slot or result, or a field of every object of a class. A pointer is not
  /// told apart from its target.
  using Holder = std::pair<const void *, unsigned>;
  static constexpr unsigned resultOfFunction = ~0U;

  static const Type *integerBehind(const Type *type) {
    if (type->kind == Kind::Pointer) return integerBehind(type->element);
    return type->kind == Kind::Int ? type : nullptr;
  }

  /// All the integers of one width that are elements, alternatives or whole messages have one holder.
  static Holder loose(const Type *type) {
    const Type *integer = integerBehind(type);
    return {nullptr, integer ? integer->bits : 0};
  }

  /// Pairs and tuples of one layout may have several Types, so their fields go by position and width.
  static Holder fieldOf(const Type *record, unsigned index) {
    if (record->flavour == Flavour::Plain) return {record, index};
    return {nullptr, loose(record->fields[index].type).second + 128 * (index + 1)};
  }

  void add(Holder holder, BitSet bits) {
    BitSet &known = held[holder];
    hasGrown = hasGrown || (bits & ~known) != 0;
    known |= bits;
  }

  void pass(Holder from, Holder to, const Type *type) {
    if (!integerBehind(type)) return;
    add(to, held[from]);
    if (type->kind == Kind::Pointer) add(from, held[to]);
  }
  void pass(const Node *from, Holder to) { pass({from, 0}, to, from->type); }

  void setAtWill(const Type *type, Holder holder, std::set<const Type *> &seen) {
    if (const Type *integer = integerBehind(type)) return add(holder, bitsOfType(*integer));
    if (!seen.insert(type).second) return;
    if (type->element) setAtWill(type->element, loose(type->element), seen);
    for (unsigned i = 0; i < type->fields.size(); ++i)
      setAtWill(type->fields[i].type,
                type->kind == Kind::Record ? fieldOf(type, i) : loose(type->fields[i].type), seen);
  }

  /// Callers choose the arguments of some methods, and the others take what some method gave.
  void connectEntry(const Class &checked, const Method &method) {
    const auto isIt = [&](const Method &other) { return &other == &method; };
    const bool hasCaller = isIt(checked.constructor) || std::ranges::any_of(checked.calls, isIt) ||
                           std::ranges::any_of(checked.collectors, isIt, &Collector::method);
    const bool isQuery = std::ranges::any_of(checked.queries, isIt);
    if (!method.entry || isQuery) return;
    relayed.emplace(Holder{method.entry, 0}, method.entry->slots[0].type);
    for (unsigned i = 0; i < method.parameters.size(); ++i) {
      const Parameter &parameter = method.parameters[i];
      std::set<const Type *> seen;
      if (!hasCaller || parameter.type == checked.message)
        relayed.emplace(Holder{method.entry, i + 1}, method.entry->slots[i + 1].type);
      else if (parameter.role != Role::ReplicaId || bitsOfType(*parameter.type) != allBits)
        setAtWill(parameter.type, {method.entry, i + 1}, seen);
    }
  }

  BitSet computed(const Node &node) {
    const BitSet first = of(node.operands[0]), second = of(node.operands[1]);
    const std::optional<BitSet> left = foldedBits(*node.operands[0]), right = foldedBits(*node.operands[1]);
    switch (node.op) {
    case Op::BitAnd: return left ? second & *left : right ? first & *right : first | second;
    case Op::ShiftLeft: return right ? first << (*right % 64) : allBits;
    case Op::ShiftRight:
      return right && !node.type->isSigned ? first >> (*right % 64) : signedShift(first, right);
    case Op::Multiply:
      if (right && std::has_single_bit(*right)) return first * *right;
      return left && std::has_single_bit(*left) ? second * *left : allBits;
    case Op::Divide: return right && std::has_single_bit(*right) ? first / *right : withLowerBits(first);
    case Op::Remainder: return right && std::has_single_bit(*right) ? first % *right : withLowerBits(first);
    case Op::Subtract: return allBits;
    // Two numbers that share a bit may be one number, which then doubles.
    case Op::Add: return left || right || (first & second) == 0 ? first | second : allBits;
    default: return first | second;
    }
  }

  static BitSet signedShift(BitSet bits, std::optional<BitSet> count) {
    return count ? static_cast<BitSet>(static_cast<std::int64_t>(bits) >> (*count % 64))
                 : withLowerBits(bits);
  }

  BitSet converted(const Node &cast) {
    const Type &from = *cast.operands[0]->type;
    if (from.kind != Kind::Int) return from.kind == Kind::Bool ? 1 : allBits;
    const BitSet bits = of(cast.operands[0]);
    return from.isSigned && (bits >> (from.bits - 1)) != 0 ? bits | ~bitsOfType(from) : bits;
  }

  void follow(const Node &node, const Function &function) {
    for (const Node *operand : node.operands) follow(*operand, function);
    const Holder value{&node, 0};
    const auto gives = [&](BitSet bits) {
      add(value, node.type->kind == Kind::Int ? bits & bitsOfType(*node.type) : 0);
    };
    if (const std::optional<BitSet> constant = foldedBits(node)) return gives(*constant);
    const std::vector<const Node *> &operands = node.operands;
    if (node.op >= Op::Add && node.op <= Op::ShiftRight) return gives(computed(node));
    switch (node.op) {
    case Op::Cast: return gives(converted(node));
    case Op::Indeterminate:
    case Op::Unspecified:
    case Op::Arbitrary:
    case Op::CallBuiltin: return gives(allBits);
    case Op::If: pass(operands[1], value); [[fallthrough]];
    case Op::Avoiding:
    case Op::Block:
      return operands.empty() || !integerBehind(node.type) ? void() : pass(operands.back(), value);
    case Op::Local:
      if (const auto entry = relayed.find({&function, node.index}); entry != relayed.end())
        pass(loose(entry->second), entry->first, entry->second);
      return pass({&function, node.index}, value, node.type);
    case Op::Shared: return pass({node.function, 0}, value, node.type);
    case Op::Field: return pass(fieldOf(operands[0]->type->element, node.index), value, node.type);
    case Op::Alternative:
    case Op::Element:
    case Op::Address: return pass(loose(node.type), value, node.type);
    case Op::MakeRecord:
      for (unsigned i = 0; i < operands.size(); ++i) pass(operands[i], fieldOf(node.type, i));
      return;
    case Op::MakeVariant:
    case Op::IteratorTo:
    case Op::Insert:
    case Op::Subscript:
    case Op::InsertAt: return pass(operands.back(), loose(operands.back()->type));
    case Op::Allocate: return pass(operands[0], value);
    case Op::Load: return pass({operands[0], 0}, value, node.type);
    case Op::Store: return pass(operands[1], {operands[0], 0});
    case Op::Call:
      for (unsigned i = 0; i < operands.size(); ++i) pass(operands[i], {node.function, i});
      return pass({node.function, resultOfFunction}, value, node.type);
    case Op::Return: return pass(operands[0], {&function, resultOfFunction});
    default: return;
    }
  }

  std::map<Holder, BitSet> held;
  std::map<Holder, const Type *>
      relayed; ///< The slots of entries by which one method's result reaches another.
  bool hasGrown = false;
};

} // namespace

void markPackedCounts(Class &checked) {
  if (std::ranges::none_of(checked.module.nodes, packs)) return;
  // From here, an overflow is still more than four thousand million calls away.
  constexpr BitSet highestStart = 0xffffff;
  SettableBits settable(checked);
  for (Node &node : checked.module.nodes)
    for (unsigned operand = 0; operand < 2 && packs(node); ++operand)
      if (settable.of(node.operands[operand]) <= highestStart) node.index |= 1U << operand;
}

} // namespace crdt::ir
