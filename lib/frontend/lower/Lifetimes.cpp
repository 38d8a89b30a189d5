// How the lives of temporaries and locals begin and end. An end is spelled out only if something may still
// point to them, and costs other code nothing.
#include "frontend/lower/Answers.h"
#include "frontend/lower/Body.h"

#include <clang/AST/ExprCXX.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::frontend {

using namespace clang;

namespace {

bool mayPoint(const ir::Type *type) { return holdsKind(type, {ir::Kind::Pointer, ir::Kind::Iterator}); }

void findLocals(const Stmt *node, llvm::SmallVectorImpl<const VarDecl *> &locals) {
  if (const auto *name = dyn_cast<DeclRefExpr>(node)) {
    const auto *binding = dyn_cast<BindingDecl>(name->getDecl());
    const auto *variable = dyn_cast<VarDecl>(binding ? binding->getDecomposedDecl() : name->getDecl());
    if (variable && variable->isLocalVarDecl() && !variable->getType()->isReferenceType())
      locals.push_back(variable);
  }
  // What is only read is not pointed to.
  if (const auto *cast = dyn_cast<ImplicitCastExpr>(node); cast && cast->getCastKind() == CK_LValueToRValue)
    return;
  for (const Stmt *child : node->children())
    if (child) findLocals(child, locals);
}

/// The target and the source of an assignment; nulls for any other expression.
std::pair<const Expr *, const Expr *> sidesOfAssignment(const Expr *statement) {
  statement = statement->IgnoreImplicit()->IgnoreParens();
  if (const auto *builtIn = dyn_cast<BinaryOperator>(statement); builtIn && builtIn->getOpcode() == BO_Assign)
    return {builtIn->getLHS(), builtIn->getRHS()};
  if (const auto *call = dyn_cast<CXXOperatorCallExpr>(statement); call && call->getOperator() == OO_Equal)
    return {call->getArg(0), call->getArg(1)};
  return {};
}

bool holdsOwner(const ir::Type *type, std::vector<const ir::Type *> &seen) {
  if (type->kind == ir::Kind::Pointer || type->kind == ir::Kind::Iterator)
    return type->flavour == ir::Flavour::Owner;
  if (llvm::is_contained(seen, type)) return false;
  seen.push_back(type);
  return (type->element && holdsOwner(type->element, seen)) ||
         llvm::any_of(type->fields, [&](const ir::Field &field) { return holdsOwner(field.type, seen); });
}

} // namespace

Object Body::materialize(const MaterializeTemporaryExpr &temporary) {
  Object made = object(temporary.getSubExpr());
  if (temporaries) temporaries->emplace_back(&temporary, made.pointer);
  if (temporary.getExtendingDecl() && made.pointer->op == ir::Op::Local)
    lasting.push_back(made.pointer->index);
  return made;
}

void Body::outliving(QualType type, const Expr *source, Statements initialization) {
  if (!isa_and_nonnull<ExprWithCleanups>(source)) return initialization();
  expectViewOfLasting(type, source);
  if (!mayPoint(lower(type))) return initialization();
  Temporaries made;
  {
    llvm::SaveAndRestore collecting(temporaries, &made);
    initialization();
  }
  // Our views and their iterators point to what the library's hold by value.
  auto isView = [](const auto &each) { return familyOf(each.first->getType()) == Family::View; };
  if (familyOf(type.getNonReferenceType()) == Family::View || llvm::any_of(made, isView)) return;
  for (auto [temporary, place] : made)
    if (!temporary->getExtendingDecl() && place->op == ir::Op::Local) release(place);
}

void Body::lowerExpressionStatement(const Expr *statement) {
  auto [assigned, source] = sidesOfAssignment(statement);
  if (!source) return discard(statement);
  QualType type = statement->getType();
  expectViewOfLasting(type, source);
  rewatchView(assigned, source);
  outliving(type, statement, [&] { discard(statement); });
  if (mayPoint(lower(type))) lendLocalsIn(source);
}

void Body::lendLocalsIn(const Expr *expression) {
  llvm::SmallVector<const VarDecl *> named;
  findLocals(expression, named);
  for (const VarDecl *local : named)
    if (Code place = variables.lookup(local);
        place && place->op == ir::Op::Local && !mayPoint(target(place)) && !llvm::is_contained(lent, place))
      lent.push_back(place);
}

void Body::lendArguments(const CallExpr &invocation) {
  auto mayKeepAddress = [&](const Expr *operand) {
    QualType type = operand->getType();
    if (!type->isPointerType() && !operand->isGLValue()) return false;
    if (!operand->isGLValue()) type = type->getPointeeType();
    return !type.isConstQualified() && (type->isRecordType() || type->isPointerType()) &&
           mayPoint(lower(type));
  };
  const auto *method = dyn_cast<CXXMemberCallExpr>(&invocation);
  bool mayKeep = llvm::any_of(invocation.arguments(), mayKeepAddress) ||
                 (method && invocation.getNumArgs() > 0 && method->getImplicitObjectArgument() &&
                  mayKeepAddress(method->getImplicitObjectArgument()));
  for (const Expr *argument : invocation.arguments())
    if (mayKeep || argument->getType()->isPointerType()) lendLocalsIn(argument);
}

void Body::withLocals(Statements body) {
  std::size_t first = function.slots.size();
  body();
  for (Code place : lent)
    if (place->index >= first) release(place);
  for (unsigned index : ownersFrom(first)) disown(slot(index));
}

std::vector<unsigned> Body::ownersFrom(std::size_t firstSlot) const {
  std::vector<unsigned> owners;
  if (!program.hasSmartPointers) return owners;
  for (auto index = static_cast<unsigned>(firstSlot); index < function.slots.size(); ++index)
    if (std::vector<const ir::Type *> seen; holdsOwner(function.slots[index].type, seen))
      owners.push_back(index);
  return owners;
}

Code Body::endTemporaryOwners(std::size_t firstSlot, Code result) {
  std::vector<unsigned> owners = ownersFrom(firstSlot);
  std::erase_if(owners, [&](unsigned index) { return llvm::is_contained(lasting, index); });
  if (owners.empty()) return result;
  result = result->type->kind == ir::Kind::Unit ? hold(result) : load(spill(result));
  for (unsigned index : owners) disown(slot(index));
  return result;
}

} // namespace crdt::frontend
