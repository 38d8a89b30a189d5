#include "frontend/lower/ExpressionLowering.h"

#include "frontend/lower/CallLowering.h"
#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Cleanups.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/Exceptions.h"
#include "frontend/lower/FunctionFrame.h"
#include "frontend/lower/LibraryCallLowering.h"
#include "frontend/lower/Lifetimes.h"
#include "frontend/lower/Links.h"
#include "frontend/lower/ObjectBuilder.h"
#include "frontend/lower/OperatorLowering.h"
#include "frontend/lower/RawBuffers.h"
#include "frontend/lower/RawBytes.h"
#include "frontend/lower/StatementLowering.h"
#include "frontend/lower/UnsetMemory.h"
#include "frontend/marks/ReachedCode.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/Builtins.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::frontend {

using namespace clang;

namespace {

/// The place to blame for an expression. Clang finds some places by recursing through operands, and a long
/// chain of operators would overflow the stack.
SourceLocation placeOf(const Expr *expression) {
  if (const auto *binary = dyn_cast<BinaryOperator>(expression)) return binary->getOperatorLoc();
  if (const auto *call = dyn_cast<CXXOperatorCallExpr>(expression))
    return call->getOperator() == OO_Subscript || call->getOperator() == OO_Call ? call->getExprLoc()
                                                                                 : call->getOperatorLoc();
  if (const auto *conditional = dyn_cast<AbstractConditionalOperator>(expression))
    return conditional->getQuestionLoc();
  if (isa<ImplicitCastExpr, FullExpr, MaterializeTemporaryExpr, CXXBindTemporaryExpr, OpaqueValueExpr>(
          expression))
    return {};
  return expression->getExprLoc();
}

bool mentionsThis(const Stmt *node) {
  if (const auto *initializer = dyn_cast<CXXDefaultInitExpr>(node))
    return mentionsThis(initializer->getExpr());
  return isa<CXXThisExpr>(node) ||
         llvm::any_of(node->children(), [](const Stmt *child) { return child && mentionsThis(child); });
}

/// Lowered code takes the branches for run time, which are the wrong ones for what the compiler evaluates.
void expectSameAtCompileTime(ObjectBuilder &b, const Expr &source) {
  auto asksWhenItRuns = [](const Stmt *statement) {
    const auto *choice = dyn_cast<IfStmt>(statement);
    const auto *callee = dyn_cast_or_null<FunctionDecl>(usedBy(*statement));
    return (choice && choice->isConsteval()) || (callee && isConstantEvaluationTest(*callee));
  };
  if (llvm::any_of(reachedCode(source), asksWhenItRuns))
    b.refuse("a value that depends on whether the compiler evaluates it");
}

/// The `new` whose result `expression` hands straight to a smart pointer, or null.
const Expr *allocationAdoptedBy(ClassContext &context, const Expr &expression) {
  const auto *construction = dyn_cast<CXXConstructExpr>(&expression);
  const auto *call = dyn_cast<CXXMemberCallExpr>(&expression);
  const Expr *argument = construction && construction->getNumArgs() == 1 ? construction->getArg(0) : nullptr;
  if (call && call->getNumArgs() == 1) argument = call->getArg(0);
  return isa_and_nonnull<CXXNewExpr>(argument) &&
                 context.stdlib.familyOf(call ? call->getObjectType() : expression.getType()) ==
                     Family::SmartPointer
             ? argument
             : nullptr;
}

bool hasJump(const Stmt *code) {
  return code && !isa<LambdaExpr>(code) &&
         (isa<ReturnStmt, BreakStmt, ContinueStmt, GotoStmt>(code) ||
          llvm::any_of(code->children(), hasJump));
}

ir::Integer widen(const llvm::APSInt &number) {
  return number.isSigned() ? ir::Integer{number.getSExtValue()} : ir::Integer{number.getZExtValue()};
}

Code numberOf(ObjectBuilder &b, const APValue &number, QualType type) {
  const ir::Type *lowered = b.lower(type);
  if (number.isInt() && (lowered->kind == ir::Kind::Int || lowered->kind == ir::Kind::Bool))
    return b.integer(lowered, widen(number.getInt()));
  if (number.isFloat() && lowered->kind == ir::Kind::Float)
    return b.real(lowered, number.getFloat().convertToDouble());
  return nullptr;
}

} // namespace

