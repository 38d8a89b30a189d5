#include "frontend/parse/Symbols.h"

#include "frontend/parse/Locations.h"
#include "frontend/parse/ParsedFile.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/SourceManager.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/Path.h>

namespace crdt::frontend {
namespace {

std::string symbolNameOf(const clang::ValueDecl &entity) {
  const auto *method = llvm::dyn_cast<clang::CXXMethodDecl>(&entity);
  if (llvm::isa<clang::CXXConstructorDecl>(entity)) return method->getParent()->getName().str();
  if (llvm::isa<clang::CXXDestructorDecl>(entity)) return "~" + method->getParent()->getName().str();
  if (entity.getIdentifier()) return entity.getName().str();
  const char *spelling = clang::getOperatorSpelling(entity.getDeclName().getCXXOverloadedOperator());
  const llvm::StringRef sign = spelling && !llvm::isAlpha(*spelling) ? spelling : "";
  return "operator" + (sign == "()" || sign == "[]" ? sign.take_front() : sign).str();
}

std::vector<const clang::Stmt *> codeOf(const clang::ValueDecl &definition) {
  std::vector<const clang::Stmt *> code;
  if (const auto *variable = llvm::dyn_cast<clang::VarDecl>(&definition)) code.push_back(variable->getInit());
  if (const auto *constructor = llvm::dyn_cast<clang::CXXConstructorDecl>(&definition))
    for (const clang::CXXCtorInitializer *initializer : constructor->inits())
      code.push_back(initializer->getInit());
  code.push_back(definition.getBody());
  std::erase(code, nullptr);
  return code;
}

const clang::ValueDecl *entityUsedBy(const clang::Stmt &statement) {
  if (const auto *name = llvm::dyn_cast<clang::DeclRefExpr>(&statement)) return name->getDecl();
  if (const auto *member = llvm::dyn_cast<clang::MemberExpr>(&statement)) return member->getMemberDecl();
  const auto *construction = llvm::dyn_cast<clang::CXXConstructExpr>(&statement);
  return construction ? construction->getConstructor() : nullptr;
}

void collectSoleDefinitions(const clang::DeclContext &scope, std::map<std::string, DefinitionText> &found) {
  for (const clang::Decl *declaration : scope.decls()) {
    if (llvm::isa<clang::NamespaceDecl, clang::LinkageSpecDecl>(declaration)) {
      if (!isInStandardLibrary(*declaration))
        collectSoleDefinitions(*llvm::cast<clang::DeclContext>(declaration), found);
    } else if (llvm::isa<clang::FunctionDecl, clang::VarDecl>(declaration)) {
      const auto &entity = llvm::cast<clang::ValueDecl>(*declaration);
      if (writtenDefinitionOf(entity) == &entity && isSoleDefinition(entity))
        found.emplace(linkNameOf(entity), textOfDefinition(entity));
    }
  }
}

} // namespace

const clang::ValueDecl *writtenDefinitionOf(const clang::ValueDecl &entity) {
  if (const auto *function = llvm::dyn_cast<clang::FunctionDecl>(&entity))
    return function->isDefined() ? function->getDefinition() : asWritten(*function).getDefinition();
  const auto &variable = llvm::cast<clang::VarDecl>(entity);
  const clang::VarDecl *pattern = variable.getTemplateInstantiationPattern();
  for (const clang::VarDecl *origin : {&variable, pattern ? pattern : &variable}) {
    const clang::VarDecl *definition = nullptr;
    if (origin->getAnyInitializer(definition) || (definition = origin->getDefinition())) return definition;
  }
  return nullptr;
}

bool mayBeDefinedElsewhere(const clang::ValueDecl &entity) {
  const clang::SourceManager &sources = entity.getASTContext().getSourceManager();
  const auto *function = llvm::dyn_cast<clang::FunctionDecl>(&entity);
  const bool isOnlyHere = function && (function->getBuiltinID() != 0 || function->isImplicit() ||
                                       function->getFirstDecl()->isDefaulted() || function->isDeleted());
  return !isOnlyHere && entity.isExternallyVisible() && !entity.isInvalidDecl() &&
         !isInStandardLibrary(entity) &&
         sources.getFileEntryRefForID(sources.getFileID(sources.getExpansionLoc(entity.getLocation())));
}

bool isSoleDefinition(const clang::ValueDecl &definition) {
  clang::ASTContext &context = definition.getASTContext();
  if (definition.isTemplated() || definition.hasAttr<clang::WeakAttr>()) return false;
  if (const auto *function = llvm::dyn_cast<clang::FunctionDecl>(&definition))
    return context.GetGVALinkageForFunction(function) == clang::GVA_StrongExternal;
  const auto &variable = llvm::cast<clang::VarDecl>(definition);
  return variable.isThisDeclarationADefinition() != clang::VarDecl::DeclarationOnly &&
         context.GetGVALinkageForVariable(&variable) == clang::GVA_StrongExternal;
}

Symbol symbolOf(const clang::ValueDecl &entity) {
  const auto *function = llvm::dyn_cast<clang::FunctionDecl>(&entity);
  Symbol symbol{.name = symbolNameOf(entity),
                .isFunction = function != nullptr,
                .headerStem = llvm::sys::path::stem(locate(*entity.getCanonicalDecl()).file).str()};
  for (const clang::DeclContext *scope = entity.getDeclContext()->getRedeclContext();;
       scope = scope->getParent()->getRedeclContext()) {
    const auto *named = llvm::dyn_cast<clang::NamedDecl>(scope);
    symbol.scopes.push_back(named ? named->getName().str() : "");
    if (!scope->isInlineNamespace()) break;
  }
  if (!function || llvm::isa<clang::CXXMethodDecl>(function)) return symbol;
  if (function->isExternC()) symbol.scopes.emplace_back();
  for (const clang::ParmVarDecl *parameter : function->parameters())
    if (const clang::CXXRecordDecl *record = parameter->getType().getNonReferenceType()->getAsCXXRecordDecl();
        record && !isInStandardLibrary(*record) && symbol.parameterClass.empty())
      symbol.parameterClass = record->getName();
  return symbol;
}

std::string linkNameOf(const clang::ValueDecl &entity) {
  const auto *function = llvm::dyn_cast<clang::FunctionDecl>(&entity);
  if (!function) return entity.getQualifiedNameAsString();
  if (function->isExternC()) return function->getNameAsString();
  std::string name = entity.getQualifiedNameAsString() + "(";
  const auto &signature = *function->getType().getCanonicalType()->castAs<clang::FunctionProtoType>();
  for (const clang::QualType parameter : signature.param_types()) name += parameter.getAsString() + ",";
  return name + ")" + signature.getMethodQuals().getAsString() +
         std::string(signature.getRefQualifier(), '&');
}

DefinitionText textOfDefinition(const clang::ValueDecl &definition) {
  DefinitionText result{locate(definition)};
  llvm::raw_string_ostream out(result.text);
  clang::PrintingPolicy policy((clang::LangOptions()));
  policy.AnonymousTagLocations = false;
  llvm::SetVector<const clang::ValueDecl *> reached;
  reached.insert(&definition);
  for (std::size_t i = 0; i < reached.size(); ++i) {
    std::vector<const clang::Stmt *> code = codeOf(*reached[i]);
    if (const auto *function = llvm::dyn_cast<clang::FunctionDecl>(reached[i]))
      for (const clang::ParmVarDecl *parameter : function->parameters()) out << parameter->getName() << ',';
    for (const clang::Stmt *statement : code) statement->printPretty(out, nullptr, policy);
    while (!code.empty()) {
      const clang::Stmt &statement = *code.back();
      code.pop_back();
      llvm::copy_if(statement.children(), std::back_inserter(code), std::identity());
      const clang::ValueDecl *used = entityUsedBy(statement);
      if (const auto *enumerator = llvm::dyn_cast_or_null<clang::EnumConstantDecl>(used))
        out << enumerator->getInitVal();
      if (llvm::isa_and_nonnull<clang::FunctionDecl, clang::VarDecl>(used) && !used->isExternallyVisible() &&
          used->isDefinedOutsideFunctionOrMethod() && !isInStandardLibrary(*used))
        if (const clang::ValueDecl *local = writtenDefinitionOf(*used)) reached.insert(local);
    }
  }
  return result;
}

std::map<std::string, DefinitionText> soleDefinitionsIn(const clang::ASTContext &context) {
  std::map<std::string, DefinitionText> found;
  collectSoleDefinitions(*context.getTranslationUnitDecl(), found);
  return found;
}

} // namespace crdt::frontend
