#include "frontend/lower/Lifetimes.h"

#include "frontend/lower/ClassContext.h"
#include "frontend/lower/ExpressionLowering.h"
#include "frontend/lower/FunctionFrame.h"
#include "frontend/lower/Links.h"
#include "frontend/lower/ObjectBuilder.h"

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

bool holdsOwner(const ir::Type *type, std::vector<const ir::Type *> &seen) {
  if (type->kind == ir::Kind::Pointer || type->kind == ir::Kind::Iterator)
    return type->flavour == ir::Flavour::Owner;
  if (llvm::is_contained(seen, type)) return false;
  seen.push_back(type);
  return (type->element && holdsOwner(type->element, seen)) ||
         llvm::any_of(type->fields, [&](const ir::Field &field) { return holdsOwner(field.type, seen); });
}

} // namespace

Object Lifetimes::materialize(const MaterializeTemporaryExpr &temporary) {
  Object made = expressions.object(temporary.getSubExpr());
  if (temporaries) temporaries->emplace_back(&temporary, made.pointer);
  if (temporary.getExtendingDecl()) keepUntilScopeEnds(made.pointer);
  return made;
}

void Lifetimes::outliving(QualType type, const Expr *source, ir::Builder::Statements initialization) {
  if (!isa_and_nonnull<ExprWithCleanups>(source)) return initialization();
  if (!mayPoint(b.lower(type))) return initialization();
  Temporaries made;
  {
    llvm::SaveAndRestore collecting(temporaries, &made);
    initialization();
  }
  // A lowered view points to what the real view holds by value, so those temporaries must stay alive.
  auto isView = [&](const auto &each) {
    return context.stdlib.familyOf(each.first->getType()) == Family::View;
  };
  if (context.stdlib.familyOf(type.getNonReferenceType()) == Family::View || llvm::any_of(made, isView))
    return;
  for (auto [temporary, place] : made)
    if (!temporary->getExtendingDecl() && place->op == ir::Op::Local) b.release(place);
}

void Lifetimes::keepUntilScopeEnds(Code place) {
  if (place->op == ir::Op::Local) lasting.push_back(place->index);
}

void Lifetimes::lendAssigned(QualType type, const Expr *source) {
  if (mayPoint(b.lower(type))) lendLocalsIn(source);
}

void Lifetimes::lendLocalsIn(const Expr *expression) {
  llvm::SmallVector<const VarDecl *> named;
  findLocals(expression, named);
  for (const VarDecl *local : named)
    if (Code place = frame.variables.lookup(local);
        place && place->op == ir::Op::Local && !mayPoint(b.target(place)) && !llvm::is_contained(lent, place))
      lent.push_back(place);
}

void Lifetimes::lendArguments(const CallExpr &invocation) {
  auto mayKeepAddress = [&](const Expr *operand) {
    QualType type = operand->getType();
    if (!type->isPointerType() && !operand->isGLValue()) return false;
    if (!operand->isGLValue()) type = type->getPointeeType();
    return !type.isConstQualified() && (type->isRecordType() || type->isPointerType()) &&
           mayPoint(b.lower(type));
  };
  const auto *method = dyn_cast<CXXMemberCallExpr>(&invocation);
  bool mayKeep = llvm::any_of(invocation.arguments(), mayKeepAddress) ||
                 (method && invocation.getNumArgs() > 0 && method->getImplicitObjectArgument() &&
                  mayKeepAddress(method->getImplicitObjectArgument()));
  for (const Expr *argument : invocation.arguments())
    if (mayKeep || argument->getType()->isPointerType()) lendLocalsIn(argument);
}

void Lifetimes::withLocals(ir::Builder::Statements body) {
  std::size_t first = b.function.slots.size();
  body();
  for (Code place : lent)
    if (place->index >= first) b.release(place);
  for (unsigned index : ownersFrom(first)) b.disown(b.slot(index));
  context.textViews.endSlots(b, first, {});
}

std::vector<unsigned> Lifetimes::ownersFrom(std::size_t firstSlot) const {
  std::vector<unsigned> owners;
  if (!context.cppTypes.hasSmartPointers()) return owners;
  for (auto index = static_cast<unsigned>(firstSlot); index < b.function.slots.size(); ++index)
    if (std::vector<const ir::Type *> seen; holdsOwner(b.function.slots[index].type, seen))
      owners.push_back(index);
  return owners;
}

Code Lifetimes::endTemporaryOwners(std::size_t firstSlot, Code result) {
  context.textViews.endSlots(b, firstSlot, lasting);
  std::vector<unsigned> owners = ownersFrom(firstSlot);
  std::erase_if(owners, [&](unsigned index) { return llvm::is_contained(lasting, index); });
  if (owners.empty()) return result;
  result = result->type->kind == ir::Kind::Unit ? b.hold(result) : b.loadOnce(b.spill(result));
  for (unsigned index : owners) b.disown(b.slot(index));
  return result;
}

} // namespace crdt::frontend
