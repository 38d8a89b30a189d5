#include "frontend/lower/StatementLowering.h"

#include "frontend/lower/Assertions.h"
#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Cleanups.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/Exceptions.h"
#include "frontend/lower/ExpressionLowering.h"
#include "frontend/lower/FunctionFrame.h"
#include "frontend/lower/HalfBuiltObjects.h"
#include "frontend/lower/LibraryCallLowering.h"
#include "frontend/lower/Lifetimes.h"
#include "frontend/lower/ObjectBuilder.h"
#include "frontend/lower/RawBuffers.h"
#include "frontend/lower/RawBytes.h"
#include "frontend/lower/UnsetMemory.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>
#include <clang/Basic/PrettyStackTrace.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::frontend {

using namespace clang;
using llvm::SaveAndRestore;

namespace {

bool mayHoldIterator(ClassContext &context, QualType type) {
  using enum Family;
  return type->isPointerType() || llvm::is_contained({Iterator, Wrapper, Inserter, Tuple, View, ViewIterator},
                                                     context.stdlib.familyOf(type));
}

bool leavesUninitialized(ClassContext &context, const Expr *source) {
  if (!source) return true;
  const auto *construction = dyn_cast<CXXConstructExpr>(source);
  return construction && construction->getNumArgs() == 0 && !construction->requiresZeroInitialization() &&
         (construction->getConstructor()->isTrivial() || context.traits.startsAsZero(source->getType()));
}

/// Whether the function is a constructor that runs destructors with effects if it throws.
bool destroysPartsOnThrow(ClassContext &context, const FunctionDecl &function) {
  const auto *constructor = dyn_cast<CXXConstructorDecl>(&function);
  if (!constructor) return false;
  QualType own = recordType(*constructor->getParent());
  auto needsDestructor = [&](QualType type) { return context.traits.needsDestructor(type); };
  return constructor->isDelegatingConstructor() ? needsDestructor(own)
                                                : llvm::any_of(context.traits.partsOf(own), needsDestructor);
}

/// `[[likely]] case 1:` is a case like any other.
const Stmt *withoutAttributes(const Stmt *statement) {
  const auto *attributed = dyn_cast<AttributedStmt>(statement);
  return attributed ? withoutAttributes(attributed->getSubStmt()) : statement;
}

/// The right side of an assignment; null for any other expression.
const Expr *sourceOfAssignment(const Expr *statement) {
  statement = statement->IgnoreImplicit()->IgnoreParens();
  if (const auto *builtIn = dyn_cast<BinaryOperator>(statement); builtIn && builtIn->getOpcode() == BO_Assign)
    return builtIn->getRHS();
  if (const auto *call = dyn_cast<CXXOperatorCallExpr>(statement); call && call->getOperator() == OO_Equal)
    return call->getArg(1);
  return nullptr;
}

/// The `*__begin` in the initialiser of a range-for's variable.
const Expr *findDereference(const Stmt *node, const Decl *iterator) {
  const Expr *operand = nullptr;
  if (const auto *unary = dyn_cast<UnaryOperator>(node)) operand = unary->getSubExpr();
  if (const auto *call = dyn_cast<CXXOperatorCallExpr>(node)) operand = call->getArg(0);
  const auto *name = operand ? dyn_cast<DeclRefExpr>(operand->IgnoreImpCasts()) : nullptr;
  if (name && name->getDecl() == iterator) return cast<Expr>(node);
  for (const Stmt *child : node->children())
    if (const Expr *found = child ? findDereference(child, iterator) : nullptr) return found;
  return nullptr;
}

} // namespace

