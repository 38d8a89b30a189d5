#include "symbolic/value/Representations.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SetVector.h>

namespace crdt::symbolic {
namespace {

using TypeGroup = llvm::SetVector<const ir::Type *>;

bool isOwning(const ir::Type *type) { return type->owning != ir::Owning::None; }
bool isLinkType(const ir::Type *type) {
  return type->kind == ir::Kind::Pointer || type->kind == ir::Kind::Iterator;
}

bool isShortArray(const ir::Type *type) {
  constexpr unsigned longest = 32;
  return type->kind == ir::Kind::Sequence && type->flavour == ir::Flavour::Array && type->length > 0 &&
         type->length <= longest && type->element->kind == ir::Kind::Int;
}

/// Adds a type, and all that it holds by value or owns.
void addHeld(TypeGroup &group, const ir::Type *type) {
  if (!type || !group.insert(type)) return;
  if (!isLinkType(type) || isOwning(type)) addHeld(group, type->element);
  for (const ir::Field &field : type->fields) addHeld(group, field.type);
}

TypeGroup heldBy(const ir::Type *type) {
  TypeGroup group;
  addHeld(group, type);
  return group;
}

/// Visits each node of the functions, and of those that they call, once.
void visitCode(std::vector<const ir::Function *> functions,
               llvm::function_ref<void(const ir::Node &, const ir::Function &)> visit) {
  llvm::DenseSet<const void *> seen;
  while (!functions.empty()) {
    const ir::Function *function = functions.back();
    functions.pop_back();
    if (!function || !function->body || !seen.insert(function).second) continue;
    for (std::vector<const ir::Node *> waiting{function->body}; !waiting.empty();) {
      const ir::Node *node = waiting.back();
      waiting.pop_back();
      if (!seen.insert(node).second) continue;
      visit(*node, *function);
      llvm::append_range(waiting, node->operands);
      if (node->function) functions.push_back(node->function);
    }
  }
}

/// Finds the types whose values the code uses as values of another type. The IR allows that between types of
/// one layout, which a stand-in would break.
class MixedTypes {
public:
  explicit MixedTypes(const ir::Module &module) {
    std::vector<const ir::Function *> functions;
    for (const ir::Function &function : module.functions) functions.push_back(&function);
    visitCode(functions, [&](const ir::Node &node, const ir::Function &function) { note(node, function); });
  }

  bool contains(const ir::Type *type) const { return mixed.contains(type); }
  bool mayBeCopied(const ir::Type *type) const { return copied.contains(type); }

private:
  void flow(const ir::Type *from, const ir::Type *to) {
    if (from == to || from->kind != to->kind || !compared.insert({from, to}).second) return;
    mixed.insert(from);
    mixed.insert(to);
    // An iterator finds its real container when it is followed.
    if (from->kind == ir::Kind::Iterator) return flow(from->element->element, to->element->element);
    if (from->element && to->element) flow(from->element, to->element);
    for (auto [one, other] : llvm::zip(from->fields, to->fields)) flow(one.type, other.type);
  }

  /// A load may borrow from an owning pointer, and a store may have it adopt a plain one.
  void access(const ir::Type *held, const ir::Type *value) {
    isOwning(held) && value->kind == ir::Kind::Pointer && !isOwning(value)
        ? flow(held->element, value->element)
        : flow(held, value);
  }

  void note(const ir::Node &node, const ir::Function &function) {
    using enum ir::Op;
    const auto operand = [&](std::size_t index) { return node.operands[index]->type; };
    switch (node.op) {
    case Load:
      access(operand(0)->element, node.type);
      if (node.index == 0 && !node.type->isScalar()) addHeld(copied, node.type);
      break;
    case Store: access(operand(0)->element, operand(1)); break;
    case MakeVariant: return flow(operand(0), node.type->fields[node.index].type);
    case Allocate: return flow(operand(0), node.type->element);
    case Return: return flow(operand(0), function.result);
    case Unspecified: return flow(operand(0), node.type);
    case Insert:
    case Subscript: flow(operand(1), operand(0)->element->element); break;
    case InsertAt: return flow(operand(1), operand(0)->element->element);
    case Find:
    case LowerBound:
    case UpperBound: flow(operand(1), operand(0)->element->key); break;
    case Equal:
    case Less:
    case LessEqual:
      // Owning pointers are compared by their addresses.
      for (const ir::Type *part : heldBy(operand(0)))
        if (isOwning(part)) mixed.insert(part);
      return flow(operand(0), operand(1));
    case MakeRecord:
    case Call:
      for (std::size_t i = 0; i < node.operands.size(); ++i)
        flow(operand(i), node.op == Call ? node.function->slots[i].type : node.type->fields[i].type);
      return;
    case If: flow(operand(1), node.type); [[fallthrough]];
    case Avoiding:
    case Block: return node.operands.empty() ? void() : flow(node.operands.back()->type, node.type);
    case Operands:
    case Loop:
    case Scope:
    case Try: return;
    default: break;
    }
    // What is left goes through its first operand, if that is a pointer.
    if (!node.operands.empty() && isOwning(operand(0))) mixed.insert(operand(0));
  }

