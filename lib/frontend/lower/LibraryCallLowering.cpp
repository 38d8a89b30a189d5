#include "frontend/lower/LibraryCallLowering.h"

#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/ExpressionLowering.h"
#include "frontend/lower/FunctionFrame.h"
#include "frontend/lower/Lifetimes.h"
#include "frontend/lower/ObjectBuilder.h"
#include "frontend/lower/OperandOrder.h"
#include "frontend/lower/OperatorLowering.h"

#include <clang/AST/DeclCXX.h>
#include <clang/AST/ExprCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

/// The algorithms and adaptors of `std::ranges` are objects, which go by the name of their variable.
const VarDecl *rangesObject(const Expr *expression) {
  const auto *name = dyn_cast<DeclRefExpr>(expression->IgnoreImplicit()->IgnoreParens());
  if (const auto *copied = dyn_cast<CXXConstructExpr>(expression->IgnoreImplicit());
      copied && copied->getNumArgs() == 1)
    return rangesObject(copied->getArg(0));
  const auto *variable = name ? dyn_cast<VarDecl>(name->getDecl()) : nullptr;
  return variable && isLibrary(*variable) && isInNamespace(*variable, "ranges") ? variable : nullptr;
}

bool isEdgeOfView(ClassContext &context, const CXXMemberCallExpr &call) {
  const CXXMethodDecl *method = call.getMethodDecl();
  return method && method->getIdentifier() && (method->getName() == "begin" || method->getName() == "end") &&
         context.stdlib.familyOf(call.getImplicitObjectArgument()->getType()) == Family::View;
}

} // namespace

/// The library's classes have bases that we do not know of, so an object keeps the first library type it has.
Object LibraryCallLowering::libraryOperand(const Expr *expression, bool throughPointer) {
  expression = expression->IgnoreParens();
  const auto *conversion = dyn_cast<ImplicitCastExpr>(expression);
  CastKind kind = conversion ? conversion->getCastKind() : CK_Dependent;
  bool converts = conversion && (throughPointer || conversion->isGLValue());
  if (converts && (kind == CK_NoOp || kind == CK_DerivedToBase || kind == CK_UncheckedDerivedToBase)) {
    ObjectBuilder::AtSource here(b, {});
    Object inner = libraryOperand(conversion->getSubExpr(), throughPointer);
    for (const CXXBaseSpecifier *step : conversion->path())
      if (context.stdlib.familyOf(inner.type) == Family::None)
        inner = inner.part(b.upcast(inner.pointer, inner.type, step->getType()), step->getType());
    QualType converted = throughPointer ? conversion->getType()->getPointeeType() : conversion->getType();
    if (converted.isConstQualified()) inner.type.addConst();
    inner.expiring = conversion->isXValue();
    return inner;
  }
  if (throughPointer)
    return {b.hold(operators.dereference(expressions.value(expression))),
            expression->getType()->getPointeeType()};

  const Expr *bare = expression->IgnoreImplicit()->IgnoreParens();
  if (const auto *edge = dyn_cast<CXXMemberCallExpr>(bare);
      edge && isEdgeOfView(context, *edge) && b.sameType(edge->getType(), expression->getType()))
    return viewEdge(*edge);
  if (const auto *braces = dyn_cast<CXXStdInitializerListExpr>(bare))
    if (const auto *list = dyn_cast<InitListExpr>(braces->getSubExpr()->IgnoreImplicit())) {
      Object listed{nullptr, braces->getType()};
      for (const Expr *item : list->inits()) listed.items.push_back(expressions.object(item).constant());
      return listed;
    }
  if (auto known = frame.evaluated.find(bare); known != frame.evaluated.end() &&
                                               b.sameType(bare->getType(), expression->getType()) &&
                                               !known->second.pointer)
    return known->second;
  if (const auto *taken = dyn_cast<UnaryOperator>(bare); taken && taken->getOpcode() == UO_AddrOf)
    bare = taken->getSubExpr();
  const auto *name = dyn_cast<DeclRefExpr>(bare);
  // What is made to be passed by reference is still a temporary, whose origin the models may look at.
  const auto *temporary = dyn_cast<MaterializeTemporaryExpr>(expression);
  Object made = temporary && !temporary->getExtendingDecl() ? lifetimes.materialize(*temporary)
                                                            : expressions.object(expression);
  made.expiring = !expression->isLValue();
  if (name && isa<FunctionDecl, FieldDecl>(name->getDecl())) made.function = name->getDecl();
  return made;
}