void StatementLowering::define(const FunctionDecl &definition, const CallContext &callContext) {
  frame.declaration = &definition;
  frame.constructing = callContext.constructing;
  unsetMemory.setConstructingUnset(callContext.onUnsetMemory);
  bindParameters(definition);
  Code body = b.block([&] {
    if (const auto *constructor = dyn_cast<CXXConstructorDecl>(&definition)) initializeParts(*constructor);
    if (!definition.getBody()) return;
    if (isa<CXXTryStmt>(definition.getBody()) && isa<CXXConstructorDecl, CXXDestructorDecl>(definition))
      b.refuse("a function-try-block on a constructor or destructor");
    statement(definition.getBody());
    if (definition.getReturnType()->isVoidType()) return;
    const auto *outermost = dyn_cast<CompoundStmt>(definition.getBody());
    if (outermost && !outermost->body_empty() && isa<ReturnStmt>(outermost->body_back())) return;
    ObjectBuilder::AtSource end(b, definition.getEndLoc());
    b.fail("the end of '" + b.function.name + "' is reached without a return", true);
  });
  if (isNoexcept(definition))
    cleanups.guard(
        body, [&] { b.fail("an exception leaves '" + b.function.name + "', which is noexcept", false); });
  else if (destroysPartsOnThrow(context, definition))
    cleanups.refuseThrow(body, "an exception that destroys a half-built object");
  else
    b.emit(body);
}

void StatementLowering::bindParameters(const FunctionDecl &definition) {
  unsigned index = 0;
  if (context.cppTypes.livesInPlace(definition.getReturnType())) frame.resultPointer = b.parameter(index++);
  const auto *method = dyn_cast<CXXMethodDecl>(&definition);
  if (method && method->isImplicitObjectMemberFunction()) {
    (method->getParent()->isLambda() ? frame.closure : frame.thisPointer) = b.parameter(index++);
    if (isa<CXXConstructorDecl, CXXDestructorDecl>(method) && method->getParent()->isPolymorphic())
      frame.constructing = method->getParent();
  }
  for (const ParmVarDecl *each : definition.parameters()) {
    bool isIndirect = each->getType()->isReferenceType() || context.cppTypes.livesInPlace(each->getType());
    frame.variables[each] = isIndirect ? b.parameter(index) : b.slot(index);
    if (isCursor(b, *each))
      frame.variables[each] = b.spill(b.iteratorTo(b.load(b.slot(index))), each->getNameAsString());
    ++index;
  }
  // A lambda with an explicit object parameter finds its captures there.
  if (method && method->getParent()->isLambda() && method->isExplicitObjectMemberFunction()) {
    const ParmVarDecl *self = method->getParamDecl(0);
    if (const QualType type = self->getType().getNonReferenceType(),
        closure = recordType(*method->getParent());
        context.cppTypes.pathTo(type, closure))
      frame.closure = b.upcast(frame.variables[self], type, closure);
  }
}

void StatementLowering::initializeParts(const CXXConstructorDecl &constructor) {
  QualType own = recordType(*constructor.getParent());
  unsetMemory.unsetOmittedFields(constructor);
  for (const CXXCtorInitializer *initializer : constructor.inits())
    b.attempt([&] {
      ObjectBuilder::AtSource here(b, initializer->getSourceLocation());
      const Expr *source = initializer->getInit();
      if (initializer->isDelegatingInitializer())
        return unsetMemory.initializePart(frame.thisPointer, own, source);
      if (initializer->isBaseInitializer()) {
        QualType base(initializer->getBaseClass(), 0);
        // Only the most derived class runs such an initialiser, and here each class has the base to itself.
        if (const auto *built = dyn_cast<CXXConstructExpr>(source->IgnoreImplicit());
            initializer->isBaseVirtual() && (!built || built->getNumArgs() != 0))
          b.refuse("a virtual base that is given arguments");
        expectBaseBuiltAlone(b, *constructor.getParent(), *source);
        return unsetMemory.initializePart(b.upcast(frame.thisPointer, own, base), base, source);
      }
      Code place = frame.thisPointer;
      if (const IndirectFieldDecl *indirect = initializer->getIndirectMember())
        for (const NamedDecl *link : indirect->chain().drop_back())
          place = expressions.unions.fieldToInitialize(place, *cast<FieldDecl>(link));
      const FieldDecl &initialized = *initializer->getAnyMember();
      unsetMemory.initializePart(expressions.unions.fieldToInitialize(place, initialized),
                                 initialized.getType(), source);
    });
}

