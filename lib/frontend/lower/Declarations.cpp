#include "frontend/lower/Declarations.h"

#include "frontend/lower/ThirdParty.h"
#include "frontend/marks/MarkedClass.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/CXXInheritance.h>
#include <clang/AST/DeclCXX.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/SourceManager.h>

namespace crdt::frontend {

using namespace clang;

namespace {

const Decl &patternOf(const Decl &declaration) {
  const Decl *pattern = nullptr;
  if (const auto *record = dyn_cast<CXXRecordDecl>(&declaration))
    pattern = record->getTemplateInstantiationPattern();
  if (const auto *function = dyn_cast<FunctionDecl>(&declaration))
    pattern = function->getTemplateInstantiationPattern();
  if (pattern) return *pattern;
  const auto *instance = dyn_cast<ClassTemplateSpecializationDecl>(&declaration);
  return *(instance && !instance->isExplicitSpecialization() ? instance->getSpecializedTemplate()
                                                             : &declaration);
}

} // namespace

QualType recordType(const CXXRecordDecl &record) {
  return record.getASTContext().getTypeDeclType(static_cast<const TypeDecl *>(&record)).getCanonicalType();
}

bool hasAnnotation(const Decl &declaration, llvm::StringRef annotation) {
  return llvm::any_of(declaration.specific_attrs<AnnotateAttr>(),
                      [&](const AnnotateAttr *found) { return found->getAnnotation() == annotation; });
}

bool isOpaque(QualType type) {
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  return record && hasAnnotation(*record, opaqueAnnotation);
}

bool isLibrary(const Decl &declaration) {
  const auto *function = dyn_cast<FunctionDecl>(&declaration);
  const auto *variable = dyn_cast<VarDecl>(&declaration);
  if (function && function->getBuiltinID() != 0 && !function->hasBody()) return true;
  bool isC =
      (function && function->isExternC() && !function->hasBody()) || (variable && variable->isExternC());
  if (!isC) return isInStandardLibrary(patternOf(declaration)) || isThirdParty(declaration);
  return declaration.getASTContext().getSourceManager().isInSystemHeader(declaration.getLocation());
}

bool isInNamespace(const Decl &declaration, llvm::StringRef name) {
  for (const DeclContext *context = declaration.getDeclContext(); context; context = context->getParent())
    if (const auto *space = dyn_cast<NamespaceDecl>(context); space && space->getName() == name) return true;
  return false;
}

bool takesReceiver(const FunctionDecl &function) {
  const auto *method = dyn_cast<CXXMethodDecl>(&function);
  return method && method->isImplicitObjectMemberFunction();
}

bool isConstantEvaluationTest(const FunctionDecl &function) {
  return function.getIdentifier() && function.getName().ends_with("is_constant_evaluated") &&
         isLibrary(function);
}

bool isNoexcept(const FunctionDecl &definition) {
  const auto *signature = definition.getType()->getAs<FunctionProtoType>();
  return signature && !isUnresolvedExceptionSpec(signature->getExceptionSpecType()) && signature->isNothrow();
}

bool isRepeatedBase(const CXXRecordDecl &derived, const CXXRecordDecl &base) {
  CXXBasePaths paths;
  return derived.isDerivedFrom(&base, paths) &&
         paths.isAmbiguous(recordType(base)->getCanonicalTypeUnqualified());
}

bool convertsToBase(const CXXRecordDecl &derived, const CXXRecordDecl &base) {
  if (declaresSameEntity(&derived, &base)) return true;
  CXXBasePaths paths;
  return derived.isDerivedFrom(&base, paths) && !isRepeatedBase(derived, base) &&
         llvm::any_of(paths, [](const CXXBasePath &path) { return path.Access == AS_public; });
}

bool hasOwnAllocation(QualType type) {
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  if (!record || !record->hasDefinition()) return false;
  auto lacksBoth = [](const CXXRecordDecl *each) {
    DeclarationNameTable &names = each->getASTContext().DeclarationNames;
    return each->lookup(names.getCXXOperatorName(OO_New)).empty() &&
           each->lookup(names.getCXXOperatorName(OO_Delete)).empty();
  };
  return !lacksBoth(record) || !record->getDefinition()->forallBases(lacksBoth);
}

llvm::ArrayRef<const Expr *> argumentsOf(const CallExpr &call) { return {call.getArgs(), call.getNumArgs()}; }

} // namespace crdt::frontend
