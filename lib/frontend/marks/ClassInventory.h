// The user's classes in a file, and whether each mark stands where it can.
#pragma once

#include "frontend/config/Syntax.h"
#include "frontend/parse/ParsedFile.h"

#include <vector>

namespace crdt::frontend {

struct WrittenMark {
  Annotation annotation;
  clang::SourceRange range;
};

/// The marks on `declaration` and its redeclarations, each once.
std::vector<WrittenMark> marksOn(const clang::Decl &declaration);
bool hasMark(const clang::Decl &declaration, Mark mark);

struct ClassInventory {
  /// Definitions as the user wrote them, templates' too, in source order.
  std::vector<const clang::CXXRecordDecl *> written;
  /// Classes that templates gave rise to, perhaps only named so far.
  std::vector<const clang::CXXRecordDecl *> instances;
  std::vector<MarkUse> misplaced;
};

ClassInventory takeInventory(const ParsedFile &parsedFile);

/// What an instance is or would be instantiated from, short of choosing among partial specialisations.
const clang::CXXRecordDecl &originOf(const clang::CXXRecordDecl &instance);

/// Reports the marks that stand in the wrong place, or on a class that nothing checks.
void checkPlacement(const ParsedFile &parsedFile, const ClassInventory &found,
                    const std::set<const clang::CXXRecordDecl *> &checked, std::vector<Problem> &problems);

} // namespace crdt::frontend
