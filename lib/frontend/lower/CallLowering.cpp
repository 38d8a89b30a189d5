#include "frontend/lower/CallLowering.h"

#include "frontend/lower/Assertions.h"
#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/ExpressionLowering.h"
#include "frontend/lower/FunctionFrame.h"
#include "frontend/lower/LibraryCallLowering.h"
#include "frontend/lower/Lifetimes.h"
#include "frontend/lower/ObjectBuilder.h"
#include "frontend/lower/OperandOrder.h"
#include "frontend/lower/OperatorLowering.h"
#include "frontend/lower/PromisedCalls.h"
#include "frontend/lower/RawBytes.h"
#include "frontend/lower/ThirdParty.h"
#include "frontend/lower/UnsetMemory.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/ExprCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

/// A template can instantiate others for ever.
constexpr std::size_t functionLimit = 10'000;

/// The function whose address a lambda converts to.
const FunctionDecl *lambdaBehind(const CXXConversionDecl &conversion) {
  const CXXMethodDecl *call = conversion.getParent()->getLambdaCallOperator();
  const TemplateArgumentList *arguments = conversion.getTemplateSpecializationArgs();
  void *position = nullptr;
  return arguments ? call->getDescribedFunctionTemplate()->findSpecialization(arguments->asArray(), position)
                   : call;
}

/// The class that the receiver has before it is converted to a base, or null.
const CXXRecordDecl *classOfReceiver(const Expr *receiver) {
  if (!receiver) return nullptr;
  const QualType type = receiver->IgnoreParenImpCasts()->getType();
  return (type->isPointerType() ? type->getPointeeType() : type)->getAsCXXRecordDecl();
}

/// The `->` of a library iterator, if `receiver` is the proxy that it gives. The model gives a pointer at
/// once.
const CallExpr *arrowBehindProxy(const Expr *receiver) {
  const auto *arrow = dyn_cast<CXXOperatorCallExpr>(receiver->IgnoreImplicit());
  const CXXRecordDecl *iterator =
      arrow && arrow->getOperator() == OO_Arrow ? classOfReceiver(arrow->getArg(0)) : nullptr;
  return iterator && isThirdParty(*iterator) ? arrow : nullptr;
}

} // namespace

const ir::Function &CallLowering::functionFor(const FunctionDecl &callee, CallContext callContext) {
  if (context.functions.size() > functionLimit)
    b.refuse("more functions than the limit of " + std::to_string(functionLimit));
  const FunctionDecl *definition = context.definitions.function(&callee);
  if (!definition)
    b.refuse("a call of '" + callee.getQualifiedNameAsString() + "', whose body is not in this file");
  if (definition->hasAttr<WeakAttr>() || definition->isMultiVersion())
    b.refuse("a call of '" + callee.getQualifiedNameAsString() + "', whose body may be replaced by another");
  return context.functions.function(*definition, std::move(callContext));
}

std::vector<Code> CallLowering::operandsFor(const FunctionDecl &callee,
                                            llvm::ArrayRef<const Expr *> arguments) {
  if (arguments.size() != callee.getNumParams())
    b.refuse("a call of the variadic '" + callee.getNameAsString() + "'");
  std::vector<Code> operands;
  for (auto [argument, declared] : llvm::zip(arguments, callee.parameters())) {
    bool isIndirect =
        declared->getType()->isReferenceType() || context.cppTypes.livesInPlace(declared->getType());
    operands.push_back(isIndirect ? expressions.address(argument) : expressions.value(argument));
  }
  return operands;
}

bool CallLowering::passesStringStream(llvm::ArrayRef<Code> operands) {
  const ir::Type *pointer = b.types.pointer(context.cppTypes.stringStream());
  return llvm::any_of(operands, [&](Code operand) { return operand->type == pointer; });
}

Code CallLowering::finishCall(const ir::Function &callee, QualType result, std::vector<Code> operands,
                              Code into) {
  if (!context.cppTypes.livesInPlace(result)) return b.call(callee, std::move(operands));
  if (!into) b.refuse("this use of a returned '" + b.nameOf(result) + "'");
  ++constructorCalls;
  operands.insert(operands.begin(), into);
  return b.call(callee, std::move(operands));
}

