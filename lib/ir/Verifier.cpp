#include "ir/Verifier.h"

#include "ir/Builder.h"
#include "ir/Printer.h"
#include "ir/PureCalls.h"

#include <fmt/format.h>

#include <algorithm>

namespace crdt::ir {
namespace {

bool isIndexed(const Type *type) { return type->kind == Kind::Sequence || type->kind == Kind::String; }
bool isContainer(const Type *type) { return type->kind == Kind::Map || isIndexed(type); }

/// The type to which `type` points, or null if it is no pointer.
const Type *targetOf(const Type *type) { return type->kind == Kind::Pointer ? type->element : nullptr; }

bool pointsTo(const Type *type, const Type *target) {
  return targetOf(type) && sameLayout(targetOf(type), target);
}

/// The type of field or alternative `index`, or null if `whole` is not of that kind or has no such part.
const Type *partOf(const Type *whole, Kind kind, unsigned index) {
  return whole && whole->kind == kind && index < whole->fields.size() ? whole->fields[index].type : nullptr;
}

/// Says whether one node fits its operands. Each test counts the operands before it looks at them.
class NodeRules {
public:
  NodeRules(const Node &node, const Function &function, const std::vector<unsigned> &scopes)
      : node(node), type(node.type), function(function), scopes(scopes) {}