void StatementLowering::statement(const Stmt *statement) {
  if (!statement) return;
  b.attempt([&] {
    // An expression places itself; asking where a long one begins would recurse through it.
    SourceLocation start = isa<Expr>(statement) ? SourceLocation() : statement->getBeginLoc();
    ObjectBuilder::AtSource here(b, start);
    std::optional<PrettyStackTraceLoc> trace;
    if (start.isValid()) trace.emplace(context.ast.getSourceManager(), start, "while reading this statement");
    if (isa<LabelStmt, AttributedStmt, ReturnStmt>(statement) ||
        (frame.declaration && statement == frame.declaration->getBody()))
      return lowerStatement(statement);
    if (!isa<Expr, DeclStmt>(statement)) return lifetimes.withLocals([&] { lowerStatement(statement); });
    std::size_t firstSlot = b.function.slots.size();
    lowerStatement(statement);
    lifetimes.endTemporaryOwners(firstSlot, b.unit());
  });
}

void StatementLowering::scopedStatement(const Stmt *inner) {
  cleanups.scoped([&] { statement(inner); });
}

void StatementLowering::lowerStatement(const Stmt *node) {
  if (const auto *expression = dyn_cast<Expr>(node)) return lowerExpressionStatement(expression);
  switch (node->getStmtClass()) {
  case Stmt::NullStmtClass: return;
  case Stmt::CompoundStmtClass: return cleanups.scoped([&] { lowerCompound(*cast<CompoundStmt>(node)); });
  case Stmt::DeclStmtClass:
    for (const Decl *declared : cast<DeclStmt>(node)->decls())
      if (const auto *variable = dyn_cast<VarDecl>(declared)) declareVariable(*variable);
    return;
  case Stmt::AttributedStmtClass: return statement(cast<AttributedStmt>(node)->getSubStmt());
  case Stmt::LabelStmtClass: return statement(cast<LabelStmt>(node)->getSubStmt());
  case Stmt::IfStmtClass: return cleanups.scoped([&] { lowerIf(*cast<IfStmt>(node)); });
  case Stmt::SwitchStmtClass: return cleanups.scoped([&] { lowerSwitch(*cast<SwitchStmt>(node)); });
  case Stmt::WhileStmtClass: {
    const auto *loop = cast<WhileStmt>(node);
    return lowerLoop(loop->getConditionVariableDeclStmt(), loop->getCond(), loop->getBody(), nullptr);
  }
  case Stmt::DoStmtClass:
    return lowerLoop(nullptr, cast<DoStmt>(node)->getCond(), cast<DoStmt>(node)->getBody(), nullptr, false);
  case Stmt::ForStmtClass:
    return cleanups.scoped([&] {
      const auto *loop = cast<ForStmt>(node);
      statement(loop->getInit());
      lowerLoop(loop->getConditionVariableDeclStmt(), loop->getCond(), loop->getBody(), loop->getInc());
    });
  case Stmt::CXXForRangeStmtClass:
    return cleanups.scoped([&] { lowerRangeFor(*cast<CXXForRangeStmt>(node)); });
  case Stmt::BreakStmtClass: return jump(breakTarget);
  case Stmt::ContinueStmtClass: return jump(continueTarget);
  case Stmt::ReturnStmtClass: return lowerReturn(*cast<ReturnStmt>(node));
  case Stmt::CXXTryStmtClass: return lowerTry(*cast<CXXTryStmt>(node));
  case Stmt::GotoStmtClass: {
    auto ahead = labelsAhead.find(cast<GotoStmt>(node)->getLabel());
    if (ahead == labelsAhead.end()) b.refuse("a goto that jumps back or into a block");
    return jump(ahead->second);
  }
  case Stmt::GCCAsmStmtClass: b.refuse("inline assembly");
  case Stmt::CoroutineBodyStmtClass: b.refuse("a coroutine");
  default: b.refuse("this kind of statement (" + std::string(node->getStmtClassName()) + ")");
  }
}

void StatementLowering::lowerExpressionStatement(const Expr *statement) {
  const Expr *source = sourceOfAssignment(statement);
  if (!source) return expressions.discard(statement);
  QualType type = statement->getType();
  lifetimes.outliving(type, statement, [&] { expressions.discard(statement); });
  lifetimes.lendAssigned(type, source);
}