Code CallLowering::lowerCall(const CallExpr &invocation, Code into) {
  const FunctionDecl *callee = invocation.getDirectCallee();
  // Clang names a callee for `(object.*&Class::method)()` too.
  if (!callee || isa<BinaryOperator>(invocation.getCallee()->IgnoreParens()))
    return lowerIndirectCall(invocation);
  llvm::ArrayRef<const Expr *> arguments = argumentsOf(invocation);
  const auto *access = dyn_cast<MemberExpr>(invocation.getCallee()->IgnoreParenImpCasts());
  const Expr *receiver = access ? access->getBase() : nullptr;
  if (isa<CXXOperatorCallExpr>(invocation) && isa<CXXMethodDecl>(callee) &&
      (takesReceiver(*callee) || callee->isStatic()))
    receiver = arguments.front(), arguments = arguments.drop_front();
  if (const CallExpr *arrow =
          callee->getOverloadedOperator() == OO_Arrow && receiver ? arrowBehindProxy(receiver) : nullptr)
    return lowerCall(*arrow, nullptr);
  if (aborts(context, *callee)) return failIn(b, invocation, *callee);
  if (expressions.isDiscarded(invocation) || invocation.getType()->isVoidType())
    if (const FunctionDecl *end = abortingTemporaryIn(context, invocation))
      return failIn(b, invocation, *end);
  const CXXRecordDecl *receiving = classOfReceiver(receiver);
  const ir::Assumption *promise = context.promises.about(*callee);
  if (!promise && receiving) promise = context.promises.aboutMembersOf(*receiving);
  if (promise) return lowerPromisedCall(b, {*promise, invocation, *callee, receiver, arguments});
  lifetimes.lendArguments(invocation);
  if (expressions.isDiscarded(invocation))
    if (Code idiom = context.stdlib.idiom(b, libraryCalls, invocation, receiver)) return idiom;
  // A library class may inherit from one that is not the library's.
  if (isLibrary(*callee) || (receiving && isThirdParty(*receiving)))
    return libraryCalls.lowerLibraryCall(invocation, receiver, into);
  if (Code written = context.stdlib.formatting(b, libraryCalls, invocation)) return written;
  if (Code plain = lowerBuiltInMember(invocation, receiver)) return plain;
  if (isa<CXXDestructorDecl>(callee)) b.refuse("an explicit call of a destructor");
  if (receiver && !takesReceiver(*callee)) expressions.discard(std::exchange(receiver, nullptr));

  Code object = !receiver                     ? nullptr
                : access && access->isArrow() ? operators.dereference(expressions.value(receiver))
                                              : expressions.address(receiver);
  std::vector<Code> operands = operandsFor(*callee, arguments);
  if (const auto *written = dyn_cast<CXXOperatorCallExpr>(&invocation); written && written->isAssignmentOp())
    operands.back() = b.hold(operands.back());
  if (object) operands.insert(operands.begin(), object);
  groupOperands(b, operands, sequencingOf(invocation), object != nullptr);
  CallContext callContext;
  callContext.takesStringStream = passesStringStream(operands);
  callContext.voidPointers = voidPointersAmong(*callee, operands);
  if (!object)
    return finishCall(functionFor(*callee, callContext), callee->getReturnType(), std::move(operands), into);

  const auto *method = cast<CXXMethodDecl>(callee);
  const Expr *whole = receiver->IgnoreParenImpCasts();
  if (const auto *star = dyn_cast<UnaryOperator>(whole); star && star->getOpcode() == UO_Deref)
    whole = star->getSubExpr()->IgnoreParenImpCasts();
  const CXXRecordDecl *dynamic = callContext.constructing =
      isa<CXXThisExpr>(whole) ? frame.constructing : nullptr;
  bool isVirtual = method->isVirtual() && !(access && access->hasQualifier());
  if (isVirtual && dynamic) {
    const CXXMethodDecl *overrider = method->getCorrespondingMethodInClass(dynamic);
    if (!overrider || overrider->isPureVirtual())
      b.refuse("a call of a pure virtual method from a constructor or destructor");
    operands[0] = b.upcast(b.downcast(operands[0], recordType(*method->getParent()), recordType(*dynamic)),
                           recordType(*dynamic), recordType(*overrider->getParent()));
    method = overrider;
    isVirtual = false;
  }
  return finishCall(isVirtual ? context.functions.dispatcherFor(*method) : functionFor(*method, callContext),
                    method->getReturnType(), std::move(operands), into);
}

