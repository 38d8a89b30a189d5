// Finds the definitions that a file lacks, in the config's `sources` and in the other files of the project.
#pragma once

#include "frontend/parse/Preprocessed.h"
#include "frontend/parse/Symbols.h"
#include "frontend/parse/Translation.h"
#include "frontend/parse/Unity.h"

namespace crdt::frontend {

/// A source that could not be parsed together with the first file.
struct LinkFailure {
  SourceCommand source;
  Problem cause;
  std::string newerStandard; ///< The source's, if that is later than the first file's.
};

class Linker {
public:
  /// `leftOut` names the sources on which earlier attempts have failed.
  Linker(ParsedFile &parsedFile, clang::CompilerInstance &compiler, const Request &request,
         const std::set<std::string> &leftOut)
      : parsedFile_(parsedFile), request_(request), leftOut_(leftOut), preprocessor_(compiler) {}

  /// Whether `link` could find a definition that the function or variable lacks.
  bool mayFind(const clang::ValueDecl &entity) const;

  /// Parses the file that defines the function or variable, if it has no definition yet, and reports any
  /// other file that defines it differently. Gives whether anything was parsed.
  bool link(const clang::ValueDecl &entity);

  /// Adds the sources, the problems and the files that were read.
  void report(Translation &result) const;
  /// Errors of the user's, after which no class has a meaning.
  bool foundErrors() const { return !problems_.empty(); }
  /// After a failure the AST is spoilt, and nothing more is linked.
  const std::optional<LinkFailure> &failure() const { return failure_; }

private:
  using Sources = std::vector<SourceCommand>;

  const PreprocessedSource &preprocessed(const SourceCommand &source);
  Sources listedSources() const;
  Sources thoseDefining(const Symbol &symbol, Sources sources);
  bool isFirstFile(const SourceCommand &source) const;
  void linkFrom(const Sources &definers, const clang::ValueDecl &entity);
  Sources dropRivals(const Sources &definers, const clang::ValueDecl &entity);
  const std::map<std::string, DefinitionText> *definitionsAlone(const SourceCommand &source);
  void add(const SourceCommand &source);

  ParsedFile &parsedFile_;
  const Request &request_;
  const std::set<std::string> &leftOut_;
  SourcePreprocessor preprocessor_;
  std::optional<Unity> unity_;
  std::map<SourceCommand, PreprocessedSource> preprocessed_;
  std::map<SourceCommand, std::optional<std::map<std::string, DefinitionText>>> parsedAlone_;
  Translation readAlone_; ///< The files that those parses read.
  llvm::DenseSet<const clang::Decl *> asked_;
  std::vector<LinkedSource> linked_;
  unsigned parsed_ = 0;
  std::vector<Problem> problems_;
  std::optional<LinkFailure> failure_;
};

/// Such a file is read as C++, so its errors need not be the user's.
bool isInC(const SourceCommand &source);

/// A request to parse the source by itself, with the config and the unsaved text of `first`.
Request requestAlone(const SourceCommand &source, const Request &first);

/// Adds to `result` the files that `other` read or missed, and their text.
void addFilesOf(const Translation &other, Translation &result);

} // namespace crdt::frontend
