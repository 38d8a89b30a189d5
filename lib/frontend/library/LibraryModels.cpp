#include "frontend/library/LibraryModels.h"

#include "frontend/library/Effects.h"
#include "frontend/library/ModelledLibrary.h"
#include "frontend/library/ThirdPartyModels.h"
#include "frontend/parse/ThirdPartyClasses.h"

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
                                                        {Family::View, "view"},
                                                        {Family::Expected, "expected"},
                                                        {Family::Nanoseconds, "time"},
                                                        {Family::Status, "status"},
                                                        {Family::Payload, "json"}};
  const auto *found = llvm::find_if(titles, [&](const auto &each) { return each.first == family; });
  return found == std::end(titles) ? "other" : found->second;
}

/// What begins the names of a vendor's functions.
const char *scopeOf(Vendor vendor) {
  switch (vendor) {
  case Vendor::Standard: return "std";
  case Vendor::Abseil: return "absl";
  case Vendor::Boost: return "boost";
  case Vendor::Llvm: return "llvm";
  case Vendor::Nlohmann: return "nlohmann";
  case Vendor::Config: return "config";
  }
  return "";
}

/// One name of one row of a table.
struct NamedModel {
  const LibraryModel *model = nullptr;
  std::string title;
  std::string_view group; ///< As `unusedModels` takes it.
  mutable std::atomic<bool> isUsed = false;
};

struct ModelIndex {
  std::map<std::pair<const LibraryModel *, llvm::StringRef>, NamedModel> all;
  std::map<std::tuple<Vendor, Family, llvm::StringRef>, llvm::SmallVector<const NamedModel *, 1>> byName;

  ModelIndex() {
    for (auto tables : {algorithmTables, associativeTables, bitsetTables, callableTables, foldTables,
                        iteratorTables,  mutatorTables,     numberTables, pointerTables,  sequenceTables,
                        sortingTables,   streamTables,      stringTables, platformTables, lockTables,
                        randomTables,    timeTables,        tupleTables,  variantTables,  viewTables})
      for (const ModelTable &table : tables()) add(Vendor::Standard, table, "");
    for (const ModelTable &table : expectedTables()) add(Vendor::Standard, table, "c++23");
    for (auto tables : {abseilTables, abseilTimeTables, boostTables, llvmTables, payloadTables})
      for (const auto &[vendor, table] : tables()) add(vendor, table, scopeOf(vendor));
  }

  void add(Vendor vendor, const ModelTable &table, std::string_view group) {
    const std::string scope =
        table.family == Family::None ? "" : std::string(familyTitle(table.family)) + "::";
    for (const LibraryModel &model : table.models)
      for (llvm::StringRef name : llvm::split(model.names, ' ')) {
        NamedModel &named = all[{&model, name}];
        if (!named.model) named.title = scope + name.str();
        named.group = group;
        named.model = &model;
        byName[{vendor, table.family, name}].push_back(&named);
      }
  }

  llvm::ArrayRef<const NamedModel *> find(Vendor vendor, Family family, llvm::StringRef name) const {
    const auto found = byName.find({vendor, family, name});
    return found == byName.end() ? llvm::ArrayRef<const NamedModel *>() : found->second;
  }
};

const ModelIndex &modelIndex() {
  static const ModelIndex index;
  return index;
}

Family tableFor(clang::QualType type) {
  const LibraryType library = classify(type);
  return library.name == "expected" || library.name == "status_or" ? Family::Expected : library.family;
}

