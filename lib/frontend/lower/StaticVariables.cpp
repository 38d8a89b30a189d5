#include "frontend/lower/StaticVariables.h"

#include "frontend/lower/ClassContext.h"
#include "frontend/lower/FunctionLowering.h"
#include "frontend/lower/Links.h"
#include "frontend/lower/ObjectBuilder.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>
#include <clang/Basic/SourceManager.h>

namespace crdt::frontend {

using namespace clang;

StaticVariables::Storage StaticVariables::storageOf(ObjectBuilder &b, const VarDecl &definition) {
  const VarDecl *key = definition.getCanonicalDecl();
  if (auto known = statics.find(key); known != statics.end()) return known->second;
  QualType type = definition.getType();
  Storage entry;
  entry.initializer = &context.functions.generate(
      "initialise " + definition.getNameAsString(), context.locate(definition.getLocation()), b.types.unit(),
      {{"place", b.types.pointer(b.lower(type))}}, [&definition, type](ObjectBuilder &inner) {
        inner.lowering.unsetMemory.initializeZeroed(inner.parameter(0), type, definition.getInit());
      });
  statics[key] = entry;
  bool isPure =
      context.functions.isPure(b.call(*entry.initializer, {b.zero(b.types.pointer(b.lower(type)))}));
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  bool isConstant =
      type.isConstQualified() && !(record && record->hasMutableFields()) && !holdsLink(b.lower(type));
  if (!isPure || !(isConstant || b.lower(type)->kind == ir::Kind::Unit))
    entry.field = addField(definition, b.lower(type));
  if (!isPure && definition.isStaticLocal()) {
    entry.initializer = nullptr;
    entry.guard = addField(definition, b.types.boolean(), " is initialised");
  }
  return statics[key] = entry;
}

unsigned StaticVariables::addField(const VarDecl &variable, const ir::Type *type, const std::string &suffix) {
  context.state.fields.push_back(
      {variable.getNameAsString() + suffix, type, true, false, frontend::locate(variable)});
  context.functions.noteDiscovery();
  return static_cast<unsigned>(context.state.fields.size() - 1);
}

void StaticVariables::initializeAll(ObjectBuilder &b) const {
  auto ordered = llvm::to_vector(statics);
  llvm::sort(ordered, [&](const auto &left, const auto &right) {
    return context.ast.getSourceManager().isBeforeInTranslationUnit(left.first->getLocation(),
                                                                    right.first->getLocation());
  });
  for (const auto &[variable, entry] : ordered)
    if (entry.field != 0 && entry.initializer)
      b.emit(b.call(*entry.initializer, {b.field(b.replica(), entry.field)}));
}

} // namespace crdt::frontend
