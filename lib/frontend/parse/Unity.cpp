#include "frontend/parse/Unity.h"

#include "frontend/parse/ParsedFile.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclContextInternals.h>
#include <clang/AST/DeclTemplate.h>
#include <fmt/format.h>
#include <llvm/ADT/StringSet.h>
#include <llvm/Support/xxhash.h>

namespace crdt::frontend {
namespace {

using clang::Decl;

/// Clang offers no way to set which lookups find a declaration.
struct LookupSetter : Decl {
  static void set(Decl &declaration, unsigned lookups) {
    static_cast<LookupSetter &>(declaration).IdentifierNamespace = lookups;
  }
};

/// As for a friend: only a later declaration of the same entity finds it.
unsigned forRedeclarationOnly(unsigned lookups) {
  return ((lookups & Decl::IDNS_Tag) != 0 ? Decl::IDNS_TagFriend : 0) |
         ((lookups & Decl::IDNS_Ordinary) != 0 ? Decl::IDNS_OrdinaryFriend : 0);
}

const Decl &withoutTemplate(const Decl &declaration) {
  const auto *pattern = llvm::dyn_cast<clang::TemplateDecl>(&declaration);
  return *(pattern && pattern->getTemplatedDecl() ? pattern->getTemplatedDecl() : &declaration);
}

std::optional<Definition::Kind> kindOf(const Decl &declaration) {
  const Decl &inner = withoutTemplate(declaration);
  if (llvm::isa<clang::FunctionDecl>(inner)) return Definition::Kind::Function;
  if (llvm::isa<clang::VarDecl>(inner)) return Definition::Kind::Variable;
  if (llvm::isa<clang::TagDecl>(inner)) return Definition::Kind::Type;
  return std::nullopt;
}

bool isDefinedAnywhere(const Decl &declaration) {
  const Decl &inner = withoutTemplate(declaration);
  if (const auto *function = llvm::dyn_cast<clang::FunctionDecl>(&inner)) return function->isDefined();
  if (const auto *variable = llvm::dyn_cast<clang::VarDecl>(&inner)) return variable->getDefinition();
  return llvm::cast<clang::TagDecl>(inner).getDefinition();
}

/// Whether the declaration is, or has among its statics, a variable whose value may come to differ from that
/// of a copy.
bool holdsState(const Decl &declaration) {
  const Decl &inner = withoutTemplate(declaration);
  if (const auto *variable = llvm::dyn_cast<clang::VarDecl>(&inner))
    return variable->hasGlobalStorage() && !variable->isConstexpr() &&
           (!variable->getType().isConstQualified() ||
            (variable->getType()->isPointerType() && !variable->hasConstantInitialization()));
  const auto *scope = llvm::dyn_cast<clang::DeclContext>(&inner);
  return scope && llvm::any_of(scope->decls(), [](const Decl *member) { return holdsState(*member); });
}

/// Whether a second file may have a copy of its own: of an alias, or of a function or variable that is
/// declared in one place. A type must be the same in both, if they are to call each other, and so must
/// the state of an inline function or variable.
bool canBeRepeated(const clang::NamedDecl &declaration) {
  const std::optional<Definition::Kind> kind = kindOf(declaration);
  if (!kind) return llvm::isa<clang::TypedefNameDecl, clang::TypeAliasTemplateDecl>(declaration);
  if (declaration.isExternallyVisible() && holdsState(declaration)) return false;
  const auto *function = llvm::dyn_cast<clang::FunctionDecl>(&declaration);
  return kind != Definition::Kind::Type && !declaration.isOutOfLine() && isDefinedAnywhere(declaration) &&
         llvm::hasSingleElement(declaration.redecls()) &&
         !(function && function->isFunctionTemplateSpecialization());
}

/// As Definition::name spells it.
std::string nameInText(const clang::NamedDecl &declaration) {
  std::string name = declaration.getNameAsString();
  if (name == "operator()" || name == "operator[]") name.pop_back();
  return name;
}

/// The source's #include lines under its own macros. The first file's macros come back afterwards.
std::string includesFor(const PreprocessedSource &source, const PreprocessedSource &first) {
  if (source.toolchainIncludes.empty()) return "";
  std::set<std::string> macros = first.ownMacros;
  macros.insert(source.ownMacros.begin(), source.ownMacros.end());
  std::string before, after;
  for (const std::string &macro : macros) {
    before += fmt::format("#pragma push_macro(\"{0}\")\n#undef {0}\n", macro);
    after += fmt::format("#pragma pop_macro(\"{}\")\n", macro);
  }
  return before + source.toolchainIncludes + after;
}

} // namespace

Unity::Unity(ParsedFile &parsedFile, const PreprocessedSource &first) : parsedFile_(parsedFile) {
  for (const Piece &piece : first.topLevel.pieces) unitOfPiece_[keyOf(first, piece)] = 0;
  finishUnit(first);
}

Unity::Place Unity::placeOf(clang::SourceLocation location) const {
  const auto [file, offset] = parsedFile_.sources().getDecomposedExpansionLoc(location);
  return {parsedFile_.sources().getFileEntryForID(file), offset};
}

std::uint64_t Unity::keyOf(const PreprocessedSource &source, const Piece &piece) const {
  const TokenTexts texts = TokenTexts(source.texts).subspan(piece.begin, piece.end - piece.begin);
  std::string text;
  // Two files may each spell out one explicit instantiation or specialisation.
  const bool isInstance = texts.size() > 2 && texts[0] == "template" && (texts[1] != "<" || texts[2] == ">");
  if (const auto [file, offset] = placeOf(source.tokens[piece.begin].getLocation()); file && !isInstance)
    text = std::to_string(file->getUID()) + ':' + std::to_string(offset);
  for (const TokenTexts words : {TokenTexts(piece.namespaces), texts})
    for (const std::string_view word : words) (text += ' ') += word;
  return llvm::xxh3_64bits(text) >> 1U; // The map reserves the two largest keys.
}

std::vector<const Unity::Declared *> Unity::declaredIn(const PreprocessedSource &source,
                                                       const Piece &piece) const {
  // The declaration may begin in another file.
  const Place last = placeOf(source.tokens[piece.end - 1].getLocation());
  Place first = last;
  for (std::size_t i = piece.begin; i < piece.end && first == last; ++i)
    if (const Place place = placeOf(source.tokens[i].getLocation()); place.first == last.first)
      first = std::min(place, last);
  std::vector<const Declared *> found;
  for (const auto &entry : llvm::make_range(declared_.lower_bound(first), declared_.upper_bound(last)))
    found.push_back(&entry.second);
  return found;
}

bool Unity::isParsedAlready(const PreprocessedSource &source, const Piece &piece, Selection &selection) {
  std::vector<const Declared *> earlier = declaredIn(source, piece);
  const auto isRepeatable = [](const Declared *each) { return canBeRepeated(*each->declaration); };
  const auto [parser, isNew] = unitOfPiece_.try_emplace(keyOf(source, piece), units_.size());
  if (isNew) {
    selection.differs |= files_.contains(placeOf(source.tokens[piece.end - 1].getLocation()).first);
    // A file of macros' calls declares other names at the same places each time that it is included.
    const TokenTexts texts = TokenTexts(source.texts).subspan(piece.begin, piece.end - piece.begin);
    std::erase_if(earlier, [&](const Declared *each) {
      const clang::IdentifierInfo *name = each->declaration->getIdentifier();
      return name && !llvm::is_contained(texts, std::string_view(name->getName()));
    });
    if (llvm::all_of(earlier, isRepeatable)) return false;
    unitOfPiece_.erase(parser);
  } else {
    if (parser->second == units_.size()) return false;
    std::erase_if(earlier, [&](const Declared *each) { return each->unit != parser->second; });
    // The same tokens mean something else once they name what differs, or a variable of the file's own.
    const auto isOwn = [&](const Declared *each) {
      return isRepeatable(each) && (selection.differs || holdsState(*each->declaration));
    };
    if (!earlier.empty() && llvm::all_of(earlier, isOwn)) {
      selection.differs = true;
      parser->second = units_.size();
      return false;
    }
  }
  for (const Declared *each : earlier) selection.contained.insert(each->declaration->getCanonicalDecl());
  return true;
}

void Unity::setLookups(Declared &declared, unsigned lookups) {
  const bool wasHidden = std::exchange(declared.isHidden, lookups != declared.lookups);
  clang::NamedDecl &declaration = *declared.declaration;
  LookupSetter::set(declaration, lookups);
  // Clang follows every using-directive that the namespace's table holds.
  if (!llvm::isa<clang::UsingDirectiveDecl>(declaration) || wasHidden == declared.isHidden) return;
  clang::DeclContext &scope = *declaration.getDeclContext()->getRedeclContext()->getPrimaryContext();
  if (!declared.isHidden)
    scope.makeDeclVisibleInContext(&declaration);
  else if (llvm::is_contained(scope.using_directives(), &declaration))
    scope.getLookupPtr()->find(declaration.getDeclName())->second.remove(&declaration);
}

void Unity::hideAllBut(const Selection &selection) {
  const TopLevel added = topLevelOf(selection.texts);
  std::multimap<std::string_view, const Definition *> definitions;
  for (const Definition &definition : added.definitions) definitions.emplace(definition.name, &definition);

  for (auto &[place, declared] : declared_) {
    const clang::NamedDecl &declaration = *declared.declaration;
    if (declaration.isOutOfLine() || selection.contained.contains(declaration.getCanonicalDecl())) {
      setLookups(declared, declared.lookups);
      continue;
    }
    // The source may declare the same entity for itself, unless it gives that name a second definition.
    const std::optional<Definition::Kind> kind = kindOf(declaration);
    const auto clashes = [&](const auto &entry) {
      return entry.second->isFileLocal || (entry.second->kind == kind && isDefinedAnywhere(declaration));
    };
    const bool isLinked =
        kind && declaration.isExternallyVisible() &&
        llvm::none_of(llvm::make_range(definitions.equal_range(nameInText(declaration))), clashes);
    setLookups(declared, isLinked ? forRedeclarationOnly(declared.lookups) : 0);
  }
}

// From here on, names are looked up for the config's text, which belongs to the first file, and for calls in
// templates, which find any file's functions by their arguments' types.
void Unity::showShared() {
  llvm::DenseSet<const Decl *> shown;
  std::map<std::pair<Place, void *>, unsigned> firstUnits; // A header's function may have several copies.
  for (const auto &[place, declared] : declared_) {
    const bool isFirstCopy =
        declared.declaration->getAsFunction() &&
        firstUnits.try_emplace({place, declared.declaration->getDeclName().getAsOpaquePtr()}, declared.unit)
                .first->second == declared.unit;
    if (declared.unit == 0 || isFirstCopy) shown.insert(declared.declaration->getCanonicalDecl());
  }
  for (auto &[place, declared] : declared_) {
    const bool isShown =
        declared.declaration->isOutOfLine() || shown.contains(declared.declaration->getCanonicalDecl());
    setLookups(declared, isShown ? declared.lookups : 0);
  }
}

void Unity::noteDeclarations(clang::DeclContext &scope) {
  for (Decl *declaration : scope.decls()) {
    if (declaration->getLocation().isInvalid() ||
        (declaration->isImplicit() &&
         !llvm::isa<clang::UsingShadowDecl, clang::IndirectFieldDecl>(declaration)) ||
        !noted_.insert(declaration).second ||
        isInToolchainHeader(parsedFile_.sources(), declaration->getLocation()))
      continue;
    const auto *enumeration = llvm::dyn_cast<clang::EnumDecl>(declaration);
    if (llvm::isa<clang::NamespaceDecl, clang::LinkageSpecDecl>(declaration) ||
        (enumeration && !enumeration->isScoped()))
      noteDeclarations(*llvm::cast<clang::DeclContext>(declaration));
    auto *named = llvm::dyn_cast<clang::NamedDecl>(declaration);
    if (named && !llvm::isa<clang::NamespaceDecl>(named))
      declared_.emplace(placeOf(named->getLocation()), Declared{named, static_cast<unsigned>(units_.size()),
                                                                named->getIdentifierNamespace()});
  }
}

void Unity::finishUnit(const PreprocessedSource &source) {
  noteDeclarations(*parsedFile_.context().getTranslationUnitDecl());
  for (const clang::FileID file : source.files) files_.insert(parsedFile_.sources().getFileEntryForID(file));
  units_.push_back(&source);
}

/// Whether the source spells a hidden name that it has not redeclared, or a macro that an earlier file would
/// have left defined.
bool Unity::feelsEarlierFiles(const PreprocessedSource &source) const {
  const clang::SourceManager &sources = parsedFile_.sources();
  llvm::StringSet<> words;
  for (const std::string_view text : source.texts) words.insert(text);
  for (const auto &[place, declared] : declared_)
    if (declared.isHidden && noted_.contains(declared.declaration->getMostRecentDecl()) &&
        (!declared.declaration->getIdentifier() || words.contains(declared.declaration->getName())))
      return true;
  llvm::DenseSet<const clang::FileEntry *> included;
  for (const clang::FileID file : source.files) included.insert(sources.getFileEntryForID(file));
  for (const PreprocessedSource *unit : units_)
    for (const auto &[macro, definer] : unit->macros)
      if (!included.contains(sources.getFileEntryForID(definer)) &&
          llvm::any_of(source.files,
                       [&](clang::FileID file) { return sources.getBufferData(file).contains(macro); }))
        return true;
  // A header with no guard would be read twice.
  return llvm::any_of(source.files, [&](clang::FileID file) {
    const llvm::StringRef text = sources.getBufferData(file);
    return files_.contains(sources.getFileEntryForID(file)) && !text.contains("pragma once") &&
           !text.contains("ifndef");
  });
}

bool Unity::add(const PreprocessedSource &source) {
  Selection selection;
  for (const Piece &piece : source.topLevel.pieces) {
    if (piece.kind == Piece::Kind::Declaration && isParsedAlready(source, piece, selection)) continue;
    const std::size_t size = piece.end - piece.begin;
    llvm::append_range(selection.tokens, std::span(source.tokens).subspan(piece.begin, size));
    llvm::append_range(selection.texts, std::span(source.texts).subspan(piece.begin, size));
  }
  hideAllBut(selection);
  parsedFile_.parseSource(includesFor(source, *units_.front()), selection.tokens);
  const bool couldBeIncluded = !selection.differs && !feelsEarlierFiles(source) &&
                               source.standard == units_.front()->standard &&
                               source.macroAndPathFlags == units_.front()->macroAndPathFlags;
  finishUnit(source);
  showShared();
  return couldBeIncluded;
}

} // namespace crdt::frontend
