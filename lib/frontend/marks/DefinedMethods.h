// The config's `define`: methods that a class lacks, written in C++ beside its name.
//
// They are compiled as methods of two small classes that refer to the checked object, as `self`: one for the
// const methods, and one, derived from that, for the rest. Neither is a friend, so they see public members
// only.
#pragma once

#include <string>

namespace clang {
class CXXMethodDecl;
class CXXRecordDecl;
} // namespace clang

namespace crdt::frontend {

struct ClassMarks;
class ParsedFile;

struct DefinedMethods {
  const clang::CXXRecordDecl *holder = nullptr; ///< Has them all. Null if there are none, or after an error.
  std::string source;                           ///< The same classes, for generated programs.
};

/// Compiles the definitions of the candidate's config entry, and reports their errors. Safe to repeat.
DefinedMethods defineMethods(ParsedFile &parsedFile, ClassMarks &marks);

bool isDefinedInConfig(const clang::CXXMethodDecl &method);

} // namespace crdt::frontend
