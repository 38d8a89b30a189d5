// Calls: direct, virtual, through pointers, of constructors, and into the library's models.
#include "frontend/library/Models.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

/// A template can instantiate others for ever.
constexpr std::size_t functionLimit = 10'000;

llvm::ArrayRef<const Expr *> argumentsOf(const CallExpr &call) { return {call.getArgs(), call.getNumArgs()}; }

bool takesReceiver(const FunctionDecl &function) {
  const auto *method = dyn_cast<CXXMethodDecl>(&function);
  return method && method->isImplicitObjectMemberFunction();
}

bool isInNamespace(const Decl &declaration, llvm::StringRef name) {
  for (const DeclContext *context = declaration.getDeclContext(); context; context = context->getParent())
    if (const auto *space = dyn_cast<NamespaceDecl>(context); space && space->getName() == name) return true;
  return false;
}

Call describe(const FunctionDecl &callee) {
  Call call;
  call.name = isa<CXXConstructorDecl>(callee)  ? "(construct)"
              : isa<CXXConversionDecl>(callee) ? "(convert)"
                                               : callee.getNameAsString();
  call.result = callee.getReturnType().getNonReferenceType();
  call.returnsReference = callee.getReturnType()->isReferenceType();
  call.inC = callee.isExternC() || callee.getBuiltinID() != 0;
  call.templated = frontend::argumentsOf(callee);
  call.inRanges = isInNamespace(callee, "ranges");
  if (const auto *method = dyn_cast<CXXMethodDecl>(&callee)) call.owner = recordType(*method->getParent());
  call.isMember = takesReceiver(callee) && !isa<CXXConstructorDecl>(callee);
  return call;
}

/// The algorithms and adaptors of `std::ranges` are objects, which go by the name of their variable.
const VarDecl *rangesObject(const Expr *expression) {
  const auto *name = dyn_cast<DeclRefExpr>(expression->IgnoreImplicit()->IgnoreParens());
  if (const auto *copied = dyn_cast<CXXConstructExpr>(expression->IgnoreImplicit());
      copied && copied->getNumArgs() == 1)
    return rangesObject(copied->getArg(0));
  const auto *variable = name ? dyn_cast<VarDecl>(name->getDecl()) : nullptr;
  return variable && isLibrary(*variable) && isInNamespace(*variable, "ranges") ? variable : nullptr;
}

bool isEdgeOfView(const CXXMemberCallExpr &call) {
  const CXXMethodDecl *method = call.getMethodDecl();
  return method && method->getIdentifier() && (method->getName() == "begin" || method->getName() == "end") &&
         familyOf(call.getImplicitObjectArgument()->getType()) == Family::View;
}

bool isSameSignature(ASTContext &ast, const FunctionDecl &function, const FunctionProtoType &wanted) {
  return ast.hasSameType(function.getReturnType(), wanted.getReturnType()) &&
         llvm::equal(function.getType()->castAs<FunctionProtoType>()->param_types(), wanted.param_types(),
                     [&](QualType left, QualType right) { return ast.hasSameUnqualifiedType(left, right); });
}

/// Whether a pointer of this type can hold the address of `target`.
bool mayPointTo(Program &program, QualType pointer, const ValueDecl &target) {
  QualType pointee = pointer->isFunctionType() ? pointer : pointer->getPointeeType();
  const auto *function = dyn_cast<FunctionDecl>(&target);
  const auto *method = dyn_cast<CXXMethodDecl>(&target);
  bool isMember = !function || (takesReceiver(*function) && !method->getParent()->isLambda());
  if (isMember != pointer->isMemberPointerType()) return false;
  const auto *signature = pointee->getAs<FunctionProtoType>();
  if (!function || !signature)
    return !function && program.ast.hasSameUnqualifiedType(target.getType(), pointee);
  return isSameSignature(program.ast, *function, *signature);
}

/// The function whose address a lambda converts to.
const FunctionDecl *lambdaBehind(const CXXConversionDecl &conversion) {
  const CXXMethodDecl *call = conversion.getParent()->getLambdaCallOperator();
  const TemplateArgumentList *arguments = conversion.getTemplateSpecializationArgs();
  void *position = nullptr;
  return arguments ? call->getDescribedFunctionTemplate()->findSpecialization(arguments->asArray(), position)
                   : call;
}

} // namespace