/// `view.begin()` or `view.end()`. The two together stand for the whole view, which can be walked even if its
/// iterators have no model.
Object LibraryCallLowering::viewEdge(const CXXMemberCallExpr &edge) {
  Object view = libraryOperand(edge.getImplicitObjectArgument());
  llvm::StringRef name = edge.getMethodDecl()->getName();
  Object made = context.stdlib.familyOf(edge.getType()) == Family::Unknown
                    ? b.keep(b.zero(b.lower(edge.getType())), edge.getType())
                    : b.callMember(view, name);
  made.view = std::make_shared<Object>(view);
  made.isEnd = name == "end";
  return made;
}

std::vector<Object> LibraryCallLowering::libraryOperands(llvm::ArrayRef<const Expr *> arguments,
                                                         Sequencing sequencing) {
  return operandObjects(b, arguments.take_until(llvm::IsaPred<CXXDefaultArgExpr>), sequencing,
                        [&](const Expr *expression) { return libraryOperand(expression); });
}

Code LibraryCallLowering::lowerLibraryCall(const CallExpr &invocation, const Expr *receiver, Code into) {
  const FunctionDecl &callee = *invocation.getDirectCallee();
  bool isConstant = invocation.getNumArgs() == 0 && !receiver && callee.isConstexpr() &&
                    invocation.getType()->isScalarType();
  if (isConstantEvaluationTest(callee)) return b.boolean(false);
  if (Code number = isConstant ? expressions.constant(&invocation) : nullptr) return number;
  LibraryCall modelled = describeCall(callee);
  modelled.isDiscarded = expressions.isDiscarded(invocation);
  modelled.into = into;
  llvm::ArrayRef<const Expr *> arguments = argumentsOf(invocation);
  const auto *written = dyn_cast<CXXOperatorCallExpr>(&invocation);
  if (written && receiver) arguments = arguments.drop_front();

  llvm::SmallVector<const Expr *> piped;
  const VarDecl *algorithm =
      written && receiver && written->getOperator() == OO_Call ? rangesObject(receiver) : nullptr;
  if (written && written->getOperator() == OO_Pipe &&
      !receiver) { // `range | adaptor(x)` is `adaptor(range, x)`.
    const auto *partial = dyn_cast<CXXOperatorCallExpr>(arguments[1]->IgnoreImplicit()->IgnoreParens());
    algorithm = rangesObject(partial ? partial->getArg(0) : arguments[1]);
    piped = {arguments[0]};
    if (partial) llvm::append_range(piped, argumentsOf(*partial).drop_front());
    if (algorithm) arguments = piped;
  }
  if (algorithm) {
    modelled.name = (isInNamespace(*algorithm, "views") ? "views::" : "") + algorithm->getNameAsString();
    modelled.inRanges = true;
    modelled.isMember = false;
    modelled.owner = {};
    receiver = nullptr;
  }
  if (receiver && !modelled.isMember) expressions.discard(std::exchange(receiver, nullptr));
  bool isArrow = receiver && !written && receiver->getType()->isPointerType();
  bool rightFirst = written && written->isAssignmentOp();
  Sequencing sequencing = sequencingOf(invocation);
  llvm::SmallVector<const Expr *> operands(arguments);
  if (receiver && sequencing == Sequencing::Open)
    operands.insert(operands.begin(), std::exchange(receiver, nullptr));
  if (rightFirst) modelled.arguments = libraryOperands(operands, sequencing);
  if (receiver) modelled.arguments.insert(modelled.arguments.begin(), libraryOperand(receiver, isArrow));
  if (!rightFirst) llvm::append_range(modelled.arguments, libraryOperands(operands, sequencing));
  Code result = context.stdlib.call(b, modelled);
  if (invocation.isGLValue() && result->type->kind != ir::Kind::Pointer) return b.spill(result);
  bool isNumber = result->type->isScalar() && result->type->kind != ir::Kind::String &&
                  !invocation.getType()->isVoidType();
  return isNumber ? b.coerce(result, b.lower(invocation.getType())) : result;
}

} // namespace crdt::frontend
