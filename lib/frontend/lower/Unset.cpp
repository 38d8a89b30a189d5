// Memory that nothing has set. A replica and its statics start on zeroed memory; other objects do not.
#include "frontend/lower/Body.h"

#include <clang/AST/DeclCXX.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::frontend {

using namespace clang;

/// What is left by a declaration that sets nothing, or only sets things to zero.
Code Body::uninitialized(QualType type, const std::string &name) {
  const ir::Type *layout = lower(type);
  if (!program.traits.holdsBareNumber(type)) return zero(layout);
  if (layout->kind != ir::Kind::Record) return indeterminate(layout, name);
  std::vector<Code> fields;
  for (auto [field, part] : llvm::zip(layout->fields, program.traits.partsOf(type))) {
    bool isPadding = field.name.empty() && !part->isRecordType();
    fields.push_back(isPadding ? zero(field.type)
                               : uninitialized(part, field.isBase ? name : name + "." + field.name));
  }
  return record(layout, std::move(fields));
}

void Body::initializeZeroed(Code destination, QualType type, const Expr *expression) {
  llvm::SaveAndRestore known(zeroed, destination);
  initialize(destination, type, expression);
}

void Body::unsetOmittedFields(const CXXConstructorDecl &constructor) {
  if (constructor.isDelegatingConstructor()) return;
  for (const FieldDecl *omitted : constructor.getParent()->fields()) {
    auto setsIt = [&](const CXXCtorInitializer *each) { return each->getMember() == omitted; };
    if (omitted->getName().empty() || llvm::any_of(constructor.inits(), setsIt) ||
        !program.traits.holdsBareNumber(omitted->getType()))
      continue;
    Visit visit(*this, omitted->getLocation());
    store(field(thisPointer, Program::indexOf(*omitted)),
          uninitialized(omitted->getType(), omitted->getNameAsString()));
  }
}

} // namespace crdt::frontend