Code ExpressionLowering::evaluate(const Expr *expression, Code into) {
  ObjectBuilder::AtSource here(b, placeOf(expression));
  if (auto known = frame.evaluated.find(expression); known != frame.evaluated.end()) {
    Object stood = known->second;
    if (expression->isGLValue()) return stood.pointer ? stood.pointer : b.load(stood.pointer);
    return context.traits.copiesPlainly(stood.type) ? b.read(stood) : b.copy(stood);
  }
  if (expression->containsErrors()) b.refuse("code that does not compile");
  return b.compute([&] { return lowerExpression(expression, into); });
}

Code ExpressionLowering::value(const Expr *expression) {
  Code result = evaluate(expression);
  if (!expression->isGLValue()) return result;
  return expression->getType()->isPointerType() ? b.borrowed(b.load(result)) : b.load(result);
}

Code ExpressionLowering::address(const Expr *expression) {
  return expression->isGLValue() ? evaluate(expression)
                                 : b.compute([&] { return object(expression).pointer; });
}

Object ExpressionLowering::object(const Expr *expression) {
  QualType type = expression->getType();
  if (expression->isGLValue()) {
    const Expr *inner = expression->IgnoreParenNoopCasts(context.ast);
    if (const auto *full = dyn_cast<ExprWithCleanups>(inner)) inner = full->getSubExpr();
    auto known = frame.evaluated.find(inner);
    bool isTemporary =
        isa<MaterializeTemporaryExpr>(inner) || (known != frame.evaluated.end() && known->second.temporary);
    return {b.hold(evaluate(expression)), type, expression->isXValue(), isTemporary};
  }
  if (!context.cppTypes.livesInPlace(type)) {
    if (context.traits.needsDestructor(type)) b.refuse("a temporary of type '" + b.lower(type)->name + "'");
    return b.keep(evaluate(expression), type);
  }
  Object made{b.declare(b.lower(type)), type, true, true};
  initialize(made.pointer, type, expression);
  if (context.traits.needsDestructor(type)) cleanups.destroyLater(made);
  return made;
}

void ExpressionLowering::initialize(Code destination, QualType type, const Expr *expression) {
  if (!expression) return b.clear(destination);
  if (type->isReferenceType()) return b.store(destination, address(expression));
  Code result = expression->isGLValue() ? value(expression) : evaluate(expression, destination);
  if (result->type->kind == ir::Kind::Unit && !b.target(destination)->isScalar())
    b.emit(result);
  else
    b.store(destination, result);
}

void ExpressionLowering::discard(const Expr *expression) {
  const Expr *inner = expression->IgnoreParens();
  if (const auto *full = dyn_cast<ExprWithCleanups>(inner))
    return cleanups.scoped([&] { discard(full->getSubExpr()); });
  if (const auto *temporary = dyn_cast<CXXBindTemporaryExpr>(inner)) inner = temporary->getSubExpr();
  llvm::SaveAndRestore unused(discarded, inner);
  if (inner->isPRValue() &&
      (context.cppTypes.livesInPlace(inner->getType()) || context.traits.needsDestructor(inner->getType())))
    object(inner);
  else
    b.emit(evaluate(inner));
}

Code ExpressionLowering::constant(const Expr *expression) {
  Expr::EvalResult result;
  if (!expression->EvaluateAsRValue(result, context.ast, isa<ConstantExpr>(expression)) ||
      result.HasSideEffects)
    return nullptr;
  return numberOf(b, result.Val, expression->getType());
}

Code ExpressionLowering::compileTimeValue(const VarDecl &variable) {
  const Expr *source = variable.getInit();
  if (!source || source->isValueDependent() ||
      !(variable.hasGlobalStorage() || variable.isUsableInConstantExpressions(context.ast)))
    return nullptr;
  const APValue *known = variable.hasConstantInitialization() && variable.getType()->isScalarType()
                             ? variable.evaluateValue()
                             : nullptr;
  if (Code number = known ? numberOf(b, *known, variable.getType()) : nullptr) return number;
  expectSameAtCompileTime(b, *source);
  return nullptr;
}

