#include "frontend/lower/UnsetMemory.h"

#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/ExpressionLowering.h"
#include "frontend/lower/FunctionFrame.h"
#include "frontend/lower/ObjectBuilder.h"

#include <clang/AST/DeclCXX.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::frontend {

using namespace clang;

Code UnsetMemory::uninitialized(QualType type, const std::string &name) {
  const ir::Type *layout = b.lower(type);
  if (!context.traits.holdsBareNumber(type)) return b.zero(layout);
  if (layout->kind == ir::Kind::Opaque)
    return b.unspecified(b.zero(layout), "a read of '" + name + "' before it has a value");
  if (type->isUnionType() && layout->kind == ir::Kind::Variant)
    return b.variant(layout, 0, uninitialized(context.traits.partsOf(type)[0], name));
  if (layout->kind != ir::Kind::Record) return b.indeterminate(layout, name);
  std::vector<Code> fields;
  for (auto [field, part] : llvm::zip(layout->fields, context.traits.partsOf(type))) {
    bool isPadding = field.name.empty() && !part->isRecordType();
    fields.push_back(isPadding ? b.zero(field.type)
                               : uninitialized(part, field.isBase ? name : name + "." + field.name));
  }
  return b.record(layout, std::move(fields));
}

void UnsetMemory::initializeZeroed(Code destination, QualType type, const Expr *expression) {
  llvm::SaveAndRestore known(zeroed, destination);
  expressions.initialize(destination, type, expression);
}

void UnsetMemory::initializeStatic(Code destination, const VarDecl &definition) {
  if (Code number = expressions.compileTimeValue(definition)) return b.store(destination, number);
  initializeZeroed(destination, definition.getType(), definition.getInit());
}

void UnsetMemory::unsetOmittedFields(const CXXConstructorDecl &constructor) {
  if (!onUnsetMemory || constructor.isDelegatingConstructor()) return;
  if (constructor.getParent()->isUnion())
    return b.store(frame.thisPointer,
                   uninitialized(recordType(*constructor.getParent()), constructor.getNameAsString()));
  for (const FieldDecl *omitted : constructor.getParent()->fields()) {
    auto setsIt = [&](const CXXCtorInitializer *each) { return each->getMember() == omitted; };
    if ((omitted->getName().empty() && !omitted->getType()->isUnionType()) ||
        llvm::any_of(constructor.inits(), setsIt) || !context.traits.holdsBareNumber(omitted->getType()))
      continue;
    ObjectBuilder::AtSource here(b, omitted->getLocation());
    b.store(b.field(frame.thisPointer, fieldIndex(*omitted)),
            uninitialized(omitted->getType(), omitted->getNameAsString()));
  }
}

void UnsetMemory::initializePart(Code destination, QualType type, const Expr *expression) {
  if (onUnsetMemory) return expressions.initialize(destination, type, expression);
  initializeZeroed(destination, type, expression);
}

} // namespace crdt::frontend
