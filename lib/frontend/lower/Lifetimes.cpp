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

bool isTextView(QualType type) {
  return classify(type).name == "basic_string_view" ||
         (type->isPointerType() && type->getPointeeType()->isCharType());
}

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

/// The string into which `source` makes a `string_view` or a `const char *`, or null.
const Expr *viewedString(const Expr *source) {
  source = source->IgnoreParenCasts()->IgnoreImplicit();
  if (const auto *made = dyn_cast<CXXConstructExpr>(source))
    return made->getNumArgs() > 0 && isTextView(made->getType()) ? viewedString(made->getArg(0)) : nullptr;
  const auto *call = dyn_cast<CXXMemberCallExpr>(source);
  if (!call || !isTextView(call->getType())) return nullptr;
  const Expr *object = call->getImplicitObjectArgument();
  if (classify(object->getType()).name == "basic_string") return object->IgnoreParenImpCasts();
  return isTextView(object->getType()) ? viewedString(object) : nullptr;
}

void expectViewOfLasting(Body &b, QualType type, const Expr *source) {
  if (const Expr *viewed = isTextView(type) ? viewedString(source) : nullptr; viewed && !viewed->isLValue())
    b.refuse("a view of a temporary string, which outlives it");
}

/// What an assignment stores, or null for any other expression.
const Expr *assignedBy(const Expr *statement) {
  statement = statement->IgnoreImplicit()->IgnoreParens();
  if (const auto *builtIn = dyn_cast<BinaryOperator>(statement))
    return builtIn->getOpcode() == BO_Assign ? builtIn->getRHS() : nullptr;
  const auto *call = dyn_cast<CXXOperatorCallExpr>(statement);
  return call && call->getOperator() == OO_Equal ? call->getArg(1) : nullptr;
}

} // namespace

/// What is left by a declaration that sets nothing, or only sets things to zero.
Code Body::uninitialized(QualType type, const std::string &name) {
  const ir::Type *layout = lower(type);
  if (type->isArithmeticType() || type->isEnumeralType()) return indeterminate(layout, name);
  const CXXRecordDecl *own = type->getAsCXXRecordDecl();
  if (!own || isLibrary(*own) || layout->kind != ir::Kind::Record || own->hasUserProvidedDefaultConstructor())
    return zero(layout);
  std::vector<Code> fields;
  for (const ir::Field &field : layout->fields) fields.push_back(zero(field.type));
  for (const FieldDecl *field : own->fields())
    if (!field->hasInClassInitializer() && !field->isUnnamedBitField())
      fields[Program::indexOf(*field)] =
          uninitialized(field->getType(), name + "." + field->getNameAsString());
  return record(layout, std::move(fields));
}

Object Body::materialize(const MaterializeTemporaryExpr &temporary) {
  Object made = object(temporary.getSubExpr());
  if (temporaries) temporaries->emplace_back(&temporary, made.pointer);
  return made;
}

void Body::outliving(QualType type, const Expr *source, Statements initialization) {
  if (!isa_and_nonnull<ExprWithCleanups>(source)) return initialization();
  expectViewOfLasting(*this, type, source);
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
  const Expr *source = assignedBy(statement);
  if (!source) return discard(statement);
  QualType type = statement->getType();
  expectViewOfLasting(*this, type, source);
  outliving(type, statement, [&] { discard(statement); });
  if (!mayPoint(lower(type))) return;
  llvm::SmallVector<const VarDecl *> named;
  findLocals(source, named);
  for (const VarDecl *local : named)
    if (Code place = variables.lookup(local);
        place && place->op == ir::Op::Local && !mayPoint(target(place)) && !llvm::is_contained(lent, place))
      lent.push_back(place);
}

void Body::withLocals(Statements body) {
  std::size_t first = function.slots.size();
  body();
  for (Code place : lent)
    if (place->index >= first) release(place);
}

void Body::expectLasting(const Expr *returned) {
  const Expr *viewed = isTextView(returned->getType()) ? viewedString(returned) : nullptr;
  if (!viewed) return;
  const auto *name = dyn_cast<DeclRefExpr>(viewed);
  const auto *variable = name ? dyn_cast<VarDecl>(name->getDecl()) : nullptr;
  bool isLocal = variable && variable->hasLocalStorage() && !variable->getType()->isReferenceType() &&
                 !name->refersToEnclosingVariableOrCapture();
  if (isLocal || !viewed->isLValue())
    refuse("a view of a string that ends with the function that returns it");
}

} // namespace crdt::frontend
