// Which classes of a file are checked: the marked ones and the config's, with templates instantiated.
#pragma once

#include "frontend/parse/ParsedFile.h"
#include "frontend/parse/Translation.h"

#include <string>
#include <vector>

namespace crdt::frontend {

struct Candidate {
  const clang::CXXRecordDecl *written = nullptr;
  /// The complete class. Null for a template whose arguments we cannot supply; `obstacle` then says why.
  const clang::CXXRecordDecl *record = nullptr;
  const ClassConfig *config = nullptr;
  std::string name;
  std::string spelling;
  bool hasStandIns = false;
  std::string obstacle;
};

/// The classes to check, in source order. Adds to the problems and the class names of `result`.
std::vector<Candidate> findCandidates(ParsedFile &parsedFile, Translation &result);

/// The name by which the file knows a type.
std::string printedType(const clang::ASTContext &context, clang::QualType type);
/// The name of a type as a user would write it.
std::string displayName(const clang::ASTContext &context, clang::QualType type);
/// Rewrites `text` so that each stand-in type goes by its template parameter's name alone.
std::string withStandInsNamed(std::string text);
std::string qualifiedName(const clang::NamedDecl &declaration);

clang::QualType typeOf(const clang::CXXRecordDecl &record);

} // namespace crdt::frontend
