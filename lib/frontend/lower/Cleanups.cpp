#include "frontend/lower/Cleanups.h"

#include "frontend/lower/CallLowering.h"
#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/HalfBuiltObjects.h"
#include "frontend/lower/ObjectBuilder.h"

#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {

using namespace clang;

void Cleanups::scoped(ir::Builder::Statements body) {
  std::size_t outerCleanups = pending.size();
  finishScope(b.block(body), outerCleanups);
}

void Cleanups::finishScope(Code body, std::size_t outerCleanups) {
  if (pending.size() == outerCleanups) return b.emit(body);
  for (const Cleanup &cleanup : llvm::drop_begin(pending, outerCleanups))
    b.store(cleanup.alive, b.boolean(false));
  guard(body, [&] {
    unwind(outerCleanups);
    b.raise({});
  });
  unwind(outerCleanups);
  pending.resize(outerCleanups);
}

void Cleanups::guard(Code body, ir::Builder::Statements handler) {
  ir::Node *made = b.node(ir::Op::Try, b.types.unit(), {body, b.block(handler)});
  made->names = {"..."};
  context.functions.addGuard(*made);
  b.emit(made);
}

void Cleanups::refuseThrow(Code body, const std::string &construct) {
  guard(body, [&] { b.refuse(construct); });
}

void Cleanups::destroyLater(const Object &object) { pending.push_back({object, b.spill(b.boolean(true))}); }

void Cleanups::unwind(std::size_t outerCleanups) {
  for (std::size_t i = pending.size(); i-- > outerCleanups;)
    b.when(b.load(pending[i].alive), [&] {
      b.store(pending[i].alive, b.boolean(false));
      destroy(pending[i].object.pointer, pending[i].object.type);
    });
}

void Cleanups::destroy(Code pointer, QualType type) {
  if (!context.traits.needsDestructor(type)) return;
  if (context.stdlib.familyOf(type) == Family::Lock)
    return b.emit(context.stdlib.call(
        b, {.name = "(destroy)", .arguments = {{pointer, type}}, .owner = type, .isMember = true}));
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  if (!record) b.refuse("an array of objects whose destructor has effects");
  if (b.target(pointer)->kind != ir::Kind::Record)
    b.refuse("the destructor of '" + b.target(pointer)->name + "'");
  const ir::Assumption *promise =
      record->getDestructor() ? context.promises.about(*record->getDestructor()) : nullptr;
  const bool isIgnored = promise && promise->kind == ir::Assumption::Kind::Ignore;
  if (!isIgnored && !context.traits.hasHarmlessDestructor(*record)) {
    Code call = b.call(calls.functionFor(*record->getDestructor()), {pointer});
    if (isNoexcept(*context.definitions.function(record->getDestructor())))
      b.emit(call);
    else
      refuseThrow(call, "an exception that leaves a destructor");
  }
  expectBasesEndAlone(b, *record);
  llvm::SmallVector<QualType> parts = context.traits.partsOf(type);
  for (auto i = static_cast<unsigned>(parts.size()); i-- > 0;) destroy(b.field(pointer, i), parts[i]);
}

} // namespace crdt::frontend