const ir::Function &Body::functionFor(const FunctionDecl &callee, CallContext context) {
  if (program.functionCount() > functionLimit)
    refuse("more functions than the limit of " + std::to_string(functionLimit));
  const FunctionDecl *definition = program.definitions.function(&callee);
  if (!definition)
    refuse("a call of '" + callee.getQualifiedNameAsString() + "', whose body is not in this file");
  return program.function(*definition, context);
}

std::vector<Code> Body::operandsFor(const FunctionDecl &callee, llvm::ArrayRef<const Expr *> arguments) {
  if (arguments.size() != callee.getNumParams())
    refuse("a call of the variadic '" + callee.getNameAsString() + "'");
  std::vector<Code> operands;
  for (auto [argument, declared] : llvm::zip(arguments, callee.parameters())) {
    bool isIndirect = declared->getType()->isReferenceType() || program.livesInPlace(declared->getType());
    operands.push_back(isIndirect ? address(argument) : value(argument));
  }
  return operands;
}

Code Body::finishCall(const ir::Function &callee, QualType result, std::vector<Code> operands, Code into) {
  if (!program.livesInPlace(result)) return call(callee, std::move(operands));
  if (!into) refuse("this use of a returned '" + program.nameOf(result) + "'");
  ++constructorCalls;
  operands.insert(operands.begin(), into);
  return call(callee, std::move(operands));
}

Code Body::lowerCall(const CallExpr &invocation, Code into) {
  const FunctionDecl *callee = invocation.getDirectCallee();
  if (!callee) return lowerIndirectCall(invocation);
  llvm::ArrayRef<const Expr *> arguments = argumentsOf(invocation);
  const auto *access = dyn_cast<MemberExpr>(invocation.getCallee()->IgnoreParenImpCasts());
  const Expr *receiver = access ? access->getBase() : nullptr;
  if (isa<CXXOperatorCallExpr>(invocation) && isa<CXXMethodDecl>(callee) &&
      (takesReceiver(*callee) || callee->isStatic()))
    receiver = arguments.front(), arguments = arguments.drop_front();
  lendArguments(invocation);
  if (Code idiom = lowerEraseRemove(invocation, receiver)) return idiom;
  if (isLibrary(*callee)) return lowerLibraryCall(invocation, receiver, into);
  if (isLogger(*callee)) {
    for (const Expr *argument : arguments)
      if (!isa<StringLiteral>(argument->IgnoreUnlessSpelledInSource()) &&
          argument->HasSideEffects(program.ast))
        discard(argument);
    return unit();
  }
  if (Code plain = lowerBuiltInMember(invocation, receiver)) return plain;
  if (isa<CXXDestructorDecl>(callee)) refuse("an explicit call of a destructor");
  if (receiver && !takesReceiver(*callee)) discard(std::exchange(receiver, nullptr));

  Code object = !receiver                     ? nullptr
                : access && access->isArrow() ? dereference(value(receiver))
                                              : address(receiver);
  std::vector<Code> operands = operandsFor(*callee, arguments);
  if (const auto *written = dyn_cast<CXXOperatorCallExpr>(&invocation); written && written->isAssignmentOp())
    operands.back() = hold(operands.back());
  if (object) operands.insert(operands.begin(), object);
  groupOperands(operands, sequencingOf(invocation), object != nullptr);
  CallContext context;
  context.takesStringStream = llvm::any_of(
      operands, [&](Code operand) { return operand->type == types.pointer(program.stringStream()); });
  if (!object)
    return finishCall(functionFor(*callee, context), callee->getReturnType(), std::move(operands), into);

  const auto *method = cast<CXXMethodDecl>(callee);
  const Expr *whole = receiver->IgnoreParenImpCasts();
  if (const auto *star = dyn_cast<UnaryOperator>(whole); star && star->getOpcode() == UO_Deref)
    whole = star->getSubExpr()->IgnoreParenImpCasts();
  const CXXRecordDecl *dynamic = context.constructing = isa<CXXThisExpr>(whole) ? constructing : nullptr;
  bool isVirtual = method->isVirtual() && !(access && access->hasQualifier());
  if (isVirtual && dynamic) {
    const CXXMethodDecl *overrider = method->getCorrespondingMethodInClass(dynamic);
    if (!overrider || overrider->isPureVirtual())
      refuse("a call of a pure virtual method from a constructor or destructor");
    operands[0] = upcast(downcast(operands[0], recordType(*method->getParent()), recordType(*dynamic)),
                         recordType(*dynamic), recordType(*overrider->getParent()));
    method = overrider;
    isVirtual = false;
  }
  return finishCall(isVirtual ? dispatcherFor(*method) : functionFor(*method, context),
                    method->getReturnType(), std::move(operands), into);
}