/// Assignments and comparisons that the compiler writes, and a lambda's conversion to a pointer.
Code CallLowering::lowerBuiltInMember(const CallExpr &invocation, const Expr *receiver) {
  const FunctionDecl &callee = *invocation.getDirectCallee();
  const auto *method = dyn_cast<CXXMethodDecl>(&callee);
  if (const auto *conversion = dyn_cast<CXXConversionDecl>(&callee);
      conversion && method->getParent()->isLambda()) {
    const FunctionDecl *target = lambdaBehind(*conversion);
    if (!target) b.refuse("this conversion of a generic lambda");
    return b.integer(context.cppTypes.codePointer(), context.functions.addressOf(*target));
  }
  if (callee.param_empty()) return nullptr;
  QualType type = callee.parameters().back()->getType().getNonReferenceType();
  const Expr *last = argumentsOf(invocation).back();
  if (callee.getOverloadedOperator() == OO_Call && isOpaque(type) && isInNamespace(callee, "std"))
    return b.builtin("hash", b.types.size(), {expressions.value(last)});
  auto first = [&] {
    const Expr *operand = receiver ? receiver : invocation.getArg(0);
    return operand->getType()->isPointerType() ? b.hold(operators.dereference(expressions.value(operand)))
                                               : b.hold(expressions.address(operand));
  };
  if (method && (method->isCopyAssignmentOperator() || method->isMoveAssignmentOperator())) {
    if (method->isVirtual() || !context.traits.assignsPlainly(type)) return nullptr;
    Object source = expressions.object(last);
    source.expiring = source.expiring && method->isMoveAssignmentOperator();
    Code place = first();
    b.assignPlainly(place, source);
    return place;
  }
  std::optional<BinaryOperatorKind> op =
      callee.isOverloadedOperator() ? operatorNamed(callee.getNameAsString()) : std::nullopt;
  if (!op || !BinaryOperator::isComparisonOp(*op)) return nullptr;
  bool isPlain = isOpaque(type)
                     ? !context.definitions.function(&callee) || callee.isDefaulted()
                     : callee.isDefaulted() && (isEquality(*op) ? context.traits.equatesPlainly(type)
                                                                : context.traits.ordersPlainly(type));
  if (!isPlain) return nullptr;
  std::array<Code, 2> sides = {b.compute(first), expressions.address(last)};
  groupOperands(b, sides, sequencingOf(invocation), receiver != nullptr);
  Code left = b.hold(sides[0]);
  Code right = b.hold(sides[1]);
  return b.compareValues(*op, b.load(left), b.load(right));
}

/// Climbs from a base to the most derived object, and calls that one's overrider.
void CallLowering::dispatchVirtual(const CXXMethodDecl &method, const CXXRecordDecl &dynamic, Code receiver) {
  std::vector<BaseStep> derived = context.cppTypes.derivedFrom(dynamic);
  for (const BaseStep &step : derived) {
    const ir::Type *outer = b.lower(recordType(*step.derived));
    if (outer->kind == ir::Kind::Foreign) continue; // No pointer to a base of it can have been made.
    b.when(b.isFieldOf(receiver, outer, step.index),
           [&] { dispatchVirtual(method, *step.derived, b.enclosing(receiver, outer, step.index)); });
  }
  const CXXMethodDecl *overrider = method.getCorrespondingMethodInClass(&dynamic);
  if (dynamic.isAbstract() || !overrider)
    b.refuse("a virtual call on an object that is still being constructed");
  if (isRepeatedBase(dynamic, *method.getParent()))
    b.refuse("a virtual call on a base that '" + dynamic.getNameAsString() + "' has more than once");
  QualType result = method.getReturnType();
  std::vector<Code> operands;
  for (unsigned i = 0; i < b.function.parameters; ++i) operands.push_back(b.parameter(i));
  operands[context.cppTypes.livesInPlace(result) ? 1 : 0] =
      b.upcast(receiver, recordType(dynamic), recordType(*overrider->getParent()));
  Code answer = b.call(functionFor(*overrider), std::move(operands));
  if (!b.sameType(result, overrider->getReturnType())) {
    answer = b.hold(answer);
    Code base = b.upcast(answer, overrider->getReturnType()->getPointeeType(), result->getPointeeType());
    answer = b.select(b.isZero(answer), b.zero(base->type), base);
  }
  b.leave(answer);
}

Code CallLowering::lowerIndirectCall(const CallExpr &invocation) {
  const Expr *callee = invocation.getCallee()->IgnoreParens();
  if (isa<CXXPseudoDestructorExpr>(callee)) b.refuse("an explicit call of a destructor");
  std::vector<Object> arguments;
  if (const auto *selection = dyn_cast<BinaryOperator>(callee); selection && selection->isPtrMemOp()) {
    arguments.push_back(expressions.object(selection->getLHS()));
    callee = selection->getRHS();
  }
  Object pointer = expressions.object(callee);
  llvm::append_range(arguments,
                     operandObjects(b, argumentsOf(invocation), Sequencing::Open,
                                    [&](const Expr *argument) { return expressions.object(argument); }));
  Object result = b.callThroughPointer(pointer, arguments);
  return invocation.isGLValue() ? result.pointer : b.read(result);
}

