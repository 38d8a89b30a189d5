#include "frontend/lower/OperandOrder.h"

#include <clang/AST/ExprCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

bool isTemporarySlot(Code pointer, const ir::Function &function) {
  while (pointer->op == ir::Op::Field) pointer = pointer->operands[0];
  return pointer->op == ir::Op::Local && function.slots[pointer->index].name.empty();
}

bool mayChangeSomething(Code code, const ir::Function &function) {
  using enum ir::Op;
  if (llvm::is_contained({Call, Insert, Subscript, InsertAt, Erase, Extract, Relocate, Release, Operands},
                         code->op) ||
      (code->op == Store && !isTemporarySlot(code->operands[0], function)))
    return true;
  return llvm::any_of(code->executed(), [&](Code operand) { return mayChangeSomething(operand, function); });
}

bool mayRace(const ir::Builder &b, llvm::ArrayRef<Code> operands) {
  return llvm::count_if(operands, [&](Code each) { return !b.isStable(each); }) > 1 &&
         llvm::any_of(operands, [&](Code each) { return mayChangeSomething(each, b.function); });
}

} // namespace

Sequencing sequencingOf(const Expr &call) {
  if (const auto *construction = dyn_cast<CXXConstructExpr>(&call))
    return construction->isListInitialization() ? Sequencing::Fixed : Sequencing::Open;
  const auto *written = dyn_cast<CXXOperatorCallExpr>(&call);
  if (!written || written->getOperator() == OO_Call) return Sequencing::ReceiverFirst;
  bool isFixed =
      written->isAssignmentOp() || llvm::is_contained({OO_LessLess, OO_GreaterGreater, OO_Subscript,
                                                       OO_AmpAmp, OO_PipePipe, OO_Comma, OO_ArrowStar},
                                                      written->getOperator());
  return isFixed ? Sequencing::Fixed : Sequencing::Open;
}

void groupOperands(ir::Builder &b, llvm::MutableArrayRef<Code> operands, Sequencing sequencing,
                   bool hasReceiver) {
  std::size_t first = hasReceiver && sequencing == Sequencing::ReceiverFirst ? 1 : 0;
  if (sequencing == Sequencing::Fixed || !mayRace(b, operands.drop_front(first))) return;
  if (first != 0) operands[0] = b.hold(operands[0]);
  std::vector<Code> parts;
  for (Code &operand : operands.drop_front(first))
    parts.push_back(b.block([&] {
      // A promoted bool stays one, as logic is simpler than arithmetic.
      bool isTruth = operand->op == ir::Op::Cast && operand->operands[0]->type->kind == ir::Kind::Bool;
      operand = isTruth ? b.coerce(b.hold(operand->operands[0]), operand->type) : b.hold(operand);
    }));
  b.emit(b.node(ir::Op::Operands, b.types.unit(), std::move(parts)));
}

std::vector<Object> operandObjects(ir::Builder &b, llvm::ArrayRef<const Expr *> expressions,
                                   Sequencing sequencing, llvm::function_ref<Object(const Expr *)> make) {
  std::vector<Object> objects;
  std::vector<Code> parts;
  for (const Expr *expression : expressions)
    parts.push_back(b.compute([&] {
      objects.push_back(make(expression));
      return b.unit();
    }));
  if (sequencing != Sequencing::Fixed && mayRace(b, parts))
    b.emit(b.node(ir::Op::Operands, b.types.unit(), std::move(parts)));
  else
    for (Code part : parts) b.emit(part);
  return objects;
}

} // namespace crdt::frontend
