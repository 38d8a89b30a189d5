#include "frontend/marks/ClassInventory.h"

#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/Basic/SourceManager.h>
#include <fmt/format.h>

namespace crdt::frontend {
namespace {

bool isOrdinaryMethod(const clang::DeclContext *function, bool orConstructor) {
  const auto *method = llvm::dyn_cast_or_null<clang::CXXMethodDecl>(function);
  return method && !method->getParent()->isLambda() && !llvm::isa<clang::CXXDestructorDecl>(method) &&
         (orConstructor || !llvm::isa<clang::CXXConstructorDecl>(method));
}

bool canCarry(const clang::Decl &declaration, Mark mark) {
  const auto *variable = llvm::dyn_cast<clang::VarDecl>(&declaration);
  const auto *record = llvm::dyn_cast<clang::CXXRecordDecl>(&declaration);
  switch (spellingOf(mark).subject) {
  case MarkSubject::Class: return record && !record->isUnion();
  case MarkSubject::Method:
    return isOrdinaryMethod(llvm::dyn_cast<clang::DeclContext>(&declaration), mark == Mark::Load);
  case MarkSubject::Field:
    return llvm::isa<clang::FieldDecl>(declaration) || (variable && variable->isStaticDataMember());
  case MarkSubject::Parameter:
    return llvm::isa<clang::ParmVarDecl>(declaration) && isOrdinaryMethod(declaration.getDeclContext(), true);
  }
  return false;
}

class InventoryTaker {
public:
  explicit InventoryTaker(const ParsedFile &parsedFile) : parsedFile_(parsedFile) {}

  ClassInventory run() {
    walk(*parsedFile_.context().getTranslationUnitDecl());
    for (const MarkUse &use : parsedFile_.markUses())
      if (placed_.insert(use).second) found_.misplaced.push_back(use);
    return std::move(found_);
  }

private:
  void walk(const clang::DeclContext &scope) {
    for (const clang::Decl *declaration : scope.decls())
      if (!declaration->isImplicit() || llvm::isa<clang::CXXRecordDecl>(declaration)) visit(*declaration);
  }

  void visit(const clang::Decl &declaration) {
    if (llvm::isa<clang::NamespaceDecl>(declaration) && isInStandardLibrary(declaration)) return;
    if (!visited_.insert(&declaration).second) return;
    notePlacement(declaration);
    if (const auto *pattern = llvm::dyn_cast<clang::TemplateDecl>(&declaration))
      return visitTemplate(*pattern);
    if (const auto *record = llvm::dyn_cast<clang::CXXRecordDecl>(&declaration)) noteRecord(*record);
    if (const auto *function = llvm::dyn_cast<clang::FunctionDecl>(&declaration))
      for (const clang::ParmVarDecl *parameter : function->parameters()) notePlacement(*parameter);
    if (const auto *scope = llvm::dyn_cast<clang::DeclContext>(&declaration)) walk(*scope);
  }

  void visitTemplate(const clang::TemplateDecl &pattern) {
    if (pattern.getTemplatedDecl()) visit(*pattern.getTemplatedDecl());
    if (const auto *classes = llvm::dyn_cast<clang::ClassTemplateDecl>(&pattern))
      for (const clang::Decl *instance : classes->specializations()) visit(*instance);
    if (const auto *functions = llvm::dyn_cast<clang::FunctionTemplateDecl>(&pattern))
      for (const clang::Decl *instance : functions->specializations()) visit(*instance);
  }

  void noteRecord(const clang::CXXRecordDecl &record) {
    if (record.isImplicit() || record.isLambda() || record.isInvalidDecl()) return;
    if (&originOf(record) != &record && &originOf(record) != record.getDefinition()) {
      if (!record.isDependentContext()) found_.instances.push_back(&record);
    } else if (record.isThisDeclarationADefinition()) {
      found_.written.push_back(&record);
    }
  }

  void notePlacement(const clang::Decl &declaration) {
    if (!declaration.hasAttr<clang::AnnotateAttr>()) return;
    for (const WrittenMark &written : marksOn(declaration))
      if (canCarry(declaration, written.annotation.mark))
        placed_.insert({written.annotation.mark, parsedFile_.sources().getFileLoc(written.range.getBegin())});
  }