Code ExpressionLowering::lowerExpression(const Expr *e, Code into) {
  if (const Expr *allocation = allocationAdoptedBy(context, *e)) adopted = allocation;
  if (const auto *conversion = dyn_cast<CastExpr>(e)) return operators.lowerCast(*conversion, into);
  if (const auto *invocation = dyn_cast<CallExpr>(e)) {
    const Code lowLevel = lowerLowLevelCall(*invocation);
    return lowLevel ? lowLevel : calls.lowerCall(*invocation, into);
  }
  if (const auto *construction = dyn_cast<CXXConstructExpr>(e))
    return calls.lowerConstruction(*construction, into);
  if (const auto *operation = dyn_cast<BinaryOperator>(e)) return operators.lowerBinary(*operation, into);
  if (const auto *conditional = dyn_cast<AbstractConditionalOperator>(e))
    return operators.lowerConditional(*conditional, into);
  switch (e->getStmtClass()) {
  case Stmt::ParenExprClass: return evaluate(cast<ParenExpr>(e)->getSubExpr(), into);
  case Stmt::ConstantExprClass:
    if (Code number = e->isPRValue() ? constant(e) : nullptr) return number;
    expectSameAtCompileTime(b, *e);
    return evaluate(cast<ConstantExpr>(e)->getSubExpr(), into);
  case Stmt::ExprWithCleanupsClass: return lowerFullExpression(cast<ExprWithCleanups>(e)->getSubExpr(), into);
  case Stmt::CXXBindTemporaryExprClass: return evaluate(cast<CXXBindTemporaryExpr>(e)->getSubExpr(), into);
  case Stmt::CXXDefaultArgExprClass: return evaluate(cast<CXXDefaultArgExpr>(e)->getExpr(), into);
  case Stmt::CXXDefaultInitExprClass: return evaluate(cast<CXXDefaultInitExpr>(e)->getExpr(), into);
  case Stmt::SubstNonTypeTemplateParmExprClass:
    return evaluate(cast<SubstNonTypeTemplateParmExpr>(e)->getReplacement(), into);
  case Stmt::MaterializeTemporaryExprClass: return lowerTemporary(*cast<MaterializeTemporaryExpr>(e));
  case Stmt::DeclRefExprClass: {
    if (Code number = e->isPRValue() ? constant(e) : nullptr) return number;
    return lowerName(*cast<DeclRefExpr>(e)->getDecl());
  }
  case Stmt::MemberExprClass: return lowerMember(*cast<MemberExpr>(e));
  case Stmt::CXXThisExprClass: return self();
  case Stmt::ArraySubscriptExprClass: return lowerSubscript(*cast<ArraySubscriptExpr>(e));
  case Stmt::UnaryOperatorClass: return operators.lowerUnary(*cast<UnaryOperator>(e));
  case Stmt::CXXRewrittenBinaryOperatorClass:
    return operators.lowerRewritten(*cast<CXXRewrittenBinaryOperator>(e));
  case Stmt::StringLiteralClass: return lowerStringArray(*cast<StringLiteral>(e));
  case Stmt::PredefinedExprClass: return evaluate(cast<PredefinedExpr>(e)->getFunctionName());
  case Stmt::CXXNullPtrLiteralExprClass:
  case Stmt::GNUNullExprClass: return b.zero(b.lower(e->getType()));
  case Stmt::ImplicitValueInitExprClass:
  case Stmt::CXXScalarValueInitExprClass: return b.zero(b.lower(e->getType()));
  case Stmt::InitListExprClass: {
    const auto *list = cast<InitListExpr>(e);
    if (list->isTransparent() || list->isStringLiteralInit()) return evaluate(list->getInit(0), into);
    return lowerList(*e, llvm::ArrayRef<const Expr *>(list->getInits(), list->getNumInits()),
                     list->getArrayFiller(), into);
  }
  case Stmt::CXXParenListInitExprClass: {
    auto *list = const_cast<CXXParenListInitExpr *>(cast<CXXParenListInitExpr>(e));
    return lowerList(*e, llvm::to_vector_of<const Expr *>(list->getInitExprs()), list->getArrayFiller(),
                     into);
  }
  case Stmt::CXXStdInitializerListExprClass: {
    Code list = b.spill(b.zero(b.lower(e->getType())));
    for (const Object &item : libraryCalls.libraryOperand(e).items) {
      if (context.cppTypes.mayReferToItself(item.type) && !context.traits.copiesPlainly(item.type))
        b.refuse("a list of '" + b.nameOf(item.type) + "', which may point into itself");
      b.append(list, b.read(item));
    }
    return b.load(list);
  }
  case Stmt::ArrayInitLoopExprClass:
    if (!context.traits.copiesPlainly(e->getType()))
      b.refuse("a copy of an array whose elements have a copy constructor");
    return value(cast<ArrayInitLoopExpr>(e)->getCommonExpr()->getSourceExpr());
  case Stmt::CXXInheritedCtorInitExprClass:
    return calls.lowerInheritedConstruction(*cast<CXXInheritedCtorInitExpr>(e), into);
  case Stmt::LambdaExprClass: return lowerLambda(*cast<LambdaExpr>(e));
  case Stmt::CXXNewExprClass: return lowerNew(*cast<CXXNewExpr>(e));
  case Stmt::CXXThrowExprClass: return lowerThrow(*cast<CXXThrowExpr>(e));
  case Stmt::CXXDeleteExprClass: return lowerDelete(*cast<CXXDeleteExpr>(e));
  case Stmt::CXXTypeidExprClass: b.refuse("typeid");
  case Stmt::StmtExprClass: return lowerStatementExpression(*cast<StmtExpr>(e));
  default:
    if (Code number = e->isPRValue() ? constant(e) : nullptr) return number;
    if (e->getType()->isArithmeticType() && b.lower(e->getType())->kind == ir::Kind::Foreign)
      b.refuse("a number of type '" + b.nameOf(e->getType()) + "'");
    b.refuse("this kind of expression (" + std::string(e->getStmtClassName()) + ")");
  }
}

