#include "frontend/library/SourceEffects.h"

#include "frontend/library/Classification.h"
#include "frontend/lower/Declarations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/SourceManager.h>
#include <llvm/ADT/SmallPtrSet.h>
#include <llvm/Support/Path.h>

namespace crdt::frontend {

using namespace clang;

namespace {

class SourceReader {
public:
  bool mayHaveEffects(const FunctionDecl &function) {
    if (!isUsers(function) || function.isDefaulted() || !seen.insert(&function).second) return false;
    const FunctionDecl *pattern = function.getTemplateInstantiationPattern();
    const Stmt *body = pattern && !function.hasBody() ? pattern->getBody() : function.getBody();
    return !body || mayHaveEffects(body);
  }

  bool mayHaveEffects(const Stmt *node) {
    if (isa<CXXThrowExpr, CXXConstCastExpr>(node)) return true;
    const ValueDecl *named = nullptr;
    if (const auto *reference = dyn_cast<DeclRefExpr>(node)) named = reference->getDecl();
    if (const auto *member = dyn_cast<MemberExpr>(node)) named = member->getMemberDecl();
    if (const auto *field = dyn_cast_or_null<FieldDecl>(named); field && field->isMutable())
      return familyOf(field->getType()) != Family::Inert;
    if (const auto *variable = dyn_cast_or_null<VarDecl>(named))
      return variable->hasGlobalStorage() && !variable->getType().isConstQualified() && isUsers(*variable);
    if (const auto *callee = dyn_cast_or_null<FunctionDecl>(named); callee && mayHaveEffects(*callee))
      return true;
    return llvm::any_of(node->children(), [&](const Stmt *child) { return child && mayHaveEffects(child); });
  }

private:
  llvm::SmallPtrSet<const Decl *, 16> seen;
};

} // namespace

bool belongsTo(const Decl &declaration, llvm::StringRef library) {
  if (!isInNamespace(declaration, library)) return false;
  const SourceManager &sources = declaration.getASTContext().getSourceManager();
  const llvm::StringRef folder = llvm::sys::path::parent_path(
      sources.getFilename(sources.getExpansionLoc(declaration.getCanonicalDecl()->getLocation())));
  const llvm::StringRef name = llvm::sys::path::filename(folder);
  return name == library || (library == "fmt" && name == "bundled");
}

bool isUsers(const Decl &declaration) {
  return !isLibrary(declaration) && !belongsTo(declaration, "fmt") && !belongsTo(declaration, "spdlog");
}

bool mayHaveEffects(const FunctionDecl &function) { return SourceReader().mayHaveEffects(function); }

} // namespace crdt::frontend