  const ParsedFile &parsedFile_;
  ClassInventory found_;
  llvm::DenseSet<const clang::Decl *> visited_;
  std::set<MarkUse> placed_;
};

std::string whereItGoes(const MarkSpelling &spelling) {
  switch (spelling.subject) {
  case MarkSubject::Class: {
    const std::string_view arguments = spelling.mark == Mark::Model         ? "(Plain)"
                                       : spelling.mark == Mark::AtLeastOnce ? ""
                                                                            : "(add, remove)";
    const std::string rest =
        spelling.mark == Mark::Type ? "" : fmt::format(" {}{}", spelling.macro, arguments);
    return fmt::format("between 'class' and the class's name: write 'class CRDT_TYPE(ec){} Name'", rest);
  }
  case MarkSubject::Method:
    return fmt::format("on a method that is no constructor: write '{} Result name(...);' in the class",
                       spelling.macro);
  case MarkSubject::Field:
    return fmt::format("on a field: write '{} Type name;' in the class", spelling.macro);
  case MarkSubject::Parameter:
    return fmt::format("on a method's parameter: write 'method({} Type name)'", spelling.macro);
  }
  return "";
}

const clang::CXXRecordDecl *writtenClassOf(clang::QualType type) {
  if (const clang::CXXRecordDecl *record = type->getAsCXXRecordDecl()) return &originOf(*record);
  if (const auto *dependent = type->getAs<clang::TemplateSpecializationType>())
    if (const auto *pattern = llvm::dyn_cast_or_null<clang::ClassTemplateDecl>(
            dependent->getTemplateName().getAsTemplateDecl()))
      return pattern->getTemplatedDecl()->getDefinition();
  return nullptr;
}

/// The first mark on the class or a method of it that only a checked class has use for.
std::optional<WrittenMark> firstMarkIn(const clang::CXXRecordDecl &record) {
  for (const WrittenMark &mark : marksOn(record))
    if (canCarry(record, mark.annotation.mark)) return mark;
  for (const clang::Decl *member : record.decls())
    if (const clang::FunctionDecl *method = member->getAsFunction())
      for (const WrittenMark &mark : marksOn(*method))
        if (canCarry(*method, mark.annotation.mark)) return mark;
  return std::nullopt;
}

bool looksLikeBase(const clang::CXXRecordDecl &record) {
  return record.isPolymorphic() || llvm::any_of(record.decls(), [](const clang::Decl *member) {
           return member->getAccess() == clang::AS_protected;
         });
}

} // namespace

std::vector<WrittenMark> marksOn(const clang::Decl &declaration) {
  std::vector<WrittenMark> marks;
  for (const clang::Decl *each : declaration.redecls())
    for (const auto *attribute : each->specific_attrs<clang::AnnotateAttr>()) {
      const auto isSame = [&](const WrittenMark &mark) { return mark.range == attribute->getRange(); };
      std::optional<Annotation> annotation = parseAnnotation(attribute->getAnnotation());
      if (annotation && llvm::none_of(marks, isSame))
        marks.push_back({std::move(*annotation), attribute->getRange()});
    }
  return marks;
}

bool hasMark(const clang::Decl &declaration, Mark mark) {
  return llvm::any_of(marksOn(declaration),
                      [&](const WrittenMark &each) { return each.annotation.mark == mark; });
}

const clang::CXXRecordDecl &originOf(const clang::CXXRecordDecl &instance) {
  const clang::CXXRecordDecl *origin = &asWritten(instance);
  const auto *named = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(origin);
  if (named && named->getSpecializationKind() == clang::TSK_Undeclared)
    origin = named->getSpecializedTemplate()->getTemplatedDecl();
  // A member template of an instance stands for the one in the template.
  for (const clang::ClassTemplateDecl *member = origin->getDescribedClassTemplate();
       member && !member->isMemberSpecialization() && (member = member->getInstantiatedFromMemberTemplate());)
    origin = member->getTemplatedDecl();
  return origin->hasDefinition() ? *origin->getDefinition() : *origin;
}

ClassInventory takeInventory(const ParsedFile &parsedFile) { return InventoryTaker(parsedFile).run(); }

void checkPlacement(const ParsedFile &parsedFile, const ClassInventory &found,
                    const std::set<const clang::CXXRecordDecl *> &checked, std::vector<Problem> &problems) {
  for (const MarkUse &use : found.misplaced) {
    const MarkSpelling &spelling = spellingOf(use.mark);
    problems.push_back({Problem::Kind::Annotation, Problem::Severity::Error,
                        locate(parsedFile.sources(), use.location),
                        fmt::format("{} belongs {}", spelling.macro, whereItGoes(spelling))});
  }
  std::set<const clang::CXXRecordDecl *> bases;
  std::set<const clang::CXXRecordDecl *> parts;
  for (const clang::CXXRecordDecl *record :
       llvm::concat<const clang::CXXRecordDecl *const>(found.written, found.instances)) {
    if (!record->hasDefinition()) continue;
    for (const clang::CXXBaseSpecifier &base : record->bases()) bases.insert(writtenClassOf(base.getType()));
    for (const clang::FieldDecl *field : record->fields()) parts.insert(writtenClassOf(field->getType()));
  }
  for (const clang::CXXRecordDecl *record : found.written) {
    const std::optional<WrittenMark> mark = checked.contains(record) ? std::nullopt : firstMarkIn(*record);
    if (!mark) continue;
    const MarkSpelling &spelling = spellingOf(mark->annotation.mark);
    const bool isOnClass = spelling.subject == MarkSubject::Class;
    if (!isOnClass && bases.contains(record)) continue;
    const auto isNear = [&](const MarkUse &use) {
      const clang::SourceManager &sources = parsedFile.sources();
      return use.mark == Mark::Type && locate(sources, use.location).file == locate(*record).file &&
             locate(sources, use.location).line + 1 - locate(*record).line <= 1;
    };
    if (llvm::any_of(found.misplaced, isNear)) continue;
    // Another file may derive a checked class from this unchecked one.
    const bool mayServe = !isOnClass && (parts.contains(record) || looksLikeBase(*record) ||
                                         !parsedFile.sources().isInMainFile(record->getLocation()));
    problems.push_back(
        {Problem::Kind::Annotation, mayServe ? Problem::Severity::Warning : Problem::Severity::Error,
         locate(parsedFile.sources(), mark->range),
         fmt::format("{0} has no effect, since '{1}' is not checked; write '{2} CRDT_TYPE(ec) {1}'",
                     spelling.macro, record->getName().str(), record->getKindName().str()),
         locate(*record)});
  }
}

} // namespace crdt::frontend
