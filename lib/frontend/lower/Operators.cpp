// Built-in operators and conversions.
#include "frontend/library/Ranges.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/SourceManager.h>
#include <clang/Lex/Lexer.h>
#include <llvm/Support/SaveAndRestore.h>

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

Code Body::dereference(Code pointer) {
  if (pointer->type == program.codePointer()) return compute([&] { return spill(pointer); });
  if (pointer->type->kind == ir::Kind::Iterator) return element(pointer);
  if (pointer->type->kind != ir::Kind::String) return pointer;
  return compute(
      [&] { return spill(builtin("character_at", types.character(), {pointer, integer(types.size(), 0)})); });
}

Code Body::lowerCast(const CastExpr &cast, Code into) {
  const Expr *operand = cast.getSubExpr();
  switch (cast.getCastKind()) {
  case CK_LValueToRValue: {
    const auto *name = dyn_cast<DeclRefExpr>(operand->IgnoreParens());
    if (Code number = name && name->isNonOdrUse() == NOUR_Constant ? constant(&cast) : nullptr) return number;
    Code loaded = value(operand);
    return isNumber(loaded->type) ? coerce(loaded, lower(cast.getType())) : loaded;
  }
  case CK_NoOp:
    if (cast.isPRValue() && operand->isGLValue()) return value(operand);
    [[fallthrough]];
  case CK_ConstructorConversion:
  case CK_UserDefinedConversion:
  case CK_BaseToDerivedMemberPointer: return evaluate(operand, into);
  case CK_FunctionToPointerDecay: return value(operand);
  case CK_ToVoid: discard(operand); return unit();
  case CK_IntegralCast:
  case CK_IntegralToBoolean:
  case CK_IntegralToFloating:
  case CK_FloatingToIntegral:
  case CK_FloatingToBoolean:
  case CK_FloatingCast: {
    Code number = value(operand);
    if (Code truth = promotedBool(number)) number = truth;
    return coerce(number, lower(cast.getType()));
  }
  case CK_ArrayToPointerDecay: {
    if (const auto *literal = dyn_cast<StringLiteral>(operand->IgnoreParens());
        literal && literal->getCharByteWidth() == 1)
      return text(literal->getString().split('\0').first.str());
    Code array = address(operand);
    return target(array)->kind == ir::Kind::String ? load(array) : begin(array);
  }
  case CK_NullToPointer:
  case CK_NullToMemberPointer:
    if (lower(cast.getType())->kind == ir::Kind::String) refuse("a null 'const char *'");
    discard(operand);
    return zero(lower(cast.getType()));
  case CK_PointerToBoolean:
  case CK_MemberPointerToBoolean: {
    if (isa<StringLiteral>(operand->IgnoreParenImpCasts())) return boolean(true);
    Code pointer = value(operand);
    if (pointer->type->kind == ir::Kind::String || pointer->type->kind == ir::Kind::Iterator)
      refuse("a test of whether a pointer into a string or an array is null");
    return negate(isZero(pointer));
  }
  case CK_DerivedToBase:
  case CK_UncheckedDerivedToBase:
  case CK_BaseToDerived:
  case CK_Dynamic: return lowerClassCast(cast);
  default:
    refuse("a cast from '" + program.nameOf(operand->getType()) + "' to '" + program.nameOf(cast.getType()) +
           "'");
  }
}

