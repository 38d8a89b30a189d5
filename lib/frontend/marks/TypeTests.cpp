#include "frontend/marks/TypeTests.h"

#include "frontend/marks/MarkedClass.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/Attr.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/ExprConcepts.h>

namespace crdt::frontend {
namespace {

bool isStandIn(clang::QualType type) {
  const clang::CXXRecordDecl *record = type.getNonReferenceType()->getAsCXXRecordDecl();
  const auto *mark = record ? record->getAttr<clang::AnnotateAttr>() : nullptr;
  return mark && mark->getAnnotation() == opaqueAnnotation;
}

bool namesStandIn(llvm::ArrayRef<clang::TemplateArgument> arguments) {
  return llvm::any_of(arguments, [](const clang::TemplateArgument &argument) {
    return argument.getKind() == clang::TemplateArgument::Type && isStandIn(argument.getAsType());
  });
}

template <class Template> bool isSpecialised(const Template &pattern) {
  return llvm::any_of(pattern.specializations(), [](const auto *instance) {
    return instance->getTemplateSpecializationKind() == clang::TSK_ExplicitSpecialization;
  });
}

bool isSpecialisedClass(const clang::ClassTemplateDecl &pattern) {
  llvm::SmallVector<clang::ClassTemplatePartialSpecializationDecl *> partial;
  pattern.getPartialSpecializations(partial);
  return !partial.empty() || isSpecialised(pattern);
}

/// Whether `used` is a constant about a stand-in, or was chosen for one among specialisations.
bool dependsOnType(const clang::ValueDecl &used) {
  if (const auto *variable = llvm::dyn_cast<clang::VarTemplateSpecializationDecl>(&used))
    return namesStandIn(variable->getTemplateArgs().asArray());
  if (isInStandardLibrary(used)) return false;
  const auto *function = llvm::dyn_cast<clang::FunctionDecl>(&used);
  if (function && function->getPrimaryTemplate() && isSpecialised(*function->getPrimaryTemplate()))
    return namesStandIn(function->getTemplateSpecializationArgs()->asArray());
  return false;
}

bool isQualifiedByTest(const clang::DeclRefExpr &reference) {
#if LLVM_VERSION_MAJOR < 22
  const clang::Type *scope = reference.hasQualifier() ? reference.getQualifier()->getAsType() : nullptr;
#else
  const bool isType = reference.getQualifier().getKind() == clang::NestedNameSpecifier::Kind::Type;
  const clang::Type *scope = isType ? reference.getQualifier().getAsType() : nullptr;
#endif
  const auto *instance = llvm::dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(
      scope ? scope->getAsCXXRecordDecl() : nullptr);
  if (!instance) return false;
  const llvm::ArrayRef<clang::TemplateArgument> arguments = instance->getTemplateArgs().asArray();
  if (isInStandardLibrary(*instance))
    return llvm::isa<clang::VarDecl>(reference.getDecl()) && namesStandIn(arguments);
  // A flag among the arguments may have come from a trait.
  const auto isFlag = [](const clang::TemplateArgument &argument) {
    return argument.getKind() == clang::TemplateArgument::Integral &&
           argument.getIntegralType()->isBooleanType();
  };
  return isSpecialisedClass(*instance->getSpecializedTemplate()) &&
         (namesStandIn(arguments) || llvm::any_of(arguments, isFlag));
}

bool isTypeTest(const clang::Stmt &statement) {
  if (const auto *reference = llvm::dyn_cast<clang::DeclRefExpr>(&statement))
    return dependsOnType(*reference->getDecl()) || isQualifiedByTest(*reference);
  if (const auto *size = llvm::dyn_cast<clang::UnaryExprOrTypeTraitExpr>(&statement))
    return isStandIn(size->getTypeOfArgument());
  if (const auto *constraint = llvm::dyn_cast<clang::ConceptSpecializationExpr>(&statement))
    return namesStandIn(constraint->getTemplateArguments());
  // `std::is_integral<T>()` picks an overload.
  const auto *tag = llvm::isa<clang::CXXConstructExpr, clang::InitListExpr>(statement)
                        ? llvm::dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(
                              llvm::cast<clang::Expr>(statement).getType()->getAsCXXRecordDecl())
                        : nullptr;
  return llvm::isa<clang::RequiresExpr>(statement) ||
         (tag && tag->getName().starts_with("is_") && namesStandIn(tag->getTemplateArgs().asArray()));
}

const clang::Decl *usedBy(const clang::Stmt &statement) {
  if (const auto *reference = llvm::dyn_cast<clang::DeclRefExpr>(&statement)) return reference->getDecl();
  if (const auto *member = llvm::dyn_cast<clang::MemberExpr>(&statement)) return member->getMemberDecl();
  const auto *construction = llvm::dyn_cast<clang::CXXConstructExpr>(&statement);
  return construction ? construction->getConstructor() : nullptr;
}

} // namespace

const clang::Expr *findTypeTest(const std::vector<const clang::FunctionDecl *> &functions) {
  std::vector<const clang::Stmt *> pending;
  llvm::DenseSet<const clang::Decl *> seen;
  const auto enter = [&](const clang::Decl *used) {
    if (!used || !seen.insert(used).second || isInStandardLibrary(*used)) return;
    pending.push_back(used->getBody());
    if (const auto *variable = llvm::dyn_cast<clang::VarDecl>(used); variable && variable->hasGlobalStorage())
      pending.push_back(variable->getAnyInitializer());
    if (const auto *constructor = llvm::dyn_cast<clang::CXXConstructorDecl>(used))
      for (const clang::CXXCtorInitializer *initializer : constructor->inits())
        pending.push_back(initializer->getInit());
  };
  for (const clang::FunctionDecl *function : functions) enter(function);
  while (!pending.empty()) {
    const clang::Stmt *statement = pending.back();
    pending.pop_back();
    if (!statement) continue;
    const auto *expression = llvm::dyn_cast<clang::Expr>(statement);
    if (expression && !expression->isInstantiationDependent() && isTypeTest(*statement)) return expression;
    if (const auto *initializer = llvm::dyn_cast<clang::CXXDefaultInitExpr>(statement))
      pending.push_back(initializer->getExpr());
    enter(usedBy(*statement));
    llvm::append_range(pending, statement->children());
  }
  return nullptr;
}

} // namespace crdt::frontend