/// Assignments and comparisons that the compiler writes, and a lambda's conversion to a pointer.
Code Body::lowerBuiltInMember(const CallExpr &invocation, const Expr *receiver) {
  const FunctionDecl &callee = *invocation.getDirectCallee();
  const auto *method = dyn_cast<CXXMethodDecl>(&callee);
  if (const auto *conversion = dyn_cast<CXXConversionDecl>(&callee);
      conversion && method->getParent()->isLambda()) {
    const FunctionDecl *target = lambdaBehind(*conversion);
    if (!target) refuse("this conversion of a generic lambda");
    return integer(program.codePointer(), program.addressOf(*target));
  }
  if (callee.param_empty()) return nullptr;
  QualType type = callee.parameters().back()->getType().getNonReferenceType();
  const Expr *last = argumentsOf(invocation).back();
  if (callee.getOverloadedOperator() == OO_Call && isOpaque(type) && isInNamespace(callee, "std"))
    return builtin("hash", types.size(), {value(last)});
  auto first = [&] {
    const Expr *operand = receiver ? receiver : invocation.getArg(0);
    return operand->getType()->isPointerType() ? hold(dereference(value(operand))) : hold(address(operand));
  };
  if (method && (method->isCopyAssignmentOperator() || method->isMoveAssignmentOperator())) {
    if (method->isVirtual() || !program.traits.assignsPlainly(type)) return nullptr;
    Object source = object(last);
    source.expiring = source.expiring && method->isMoveAssignmentOperator();
    Code place = first();
    store(place, take(source, true));
    return place;
  }
  std::optional<BinaryOperatorKind> op =
      callee.isOverloadedOperator() ? operatorNamed(callee.getNameAsString()) : std::nullopt;
  if (!op || !BinaryOperator::isComparisonOp(*op)) return nullptr;
  bool isPlain = isOpaque(type)
                     ? !program.definitions.function(&callee) || callee.isDefaulted()
                     : callee.isDefaulted() && (isEquality(*op) ? program.traits.equatesPlainly(type)
                                                                : program.traits.ordersPlainly(type));
  if (!isPlain) return nullptr;
  std::array<Code, 2> sides = {compute(first), address(last)};
  groupOperands(sides, sequencingOf(invocation), receiver != nullptr);
  Code left = hold(sides[0]);
  Code right = hold(sides[1]);
  return compareValues(*op, load(left), load(right));
}

const ir::Function &Body::dispatcherFor(const CXXMethodDecl &method) {
  if (auto known = program.dispatchers.find(&method); known != program.dispatchers.end())
    return *known->second;
  const ir::Function &made = program.generateOpen(
      "virtual " + method.getParent()->getNameAsString() + "::" + method.getNameAsString(),
      program.locate(method.getLocation()), program.resultOf(method.getReturnType()),
      program.parametersOf(method), [&method](Body &b) {
        unsigned receiver = b.program.livesInPlace(method.getReturnType()) ? 1 : 0;
        b.dispatchVirtual(method, *method.getParent(), b.parameter(receiver));
      });
  program.dispatchers[&method] = &made;
  return made;
}