Code ExpressionLowering::lowerFullExpression(const Expr *inner, Code into) {
  std::size_t outerCleanups = cleanups.depth();
  std::size_t firstSlot = b.function.slots.size();
  Code result = evaluate(inner, into);
  if (cleanups.depth() != outerCleanups) {
    Code kept = b.declare(result->type);
    cleanups.finishScope(b.block([&] { b.store(kept, result); }), outerCleanups);
    result = b.load(kept);
  }
  return inner->isPRValue() ? lifetimes.endTemporaryOwners(firstSlot, result) : result;
}

Code ExpressionLowering::lowerTemporary(const MaterializeTemporaryExpr &temporary) {
  const ValueDecl *extender = temporary.getExtendingDecl();
  if (extender && context.traits.needsDestructor(temporary.getType()))
    b.refuse("a reference to a temporary whose destructor has effects");
  if (temporary.getStorageDuration() == SD_Static) return b.allocate(value(temporary.getSubExpr()));
  return lifetimes.materialize(temporary).pointer;
}

Code ExpressionLowering::self() {
  if (aggregate) return aggregate;
  if (frame.thisPointer) return frame.thisPointer;
  llvm::DenseMap<const ValueDecl *, FieldDecl *> captures;
  FieldDecl *captured = nullptr;
  if (frame.closure)
    cast<CXXMethodDecl>(frame.declaration)->getParent()->getCaptureFields(captures, captured);
  if (!captured) b.refuse("'this' here");
  Code place = b.field(frame.closure, fieldIndex(*captured));
  return captured->getType()->isPointerType() ? b.load(place) : place;
}

