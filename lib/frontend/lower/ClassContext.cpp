#include "frontend/lower/ClassContext.h"

#include "frontend/lower/Declarations.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/Basic/SourceManager.h>

namespace crdt::frontend {

ClassContext::ClassContext(const MarkedClass &marked, const DefinitionFinder &definitions,
                           const StandardLibrary &stdlib)
    : ast(marked.record->getASTContext()), marked(marked), definitions(definitions), stdlib(stdlib),
      types(marked.checked->module), overloads(*definitions.sema, marked.record->getLocation()),
      traits(definitions, stdlib, overloads), cppTypes(*this), functions(*this), statics(*this),
      promises(*this), freshValues(*this), state(types.add(ir::Kind::Record, "replica")) {
  state.fields.push_back(
      {"object", cppTypes.lower(recordType(*marked.record)), false, false, marked.checked->location});
}

bool ClassContext::isCxx20() const { return ast.getLangOpts().CPlusPlus20; }

ir::Position ClassContext::locate(clang::SourceLocation location) {
  if (location.isInvalid()) return {};
  const clang::SourceManager &sources = ast.getSourceManager();
  auto [file, offset] = sources.getDecomposedLoc(sources.getFileLoc(location));
  auto [known, isNew] = files.try_emplace(file, static_cast<unsigned>(types.module.files.size()));
  if (isNew) types.module.files.push_back(pathOf(sources, file));
  if (types.module.files[known->second].empty()) return {};
  return {known->second, sources.getLineNumber(file, offset), sources.getColumnNumber(file, offset)};
}

} // namespace crdt::frontend
