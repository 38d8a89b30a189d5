// <functional>: function objects, std::function, reference_wrapper and std::invoke.
#include "frontend/library/LibraryModels.h"

#include <clang/AST/Expr.h>
#include <llvm/ADT/StringSwitch.h>

namespace crdt::frontend {
namespace callables {
namespace {

using clang::QualType;

Code hash(ObjectBuilder &b, const LibraryCall &call) {
  Code value = b.read(call[1]);
  if (value->type->kind == ir::Kind::String && familyOf(call[1].type) == Family::String)
    return b.builtin("hash_text", b.types.size(), {value});
  const bool isNumber = call[1].type->isIntegralOrEnumerationType();
  return isNumber ? b.builtin("hash", b.types.size(), {b.coerce(value, b.types.size())}) : nullptr;
}

Code applyFunctor(ObjectBuilder &b, const LibraryCall &call) {
  using namespace clang;
  llvm::StringRef name = classify(call[0].type).name;
  if (name == "identity") return call[1].pointer;
  if (name == "hash") return hash(b, call);
  if (name == "negate" || name == "logical_not")
    return resultOf(b, call, b.unary(name == "negate" ? UO_Minus : UO_LNot, call[1]));
  auto op = llvm::StringSwitch<BinaryOperatorKind>(name)
                .Case("less", BO_LT)
                .Case("greater", BO_GT)
                .Case("less_equal", BO_LE)
                .Case("greater_equal", BO_GE)
                .Case("equal_to", BO_EQ)
                .Case("not_equal_to", BO_NE)
                .Case("compare_three_way", BO_Cmp)
                .Case("plus", BO_Add)
                .Case("minus", BO_Sub)
                .Case("multiplies", BO_Mul)
                .Case("divides", BO_Div)
                .Case("modulus", BO_Rem)
                .Case("logical_and", BO_LAnd)
                .Case("logical_or", BO_LOr)
                .Case("bit_and", BO_And)
                .Case("bit_or", BO_Or)
                .Default(BO_Xor);
  // The comparison objects of std::ranges are all made from `<` and `==`.
  if (call.inRanges && op == BO_GT) return b.compare(BO_LT, call[2], call[1]);
  if (call.inRanges && op == BO_LE) return b.negate(b.compare(BO_LT, call[2], call[1]));
  if (call.inRanges && op == BO_GE) return b.negate(b.compare(BO_LT, call[1], call[2]));
  if (call.inRanges && op == BO_NE) return b.negate(b.compare(BO_EQ, call[1], call[2]));
  if (BinaryOperator::isComparisonOp(op)) return b.compare(op, call[1], call[2]);
  return resultOf(b, call, b.binary(op, call[1], call[2]));
}

bool holdsByValue(const ir::Type *type, const ir::Type *sought, std::vector<const ir::Type *> &seen) {
  if (type == sought) return true;
  if (type->kind == ir::Kind::Pointer || llvm::is_contained(seen, type)) return false;
  seen.push_back(type);
  return (type->element && holdsByValue(type->element, sought, seen)) ||
         llvm::any_of(type->fields,
                      [&](const ir::Field &field) { return holdsByValue(field.type, sought, seen); });
}

Code wrap(ObjectBuilder &b, QualType function, const Object &callable) {
  const ir::Type *type = b.lower(function);
  if (callable.type->isNullPtrType()) return b.zero(type);
  QualType stored = callable.type->isFunctionType() ? b.pointerTo(callable.type) : callable.type;
  std::vector<const ir::Type *> seen;
  if (!b.context.traits.copiesPlainly(stored) || b.context.traits.needsDestructor(stored) ||
      holdsByValue(b.lower(stored), type, seen))
    b.refuse("a std::function that holds a '" + b.lower(stored)->name + "'");
  Code held = b.variant(type, b.context.cppTypes.alternativeOf(function, stored), b.take(callable, false));
  bool mayBeEmpty = !stored->isRecordType() || familyOf(stored) == Family::Function;
  if (!mayBeEmpty) return held;
  Code isEmpty = stored->isRecordType() ? b.holds(callable.pointer, 0) : b.isZero(b.read(callable));
  return b.select(isEmpty, b.zero(type), held);
}

Code callFunction(ObjectBuilder &b, const LibraryCall &call) {
  QualType result = classify(call[0].type).types[0]->castAs<clang::FunctionType>()->getReturnType();
  auto dispatch = [](ObjectBuilder &inner, Objects objects, ObjectBuilder::Return leave) {
    Code function = objects[0].pointer;
    std::vector<QualType> known = inner.context.cppTypes.callablesIn(inner.target(function));
    for (unsigned i = 0; i < known.size(); ++i)
      inner.when(inner.holds(function, i + 1), [&] {
        leave(inner.invoke({inner.hold(inner.alternative(function, i + 1)), known[i]}, objects.drop_front()));
      });
    throwIf(inner, inner.boolean(true), "bad_function_call");
  };
  Object answer = b.callOpen("call of a std::function", result, call.from(0), dispatch);
  return call.returnsReference ? answer.pointer : b.read(answer);
}

Code compareWithNull(ObjectBuilder &b, const LibraryCall &call) {
  Code isEmpty = b.holds(call.from(0)[call[0].type->isNullPtrType() ? 1 : 0].pointer, 0);
  return relationOf(call) == clang::BO_EQ ? isEmpty : b.negate(isEmpty);
}

Code refer(ObjectBuilder &b, const LibraryCall &call) {
  return b.convert(call[0], classify(call.result).types[0]).pointer;
}
Object referent(ObjectBuilder &b, const Object &wrapper) {
  return {b.hold(b.read(wrapper)), classify(wrapper.type).types[0]};
}

/// These models hand their operands on to the callable or operator that the library would.
constexpr UserCode anything = UserCode::Exact | UserCode::Policies;

constexpr LibraryModel functors[] = {{"operator()", applyFunctor, anything}};

constexpr LibraryModel wrappers[] = {
    {"(construct)", [](ObjectBuilder &b, const LibraryCall &call) { return wrap(b, call.result, call[0]); },
     anything},
    {"operator=",
     [](ObjectBuilder &b, const LibraryCall &call) {
       b.store(call[0].pointer, wrap(b, call[0].type, call[1]));
       return call[0].pointer;
     },
     anything},
    {"operator()", callFunction, anything},
    {"(convert)",
     [](ObjectBuilder &b, const LibraryCall &call) { return b.negate(b.holds(call[0].pointer, 0)); },
     anything},
    {"operator== operator!=", compareWithNull, anything},
};

constexpr LibraryModel references[] = {
    {"(construct)", refer, anything},
    {"get (convert)", [](ObjectBuilder &b, const LibraryCall &call) { return b.read(call[0]); }, anything},
    {"operator()",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return resultOf(b, call, b.invoke(referent(b, call[0]), call.from(1)));
     },
     anything},
};

Code callBound(ObjectBuilder &b, const LibraryCall &call) {
  LibraryType library = classify(call[0].type);
  Object result = b.invoke(call[0].part(b.field(call[0].pointer, 0), library.types[0]), call.from(1));
  return resultOf(b, call,
                  library.name.contains_insensitive("not") ? b.unary(clang::UO_LNot, result) : result);
}

constexpr LibraryModel binders[] = {{"operator()", callBound, anything}};

constexpr LibraryModel functions[] = {
    {"not_fn mem_fn",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.tupleOf({b.make(classify(call.result).types[0], call[0])});
     },
     anything},
    {"ref cref", refer, anything},
    {"invoke",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return resultOf(b, call, b.invoke(call[0], call.from(1)));
     },
     anything},
    {"apply",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return familyOf(call[1].type) == Family::Tuple
                  ? resultOf(b, call, b.invoke(call[0], membersOf(b, call[1])))
                  : nullptr;
     },
     anything},
};

} // namespace
} // namespace callables

Code resultOf(ObjectBuilder &b, const LibraryCall &call, const Object &result) {
  if (call.result->isVoidType()) return b.unit();
  if (call.returnsReference) return b.convert(result, call.result).pointer;
  if (!b.sameType(call.result, result.type) || !result.temporary) return b.make(call.result, result);
  if (b.context.cppTypes.mayReferToItself(call.result) || b.context.traits.needsDestructor(call.result))
    b.refuse("a '" + b.nameOf(call.result) + "' that is returned through the library");
  return b.read(result);
}

std::vector<ModelTable> callableTables() {
  using namespace callables;
  return {{Family::Functor, functors},
          {Family::Function, wrappers},
          {Family::Reference, references},
          {Family::Binder, binders},
          {Family::None, functions}};
}

} // namespace crdt::frontend
