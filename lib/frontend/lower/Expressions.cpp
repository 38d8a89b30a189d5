// Expressions other than operators and calls.
#include "frontend/library/Ranges.h"
#include "frontend/lower/Answers.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::frontend {

using namespace clang;

namespace {

/// Where to blame. Clang finds some places by recursing through operands, which a long chain overflows.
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

void addWithBases(const Program &program, QualType type, std::vector<std::string> &names) {
  names.push_back(program.nameOf(type));
  if (const CXXRecordDecl *record = type->getAsCXXRecordDecl())
    for (const CXXBaseSpecifier &base : record->bases())
      if (base.getAccessSpecifier() == AS_public) addWithBases(program, base.getType(), names);
}

ir::Integer widen(const llvm::APSInt &number) {
  return number.isSigned() ? ir::Integer{number.getSExtValue()} : ir::Integer{number.getZExtValue()};
}

Code numberOf(Body &b, const APValue &number, QualType type) {
  const ir::Type *lowered = b.lower(type);
  if (number.isInt() && (lowered->kind == ir::Kind::Int || lowered->kind == ir::Kind::Bool))
    return b.integer(lowered, widen(number.getInt()));
  if (number.isFloat() && lowered->kind == ir::Kind::Float)
    return b.real(lowered, number.getFloat().convertToDouble());
  return nullptr;
}

/// `std::strong_ordering::less`, `std::nullopt`, `std::cout` and their like.
Code libraryVariable(Body &b, const VarDecl &variable) {
  QualType type = variable.getType().getNonReferenceType();
  llvm::StringRef name = variable.getName();
  if (familyOf(type) == Family::Ordering)
    return b.integer(b.program.ordering(), name == "less"        ? -1
                                           : name == "greater"   ? 1
                                           : name == "unordered" ? 2
                                                                 : 0);
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  bool holdsNothing =
      b.lower(type)->kind == ir::Kind::Unit || (record && record->hasDefinition() && record->isEmpty());
  if ((holdsNothing && name != "cin") || name == "stderr" || name == "stdout") return b.zero(b.lower(type));
  b.refuse("the variable '" + variable.getQualifiedNameAsString() + "'");
}

} // namespace

Code Body::evaluate(const Expr *expression, Code into) {
  Visit visit(*this, placeOf(expression));
  if (auto known = bound.find(expression); known != bound.end()) {
    Object stood = known->second;
    if (expression->isGLValue()) return stood.pointer ? stood.pointer : load(stood.pointer);
    return program.traits.copiesPlainly(stood.type) ? read(stood) : copy(stood);
  }
  if (expression->containsErrors()) refuse("code that does not compile");
  return compute([&] { return lowerExpression(expression, into); });
}

Code Body::value(const Expr *expression) {
  Code result = evaluate(expression);
  return expression->isGLValue() ? load(result) : result;
}

Code Body::address(const Expr *expression) {
  return expression->isGLValue() ? evaluate(expression) : compute([&] { return object(expression).pointer; });
}

Object Body::object(const Expr *expression) {
  QualType type = expression->getType();
  if (expression->isGLValue()) {
    const Expr *inner = expression->IgnoreParenNoopCasts(program.ast);
    if (const auto *full = dyn_cast<ExprWithCleanups>(inner)) inner = full->getSubExpr();
    auto known = bound.find(inner);
    bool isTemporary =
        isa<MaterializeTemporaryExpr>(inner) || (known != bound.end() && known->second.temporary);
    return {hold(evaluate(expression)), type, expression->isXValue(), isTemporary};
  }
  if (!program.livesInPlace(type)) return keep(evaluate(expression), type);
  Object made{declare(lower(type)), type, true, true};
  initialize(made.pointer, type, expression);
  if (program.traits.needsDestructor(type)) destroyLater(made);
  return made;
}