/// The families whose tables may hold the call's model, in the order to try them.
llvm::SmallVector<Family> familiesOf(const LibraryCall &call) {
  if (call.isMember) return {tableFor(call[0].type)};
  if (!call.owner.isNull()) return {tableFor(call.owner)};
  llvm::SmallVector<Family> families;
  if (llvm::StringRef(call.name).starts_with("operator"))
    for (const Object &operand : call.arguments) families.push_back(tableFor(operand.type));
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
  const LibraryType library = classify(owner);
  std::string scope = scopeOf(vendorOf(call));
  if (owner.isNull())
    scope += call.inRanges && call.vendor == Vendor::Standard ? "::ranges" : "";
  else if (library.vendor == Vendor::Standard)
    scope += "::" + library.name.str();
  else
    scope = plainNameOf(*owner->getAsCXXRecordDecl());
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

/// The call as a noun phrase.
std::string phraseFor(const LibraryCall &call) {
  const std::string name = "'" + qualifiedName(call) + "'";
  return call.name == "(construct)" ? "a constructor of " + name
         : call.name == "(convert)" ? "a conversion of a " + name
                                    : "a call of " + name;
}

/// The code of the first of the vendor's models that accepts the call, or null.
Code attemptModels(ObjectBuilder &b, const LibraryCall &call, Vendor vendor, Family family) {
  for (const NamedModel *named : modelIndex().find(vendor, family, call.name)) {
    Code result = attemptHandler(b, call, named->model->handler);
    if (!result) continue;
    expectAccounted(b, call, named->model->accounted, phraseFor(call));
    if (!includes(named->model->accounted, UserCode::Effects)) expectNoEffects(b, result, phraseFor(call));
    named->isUsed.store(true, std::memory_order_relaxed);
    return result;
  }
  return nullptr;
}

[[noreturn]] void refuseCall(ObjectBuilder &b, const LibraryCall &call) {
  if (call.name == "(construct)" || call.name == "(convert)") b.refuse("this" + phraseFor(call).substr(1));
  const bool isKnown = llvm::any_of(familiesOf(call), [&](Family family) {
    return !modelIndex().find(Vendor::Standard, family, call.name).empty();
  });
  if (vendorOf(call) == Vendor::Config && !isKnown && !isUnmodelledStandardMember(call.name)) {
    const clang::QualType owner = call.isMember ? call[0].type : call.owner;
    if (familyOf(owner) != Family::Unknown)
      b.context.promises.reportType(classify(owner).title, "that has no member '" + call.name + "', which '" +
                                                               b.context.marked.checked->name + "' calls");
  }
  b.refuse(isKnown ? "this overload of '" + qualifiedName(call) + "'" : phraseFor(call));
}

} // namespace

Code callLibrary(ObjectBuilder &b, const LibraryCall &written) {
  if (Code result = attemptHandler(b, written, commonMember)) return result;
  clang::QualType owner = written.isMember ? written[0].type : written.owner;
  if (llvm::is_contained(
          {Family::Associative, Family::Multi, Family::Sequence, Family::Adaptor, Family::Node},
          familyOf(owner)) &&
      b.lower(owner)->kind == ir::Kind::Foreign)
    b.refuse("the elements of '" + b.lower(owner)->name + "'");
  const Vendor vendor = vendorOf(written);
  const LibraryCall call = vendor == Vendor::Standard ? written : standardised(b, written);
  for (Family family : familiesOf(call)) {
    Code result = vendor == Vendor::Standard ? nullptr : attemptModels(b, call, vendor, family);
    if (!result && sharesStandardModel(b, call, family))
      result = attemptModels(b, call, Vendor::Standard, family);
    if (result) return vendor == Vendor::Standard ? result : withVendorsRules(b, call, result);
  }
  refuseCall(b, written);
}

Code callStandard(ObjectBuilder &b, const LibraryCall &call) {
  for (Family family : familiesOf(call))
    if (Code result = attemptModels(b, call, Vendor::Standard, family)) return result;
  refuseCall(b, call);
}

std::vector<std::string> unusedModels(std::string_view group) {
  std::vector<std::string> titles;
  for (const auto &[key, named] : modelIndex().all)
    if (named.group == group && !named.isUsed.load(std::memory_order_relaxed)) titles.push_back(named.title);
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
