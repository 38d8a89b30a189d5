// What C++23 adds: std::expected, which is laid out as a variant of its value and its error, the monadic
// members that it shares with std::optional, and invoke_r.
#include "frontend/library/Effects.h"
#include "frontend/library/LibraryModels.h"

namespace crdt::frontend {
namespace expected {
namespace {

using clang::QualType;

constexpr unsigned valueIndex = 0, errorIndex = 1;

bool isOptional(QualType type) { return familyOf(type) == Family::Optional; }
bool isNamed(const Object &object, llvm::StringRef name) { return classify(object.type).name == name; }
Code hasValue(ObjectBuilder &b, const Object &whole) {
  return b.holds(whole.pointer, isOptional(whole.type) ? 1 : valueIndex);
}

/// The value or the error, as the arguments that pass it on: none if it is void.
std::vector<Object> held(ObjectBuilder &b, const Object &whole, unsigned index) {
  const QualType type = classify(whole.type).types[index];
  if (type->isVoidType()) return {};
  return {whole.part(b.hold(b.alternative(whole.pointer, isOptional(whole.type) ? 1 : index)), type)};
}

Code holding(ObjectBuilder &b, QualType whole, unsigned index, Objects arguments) {
  const QualType type = classify(whole).types[index];
  return b.variant(b.lower(whole), isOptional(whole) ? 1 : index,
                   type->isVoidType() ? b.unit() : b.make(type, arguments));
}

/// A `result` that has the error of `source`, or is empty as that is.
Code passError(ObjectBuilder &b, QualType result, const Object &source) {
  return isOptional(result) ? b.zero(b.lower(result))
                            : holding(b, result, errorIndex, held(b, source, errorIndex));
}

Code construct(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() == 0) return holding(b, call.result, valueIndex, {});
  if (isNamed(call[0], "in_place_t")) return holding(b, call.result, valueIndex, call.from(1));
  if (isNamed(call[0], "unexpect_t")) return holding(b, call.result, errorIndex, call.from(1));
  if (isNamed(call[0], "unexpected")) return holding(b, call.result, errorIndex, membersOf(b, call[0]));
  if (!isNamed(call[0], "expected")) return holding(b, call.result, valueIndex, call[0]);
  if (familyOf(classify(call.result).types[valueIndex]) == Family::Variant) return nullptr;
  return b.choose(
      hasValue(b, call[0]), [&] { return holding(b, call.result, valueIndex, held(b, call[0], valueIndex)); },
      [&] { return passError(b, call.result, call[0]); });
}

Code assign(ObjectBuilder &b, const LibraryCall &call) {
  const auto assignsOthers = [&](QualType part) {
    return part->isRecordType() && familyOf(part) == Family::None;
  };
  const LibraryType library = classify(call[0].type);
  const Object source = isNamed(call[1], "unexpected") ? membersOf(b, call[1])[0] : call[1];
  const bool isExact =
      llvm::any_of(library.types, [&](QualType part) { return b.sameType(part, source.type); });
  if (!b.context.traits.assignsPlainly(call[0].type) ||
      (!isExact && llvm::any_of(library.types, assignsOthers)))
    return nullptr;
  withoutThrows(b, "a throw while a std::expected is assigned to",
                [&] { b.store(call[0].pointer, b.make(call[0].type, call[1])); });
  return call[0].pointer;
}

Code access(ObjectBuilder &b, const LibraryCall &call) {
  if (call.name == "value")
    b.when(b.negate(hasValue(b, call[0])), [&] {
      const std::string error = b.nameOf(classify(call[0].type).types[errorIndex]);
      b.raise(
          {"std::bad_expected_access<" + error + ">", "std::bad_expected_access<void>", "std::exception"});
    });
  const Code place = b.alternative(call[0].pointer, call.name == "error" ? errorIndex : valueIndex);
  return call.result->isVoidType() ? b.load(place) : place;
}

Code valueOr(ObjectBuilder &b, const LibraryCall &call) {
  return b.choose(
      hasValue(b, call[0]), [&] { return b.make(call.result, held(b, call[0], valueIndex)); },
      [&] { return b.make(call.result, call[1]); });
}

Code compare(ObjectBuilder &b, const LibraryCall &call) {
  const Object &other = call[1];
  const auto holdsEqual = [&](unsigned index, llvm::function_ref<std::vector<Object>()> theirs) {
    return b.both(b.holds(call[0].pointer, index), [&] {
      const std::vector<Object> mine = held(b, call[0], index);
      return mine.empty() ? b.boolean(true) : b.compare(clang::BO_EQ, mine[0], theirs()[0]);
    });
  };
  if (!isNamed(call[0], "expected")) return nullptr;
  if (isNamed(other, "unexpected")) return holdsEqual(errorIndex, [&] { return membersOf(b, other); });
  if (!isNamed(other, "expected")) return holdsEqual(valueIndex, [&] { return std::vector{other}; });
  return b.choose(
      hasValue(b, other), [&] { return holdsEqual(valueIndex, [&] { return held(b, other, valueIndex); }); },
      [&] { return holdsEqual(errorIndex, [&] { return held(b, other, errorIndex); }); });
}

/// `and_then` and `transform`.
Code continueWithValue(ObjectBuilder &b, const LibraryCall &call) {
  const auto onValue = [&] {
    const Object result = b.invoke(call[1], held(b, call[0], valueIndex));
    return call.name == "and_then" ? resultOf(b, call, result) : holding(b, call.result, valueIndex, result);
  };
  if (!b.context.traits.copiesPlainly(call.result)) return nullptr;
  return b.choose(hasValue(b, call[0]), onValue, [&] { return passError(b, call.result, call[0]); });
}

/// `or_else`, of an optional.
Code recover(ObjectBuilder &b, const LibraryCall &call) {
  return b.choose(
      hasValue(b, call[0]), [&] { return b.copy(call[0]); },
      [&] { return resultOf(b, call, b.invoke(call[1], {})); });
}

constexpr UserCode anything = UserCode::Exact | UserCode::Policies;

constexpr LibraryModel members[] = {
    {"(construct)", construct, anything},
    {"operator=", assign, anything},
    {"has_value (convert)", [](ObjectBuilder &b, const LibraryCall &call) { return hasValue(b, call[0]); },
     anything},
    {"operator* operator-> value error", access, anything},
    {"value_or", valueOr, anything},
    {"operator==", compare, anything},
};
constexpr LibraryModel monadic[] = {{"and_then transform", continueWithValue, anything}};
constexpr LibraryModel optionals[] = {{"or_else", recover, anything}};
constexpr LibraryModel functions[] = {{"invoke_r",
                                       [](ObjectBuilder &b, const LibraryCall &call) {
                                         return resultOf(b, call, b.invoke(call[0], call.from(1)));
                                       },
                                       anything}};
constexpr LibraryModel errors[] = {
    {"error", [](ObjectBuilder &b, const LibraryCall &call) { return b.field(call[0].pointer, 0); },
     anything}};

} // namespace
} // namespace expected

std::vector<ModelTable> expectedTables() {
  return {{Family::Expected, expected::members}, {Family::Optional, expected::monadic},
          {Family::Expected, expected::monadic}, {Family::Optional, expected::optionals},
          {Family::Tuple, expected::errors},     {Family::None, expected::functions}};
}

} // namespace crdt::frontend