void Body::initialize(Code destination, QualType type, const Expr *expression) {
  if (!expression) return clear(destination);
  if (type->isReferenceType()) return store(destination, address(expression));
  Code result = expression->isGLValue() ? value(expression) : evaluate(expression, destination);
  if (result->type->kind == ir::Kind::Unit && !target(destination)->isScalar())
    emit(result);
  else
    store(destination, result);
}

void Body::discard(const Expr *expression) {
  const Expr *inner = expression->IgnoreParens();
  if (const auto *full = dyn_cast<ExprWithCleanups>(inner))
    return scoped([&] { discard(full->getSubExpr()); });
  if (const auto *temporary = dyn_cast<CXXBindTemporaryExpr>(inner)) inner = temporary->getSubExpr();
  llvm::SaveAndRestore unused(discarded, inner);
  if (inner->isPRValue() && program.livesInPlace(inner->getType()))
    object(inner);
  else
    emit(evaluate(inner));
}

Code Body::constant(const Expr *expression) {
  Expr::EvalResult result;
  if (!expression->EvaluateAsRValue(result, program.ast) || result.HasSideEffects) return nullptr;
  return numberOf(*this, result.Val, expression->getType());
}

Code Body::lowerExpression(const Expr *e, Code into) {
  if (const auto *conversion = dyn_cast<CastExpr>(e)) return lowerCast(*conversion, into);
  if (const auto *invocation = dyn_cast<CallExpr>(e)) return lowerCall(*invocation, into);
  if (const auto *construction = dyn_cast<CXXConstructExpr>(e)) return lowerConstruction(*construction, into);
  if (const auto *operation = dyn_cast<BinaryOperator>(e)) return lowerBinary(*operation);
  if (const auto *conditional = dyn_cast<AbstractConditionalOperator>(e))
    return lowerConditional(*conditional, into);
  switch (e->getStmtClass()) {
  case Stmt::ParenExprClass: return evaluate(cast<ParenExpr>(e)->getSubExpr(), into);
  case Stmt::ConstantExprClass:
    if (Code number = e->isPRValue() ? constant(e) : nullptr) return number;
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
  case Stmt::UnaryOperatorClass: return lowerUnary(*cast<UnaryOperator>(e));
  case Stmt::CXXRewrittenBinaryOperatorClass: return lowerRewritten(*cast<CXXRewrittenBinaryOperator>(e));
  case Stmt::StringLiteralClass:
    if (cast<StringLiteral>(e)->getCharByteWidth() != 1) refuse("a wide string");
    return e->isGLValue() ? spill(text(cast<StringLiteral>(e)->getString().str()))
                          : text(cast<StringLiteral>(e)->getString().str());
  case Stmt::PredefinedExprClass: return evaluate(cast<PredefinedExpr>(e)->getFunctionName());
  case Stmt::CXXNullPtrLiteralExprClass:
  case Stmt::GNUNullExprClass: return zero(lower(e->getType()));
  case Stmt::ImplicitValueInitExprClass:
  case Stmt::CXXScalarValueInitExprClass: return zero(lower(e->getType()));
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
    Code list = spill(zero(lower(e->getType())));
    for (const Object &item : libraryOperand(e).items) append(list, copy(item));
    return load(list);
  }
  case Stmt::ArrayInitLoopExprClass:
    if (!program.traits.copiesPlainly(e->getType()))
      refuse("a copy of an array whose elements have a copy constructor");
    return value(cast<ArrayInitLoopExpr>(e)->getCommonExpr()->getSourceExpr());
  case Stmt::CXXInheritedCtorInitExprClass:
    return lowerInheritedConstruction(*cast<CXXInheritedCtorInitExpr>(e), into);
  case Stmt::LambdaExprClass: return lowerLambda(*cast<LambdaExpr>(e));
  case Stmt::CXXNewExprClass: return lowerNew(*cast<CXXNewExpr>(e));
  case Stmt::CXXThrowExprClass: return lowerThrow(*cast<CXXThrowExpr>(e));
  case Stmt::CXXDeleteExprClass: {
    const auto *deletion = cast<CXXDeleteExpr>(e);
    Code pointer = hold(value(deletion->getArgument()));
    when(negate(isZero(pointer)), [&] {
      destroy(pointer, deletion->getDestroyedType());
      release(pointer);
    });
    return unit();
  }
  case Stmt::CXXTypeidExprClass: refuse("typeid");
  case Stmt::StmtExprClass:
    if (!e->getType()->isVoidType()) refuse("a statement expression");
    statement(cast<StmtExpr>(e)->getSubStmt());
    return unit();
  default:
    if (Code number = e->isPRValue() ? constant(e) : nullptr) return number;
    if (e->getType()->isArithmeticType() && lower(e->getType())->kind == ir::Kind::Foreign)
      refuse("a number of type '" + program.nameOf(e->getType()) + "'");
    refuse("this kind of expression (" + std::string(e->getStmtClassName()) + ")");
  }
}