Code ExpressionLowering::lowerName(const ValueDecl &named) {
  if (Code place = frame.variables.lookup(&named)) return place;
  if (frame.closure) {
    llvm::DenseMap<const ValueDecl *, FieldDecl *> captures;
    FieldDecl *capturedThis = nullptr;
    cast<CXXMethodDecl>(frame.declaration)->getParent()->getCaptureFields(captures, capturedThis);
    if (const FieldDecl *capture = captures.lookup(&named)) return member(frame.closure, *capture);
  }
  if (const auto *binding = dyn_cast<BindingDecl>(&named)) return address(binding->getBinding());
  if (isa<FunctionDecl>(named))
    return b.spill(b.integer(context.cppTypes.codePointer(), context.functions.addressOf(named)));
  const auto *variable = dyn_cast<VarDecl>(&named);
  if (variable && variable->hasGlobalStorage()) return lowerStatic(*variable);
  if (variable && variable->isExceptionVariable()) b.refuse("the contents of a caught exception");
  // A lambda may use a constant of the function around it without capturing it.
  if (variable && variable->getInit() && variable->isUsableInConstantExpressions(context.ast))
    return address(variable->getInit());
  b.refuse("this use of '" + named.getNameAsString() + "'");
}

Code ExpressionLowering::lowerStatic(const VarDecl &variable) {
  QualType type = variable.getType();
  if (type.isConstQualified() && type->isScalarType())
    if (const VarDecl *definition = variable.getAnyInitializer() ? variable.getInitializingDeclaration()
                                                                 : context.definitions.variable(&variable))
      if (const APValue *number = definition->getInit() && !definition->getInit()->isValueDependent()
                                      ? definition->evaluateValue()
                                      : nullptr)
        if (Code known = numberOf(b, *number, type))
          return context.statics.addressOfNumber(b, variable, known);
  if (variable.isWeak()) b.refuse("the weak variable '" + variable.getNameAsString() + "'");
  if (isLibrary(variable)) return b.spill(context.stdlib.variable(b, variable));
  const VarDecl *definition = variable.isStaticLocal() ? &variable : context.definitions.variable(&variable);
  if (!definition)
    b.refuse("the variable '" + variable.getQualifiedNameAsString() +
             "', whose definition is not in this file");
  StaticVariables::Storage entry = context.statics.storageOf(b, *definition);
  if (entry.field != 0)
    return type->isReferenceType() ? b.load(b.field(b.replica(), entry.field))
                                   : b.field(b.replica(), entry.field);
  return b.shared(*entry.initializer);
}

Code ExpressionLowering::member(Code record, const FieldDecl &named) {
  Code place = b.field(record, fieldIndex(named));
  return named.getType()->isReferenceType() ? b.load(place) : place;
}

Code ExpressionLowering::lowerMember(const MemberExpr &access) {
  const auto *named = dyn_cast<FieldDecl>(access.getMemberDecl());
  if (!named) {
    discard(access.getBase());
    if (const auto *enumerator = dyn_cast<EnumConstantDecl>(access.getMemberDecl()))
      return b.integer(b.lower(access.getType()), widen(enumerator->getInitVal()));
    return lowerName(*access.getMemberDecl());
  }
  Code record = access.isArrow() ? operators.dereference(value(access.getBase())) : address(access.getBase());
  if (named->getParent()->isUnion() && b.target(record)->kind == ir::Kind::Variant)
    return access.isGLValue() ? unions.member(record, access) : b.load(unions.member(record, access));
  if (!isLibrary(*named)) return access.isGLValue() ? member(record, *named) : b.load(member(record, *named));
  if (named->getName() == "data" && b.target(record)->flavour == ir::Flavour::Array) return record; // A UUID.
  if (named->getName() != "first" && named->getName() != "second")
    b.refuse("the member '" + named->getQualifiedNameAsString() + "'");
  Code place = b.field(record, named->getName() == "first" ? 0 : 1);
  return named->getType()->isReferenceType() ? b.load(place) : place;
}

