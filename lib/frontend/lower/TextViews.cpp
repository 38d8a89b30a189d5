// A `string_view` or `const char *` is a copy of its text, which is exact while its string lasts unchanged.
#include "frontend/lower/Body.h"

#include <clang/AST/ExprCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

bool isTextView(QualType type) {
  return classify(type).name == "basic_string_view" ||
         (type->isPointerType() && type->getPointeeType()->isCharType());
}

/// The string, or else the first view, from which `source` makes its view.
const Expr *originOfView(const Expr *source) {
  source = source->IgnoreParenCasts()->IgnoreImplicit();
  if (const auto *made = dyn_cast<CXXConstructExpr>(source))
    return made->getNumArgs() > 0 && isTextView(made->getType()) ? originOfView(made->getArg(0)) : source;
  const auto *call = dyn_cast<CXXMemberCallExpr>(source);
  if (!call || !isTextView(call->getType())) return source;
  const Expr *object = call->getImplicitObjectArgument();
  if (classify(object->getType()).name == "basic_string") return object->IgnoreParenImpCasts();
  return isTextView(object->getType()) ? originOfView(object) : source;
}

const Expr *viewedString(const Expr *source) {
  const Expr *origin = isTextView(source->getType()) ? originOfView(source) : nullptr;
  return origin && classify(origin->getType()).name == "basic_string" ? origin : nullptr;
}

const ValueDecl *namedBy(const Expr *expression) {
  const auto *name = dyn_cast<DeclRefExpr>(expression->IgnoreParenImpCasts());
  return name ? name->getDecl() : nullptr;
}

} // namespace

void Body::expectViewOfLasting(QualType type, const Expr *source) {
  if (const Expr *viewed = isTextView(type) ? viewedString(source) : nullptr; viewed && !viewed->isLValue())
    refuse("a view of a temporary string, which outlives it");
}

void Body::expectLasting(const Expr *returned) {
  const Expr *viewed = viewedString(returned);
  if (!viewed) return;
  const auto *name = dyn_cast<DeclRefExpr>(viewed);
  const auto *variable = name ? dyn_cast<VarDecl>(name->getDecl()) : nullptr;
  bool isLocal = variable && variable->hasLocalStorage() && !variable->getType()->isReferenceType() &&
                 !name->refersToEnclosingVariableOrCapture();
  if (isLocal || !viewed->isLValue())
    refuse("a view of a string that ends with the function that returns it");
}

void Body::watchView(const VarDecl &view) {
  if (!isTextView(view.getType())) return;
  watches[&view] = declare(types.tuple(ir::Flavour::Tuple, {types.pointer(types.string()), types.string()}));
  aimWatch(&view, view.getInit());
}

void Body::rewatchView(const Expr *target, const Expr *source) {
  if (const ValueDecl *view = namedBy(target); watches.contains(view)) aimWatch(view, source);
}

void Body::aimWatch(const ValueDecl *view, const Expr *source) {
  Code watch = watches.lookup(view);
  if (const Expr *viewed = source ? viewedString(source) : nullptr; viewed && viewed->isLValue()) {
    bound.erase(viewed);
    Object string = object(viewed);
    bound[viewed] = string;
    return store(watch, record(target(watch), {string.pointer, read(string)}));
  }
  Code inherited = source ? watches.lookup(namedBy(originOfView(source))) : nullptr;
  store(watch, inherited ? load(inherited) : zero(target(watch)));
}

void Body::expectViewUnchanged(const ValueDecl &view) {
  Code watch = watches.lookup(&view);
  if (!watch) return;
  when(negate(isZero(load(field(watch, 0)))), [&] {
    refuseIf(negate(equal(load(load(field(watch, 0))), load(field(watch, 1)))),
             "a view of a string that has since changed");
  });
}

} // namespace crdt::frontend
