#include "frontend/library/LibraryModels.h"

#include <clang/AST/DeclCXX.h>
#include <llvm/ADT/StringExtras.h>

namespace crdt::frontend {
namespace {

using HandlerIndex = std::map<std::pair<Family, llvm::StringRef>, llvm::SmallVector<ModelHandler, 1>>;

const HandlerIndex &handlers() {
  static const HandlerIndex index = [] {
    HandlerIndex all;
    for (auto tables : {algorithmTables, associativeTables, bitsetTables, callableTables, iteratorTables,
                        mutatorTables, numberTables, pointerTables, sequenceTables, sortingTables,
                        streamTables, stringTables, platformTables, tupleTables, variantTables, viewTables})
      for (const ModelTable &table : tables())
        for (const LibraryModel &model : table.models)
          for (llvm::StringRef name : llvm::split(model.names, ' '))
            all[{table.family, name}].push_back(model.handler);
    return all;
  }();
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

} // namespace

Code callLibrary(ObjectBuilder &b, const LibraryCall &call) {
  auto attempt = [&](ModelHandler handler) -> Code {
    try {
      return b.compute([&] {
        std::size_t firstSlot = b.function.slots.size();
        if (Code result = handler(b, call)) return b.endTemporaryOwners(firstSlot, result);
        throw MissingArgument();
      });
    } catch (const MissingArgument &) {
      return nullptr;
    }
  };
  if (Code result = attempt(commonMember)) return result;
  bool isKnown = false;
  for (Family family : familiesOf(call)) {
    auto found = handlers().find({family, call.name});
    if (found == handlers().end()) continue;
    isKnown = true;
    for (ModelHandler handler : found->second)
      if (Code result = attempt(handler)) return result;
  }
  clang::QualType owner = call.isMember ? call[0].type : call.owner;
  std::string scope =
      owner.isNull() ? (call.inRanges ? "std::ranges" : "std") : "std::" + classify(owner).name.str();
  if (call.name == "(construct)") b.refuse("this constructor of '" + scope + "'");
  if (call.name == "(convert)") b.refuse("this conversion of a '" + scope + "'");
  b.refuse((isKnown ? "this overload of '" : "a call of '") + (call.inC ? "" : scope + "::") + call.name +
           "'");
}

Comparison relationOf(const LibraryCall &call) { return operatorNamed(call.name).value_or(clang::BO_EQ); }

Code noEffect(ObjectBuilder &b, const LibraryCall &) { return b.unit(); }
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
