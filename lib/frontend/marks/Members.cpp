#include "frontend/marks/Members.h"

#include "frontend/marks/ClassInventory.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTConcept.h>
#include <clang/Sema/Sema.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace crdt::frontend {
namespace {

void addMarks(const clang::Decl &declaration, MarkSet &into) {
  for (const WrittenMark &written : marksOn(declaration))
    into.emplace(written.annotation.mark,
                 locate(declaration.getASTContext().getSourceManager(), written.range));
}

/// An instantiation lacks the marks of an out-of-line definition, so the template's count too.
void addMarks(const clang::CXXMethodDecl &method, MemberFunction &into) {
  for (const clang::FunctionDecl *origin :
       {static_cast<const clang::FunctionDecl *>(&method), &asWritten(method)})
    for (const clang::FunctionDecl *declaration : origin->redecls()) {
      addMarks(static_cast<const clang::Decl &>(*declaration), into.marks);
      if (declaration->getNumNonObjectParams() != into.parameters.size()) continue;
      for (unsigned i = 0; i < into.parameters.size(); ++i)
        addMarks(*declaration->getNonObjectParameter(i), into.parameters[i]);
    }
}

bool hides(const clang::CXXMethodDecl &derived, const clang::CXXMethodDecl &base) {
  const auto sameType = [](const clang::ParmVarDecl *a, const clang::ParmVarDecl *b) {
    return bareType(a->getType()) == bareType(b->getType());
  };
  return derived.getDeclName() == base.getDeclName() && keepsObject(derived) == keepsObject(base) &&
         derived.getParent()->isDerivedFrom(base.getParent()) &&
         std::ranges::equal(givenParameters(derived), givenParameters(base), sameType);
}

class MemberCollector {
public:
  MemberCollector(ParsedFile &parsedFile, const clang::CXXRecordDecl &record)
      : parsedFile_(parsedFile), record_(record) {}

  std::vector<MemberFunction> run() {
    parsedFile_.attempt([&] { addConstructors(); });
    addMethods(record_, true);
    return std::move(members_);
  }

private:
  bool isUsable(const clang::CXXMethodDecl &method) {
    if (method.isDeleted() || method.isInvalidDecl()) return false;
    if (method.isTemplated() || !method.getTrailingRequiresClause()) return true;
    clang::ConstraintSatisfaction satisfaction;
    parsedFile_.attempt([&] { parsedFile_.sema().CheckFunctionConstraints(&method, satisfaction); });
    return satisfaction.IsSatisfied;
  }

  MemberFunction &add(const clang::CXXMethodDecl &method, bool isPublic) {
    return members_.emplace_back(
        MemberFunction{&method, isPublic, {}, std::vector<MarkSet>(method.getNumNonObjectParams())});
  }

  void addConstructors() {
    clang::Sema &sema = parsedFile_.sema();
    const clang::DeclContextLookupResult all =
        sema.LookupConstructors(const_cast<clang::CXXRecordDecl *>(&record_));
    std::vector<clang::NamedDecl *> found(all.begin(), all.end());
    std::ranges::sort(found, {}, [](const clang::NamedDecl *each) { return each->getLocation(); });
    for (clang::NamedDecl *each : found) {
      auto *written = llvm::dyn_cast<clang::CXXConstructorDecl>(each->getUnderlyingDecl());
      if (!written || written->isCopyOrMoveConstructor() || written->isInheritingConstructor()) continue;
      clang::CXXConstructorDecl *constructor = written;
      if (auto *inherited = llvm::dyn_cast<clang::ConstructorUsingShadowDecl>(each)) {
        if (written->getNumNonObjectParams() == 0) continue;
        constructor = sema.findInheritingConstructor(inherited->getLocation(), written, inherited);
        for (unsigned i = 0; i < written->getNumNonObjectParams(); ++i)
          constructor->getParamDecl(i)->setDeclName(written->getParamDecl(i)->getDeclName());
      }
      if (isUsable(*constructor))
        addMarks(*written, add(*constructor, written->getAccess() == clang::AS_public));
    }
  }