Code Body::lowerClassCast(const CastExpr &cast) {
  const Expr *operand = cast.getSubExpr();
  bool isPointer = cast.getType()->isPointerType();
  QualType from = isPointer ? operand->getType()->getPointeeType() : operand->getType();
  QualType to = isPointer ? cast.getType()->getPointeeType() : cast.getType();
  if (cast.getCastKind() == CK_Dynamic) {
    Code result = hold(dynamicCast(evaluate(operand), from, to));
    if (!isPointer) throwIf(*this, isZero(result), "bad_cast");
    return result;
  }
  auto convert = [&](Code pointer) {
    if (cast.getCastKind() == CK_BaseToDerived) return downcast(pointer, from, to);
    QualType reached = from;
    for (const CXXBaseSpecifier *step : cast.path()) {
      pointer = upcast(pointer, reached, step->getType());
      reached = step->getType();
    }
    return pointer;
  };
  if (!isPointer) return cast.isGLValue() ? convert(address(operand)) : load(convert(address(operand)));
  Code pointer = dereference(value(operand));
  if (cast.getCastKind() == CK_UncheckedDerivedToBase || isa<CXXThisExpr>(operand->IgnoreParenImpCasts()))
    return convert(pointer);
  pointer = hold(pointer);
  Code converted = convert(pointer);
  return select(isZero(pointer), zero(converted->type), converted);
}

Code Body::dynamicCast(Code pointer, QualType base, QualType derived) {
  std::optional<std::vector<BaseStep>> path = program.pathTo(derived, base);
  if (!path || constructing || derived->getAsCXXRecordDecl()->getNumVBases() != 0)
    refuse("this dynamic_cast");
  return compute([&] {
    pointer = hold(pointer);
    Code result = spill(zero(types.pointer(lower(derived))));
    unsigned failed = label();
    scope(failed, [&] {
      exitIf(isZero(pointer), failed);
      for (const BaseStep &step : llvm::reverse(*path)) {
        const ir::Type *outer = lower(recordType(*step.derived));
        exitIf(negate(isFieldOf(pointer, outer, step.index)), failed);
        pointer = enclosing(pointer, outer, step.index);
      }
      store(result, pointer);
    });
    return load(result);
  });
}

Code Body::lowerUnary(const UnaryOperator &unary) {
  const Expr *operand = unary.getSubExpr();
  if (unary.isIncrementDecrementOp()) return lowerStep(unary);
  switch (unary.getOpcode()) {
  case UO_AddrOf:
    if (unary.getType()->isMemberPointerType())
      return integer(program.codePointer(), program.addressOf(*cast<DeclRefExpr>(operand)->getDecl()));
    if (const auto *name = dyn_cast<DeclRefExpr>(operand->IgnoreParens()))
      if (const auto *variable = dyn_cast<VarDecl>(name->getDecl());
          variable && variable->hasGlobalStorage() && variable->getType().isConstQualified())
        refuse("the address of the constant '" + variable->getNameAsString() + "'");
    return operand->getType()->isFunctionType() ? value(operand) : address(operand);
  case UO_Deref: return dereference(value(operand));
  case UO_Plus: return value(operand);
  case UO_Extension: return evaluate(operand);
  case UO_LNot: return negate(value(operand));
  case UO_Minus: {
    Code number = value(operand);
    if (number->type->kind == ir::Kind::Float)
      return number->op == ir::Op::Constant ? real(number->type, -number->real)
                                            : arithmetic(ir::Op::Multiply, real(number->type, -1), number);
    if (number->op == ir::Op::Constant) return integer(number->type, -number->integer);
    return arithmetic(ir::Op::Subtract, integer(number->type, 0), number);
  }
  case UO_Not: {
    Code number = value(operand);
    if (number->op == ir::Op::Constant) return integer(number->type, ~number->integer);
    return arithmetic(ir::Op::Subtract, integer(number->type, -1), number);
  }
  default: refuse("the operator '" + UnaryOperator::getOpcodeStr(unary.getOpcode()).str() + "'");
  }
}

Code Body::lowerStep(const UnaryOperator &unary) {
  Code place = hold(address(unary.getSubExpr()));
  bool keepsOld = unary.isPostfix() && discarded != &unary;
  Code old = keepsOld ? hold(load(place)) : load(place);
  if (old->type->kind == ir::Kind::Iterator) {
    store(place, unary.isIncrementOp() ? next(old) : previous(old));
  } else if (isNumber(old->type)) {
    const ir::Type *promoted = old->type->bits < 32 ? types.standardInt() : old->type;
    ir::Op op = unary.isIncrementOp() ? ir::Op::Add : ir::Op::Subtract;
    store(place, arithmetic(op, coerce(old, promoted), integer(promoted, 1)));
  } else {
    refuse("pointer arithmetic");
  }
  if (unary.isPrefix()) return place;
  if (!keepsOld) return unit();
  return isNumber(old->type) ? coerce(old, lower(unary.getType())) : old;
}