Code ExpressionLowering::arrayPosition(const Expr &element) {
  const auto *subscript = dyn_cast<ArraySubscriptExpr>(element.IgnoreParens());
  const auto *decay = subscript ? dyn_cast<ImplicitCastExpr>(subscript->getBase()) : nullptr;
  if (!decay || decay->getCastKind() != CK_ArrayToPointerDecay) {
    if (!subscript || b.lower(subscript->getBase()->getType())->kind != ir::Kind::Pointer) return nullptr;
    if (const Code known = constant(subscript->getIdx()); known && known->integer == 0) return nullptr;
    return b.compute([&] {
      const Code start = b.hold(b.iteratorTo(value(subscript->getBase())));
      return b.advanced(start, b.hold(value(subscript->getIdx())));
    });
  }
  if (b.lower(decay->getSubExpr()->getType())->kind == ir::Kind::String) return nullptr;
  return b.compute([&] {
    Code array = b.hold(address(decay->getSubExpr()));
    Code index = value(subscript->getIdx());
    return b.iteratorAt(array, index->type->kind == ir::Kind::Int ? index : b.coerce(index, b.types.size()));
  });
}

Code ExpressionLowering::lowerSubscript(const ArraySubscriptExpr &subscript) {
  if (Code position = arrayPosition(subscript)) return b.element(position);
  const Expr *base = subscript.getBase();
  Code start = b.hold(value(base));
  Code index = b.hold(value(subscript.getIdx()));
  if (start->type->kind == ir::Kind::Pointer && index->op == ir::Op::Constant && index->integer == 0)
    return start;
  if (start->type->kind != ir::Kind::String) return b.element(b.advanced(b.iteratorTo(start), index));
  index = b.hold(b.coerce(index, b.types.size()));
  b.undefinedIf(b.less(b.builtin("length", b.types.size(), {start}), index),
                "a read past the end of a string");
  return b.spill(b.builtin("character_at", b.types.character(), {start, index}));
}

Code ExpressionLowering::lowerArray(const Expr &list, llvm::ArrayRef<const Expr *> parts,
                                    const Expr *filler) {
  const ir::Type *type = b.lower(list.getType());
  if (type->kind != ir::Kind::Sequence) b.refuse("an array of type '" + type->name + "'");
  QualType element = context.ast.getAsArrayType(list.getType())->getElementType();
  Code array = b.spill(b.zero(type));
  bool fills = filler && !context.traits.startsAsZero(element);
  for (unsigned i = 0; i < (fills ? type->length : parts.size()); ++i) {
    if (context.cppTypes.livesInPlace(element) && !context.traits.copiesPlainly(element))
      b.refuse("an array of objects with a copy constructor");
    Code item = b.hold(value(i < parts.size() ? parts[i] : filler));
    b.store(b.element(b.iteratorAt(array, b.integer(b.types.size(), i))), item);
  }
  return b.load(array);
}

Code ExpressionLowering::lowerList(const Expr &list, llvm::ArrayRef<const Expr *> parts, const Expr *filler,
                                   Code into) {
  QualType type = list.getType();
  if (type->isArrayType()) return lowerArray(list, parts, filler);
  const ir::Type *layout = b.lower(type);
  if (type->isUnionType() && layout->kind == ir::Kind::Variant) return lowerUnion(list, parts, into);
  if (context.stdlib.classify(type).name == "array")
    return parts.empty() ? b.zero(layout) : b.coerce(value(parts[0]), layout);
  if (layout->kind != ir::Kind::Record || context.stdlib.familyOf(type) != Family::None) {
    bool isEmpty = llvm::all_of(parts, [](const Expr *part) { return isa<ImplicitValueInitExpr>(part); });
    if (layout->kind == ir::Kind::Unit || layout->kind == ir::Kind::Opaque || isEmpty) return b.zero(layout);
    if (parts.size() != 1 || type->isRecordType()) b.refuse("a value of type '" + layout->name + "'");
    return value(parts[0]);
  }
  llvm::SmallVector<QualType> partTypes = context.traits.partsOf(type);
  if (partTypes.size() != parts.size()) b.refuse("an aggregate with unnamed bit-fields");
  auto readsEarlierField = [](const Expr *part) {
    return isa<CXXDefaultInitExpr>(part) && mentionsThis(part);
  };
  if (!context.cppTypes.livesInPlace(type) && llvm::none_of(parts, readsEarlierField)) {
    std::vector<Code> fields;
    for (auto [part, partType] : llvm::zip(parts, partTypes))
      fields.push_back(partType->isReferenceType() ? address(part) : value(part));
    return b.record(layout, std::move(fields));
  }
  Code place = b.placeFor(type, into);
  b.clear(place);
  bool hasPartToDestroy = false;
  for (unsigned i = 0; i < parts.size(); ++i) {
    llvm::SaveAndRestore inAggregate(aggregate, isa<CXXDefaultInitExpr>(parts[i]) ? place : aggregate);
    Code part = b.block([&] { initialize(b.field(place, i), partTypes[i], parts[i]); });
    if (hasPartToDestroy)
      cleanups.refuseThrow(part, "an exception that destroys a half-built '" + layout->name + "'");
    else
      b.emit(part);
    hasPartToDestroy = hasPartToDestroy || context.traits.needsDestructor(partTypes[i]);
  }
  return into ? b.unit() : b.load(place);
}