  llvm::DenseSet<const ir::Type *> mixed;
  TypeGroup copied;
  llvm::DenseSet<std::pair<const ir::Type *, const ir::Type *>> compared;
};

/// The owning pointers of the state and the messages whose targets have one type, and no part of their own
/// kind.
TypeGroup boxCandidates(const ir::Class &checked) {
  TypeGroup kept = heldBy(checked.state);
  addHeld(kept, checked.message);
  kept.remove_if(
      [](const ir::Type *type) { return !isOwning(type) || heldBy(type->element).contains(type); });
  if (kept.empty()) return kept;
  for (const ir::Type &type : checked.module.types) {
    if (type.kind == ir::Kind::Map) kept.set_subtract(heldBy(type.key));
    for (const ir::Field &field : type.fields)
      if (field.isBase) kept.remove_if([&](const ir::Type *owner) { return owner->element == field.type; });
  }
  return kept;
}

/// The arrays that name something: ids, fresh and clock values, and bytes that are keys or are put in order.
TypeGroup packingCandidates(const ir::Class &checked) {
  TypeGroup names;
  if (llvm::none_of(checked.module.types, [](const ir::Type &type) { return isShortArray(&type); }))
    return names;
  for (const ir::Type &type : checked.module.types)
    if (type.kind == ir::Kind::Map) addHeld(names, type.key);
  for (const ir::Node &node : checked.module.nodes)
    if (node.op == ir::Op::Less || node.op == ir::Op::LessEqual) addHeld(names, node.operands[0]->type);
  names.remove_if([](const ir::Type *type) { return !isShortArray(type) || type->element->bits != 8; });
  const auto addMarked = [&](const ir::Method &method) {
    for (const ir::Parameter &parameter : method.parameters)
      if (parameter.role != ir::Role::Plain) addHeld(names, parameter.type);
  };
  addMarked(checked.constructor);
  llvm::for_each(checked.calls, addMarked);
  names.remove_if([](const ir::Type *type) { return !isShortArray(type); });
  return names;
}

/// Any integers that keep the order of the arrays will do, and no execution uses up 112 bits.
ir::Type packedFor(const ir::Type &array, std::deque<ir::Type> &store) {
  ir::Type &shadow = store.emplace_back(array);
  shadow.element = &store.emplace_back(array);
  constexpr unsigned widest = 112;
  const bool isSigned = array.element->isSigned;
  return {.kind = ir::Kind::Int,
          .name = array.name,
          .bits = std::min(array.length * array.element->bits + (isSigned ? 1 : 0), widest),
          .isSigned = isSigned,
          .element = array.element,
          .key = &shadow,
          .length = array.length};
}

/// What a pointer to an array owns: the one kind of array that the code allocates, or else a vector.
const ir::Type *bufferFor(const ir::Type &owner, const ir::Module &module, std::deque<ir::Type> &store) {
  TypeGroup allocated;
  for (const ir::Node &node : module.nodes)
    if (node.op == ir::Op::Allocate && node.type->element->kind == ir::Kind::Sequence &&
        node.type->element->element == owner.element)
      allocated.insert(node.type->element);
  // A copy of the type has no stand-in.
  return &store.emplace_back(allocated.size() == 1 ? *allocated.front()
                                                   : ir::Type{.kind = ir::Kind::Sequence,
                                                              .flavour = ir::Flavour::Vector,
                                                              .name = owner.name,
                                                              .element = owner.element});
}

/// Whether the object always has this pointer, as opposed to having one in each element of a container.
bool hasFixedPlace(const ir::Type *whole, const ir::Type *owner) {
  if (whole == owner) return true;
  if (isOwning(whole)) return !heldBy(whole->element).contains(whole) && hasFixedPlace(whole->element, owner);
  return whole->kind == ir::Kind::Record && llvm::any_of(whole->fields, [&](const ir::Field &field) {
           return hasFixedPlace(field.type, owner);
         });
}

/// A box is an optional. One that the constructor fills is a record, so that its target's fields are as good
/// as the object's own: a proof may leave some out, or take them part by part.
ir::Type boxFor(const ir::Type &owner, const ir::Class &checked, std::deque<ir::Type> &store) {
  bool isFilled = false;
  visitCode({checked.constructor.entry}, [&](const ir::Node &node, const ir::Function &) {
    isFilled |= node.op == ir::Op::Store && node.operands[0]->type->element == &owner &&
                node.operands[1]->op != ir::Op::Zero;
  });
  const bool isRaw = owner.flavour != ir::Flavour::Owner;
  const ir::Type *target = owner.ownsArray() ? bufferFor(owner, checked.module, store) : owner.element;
  ir::Type box{.kind = ir::Kind::Record, .owning = owner.owning, .name = owner.name};
  if (isFilled && hasFixedPlace(checked.state, &owner)) {
    const ir::Type &tag = store.emplace_back(
        ir::Type{.kind = ir::Kind::Int, .owning = owner.owning, .name = "tag", .bits = isRaw ? 2U : 1U});
    box.fields = {{.name = "(held)", .type = &tag}, {.type = target, .isBase = true}};
    return box;
  }
  const ir::Type *nothing = &store.emplace_back();
  box.kind = ir::Kind::Variant;
  box.flavour = ir::Flavour::Optional;
  box.fields = {{"null", nothing}, {"value", target}};
  if (isRaw) box.fields.push_back({"freed", nothing});
  return box;
}

} // namespace

StandIns withBoxesAndPackedArrays(const ir::Class &checked, StandIns standIns, std::deque<ir::Type> &store) {
  const TypeGroup owners = boxCandidates(checked);
  const TypeGroup arrays = packingCandidates(checked);
  if (owners.empty() && arrays.empty()) return standIns;
  const MixedTypes mixed(checked.module);
  for (const ir::Type *owner : owners) {
    if (mixed.contains(owner)) continue;
    ir::Type &box = standIns[owner] = boxFor(*owner, checked, store);
    if (box.owning == ir::Owning::Shared && !mixed.mayBeCopied(owner)) box.owning = ir::Owning::Sole;
  }
  for (const ir::Type *array : arrays)
    if (!mixed.contains(array)) standIns[array] = packedFor(*array, store);
  return standIns;
}

} // namespace crdt::symbolic
