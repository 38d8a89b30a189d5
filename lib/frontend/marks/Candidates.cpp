#include "frontend/marks/Candidates.h"

#include "frontend/config/Yaml.h"
#include "frontend/marks/ClassInventory.h"
#include "frontend/marks/MarkedClass.h"
#include "frontend/parse/Locations.h"

#include <clang/Basic/SourceManager.h>
#include <clang/Sema/Lookup.h>
#include <clang/Sema/Sema.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace crdt::frontend {
namespace {

using clang::CXXRecordDecl;

constexpr std::string_view standInScope = "crdt_stand_ins::";

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

clang::PrintingPolicy namingPolicy(const clang::ASTContext &context) {
  clang::PrintingPolicy policy = context.getPrintingPolicy();
  policy.SuppressUnwrittenScope = true;
  policy.SuppressTagKeyword = true;
  policy.AnonymousTagLocations = false;
  return policy;
}

std::string withIntForStandIns(std::string text) {
  for (std::size_t at = 0; (at = text.find(standInScope)) != std::string::npos;)
    text.replace(at, text.find_first_of(",> &*[)", at) - at, "int");
  return text;
}

clang::NamedDecl *lookUpScope(clang::Sema &sema, const clang::DeclContext &scope, std::string_view name) {
  clang::LookupResult found(sema, &sema.Context.Idents.get(name), {},
                            clang::Sema::LookupNestedNameSpecifierName);
  found.suppressDiagnostics();
  sema.LookupQualifiedName(found, const_cast<clang::DeclContext *>(&scope));
  return found.isSingleResult() ? found.getFoundDecl() : nullptr;
}

/// An instance with an incomplete argument can only be pointed to, so other files must check it.
bool hasIncompleteArgument(const CXXRecordDecl &record) {
  const auto *instance = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(&record);
  return instance && !instance->hasDefinition() &&
         llvm::any_of(instance->getTemplateArgs().asArray(), [](const clang::TemplateArgument &argument) {
           const CXXRecordDecl *type = argument.getKind() == clang::TemplateArgument::Type
                                           ? argument.getAsType()->getAsCXXRecordDecl()
                                           : nullptr;
           return type && !originOf(*type).hasDefinition();
         });
}

class CandidateFinder {
public:
  CandidateFinder(ParsedFile &parsedFile, Translation &result) : parsedFile_(parsedFile), result_(result) {}

  std::vector<Candidate> run() {
    if (parsedFile_.config())
      for (const ClassConfig &entry : parsedFile_.config()->classes) resolve(entry);
    ClassInventory found = takeInventory(parsedFile_);
    for (const CXXRecordDecl *record : found.written)
      if (hasMark(*record, Mark::Type)) marked_.emplace(record, nullptr);
    for (const CXXRecordDecl *record : found.written)
      if (marked_.contains(record) && !record->isDependentContext()) add(*record, marked_.at(record));
    // Completing one instance may name more.
    constexpr unsigned mostRounds = 8;
    for (unsigned round = 0; round < mostRounds && addInstances(found); ++round)
      found = takeInventory(parsedFile_);
    for (const CXXRecordDecl *record : found.written)
      if (marked_.contains(record) && !covered_.contains(record)) addWithStandIns(*record);

    checkPlacement(parsedFile_, found, covered_, result_.problems);
    if (parsedFile_.config() && result_.configuredClasses.size() < parsedFile_.config()->classes.size())
      for (const CXXRecordDecl *record : found.written)
        if (record->getIdentifier() && !record->getName().starts_with("_") && !record->isCLike())
          result_.otherClasses.push_back(qualifiedName(*record));
    std::ranges::sort(candidates_, {}, [&](const Candidate &candidate) {
      return std::pair(llvm::find(found.written, candidate.written), candidate.name);
    });
    return std::move(candidates_);
  }

private:
  /// The class or template that the name starts with, up to its first template arguments.
  const clang::NamedDecl *declarationOf(const std::vector<NamePart> &parts) const {
    const clang::DeclContext *scope = parsedFile_.context().getTranslationUnitDecl();
    for (const NamePart &part : parts) {
      const clang::NamedDecl *found =
          scope ? lookUpScope(parsedFile_.sema(), *scope, part.identifier) : nullptr;
      if (llvm::isa_and_nonnull<clang::TypeAliasTemplateDecl>(found)) return found;
      if (const auto *pattern = llvm::dyn_cast_or_null<clang::ClassTemplateDecl>(found))
        found = pattern->getTemplatedDecl();
      if (const auto *alias = llvm::dyn_cast_or_null<clang::TypedefNameDecl>(found))
        found = alias->getUnderlyingType()->getAsCXXRecordDecl();
      if (const auto *record = llvm::dyn_cast_or_null<CXXRecordDecl>(found)) {
        if (!originOf(*record).hasDefinition()) return nullptr;
        if (part.hasArguments || &part == &parts.back()) return record;
        found = &originOf(*record);
      }
      scope = llvm::dyn_cast_or_null<clang::DeclContext>(found);
    }
    return nullptr;
  }