/// Climbs from a base to the most derived object, and calls that one's overrider.
void Body::dispatchVirtual(const CXXMethodDecl &method, const CXXRecordDecl &dynamic, Code receiver) {
  std::vector<BaseStep> derived = program.derivedClasses[&dynamic];
  for (const BaseStep &step : derived) {
    const ir::Type *outer = lower(recordType(*step.derived));
    when(isFieldOf(receiver, outer, step.index),
         [&] { dispatchVirtual(method, *step.derived, enclosing(receiver, outer, step.index)); });
  }
  const CXXMethodDecl *overrider = method.getCorrespondingMethodInClass(&dynamic);
  if (dynamic.isAbstract() || !overrider)
    refuse("a virtual call on an object that is still being constructed");
  QualType result = method.getReturnType();
  std::vector<Code> operands;
  for (unsigned i = 0; i < function.parameters; ++i) operands.push_back(parameter(i));
  operands[program.livesInPlace(result) ? 1 : 0] =
      upcast(receiver, recordType(dynamic), recordType(*overrider->getParent()));
  Code answer = call(functionFor(*overrider), std::move(operands));
  if (!sameType(result, overrider->getReturnType())) {
    answer = hold(answer);
    Code base = upcast(answer, overrider->getReturnType()->getPointeeType(), result->getPointeeType());
    answer = select(isZero(answer), zero(base->type), base);
  }
  leave(answer);
}

Code Body::lowerIndirectCall(const CallExpr &invocation) {
  const Expr *callee = invocation.getCallee()->IgnoreParens();
  if (isa<CXXPseudoDestructorExpr>(callee)) refuse("an explicit call of a destructor");
  std::vector<Object> arguments;
  if (const auto *selection = dyn_cast<BinaryOperator>(callee); selection && selection->isPtrMemOp()) {
    arguments.push_back(object(selection->getLHS()));
    callee = selection->getRHS();
  }
  Object pointer = object(callee);
  llvm::append_range(arguments, operandObjects(argumentsOf(invocation), Sequencing::Open,
                                               [&](const Expr *argument) { return object(argument); }));
  Object result = callThroughPointer(pointer, arguments);
  return invocation.isGLValue() ? result.pointer : read(result);
}

Object Body::callOpen(const std::string &name, QualType result, Objects objects,
                      const std::function<void(Body &, Objects, Return)> &dispatch) {
  if (program.livesInPlace(result)) refuse("an indirect call that returns '" + program.nameOf(result) + "'");
  std::vector<ir::Slot> slots;
  std::vector<Code> operands;
  for (const Object &each : objects) {
    slots.push_back({"", types.pointer(target(each.pointer))});
    operands.push_back(each.pointer);
  }
  auto generator = [outer = objects.vec(), result, dispatch](Body &b) {
    std::vector<Object> inner = outer;
    for (unsigned i = 0; i < inner.size(); ++i) inner[i].pointer = b.parameter(i);
    dispatch(b, inner, [&](const Object &answer) {
      if (result->isVoidType()) return b.leave(b.unit());
      b.leave(result->isReferenceType() ? b.convert(answer, result.getNonReferenceType()).pointer
                                        : b.make(result, answer));
    });
  };
  const ir::Function &made = program.generateOpen(name, position, lower(result), std::move(slots), generator);
  return resultObject(call(made, std::move(operands)), result);
}

Object Body::callThroughPointer(const Object &pointer, Objects arguments) {
  QualType pointee = pointer.type->isFunctionType() ? pointer.type : pointer.type->getPointeeType();
  if (pointee.isNull()) refuse("a call of '" + program.nameOf(pointer.type) + "'");
  std::vector<Object> objects = {pointer};
  llvm::append_range(objects, arguments);
  if (pointer.type->isMemberPointerType()) {
    Family family = familyOf(objects[1].type);
    if (objects[1].type->isPointerType() || family == Family::SmartPointer)
      objects[1] = unary(UO_Deref, objects[1]);
    if (family == Family::Reference) objects[1] = callMember(objects[1], "get");
  }
  const auto *signature = pointee->getAs<FunctionProtoType>();
  QualType result = signature ? signature->getReturnType()
                              : program.ast.getLValueReferenceType(objects[1].part(nullptr, pointee).type);
  auto reach = [](Body &b, const ValueDecl &target, Objects operands) -> Object {
    if (const auto *data = dyn_cast<FieldDecl>(&target)) {
      Code record = b.upcast(operands[0].pointer, operands[0].type,
                             recordType(*cast<CXXRecordDecl>(data->getParent())));
      bool isPair = isLibrary(*data);
      return operands[0].lvalue().part(
          b.field(record, isPair ? data->getName() == "second" : Program::indexOf(*data)), data->getType());
    }
    const auto *method = dyn_cast<CXXMethodDecl>(&target);
    if (method && method->isVirtual()) b.refuse("a pointer to a virtual method");
    if (!isa<FunctionDecl>(target)) b.refuse("a pointer to a member of an anonymous struct");
    std::vector<Object> all = operands.vec();
    if (method && method->getParent()->isLambda() && takesReceiver(*method)) {
      QualType closureType = recordType(*method->getParent());
      all.insert(all.begin(), b.keep(b.zero(b.lower(closureType)), closureType));
    }
    return b.apply(*cast<FunctionDecl>(&target), all);
  };
  if (pointer.function) return reach(*this, *pointer.function, Objects(objects).drop_front());
  return callOpen("call through a pointer", result, objects, [reach](Body &b, Objects inner, Return leave) {
    for (unsigned i = 0; i < b.program.addressed.size(); ++i)
      if (const ValueDecl &target = *b.program.addressed[i]; mayPointTo(b.program, inner[0].type, target))
        b.when(b.equal(b.read(inner[0]), b.integer(b.program.codePointer(), i + 1)),
               [&] { leave(reach(b, target, inner.drop_front())); });
    b.undefinedIf(b.isZero(b.read(inner[0])), "a call through a null pointer");
    b.refuse("a call through a pointer to an unknown function");
  });
}

