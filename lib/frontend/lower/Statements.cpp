// Function bodies, statements and the destructors that run when a scope ends.
#include "frontend/library/Ranges.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::frontend {

using namespace clang;
using llvm::SaveAndRestore;

namespace {

constexpr unsigned nestingLimit = 512;

bool mayHoldIterator(QualType type) {
  using enum Family;
  return type->isPointerType() ||
         llvm::is_contained({Iterator, Wrapper, Inserter, Tuple, View, ViewIterator}, familyOf(type));
}

bool leavesUninitialized(Program &program, const Expr *source) {
  if (!source) return true;
  const auto *construction = dyn_cast<CXXConstructExpr>(source);
  return construction && construction->getNumArgs() == 0 && !construction->requiresZeroInitialization() &&
         (construction->getConstructor()->isTrivial() || program.traits.startsAsZero(source->getType()));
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

Body::Visit::Visit(Body &body, SourceLocation location) : body(body), outer(body.position) {
  if (body.program.nesting >= nestingLimit)
    body.refuse("code nested deeper than the limit of " + std::to_string(nestingLimit) + " levels");
  ++body.program.nesting;
  if (body.keepsPosition) return;
  if (ir::Position inner = body.program.locate(location); inner.line != 0) body.position = inner;
}

Body::Visit::~Visit() {
  --body.program.nesting;
  body.position = outer;
}

Body::Body(Program &program, ir::Function &function) : Builder(program.types, function), program(program) {}

Code Body::parameter(unsigned index) {
  fix(slot(index));
  return load(slot(index));
}

void Body::write(const Program::Generator &generator) {
  function.body = block([&] { scoped([&] { generator(*this); }); });
}

void Body::define(const FunctionDecl &definition, CallContext context) {
  declaration = &definition;
  constructing = context.constructing;
  onUnsetMemory = context.onUnsetMemory;
  bindParameters(definition);
  Code body = block([&] {
    if (const auto *constructor = dyn_cast<CXXConstructorDecl>(&definition)) initializeParts(*constructor);
    if (!definition.getBody()) return;
    if (isa<CXXTryStmt>(definition.getBody()) && isa<CXXConstructorDecl, CXXDestructorDecl>(definition))
      refuse("a function-try-block on a constructor or destructor");
    statement(definition.getBody());
    if (definition.getReturnType()->isVoidType()) return;
    const auto *outermost = dyn_cast<CompoundStmt>(definition.getBody());
    if (outermost && !outermost->body_empty() && isa<ReturnStmt>(outermost->body_back())) return;
    Visit end(*this, definition.getEndLoc());
    fail("the end of '" + function.name + "' is reached without a return", true);
  });
  const auto *signature = definition.getType()->getAs<FunctionProtoType>();
  bool isNoexcept =
      signature && !isUnresolvedExceptionSpec(signature->getExceptionSpecType()) && signature->isNothrow();
  if (!isNoexcept) return emit(body);
  guard(body, [&] { fail("an exception leaves '" + function.name + "', which is noexcept", false); });
}

void Body::bindParameters(const FunctionDecl &definition) {
  unsigned index = 0;
  if (program.livesInPlace(definition.getReturnType())) resultPointer = parameter(index++);
  const auto *method = dyn_cast<CXXMethodDecl>(&definition);
  if (method && method->isImplicitObjectMemberFunction()) {
    (method->getParent()->isLambda() ? closure : thisPointer) = parameter(index++);
    if (isa<CXXConstructorDecl, CXXDestructorDecl>(method) && method->getParent()->isPolymorphic())
      constructing = method->getParent();
  }
  for (const ParmVarDecl *each : definition.parameters()) {
    bool isIndirect = each->getType()->isReferenceType() || program.livesInPlace(each->getType());
    variables[each] = isIndirect ? parameter(index) : slot(index);
    ++index;
  }
}

void Body::initializeParts(const CXXConstructorDecl &constructor) {
  QualType own = recordType(*constructor.getParent());
  if (onUnsetMemory) unsetOmittedFields(constructor);
  auto initializePart = onUnsetMemory ? &Body::initialize : &Body::initializeZeroed;
  for (const CXXCtorInitializer *initializer : constructor.inits())
    attempt([&] {
      Visit visit(*this, initializer->getSourceLocation());
      const Expr *source = initializer->getInit();
      if (initializer->isDelegatingInitializer()) return (this->*initializePart)(thisPointer, own, source);
      if (initializer->isBaseInitializer()) {
        QualType base(initializer->getBaseClass(), 0);
        return (this->*initializePart)(upcast(thisPointer, own, base), base, source);
      }
      Code place = thisPointer;
      if (const IndirectFieldDecl *indirect = initializer->getIndirectMember())
        for (const NamedDecl *link : indirect->chain().drop_back())
          place = field(place, Program::indexOf(*cast<FieldDecl>(link)));
      const FieldDecl &initialized = *initializer->getAnyMember();
      (this->*initializePart)(field(place, Program::indexOf(initialized)), initialized.getType(), source);
    });
}

void Body::statement(const Stmt *statement) {
  if (!statement) return;
  attempt([&] {
    // An expression places itself; asking where a long one begins would recurse through it.
    Visit visit(*this, isa<Expr>(statement) ? SourceLocation() : statement->getBeginLoc());
    if (isa<LabelStmt, AttributedStmt, ReturnStmt>(statement) ||
        (declaration && statement == declaration->getBody()))
      return lowerStatement(statement);
    if (!isa<Expr, DeclStmt>(statement)) return withLocals([&] { lowerStatement(statement); });
    std::size_t firstSlot = function.slots.size();
    lowerStatement(statement);
    endTemporaryOwners(firstSlot, unit());
  });
}

void Body::scopedStatement(const Stmt *inner) {
  scoped([&] { statement(inner); });
}

void Body::lowerStatement(const Stmt *node) {
  if (const auto *expression = dyn_cast<Expr>(node)) return lowerExpressionStatement(expression);
  switch (node->getStmtClass()) {
  case Stmt::NullStmtClass: return;
  case Stmt::CompoundStmtClass: return scoped([&] { lowerCompound(*cast<CompoundStmt>(node)); });
  case Stmt::DeclStmtClass:
    for (const Decl *declared : cast<DeclStmt>(node)->decls())
      if (const auto *variable = dyn_cast<VarDecl>(declared)) declareVariable(*variable);
    return;
  case Stmt::AttributedStmtClass: return statement(cast<AttributedStmt>(node)->getSubStmt());
  case Stmt::LabelStmtClass: return statement(cast<LabelStmt>(node)->getSubStmt());
  case Stmt::IfStmtClass: return scoped([&] { lowerIf(*cast<IfStmt>(node)); });
  case Stmt::SwitchStmtClass: return scoped([&] { lowerSwitch(*cast<SwitchStmt>(node)); });
  case Stmt::WhileStmtClass: {
    const auto *loop = cast<WhileStmt>(node);
    return lowerLoop(loop->getConditionVariableDeclStmt(), loop->getCond(), loop->getBody(), nullptr);
  }
  case Stmt::DoStmtClass:
    return lowerLoop(nullptr, cast<DoStmt>(node)->getCond(), cast<DoStmt>(node)->getBody(), nullptr, false);
  case Stmt::ForStmtClass:
    return scoped([&] {
      const auto *loop = cast<ForStmt>(node);
      statement(loop->getInit());
      lowerLoop(loop->getConditionVariableDeclStmt(), loop->getCond(), loop->getBody(), loop->getInc());
    });
  case Stmt::CXXForRangeStmtClass: return scoped([&] { lowerRangeFor(*cast<CXXForRangeStmt>(node)); });
  case Stmt::BreakStmtClass: return jump(breakTarget);
  case Stmt::ContinueStmtClass: return jump(continueTarget);
  case Stmt::ReturnStmtClass: return lowerReturn(*cast<ReturnStmt>(node));
  case Stmt::CXXTryStmtClass: return lowerTry(*cast<CXXTryStmt>(node));
  case Stmt::GotoStmtClass: {
    auto ahead = labelsAhead.find(cast<GotoStmt>(node)->getLabel());
    if (ahead == labelsAhead.end()) refuse("a goto that jumps back or into a block");
    return jump(ahead->second);
  }
  case Stmt::GCCAsmStmtClass: refuse("inline assembly");
  case Stmt::CoroutineBodyStmtClass: refuse("a coroutine");
  default: refuse("this kind of statement (" + std::string(node->getStmtClassName()) + ")");
  }
}

void Body::declareVariable(const VarDecl &variable) {
  QualType type = variable.getType();
  const Expr *source = variable.getInit();
  std::string name = variable.getNameAsString();
  if (variable.hasExternalStorage()) return;
  if (variable.isStaticLocal()) {
    Program::Static entry = registerStatic(variable);
    if (entry.initializer) return;
    Code isReady = field(replica(), entry.guard);
    return when(negate(load(isReady)), [&] {
      initializeZeroed(field(replica(), entry.field), type, source);
      store(isReady, boolean(true));
    });
  }
  watchView(variable);
  Code place = nullptr;
  if (type->isReferenceType()) {
    outliving(type, source, [&] { place = hold(address(source)); });
  } else if (resultPointer && variable.isNRVOVariable()) {
    if (program.traits.needsDestructor(type)) refuse("a returned local whose destructor has effects");
    variables[&variable] = place = resultPointer;
    initialize(place, type, source);
  } else if (source && mayHoldIterator(type) && !program.livesInPlace(type)) {
    // An iterator's value knows more of its container than its type does.
    outliving(type, source, [&] { place = spill(value(source), name); });
  } else if (leavesUninitialized(program, source) && !program.traits.needsDestructor(type)) {
    place = spill(uninitialized(type, name), name);
  } else {
    variables[&variable] = place = declare(lower(type), name);
    outliving(type, source, [&] { initialize(place, type, source); });
    if (program.traits.needsDestructor(type)) destroyLater({place, type});
  }
  variables[&variable] = place;
  if (place->op == ir::Op::Local) lasting.push_back(place->index);
  if (const auto *decomposition = dyn_cast<DecompositionDecl>(&variable))
    for (const BindingDecl *binding : decomposition->bindings())
      if (const VarDecl *holder = binding->getHoldingVar()) declareVariable(*holder);
}

/// A label ends a Scope that holds all the statements before it.
void Body::lowerCompound(const CompoundStmt &compound) {
  for (const Stmt *inner : compound.body())
    if (const auto *labelled = dyn_cast<LabelStmt>(inner))
      labelsAhead[labelled->getDecl()] = {label(), cleanups.size()};
  std::vector<Code> before;
  auto emitBefore = [&] {
    for (Code each : before) emit(each);
  };
  std::size_t outerCleanups = cleanups.size();
  for (const Stmt *inner : compound.body()) {
    if (const auto *labelled = dyn_cast<LabelStmt>(inner)) {
      if (cleanups.size() != outerCleanups) refuse("a label beside a variable whose destructor has effects");
      before = {block([&] { scope(labelsAhead[labelled->getDecl()].label, emitBefore); })};
      labelsAhead.erase(labelled->getDecl());
    }
    before.push_back(block([&] { statement(inner); }));
  }
  emitBefore();
}

void Body::lowerIf(const IfStmt &choice) {
  statement(choice.getInit());
  statement(choice.getConditionVariableDeclStmt());
  if (choice.isConsteval())
    return scopedStatement(choice.isNegatedConsteval() ? choice.getThen() : choice.getElse());
  if (choice.isConstexpr())
    if (std::optional<const Stmt *> taken = choice.getNondiscardedCase(program.ast))
      return scopedStatement(*taken);
  when(
      value(choice.getCond()), [&] { scopedStatement(choice.getThen()); },
      [&] { scopedStatement(choice.getElse()); });
}

/// Each label ends a Scope that holds the tests and all the statements before it.
void Body::lowerSwitch(const SwitchStmt &choice) {
  statement(choice.getInit());
  statement(choice.getConditionVariableDeclStmt());
  Code chosen = hold(value(choice.getCond()));
  llvm::SmallVector<const Stmt *> parts = {choice.getBody()};
  if (const auto *compound = dyn_cast<CompoundStmt>(choice.getBody()))
    parts.assign(compound->body_begin(), compound->body_end());

  unsigned done = label(), otherwise = done;
  llvm::DenseMap<const Stmt *, unsigned> labels;
  llvm::SmallVector<std::pair<const CaseStmt *, unsigned>> cases;
  unsigned unreached = 0;
  for (const SwitchCase *each = choice.getSwitchCaseList(); each; each = each->getNextSwitchCase())
    ++unreached;
  for (const Stmt *&part : parts) {
    if (!isa<SwitchCase>(part)) continue;
    unsigned start = label();
    for (const SwitchCase *each; (each = dyn_cast<SwitchCase>(part));
         part = each->getSubStmt(), --unreached) {
      if (isa<DefaultStmt>(each)) otherwise = start;
      if (isa<CaseStmt>(each)) cases.emplace_back(cast<CaseStmt>(each), start);
    }
    labels[part] = start;
  }
  if (unreached != 0) refuse("a case label inside another statement");
  if (labels.size() > nestingLimit)
    refuse("a switch with more than the limit of " + std::to_string(nestingLimit) + " cases");

  SaveAndRestore inSwitch(breakTarget, std::optional(Jump{done, cleanups.size()}));
  std::vector<Code> before = {block([&] {
    for (auto [each, start] : cases) {
      Code low = coerce(value(each->getLHS()), chosen->type);
      exitIf(each->getRHS()
                 ? both(lessEqual(low, chosen), [&] { return lessEqual(chosen, value(each->getRHS())); })
                 : equal(chosen, low),
             start);
    }
    exit(otherwise);
  })};
  auto emitBefore = [&] {
    for (Code each : before) emit(each);
  };
  for (const Stmt *part : parts) {
    if (auto start = labels.find(part); start != labels.end())
      before = {block([&] { scope(start->second, emitBefore); })};
    before.push_back(block([&] { statement(part); }));
  }
  scope(done, emitBefore);
}

void Body::iteration(unsigned done, std::size_t outerCleanups, Statements body) {
  unsigned again = label();
  SaveAndRestore breaking(breakTarget, std::optional(Jump{done, outerCleanups}));
  SaveAndRestore continuing(continueTarget, std::optional(Jump{again, cleanups.size()}));
  withLocals([&] { scope(again, [&] { scoped(body); }); });
}

void Body::lowerLoop(const Stmt *declared, const Expr *condition, const Stmt *body, const Expr *step,
                     bool testsFirst) {
  std::size_t outerCleanups = cleanups.size();
  loop([&](unsigned done) {
    auto test = [&] {
      if (condition) when(negate(value(condition)), [&] { jump(Jump{done, outerCleanups}); });
    };
    scoped([&] {
      statement(declared);
      if (testsFirst) test();
      iteration(done, outerCleanups, [&] { statement(body); });
      statement(step);
      if (!testsFirst) test();
    });
  });
}

void Body::lowerRangeFor(const CXXForRangeStmt &loop) {
  statement(loop.getInit());
  auto body = [&] {
    statement(loop.getLoopVarStmt());
    statement(loop.getBody());
  };
  QualType rangeType = loop.getRangeInit()->getType();
  const Expr *current =
      findDereference(loop.getLoopVariable()->getInit(), loop.getBeginStmt()->getSingleDecl());
  std::size_t outerCleanups = cleanups.size();
  if (current && (rangeType->isArrayType() || familyOf(rangeType) != Family::None)) {
    const Expr *range = loop.getRangeInit();
    if (const auto *full = dyn_cast<ExprWithCleanups>(range)) range = full->getSubExpr();
    Object walked;
    outliving(program.ast.getLValueReferenceType(rangeType), loop.getRangeInit(),
              [&] { walked = libraryOperand(range).lvalue(); });
    // The loop works out its end once, and a change to a vector or deque invalidates that.
    bool losesEnd = llvm::is_contained({"vector", "deque"}, classify(rangeType).name);
    Code last = losesEnd ? hold(end(walked.pointer)) : nullptr;
    outerCleanups = cleanups.size();
    return forEach(*this, walked, [&](const Object &element, unsigned done) {
      bool isProxy = familyOf(current->getType()) == Family::Bit && familyOf(element.type) != Family::Bit;
      Object bind = isProxy ? keep(element.pointer, current->getType()) : element;
      bound[current] = std::move(bind);
      iteration(done, outerCleanups, body);
      if (last) emit(isEnd(last));
    });
  }
  statement(loop.getRangeStmt());
  statement(loop.getBeginStmt());
  statement(loop.getEndStmt());
  outerCleanups = cleanups.size();
  Builder::loop([&](unsigned done) {
    exitIf(negate(value(loop.getCond())), done);
    iteration(done, outerCleanups, body);
    statement(loop.getInc());
  });
}

void Body::jump(const std::optional<Jump> &target) {
  if (!target) refuse("this jump");
  unwind(target->cleanups);
  exit(target->label);
}

void Body::lowerReturn(const ReturnStmt &exit) {
  const Expr *source = exit.getRetValue();
  QualType type = declaration->getReturnType();
  const VarDecl *local = exit.getNRVOCandidate();
  if (source) expectLasting(source);
  Code result = unit();
  if (resultPointer) {
    if (!local || !local->isNRVOVariable()) initialize(resultPointer, type, source);
  } else if (type->isVoidType()) {
    if (source) discard(source);
  } else if (type->isReferenceType()) {
    result = address(source);
  } else if (local && sameType(local->getType(), type) && program.traits.copiesPlainly(type)) {
    result = load(lowerName(*local));
  } else {
    result = value(source);
  }
  if (!cleanups.empty()) result = hold(result);
  unwind(0);
  leave(result);
}

void Body::lowerTry(const CXXTryStmt &attempt) {
  ir::Node *made = node(ir::Op::Try, types.unit(), {block([&] { statement(attempt.getTryBlock()); })});
  for (unsigned i = 0; i < attempt.getNumHandlers(); ++i) {
    const CXXCatchStmt &handler = *attempt.getHandler(i);
    const VarDecl *caught = handler.getExceptionDecl();
    QualType type = caught ? caught->getType().getNonReferenceType() : QualType();
    made->names.push_back(caught ? program.nameOf(type) : "...");
    made->operands.push_back(block([&] {
      if (familyOf(type) == Family::Exception) variables[caught] = spill(unit());
      statement(handler.getHandlerBlock());
    }));
  }
  emit(made);
}

void Body::scoped(Statements body) {
  std::size_t outerCleanups = cleanups.size();
  finishScope(block(body), outerCleanups);
}

void Body::finishScope(Code body, std::size_t outerCleanups) {
  if (cleanups.size() == outerCleanups) return emit(body);
  for (const Cleanup &cleanup : llvm::drop_begin(cleanups, outerCleanups))
    store(cleanup.alive, boolean(false));
  guard(body, [&] {
    unwind(outerCleanups);
    raise({});
  });
  unwind(outerCleanups);
  cleanups.resize(outerCleanups);
}

void Body::guard(Code body, Statements handler) {
  ir::Node *made = node(ir::Op::Try, types.unit(), {body, block(handler)});
  made->names = {"..."};
  made->text = Program::guardMark;
  program.guards.push_back(made);
  emit(made);
}

void Body::destroyLater(const Object &object) { cleanups.push_back({object, spill(boolean(true))}); }

void Body::unwind(std::size_t outerCleanups) {
  for (std::size_t i = cleanups.size(); i-- > outerCleanups;)
    when(load(cleanups[i].alive), [&] {
      store(cleanups[i].alive, boolean(false));
      destroy(cleanups[i].object.pointer, cleanups[i].object.type);
    });
}

void Body::destroy(Code pointer, QualType type) {
  if (!program.traits.needsDestructor(type)) return;
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  if (!record) refuse("an array of objects whose destructor has effects");
  if (!program.traits.hasHarmlessDestructor(*record))
    emit(call(functionFor(*record->getDestructor()), {pointer}));
  llvm::SmallVector<QualType> parts = program.traits.partsOf(type);
  for (auto i = static_cast<unsigned>(parts.size()); i-- > 0;) destroy(field(pointer, i), parts[i]);
}

} // namespace crdt::frontend