void StatementLowering::declareVariable(const VarDecl &variable) {
  QualType type = variable.getType();
  const Expr *source = variable.getInit();
  std::string name = variable.getNameAsString();
  if (variable.hasExternalStorage()) return;
  if (variable.hasAttr<CleanupAttr>()) b.refuse("the 'cleanup' attribute");
  if (type->isVariablyModifiedType()) b.refuse("an array of variable length");
  if (variable.isStaticLocal()) return declareStatic(variable);
  if (declareWordPointer(b, variable)) return;
  Code place = nullptr;
  if (Code number = expressions.compileTimeValue(variable)) {
    place = b.spill(number, name);
  } else if (type->isReferenceType()) {
    lifetimes.outliving(type, source, [&] { place = b.hold(expressions.address(source)); });
  } else if (frame.resultPointer && variable.isNRVOVariable()) {
    if (context.traits.needsDestructor(type)) b.refuse("a returned local whose destructor has effects");
    frame.variables[&variable] = place = frame.resultPointer;
    expressions.initialize(place, type, source);
  } else if (source && mayHoldIterator(context, type) && !context.cppTypes.livesInPlace(type)) {
    // An iterator's value knows more of its container than its type does.
    lifetimes.outliving(type, source, [&] {
      const Code first = expressions.value(source);
      const bool isStepped =
          first->type->kind == ir::Kind::Pointer && first->op != ir::Op::Zero && isCursor(b, variable);
      place = b.spill(isStepped ? b.iteratorTo(first) : first, name);
    });
  } else if (leavesUninitialized(context, source) && !context.traits.needsDestructor(type)) {
    place = b.spill(unsetMemory.uninitialized(type, name), name);
  } else {
    frame.variables[&variable] = place = b.declare(b.lower(type), name);
    lifetimes.outliving(type, source, [&] { expressions.initialize(place, type, source); });
    if (context.traits.needsDestructor(type)) cleanups.destroyLater({place, type});
  }
  frame.variables[&variable] = place;
  lifetimes.keepUntilScopeEnds(place);
  declareBindings(variable);
}

void StatementLowering::declareStatic(const VarDecl &variable) {
  StaticVariables::Storage entry = context.statics.storageOf(b, variable);
  if (!entry.initializer)
    b.when(b.negate(b.load(b.field(b.replica(), entry.guard))), [&] {
      unsetMemory.initializeStatic(b.field(b.replica(), entry.field), variable);
      b.store(b.field(b.replica(), entry.guard), b.boolean(true));
    });
  declareBindings(variable);
}

void StatementLowering::declareBindings(const VarDecl &variable) {
  if (const auto *decomposition = dyn_cast<DecompositionDecl>(&variable))
    for (const BindingDecl *binding : decomposition->bindings())
      if (const VarDecl *holder = binding->getHoldingVar()) declareVariable(*holder);
}

/// Each `goto` label ends an Op::Scope that holds all the statements before the label.
void StatementLowering::lowerCompound(const CompoundStmt &compound) {
  for (const Stmt *inner : compound.body())
    if (const auto *labelled = dyn_cast<LabelStmt>(inner))
      labelsAhead[labelled->getDecl()] = {b.label(), cleanups.depth()};
  std::vector<Code> before;
  auto emitBefore = [&] {
    for (Code each : before) b.emit(each);
  };
  std::size_t outerCleanups = cleanups.depth();
  llvm::ArrayRef<const Stmt *> following(compound.body_begin(), compound.size());
  const Stmt *previous = nullptr;
  for (const Stmt *inner : compound.body()) {
    following = following.drop_front();
    if (onlyAnnouncesAbort(context, *inner, following)) continue;
    if (const auto *labelled = dyn_cast<LabelStmt>(inner)) {
      before = {b.block([&] {
        b.scope(labelsAhead[labelled->getDecl()].label, emitBefore);
        if (cleanups.depth() != outerCleanups)
          b.refuse("a label beside a variable whose destructor has effects");
      })};
      labelsAhead.erase(labelled->getDecl());
    }
    before.push_back(b.block([&] { statement(inner); }));
    if (Code both = previous ? context.stdlib.idiom(b, libraryCalls, *previous, *inner,
                                                    llvm::ArrayRef(before).take_back(2))
                             : nullptr) {
      before.pop_back();
      before.back() = both;
    }
    previous = inner;
  }
  emitBefore();
}