Code Body::calculate(BinaryOperatorKind op, Code left, Code right) {
  if (op == BO_Add && right->type->kind == ir::Kind::Iterator) std::swap(left, right);
  if (left->type->kind == ir::Kind::Iterator) {
    if (right->type->kind == ir::Kind::Iterator) return distance(right, left);
    right = coerce(right, types.difference());
    return advanced(*this, left,
                    op == BO_Add ? right : arithmetic(ir::Op::Subtract, integer(right->type, 0), right));
  }
  if (left->type->kind == ir::Kind::Pointer || left->type->kind == ir::Kind::String)
    refuse("pointer arithmetic");
  // `a |= b` on two bools is logic, though C++ spells it with ints.
  Code first = promotedBool(left), second = promotedBool(right);
  if (first && second && BinaryOperator::isBitwiseOp(op))
    return coerce(compute([&] {
                    first = hold(first);
                    second = hold(second);
                    if (op == BO_Xor) return negate(equal(first, second));
                    return op == BO_And ? select(first, second, boolean(false))
                                        : select(first, boolean(true), second);
                  }),
                  left->type);
  std::optional<ir::Op> operation = arithmeticOf(op);
  if (!operation) refuse("the operator '" + BinaryOperator::getOpcodeStr(op).str() + "'");
  return arithmetic(*operation, left, right);
}

Code Body::lowerBinary(const BinaryOperator &binary) {
  const Expr *left = binary.getLHS(), *right = binary.getRHS();
  if (binary.isAssignmentOp()) return lowerAssignment(binary);
  switch (binary.getOpcode()) {
  case BO_Comma: discard(left); return evaluate(right);
  case BO_LAnd:
    if (Code promise = lowerPromise(binary)) return promise;
    return both(value(left), [&] { return value(right); });
  case BO_LOr: return either(value(left), [&] { return value(right); });
  case BO_PtrMemD:
  case BO_PtrMemI: {
    Object holder = object(left);
    return callThroughPointer(object(right), holder).pointer;
  }
  default: break;
  }
  std::array<Code, 2> sides = {value(left), value(right)};
  groupOperands(sides, binary.isShiftOp() ? Sequencing::Fixed : Sequencing::Open);
  auto [first, second] = sides;
  if (!binary.isComparisonOp()) return calculate(binary.getOpcode(), first, second);
  if (first->type->kind == ir::Kind::String) refuse("a comparison of the addresses of strings");
  if (promotedBool(first) && promotedBool(second) && binary.isEqualityOp())
    return compareValues(binary.getOpcode(), promotedBool(first), promotedBool(second));
  if (first->type->kind == ir::Kind::Iterator && !binary.isEqualityOp())
    return compareValues(binary.getOpcode(), distance(second, first), integer(types.difference(), 0));
  return compareValues(binary.getOpcode(), first, second);
}

Code Body::lowerAssignment(const BinaryOperator &assignment) {
  Code right = value(assignment.getRHS());
  Code place = address(assignment.getLHS());
  const auto *compound = dyn_cast<CompoundAssignOperator>(&assignment);
  // The right side runs first.
  Code heldPlace = nullptr;
  Code findsPlace = block([&] { heldPlace = hold(place); });
  bool placeTakesWork = findsPlace->op != ir::Op::Block || !findsPlace->operands.empty();
  if (compound || placeTakesWork)
    right = promotedBool(right) ? coerce(hold(promotedBool(right)), right->type) : hold(right);
  emit(findsPlace);
  if (compound) {
    Code left = load(heldPlace);
    if (left->type->isScalar() && left->type->kind != ir::Kind::String)
      left = coerce(left, lower(compound->getComputationLHSType()));
    right = calculate(BinaryOperator::getOpForCompoundAssignment(compound->getOpcode()), left, right);
    if (promotedBool(right)) right = promotedBool(right);
  }
  store(heldPlace, right);
  return heldPlace;
}

