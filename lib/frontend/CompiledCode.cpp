#include "frontend/CompiledCode.h"

#include "frontend/lower/StartupCode.h"
#include "frontend/marks/ReachedCode.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/DeclCXX.h>
#include <clang/AST/ExprCXX.h>
#include <llvm/ADT/DenseSet.h>

namespace crdt::frontend {
namespace {

using Referred = llvm::SetVector<const clang::ValueDecl *>;

/// An object refers to its destructor and, through its table, to each virtual method. So do its parts.
void addObjectCode(const clang::CXXRecordDecl *record, Referred &entities,
                   llvm::DenseSet<const clang::Decl *> &built) {
  record = record ? record->getDefinition() : nullptr;
  if (!record || isInStandardLibrary(*record) || !built.insert(record).second) return;
  for (const clang::CXXMethodDecl *method : record->methods())
    if (method->isVirtual() || llvm::isa<clang::CXXDestructorDecl>(method) ||
        (!method->getIdentifier() && method->isUsed()))
      entities.insert(method);
  for (const clang::CXXBaseSpecifier &base : record->bases())
    addObjectCode(base.getType()->getAsCXXRecordDecl(), entities, built);
  for (const clang::FieldDecl *field : record->fields())
    addObjectCode(field->getType()->getBaseElementTypeUnsafe()->getAsCXXRecordDecl(), entities, built);
}

} // namespace

void addCompiledCode(const clang::CXXRecordDecl &record, Referred &entities) {
  llvm::DenseSet<const clang::Decl *> built;
  addObjectCode(&record, entities, built);
  for (const StartupCode &code : findStartupCode(record.getASTContext()))
    entities.insert(llvm::cast<clang::ValueDecl>(code.declaration));
  for (std::size_t known = 0; known != entities.size();) {
    known = entities.size();
    const std::vector<const clang::Decl *> roots(entities.begin(), entities.end());
    for (const clang::Stmt *statement : reachedCode(roots)) {
      const clang::Decl *used = usedBy(*statement);
      const auto *variable = llvm::dyn_cast_or_null<clang::VarDecl>(used);
      if (llvm::isa_and_nonnull<clang::FunctionDecl>(used) || (variable && variable->hasGlobalStorage()))
        entities.insert(llvm::cast<clang::ValueDecl>(used));
      if (llvm::isa<clang::CXXConstructExpr, clang::InitListExpr>(statement))
        addObjectCode(llvm::cast<clang::Expr>(statement)->getType()->getAsCXXRecordDecl(), entities, built);
    }
  }
}

} // namespace crdt::frontend
