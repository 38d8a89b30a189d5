// Which classes of a file a draft describes, and with which template arguments.
#include "frontend/draft/DraftEntry.h"

#include "frontend/draft/MarkGuesser.h"
#include "frontend/marks/Candidates.h"
#include "frontend/marks/ClassInventory.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/DeclFriend.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/Basic/SourceManager.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace crdt::frontend {
namespace {

using clang::CXXRecordDecl;

/// Adds the classes that a value of the type holds, at any depth.
void addParts(clang::QualType type, std::set<const CXXRecordDecl *> &parts) {
  const CXXRecordDecl *part = bareType(type)->getAsCXXRecordDecl();
  if (!part || !parts.insert(part).second) return;
  for (const clang::QualType component : componentsOf(bareType(type))) addParts(component, parts);
  if (isInStandardLibrary(*part)) return;
  for (const clang::FieldDecl *field : fieldsOf(*part)) addParts(field->getType(), parts);
}

std::set<const CXXRecordDecl *> partsOf(const CXXRecordDecl &record) {
  std::set<const CXXRecordDecl *> parts;
  for (const clang::FieldDecl *field : fieldsOf(record)) addParts(field->getType(), parts);
  return parts;
}

bool isOrdered(const CXXRecordDecl &record) {
  return llvm::any_of(record.decls(), [](const clang::Decl *member) {
    if (const auto *befriended = llvm::dyn_cast<clang::FriendDecl>(member))
      member = befriended->getFriendDecl();
    const clang::FunctionDecl *function = member ? member->getAsFunction() : nullptr;
    return function &&
           llvm::is_contained({clang::OO_Less, clang::OO_Spaceship}, function->getOverloadedOperator());
  });
}

class EntryFinder {
public:
  explicit EntryFinder(ParsedFile &parsedFile)
      : parsedFile_(parsedFile), inventory_(takeInventory(parsedFile)),
        freeFunctions_(freeFunctionsOf(parsedFile)) {}

  std::vector<DraftEntry> run(const std::set<ir::Location> &known, bool isOneOfMany) {
    for (const CXXRecordDecl *written : inventory_.written)
      if (written->getIdentifier() && !written->isLocalClass() && !written->isUnion() &&
          !hasMark(*written, Mark::Type) && written->getAccess() != clang::AS_private &&
          !parsedFile_.sources().isInSystemHeader(written->getLocation()) &&
          !known.contains(locate(*written)))
        add(*written);
    for (Found &each : found_)
      if (each.isExample && !each.entry.isChecked()) tryClassesAsArguments(each);
    noteParts();
    select(isOneOfMany);
    std::vector<DraftEntry> entries;
    for (Found &each : found_) entries.push_back(std::move(each.entry));
    return entries;
  }

private:
  struct Found {
    const CXXRecordDecl *written = nullptr;
    const CXXRecordDecl *record = nullptr;
    DraftEntry entry;
    bool isExample = false; ///< The file does not instantiate the template.

    bool isStrong() const { return entry.guessed.evidence == GuessedMarks::Evidence::Strong; }
  };

  /// `int` stands for each type parameter that has no default, and a small number for any other.
  static std::vector<std::string> plainArguments(const clang::ClassTemplateDecl &pattern) {
    const clang::TemplateParameterList &parameters = *pattern.getMostRecentDecl()->getTemplateParameters();
    std::vector<std::string> arguments;
    for (const clang::NamedDecl *parameter :
         parameters.asArray().take_front(parameters.getMinRequiredArguments()))
      arguments.emplace_back(llvm::isa<clang::TemplateTypeParmDecl>(parameter) ? "int" : "3");
    return arguments;
  }

  const CXXRecordDecl *instanceOf(const clang::ClassTemplateDecl &pattern,
                                  const std::vector<std::string> &arguments) {
    const CXXRecordDecl *record = nullptr;
    parsedFile_.attempt([&] {
      const clang::QualType type =
          parsedFile_.parseType({fmt::format("{}<{}>", pattern.getName().str(), fmt::join(arguments, ", "))},
                                *pattern.getDeclContext()->getRedeclContext());
      if (!type.isNull() && type->getAsCXXRecordDecl())
        record = parsedFile_.complete(*type->getAsCXXRecordDecl());
    });
    return record;
  }

  Found guess(const CXXRecordDecl &written, const CXXRecordDecl &record, bool isExample) {
    Found found{&written,
                &record,
                {displayName(parsedFile_.context(), typeOf(record)), locate(written),
                 MarkGuesser(parsedFile_, record, freeFunctions_).run()},
                isExample};
    GuessedMarks &guessed = found.entry.guessed;
    // A definition spells the types of one instance.
    const bool definesNothing = llvm::none_of(
        guessed.methods, [](const GuessedMethod &method) { return method.definition.has_value(); });
    if (isExample) {
      guessed.remarks.insert(guessed.remarks.begin(), "The template arguments are examples.");
    } else if (definesNothing && usedInstanceOf(written)) {
      found.entry.name = qualifiedName(written);
      guessed.remarks.insert(guessed.remarks.begin(),
                             "With no template arguments, each instantiation is checked.");
    }
    return found;
  }

