#include "frontend/lower/Unions.h"

#include "frontend/lower/ByteImage.h"
#include "frontend/lower/FunctionLowering.h"

#include <clang/AST/Expr.h>

namespace crdt::frontend {

using namespace clang;

void Unions::expect(const Expr &place, Use use) {
  const Use onPart = use == Use::Replaces ? Use::Assigns : use;
  const Expr *inner = place.IgnoreParens();
  if (const auto *subscript = dyn_cast<ArraySubscriptExpr>(inner)) {
    if (const auto *decay = dyn_cast<ImplicitCastExpr>(subscript->getBase());
        decay && decay->getCastKind() == CK_ArrayToPointerDecay)
      expect(*decay->getSubExpr(), onPart);
    return;
  }
  const auto *access = dyn_cast<MemberExpr>(inner);
  const auto *field = access ? dyn_cast<FieldDecl>(access->getMemberDecl()) : nullptr;
  if (!field || field->getType()->isReferenceType()) return;
  if (field->getParent()->isUnion()) uses[access] = use;
  if (!access->isArrow()) expect(*access->getBase(), onPart);
}

/// The value of the member `wanted`, where the union holds another.
Code Unions::converted(Code whole, const FieldDecl &wanted, bool mayBeUnset) {
  const QualType type = wanted.getType();
  const Code value = b.spill(b.zero(b.lower(type)));
  const unsigned done = b.label();
  b.scope(done, [&] {
    for (const FieldDecl *held : wanted.getParent()->fields()) {
      if (held == &wanted || !hasImage(b, type, true) || !hasImage(b, held->getType(), true) ||
          bytesIn(b, held->getType()) < bytesIn(b, type))
        continue;
      b.when(b.holds(whole, fieldIndex(*held)), [&] {
        b.store(value, reinterpreted(b, {b.alternative(whole, fieldIndex(*held)), held->getType()}, type));
        b.exit(done);
      });
    }
    if (!mayBeUnset)
      b.refuse("a use of '" + wanted.getNameAsString() + "' while its union holds another member");
    b.store(value, b.lowering.unsetMemory.uninitialized(type, wanted.getNameAsString()));
  });
  return b.load(value);
}

Code Unions::member(Code whole, const MemberExpr &access) {
  const auto &field = *cast<FieldDecl>(access.getMemberDecl());
  const unsigned index = fieldIndex(field);
  const Use use = uses.lookup(&access);
  return b.compute([&] {
    whole = b.hold(whole);
    const Code isHeld = b.holds(whole, index);
    const auto held = [&] { return b.alternative(whole, index); };
    if (use == Use::Reads)
      return b.choose(isHeld, held, [&] { return b.spill(converted(whole, field, false)); });
    b.when(b.negate(isHeld), [&] {
      if (use == Use::Refers)
        b.refuse("a use of '" + field.getNameAsString() + "' while its union holds another member");
      const Code value = use == Use::Replaces ? b.zero(b.lower(field.getType()))
                                              : converted(whole, field, use == Use::Assigns);
      b.store(whole, b.variant(b.target(whole), index, value));
    });
    return held();
  });
}

Code Unions::fieldToInitialize(Code whole, const FieldDecl &field) {
  const unsigned index = fieldIndex(field);
  if (!field.getParent()->isUnion()) return b.field(whole, index);
  whole = b.hold(whole);
  b.when(b.negate(b.holds(whole, index)),
         [&] { b.store(whole, b.variant(b.target(whole), index, b.zero(b.lower(field.getType())))); });
  return b.hold(b.alternative(whole, index));
}

} // namespace crdt::frontend
