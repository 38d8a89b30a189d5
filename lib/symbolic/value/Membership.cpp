#include "symbolic/value/Membership.h"

#include "ir/Builder.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SetVector.h>

#include <set>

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

bool isAlike(const ir::Type *first, const ir::Type *second) {
  return first->flavour == second->flavour && ir::sameLayout(first, second);
}

bool holdsAlike(const TypeSet &types, const ir::Type *wanted) {
  return llvm::any_of(types, [&](const ir::Type *type) { return isAlike(type, wanted); });
}

bool isFitForKey(const ir::Type *type, bool mayGrow = false) {
  TypeSet parts;
  addWithParts(parts, type);
  return llvm::none_of(parts, [&](const ir::Type *part) {
    return (canGrow(part) && !mayGrow) || part->kind == ir::Kind::Pointer ||
           part->kind == ir::Kind::Iterator || part->kind == ir::Kind::Foreign;
  });
}

/// What the state holds, apart from the fields that no call, delivery or query names. A class that is checked
/// through a few of its methods may have many such.
TypeSet typesInUse(const ir::Class &checked) {
  std::set<std::pair<const ir::Type *, unsigned>> named;
  llvm::SetVector<const ir::Node *> nodes;
  for (const ir::Method &method :
       llvm::concat<const ir::Method>(checked.calls, checked.effectors, checked.merges, checked.queries))
    if (method.entry) nodes.insert(method.entry->body);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const ir::Node &node = *nodes[i];
    if (node.op == ir::Op::Field) named.emplace(node.operands[0]->type->element, node.index);
    if (node.function && node.function->body) nodes.insert(node.function->body);
    nodes.insert(node.operands.begin(), node.operands.end());
  }
  TypeSet types;
  const auto addUsed = [&](const auto &again, const ir::Type *record) -> void {
    for (auto [index, field] : llvm::enumerate(record->fields))
      if (named.contains({record, index}))
        field.type->kind == ir::Kind::Record ? again(again, field.type) : addWithParts(types, field.type);
  };
  addUsed(addUsed, checked.state);
  return types;
}

/// The types whose order or duplicates plainly matter: what callers pass, and keys.
TypeSet orderedTypes(const ir::Class &checked) {
  TypeSet types;
  for (const ir::Method &method : llvm::concat<const ir::Method>(checked.calls, checked.queries))
    for (const ir::Parameter &parameter : method.parameters) addWithParts(types, parameter.type);
  for (const ir::Parameter &parameter : checked.constructor.parameters) addWithParts(types, parameter.type);
  for (const ir::Type &type : checked.module.types)
    if (type.kind == ir::Kind::Map) addWithParts(types, type.key);
  return types;
}

/// A comparator that goes by `keys`, which are parts of a `type`.
const ir::Function &comparatorBy(ir::Module &module, const ir::Type *type,
                                 llvm::ArrayRef<KeptOrder::Key> keys) {
  ir::TypeTable types(module);
  ir::Function &made = module.functions.emplace_back();
  made.slots.resize(made.parameters = 2, {"", types.pointer(type)});
  made.result = types.boolean();
  ir::Builder b(types, made);
  const auto partOf = [&](unsigned parameter, const KeptOrder::Key &key) {
    ir::Code pointer = b.load(b.slot(parameter));
    for (const unsigned field : key.path) pointer = b.field(pointer, field);
    return b.load(pointer);
  };
  made.body = b.block([&] {
    for (const KeptOrder::Key &key : keys)
      for (const unsigned lower : {0U, 1U})
        b.when(b.less(partOf(lower, key), partOf(1 - lower, key)),
               [&] { b.leave(b.boolean(key.descends == (lower == 1))); });
    b.leave(b.boolean(false));
  });
  return made;
}

/// The types of the parts that make up the key of a stand-in.
std::vector<const ir::Type *> keyTypesOf(const ir::Type &standIn) {
  std::vector<const ir::Type *> types;
  for (const ElementPart &part : keyPartsOf(standIn)) types.push_back(part.type);
  if (types.empty()) types.push_back(standIn.key);
  return types;
}