Code Body::lowerFullExpression(const Expr *inner, Code into) {
  std::size_t outerCleanups = cleanups.size();
  std::size_t firstSlot = function.slots.size();
  Code result = evaluate(inner, into);
  if (cleanups.size() != outerCleanups) {
    Code kept = declare(result->type);
    finishScope(block([&] { store(kept, result); }), outerCleanups);
    result = load(kept);
  }
  return inner->isPRValue() ? endTemporaryOwners(firstSlot, result) : result;
}

Code Body::lowerTemporary(const MaterializeTemporaryExpr &temporary) {
  const ValueDecl *extender = temporary.getExtendingDecl();
  if (extender && program.traits.needsDestructor(temporary.getType()))
    refuse("a reference to a temporary whose destructor has effects");
  if (temporary.getStorageDuration() == SD_Static) return allocate(value(temporary.getSubExpr()));
  return materialize(temporary).pointer;
}

Code Body::self() {
  if (aggregate) return aggregate;
  if (thisPointer) return thisPointer;
  llvm::DenseMap<const ValueDecl *, FieldDecl *> captures;
  FieldDecl *captured = nullptr;
  if (closure) cast<CXXMethodDecl>(declaration)->getParent()->getCaptureFields(captures, captured);
  if (!captured) refuse("'this' here");
  Code place = field(closure, Program::indexOf(*captured));
  return captured->getType()->isPointerType() ? load(place) : place;
}

Code Body::lowerName(const ValueDecl &named) {
  expectViewUnchanged(named);
  if (Code place = variables.lookup(&named)) return place;
  if (closure) {
    llvm::DenseMap<const ValueDecl *, FieldDecl *> captures;
    FieldDecl *capturedThis = nullptr;
    cast<CXXMethodDecl>(declaration)->getParent()->getCaptureFields(captures, capturedThis);
    if (const FieldDecl *capture = captures.lookup(&named)) return member(closure, *capture);
  }
  if (const auto *binding = dyn_cast<BindingDecl>(&named)) return address(binding->getBinding());
  if (isa<FunctionDecl>(named)) return spill(integer(program.codePointer(), program.addressOf(named)));
  const auto *variable = dyn_cast<VarDecl>(&named);
  if (variable && variable->hasGlobalStorage()) return lowerStatic(*variable);
  if (variable && variable->isExceptionVariable()) refuse("the contents of a caught exception");
  // A lambda may use a constant of the function around it without capturing it.
  if (variable && variable->getInit() && variable->isUsableInConstantExpressions(program.ast))
    return address(variable->getInit());
  refuse("this use of '" + named.getNameAsString() + "'");
}