Code Body::lowerPromise(const BinaryOperator &conjunction) {
  const auto *marker = dyn_cast<CallExpr>(conjunction.getRHS()->IgnoreImplicit());
  const FunctionDecl *callee = marker ? marker->getDirectCallee() : nullptr;
  if (!callee || !callee->getIdentifier() || callee->getName() != "require" ||
      callee->getQualifiedNameAsString() != requireFunction)
    return nullptr;
  const Expr *condition = marker->getArg(0);
  ir::Node *promise =
      node(ir::Op::Require, types.unit(), {contain(types.boolean(), [&] { return value(condition); })});
  if (const auto *toBool = dyn_cast<CXXStaticCastExpr>(condition->IgnoreImplicit()))
    condition = toBool->getSubExpr();
  promise->text = Lexer::getSourceText(CharSourceRange::getTokenRange(condition->getSourceRange()),
                                       program.ast.getSourceManager(), program.ast.getLangOpts());
  emit(promise);
  return boolean(false);
}

Code Body::lowerRewritten(const CXXRewrittenBinaryOperator &comparison) {
  CXXRewrittenBinaryOperator::DecomposedForm written = comparison.getDecomposedForm();
  const auto *inner = dyn_cast<CallExpr>(written.InnerBinOp->IgnoreImplicit());
  const FunctionDecl *callee = inner ? inner->getDirectCallee() : nullptr;
  QualType type = written.LHS->getType();
  bool isPlain =
      callee && (callee->isDefaulted() || isLibrary(*callee)) && sameType(type, written.RHS->getType()) &&
      (isEquality(written.Opcode) ? program.traits.equatesPlainly(type) : program.traits.ordersPlainly(type));
  if (isPlain && written.LHS->isGLValue() && written.RHS->isGLValue()) {
    std::vector<Object> sides = operandObjects({written.LHS, written.RHS}, Sequencing::Open,
                                               [&](const Expr *side) { return object(side); });
    return compareValues(written.Opcode, read(sides[0]), read(sides[1]));
  }
  // Let the library's `<=>` answer the question that was written, which is simpler than a three-way result.
  if (callee && isLibrary(*callee) && callee->getOverloadedOperator() == OO_Spaceship &&
      written.Opcode != BO_Cmp) {
    Call call;
    call.name = "operator" + BinaryOperator::getOpcodeStr(written.Opcode).str();
    call.arguments = libraryOperands({written.LHS, written.RHS}, Sequencing::Open);
    call.result = boolType();
    return callLibrary(*this, call);
  }
  return evaluate(comparison.getSemanticForm());
}

Code Body::lowerConditional(const AbstractConditionalOperator &conditional, Code into) {
  if (const auto *shared = dyn_cast<BinaryConditionalOperator>(&conditional)) {
    Object common = object(shared->getCommon());
    bound[shared->getOpaqueValue()] = std::move(common);
  }
  QualType type = conditional.getType();
  const Expr *then = conditional.getTrueExpr(), *otherwise = conditional.getFalseExpr();
  if (type->isVoidType() || (into && program.livesInPlace(type))) {
    auto run = [&](const Expr *branch) {
      branch->getType()->isVoidType() ? discard(branch) : initialize(into, type, branch);
    };
    when(value(conditional.getCond()), [&] { run(then); }, [&] { run(otherwise); });
    return unit();
  }
  auto branch = [&](const Expr *taken) {
    if (!taken->getType()->isVoidType()) return evaluate(taken);
    discard(taken); // A throw.
    return zero(conditional.isGLValue() ? types.pointer(lower(type)) : lower(type));
  };
  return choose(
      value(conditional.getCond()), [&] { return branch(then); }, [&] { return branch(otherwise); });
}

} // namespace crdt::frontend
