#include "frontend/library/LibraryModels.h"

#include "frontend/library/Effects.h"
#include "frontend/library/ModelledLibrary.h"

#include <clang/AST/DeclCXX.h>
#include <llvm/ADT/StringExtras.h>

#include <atomic>
#include <map>

namespace crdt::frontend {
namespace {

/// What `unusedModels` calls a family.
const char *familyTitle(Family family) {
  constexpr std::pair<Family, const char *> titles[] = {{Family::Inert, "inert"},
                                                        {Family::Stream, "stream"},
                                                        {Family::Exception, "exception"},
                                                        {Family::Engine, "engine"},
                                                        {Family::Lock, "lock"},
                                                        {Family::Functor, "functor"},
                                                        {Family::Distribution, "distribution"},
                                                        {Family::Time, "time"},
                                                        {Family::Ordering, "ordering"},
                                                        {Family::Atomic, "atomic"},
                                                        {Family::String, "string"},
                                                        {Family::StringStream, "stringstream"},
                                                        {Family::Associative, "map"},
                                                        {Family::Node, "node"},
                                                        {Family::Bitset, "bitset"},
                                                        {Family::Multi, "multimap"},
                                                        {Family::Sequence, "sequence"},
                                                        {Family::Adaptor, "adaptor"},
                                                        {Family::Tuple, "tuple"},
                                                        {Family::Optional, "optional"},
                                                        {Family::Variant, "variant"},
                                                        {Family::Iterator, "iterator"},
                                                        {Family::Wrapper, "reverse_iterator"},
                                                        {Family::Inserter, "inserter"},
                                                        {Family::Bit, "bit"},
                                                        {Family::Reference, "reference_wrapper"},
                                                        {Family::SmartPointer, "pointer"},
                                                        {Family::Binder, "binder"},
                                                        {Family::Function, "function"},
                                                        {Family::View, "view"}};
  const auto *found = llvm::find_if(titles, [&](const auto &each) { return each.first == family; });
  return found == std::end(titles) ? "other" : found->second;
}

/// One name of one row of a table.
struct NamedModel {
  const LibraryModel *model = nullptr;
  std::string title;
  mutable std::atomic<bool> isUsed = false;
};

struct ModelIndex {
  std::map<std::pair<const LibraryModel *, llvm::StringRef>, NamedModel> all;
  std::map<std::pair<Family, llvm::StringRef>, llvm::SmallVector<const NamedModel *, 1>> byName;

  ModelIndex() {
    for (auto tables : {algorithmTables, associativeTables, bitsetTables, callableTables, foldTables,
                        iteratorTables,  mutatorTables,     numberTables, pointerTables,  sequenceTables,
                        sortingTables,   streamTables,      stringTables, platformTables, lockTables,
                        randomTables,    timeTables,        tupleTables,  variantTables,  viewTables})
      for (const ModelTable &table : tables())
        for (const LibraryModel &model : table.models)
          for (llvm::StringRef name : llvm::split(model.names, ' ')) add(table.family, model, name);
  }