  void addMethods(const clang::CXXRecordDecl &record, bool isPublicBase) {
    if (!visited_.insert(&record).second) return;
    for (const clang::Decl *declaration : record.decls()) {
      const auto *brought = llvm::dyn_cast<clang::UsingShadowDecl>(declaration);
      if (brought && isPublicBase) exposed_[brought->getTargetDecl()] = brought->getAccess();
      const auto *method = llvm::dyn_cast_or_null<clang::CXXMethodDecl>(declaration->getAsFunction());
      if (!method || method->isImplicit() ||
          llvm::isa<clang::CXXConstructorDecl, clang::CXXDestructorDecl>(method))
        continue;
      const auto exposed = exposed_.find(declaration);
      const clang::AccessSpecifier access =
          exposed == exposed_.end() ? declaration->getAccess() : exposed->second;
      if (isUsable(*method))
        addMethod(*method, isPublicBase || exposed != exposed_.end(), access == clang::AS_public);
    }
    for (const clang::CXXBaseSpecifier &base : record.bases())
      if (const clang::CXXRecordDecl *parent = base.getType()->getAsCXXRecordDecl())
        if (!isInStandardLibrary(*parent))
          addMethods(*parent, isPublicBase && base.getAccessSpecifier() == clang::AS_public);
  }

  /// A method that overrides or hides a marked method takes over its marks, since that is what users call.
  void addMethod(const clang::CXXMethodDecl &method, bool isReachable, bool isPublic) {
    const clang::CXXMethodDecl *overrider =
        method.isVirtual() ? method.getCorrespondingMethodInClass(&record_) : nullptr;
    if (!overrider) overrider = &method;
    const auto known = llvm::find_if(members_, [&](const MemberFunction &member) {
      return member.declaration->getCanonicalDecl() == overrider->getCanonicalDecl() ||
             hides(*member.declaration, *overrider);
    });
    if (known == members_.end()) {
      if (isReachable) addMarks(method, add(*overrider, isPublic));
    } else if (method.isVirtual() || (isReachable && known->marks.empty())) {
      addMarks(method, *known);
    }
  }

  ParsedFile &parsedFile_;
  const clang::CXXRecordDecl &record_;
  std::vector<MemberFunction> members_;
  std::set<const clang::CXXRecordDecl *> visited_;
  std::map<const clang::Decl *, clang::AccessSpecifier> exposed_;
};

std::string givenParameterName(const clang::CXXMethodDecl &method, unsigned index) {
  return parameterName(method, index + (method.isExplicitObjectMemberFunction() ? 1 : 0));
}

std::string writtenType(const clang::CXXMethodDecl &method, unsigned index) {
  const clang::FunctionDecl &written = *asWritten(method).getFirstDecl();
  const clang::FunctionDecl &origin =
      written.getNumNonObjectParams() == method.getNumNonObjectParams() ? written : method;
  return origin.getNonObjectParameter(index)->getType().getAsString(
      method.getASTContext().getPrintingPolicy());
}

bool takes(ParsedFile &parsedFile, const clang::CXXMethodDecl &method, unsigned index,
           const std::string &text) {
  const std::string written = withoutSpaces(writtenType(method, index));
  if (withoutSpaces(text) == written || withoutSpaces(text) == written + givenParameterName(method, index))
    return true;
  clang::QualType type;
  parsedFile.attempt([&] {
    parsedFile.withAccessChecks(false, [&] { type = parsedFile.parseType({text}, *method.getParent()); });
  });
  return !type.isNull() &&
         parsedFile.context().hasSameUnqualifiedType(type, method.getNonObjectParameter(index)->getType());
}

bool takes(ParsedFile &parsedFile, const clang::CXXMethodDecl &method,
           const std::vector<std::string> &parameters) {
  if (parameters.size() != method.getNumNonObjectParams()) return false;
  for (unsigned i = 0; i < parameters.size(); ++i)
    if (!takes(parsedFile, method, i, parameters[i])) return false;
  return true;
}

void addTypeArguments(llvm::ArrayRef<clang::TemplateArgument> arguments,
                      std::vector<clang::QualType> &types) {
  for (const clang::TemplateArgument &argument : arguments) {
    if (argument.getKind() == clang::TemplateArgument::Type) types.push_back(argument.getAsType());
    if (argument.getKind() == clang::TemplateArgument::Pack)
      addTypeArguments(argument.pack_elements(), types);
  }
}

} // namespace

std::string MemberFunction::name() const {
  return isConstructor() ? declaration->getParent()->getName().str() : declaration->getNameAsString();
}

std::string MemberFunction::nameOfParameter(unsigned index) const {
  return givenParameterName(*declaration, index);
}

