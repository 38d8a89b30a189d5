#include "symbolic/value/Membership.h"

#include "ir/Builder.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SetVector.h>

namespace crdt::symbolic {
namespace {

using TypeSet = llvm::SetVector<const ir::Type *>;

bool canGrow(const ir::Type *type) {
  return type->kind == ir::Kind::Sequence && type->flavour != ir::Flavour::Array;
}

/// Adds a type and all that it holds or points to.
void addWithParts(TypeSet &types, const ir::Type *type) {
  if (!types.insert(type)) return;
  if (type->element) addWithParts(types, type->element);
  for (const ir::Field &field : type->fields) addWithParts(types, field.type);
}

bool isFitForKey(const ir::Type *type) {
  TypeSet parts;
  addWithParts(parts, type);
  return llvm::none_of(parts, [](const ir::Type *part) {
    return canGrow(part) || part->kind == ir::Kind::Pointer || part->kind == ir::Kind::Iterator ||
           part->kind == ir::Kind::Foreign;
  });
}

/// The types whose order or duplicates plainly matter: what callers pass, keys, and what is subscripted.
TypeSet orderedTypes(const ir::Class &checked) {
  TypeSet types;
  for (const ir::Method &method : llvm::concat<const ir::Method>(checked.calls, checked.queries))
    for (const ir::Parameter &parameter : method.parameters) addWithParts(types, parameter.type);
  for (const ir::Parameter &parameter : checked.constructor.parameters) addWithParts(types, parameter.type);
  for (const ir::Type &type : checked.module.types)
    if (type.kind == ir::Kind::Map) addWithParts(types, type.key);
  for (const ir::Node &node : checked.module.nodes)
    if (node.op == ir::Op::Element && node.operands[0]->op == ir::Op::IteratorAt)
      types.insert(node.operands[0]->type->element);
  return types;
}

} // namespace

StandIns standInsFor(const ir::Class &checked, Membership membership) {
  // A class with no query is compared by its fields, order and all.
  if (membership == Membership::None || checked.queries.empty()) return {};
  TypeSet wanted;
  addWithParts(wanted, checked.state);

  const TypeSet barred = orderedTypes(checked);

  StandIns standIns;
  bool isNew = membership == Membership::ByValue;
  for (const ir::Type &type : checked.module.types) {
    const auto isAlike = [&](const ir::Type *other) {
      return other->flavour == type.flavour && ir::sameLayout(other, &type);
    };
    if (!canGrow(&type) || llvm::none_of(wanted, isAlike) || llvm::any_of(barred, isAlike)) continue;
    const bool isTable = membership == Membership::ByFirstField && type.element->kind == ir::Kind::Record &&
                         type.element->fields.size() > 1;
    const ir::Type *key = isTable ? type.element->fields.front().type : type.element;
    if (!isFitForKey(key)) continue;
    isNew |= isTable;
    ir::Type &standIn = standIns[&type] = type;
    standIn.kind = ir::Kind::Map;
    standIn.key = key;
    standIn.ordered = false;
  }
  return isNew ? standIns : StandIns();
}

} // namespace crdt::symbolic
