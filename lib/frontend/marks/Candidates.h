// Which classes of a file are checked: the marked ones and the config's, with templates instantiated.
#pragma once

#include "frontend/parse/Session.h"

#include <string>
#include <vector>

namespace crdt::frontend {

struct Candidate {
  const clang::CXXRecordDecl *written = nullptr;
  /// Complete. Null if it is a template for which we have no arguments; `obstacle` then says why.
  const clang::CXXRecordDecl *record = nullptr;
  const ClassConfig *config = nullptr;
  std::string name;
  std::string spelling;
  bool hasStandIns = false;
  std::string obstacle;
};

/// In source order. Adds to the problems and the class names of `result`.
std::vector<Candidate> findCandidates(Session &session, Translation &result);

/// As a user would write it.
std::string displayName(const clang::ASTContext &context, clang::QualType type);
/// Calls each stand-in type by its template parameter's name alone.
std::string withStandInsNamed(std::string text);
std::string qualifiedName(const clang::NamedDecl &declaration);

clang::QualType typeOf(const clang::CXXRecordDecl &record);

} // namespace crdt::frontend