Program::Static Body::registerStatic(const VarDecl &definition) {
  const VarDecl *key = definition.getCanonicalDecl();
  if (auto known = program.statics.find(key); known != program.statics.end()) return known->second;
  QualType type = definition.getType();
  Program::Static entry;
  entry.initializer = &program.generate(
      "initialise " + definition.getNameAsString(), program.locate(definition.getLocation()), types.unit(),
      {{"place", types.pointer(lower(type))}},
      [&definition, type](Body &b) { b.initializeZeroed(b.parameter(0), type, definition.getInit()); });
  program.statics[key] = entry;
  bool isPure = program.isPure(call(*entry.initializer, {zero(types.pointer(lower(type)))}));
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  bool isConstant =
      type.isConstQualified() && !(record && record->hasMutableFields()) && !holdsLink(lower(type));
  if (!isPure || !(isConstant || lower(type)->kind == ir::Kind::Unit))
    entry.field = program.addStatic(definition, lower(type));
  if (!isPure && definition.isStaticLocal()) {
    entry.initializer = nullptr;
    entry.guard = program.addStatic(definition, types.boolean(), " is initialised");
  }
  return program.statics[key] = entry;
}

Code Body::lowerStatic(const VarDecl &variable) {
  QualType type = variable.getType();
  if (type.isConstQualified() && type->isScalarType())
    if (const VarDecl *definition = variable.getAnyInitializer() ? variable.getInitializingDeclaration()
                                                                 : program.definitions.variable(&variable))
      if (const APValue *number = definition->getInit() && !definition->getInit()->isValueDependent()
                                      ? definition->evaluateValue()
                                      : nullptr)
        if (Code known = numberOf(*this, *number, type)) return spill(known);
  if (isLibrary(variable)) return spill(libraryVariable(*this, variable));
  const VarDecl *definition = variable.isStaticLocal() ? &variable : program.definitions.variable(&variable);
  if (!definition)
    refuse("the variable '" + variable.getQualifiedNameAsString() +
           "', whose definition is not in this file");
  Program::Static entry = registerStatic(*definition);
  if (entry.field != 0)
    return type->isReferenceType() ? load(field(replica(), entry.field)) : field(replica(), entry.field);
  return shared(*entry.initializer);
}

Code Body::member(Code record, const FieldDecl &named) {
  Code place = field(record, Program::indexOf(named));
  return named.getType()->isReferenceType() ? load(place) : place;
}

Code Body::lowerMember(const MemberExpr &access) {
  const auto *named = dyn_cast<FieldDecl>(access.getMemberDecl());
  if (!named) {
    discard(access.getBase());
    if (const auto *enumerator = dyn_cast<EnumConstantDecl>(access.getMemberDecl()))
      return integer(lower(access.getType()), widen(enumerator->getInitVal()));
    return lowerName(*access.getMemberDecl());
  }
  Code record = access.isArrow() ? dereference(value(access.getBase())) : address(access.getBase());
  if (!isLibrary(*named)) return access.isGLValue() ? member(record, *named) : load(member(record, *named));
  if (named->getName() != "first" && named->getName() != "second")
    refuse("the member '" + named->getQualifiedNameAsString() + "'");
  Code place = field(record, named->getName() == "first" ? 0 : 1);
  return named->getType()->isReferenceType() ? load(place) : place;
}

Code Body::lowerSubscript(const ArraySubscriptExpr &subscript) {
  const Expr *base = subscript.getBase();
  const auto *decay = dyn_cast<ImplicitCastExpr>(base);
  if (decay && decay->getCastKind() == CK_ArrayToPointerDecay &&
      lower(decay->getSubExpr()->getType())->kind != ir::Kind::String) {
    Code array = hold(address(decay->getSubExpr()));
    return element(iteratorAt(array, coerce(value(subscript.getIdx()), types.difference())));
  }
  Code start = hold(value(base));
  Code index = hold(coerce(value(subscript.getIdx()), types.difference()));
  if (start->type->kind == ir::Kind::Iterator) return element(advanced(*this, start, index));
  if (start->type->kind != ir::Kind::String) refuse("pointer arithmetic");
  index = hold(coerce(index, types.size()));
  undefinedIf(less(builtin("length", types.size(), {start}), index), "a read past the end of a string");
  return spill(builtin("character_at", types.character(), {start, index}));
}

