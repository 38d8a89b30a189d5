#include "frontend/lower/StartupCode.h"

#include "frontend/marks/ReachedCode.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/Expr.h>
#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/SetVector.h>

namespace crdt::frontend {

using namespace clang;

namespace {

bool runsUncalled(const Decl &declaration) {
  if (const auto *variable = dyn_cast<VarDecl>(&declaration))
    return variable->hasGlobalStorage() && variable->getInit() && !variable->hasConstantInitialization();
  const auto *function = dyn_cast<FunctionDecl>(&declaration);
  return function && function->doesThisDeclarationHaveABody() &&
         (function->hasAttr<ConstructorAttr>() || function->isReplaceableGlobalAllocationFunction());
}

void collectUncalled(const Decl &declaration, llvm::SetVector<const Decl *> &found) {
  if (isa<NamespaceDecl>(declaration) && isInStandardLibrary(declaration)) return;
  if (const auto *classes = dyn_cast<ClassTemplateDecl>(&declaration); classes && classes->isCanonicalDecl())
    for (const Decl *instance : classes->specializations()) collectUncalled(*instance, found);
  if (const auto *variables = dyn_cast<VarTemplateDecl>(&declaration))
    for (const Decl *instance : variables->specializations()) collectUncalled(*instance, found);
  if (declaration.isTemplated() || declaration.isInvalidDecl()) return;
  if (runsUncalled(declaration)) found.insert(&declaration);
  if (const auto *scope = dyn_cast<DeclContext>(&declaration); scope && !scope->isFunctionOrMethod())
    for (const Decl *inner : scope->decls()) collectUncalled(*inner, found);
}

/// The statics that the code names, other than to read a number, or whose declaration it passes.
std::vector<const VarDecl *> staticsChangedBy(const Decl &root) {
  const std::vector<const Stmt *> code = reachedCode({&root});
  llvm::DenseSet<const Stmt *> onlyRead;
  for (const Stmt *statement : code)
    if (const auto *read = dyn_cast<ImplicitCastExpr>(statement);
        read && read->getCastKind() == CK_LValueToRValue && read->getType()->isArithmeticType())
      onlyRead.insert(read->getSubExpr());
  llvm::SetVector<const VarDecl *, std::vector<const VarDecl *>> changed;
  auto note = [&](const Decl *used) {
    if (const auto *variable = dyn_cast_or_null<VarDecl>(used); variable && variable->hasGlobalStorage())
      changed.insert(variable->getCanonicalDecl());
  };
  for (const Stmt *statement : code) {
    if (!onlyRead.contains(statement)) note(usedBy(*statement));
    if (const auto *declarations = dyn_cast<DeclStmt>(statement))
      for (const Decl *declared : declarations->decls()) note(declared);
  }
  return changed.takeVector();
}

} // namespace

std::vector<StartupCode> findStartupCode(const ASTContext &ast) {
  llvm::SetVector<const Decl *> uncalled;
  collectUncalled(*ast.getTranslationUnitDecl(), uncalled);
  std::vector<StartupCode> found;
  for (const Decl *each : uncalled) found.push_back({cast<NamedDecl>(each), staticsChangedBy(*each)});
  return found;
}

} // namespace crdt::frontend