void StatementLowering::lowerIf(const IfStmt &choice) {
  statement(choice.getInit());
  statement(choice.getConditionVariableDeclStmt());
  if (choice.isConsteval())
    return scopedStatement(choice.isNegatedConsteval() ? choice.getThen() : choice.getElse());
  if (choice.isConstexpr())
    if (std::optional<const Stmt *> taken = choice.getNondiscardedCase(context.ast))
      return scopedStatement(*taken);
  b.when(
      expressions.value(choice.getCond()), [&] { scopedStatement(choice.getThen()); },
      [&] { scopedStatement(choice.getElse()); });
}

/// Each case label ends an Op::Scope that holds the tests and all the statements before the label.
void StatementLowering::lowerSwitch(const SwitchStmt &choice) {
  statement(choice.getInit());
  statement(choice.getConditionVariableDeclStmt());
  Code chosen = b.hold(expressions.value(choice.getCond()));
  llvm::SmallVector<const Stmt *> parts = {choice.getBody()};
  if (const auto *compound = dyn_cast<CompoundStmt>(choice.getBody()))
    parts.assign(compound->body_begin(), compound->body_end());

  unsigned done = b.label(), otherwise = done;
  llvm::DenseMap<const Stmt *, unsigned> labels;
  llvm::SmallVector<std::pair<const CaseStmt *, unsigned>> cases;
  unsigned unreached = 0;
  for (const SwitchCase *each = choice.getSwitchCaseList(); each; each = each->getNextSwitchCase())
    ++unreached;
  for (const Stmt *&part : parts) {
    if (!isa<SwitchCase>(withoutAttributes(part))) continue;
    unsigned start = b.label();
    for (const SwitchCase *each; (each = dyn_cast<SwitchCase>(withoutAttributes(part)));
         part = each->getSubStmt(), --unreached) {
      if (isa<DefaultStmt>(each)) otherwise = start;
      if (isa<CaseStmt>(each)) cases.emplace_back(cast<CaseStmt>(each), start);
    }
    labels[part] = start;
  }
  if (unreached != 0) b.refuse("a case label inside another statement");
  if (labels.size() > ClassContext::nestingLimit)
    b.refuse("a switch with more than the limit of " + std::to_string(ClassContext::nestingLimit) + " cases");

  SaveAndRestore inSwitch(breakTarget, std::optional(Jump{done, cleanups.depth()}));
  std::vector<Code> before = {b.block([&] {
    for (auto [each, start] : cases) {
      Code low = b.coerce(expressions.value(each->getLHS()), chosen->type);
      b.exitIf(each->getRHS() ? b.both(b.lessEqual(low, chosen),
                                       [&] { return b.lessEqual(chosen, expressions.value(each->getRHS())); })
                              : b.equal(chosen, low),
               start);
    }
    b.exit(otherwise);
  })};
  auto emitBefore = [&] {
    for (Code each : before) b.emit(each);
  };
  for (const Stmt *part : parts) {
    if (auto start = labels.find(part); start != labels.end())
      before = {b.block([&] { b.scope(start->second, emitBefore); })};
    before.push_back(b.block([&] { statement(part); }));
  }
  b.scope(done, emitBefore);
}

void StatementLowering::iteration(unsigned done, std::size_t outerCleanups, ir::Builder::Statements body) {
  unsigned again = b.label();
  SaveAndRestore breaking(breakTarget, std::optional(Jump{done, outerCleanups}));
  SaveAndRestore continuing(continueTarget, std::optional(Jump{again, cleanups.depth()}));
  lifetimes.withLocals([&] { b.scope(again, [&] { cleanups.scoped(body); }); });
}

void StatementLowering::lowerLoop(const Stmt *declared, const Expr *condition, const Stmt *body,
                                  const Expr *step, bool testsFirst) {
  std::size_t outerCleanups = cleanups.depth();
  b.loop([&](unsigned done) {
    auto test = [&] {
      if (condition) b.when(b.negate(expressions.value(condition)), [&] { jump(Jump{done, outerCleanups}); });
    };
    cleanups.scoped([&] {
      statement(declared);
      if (testsFirst) test();
      iteration(done, outerCleanups, [&] { statement(body); });
      statement(step);
      if (!testsFirst) test();
    });
  });
}