  void resolve(const ClassConfig &entry) {
    const std::vector<NamePart> parts = parseClassName(entry.name.text).value_or(std::vector<NamePart>());
    const clang::NamedDecl *declared = declarationOf(parts);
    const auto *pattern = llvm::dyn_cast_or_null<CXXRecordDecl>(declared);
    if (pattern && pattern->isDependentContext() &&
        llvm::none_of(parts, std::mem_fn(&NamePart::hasArguments))) {
      marked_[&originOf(*pattern)] = &entry;
      result_.configuredClasses.push_back(entry.name.text);
      return;
    }
    if (!declared) return;
    const CXXRecordDecl *record = nullptr;
    const std::vector<Problem> errors = parsedFile_.attempt([&] {
      parsedFile_.withAccessChecks(false, [&] {
        const clang::QualType type =
            parsedFile_.parseType(entry.name, *parsedFile_.context().getTranslationUnitDecl());
        record = type.isNull() ? nullptr : type->getAsCXXRecordDecl();
      });
      if (record) record = parsedFile_.complete(*record);
    });
    if (record) {
      result_.configuredClasses.push_back(entry.name.text);
      add(*record, &entry, entry.name.text);
    } else {
      reportUnusable(entry, *declared, errors);
    }
  }

  void reportUnusable(const ClassConfig &entry, const clang::NamedDecl &declared,
                      std::vector<Problem> errors) {
    Problem problem =
        configError(entry.name.location, fmt::format("cannot instantiate '{}' of 'name'", entry.name.text));
    if (!errors.empty()) problem.message += ": " + errors.front().message;
    // The template's arguments may be declared in another file of the project.
    if (parsedFile_.failedOnUnknownName() && !parsedFile_.sources().isInMainFile(declared.getLocation()))
      problem.severity = Problem::Severity::Warning;
    else
      result_.configuredClasses.push_back(entry.name.text);
    result_.problems.push_back(problem);
    if (errors.empty() || errors.front().location.file == entry.name.location.file) return;
    errors.front().severity = Problem::Severity::Note;
    result_.problems.push_back(errors.front());
  }

  void add(const CXXRecordDecl &record, const ClassConfig *entry, std::string name = "") {
    covered_.insert(&originOf(record));
    if (!added_.insert(&record).second) return;
    const std::string text = printedType(parsedFile_.context(), typeOf(record));
    if (name.empty()) name = withStandInsNamed(text);
    candidates_.push_back({&originOf(record), &record, entry, std::move(name), withIntForStandIns(text),
                           text.find(standInScope) != std::string::npos});
  }

  bool addInstances(const ClassInventory &found) {
    bool completedAny = false;
    const auto isMarkedPartial = [&](const CXXRecordDecl *origin) {
      return llvm::any_of(marked_, [&](const auto &entry) {
        const auto *partial = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(entry.first);
        return partial && partial->getSpecializedTemplate()->getTemplatedDecl()->getCanonicalDecl() ==
                              origin->getCanonicalDecl();
      });
    };
    for (const CXXRecordDecl *instance : found.instances) {
      if (!marked_.contains(&originOf(*instance)) && !isMarkedPartial(&originOf(*instance))) continue;
      if (!tried_.insert(instance).second || hasIncompleteArgument(*instance)) continue;
      completedAny |= !instance->hasDefinition();
      // An instance that the file only names may fail to instantiate, and then no code can use it.
      const CXXRecordDecl *record = nullptr;
      parsedFile_.attempt([&] { record = parsedFile_.complete(*instance); });
      if (record && marked_.contains(&originOf(*record))) add(*record, marked_.at(&originOf(*record)));
    }
    return completedAny;
  }

  void addWithStandIns(const CXXRecordDecl &written) {
    std::string obstacle;
    const CXXRecordDecl *record = nullptr;
    const std::vector<Problem> errors =
        parsedFile_.attempt([&] { record = withStandIns(written, obstacle); });
    if (record && &originOf(*record) == &written) return add(*record, marked_.at(&written));
    if (obstacle.empty())
      obstacle = "it does not take every type" + (errors.empty() ? "" : " (" + errors.front().message + ")");
    std::string name = qualifiedName(written);
    if (const clang::TemplateParameterList *parameters = written.getDescribedTemplateParams()) {
      std::vector<std::string> names;
      for (const clang::NamedDecl *parameter : *parameters) names.push_back(parameter->getNameAsString());
      name += fmt::format("<{}>", fmt::join(names, ", "));
    }
    covered_.insert(&written);
    candidates_.push_back({&written, nullptr, marked_.at(&written), name, name, true, obstacle});
  }

