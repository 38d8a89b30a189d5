// Converts Clang's source locations to ir::Location.
#pragma once

#include "ir/Location.h"

#include <string>

namespace clang {
class Decl;
class FileID;
class SourceLocation;
class SourceManager;
class SourceRange;
} // namespace clang

namespace crdt::frontend {

/// The absolute path by which locations name a file. Empty for text that is in no file.
std::string pathOf(const clang::SourceManager &sources, clang::FileID file);

/// The token at `location`; for one that comes from a macro's body, the place where the macro is used.
ir::Location locate(const clang::SourceManager &sources, clang::SourceLocation location);
/// The whole range, with the arguments of a macro at either end.
ir::Location locate(const clang::SourceManager &sources, clang::SourceRange range);
/// The place of the declaration's name.
ir::Location locate(const clang::Decl &declaration);

/// Whether the declaration is part of the C++ standard library, whose function bodies are not parsed.
bool isInStandardLibrary(const clang::Decl &declaration);

} // namespace crdt::frontend