void StatementLowering::lowerRangeFor(const CXXForRangeStmt &loop) {
  statement(loop.getInit());
  auto body = [&] {
    statement(loop.getLoopVarStmt());
    statement(loop.getBody());
  };
  QualType rangeType = loop.getRangeInit()->getType();
  const Expr *current =
      findDereference(loop.getLoopVariable()->getInit(), loop.getBeginStmt()->getSingleDecl());
  std::size_t outerCleanups = cleanups.depth();
  if (current && (rangeType->isArrayType() || context.stdlib.familyOf(rangeType) != Family::None)) {
    const Expr *range = loop.getRangeInit();
    if (const auto *full = dyn_cast<ExprWithCleanups>(range)) range = full->getSubExpr();
    Object walked;
    lifetimes.outliving(context.ast.getLValueReferenceType(rangeType), loop.getRangeInit(), [&] {
      Code evaluation = b.compute([&] {
        walked = libraryCalls.libraryOperand(range);
        walked.expiring = false;
        return b.unit();
      });
      cleanups.finishScope(evaluation, outerCleanups);
    });
    if (rangeType->isArrayType() && b.target(walked.pointer)->kind == ir::Kind::String)
      b.refuse("a loop over an array of 'const char'");
    // The loop works out its end once, and a change to a vector or deque invalidates that.
    bool losesEnd = llvm::is_contained({"vector", "deque"}, context.stdlib.classify(rangeType).name);
    Code last = losesEnd ? b.hold(b.end(walked.pointer)) : nullptr;
    return context.stdlib.forEach(b, walked, [&](const Object &element, unsigned done) {
      bool isProxy = context.stdlib.familyOf(current->getType()) == Family::Bit &&
                     context.stdlib.familyOf(element.type) != Family::Bit;
      Object bind = isProxy ? b.keep(element.pointer, current->getType()) : element;
      frame.evaluated[current] = std::move(bind);
      iteration(done, outerCleanups, body);
      if (last) b.emit(b.isEnd(last));
    });
  }
  statement(loop.getRangeStmt());
  statement(loop.getBeginStmt());
  statement(loop.getEndStmt());
  outerCleanups = cleanups.depth();
  b.loop([&](unsigned done) {
    b.exitIf(b.negate(expressions.value(loop.getCond())), done);
    iteration(done, outerCleanups, body);
    statement(loop.getInc());
  });
}

void StatementLowering::jump(const std::optional<Jump> &target) {
  if (!target) b.refuse("this jump");
  cleanups.unwind(target->cleanups);
  b.exit(target->label);
}

void StatementLowering::lowerReturn(const ReturnStmt &exit) {
  const Expr *source = exit.getRetValue();
  QualType type = frame.declaration->getReturnType();
  const VarDecl *local = exit.getNRVOCandidate();
  Code result = b.unit();
  if (frame.resultPointer) {
    if (!local || !local->isNRVOVariable()) expressions.initialize(frame.resultPointer, type, source);
  } else if (type->isVoidType()) {
    if (source) expressions.discard(source);
  } else if (type->isReferenceType()) {
    result = expressions.address(source);
  } else if (local && b.sameType(local->getType(), type) && context.traits.copiesPlainly(type)) {
    result = b.load(expressions.lowerName(*local));
  } else {
    result = expressions.value(source);
  }
  if (cleanups.depth() != 0) result = b.hold(result);
  cleanups.unwind(0);
  b.leave(result);
}

void StatementLowering::lowerTry(const CXXTryStmt &attempt) {
  ir::Node *made = b.node(ir::Op::Try, b.types.unit(), {b.block([&] { statement(attempt.getTryBlock()); })});
  for (unsigned i = 0; i < attempt.getNumHandlers(); ++i) {
    const CXXCatchStmt &handler = *attempt.getHandler(i);
    const VarDecl *caught = handler.getExceptionDecl();
    QualType type = handler.getCaughtType();
    made->names.push_back(nameOfCaught(b, type));
    made->operands.push_back(b.block([&] {
      ObjectBuilder::AtSource here(b, handler.getCatchLoc());
      expectPlainHandler(b, type);
      if (caught && context.stdlib.familyOf(type.getNonReferenceType()) == Family::Exception)
        frame.variables[caught] = b.spill(b.unit());
      statement(handler.getHandlerBlock());
    }));
  }
  b.emit(made);
}

} // namespace crdt::frontend