llvm::ArrayRef<clang::ParmVarDecl *> givenParameters(const clang::FunctionDecl &function) {
  return function.parameters().take_back(function.getNumNonObjectParams());
}

bool keepsObject(const clang::CXXMethodDecl &method) {
  if (!method.isExplicitObjectMemberFunction()) return method.isConst();
  const clang::QualType object = method.getParamDecl(0)->getType();
  return !object->isReferenceType() || object->getPointeeType().isConstQualified();
}

std::vector<MemberFunction> membersOf(ParsedFile &parsedFile, const clang::CXXRecordDecl &record) {
  return MemberCollector(parsedFile, record).run();
}

std::string signatureOf(const MemberFunction &member) {
  std::vector<std::string> types;
  types.reserve(member.parameters.size());
  for (unsigned i = 0; i < member.parameters.size(); ++i)
    types.push_back(writtenType(*member.declaration, i));
  return fmt::format("{}({}){}", member.name(), fmt::join(types, ", "),
                     keepsObject(*member.declaration) ? " const" : "");
}

std::vector<MemberFunction *> select(ParsedFile &parsedFile, std::vector<MemberFunction> &members,
                                     const Selector &selector, std::string &complaint) {
  std::vector<MemberFunction *> found;
  std::vector<std::string> names;
  std::vector<std::string> overloads;
  for (MemberFunction &member : members) {
    names.push_back(member.name());
    if (withoutSpaces(member.name()) != selector.name) continue;
    overloads.push_back(signatureOf(member));
    if (!selector.parameters || ((!selector.isConst || keepsObject(*member.declaration)) &&
                                 takes(parsedFile, *member.declaration, *selector.parameters)))
      found.push_back(&member);
  }
  const auto isConst = [](const MemberFunction *member) { return keepsObject(*member->declaration); };
  if (selector.parameters && !llvm::all_of(found, isConst)) std::erase_if(found, isConst);
  if (overloads.empty()) {
    complaint = fmt::format("has no method '{}'{}", selector.name, suggestNearest(selector.name, names));
  } else if (found.empty()) {
    const std::string wanted = fmt::format("{}({})", selector.name, fmt::join(*selector.parameters, ", "));
    complaint = fmt::format("has no overload '{}'{}", wanted, suggestNearest(wanted, overloads));
  }
  return found;
}

std::vector<const clang::FieldDecl *> fieldsOf(const clang::CXXRecordDecl &record) {
  if (!record.hasDefinition()) return {};
  std::vector<const clang::FieldDecl *> fields(record.getDefinition()->field_begin(),
                                               record.getDefinition()->field_end());
  for (const clang::CXXBaseSpecifier &base : record.bases())
    if (const clang::CXXRecordDecl *parent = base.getType()->getAsCXXRecordDecl())
      llvm::append_range(fields, fieldsOf(*parent));
  return fields;
}

clang::QualType bareType(clang::QualType type) {
  return type.getNonReferenceType().getCanonicalType().getUnqualifiedType();
}

std::vector<clang::QualType> componentsOf(clang::QualType type) {
  std::vector<clang::QualType> components;
  if (!type->getPointeeType().isNull()) components.push_back(type->getPointeeType());
  if (type->isArrayType()) components.emplace_back(type->getArrayElementTypeNoTypeQual(), 0);
  if (const auto *signature = type->getAs<clang::FunctionProtoType>()) {
    components.push_back(signature->getReturnType());
    llvm::append_range(components, signature->param_types());
  }
  if (const auto *instance =
          llvm::dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(type->getAsCXXRecordDecl()))
    addTypeArguments(instance->getTemplateArgs().asArray(), components);
  return components;
}

bool hasHugeName(clang::QualType type) {
  constexpr std::size_t mostComponents = 10'000;
  std::vector<clang::QualType> all = {type};
  for (std::size_t next = 0; next < all.size() && all.size() <= mostComponents; ++next)
    llvm::append_range(all, componentsOf(all[next]));
  return all.size() > mostComponents;
}

bool isSameOrDerived(clang::QualType type, clang::QualType base) {
  const clang::CXXRecordDecl *record = bareType(type)->getAsCXXRecordDecl();
  const clang::CXXRecordDecl *parent = bareType(base)->getAsCXXRecordDecl();
  return bareType(type) == bareType(base) ||
         (record && parent && record->hasDefinition() && record->isDerivedFrom(parent));
}

} // namespace crdt::frontend
