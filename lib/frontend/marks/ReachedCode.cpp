#include "frontend/marks/ReachedCode.h"

#include "frontend/parse/Locations.h"

#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>
#include <llvm/ADT/DenseSet.h>

#include <utility>

namespace crdt::frontend {
namespace {

class CodeWalk {
public:
  void add(const clang::Stmt *statement) {
    if (statement && seenCode_.insert(statement).second) reached_.push_back(statement);
  }

  void enter(const clang::Decl *used) {
    if (!used || !entered_.insert(used).second) return;
    const auto *function = llvm::dyn_cast<clang::FunctionDecl>(used);
    if (isInStandardLibrary(*used)) {
      if (function && function->getTemplateSpecializationArgs())
        giveToLibrary(function->getTemplateSpecializationArgs()->asArray());
      if (const auto *owner = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(used->getDeclContext()))
        giveToLibrary(owner->getTemplateArgs().asArray());
      return;
    }
    if (const auto *variable = llvm::dyn_cast<clang::VarDecl>(used)) add(variable->getAnyInitializer());
    if (const auto *enumerator = llvm::dyn_cast<clang::EnumConstantDecl>(used))
      add(enumerator->getInitExpr());
    if (!function) return;
    const clang::FunctionDecl *definition = nullptr;
    add(function->getBody(definition));
    if (const auto *constructor = llvm::dyn_cast_or_null<clang::CXXConstructorDecl>(definition))
      for (const clang::CXXCtorInitializer *initializer : constructor->inits()) add(initializer->getInit());
  }

  std::vector<const clang::Stmt *> finish() {
    for (std::size_t next = 0; next < reached_.size();) {
      visit(*reached_[next++]);
      while (callsIndirectly_ && !callable_.empty()) enter(callable_.pop_back_val());
    }
    return std::move(reached_);
  }

private:
  void visit(const clang::Stmt &statement) {
    if (const auto *call = llvm::dyn_cast<clang::CallExpr>(&statement)) {
      const auto *method = llvm::dyn_cast_or_null<clang::CXXMethodDecl>(call->getDirectCallee());
      callsIndirectly_ |= !call->getDirectCallee() || (method && method->isVirtual());
      enter(call->getDirectCallee());
    }
    const clang::Decl *used = usedBy(statement);
    if (llvm::isa<clang::DeclRefExpr>(statement) && llvm::isa<clang::FunctionDecl>(used))
      callable_.push_back(used);
    else
      enter(used);
    if (llvm::isa<clang::CXXConstructExpr, clang::InitListExpr, clang::CXXParenListInitExpr>(statement))
      noteObject(llvm::cast<clang::Expr>(statement).getType());
    if (const auto *initializer = llvm::dyn_cast<clang::CXXDefaultInitExpr>(&statement))
      add(initializer->getExpr());
    if (const auto *argument = llvm::dyn_cast<clang::CXXDefaultArgExpr>(&statement)) add(argument->getExpr());
    if (const auto *list = llvm::dyn_cast<clang::InitListExpr>(&statement)) add(list->getArrayFiller());
    for (const clang::Stmt *child : statement.children()) add(child);
  }

  static const clang::CXXRecordDecl *definedClass(clang::QualType type) {
    const auto *record = type.isNull() ? nullptr : type->getBaseElementTypeUnsafe()->getAsCXXRecordDecl();
    return record ? record->getDefinition() : nullptr;
  }

  /// An object that is built may be destroyed, and its virtual methods may be called.
  void noteObject(clang::QualType type) {
    const clang::CXXRecordDecl *record = definedClass(type);
    if (!record || isInStandardLibrary(*record) || !built_.insert(record).second) return;
    enter(record->getDestructor());
    for (const clang::CXXMethodDecl *method : record->methods())
      if (method->isVirtual()) callable_.push_back(method);
  }

  void giveToLibrary(llvm::ArrayRef<clang::TemplateArgument> arguments) {
    for (const clang::TemplateArgument &argument : arguments) {
      if (argument.getKind() == clang::TemplateArgument::Pack) giveToLibrary(argument.pack_elements());
      if (argument.getKind() != clang::TemplateArgument::Type) continue;
      const clang::QualType type = argument.getAsType().getNonReferenceType();
      callsIndirectly_ |=
          type->isFunctionType() || type->isFunctionPointerType() || type->isMemberPointerType();
      const clang::CXXRecordDecl *record = definedClass(type);
      if (record && given_.insert(record).second) giveToLibrary(*record);
    }
  }

  void giveToLibrary(const clang::CXXRecordDecl &record) {
    if (isInStandardLibrary(record)) {
      if (const auto *instance = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(&record))
        giveToLibrary(instance->getTemplateArgs().asArray());
      return;
    }
    for (const clang::Decl *member : record.decls()) {
      const clang::FunctionDecl *function = member->getAsFunction();
      if (!function || function->getIdentifier()) continue;
      if (const clang::FunctionTemplateDecl *pattern = function->getDescribedFunctionTemplate())
        for (const clang::FunctionDecl *instance : pattern->specializations()) enter(instance);
      else
        enter(function);
    }
    for (const clang::CXXMethodDecl *method : record.methods())
      if (method->isVirtual()) callable_.push_back(method);
  }

  std::vector<const clang::Stmt *> reached_;
  llvm::DenseSet<const clang::Stmt *> seenCode_;
  llvm::DenseSet<const clang::Decl *> entered_, built_, given_;
  /// Virtual methods and named functions, which wait until some call is seen to be virtual or through a
  /// pointer.
  llvm::SmallVector<const clang::Decl *> callable_;
  bool callsIndirectly_ = false;
};

} // namespace

std::vector<const clang::Stmt *> reachedCode(llvm::ArrayRef<const clang::Decl *> roots) {
  CodeWalk walk;
  for (const clang::Decl *root : roots) walk.enter(root);
  return walk.finish();
}

std::vector<const clang::Stmt *> reachedCode(const clang::Stmt &root) {
  CodeWalk walk;
  walk.add(&root);
  return walk.finish();
}

const clang::Decl *usedBy(const clang::Stmt &statement) {
  if (const auto *reference = llvm::dyn_cast<clang::DeclRefExpr>(&statement)) return reference->getDecl();
  if (const auto *member = llvm::dyn_cast<clang::MemberExpr>(&statement)) return member->getMemberDecl();
  if (const auto *inherited = llvm::dyn_cast<clang::CXXInheritedCtorInitExpr>(&statement))
    return inherited->getConstructor();
  if (const auto *allocation = llvm::dyn_cast<clang::CXXNewExpr>(&statement))
    return allocation->getOperatorNew();
  const auto *construction = llvm::dyn_cast<clang::CXXConstructExpr>(&statement);
  return construction ? construction->getConstructor() : nullptr;
}

} // namespace crdt::frontend
