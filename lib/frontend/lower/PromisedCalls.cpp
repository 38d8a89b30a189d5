#include "frontend/lower/PromisedCalls.h"

#include "frontend/lower/Assertions.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/FunctionLowering.h"
#include "frontend/lower/Links.h"
#include "frontend/parse/ThirdPartyClasses.h"
#include "ir/PureCalls.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>

namespace crdt::frontend {
namespace promised_calls {
namespace {

using namespace clang;
using Kind = ir::Assumption::Kind;

/// Gives one scalar of a result. `path` tells it from the result's other scalars.
using ScalarSource = llvm::function_ref<Code(const ir::Type *type, const std::string &path)>;

Code assemble(ObjectBuilder &b, const ir::Type *type, const std::string &path, ScalarSource scalar) {
  const auto part = [&](const ir::Type *inner, unsigned index) {
    return assemble(b, inner, path + "." + std::to_string(index), scalar);
  };
  if (type->kind == ir::Kind::Unit) return b.zero(type);
  if (type->isScalar() && type->kind != ir::Kind::Opaque) return scalar(type, path);
  if (type->kind == ir::Kind::Record) {
    std::vector<Code> fields;
    for (const ir::Field &field : type->fields) fields.push_back(part(field.type, fields.size()));
    return b.record(type, fields);
  }
  if (type->flavour == ir::Flavour::Optional)
    return b.select(part(b.types.boolean(), 0), b.variant(type, 1, part(type->fields[1].type, 1)),
                    b.zero(type));
  if (type->flavour != ir::Flavour::Array)
    b.refuse("a result of type '" + type->name + "' from a function that the config describes");
  return b.compute([&] {
    const Code array = b.spill(b.zero(type));
    for (unsigned i = 0; i < type->length; ++i)
      b.store(b.element(b.iteratorAt(array, b.integer(b.types.size(), i))), part(type->element, i));
    return b.load(array);
  });
}

/// A proof knows nothing of this function, so its result may be any text.
constexpr ir::Builtin anyText{"any_text", [](std::span<const ir::Value> number) {
                                const auto bits = static_cast<std::uint64_t>(number[0].integer());
                                return ir::Value::ofText(bits == 0 ? "" : std::to_string(bits));
                              }};

/// The object whose address or whose bytes the pointer `argument` gives, or null if that cannot be seen.
const Expr *objectBehind(const Expr *argument) {
  argument = argument->IgnoreParenCasts();
  if (argument->getType()->isArrayType()) return argument;
  if (const auto *taken = dyn_cast<UnaryOperator>(argument); taken && taken->getOpcode() == UO_AddrOf)
    return isa<DeclRefExpr, MemberExpr>(taken->getSubExpr()->IgnoreParens()) ? taken->getSubExpr() : nullptr;
  const auto *call = dyn_cast<CXXMemberCallExpr>(argument);
  const CXXMethodDecl *method = call ? call->getMethodDecl() : nullptr;
  const bool givesBytes = method && isLibrary(*method) && method->getIdentifier() &&
                          (method->getName() == "data" || method->getName() == "c_str");
  return givesBytes && !call->getImplicitObjectArgument()->getType()->isPointerType()
             ? call->getImplicitObjectArgument()
             : nullptr;
}

/// What the function could write through argument `index`. Null if it takes a copy, or a const object.
QualType writtenBy(const PromisedCall &call, std::size_t index) {
  const QualType taken = index < call.callee.getNumParams() ? call.callee.getParamDecl(index)->getType()
                                                            : call.arguments[index]->getType();
  const Expr *argument = call.arguments[index];
  if (!(taken->isLValueReferenceType() || taken->isObjectPointerType()) ||
      argument->isNullPointerConstant(call.callee.getASTContext(), Expr::NPC_NeverValueDependent))
    return {};
  // A forwarding reference, as a logger has, says nothing of what the function does.
  if (call.callee.getPrimaryTemplate() && taken->isReferenceType()) return {};
  return taken->getPointeeType().isConstQualified() ? QualType() : taken->getPointeeType();
}

/// Evaluates an argument for its effects alone.
void pass(ObjectBuilder &b, const Expr *argument) {
  if (isa<CXXDefaultArgExpr>(argument) || !argument->HasSideEffects(b.context.ast)) return;
  // What is made of a value on its way to the function does not matter.
  if (const Expr *object = argument->getType()->isPointerType() ? objectBehind(argument) : nullptr)
    return pass(b, object);
  // Nor does the object that a call such as `logger()` leads to.
  if (const auto *call = dyn_cast<CallExpr>(argument->IgnoreParenImpCasts());
      call && (call->isGLValue() || call->getType()->isPointerType()))
    return b.lowering.expressions.discard(call);
  b.lowering.libraryCalls.libraryOperand(argument);
}

/// Evaluates the arguments of a function that reads nothing that matters. An arbitrary one may fill those
/// that are not const.
void passAll(ObjectBuilder &b, const PromisedCall &call) {
  if (call.receiver) pass(b, call.receiver);
  for (const auto [index, argument] : llvm::enumerate(call.arguments)) {
    const QualType written = writtenBy(call, index);
    if (written.isNull() || b.lower(written)->kind == ir::Kind::Unit ||
        (call.promise.kind == Kind::Ignore && !b.lower(written)->isScalar())) {
      pass(b, argument);
      continue;
    }
    const Expr *object = argument->isGLValue() ? argument : objectBehind(argument);
    if (call.promise.kind != Kind::Arbitrary || !object ||
        isa<CXXMemberCallExpr>(argument->IgnoreParenCasts()))
      b.refuse("an argument that '" + call.promise.name + "' may write to");
    const Code place = b.hold(b.lowering.expressions.address(object));
    b.store(place, arbitraryValue(b, b.target(place), call.promise.name + "()"));
  }
}

/// Whether `object` may be only the base of an object, the rest of which a virtual call can read.
bool mayBeBaseOfMore(const Expr &object) {
  const QualType type =
      object.getType()->isPointerType() ? object.getType()->getPointeeType() : object.getType();
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  if (!record || !record->hasDefinition() || !record->isPolymorphic() || record->isEffectivelyFinal())
    return false;
  const Expr *bare = object.IgnoreParenImpCasts();
  const ValueDecl *named = nullptr;
  if (const auto *name = dyn_cast<DeclRefExpr>(bare)) named = name->getDecl();
  if (const auto *member = dyn_cast<MemberExpr>(bare)) named = member->getMemberDecl();
  return !named || named->getType()->getAsCXXRecordDecl() != record;
}

Code valueForPure(ObjectBuilder &b, const PromisedCall &call, const Expr *argument) {
  const Expr *object = argument->getType()->isPointerType() ? objectBehind(argument) : nullptr;
  const bool isThis = argument == call.receiver && argument->getType()->isPointerType() && !object;
  const Object given = b.lowering.libraryCalls.libraryOperand(object ? object : argument, isThis);
  if (!given.pointer || holdsLink(b.target(given.pointer)) || mayBeBaseOfMore(object ? *object : *argument))
    b.refuse("an argument of type '" + b.nameOf(given.type) + "' for the pure function '" +
             call.promise.name + "'");
  const Code value = b.read(given);
  return b.hold(value->type->kind == ir::Kind::String
                    ? b.context.textViews.mark(value, TextViews::Role::Reads)
                    : value);
}

Code callPure(ObjectBuilder &b, const PromisedCall &call, const ir::Type *result) {
  std::vector<Code> values;
  if (call.receiver) values.push_back(valueForPure(b, call, call.receiver));
  for (const auto [index, argument] : llvm::enumerate(call.arguments)) {
    if (!writtenBy(call, index).isNull() && call.callee.getReturnType()->isVoidType())
      b.refuse("an argument that '" + call.promise.name + "' may write to");
    values.push_back(valueForPure(b, call, argument));
  }
  // Overloads, and instances of a template, are different functions.
  std::string signature;
  llvm::raw_string_ostream out(signature);
  call.callee.getNameForDiagnostic(out, b.context.ast.getPrintingPolicy(), true);
  signature += " " + b.nameOf(call.callee.getType());
  return assemble(b, result, signature, [&](const ir::Type *scalar, const std::string &path) {
    ir::Node *made = b.node(ir::Op::CallBuiltin, scalar, {b.text(path)});
    llvm::append_range(made->operands, values);
    made->builtin = &ir::pureFunction;
    return made;
  });
}

Code valueOf(ObjectBuilder &b, const PromisedCall &call) {
  const QualType type = call.whole.getType();
  const ir::Type *result = b.lower(type);
  if (call.promise.kind == Kind::Pure) return callPure(b, call, result);
  passAll(b, call);
  if (result->kind == ir::Kind::Unit || b.lowering.expressions.isDiscarded(call.whole)) return b.zero(result);
  if (call.promise.kind == Kind::Fresh) return b.context.freshValues.take(b, call.promise.name, type);
  return arbitraryValue(b, result, call.promise.name + "()");
}

} // namespace
} // namespace promised_calls

Code arbitraryValue(ObjectBuilder &b, const ir::Type *type, const std::string &source) {
  using namespace promised_calls;
  return assemble(b, type, "", [&](const ir::Type *scalar, const std::string &) -> Code {
    if (scalar->kind != ir::Kind::String) return b.arbitrary(scalar, source);
    ir::Node *text = b.node(ir::Op::CallBuiltin, scalar, {b.arbitrary(b.types.size(), source)});
    text->builtin = &anyText;
    return text;
  });
}

Code lowerPromisedCall(ObjectBuilder &b, const PromisedCall &call) {
  if (call.promise.kind == ir::Assumption::Kind::Aborts) return failIn(b, call.whole, call.callee);
  const clang::QualType type = call.whole.getType();
  if (!call.whole.isGLValue() && b.context.traits.needsDestructor(type))
    b.refuse("a '" + b.nameOf(type) + "', whose destructor has effects, from '" + call.promise.name + "'");
  const bool mayBeWritten = call.whole.isGLValue() && !type.isConstQualified();
  if (mayBeWritten && b.lower(type)->kind != ir::Kind::Unit &&
      !b.lowering.expressions.isDiscarded(call.whole))
    b.refuse("a reference that '" + call.promise.name + "' gives");
  const Code value = promised_calls::valueOf(b, call);
  return call.whole.isGLValue() ? b.spill(value) : value;
}

} // namespace crdt::frontend