  bool hold() const {
    switch (node.op) {
    case Op::Constant: return takes(0) && (type->isNumber() || gives(Kind::String));
    case Op::Zero:
    case Op::Fail:
    case Op::Throw:
    case Op::Unsupported: return takes(0);
    case Op::Indeterminate: return takes(0) && (type->isNumber() || type->flavour == Flavour::Array);
    case Op::Unspecified: return takes(1) && has(0, type);
    case Op::Arbitrary: return takes(0) && type->isNumber();
    case Op::MakeRecord: return gives(Kind::Record) && fills(type->fields, type->fields.size());
    case Op::MakeVariant: return takes(1) && has(0, partOf(type, Kind::Variant, node.index));
    case Op::Local:
      return takes(0) && node.index < function.slots.size() &&
             givesPointerTo(function.slots[node.index].type);
    case Op::Replica: return takes(0) && gives(Kind::Pointer);
    case Op::Shared:
      return takes(0) && node.function && node.function->parameters == 1 &&
             gives(node.function->slots[0].type);
    case Op::Allocate: return takes(1) && givesPointerTo(operand(0));
    case Op::Release:
    case Op::Disown: return takes(1) && target() && gives(Kind::Unit);
    case Op::Field: return takes(1) && givesPointerTo(partOf(target(), Kind::Record, node.index));
    case Op::IsFieldOf: return takes(1) && target() && namesField() && gives(Kind::Bool);
    case Op::Enclosing: return takes(1) && target() && namesField() && givesPointerTo(node.record);
    case Op::Which: return takes(1) && target() && target()->kind == Kind::Variant && gives(Kind::Int);
    case Op::Alternative: return takes(1) && givesPointerTo(partOf(target(), Kind::Variant, node.index));
    case Op::Load: return takes(1) && gives(target());
    case Op::Store: return takes(2) && has(1, target()) && gives(Kind::Unit);
    case Op::Add:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Divide:
      return takes(2) && (gives(Kind::Int) || gives(Kind::Float)) && has(0, type) && has(1, type);
    case Op::Remainder:
    case Op::BitAnd:
    case Op::BitOr:
    case Op::BitXor: return takes(2) && gives(Kind::Int) && has(0, type) && has(1, type);
    case Op::ShiftLeft:
    case Op::ShiftRight: return takes(2) && gives(Kind::Int) && has(0, type) && has(1, Kind::Int);
    case Op::Cast: return takes(1) && operand(0)->isNumber() && type->isNumber();
    case Op::Not: return takes(1) && has(0, Kind::Bool) && gives(Kind::Bool);
    case Op::Equal: return compares();
    case Op::Less:
    case Op::LessEqual: return compares() && !has(0, Kind::Pointer) && !has(0, Kind::Iterator);
    case Op::CallBuiltin:
      if (node.builtin == &pureFunction) return type->isScalar();
      return node.builtin && type->isScalar() &&
             std::ranges::all_of(node.operands, [](const Node *each) { return each->type->isScalar(); });
    case Op::Begin:
    case Op::End: return takes(1) && onContainer() && givesIterator();
    case Op::IsEnd: return takes(1) && walked() && gives(Kind::Bool);
    case Op::Next:
    case Op::Previous: return takes(1) && walked() && has(0, type);
    case Op::Element: return takes(1) && walked() && givesPointerTo(walked()->element);
    case Op::Address: return takes(1) && walked() && isIndexed(walked()) && givesPointerTo(walked()->element);
    case Op::IteratorTo:
      return takes(1) && target() && gives(Kind::Iterator) && sameLayout(type->element->element, target());
    case Op::Container: return takes(1) && givesPointerTo(walked());
    case Op::Size: return takes(1) && onContainer() && gives(Kind::Int);
    case Op::Relocate: return takes(1) && onContainer() && gives(Kind::Unit);
    case Op::Find: return takes(2) && onMap() && has(1, target()->key) && givesIterator();
    case Op::LowerBound:
    case Op::UpperBound:
      return takes(2) && onMap() && target()->ordered && has(1, target()->key) && givesIterator();
    case Op::Insert:
    case Op::Subscript: return takes(2) && onMap() && has(1, target()->element) && givesIterator();
    case Op::Erase: return takes(1) && walked() && (gives(Kind::Unit) || has(0, type));
    case Op::Extract: return takes(1) && walked() && gives(Kind::Unit);
    case Op::Sort: return takes(1) && onSequence() && gives(Kind::Unit);
    case Op::IteratorAt: return takes(2) && onSequence() && has(1, Kind::Int) && givesIterator();
    case Op::IndexOf: return takes(1) && walked() && isIndexed(walked()) && gives(Kind::Int);
    case Op::InsertAt:
      return takes(2) && walked() && isIndexed(walked()) && has(1, walked()->element) && has(0, type);
    case Op::Block: return gives(Kind::Unit) || (!takes(0) && has(node.operands.size() - 1, type));
    case Op::Operands: return gives(Kind::Unit);
    case Op::If:
      return takes(3) && has(0, Kind::Bool) && (gives(Kind::Unit) || (has(1, type) && has(2, type)));
    case Op::Loop: return takes(1);
    case Op::Scope: return takes(1) && gives(Kind::Unit) && !isInScope();
    case Op::Exit: return takes(0) && isInScope();
    case Op::Restated: return takes(3) && onContainer() && gives(Kind::Unit);
    case Op::Avoiding: return takes(2) && onContainer() && has(1, type);
    case Op::Call:
      return node.function && fills(node.function->slots, node.function->parameters) &&
             gives(node.function->result);
    case Op::Return: return takes(1) && has(0, function.result);
    case Op::Try: return takes(node.names.size() + 1) && gives(Kind::Unit);
    case Op::Require: return takes(1) && has(0, Kind::Bool) && gives(Kind::Unit);
    }
    return false;
  }

private:
  bool takes(std::size_t count) const { return node.operands.size() == count; }
  const Type *operand(std::size_t index) const { return node.operands[index]->type; }
  bool has(std::size_t index, Kind kind) const { return operand(index)->kind == kind; }
  bool has(std::size_t index, const Type *wanted) const {
    return wanted && sameLayout(operand(index), wanted);
  }
  bool gives(Kind kind) const { return type->kind == kind; }
  bool gives(const Type *wanted) const { return wanted && sameLayout(type, wanted); }
  bool givesPointerTo(const Type *wanted) const { return wanted && pointsTo(type, wanted); }
  bool givesIterator() const { return gives(Kind::Iterator) && sameLayout(type->element, target()); }