  const CXXRecordDecl *withStandIns(const CXXRecordDecl &written, std::string &obstacle) {
    if (written.isLocalClass() || llvm::isa<clang::ClassTemplatePartialSpecializationDecl>(written)) {
      obstacle = written.isLocalClass() ? "the class lies in a function" : "it is a partial specialisation";
      return nullptr;
    }
    const clang::DeclContext *scope = written.getDeclContext()->getRedeclContext();
    if (scope->isDependentContext()) scope = withStandIns(*llvm::cast<CXXRecordDecl>(scope), obstacle);
    if (!scope) return nullptr;
    std::string name = written.getName().str();
    if (const clang::ClassTemplateDecl *pattern = written.getDescribedClassTemplate()) {
      const clang::TemplateParameterList &parameters = *pattern->getMostRecentDecl()->getTemplateParameters();
      std::vector<std::string> arguments;
      for (unsigned i = 0; i < parameters.size(); ++i) {
        const clang::NamedDecl &parameter = *pattern->getTemplateParameters()->getParam(i);
        if (i >= parameters.getMinRequiredArguments() && !parameter.isParameterPack()) break;
        if (!llvm::isa<clang::TemplateTypeParmDecl>(parameter) || parameter.isParameterPack()) {
          obstacle = fmt::format("its parameter '{}' is not one type", parameter.getNameAsString());
          return nullptr;
        }
        arguments.push_back(
            standIn(parameter.getIdentifier() ? parameter.getName().str() : fmt::format("T{}", i + 1)));
      }
      name += fmt::format("<{}>", fmt::join(arguments, ", "));
    }
    const clang::QualType type = parsedFile_.parseType({name}, *scope);
    return type.isNull() || !type->getAsCXXRecordDecl() ? nullptr
                                                        : parsedFile_.complete(*type->getAsCXXRecordDecl());
  }

  /// Declares a regular, totally ordered and hashable type of which nothing else is known.
  std::string standIn(const std::string &name) {
    std::string qualified = fmt::format("::{}{}", standInScope, name);
    if (!standIns_.insert(name).second) return qualified;
    const auto libraryHas = [&](std::string_view member) {
      const clang::NamespaceDecl *library = parsedFile_.sema().getStdNamespace();
      return library && lookUpScope(parsedFile_.sema(), *library, member);
    };
    // A copy of the type is not the same as a move of it, so neither may be trivial.
    std::string members = fmt::format("public: {0}() = default; {0}(const {0} &); {0}({0} &&) noexcept; {0} "
                                      "&operator=(const {0} &); {0} &operator=({0} &&) noexcept;",
                                      name);
    for (const char *comparison : {"==", "!=", "<", ">", "<=", ">="})
      members += fmt::format("friend bool operator{0}(const {1} &, const {1} &) noexcept;", comparison, name);
    if (libraryHas("strong_ordering"))
      members +=
          fmt::format("friend ::std::strong_ordering operator<=>(const {0} &, const {0} &) noexcept;", name);
    if (libraryHas("ostream"))
      members += fmt::format("friend ::std::ostream &operator<<(::std::ostream &, const {} &);", name);
    std::string text = fmt::format(
        "namespace crdt_stand_ins {{ class __attribute__((annotate(\"{}\"))) {} {{ int value_ = 0; {} }}; }}",
        opaqueAnnotation, name, members);
    if (libraryHas("hash"))
      text += fmt::format("template <> struct std::hash<{0}> {{ decltype(sizeof 0) operator()(const {0} &) "
                          "const noexcept; }};",
                          qualified);
    parsedFile_.declare(text);
    return qualified;
  }

  ParsedFile &parsedFile_;
  Translation &result_;
  std::map<const CXXRecordDecl *, const ClassConfig *> marked_; ///< As written.
  std::set<const CXXRecordDecl *> covered_;                     ///< As written: those that have a candidate.
  std::set<const CXXRecordDecl *> added_, tried_;
  std::set<std::string> standIns_;
  std::vector<Candidate> candidates_;
};

} // namespace

std::vector<Candidate> findCandidates(ParsedFile &parsedFile, Translation &result) {
  return CandidateFinder(parsedFile, result).run();
}

std::string printedType(const clang::ASTContext &context, clang::QualType type) {
  std::string text = type.getCanonicalType().getAsString(namingPolicy(context));
  const auto *instance =
      llvm::dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(type->getAsCXXRecordDecl());
  if (instance && text.ends_with("<>")) {
    text.resize(text.size() - 2);
    llvm::raw_string_ostream out(text);
    clang::printTemplateArgumentList(out, instance->getTemplateArgs().asArray(), namingPolicy(context));
  }
  return replaced(text, "std::basic_string<char>", "std::string");
}

std::string displayName(const clang::ASTContext &context, clang::QualType type) {
  return withStandInsNamed(printedType(context, type));
}

std::string withStandInsNamed(std::string text) { return replaced(std::move(text), standInScope, ""); }

std::string qualifiedName(const clang::NamedDecl &declaration) {
  std::string name;
  llvm::raw_string_ostream out(name);
  declaration.printQualifiedName(out, namingPolicy(declaration.getASTContext()));
  return name;
}

clang::QualType typeOf(const clang::CXXRecordDecl &record) {
  return record.getASTContext().getTypeDeclType(static_cast<const clang::TypeDecl *>(&record));
}

} // namespace crdt::frontend
