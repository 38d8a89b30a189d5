#include "frontend/lower/Exceptions.h"

#include "frontend/lower/Declarations.h"
#include "frontend/lower/ObjectBuilder.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

QualType textPointer(ObjectBuilder &b) { return b.pointerTo(b.context.ast.CharTy.withConst()); }

/// Such a handler also takes the pointers that convert to its type, which names do not tell.
bool catchesPointers(ObjectBuilder &b, QualType parameter) {
  QualType type = parameter.getNonReferenceType();
  return (type->isPointerType() || type->isMemberPointerType()) && !b.sameType(type, textPointer(b));
}

} // namespace

std::vector<std::string> namesOfThrown(ObjectBuilder &b, QualType type) {
  if (b.context.traits.needsDestructor(type))
    b.refuse("a throw of '" + b.nameOf(type) + "', whose destructor has effects");
  std::vector<std::string> names = {b.context.cppTypes.uniqueNameOf(type)};
  if (type->isNullPtrType() || b.sameType(type, b.pointerTo(b.context.ast.CharTy)))
    names.push_back(b.nameOf(textPointer(b)));
  if (const CXXRecordDecl *record = type->getAsCXXRecordDecl())
    record->forallBases([&](const CXXRecordDecl *base) {
      if (convertsToBase(*record, *base)) names.push_back(b.context.cppTypes.uniqueNameOf(recordType(*base)));
      return true;
    });
  return names;
}

std::string nameOfCaught(ObjectBuilder &b, QualType parameter) {
  if (parameter.isNull() || catchesPointers(b, parameter)) return "...";
  return b.context.cppTypes.uniqueNameOf(parameter.getNonReferenceType());
}

void expectPlainHandler(ObjectBuilder &b, QualType parameter) {
  if (parameter.isNull()) return;
  if (catchesPointers(b, parameter)) b.refuse("a handler for pointers");
  if (!b.context.traits.copiesPlainly(parameter) || b.context.traits.needsDestructor(parameter))
    b.refuse("a handler that copies a '" + b.nameOf(parameter) + "'");
}

} // namespace crdt::frontend