  void add(const CXXRecordDecl &written) {
    const clang::ClassTemplateDecl *pattern = written.getDescribedClassTemplate();
    const CXXRecordDecl *record = written.isDependentContext() ? usedInstanceOf(written) : &written;
    std::vector<std::string> arguments;
    if (!record && pattern && !written.getDeclContext()->isDependentContext())
      record = instanceOf(*pattern, arguments = plainArguments(*pattern));
    if (!record) return;
    Found found = guess(written, *record, !arguments.empty());
    if (found.entry.guessed.evidence != GuessedMarks::Evidence::None) found_.push_back(std::move(found));
  }

  /// A container of replicated values does not work with `int`, so it gets the simplest class that fits.
  void tryClassesAsArguments(Found &container) {
    std::vector<const Found *> elements;
    for (const Found &each : found_)
      if (each.entry.isChecked() && each.entry.guessed.has(Mark::Merge) &&
          each.entry.guessed.has(Mark::Query))
        elements.push_back(&each);
    std::ranges::sort(elements, {}, [](const Found *each) {
      return std::tuple(each->entry.guessed.hasPromises(), partsOf(*each->record).size(),
                        fieldsOf(*each->record).size(), each->entry.name);
    });
    constexpr std::size_t mostElements = 8;
    const clang::ClassTemplateDecl &pattern = *container.written->getDescribedClassTemplate();
    const std::vector<std::string> plain = plainArguments(pattern);
    for (std::size_t position = plain.size(); position-- > 0;)
      for (const Found *element : llvm::ArrayRef(elements).take_front(mostElements)) {
        std::vector<std::string> arguments = plain;
        arguments[position] = "::" + printedType(parsedFile_.context(), typeOf(*element->record));
        const CXXRecordDecl *record = instanceOf(pattern, arguments);
        if (!record) continue;
        Found found = guess(*container.written, *record, true);
        const auto failsToCompile = [](llvm::StringRef remark) {
          return remark.contains("does not compile");
        };
        if (!found.entry.isChecked() || !found.entry.guessed.has(Mark::Merge) ||
            llvm::any_of(found.entry.guessed.remarks, failsToCompile))
          continue;
        container = std::move(found);
        return;
      }
  }

  /// A class that others are built from is rarely meant to be used alone if it has an order, as a timestamp
  /// does, or hides none of its data.
  void noteParts() {
    std::set<const CXXRecordDecl *> parts;
    for (const Found &each : found_)
      for (const CXXRecordDecl *part : partsOf(*each.record)) parts.insert(&originOf(*part));
    for (Found &each : found_) {
      const CXXRecordDecl &record = *each.record;
      const bool isOpen = record.isClass() && !record.hasPrivateFields() && !record.hasProtectedFields();
      each.entry.looksLikePart = parts.contains(each.written) && (isOpen || isOrdered(record));
    }
  }

  void select(bool isOneOfMany) {
    const auto isStrong = std::mem_fn(&Found::isStrong);
    const auto isInMainFile = [&](const Found &each) {
      return parsedFile_.sources().isInMainFile(each.written->getLocation());
    };
    if (isOneOfMany) return static_cast<void>(std::erase_if(found_, std::not_fn(isStrong)));
    // A file that only includes a library speaks for the library's classes.
    if (llvm::any_of(found_, [&](const Found &each) { return isInMainFile(each) && each.isStrong(); }) ||
        (llvm::none_of(found_, isStrong) && llvm::any_of(found_, isInMainFile)))
      std::erase_if(found_, std::not_fn(isInMainFile));
    if (llvm::any_of(found_, isStrong))
      for (Found &each : found_)
        if (!each.isStrong()) each.entry.guessed.obstacle = "it has no merge, message or timestamp";
  }

  /// An instance that the file itself has completed, and not an example of ours.
  const CXXRecordDecl *usedInstanceOf(const CXXRecordDecl &written) const {
    const auto used = llvm::find_if(usedInstances_,
                                    [&](const CXXRecordDecl *each) { return &originOf(*each) == &written; });
    return used == usedInstances_.end() ? nullptr : *used;
  }

  ParsedFile &parsedFile_;
  ClassInventory inventory_;
  llvm::SmallVector<const CXXRecordDecl *> usedInstances_ = llvm::to_vector(llvm::make_filter_range(
      inventory_.instances, [](const CXXRecordDecl *instance) { return instance->hasDefinition(); }));
  std::vector<const clang::FunctionDecl *> freeFunctions_;
  std::vector<Found> found_;
};

} // namespace

std::vector<DraftEntry> findEntries(ParsedFile &parsedFile, const std::set<ir::Location> &known,
                                    bool isOneOfMany) {
  return EntryFinder(parsedFile).run(known, isOneOfMany);
}

} // namespace crdt::frontend
