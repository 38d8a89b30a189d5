#include "frontend/lower/OperatorLowering.h"

#include "frontend/lower/ByteImage.h"
#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/ExpressionLowering.h"
#include "frontend/lower/FunctionFrame.h"
#include "frontend/lower/LibraryCallLowering.h"
#include "frontend/lower/ObjectBuilder.h"
#include "frontend/lower/OperandOrder.h"
#include "frontend/lower/Postconditions.h"
#include "frontend/lower/RawBuffers.h"
#include "frontend/lower/RawBytes.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/SourceManager.h>
#include <clang/Lex/Lexer.h>

namespace crdt::frontend {

using namespace clang;

namespace {

std::optional<ir::Op> arithmeticOf(BinaryOperatorKind op) {
  switch (op) {
  case BO_Add: return ir::Op::Add;
  case BO_Sub: return ir::Op::Subtract;
  case BO_Mul: return ir::Op::Multiply;
  case BO_Div: return ir::Op::Divide;
  case BO_Rem: return ir::Op::Remainder;
  case BO_And: return ir::Op::BitAnd;
  case BO_Or: return ir::Op::BitOr;
  case BO_Xor: return ir::Op::BitXor;
  case BO_Shl: return ir::Op::ShiftLeft;
  case BO_Shr: return ir::Op::ShiftRight;
  default: return std::nullopt;
  }
}

/// The Bool from which an Int was promoted, or null.
Code promotedBool(Code number) {
  return number->op == ir::Op::Cast && number->operands[0]->type->kind == ir::Kind::Bool ? number->operands[0]
                                                                                         : nullptr;
}

bool isNumber(const ir::Type *type) { return type->kind == ir::Kind::Int || type->kind == ir::Kind::Float; }

} // namespace

Code OperatorLowering::dereference(Code pointer) {
  if (pointer->type == context.cppTypes.codePointer()) return b.compute([&] { return b.spill(pointer); });
  if (pointer->type->kind == ir::Kind::Iterator) return b.element(pointer);
  if (pointer->type->kind != ir::Kind::String) return pointer;
  return b.compute([&] {
    return b.spill(b.builtin("character_at", b.types.character(), {pointer, b.integer(b.types.size(), 0)}));
  });
}

Code OperatorLowering::lowerCast(const CastExpr &cast, Code into) {
  const Expr *operand = cast.getSubExpr();
  switch (cast.getCastKind()) {
  case CK_LValueToRValue: {
    const auto *name = dyn_cast<DeclRefExpr>(operand->IgnoreParens());
    if (Code number = name && name->isNonOdrUse() == NOUR_Constant ? expressions.constant(&cast) : nullptr)
      return number;
    if (Code number = loadThroughCast(b, *operand)) return number;
    expressions.unions.expect(*operand, Unions::Use::Reads);
    Code loaded = expressions.value(operand);
    return isNumber(loaded->type) ? b.coerce(loaded, b.lower(cast.getType())) : loaded;
  }
  case CK_NoOp:
    if (cast.isPRValue() && operand->isGLValue()) return expressions.value(operand);
    [[fallthrough]];
  case CK_ConstructorConversion:
  case CK_UserDefinedConversion:
  case CK_BaseToDerivedMemberPointer: return expressions.evaluate(operand, into);
  case CK_FunctionToPointerDecay: return expressions.value(operand);
  case CK_ToVoid: expressions.discard(operand); return b.unit();
  case CK_IntegralCast:
  case CK_IntegralToBoolean:
  case CK_IntegralToFloating:
  case CK_FloatingToIntegral:
  case CK_FloatingToBoolean:
  case CK_FloatingCast: {
    Code number = expressions.value(operand);
    if (Code truth = promotedBool(number)) number = truth;
    // An enumeration over bool is an Int of one bit, to which a number would wrap.
    if (cast.getCastKind() == CK_IntegralToBoolean || cast.getCastKind() == CK_FloatingToBoolean)
      number = b.coerce(number, b.types.boolean());
    return b.coerce(number, b.lower(cast.getType()));
  }
  case CK_ArrayToPointerDecay: {
    if (const auto *literal = dyn_cast<StringLiteral>(operand->IgnoreParens());
        literal && literal->getCharByteWidth() == 1)
      return b.text(literal->getString().split('\0').first.str());
    Code array = expressions.address(operand);
    return b.target(array)->kind == ir::Kind::String ? b.load(array) : b.begin(array);
  }
  case CK_NullToPointer:
  case CK_NullToMemberPointer:
    if (b.lower(cast.getType())->kind == ir::Kind::String) b.refuse("a null 'const char *'");
    expressions.discard(operand);
    return b.zero(b.lower(cast.getType()));
  case CK_PointerToBoolean:
  case CK_MemberPointerToBoolean: {
    if (isa<StringLiteral>(operand->IgnoreParenImpCasts())) return b.boolean(true);
    Code pointer = expressions.value(operand);
    if (pointer->type->kind == ir::Kind::Iterator) pointer = b.coerce(pointer, b.lower(operand->getType()));
    if (pointer->type->kind == ir::Kind::String)
      b.refuse("a test of whether a pointer into a string is null");
    return b.negate(b.isZero(pointer));
  }
  case CK_BitCast:
    if (!cast.getType()->isPointerType()) b.refuse("a cast to '" + b.nameOf(cast.getType()) + "'");
    if (Code allocated = lowerCastAllocation(b, cast)) return allocated;
    return lowerPointerCast(b, cast);
  case CK_LValueToRValueBitCast: return reinterpreted(b, expressions.object(operand), cast.getType());
  case CK_DerivedToBase:
  case CK_UncheckedDerivedToBase:
  case CK_BaseToDerived:
  case CK_Dynamic: return lowerClassCast(cast);
  default:
    b.refuse("a cast from '" + b.nameOf(operand->getType()) + "' to '" + b.nameOf(cast.getType()) + "'");
  }
}

Code OperatorLowering::lowerClassCast(const CastExpr &cast) {
  const Expr *operand = cast.getSubExpr();
  bool isPointer = cast.getType()->isPointerType();
  QualType from = isPointer ? operand->getType()->getPointeeType() : operand->getType();
  QualType to = isPointer ? cast.getType()->getPointeeType() : cast.getType();
  if (cast.getCastKind() == CK_Dynamic) {
    Code result = b.hold(b.dynamicCast(expressions.evaluate(operand), from, to));
    if (!isPointer) context.stdlib.throwIf(b, b.isZero(result), "bad_cast");
    return result;
  }
  auto convert = [&](Code pointer) {
    if (cast.getCastKind() == CK_BaseToDerived) return b.downcast(pointer, from, to);
    QualType reached = from;
    for (const CXXBaseSpecifier *step : cast.path()) {
      pointer = b.upcast(pointer, reached, step->getType());
      reached = step->getType();
    }
    return pointer;
  };
  if (!isPointer)
    return cast.isGLValue() ? convert(expressions.address(operand))
                            : b.load(convert(expressions.address(operand)));
  Code pointer = dereference(expressions.value(operand));
  if (cast.getCastKind() == CK_UncheckedDerivedToBase || isa<CXXThisExpr>(operand->IgnoreParenImpCasts()))
    return convert(pointer);
  pointer = b.hold(pointer);
  Code converted = convert(pointer);
  return b.select(b.isZero(pointer), b.zero(converted->type), converted);
}

Code OperatorLowering::lowerUnary(const UnaryOperator &unary) {
  const Expr *operand = unary.getSubExpr();
  if (unary.isIncrementDecrementOp()) return lowerStep(unary);
  switch (unary.getOpcode()) {
  case UO_AddrOf:
    if (unary.getType()->isMemberPointerType())
      return b.integer(context.cppTypes.codePointer(),
                       context.functions.addressOf(*cast<DeclRefExpr>(operand)->getDecl()));
    if (const auto *name = dyn_cast<DeclRefExpr>(operand->IgnoreParens()))
      if (const auto *variable = dyn_cast<VarDecl>(name->getDecl());
          variable && variable->hasGlobalStorage() && variable->getType().isConstQualified())
        b.refuse("the address of the constant '" + variable->getNameAsString() + "'");
    if (Code position = expressions.arrayPosition(*operand))
      return b.coerce(position, b.types.pointer(position->type->element->element));
    return operand->getType()->isFunctionType() ? expressions.value(operand) : expressions.address(operand);
  case UO_Deref: return dereference(expressions.value(operand));
  case UO_Plus: return expressions.value(operand);
  case UO_Extension: return expressions.evaluate(operand);
  case UO_LNot: return b.negate(expressions.value(operand));
  case UO_Minus: {
    Code number = expressions.value(operand);
    if (number->type->kind == ir::Kind::Float)
      return number->op == ir::Op::Constant
                 ? b.real(number->type, -number->real)
                 : b.arithmetic(ir::Op::Multiply, b.real(number->type, -1), number);
    if (number->op == ir::Op::Constant) return b.integer(number->type, -number->integer);
    return b.arithmetic(ir::Op::Subtract, b.integer(number->type, 0), number);
  }
  case UO_Not: {
    Code number = expressions.value(operand);
    if (number->op == ir::Op::Constant) return b.integer(number->type, ~number->integer);
    return b.arithmetic(ir::Op::Subtract, b.integer(number->type, -1), number);
  }
  default: b.refuse("the operator '" + UnaryOperator::getOpcodeStr(unary.getOpcode()).str() + "'");
  }
}

Code OperatorLowering::lowerStep(const UnaryOperator &unary) {
  expressions.unions.expect(*unary.getSubExpr(), Unions::Use::Changes);
  Code place = b.hold(expressions.address(unary.getSubExpr()));
  bool keepsOld = unary.isPostfix() && !expressions.isDiscarded(unary);
  Code old = keepsOld ? b.hold(b.load(place)) : b.load(place);
  if (old->type->kind == ir::Kind::Iterator || old->type->kind == ir::Kind::Pointer) {
    b.store(place, unary.isIncrementOp() ? b.next(b.iteratorTo(old)) : b.previous(b.iteratorTo(old)));
  } else if (isNumber(old->type)) {
    // A bit-field is narrower than its declared type, and wraps when it is stored.
    const ir::Type *declared = b.lower(unary.getType());
    const ir::Type *promoted = declared->bits < 32 ? b.types.standardInt() : declared;
    ir::Op op = unary.isIncrementOp() ? ir::Op::Add : ir::Op::Subtract;
    b.store(place, b.arithmetic(op, b.coerce(old, promoted), b.integer(promoted, 1)));
  } else if (old->type->kind == ir::Kind::String) {
    b.store(place, calculate(unary.isIncrementOp() ? BO_Add : BO_Sub, old, b.integer(b.types.size(), 1)));
  } else {
    b.refuse("pointer arithmetic");
  }
  if (unary.isPrefix()) return place;
  if (!keepsOld) return b.unit();
  return isNumber(old->type) ? b.coerce(old, b.lower(unary.getType())) : old;
}

Code OperatorLowering::calculate(BinaryOperatorKind op, Code left, Code right) {
  for (Code *side : {&left, &right})
    if ((*side)->type->kind == ir::Kind::Pointer) *side = b.iteratorTo(*side);
  if (op == BO_Add && right->type->kind == ir::Kind::Iterator) std::swap(left, right);
  if (left->type->kind == ir::Kind::Iterator) {
    if (right->type->kind == ir::Kind::Iterator) return b.distance(right, left);
    return b.advanced(left, op == BO_Add
                                ? right
                                : b.arithmetic(ir::Op::Subtract, b.integer(b.types.difference(), 0), right));
  }
  if (left->type->kind == ir::Kind::String) {
    if (op != BO_Add) b.refuse("a step backwards through a string");
    return b.compute([&] {
      left = b.hold(left);
      right = b.hold(b.coerce(right, b.types.size()));
      b.refuseIf(b.less(b.builtin("length", right->type, {left}), right), "a pointer outside its string");
      return context.textViews.mark(
          b.builtin("substring", left->type, {left, right, b.integer(right->type, -1)}),
          TextViews::Role::Narrows);
    });
  }
  // `a |= b` on two bools is logic, though C++ spells it with ints.
  Code first = promotedBool(left), second = promotedBool(right);
  if (first && second && BinaryOperator::isBitwiseOp(op))
    return b.coerce(b.compute([&] {
      first = b.hold(first);
      second = b.hold(second);
      if (op == BO_Xor) return b.negate(b.equal(first, second));
      return op == BO_And ? b.select(first, second, b.boolean(false))
                          : b.select(first, b.boolean(true), second);
    }),
                    left->type);
  std::optional<ir::Op> operation = arithmeticOf(op);
  if (!operation) b.refuse("the operator '" + BinaryOperator::getOpcodeStr(op).str() + "'");
  return b.arithmetic(*operation, left, right);
}

Code OperatorLowering::lowerBinary(const BinaryOperator &binary, Code into) {
  const Expr *left = binary.getLHS(), *right = binary.getRHS();
  if (binary.isAssignmentOp()) return lowerAssignment(binary);
  switch (binary.getOpcode()) {
  case BO_Comma: expressions.discard(left); return expressions.evaluate(right, into);
  case BO_LAnd:
    if (Code promise = lowerPromise(binary)) return promise;
    return b.both(expressions.value(left), [&] { return expressions.value(right); });
  case BO_LOr: return b.either(expressions.value(left), [&] { return expressions.value(right); });
  case BO_PtrMemD:
  case BO_PtrMemI: {
    Object holder = expressions.object(left);
    return b.callThroughPointer(expressions.object(right), holder).pointer;
  }
  default: break;
  }
  std::array<Code, 2> sides = {expressions.value(left), expressions.value(right)};
  groupOperands(b, sides, binary.isShiftOp() ? Sequencing::Fixed : Sequencing::Open);
  auto [first, second] = sides;
  if (!binary.isComparisonOp()) return calculate(binary.getOpcode(), first, second);
  if (first->type->kind == ir::Kind::String) b.refuse("a comparison of the addresses of strings");
  if (promotedBool(first) && promotedBool(second) && binary.isEqualityOp())
    return b.compareValues(binary.getOpcode(), promotedBool(first), promotedBool(second));
  if (!binary.isEqualityOp() &&
      (first->type->kind == ir::Kind::Iterator || second->type->kind == ir::Kind::Iterator))
    return b.compareValues(binary.getOpcode(), calculate(BO_Sub, first, second),
                           b.integer(b.types.difference(), 0));
  return b.compareValues(binary.getOpcode(), first, second);
}

Code OperatorLowering::lowerAssignment(const BinaryOperator &assignment) {
  const auto *compound = dyn_cast<CompoundAssignOperator>(&assignment);
  if (!compound && expressions.isDiscarded(assignment))
    if (Code stored = storeThroughCast(b, *assignment.getLHS(), *assignment.getRHS())) return stored;
  Code right = expressions.value(assignment.getRHS());
  expressions.unions.expect(*assignment.getLHS(), compound ? Unions::Use::Changes : Unions::Use::Replaces);
  Code place = expressions.address(assignment.getLHS());
  // The right side runs first.
  Code heldPlace = nullptr;
  Code findsPlace = b.block([&] { heldPlace = b.hold(place); });
  bool placeTakesWork = findsPlace->op != ir::Op::Block || !findsPlace->operands.empty();
  if (compound || placeTakesWork)
    right = promotedBool(right) ? b.coerce(b.hold(promotedBool(right)), right->type) : b.hold(right);
  b.emit(findsPlace);
  if (compound) {
    Code left = b.load(heldPlace);
    if (left->type->isScalar() && left->type->kind != ir::Kind::String)
      left = b.coerce(left, b.lower(compound->getComputationLHSType()));
    right = calculate(BinaryOperator::getOpForCompoundAssignment(compound->getOpcode()), left, right);
    if (promotedBool(right)) right = promotedBool(right);
  }
  b.store(heldPlace, right);
  return heldPlace;
}

Code OperatorLowering::lowerPromise(const BinaryOperator &conjunction) {
  const auto *marker = dyn_cast<CallExpr>(conjunction.getRHS()->IgnoreImplicit());
  const FunctionDecl *callee = marker ? marker->getDirectCallee() : nullptr;
  const auto calls = [&](llvm::StringRef function) {
    return callee && callee->getIdentifier() && function.ends_with(callee->getName()) &&
           callee->getQualifiedNameAsString() == function;
  };
  if (!calls(requireFunction) && !calls(ensureFunction)) return nullptr;
  const Expr *condition = marker->getArg(0), *written = condition;
  if (const auto *toBool = dyn_cast<CXXStaticCastExpr>(condition->IgnoreImplicit()))
    written = toBool->getSubExpr();
  std::string text = Lexer::getSourceText(CharSourceRange::getTokenRange(written->getSourceRange()),
                                          context.ast.getSourceManager(), context.ast.getLangOpts())
                         .str();
  if (calls(ensureFunction)) {
    markPostcondition(b, *condition, std::move(text));
    return b.boolean(false);
  }
  ir::Node *promise = b.node(ir::Op::Require, b.types.unit(),
                             {b.contain(b.types.boolean(), [&] { return expressions.value(condition); })});
  promise->text = std::move(text);
  b.emit(promise);
  return b.boolean(false);
}

Code OperatorLowering::lowerRewritten(const CXXRewrittenBinaryOperator &comparison) {
  CXXRewrittenBinaryOperator::DecomposedForm written = comparison.getDecomposedForm();
  const auto *inner = dyn_cast<CallExpr>(written.InnerBinOp->IgnoreImplicit());
  const FunctionDecl *callee = inner ? inner->getDirectCallee() : nullptr;
  QualType type = written.LHS->getType();
  bool isPlain =
      callee && (callee->isDefaulted() || isLibrary(*callee)) && b.sameType(type, written.RHS->getType()) &&
      (isEquality(written.Opcode) ? context.traits.equatesPlainly(type) : context.traits.ordersPlainly(type));
  if (isPlain && written.LHS->isGLValue() && written.RHS->isGLValue()) {
    std::vector<Object> sides = operandObjects(b, {written.LHS, written.RHS}, Sequencing::Open,
                                               [&](const Expr *side) { return expressions.object(side); });
    return b.compareValues(written.Opcode, b.read(sides[0]), b.read(sides[1]));
  }
  // Let the library's `<=>` answer the question that was written, which is simpler than a three-way result.
  if (callee && isLibrary(*callee) && callee->getOverloadedOperator() == OO_Spaceship &&
      written.Opcode != BO_Cmp) {
    LibraryCall call;
    call.name = "operator" + BinaryOperator::getOpcodeStr(written.Opcode).str();
    call.arguments = libraryCalls.libraryOperands({written.LHS, written.RHS}, Sequencing::Open);
    call.result = b.boolType();
    return context.stdlib.call(b, call);
  }
  return expressions.evaluate(comparison.getSemanticForm());
}

Code OperatorLowering::lowerConditional(const AbstractConditionalOperator &conditional, Code into) {
  if (const auto *shared = dyn_cast<BinaryConditionalOperator>(&conditional)) {
    Object common = expressions.object(shared->getCommon());
    frame.evaluated[shared->getOpaqueValue()] = std::move(common);
  }
  QualType type = conditional.getType();
  const Expr *then = conditional.getTrueExpr(), *otherwise = conditional.getFalseExpr();
  if (type->isVoidType() || (into && context.cppTypes.livesInPlace(type))) {
    auto run = [&](const Expr *branch) {
      branch->getType()->isVoidType() ? expressions.discard(branch)
                                      : expressions.initialize(into, type, branch);
    };
    b.when(expressions.value(conditional.getCond()), [&] { run(then); }, [&] { run(otherwise); });
    return b.unit();
  }
  auto branch = [&](const Expr *taken) {
    if (!taken->getType()->isVoidType()) return expressions.evaluate(taken);
    expressions.discard(taken); // A throw.
    return b.zero(conditional.isGLValue() ? b.types.pointer(b.lower(type)) : b.lower(type));
  };
  return b.choose(
      expressions.value(conditional.getCond()), [&] { return branch(then); },
      [&] { return branch(otherwise); });
}

} // namespace crdt::frontend
