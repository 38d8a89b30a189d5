#include "frontend/lower/TextViews.h"

#include "frontend/lower/ClassContext.h"
#include "frontend/lower/ExpressionLowering.h"
#include "frontend/lower/FunctionFrame.h"
#include "frontend/lower/ObjectBuilder.h"

#include <clang/AST/ExprCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

const ValueDecl *namedBy(const Expr *expression) {
  const auto *name = dyn_cast<DeclRefExpr>(expression->IgnoreParenImpCasts());
  return name ? name->getDecl() : nullptr;
}

} // namespace

bool TextViews::isTextView(QualType type) const {
  return context.stdlib.classify(type).name == "basic_string_view" ||
         (type->isPointerType() && type->getPointeeType()->isCharType());
}

/// The string, or else the first view, from which `source` makes its view.
const Expr *TextViews::originOfView(const Expr *source) const {
  source = source->IgnoreParenCasts()->IgnoreImplicit();
  if (const auto *made = dyn_cast<CXXConstructExpr>(source))
    return made->getNumArgs() > 0 && isTextView(made->getType()) ? originOfView(made->getArg(0)) : source;
  const auto *call = dyn_cast<CXXMemberCallExpr>(source);
  if (!call || !isTextView(call->getType())) return source;
  const Expr *object = call->getImplicitObjectArgument();
  if (context.stdlib.classify(object->getType()).name == "basic_string") return object->IgnoreParenImpCasts();
  return isTextView(object->getType()) ? originOfView(object) : source;
}

const Expr *TextViews::viewedString(const Expr *source) const {
  const Expr *origin = isTextView(source->getType()) ? originOfView(source) : nullptr;
  return origin && context.stdlib.classify(origin->getType()).name == "basic_string" ? origin : nullptr;
}

void TextViews::expectViewOfLasting(QualType type, const Expr *source) {
  if (const Expr *viewed = isTextView(type) ? viewedString(source) : nullptr; viewed && !viewed->isLValue())
    b.refuse("a view of a temporary string, which outlives it");
}

void TextViews::expectLasting(const Expr *returned) {
  const Expr *viewed = viewedString(returned);
  if (!viewed) return;
  const auto *name = dyn_cast<DeclRefExpr>(viewed);
  const auto *variable = name ? dyn_cast<VarDecl>(name->getDecl()) : nullptr;
  bool isLocal = variable && variable->hasLocalStorage() && !variable->getType()->isReferenceType() &&
                 !name->refersToEnclosingVariableOrCapture();
  if (isLocal || !viewed->isLValue())
    b.refuse("a view of a string that ends with the function that returns it");
}

void TextViews::watchView(const VarDecl &view) {
  if (!isTextView(view.getType())) return;
  watches[&view] =
      b.declare(b.types.tuple(ir::Flavour::Tuple, {b.types.pointer(b.types.string()), b.types.string()}));
  aimWatch(&view, view.getInit());
}

void TextViews::rewatchView(const Expr *target, const Expr *source) {
  if (const ValueDecl *view = namedBy(target); watches.contains(view)) aimWatch(view, source);
}

void TextViews::aimWatch(const ValueDecl *view, const Expr *source) {
  Code watch = watches.lookup(view);
  if (const Expr *viewed = source ? viewedString(source) : nullptr; viewed && viewed->isLValue()) {
    frame.evaluated.erase(viewed);
    Object string = expressions.object(viewed);
    frame.evaluated[viewed] = string;
    return b.store(watch, b.record(b.target(watch), {string.pointer, b.read(string)}));
  }
  Code inherited = source ? watches.lookup(namedBy(originOfView(source))) : nullptr;
  b.store(watch, inherited ? b.load(inherited) : b.zero(b.target(watch)));
}

void TextViews::expectViewUnchanged(const ValueDecl &view) {
  Code watch = watches.lookup(&view);
  if (!watch) return;
  b.when(b.negate(b.isZero(b.load(b.field(watch, 0)))), [&] {
    b.refuseIf(b.negate(b.equal(b.load(b.load(b.field(watch, 0))), b.load(b.field(watch, 1)))),
               "a view of a string that has since changed");
  });
}

} // namespace crdt::frontend