StandIns unorderedStandIns(const ir::Class &checked, Membership membership, llvm::ArrayRef<KeptKey> keys) {
  // A class with no query is compared by its fields, order and all.
  if (checked.queries.empty()) return {};
  const TypeSet wanted = typesInUse(checked);
  const TypeSet barred = orderedTypes(checked);

  StandIns standIns;
  bool isNew = membership == Membership::ByValue;
  for (const ir::Type &type : checked.module.types) {
    if (!canGrow(&type) || !holdsAlike(wanted, &type) || holdsAlike(barred, &type)) continue;
    const bool isTable = membership != Membership::ByValue && type.element->kind == ir::Kind::Record &&
                         type.element->fields.size() > 1;
    ir::Type standIn = type;
    standIn.kind = ir::Kind::Map;
    standIn.key = isTable ? type.element->fields.front().type : type.element;
    standIn.ordered = false;
    for (const KeptKey &kept : keys)
      if (isTable && isAlike(&type, kept.sequence)) setKeyParts(standIn, kept.parts);
    if (!llvm::all_of(keyTypesOf(standIn), [](const ir::Type *key) { return isFitForKey(key); })) continue;
    isNew |= membership == Membership::ByKey ? !keyPartsOf(standIn).empty() : isTable;
    standIns[&type] = std::move(standIn);
  }
  return isNew ? standIns : StandIns();
}

/// Stand-ins for the sequences into whose middle the code inserts. A merge of two such is out of reach.
StandIns indexedStandIns(const ir::Class &checked, Membership membership, llvm::ArrayRef<KeptKey> keys) {
  if (checked.style != ir::Style::Operation) return {};
  TypeSet spliced;
  for (const ir::Node &node : checked.module.nodes)
    if (node.op == ir::Op::InsertAt && node.operands[0]->op != ir::Op::End)
      spliced.insert(node.type->element);
  StandIns standIns = unorderedStandIns(
      checked, membership == Membership::Indexed ? Membership::ByFirstField : Membership::ByValue, keys);
  std::erase_if(standIns, [&](const auto &entry) {
    TypeSet parts;
    for (const ir::Type *key : keyTypesOf(entry.second)) addWithParts(parts, key);
    return !holdsAlike(spliced, entry.first) ||
           llvm::any_of(parts, [](const ir::Type *part) { return part->kind == ir::Kind::Float; });
  });
  for (ir::Type &standIn : llvm::make_second_range(standIns)) standIn.ordered = true;
  return standIns;
}

} // namespace

const SequenceGuesses &SetReadings::guesses() {
  if (!guessed) guessed = std::make_unique<SequenceGuesses>(guess(checked));
  return *guessed;
}

StandIns SetReadings::sorted(bool byValue) {
  TypeSet barred = orderedTypes(checked);
  std::vector<ir::Type> maps;
  bool isNew = !byValue;
  for (const KeptOrder &order : guesses().orders) {
    std::vector<KeptOrder::Key> keys = order.keys;
    isNew |= order.decisive < keys.size();
    if (!byValue) keys.resize(order.decisive);
    ir::Type &map = maps.emplace_back(*order.sequence);
    // As a table, it may change the other fields in place even if they are containers.
    const bool isTable = keys.size() < order.keys.size() &&
                         llvm::all_of(keys, [](const KeptOrder::Key &key) { return key.path.front() == 0; });
    if (isTable)
      for (KeptOrder::Key &key : keys) key.path.erase(key.path.begin());
    map.key = isTable ? map.element->fields.front().type : map.element;
    map.compare = &comparatorBy(comparators, map.key, keys);
    addWithParts(barred, map.key);
  }
  StandIns standIns;
  for (const ir::Type &type : checked.module.types)
    for (const ir::Type &map : maps) {
      if (!canGrow(&type) || !isAlike(&type, &map) || holdsAlike(barred, &type) ||
          !isFitForKey(map.key, true))
        continue;
      ir::Type &standIn = standIns[&type] = type;
      standIn.kind = ir::Kind::Map;
      standIn.key = map.key == map.element ? type.element : type.element->fields.front().type;
      standIn.ordered = true;
      standIn.compare = map.compare;
    }
  return isNew ? standIns : StandIns();
}

bool SetReadings::isList(Membership membership) {
  return (membership == Membership::Indexed || membership == Membership::IndexedByValue) &&
         !guesses().hasRepeats;
}

const StandIns &SetReadings::standIns(Membership membership) {
  auto [entry, isNew] = known.try_emplace(membership);
  if (!isNew) return entry->second;
  switch (membership) {
  case Membership::Sorted:
  case Membership::SortedByValue: entry->second = sorted(membership == Membership::SortedByValue); break;
  case Membership::Indexed:
  case Membership::IndexedByValue:
    entry->second = indexedStandIns(checked, membership, guesses().keys);
    break;
  case Membership::ByValue:
  case Membership::ByFirstField: entry->second = unorderedStandIns(checked, membership, {}); break;
  case Membership::ByKey: entry->second = unorderedStandIns(checked, membership, guesses().keys); break;
  }
  return entry->second;
}

} // namespace crdt::symbolic
