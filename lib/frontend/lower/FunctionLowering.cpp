#include "frontend/lower/FunctionLowering.h"

namespace crdt::frontend {

FunctionLowering::FunctionLowering(ClassContext &context, ir::Function &function)
    : b(*this, context, function), statements(*this), expressions(*this), operators(*this), calls(*this),
      libraryCalls(*this), cleanups(*this), lifetimes(*this), unsetMemory(*this) {}

void FunctionLowering::write(const FunctionQueue::Generator &generator) {
  b.context.textViews.restart(b.function);
  b.function.body = b.block([&] { cleanups.scoped([&] { generator(b); }); });
}

ExpressionLowering::ExpressionLowering(FunctionLowering &lowering)
    : unions(lowering.b), b(lowering.b), context(lowering.b.context), frame(lowering.frame),
      statements(lowering.statements), operators(lowering.operators), calls(lowering.calls),
      libraryCalls(lowering.libraryCalls), cleanups(lowering.cleanups), lifetimes(lowering.lifetimes),
      unsetMemory(lowering.unsetMemory) {}

StatementLowering::StatementLowering(FunctionLowering &lowering)
    : b(lowering.b), context(lowering.b.context), frame(lowering.frame), expressions(lowering.expressions),
      libraryCalls(lowering.libraryCalls), cleanups(lowering.cleanups), lifetimes(lowering.lifetimes),
      unsetMemory(lowering.unsetMemory) {}

OperatorLowering::OperatorLowering(FunctionLowering &lowering)
    : b(lowering.b), context(lowering.b.context), frame(lowering.frame), expressions(lowering.expressions),
      libraryCalls(lowering.libraryCalls) {}

CallLowering::CallLowering(FunctionLowering &lowering)
    : b(lowering.b), context(lowering.b.context), frame(lowering.frame), expressions(lowering.expressions),
      operators(lowering.operators), libraryCalls(lowering.libraryCalls), lifetimes(lowering.lifetimes),
      unsetMemory(lowering.unsetMemory) {}

LibraryCallLowering::LibraryCallLowering(FunctionLowering &lowering)
    : b(lowering.b), context(lowering.b.context), frame(lowering.frame), expressions(lowering.expressions),
      operators(lowering.operators), lifetimes(lowering.lifetimes) {}

Cleanups::Cleanups(FunctionLowering &lowering)
    : b(lowering.b), context(lowering.b.context), calls(lowering.calls) {}

Lifetimes::Lifetimes(FunctionLowering &lowering)
    : b(lowering.b), context(lowering.b.context), frame(lowering.frame), expressions(lowering.expressions) {}

UnsetMemory::UnsetMemory(FunctionLowering &lowering)
    : b(lowering.b), context(lowering.b.context), frame(lowering.frame), expressions(lowering.expressions) {}

} // namespace crdt::frontend