  /// What the first operand points to, or null.
  const Type *target() const { return targetOf(operand(0)); }
  /// The container that the first operand walks, or null.
  const Type *walked() const { return has(0, Kind::Iterator) ? operand(0)->element : nullptr; }
  bool onContainer() const { return target() && isContainer(target()); }
  bool onMap() const { return target() && target()->kind == Kind::Map; }
  bool onSequence() const { return target() && isIndexed(target()); }

  bool compares() const { return takes(2) && has(1, operand(0)) && gives(Kind::Bool); }
  bool namesField() const { return partOf(node.record, Kind::Record, node.index) != nullptr; }
  bool isInScope() const { return std::ranges::find(scopes, node.index) != scopes.end(); }

  /// Whether the operands are a value for each of the first `count` fields or slots.
  template <class Places> bool fills(const Places &places, std::size_t count) const {
    if (!takes(count) || count > places.size()) return false;
    for (std::size_t i = 0; i < count; ++i)
      if (!has(i, places[i].type)) return false;
    return true;
  }

  const Node &node;
  const Type *type;
  const Function &function;
  const std::vector<unsigned> &scopes;
};

/// The first node within `node` that breaks a rule, or null. `scopes` holds the labels of those around it.
const Node *findMalformed(const Node &node, const Function &function, std::vector<unsigned> &scopes) {
  if (!node.type || std::ranges::count(node.operands, nullptr) != 0) return &node;
  const Node *found = nullptr;
  if (node.op == Op::Scope) scopes.push_back(node.index);
  for (const Node *operand : node.operands)
    if (!found) found = findMalformed(*operand, function, scopes);
  if (node.op == Op::Scope) scopes.pop_back();
  return found || NodeRules(node, function, scopes).hold() ? found : &node;
}

std::string signatureOf(const Node &node) {
  const auto nameOf = [](const Node *each) { return each && each->type ? each->type->name : "nothing"; };
  std::string operands;
  for (const Node *operand : node.operands) operands += (operands.empty() ? "" : ", ") + nameOf(operand);
  return fmt::format("{}({}) -> {}", mnemonicOf(node.op), operands, nameOf(&node));
}

/// Whether the entry takes a pointer to the result, and then one to each argument.
bool entryFits(const Method &method) {
  const Function *entry = method.entry;
  if (!entry || !method.result || entry->parameters != method.parameters.size() + 1) return false;
  for (std::size_t i = 0; i < method.parameters.size(); ++i)
    if (!pointsTo(entry->slots[i + 1].type, method.parameters[i].type)) return false;
  return pointsTo(entry->slots[0].type, method.result);
}

} // namespace

std::optional<Malformation> verify(const Function &function, const Module &module) {
  if (!function.body || !function.result || function.parameters > function.slots.size())
    return Malformation{fmt::format("'{}' is incomplete", function.name), module.locate(function.position)};
  std::vector<unsigned> scopes;
  const Node *malformed = findMalformed(*function.body, function, scopes);
  if (!malformed) return std::nullopt;
  return Malformation{fmt::format("'{}' has a malformed {}", function.name, signatureOf(*malformed)),
                      module.locate(malformed->position)};
}

std::optional<Malformation> verify(const Class &checked) {
  for (const Function &function : checked.module.functions)
    if (std::optional<Malformation> found = verify(function, checked.module)) return found;

  for (const Method *method : checked.methods())
    if (!entryFits(*method))
      return Malformation{fmt::format("the entry of '{}' does not fit its parameters", method->name),
                          method->location};
  if (checked.message && checked.message->fields.size() != checked.effectors.size() + 1)
    return Malformation{"the kinds of message are not those of the effectors", checked.location};
  return std::nullopt;
}

} // namespace crdt::ir