Code ExpressionLowering::lowerStatementExpression(const StmtExpr &block) {
  const CompoundStmt *body = block.getSubStmt();
  const QualType type = block.getType();
  if (type->isVoidType()) {
    statements.statement(body);
    return b.unit();
  }
  const auto *last = dyn_cast<Expr>(body->body_back());
  if (!last || hasJump(body) || context.cppTypes.livesInPlace(type) || context.traits.needsDestructor(type))
    b.refuse("this statement expression");
  const Code result = b.declare(b.lower(type));
  lifetimes.withLocals([&] {
    cleanups.scoped([&] {
      for (const Stmt *part : llvm::drop_end(body->body())) statements.statement(part);
      initialize(result, type, last);
      lifetimes.lendAssigned(type, last);
    });
  });
  return b.load(result);
}

Code ExpressionLowering::lowerUnion(const Expr &list, llvm::ArrayRef<const Expr *> parts, Code into) {
  const auto *braces = dyn_cast<InitListExpr>(&list);
  const FieldDecl *field = braces ? braces->getInitializedFieldInUnion() : nullptr;
  if (!field) b.refuse("this initialiser of a union");
  const Code place = b.placeFor(list.getType(), into);
  b.clear(place);
  initialize(unions.fieldToInitialize(place, *field), field->getType(), parts.empty() ? nullptr : parts[0]);
  return into ? b.unit() : b.load(place);
}

Code ExpressionLowering::lowerLowLevelCall(const CallExpr &call) {
  if (const Code lowered = lowerMemoryCall(b, call)) return lowered;
  if (const Code lowered = lowerFree(b, call)) return lowered;
  const auto *method = dyn_cast_or_null<CXXMethodDecl>(call.getDirectCallee());
  if (method && method->isTrivial() && isa<CXXOperatorCallExpr>(call) &&
      method->getOverloadedOperator() == OO_Equal)
    unions.expect(*call.getArg(0), Unions::Use::Replaces);
  // A member of a union is destroyed by hand. What is left of it may stay until another takes its place.
  const auto *access = dyn_cast<MemberExpr>(call.getCallee()->IgnoreParens());
  const auto *scalar = dyn_cast<CXXPseudoDestructorExpr>(call.getCallee()->IgnoreParens());
  const Expr *object = scalar && !scalar->isArrow() ? scalar->getBase() : nullptr;
  if (access && isa_and_nonnull<CXXDestructorDecl>(method) && !access->isArrow() && !method->isVirtual())
    object = access->getBase();
  const auto *ended = object ? dyn_cast<MemberExpr>(object->IgnoreParenImpCasts()) : nullptr;
  const auto *field = ended ? dyn_cast<FieldDecl>(ended->getMemberDecl()) : nullptr;
  if (!field || !field->getParent()->isUnion()) return nullptr;
  const Code member = b.hold(address(ended));
  cleanups.destroy(member, field->getType());
  b.store(member, holdsLink(b.target(member)) ? b.zero(b.target(member))
                                              : b.unspecified(b.zero(b.target(member)),
                                                              "a use of an object that has been destroyed"));
  return b.unit();
}

