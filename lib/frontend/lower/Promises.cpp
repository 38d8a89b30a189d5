#include "frontend/lower/Promises.h"

#include "frontend/config/Config.h"
#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/ThirdParty.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/Expr.h>
#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

namespace crdt::frontend {
namespace promises {
namespace {

using namespace clang;
using Kind = ir::Assumption::Kind;

/// The standard classes that `types` may name, and the names under which they have their models.
constexpr std::pair<llvm::StringLiteral, llvm::StringLiteral> standardClasses[] = {
    {"std::map", "map"},
    {"std::set", "set"},
    {"std::unordered_map", "unordered_map"},
    {"std::unordered_set", "unordered_set"},
    {"std::vector", "vector"},
    {"std::deque", "vector"},
    {"std::list", "vector"},
    {"std::optional", "optional"},
    {"std::string", "basic_string"},
    {"std::string_view", "basic_string_view"},
    {"std::atomic", "atomic"},
    {"std::unique_ptr", "unique_ptr"},
    {"std::shared_ptr", "shared_ptr"},
    {"std::mutex", "mutex"},
    {"std::shared_mutex", "shared_mutex"}};

std::string squeezed(llvm::StringRef text) {
  std::string kept = text.str();
  llvm::erase_if(kept, llvm::isSpace);
  return llvm::StringRef(kept).starts_with("::") ? kept.substr(2) : kept;
}

/// Whether `entry`, which is a name with or without a list of parameters' types, picks the function.
bool picks(const std::string &entry, const std::string &name, const FunctionDecl &function) {
  llvm::StringRef rest = entry;
  if (!rest.consume_front(name)) return false;
  if (rest.empty()) return true;
  rest.consume_back("const");
  const PrintingPolicy &policy = function.getASTContext().getPrintingPolicy();
  return llvm::any_of(std::array{false, true}, [&](bool isCanonical) {
    std::vector<std::string> types;
    for (const ParmVarDecl *parameter : function.parameters())
      types.push_back(
          (isCanonical ? parameter->getType().getCanonicalType() : parameter->getType()).getAsString(policy));
    if (function.isVariadic()) types.emplace_back("...");
    return rest == squeezed("(" + llvm::join(types, ",") + ")");
  });
}

} // namespace
} // namespace promises

Promises::Promises(ClassContext &context) : context(context) {
  if (context.marked.config) entries = context.marked.config->assumptions;
  for (const ir::Assumption &entry : entries) {
    if (entry.kind == promises::Kind::Type) {
      likenType(entry);
    } else if (const clang::NamedDecl *named = classNamed(entry.name)) {
      wholeClasses[named->getCanonicalDecl()] = &entry;
      // Only a pure function's result depends on its object.
      if (entry.kind != promises::Kind::Pure) liken(*named, "promised", entry.name);
    }
  }
}

/// A class, a class template, or one instance of a template. Null if the file has no such class.
const clang::NamedDecl *Promises::classNamed(llvm::StringRef name) const {
  const clang::NamedDecl *found = lookUpQualified(context.ast, name.split('<').first);
  if (const auto *alias = llvm::dyn_cast_or_null<clang::TypedefNameDecl>(found))
    return alias->getUnderlyingType()->getAsCXXRecordDecl();
  const auto *pattern = llvm::dyn_cast_or_null<clang::ClassTemplateDecl>(found);
  if (!pattern) return llvm::dyn_cast_or_null<clang::CXXRecordDecl>(found);
  if (!name.contains('<')) return pattern;
  for (const clang::ClassTemplateSpecializationDecl *instance : pattern->specializations())
    if (promises::squeezed(context.cppTypes.nameOf(recordType(*instance))) == promises::squeezed(name))
      return instance;
  return nullptr;
}

void Promises::likenType(const ir::Assumption &entry) {
  using promises::standardClasses;
  const std::string wanted = promises::squeezed(llvm::StringRef(entry.standsFor).split('<').first);
  const auto *standard = llvm::find_if(standardClasses, [&](const auto &row) { return row.first == wanted; });
  if (standard == std::end(standardClasses))
    return report(entry, fmt::format("a class cannot stand for '{}'; it may stand for {}", entry.standsFor,
                                     llvm::join(llvm::make_first_range(standardClasses), ", ")));
  const clang::NamedDecl *named = classNamed(entry.name);
  if (!named) return; // Another file of the project may have it.
  if (isLibrary(*named) && !isThirdParty(*named))
    return report(entry, fmt::format("'{}' is the standard library's own", entry.name));
  liken(*named, standard->second, entry.name);
  if (const auto *pattern = llvm::dyn_cast<clang::ClassTemplateDecl>(named)) {
    for (const clang::ClassTemplateSpecializationDecl *instance : llvm::to_vector(pattern->specializations()))
      if (instance->hasDefinition()) likenIterators(recordType(*instance));
  } else {
    likenIterators(recordType(*llvm::cast<clang::CXXRecordDecl>(named)));
  }
}

void Promises::likenIterators(clang::QualType container) {
  const LibraryType library = context.stdlib.classify(container);
  if (library.family != Family::Associative && library.family != Family::Sequence) return;
  for (const char *member : {"iterator", "const_iterator"}) {
    const clang::QualType iterator = context.overloads.memberType(container, member);
    const clang::CXXRecordDecl *record = iterator.isNull() ? nullptr : iterator->getAsCXXRecordDecl();
    if (!record || context.stdlib.familyOf(iterator) != Family::None) continue;
    liken(*record,
          library.family == Family::Sequence ? "__wrap_iter"
          : library.isUnordered()            ? "_Node_iterator"
                                             : "_Rb_tree_iterator",
          library.title);
  }
}

const ir::Assumption *Promises::about(const clang::FunctionDecl &function) {
  if (entries.empty()) return nullptr;
  const std::string name = promises::squeezed(plainNameOf(function));
  // C's functions are in `std` too.
  const std::string alias = function.isExternC() ? "std::" + name : name;
  for (const ir::Assumption &entry : entries) {
    const std::string written = promises::squeezed(entry.name);
    if (entry.kind != promises::Kind::Type &&
        (promises::picks(written, name, function) || promises::picks(written, alias, function)))
      return used(&entry);
  }
  const auto *method = llvm::dyn_cast<clang::CXXMethodDecl>(&function);
  return method ? aboutMembersOf(*method->getParent()) : nullptr;
}

const ir::Assumption *Promises::aboutMembersOf(const clang::CXXRecordDecl &record) {
  if (const ir::Assumption *entry = wholeClasses.lookup(record.getCanonicalDecl())) return used(entry);
  const auto *instance = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(&record);
  return instance ? used(wholeClasses.lookup(instance->getSpecializedTemplate()->getCanonicalDecl()))
                  : nullptr;
}

void Promises::relyOn(clang::QualType type, llvm::StringRef name) {
  for (const ir::Assumption &entry : entries)
    if (entry.name == name) used(&entry);
  likenIterators(type);
}

void Promises::reportType(llvm::StringRef name, const std::string &fault) {
  for (const ir::Assumption &entry : entries)
    if (entry.name == name && entry.kind == promises::Kind::Type)
      report(entry, fmt::format("'{}' cannot stand for '{}': {}", entry.name, entry.standsFor, fault));
}

const ir::Assumption *Promises::used(const ir::Assumption *entry) {
  if (entry) context.marked.checked->assumptions.insert(*entry);
  return entry;
}

void Promises::report(const ir::Assumption &entry, const std::string &message) {
  context.marked.problems->push_back(
      {Problem::Kind::Config, Problem::Severity::Error, entry.location, "in 'types': " + message});
}

} // namespace crdt::frontend