Object Body::invoke(const Object &callable, Objects arguments) {
  if (!callable.type->isRecordType()) return callThroughPointer(callable, arguments);
  llvm::SmallVector<Overloads::Operand> operands;
  for (const Object &argument : arguments) operands.push_back(placeholder(argument));
  return synthesized(program.overloads.call(placeholder(callable.lvalue()), operands),
                     "a call of '" + lower(callable.type)->name + "'");
}

Object Body::apply(const FunctionDecl &callee, Objects arguments, Code into) {
  QualType result = callee.getReturnType();
  if (isLibrary(callee)) {
    Call modelled = describe(callee);
    modelled.arguments = arguments.vec();
    return resultObject(callLibrary(*this, modelled), result);
  }
  std::vector<Code> operands;
  if (takesReceiver(callee)) {
    operands.push_back(upcast(arguments[0].pointer, arguments[0].type,
                              recordType(*cast<CXXMethodDecl>(callee).getParent())));
    arguments = arguments.drop_front();
  }
  if (arguments.size() != callee.getNumParams())
    refuse("a call of the variadic '" + callee.getNameAsString() + "'");
  for (auto [argument, declared] : llvm::zip(arguments, callee.parameters())) {
    QualType type = declared->getType();
    operands.push_back(type->isReferenceType()      ? convert(argument, type.getNonReferenceType()).pointer
                       : program.livesInPlace(type) ? create(type, argument).pointer
                                                    : hold(make(type, argument)));
  }
  if (!program.livesInPlace(result))
    return resultObject(call(functionFor(callee), std::move(operands)), result);
  Object made{into ? into : declare(lower(result)), result, true, true};
  emit(finishCall(functionFor(callee), result, std::move(operands), made.pointer));
  return made;
}