Code Body::lowerArray(const Expr &list, llvm::ArrayRef<const Expr *> parts, const Expr *filler) {
  const ir::Type *type = lower(list.getType());
  if (type->kind != ir::Kind::Sequence) refuse("an array of type '" + type->name + "'");
  QualType element = program.ast.getAsArrayType(list.getType())->getElementType();
  Code array = spill(zero(type));
  bool fills = filler && !program.traits.startsAsZero(element);
  for (unsigned i = 0; i < (fills ? type->length : parts.size()); ++i) {
    if (program.livesInPlace(element) && !program.traits.copiesPlainly(element))
      refuse("an array of objects with a copy constructor");
    Code item = hold(value(i < parts.size() ? parts[i] : filler));
    store(Builder::element(iteratorAt(array, integer(types.size(), i))), item);
  }
  return load(array);
}

Code Body::lowerList(const Expr &list, llvm::ArrayRef<const Expr *> parts, const Expr *filler, Code into) {
  QualType type = list.getType();
  if (type->isArrayType()) return lowerArray(list, parts, filler);
  const ir::Type *layout = lower(type);
  if (classify(type).name == "array") return parts.empty() ? zero(layout) : coerce(value(parts[0]), layout);
  if (layout->kind != ir::Kind::Record || familyOf(type) != Family::None) {
    bool isEmpty = llvm::all_of(parts, [](const Expr *part) { return isa<ImplicitValueInitExpr>(part); });
    if (layout->kind == ir::Kind::Unit || layout->kind == ir::Kind::Opaque || isEmpty) return zero(layout);
    if (parts.size() != 1 || type->isRecordType()) refuse("a value of type '" + layout->name + "'");
    return value(parts[0]);
  }
  llvm::SmallVector<QualType> partTypes = program.traits.partsOf(type);
  if (partTypes.size() != parts.size()) refuse("an aggregate with unnamed bit-fields");
  auto readsEarlierField = [](const Expr *part) {
    return isa<CXXDefaultInitExpr>(part) && mentionsThis(part);
  };
  if (!program.livesInPlace(type) && llvm::none_of(parts, readsEarlierField)) {
    std::vector<Code> fields;
    for (auto [part, partType] : llvm::zip(parts, partTypes))
      fields.push_back(partType->isReferenceType() ? address(part) : value(part));
    return record(layout, std::move(fields));
  }
  Code place = into ? into : declare(layout);
  clear(place);
  for (unsigned i = 0; i < parts.size(); ++i) {
    llvm::SaveAndRestore inAggregate(aggregate, isa<CXXDefaultInitExpr>(parts[i]) ? place : aggregate);
    initialize(field(place, i), partTypes[i], parts[i]);
  }
  return into ? unit() : load(place);
}

Code Body::lowerLambda(const LambdaExpr &lambda) {
  std::vector<Code> captures;
  for (auto [capture, source] : llvm::zip(lambda.getLambdaClass()->fields(), lambda.capture_inits())) {
    if (!source) refuse("a captured array of variable length");
    if (program.traits.needsDestructor(capture->getType())) refuse("a capture whose destructor has effects");
    captures.push_back(capture->getType()->isReferenceType() ? address(source) : value(source));
  }
  return record(lower(lambda.getType()), std::move(captures));
}

Code Body::lowerNew(const CXXNewExpr &allocation) {
  if (allocation.isArray() || allocation.getNumPlacementArgs() != 0) refuse("an array or placement new");
  QualType type = allocation.getAllocatedType();
  if (program.traits.needsDestructor(type) && type->isRecordType() &&
      type->getAsCXXRecordDecl()->isPolymorphic())
    refuse("a new polymorphic object whose destructor has effects");
  Code place = hold(allocate(zero(lower(type))));
  if (allocation.hasInitializer())
    initialize(place, type, allocation.getInitializer());
  else
    store(place, uninitialized(type, "new " + program.nameOf(type)));
  return place;
}

Code Body::lowerThrow(const CXXThrowExpr &exception) {
  std::vector<std::string> names;
  if (const Expr *thrown = exception.getSubExpr()) {
    discard(thrown);
    addWithBases(program, thrown->getType(), names);
  }
  raise(std::move(names));
  return unit();
}

} // namespace crdt::frontend