  void add(Family family, const LibraryModel &model, llvm::StringRef name) {
    NamedModel &named = all[{&model, name}];
    if (!named.model)
      named.title = (family == Family::None ? "" : std::string(familyTitle(family)) + "::") + name.str();
    named.model = &model;
    byName[{family, name}].push_back(&named);
  }
};

const ModelIndex &modelIndex() {
  static const ModelIndex index;
  return index;
}

/// The families whose tables may hold the call's model, in the order to try them.
llvm::SmallVector<Family> familiesOf(const LibraryCall &call) {
  if (call.isMember) return {familyOf(call[0].type)};
  if (!call.owner.isNull()) return {familyOf(call.owner)};
  llvm::SmallVector<Family> families;
  if (llvm::StringRef(call.name).starts_with("operator"))
    for (const Object &operand : call.arguments) families.push_back(familyOf(operand.type));
  // An optional is compared with anything, and so decides for both operands.
  if (llvm::is_contained(families, Family::Optional)) return {Family::Optional};
  families.push_back(Family::None);
  return families;
}

/// `swap` and assignment, which are the same for all families.
Code commonMember(ObjectBuilder &b, const LibraryCall &call) {
  if (!call.isMember || call.size() != 2 || !call[1].pointer || !b.sameType(call[0].type, call[1].type))
    return nullptr;
  if (b.target(call[0].pointer)->kind == ir::Kind::Foreign && call.name != "operator=") return nullptr;
  if (call.name == "swap") {
    b.exchange(call[0], call[1]);
    return b.unit();
  }
  if (call.name != "operator=" || familyOf(call[0].type) == Family::SmartPointer ||
      !b.context.traits.assignsPlainly(call[0].type))
    return nullptr;
  b.assign(call[0], call[1]);
  return call[0].pointer;
}

/// The function as the user would write it.
std::string qualifiedName(const LibraryCall &call) {
  clang::QualType owner = call.isMember ? call[0].type : call.owner;
  std::string scope =
      owner.isNull() ? (call.inRanges ? "std::ranges" : "std") : "std::" + classify(owner).name.str();
  if (call.name == "(construct)" || call.name == "(convert)") return scope;
  return (call.inC ? "" : scope + "::") + call.name;
}

bool consumesAll(const LibraryCall &call) {
  // A postfix operator has a second operand that means nothing.
  if (call.name == "operator++" || call.name == "operator--") return true;
  for (std::size_t i = call.isMember ? 1 : 0; i < call.size(); ++i)
    if (!call.isConsumed(i)) return false;
  return true;
}

/// The code of the call, or null if the handler does not model this overload.
Code attemptHandler(ObjectBuilder &b, const LibraryCall &call, ModelHandler handler) {
  call.consumed = 0;
  try {
    return b.compute([&] {
      std::size_t firstSlot = b.function.slots.size();
      Code result = handler(b, call);
      if (!result || !consumesAll(call)) throw MissingArgument();
      return b.endTemporaryOwners(firstSlot, result);
    });
  } catch (const MissingArgument &) {
    return nullptr;
  }
}

} // namespace

Code callLibrary(ObjectBuilder &b, const LibraryCall &call) {
  const std::string name = "'" + qualifiedName(call) + "'";
  const std::string what = call.name == "(construct)" ? "a constructor of " + name
                           : call.name == "(convert)" ? "a conversion of a " + name
                                                      : "a call of " + name;
  if (Code result = attemptHandler(b, call, commonMember)) return result;
  clang::QualType owner = call.isMember ? call[0].type : call.owner;
  if (llvm::is_contained(
          {Family::Associative, Family::Multi, Family::Sequence, Family::Adaptor, Family::Node},
          familyOf(owner)) &&
      b.lower(owner)->kind == ir::Kind::Foreign)
    b.refuse("the elements of '" + b.lower(owner)->name + "'");
  bool isKnown = false;
  for (Family family : familiesOf(call)) {
    auto found = modelIndex().byName.find({family, call.name});
    if (found == modelIndex().byName.end()) continue;
    isKnown = true;
    for (const NamedModel *named : found->second) {
      Code result = attemptHandler(b, call, named->model->handler);
      if (!result) continue;
      expectAccounted(b, call, named->model->accounted, what);
      if (!includes(named->model->accounted, UserCode::Effects)) expectNoEffects(b, result, what);
      named->isUsed.store(true, std::memory_order_relaxed);
      return result;
    }
  }
  if (call.name == "(construct)" || call.name == "(convert)") b.refuse("this" + what.substr(1));
  b.refuse(isKnown ? "this overload of " + name : what);
}

std::vector<std::string> unusedModels() {
  std::vector<std::string> titles;
  for (const auto &[key, named] : modelIndex().all)
    if (!named.isUsed.load(std::memory_order_relaxed)) titles.push_back(named.title);
  llvm::sort(titles);
  return titles;
}

Comparison relationOf(const LibraryCall &call) { return operatorNamed(call.name).value_or(clang::BO_EQ); }

Code noEffect(ObjectBuilder &b, const LibraryCall &call) {
  call.ignoreFrom(0);
  return b.unit();
}

Code firstArgument(ObjectBuilder &, const LibraryCall &call) { return call[0].pointer; }

void throwIf(ObjectBuilder &b, Code condition, llvm::StringRef name) {
  std::vector<std::string> names = {"std::" + name.str()};
  if (name == "out_of_range" || name == "invalid_argument") names.emplace_back("std::logic_error");
  names.emplace_back("std::exception");
  b.when(condition, [&] { b.raise(names); });
}

Code comparePlainly(ObjectBuilder &b, const LibraryCall &call) {
  Comparison relation = relationOf(call);
  TypeTraits &traits = b.context.traits;
  clang::QualType type = call[0].type;
  if (!b.sameType(type, call[1].type) ||
      !(isEquality(relation) ? traits.equatesPlainly(type) : traits.ordersPlainly(type)))
    return nullptr;
  return b.compareValues(relation, b.read(call[0]), b.read(call[1]));
}

Code sizeOf(ObjectBuilder &b, const Object &number) { return b.coerce(b.read(number), b.types.size()); }

Code libraryVariable(ObjectBuilder &b, const clang::VarDecl &variable) {
  clang::QualType type = variable.getType().getNonReferenceType();
  llvm::StringRef name = variable.getName();
  if (familyOf(type) == Family::Ordering)
    return b.integer(b.context.cppTypes.ordering(), name == "less"        ? -1
                                                    : name == "greater"   ? 1
                                                    : name == "unordered" ? 2
                                                                          : 0);
  const clang::CXXRecordDecl *record = type->getAsCXXRecordDecl();
  bool holdsNothing =
      b.lower(type)->kind == ir::Kind::Unit || (record && record->hasDefinition() && record->isEmpty());
  if ((holdsNothing && name != "cin") || name == "stderr" || name == "stdout") return b.zero(b.lower(type));
  b.refuse("the variable '" + variable.getQualifiedNameAsString() + "'");
}

} // namespace crdt::frontend