/// The library's classes have bases that we do not know of, so an object keeps the first library type it has.
Object Body::libraryOperand(const Expr *expression, bool throughPointer) {
  expression = expression->IgnoreParens();
  const auto *conversion = dyn_cast<ImplicitCastExpr>(expression);
  CastKind kind = conversion ? conversion->getCastKind() : CK_Dependent;
  bool converts = conversion && (throughPointer || conversion->isGLValue());
  if (converts && (kind == CK_NoOp || kind == CK_DerivedToBase || kind == CK_UncheckedDerivedToBase)) {
    Visit visit(*this, {});
    Object inner = libraryOperand(conversion->getSubExpr(), throughPointer);
    for (const CXXBaseSpecifier *step : conversion->path())
      if (familyOf(inner.type) == Family::None)
        inner = inner.part(upcast(inner.pointer, inner.type, step->getType()), step->getType());
    QualType converted = throughPointer ? conversion->getType()->getPointeeType() : conversion->getType();
    if (converted.isConstQualified()) inner.type.addConst();
    inner.expiring = conversion->isXValue();
    return inner;
  }
  if (throughPointer) return {hold(dereference(value(expression))), expression->getType()->getPointeeType()};

  const Expr *bare = expression->IgnoreImplicit()->IgnoreParens();
  if (const auto *edge = dyn_cast<CXXMemberCallExpr>(bare);
      edge && isEdgeOfView(*edge) && sameType(edge->getType(), expression->getType()))
    return viewEdge(*edge);
  if (const auto *braces = dyn_cast<CXXStdInitializerListExpr>(bare))
    if (const auto *list = dyn_cast<InitListExpr>(braces->getSubExpr()->IgnoreImplicit())) {
      Object listed{nullptr, braces->getType()};
      for (const Expr *item : list->inits()) listed.items.push_back(object(item).constant());
      return listed;
    }
  if (auto known = bound.find(bare);
      known != bound.end() && sameType(bare->getType(), expression->getType()) && !known->second.pointer)
    return known->second;
  if (const auto *taken = dyn_cast<UnaryOperator>(bare); taken && taken->getOpcode() == UO_AddrOf)
    bare = taken->getSubExpr();
  const auto *name = dyn_cast<DeclRefExpr>(bare);
  // What is made to be passed by reference is still a temporary, whose origin the models may look at.
  const auto *temporary = dyn_cast<MaterializeTemporaryExpr>(expression);
  Object made = temporary && !temporary->getExtendingDecl() ? materialize(*temporary) : object(expression);
  made.expiring = !expression->isLValue();
  if (name && isa<FunctionDecl, FieldDecl>(name->getDecl())) made.function = name->getDecl();
  return made;
}

/// With its fellow it stands for the whole view, which can be walked even if its iterators have no model.
Object Body::viewEdge(const CXXMemberCallExpr &edge) {
  Object view = libraryOperand(edge.getImplicitObjectArgument());
  llvm::StringRef name = edge.getMethodDecl()->getName();
  Object made = familyOf(edge.getType()) == Family::Unknown
                    ? keep(zero(lower(edge.getType())), edge.getType())
                    : callMember(view, name);
  made.view = std::make_shared<Object>(view);
  made.isEnd = name == "end";
  return made;
}

std::vector<Object> Body::libraryOperands(llvm::ArrayRef<const Expr *> expressions, Sequencing sequencing) {
  return operandObjects(expressions.take_until(llvm::IsaPred<CXXDefaultArgExpr>), sequencing,
                        [&](const Expr *expression) { return libraryOperand(expression); });
}

Code Body::lowerLibraryCall(const CallExpr &invocation, const Expr *receiver, Code into) {
  const FunctionDecl &callee = *invocation.getDirectCallee();
  bool isConstant = invocation.getNumArgs() == 0 && !receiver && callee.isConstexpr() &&
                    invocation.getType()->isScalarType();
  if (callee.getIdentifier() && callee.getName().ends_with("is_constant_evaluated")) return boolean(false);
  if (Code number = isConstant ? constant(&invocation) : nullptr) return number;
  Call modelled = describe(callee);
  modelled.isDiscarded = discarded == &invocation;
  modelled.into = into;
  llvm::ArrayRef<const Expr *> arguments = argumentsOf(invocation);
  const auto *written = dyn_cast<CXXOperatorCallExpr>(&invocation);
  if (written && receiver) arguments = arguments.drop_front();

  llvm::SmallVector<const Expr *> piped;
  const VarDecl *algorithm =
      written && receiver && written->getOperator() == OO_Call ? rangesObject(receiver) : nullptr;
  if (written && written->getOperator() == OO_Pipe &&
      !receiver) { // `range | adaptor(x)` is `adaptor(range, x)`.
    const auto *partial = dyn_cast<CXXOperatorCallExpr>(arguments[1]->IgnoreImplicit()->IgnoreParens());
    algorithm = rangesObject(partial ? partial->getArg(0) : arguments[1]);
    piped = {arguments[0]};
    if (partial) llvm::append_range(piped, argumentsOf(*partial).drop_front());
    if (algorithm) arguments = piped;
  }
  if (algorithm) {
    modelled.name = (isInNamespace(*algorithm, "views") ? "views::" : "") + algorithm->getNameAsString();
    modelled.inRanges = true;
    modelled.isMember = false;
    modelled.owner = {};
    receiver = nullptr;
  }
  if (receiver && !modelled.isMember) discard(std::exchange(receiver, nullptr));
  bool isArrow = receiver && !written && receiver->getType()->isPointerType();
  bool rightFirst = written && written->isAssignmentOp();
  Sequencing sequencing = sequencingOf(invocation);
  llvm::SmallVector<const Expr *> operands(arguments);
  if (receiver && sequencing == Sequencing::Open)
    operands.insert(operands.begin(), std::exchange(receiver, nullptr));
  if (rightFirst) modelled.arguments = libraryOperands(operands, sequencing);
  if (receiver) modelled.arguments.insert(modelled.arguments.begin(), libraryOperand(receiver, isArrow));
  if (!rightFirst) llvm::append_range(modelled.arguments, libraryOperands(operands, sequencing));
  Code result = callLibrary(*this, modelled);
  if (invocation.isGLValue() && result->type->kind != ir::Kind::Pointer) return spill(result);
  bool isNumber = result->type->isScalar() && result->type->kind != ir::Kind::String &&
                  !invocation.getType()->isVoidType();
  return isNumber ? coerce(result, lower(invocation.getType())) : result;
}

