#include "frontend/lower/HalfBuiltObjects.h"

#include "frontend/lower/ObjectBuilder.h"
#include "frontend/marks/ReachedCode.h"

#include <clang/AST/ExprCXX.h>
#include <llvm/ADT/DenseSet.h>

namespace crdt::frontend {

using namespace clang;

namespace {

void expectNoCallOfOverrider(ObjectBuilder &b, const CXXRecordDecl &derived,
                             llvm::ArrayRef<const Stmt *> code) {
  llvm::DenseSet<const Stmt *> receivers;
  for (const Stmt *statement : code)
    if (const auto *access = dyn_cast<MemberExpr>(statement))
      receivers.insert(access->getBase()->IgnoreParenImpCasts());
  auto letsThisEscape = [&](const Stmt *statement) {
    const auto *self = dyn_cast<CXXThisExpr>(statement);
    const CXXRecordDecl *base = self ? self->getType()->getPointeeCXXRecordDecl() : nullptr;
    return base && !receivers.contains(self) && derived.isDerivedFrom(base);
  };
  auto callsThroughAlias = [&](const Stmt *statement) {
    const auto *method = dyn_cast_or_null<CXXMethodDecl>(usedBy(*statement));
    const auto *access = dyn_cast<MemberExpr>(statement);
    bool isOnThis = isa<CXXConstructExpr>(statement) ||
                    (access && isa<CXXThisExpr>(access->getBase()->IgnoreParenImpCasts()));
    return isa<LambdaExpr, CXXDynamicCastExpr>(statement) ||
           (method && !isOnThis && derived.isDerivedFrom(method->getParent()));
  };
  auto reachesDerived = [&](const Stmt *statement) {
    const auto *method = dyn_cast_or_null<CXXMethodDecl>(usedBy(*statement));
    return isa<CXXDynamicCastExpr>(statement) ||
           (method && method->isVirtual() && method->getCorrespondingMethodDeclaredInClass(&derived));
  };
  if (llvm::any_of(code, letsThisEscape) && llvm::any_of(code, callsThroughAlias) &&
      llvm::any_of(code, reachesDerived))
    b.refuse("a base of '" + derived.getNameAsString() +
             "' that hands itself to code with virtual calls while it is built or destroyed");
}

} // namespace

void expectBaseBuiltAlone(ObjectBuilder &b, const CXXRecordDecl &derived, const Expr &initializer) {
  if (derived.isPolymorphic()) expectNoCallOfOverrider(b, derived, reachedCode(initializer));
}

void expectBasesEndAlone(ObjectBuilder &b, const CXXRecordDecl &derived) {
  if (!derived.isPolymorphic()) return;
  std::vector<const Decl *> destructors;
  derived.forallBases([&](const CXXRecordDecl *base) {
    destructors.push_back(base->getDestructor());
    return true;
  });
  expectNoCallOfOverrider(b, derived, reachedCode(destructors));
}

} // namespace crdt::frontend
