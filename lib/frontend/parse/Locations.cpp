#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Decl.h>
#include <clang/Basic/FileManager.h>
#include <clang/Basic/SourceManager.h>
#include <clang/Lex/Lexer.h>
#include <llvm/Support/Path.h>

namespace crdt::frontend {

std::string pathOf(const clang::SourceManager &sources, clang::FileID file) {
  if (const clang::OptionalFileEntryRef entry = sources.getFileEntryRefForID(file)) {
    llvm::SmallString<256> path(sources.getFileManager().getCanonicalName(*entry));
    sources.getFileManager().makeAbsolutePath(path);
    return path.str().str();
  }
  // Text from the config file is parsed in a buffer of that name.
  const auto buffer = sources.getBufferOrNone(file);
  return buffer && llvm::sys::path::is_absolute(buffer->getBufferIdentifier())
             ? buffer->getBufferIdentifier().str()
             : "";
}

ir::Location locate(const clang::SourceManager &sources, clang::SourceLocation location) {
  if (location.isInvalid()) return {};
  const clang::SourceLocation written = sources.getFileLoc(location);
  const auto [file, offset] = sources.getDecomposedLoc(written);
  std::string path = pathOf(sources, file);
  if (path.empty()) return {};
  static const clang::LangOptions language;
  return {std::move(path), sources.getLineNumber(file, offset), sources.getColumnNumber(file, offset),
          clang::Lexer::MeasureTokenLength(written, sources, language)};
}

ir::Location locate(const clang::SourceManager &sources, clang::SourceRange range) {
  if (range.isInvalid()) return {};
  const clang::CharSourceRange whole = sources.getExpansionRange(range);
  ir::Location location = locate(sources, whole.getBegin());
  if (location.line != 0 && sources.isWrittenInSameFile(whole.getBegin(), whole.getEnd()))
    location.length = sources.getFileOffset(whole.getEnd()) - sources.getFileOffset(whole.getBegin()) +
                      locate(sources, whole.getEnd()).length;
  return location;
}

ir::Location locate(const clang::Decl &declaration) {
  return locate(declaration.getASTContext().getSourceManager(), declaration.getLocation());
}

bool isInStandardLibrary(const clang::Decl &declaration) {
  const auto *outermost = llvm::dyn_cast<clang::NamespaceDecl>(&declaration);
  for (const clang::DeclContext *scope = declaration.getDeclContext(); scope; scope = scope->getParent())
    if (const auto *space = llvm::dyn_cast<clang::NamespaceDecl>(scope)) outermost = space;
  if (!outermost || !(outermost->getName() == "std" || outermost->getName().starts_with("__"))) return false;
  // Users specialise std::hash and its like, and do so in headers that -isystem names too.
  const clang::SourceManager &sources = declaration.getASTContext().getSourceManager();
  if (!sources.isInSystemHeader(declaration.getLocation())) return false;
  const clang::OptionalFileEntryRef file =
      sources.getFileEntryRefForID(sources.getFileID(sources.getExpansionLoc(declaration.getLocation())));
  return file && file->getName().contains("/c++/");
}

} // namespace crdt::frontend