Code CallLowering::lowerConstruction(const CXXConstructExpr &construction, Code into) {
  if (const FunctionDecl *end = abortingTemporaryIn(context, construction))
    return failIn(b, construction, *end);
  const CXXConstructorDecl &constructor = *construction.getConstructor();
  if (const ir::Assumption *promise = context.promises.about(constructor);
      promise && !constructor.isImplicit() && !constructor.isCopyOrMoveConstructor() &&
      (promise->kind != ir::Assumption::Kind::Pure ||
       !context.promises.aboutMembersOf(*constructor.getParent())))
    return lowerPromisedCall(
        b,
        {*promise, construction, constructor, nullptr, {construction.getArgs(), construction.getNumArgs()}});
  bool isUnset = !construction.requiresZeroInitialization() && !unsetMemory.isZeroed(into) &&
                 context.traits.holdsBareNumber(construction.getType());
  return construct(construction, construction.getType(), into, isUnset);
}

Code CallLowering::construct(const CXXConstructExpr &construction, QualType type, Code into, bool isUnset) {
  const CXXConstructorDecl &constructor = *construction.getConstructor();
  const ir::Type *layout = b.lower(type);
  llvm::ArrayRef<const Expr *> arguments(construction.getArgs(), construction.getNumArgs());
  if (arguments.empty() && (constructor.isTrivial() || context.traits.startsAsZero(type)))
    return isUnset ? unsetMemory.uninitialized(type, b.nameOf(type)) : b.zero(layout);
  if (type->isArrayType()) {
    if (layout->kind != ir::Kind::Sequence) b.refuse("an array of type '" + layout->name + "'");
    Code array = into ? into : b.declare(layout);
    b.clear(array);
    QualType item = context.ast.getAsArrayType(type)->getElementType();
    b.walk(array, [&](Code iterator, unsigned) {
      Code element = b.hold(b.element(iterator));
      Code built = construct(construction, item, element, isUnset);
      built->type->kind == ir::Kind::Unit ? b.emit(built) : b.store(element, built);
    });
    return into ? b.unit() : b.load(array);
  }
  if (construction.isElidable()) return expressions.evaluate(arguments[0]->IgnoreImplicit(), into);
  if (constructor.isCopyOrMoveConstructor() && context.traits.copiesPlainly(type)) {
    Object source = expressions.object(arguments[0]);
    source.expiring = source.expiring && constructor.isMoveConstructor();
    return b.take(source, false);
  }
  if (isLibrary(constructor)) {
    LibraryCall modelled = describeCall(constructor);
    modelled.result = modelled.owner = type.getUnqualifiedType();
    modelled.into = into;
    bool isZeroLiteral = context.stdlib.classify(type).name == "__unspec" ||
                         context.stdlib.classify(type).name == "_CmpUnspecifiedParam";
    if (!isZeroLiteral)
      modelled.arguments = libraryCalls.libraryOperands(arguments, sequencingOf(construction));
    return context.stdlib.call(b, modelled);
  }
  if (layout->kind == ir::Kind::Opaque && arguments.empty()) return b.zero(layout);
  std::vector<Code> operands = operandsFor(constructor, arguments);
  groupOperands(b, operands, sequencingOf(construction));
  Code place = b.placeFor(type, into);
  operands.insert(operands.begin(), place);
  b.clear(place);
  b.emit(b.call(functionFor(constructor, {.onUnsetMemory = isUnset}), std::move(operands)));
  ++constructorCalls;
  return into ? b.unit() : b.load(place);
}

Code CallLowering::lowerInheritedConstruction(const CXXInheritedCtorInitExpr &construction, Code into) {
  const CXXConstructorDecl &inherited = *construction.getConstructor();
  if (!into) b.refuse("this inherited constructor");
  if (!isLibrary(inherited)) {
    std::vector<Code> operands = {into};
    for (unsigned i = 1; i < b.function.parameters; ++i) operands.push_back(b.parameter(i));
    return b.call(functionFor(inherited, {.onUnsetMemory = unsetMemory.isConstructingUnset()}),
                  std::move(operands));
  }
  LibraryCall modelled = describeCall(inherited);
  modelled.result = modelled.owner = construction.getType();
  modelled.into = into;
  for (const ParmVarDecl *each : frame.declaration->parameters())
    modelled.arguments.push_back({frame.variables.lookup(each), each->getType().getNonReferenceType(),
                                  !each->getType()->isLValueReferenceType()});
  return context.stdlib.call(b, modelled);
}

} // namespace crdt::frontend