Code Body::lowerConstruction(const CXXConstructExpr &construction, Code into) {
  const CXXConstructorDecl &constructor = *construction.getConstructor();
  QualType type = construction.getType();
  const ir::Type *layout = lower(type);
  llvm::ArrayRef<const Expr *> arguments(construction.getArgs(), construction.getNumArgs());
  bool isUnset = !construction.requiresZeroInitialization() && (!into || into != zeroed) &&
                 program.traits.holdsBareNumber(type);
  if (arguments.empty() && (constructor.isTrivial() || program.traits.startsAsZero(type)))
    return isUnset ? uninitialized(type, program.nameOf(type)) : zero(layout);
  if (type->isArrayType()) {
    if (layout->kind != ir::Kind::Sequence) refuse("an array of type '" + layout->name + "'");
    Code array = into ? into : declare(layout);
    clear(array);
    QualType item = program.ast.getAsArrayType(type)->getElementType();
    walk(array, [&](Code iterator, unsigned) { construct(hold(element(iterator)), item, {}); });
    return into ? unit() : load(array);
  }
  if (construction.isElidable()) return evaluate(arguments[0]->IgnoreImplicit(), into);
  if (constructor.isCopyOrMoveConstructor() && program.traits.copiesPlainly(type)) {
    Object source = object(arguments[0]);
    source.expiring = source.expiring && constructor.isMoveConstructor();
    return take(source, false);
  }
  if (isLibrary(constructor)) {
    Call modelled = describe(constructor);
    modelled.result = modelled.owner = type.getUnqualifiedType();
    modelled.into = into;
    bool isZeroLiteral = classify(type).name == "__unspec" || classify(type).name == "_CmpUnspecifiedParam";
    if (!isZeroLiteral) modelled.arguments = libraryOperands(arguments, sequencingOf(construction));
    return callLibrary(*this, modelled);
  }
  if (layout->kind == ir::Kind::Opaque && arguments.empty()) return zero(layout);
  std::vector<Code> operands = operandsFor(constructor, arguments);
  groupOperands(operands, sequencingOf(construction));
  Code place = into ? into : declare(layout);
  operands.insert(operands.begin(), place);
  clear(place);
  emit(call(functionFor(constructor, {.onUnsetMemory = isUnset}), std::move(operands)));
  ++constructorCalls;
  return into ? unit() : load(place);
}

Code Body::lowerInheritedConstruction(const CXXInheritedCtorInitExpr &construction, Code into) {
  const CXXConstructorDecl &inherited = *construction.getConstructor();
  if (!into) refuse("this inherited constructor");
  if (!isLibrary(inherited)) {
    std::vector<Code> operands = {into};
    for (unsigned i = 1; i < function.parameters; ++i) operands.push_back(parameter(i));
    return call(functionFor(inherited, {.onUnsetMemory = onUnsetMemory}), std::move(operands));
  }
  Call modelled = describe(inherited);
  modelled.result = modelled.owner = construction.getType();
  modelled.into = into;
  for (const ParmVarDecl *each : declaration->parameters())
    modelled.arguments.push_back({variables.lookup(each), each->getType().getNonReferenceType(),
                                  !each->getType()->isLValueReferenceType()});
  return callLibrary(*this, modelled);
}

} // namespace crdt::frontend