Code ExpressionLowering::lowerPlacementNew(const CXXNewExpr &allocation) {
  const QualType type = allocation.getAllocatedType();
  const Expr *target = withoutPointerCasts(allocation.getPlacementArg(0));
  if (!allocation.getOperatorNew()->isReservedGlobalPlacementOperator() || allocation.isArray() ||
      !target->getType()->isPointerType() || !b.sameType(target->getType()->getPointeeType(), type))
    b.refuse("a placement new into storage of another type");
  if (const auto *taken = dyn_cast<UnaryOperator>(target); taken && taken->getOpcode() == UO_AddrOf)
    unions.expect(*taken->getSubExpr(), Unions::Use::Replaces);
  if (const auto *taken = dyn_cast<CallExpr>(target);
      taken && taken->getBuiltinCallee() == Builtin::BIaddressof)
    unions.expect(*taken->getArg(0), Unions::Use::Replaces);
  const Code place = b.hold(operators.dereference(value(target)));
  if (allocation.hasInitializer())
    initialize(place, type, allocation.getInitializer());
  else
    b.store(place, unsetMemory.uninitialized(type, "new " + b.nameOf(type)));
  return place;
}

Code ExpressionLowering::lowerLambda(const LambdaExpr &lambda) {
  std::vector<Code> captures;
  for (auto [capture, source] : llvm::zip(lambda.getLambdaClass()->fields(), lambda.capture_inits())) {
    if (!source) b.refuse("a captured array of variable length");
    if (context.traits.needsDestructor(capture->getType()))
      b.refuse("a capture whose destructor has effects");
    captures.push_back(capture->getType()->isReferenceType() ? address(source) : value(source));
  }
  return b.record(b.lower(lambda.getType()), std::move(captures));
}

Code ExpressionLowering::lowerNew(const CXXNewExpr &allocation) {
  if (allocation.getNumPlacementArgs() != 0) return lowerPlacementNew(allocation);
  QualType type = allocation.getAllocatedType();
  if (hasOwnAllocation(type)) b.refuse("the 'operator new' or 'operator delete' of '" + b.nameOf(type) + "'");
  if (allocation.isArray()) return lowerArrayNew(b, allocation);
  if (context.traits.needsDestructor(type) && type->isRecordType() &&
      type->getAsCXXRecordDecl()->isPolymorphic())
    b.refuse("a new polymorphic object whose destructor has effects");
  Code place = b.hold(b.allocate(b.zero(b.lower(type)), adopted == &allocation));
  if (allocation.hasInitializer())
    initialize(place, type, allocation.getInitializer());
  else
    b.store(place, unsetMemory.uninitialized(type, "new " + b.nameOf(type)));
  return place;
}

Code ExpressionLowering::lowerDelete(const CXXDeleteExpr &deletion) {
  if (deletion.isArrayForm()) {
    freeArray(b, value(deletion.getArgument()));
    return b.unit();
  }
  Code pointer = b.hold(value(deletion.getArgument()));
  if (pointer->type->kind != ir::Kind::Pointer) b.refuse("a 'delete' of a pointer into a string or an array");
  b.when(b.negate(b.isZero(pointer)), [&] {
    cleanups.destroy(pointer, deletion.getDestroyedType());
    b.release(pointer);
  });
  return b.unit();
}

/// An array of `const char` is lowered as its text, which is exact if the array's only null is its last
/// element.
Code ExpressionLowering::lowerStringArray(const StringLiteral &literal) {
  if (literal.getCharByteWidth() != 1) b.refuse("a wide string");
  const ConstantArrayType *array = context.ast.getAsConstantArrayType(literal.getType());
  if (literal.getString().contains('\0') || (array && array->getSize() != literal.getLength() + 1))
    b.refuse("an array of characters with a null before its end");
  Code text = b.text(literal.getString().str());
  return literal.isGLValue() ? b.spill(text) : text;
}

Code ExpressionLowering::lowerThrow(const CXXThrowExpr &exception) {
  std::vector<std::string> names;
  if (const Expr *thrown = exception.getSubExpr()) {
    names = namesOfThrown(b, thrown->getType());
    discard(thrown);
  }
  b.raise(std::move(names));
  return b.unit();
}

} // namespace crdt::frontend
