#include "frontend/parse/Linker.h"

#include "frontend/parse/Locations.h"
#include "frontend/parse/Parse.h"
#include "frontend/parse/ParsedFile.h"

#include <clang/AST/ASTContext.h>
#include <fmt/format.h>
#include <llvm/Support/FileSystem.h>

namespace crdt::frontend {
namespace {

bool isPure(const clang::ValueDecl &entity) {
  const auto *method = llvm::dyn_cast<clang::CXXMethodDecl>(&entity);
  return method && method->isPureVirtual() && !llvm::isa<clang::CXXDestructorDecl>(method);
}

bool isInstance(const clang::ValueDecl &entity) {
  const auto *function = llvm::dyn_cast<clang::FunctionDecl>(&entity);
  return entity.isTemplated() ||
         (function ? function->isTemplateInstantiation()
                   : clang::isTemplateInstantiation(
                         llvm::cast<clang::VarDecl>(entity).getTemplateSpecializationKind()));
}

/// Other files can rival a definition only if they can share its declaration.
bool mayHaveRivals(const clang::ValueDecl &definition) {
  return isSoleDefinition(definition) &&
         locate(*definition.getCanonicalDecl()).file != locate(definition).file;
}

} // namespace

bool isInC(const SourceCommand &source) { return source.file.ends_with(".c"); }

Request requestAlone(const SourceCommand &source, const Request &first) {
  return {.file = source.file,
          .directory = source.directory,
          .command = source.command,
          .config = first.config,
          .buffers = first.buffers};
}

void addFilesOf(const Translation &other, Translation &result) {
  llvm::append_range(result.filesRead, other.filesRead);
  llvm::append_range(result.filesMissed, other.filesMissed);
  llvm::append_range(result.linkedFiles, other.filesRead);
  result.sources.insert(other.sources.begin(), other.sources.end());
}

const PreprocessedSource &Linker::preprocessed(const SourceCommand &source) {
  const auto [entry, isNew] = preprocessed_.try_emplace(source);
  if (isNew)
    entry->second =
        preprocessor_.preprocess({source.file, source.directory, commandFor(requestAlone(source, request_))});
  return entry->second;
}

bool Linker::isFirstFile(const SourceCommand &source) const {
  return source.file == request_.file || llvm::sys::fs::equivalent(source.file, request_.file);
}

/// A source that the project does not compile takes the flags of the first file.
Linker::Sources Linker::listedSources() const {
  Sources sources;
  if (!request_.config) return sources;
  for (const Word &path : request_.config->sources) {
    std::optional<SourceCommand> own =
        request_.project ? request_.project->commandOf(path.text) : std::nullopt;
    if (!own) {
      own = {path.text, request_.directory, request_.command};
      if (!own->command.empty()) own->command.back() = path.text;
    }
    sources.push_back(std::move(*own));
  }
  return sources;
}

Linker::Sources Linker::thoseDefining(const Symbol &symbol, Sources sources) {
  std::erase_if(sources, [&](const SourceCommand &source) {
    if (isFirstFile(source)) return true;
    const PreprocessedSource &text = preprocessed(source);
    const auto fits = [&](const Definition &definition) { return definition.fits(symbol); };
    return text.topLevel.isBalanced && !text.tokens.empty() ? llvm::none_of(text.topLevel.definitions, fits)
                                                            : text.error.empty();
  });
  return sources;
}

bool Linker::mayFind(const clang::ValueDecl &entity) const {
  const bool hasSources = request_.project || (request_.config && !request_.config->sources.empty());
  return hasSources && !isPure(entity) && !writtenDefinitionOf(entity) && mayBeDefinedElsewhere(entity);
}

bool Linker::link(const clang::ValueDecl &entity) {
  const clang::ValueDecl *known = writtenDefinitionOf(entity);
  if (failure_ || !(known ? request_.project && mayHaveRivals(*known) : mayFind(entity)) ||
      !asked_.insert(entity.getCanonicalDecl()).second)
    return false;
  const unsigned before = parsed_;
  const Symbol symbol = symbolOf(entity);
  // The config's choice stands, whatever else the project has.
  const Sources listed = listedSources();
  const Sources chosen = thoseDefining(symbol, listed);
  if (known && (!chosen.empty() || llvm::any_of(listed, std::bind_front(&Linker::isFirstFile, this))))
    return false;
  // A file that the project does not build is no rival of those that it does.
  if (known && isFirstFile({locate(*known).file}) && !request_.project->commandOf(request_.file))
    return false;
  linkFrom(chosen, entity);
  if (request_.project && (known || !writtenDefinitionOf(entity)) &&
      !isInToolchainHeader(parsedFile_.sources(), entity.getLocation())) {
    const Definers definers = request_.project->definersOf(symbol);
    linkFrom(thoseDefining(symbol, definers.likely), entity);
    if (!writtenDefinitionOf(entity)) linkFrom(thoseDefining(symbol, definers.possible), entity);
  }
  for (const SourceCommand &source : listed)
    if (!writtenDefinitionOf(entity) && !isFirstFile(source)) add(source);
  return parsed_ != before;
}

void Linker::linkFrom(const Sources &definers, const clang::ValueDecl &entity) {
  for (const SourceCommand &source : dropRivals(definers, entity))
    if (!writtenDefinitionOf(entity)) add(source);
}

/// One AST cannot hold two definitions, so where several files may have one, each is parsed alone.
Linker::Sources Linker::dropRivals(const Sources &definers, const clang::ValueDecl &entity) {
  const clang::ValueDecl *known = writtenDefinitionOf(entity);
  Sources rivals;
  llvm::copy_if(definers, std::back_inserter(rivals), [&](const SourceCommand &source) {
    return !llvm::is_contained(llvm::map_range(linked_, std::mem_fn(&LinkedSource::source)), source);
  });
  if (rivals.size() + (known ? 1 : 0) < 2) return rivals;

  const std::string linkName = linkNameOf(entity);
  std::optional<DefinitionText> first;
  if (known) first = textOfDefinition(*known);
  Sources kept;
  for (const SourceCommand &source : rivals) {
    const auto *definitions = definitionsAlone(source);
    if (!definitions || !definitions->contains(linkName)) continue;
    const DefinitionText &other = definitions->at(linkName);
    if (!first) {
      first = other;
      kept = {source};
    } else if (other.text != first->text) {
      // The order is fixed, so that every file that needs the definition reports the same error.
      const auto [earlier, later] = std::minmax(first->location, other.location);
      const bool isOneText = earlier == later;
      problems_.push_back(
          {Problem::Kind::Config, Problem::Severity::Error, later,
           fmt::format(
               "'{}' is defined differently {}, so it is not clear which to check; name the file that "
               "is meant under 'sources' in .crdt-check.yaml",
               entity.getQualifiedNameAsString(),
               isOneText ? "by two commands that compile this file" : "in two files")});
      if (!isOneText)
        problems_.push_back(
            {Problem::Kind::Config, Problem::Severity::Note, earlier, "the other definition"});
      return {};
    }
  }
  // A template has no sole definition.
  return first ? kept : isInstance(entity) ? rivals : Sources();
}

const std::map<std::string, DefinitionText> *Linker::definitionsAlone(const SourceCommand &source) {
  const auto [entry, isNew] = parsedAlone_.try_emplace(source);
  if (isNew) {
    Translation alone;
    parse(requestAlone(source, request_), alone,
          [&](ParsedFile &parsed) { entry->second = soleDefinitionsIn(parsed.context()); });
    addFilesOf(alone, readAlone_);
    if (!isInC(source)) llvm::append_range(problems_, alone.problems);
  }
  return entry->second ? &*entry->second : nullptr;
}

void Linker::add(const SourceCommand &source) {
  if (failure_ ||
      llvm::any_of(linked_, [&](const LinkedSource &each) { return each.source.file == source.file; }))
    return;
  linked_.push_back({source, /*standsApart=*/true});
  if (leftOut_.contains(source.file)) return;
  const PreprocessedSource &first = preprocessed({request_.file, request_.directory, request_.command});
  const PreprocessedSource &text = preprocessed(source);
  const auto fail = [&](Problem cause) {
    const auto ageOf = [](const PreprocessedSource &each) {
      return clang::LangStandard::getLangStandardForKind(each.standard).Flags & ~clang::GNUMode;
    };
    failure_ = {source, std::move(cause)};
    if (text.error.empty() && first.error.empty() && ageOf(text) > ageOf(first))
      failure_->newerStandard = clang::LangStandard::getLangStandardForKind(text.standard).getName();
  };
  if (!text.error.empty() || !first.error.empty()) return fail({.message = first.error + text.error});
  if (text.dataModel != first.dataModel)
    return fail({.message = "its flags give another target, or other sizes or signs to built-in types"});
  if (!unity_) unity_.emplace(parsedFile_, first);
  ++parsed_;
  const std::vector<Problem> errors =
      parsedFile_.attempt([&] { linked_.back().standsApart = !unity_->add(text) || isInC(source); });
  if (!errors.empty()) fail(errors.front());
}

void Linker::report(Translation &result) const {
  result.linked = linked_;
  llvm::append_range(result.problems, problems_);
  addFilesOf(readAlone_, result);
  for (const auto &[source, text] : preprocessed_)
    if (!isFirstFile(source)) llvm::append_range(result.linkedFiles, text.paths);
}

} // namespace crdt::frontend
