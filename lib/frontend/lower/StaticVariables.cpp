#include "frontend/lower/StaticVariables.h"

#include "frontend/lower/ClassContext.h"
#include "frontend/lower/FunctionLowering.h"
#include "frontend/lower/Links.h"
#include "frontend/lower/ObjectBuilder.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/DeclCXX.h>
#include <clang/Basic/SourceManager.h>
#include <llvm/ADT/SetVector.h>

namespace crdt::frontend {

using namespace clang;

namespace {

bool holdsMutableField(ClassContext &context, QualType type) {
  llvm::SetVector<const Type *> held;
  held.insert(type.getCanonicalType().getTypePtr());
  for (std::size_t i = 0; i < held.size(); ++i) {
    const CXXRecordDecl *record = held[i]->getAsCXXRecordDecl();
    if (record && record->hasDefinition() && record->hasMutableFields()) return true;
    for (QualType part : context.traits.partsOf({held[i], 0}))
      held.insert(part.getCanonicalType().getTypePtr());
  }
  return false;
}

/// Constant initialisation comes before all other. A local static has an initialiser of its own only if that
/// gives one value whenever it runs.
bool isInitializedFirst(const VarDecl &definition) {
  return definition.isStaticLocal() || !definition.getInit() || definition.hasConstantInitialization();
}

} // namespace

StaticVariables::Storage StaticVariables::storageOf(ObjectBuilder &b, const VarDecl &definition) {
  const VarDecl *key = definition.getCanonicalDecl();
  QualType type = definition.getType();
  const ir::Type *layout = b.lower(type);
  if (auto *known = statics.find(key); known != statics.end()) {
    Variable &variable = known->second;
    if (!variable.isSettled && variable.storage.field == 0)
      variable.storage.field = addField(definition, layout);
    return variable.storage;
  }
  const ir::Function &initializer = context.functions.generate(
      "initialise " + definition.getNameAsString(), context.locate(definition.getLocation()), b.types.unit(),
      {{"place", b.types.pointer(layout)}}, [&definition](ObjectBuilder &inner) {
        inner.lowering.unsetMemory.initializeStatic(inner.parameter(0), definition);
      });
  statics[key] = {&definition, {&initializer}};
  bool isPure = context.functions.isPure(b.call(initializer, {b.zero(b.types.pointer(layout))}));
  bool isConstant = layout->kind == ir::Kind::Unit ||
                    (type.isConstQualified() && !holdsMutableField(context, type) && !holdsLink(layout));
  Storage storage = statics[key].storage;
  if (storage.field == 0 && (!isPure || !isConstant)) storage.field = addField(definition, layout);
  if (!isPure && definition.isStaticLocal()) {
    storage.initializer = nullptr;
    storage.guard = addField(definition, b.types.boolean(), " is initialised");
  }
  statics[key] = {&definition, storage, isConstant && storage.initializer, true};
  return storage;
}

Code StaticVariables::addressOfNumber(ObjectBuilder &b, const VarDecl &constant, Code number) {
  const ir::Function *&initializer = numbers[constant.getCanonicalDecl()];
  if (!initializer)
    initializer = &context.functions.generate(
        "initialise " + constant.getNameAsString(), b.position, b.types.unit(),
        {{"place", b.types.pointer(number->type)}},
        [number](ObjectBuilder &inner) { inner.store(inner.parameter(0), number); });
  return b.shared(*initializer);
}

unsigned StaticVariables::addField(const VarDecl &variable, const ir::Type *type, const std::string &suffix) {
  context.state.fields.push_back(
      {variable.getNameAsString() + suffix, type, true, false, frontend::locate(variable)});
  context.functions.noteDiscovery();
  return static_cast<unsigned>(context.state.fields.size() - 1);
}

/// What this adds to the state is a discovery, so the constructor is written again, and this runs again.
void StaticVariables::addStartupCode(ObjectBuilder &b) {
  if (llvm::all_of(statics, [](const auto &entry) { return entry.second.isConstant; })) return;
  if (!startupCode) startupCode = findStartupCode(context.ast);
  for (const StartupCode &code : *startupCode) {
    auto changed = llvm::find_if(code.mayChange, [&](const VarDecl *variable) {
      return statics.contains(variable) && !statics[variable].isConstant;
    });
    if (changed == code.mayChange.end()) continue;
    ObjectBuilder::AtSource here(b, code.declaration->getLocation());
    const auto *registrar = dyn_cast<VarDecl>(code.declaration);
    if (!registrar || registrar->hasAttr<InitPriorityAttr>() || registrar->getTLSKind() != VarDecl::TLS_None)
      b.refuse("'" + code.declaration->getNameAsString() +
               "', which runs without being called and may change '" + (*changed)->getNameAsString() + "'");
    storageOf(b, *registrar);
  }
}

void StaticVariables::initializeAll(ObjectBuilder &b) {
  addStartupCode(b);
  auto ordered = llvm::to_vector(llvm::make_second_range(statics));
  llvm::sort(ordered, [&](const Variable &left, const Variable &right) {
    if (isInitializedFirst(*left.definition) != isInitializedFirst(*right.definition))
      return isInitializedFirst(*left.definition);
    return context.ast.getSourceManager().isBeforeInTranslationUnit(left.definition->getLocation(),
                                                                    right.definition->getLocation());
  });
  for (const Variable &variable : ordered)
    if (variable.storage.field != 0 && variable.storage.initializer)
      b.emit(b.call(*variable.storage.initializer, {b.field(b.replica(), variable.storage.field)}));
}

} // namespace crdt::frontend
