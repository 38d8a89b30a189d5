// Finds the model of a call.
#include "frontend/library/Models.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringSwitch.h>

namespace crdt::frontend {
namespace {

using HandlerIndex = std::map<std::pair<Family, llvm::StringRef>, llvm::SmallVector<Handler, 1>>;

const HandlerIndex &handlers() {
  static const HandlerIndex index = [] {
    HandlerIndex all;
    for (auto tables : {algorithmTables, associativeTables, bitsetTables, callableTables, iteratorTables,
                        mutatorTables, numberTables, pointerTables, sequenceTables, sortingTables,
                        streamTables, stringTables, systemTables, tupleTables, variantTables, viewTables})
      for (const Table &table : tables())
        for (const Model &model : table.models)
          for (llvm::StringRef name : llvm::split(model.names, ' '))
            all[{table.family, name}].push_back(model.handler);
    return all;
  }();
  return index;
}

/// Where to look for a model, in order.
llvm::SmallVector<Family> familiesOf(const Call &call) {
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

/// What is the same for all families.
Code commonMember(Body &b, const Call &call) {
  if (!call.isMember || call.size() != 2 || !call[1].pointer || !b.sameType(call[0].type, call[1].type))
    return nullptr;
  if (b.target(call[0].pointer)->kind == ir::Kind::Foreign && call.name != "operator=") return nullptr;
  if (call.name == "swap") {
    b.exchange(call[0], call[1]);
    return b.unit();
  }
  if (call.name != "operator=" || familyOf(call[0].type) == Family::SmartPointer ||
      !b.program.traits.assignsPlainly(call[0].type))
    return nullptr;
  b.assign(call[0], call[1]);
  return call[0].pointer;
}

/// Thrown when a handler asks for an argument that this overload lacks.
struct MissingArgument {};

} // namespace

const Object &Call::operator[](std::size_t index) const {
  if (index >= arguments.size()) throw MissingArgument();
  return arguments[index];
}

Code callLibrary(Body &b, const Call &call) {
  auto attempt = [&](Handler handler) -> Code {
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
    for (Handler handler : found->second)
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

std::optional<clang::BinaryOperatorKind> operatorNamed(llvm::StringRef name) {
  using namespace clang;
  name.consume_front("operator");
  return llvm::StringSwitch<std::optional<BinaryOperatorKind>>(name)
      .Case("==", BO_EQ)
      .Case("!=", BO_NE)
      .Case("<", BO_LT)
      .Case("<=", BO_LE)
      .Case(">", BO_GT)
      .Case(">=", BO_GE)
      .Case("<=>", BO_Cmp)
      .Case("+", BO_Add)
      .Case("-", BO_Sub)
      .Case("*", BO_Mul)
      .Case("/", BO_Div)
      .Case("%", BO_Rem)
      .Case("+=", BO_AddAssign)
      .Case("-=", BO_SubAssign)
      .Case("*=", BO_MulAssign)
      .Case("/=", BO_DivAssign)
      .Case("&=", BO_AndAssign)
      .Case("|=", BO_OrAssign)
      .Case("^=", BO_XorAssign)
      .Default(std::nullopt);
}

Relation relationOf(const Call &call) { return operatorNamed(call.name).value_or(clang::BO_EQ); }
bool isEquality(Relation relation) { return relation == clang::BO_EQ || relation == clang::BO_NE; }

Code noEffect(Body &b, const Call &) { return b.unit(); }
Code firstArgument(Body &, const Call &call) { return call[0].pointer; }

void throwIf(Body &b, Code condition, llvm::StringRef name) {
  std::vector<std::string> names = {"std::" + name.str()};
  if (name == "out_of_range" || name == "invalid_argument") names.emplace_back("std::logic_error");
  names.emplace_back("std::exception");
  b.when(condition, [&] { b.raise(names); });
}

Code pairOf(Body &b, Code first, Code second) {
  return b.record(b.types.tuple(ir::Flavour::Pair, {first->type, second->type}), {first, second});
}

Code tupleOf(Body &b, const std::vector<Code> &parts) {
  std::vector<const ir::Type *> types;
  for (Code part : parts) types.push_back(part->type);
  return b.record(b.types.tuple(ir::Flavour::Tuple, types), parts);
}

Code comparePlainly(Body &b, const Call &call) {
  Relation relation = relationOf(call);
  Traits &traits = b.program.traits;
  clang::QualType type = call[0].type;
  if (!b.sameType(type, call[1].type) ||
      !(isEquality(relation) ? traits.equatesPlainly(type) : traits.ordersPlainly(type)))
    return nullptr;
  return b.compareValues(relation, b.read(call[0]), b.read(call[1]));
}

Code sizeOf(Body &b, const Object &number) { return b.coerce(b.read(number), b.types.size()); }

} // namespace crdt::frontend
