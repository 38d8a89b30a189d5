#include "frontend/lower/RawBuffers.h"

#include "frontend/lower/ByteImage.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/FunctionLowering.h"
#include "frontend/lower/RawBytes.h"
#include "frontend/marks/ReachedCode.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

bool callsLibraryOperator(const CallExpr &call, OverloadedOperatorKind single, OverloadedOperatorKind array) {
  const FunctionDecl *callee = call.getDirectCallee();
  return callee && callee->isReplaceableGlobalAllocationFunction() && !callee->hasBody() &&
         (callee->getOverloadedOperator() == single || callee->getOverloadedOperator() == array);
}

bool callsFree(const CallExpr &call) {
  return nameInC(call) == "free" || callsLibraryOperator(call, OO_Delete, OO_Array_Delete);
}

bool mentionsField(const Expr *pointer, const FieldDecl &field) {
  const auto *access = dyn_cast<MemberExpr>(pointer->IgnoreParenCasts());
  return access && access->getMemberDecl() == &field;
}

/// Whether `code` itself frees what `field` points to, or points it to what `malloc` or `calloc` gives.
bool allocatesOrFrees(const Stmt *code, const FieldDecl &field) {
  if (!code) return false;
  if (const auto *call = dyn_cast<CallExpr>(code); call && call->getNumArgs() == 1 && callsFree(*call))
    return mentionsField(call->getArg(0), field);
  if (const auto *assignment = dyn_cast<BinaryOperator>(code);
      assignment && assignment->getOpcode() == BO_Assign && mentionsField(assignment->getLHS(), field))
    if (const auto *call = dyn_cast<CallExpr>(assignment->getRHS()->IgnoreParenCasts()))
      return nameInC(*call) == "malloc" || nameInC(*call) == "calloc";
  return llvm::any_of(code->children(), [&](const Stmt *part) { return allocatesOrFrees(part, field); });
}

/// A C struct has no destructor. Its buffers are managed by functions in `scope` that take a pointer to it.
bool isManagedByFunctions(ClassContext &context, const FieldDecl &field, const DeclContext &scope) {
  return llvm::any_of(scope.decls(), [&](const Decl *declaration) {
    if (const auto *block = dyn_cast<LinkageSpecDecl>(declaration))
      return isManagedByFunctions(context, field, *block);
    const auto *function = dyn_cast<FunctionDecl>(declaration);
    if (!function || function->param_empty() || function->isTemplated()) return false;
    const QualType taken = function->getParamDecl(0)->getType()->getPointeeType();
    if (taken.isNull() || taken.isConstQualified() || taken->getAsRecordDecl() != field.getParent())
      return false;
    const FunctionDecl *definition = context.definitions.function(function);
    return definition && allocatesOrFrees(definition->getBody(), field);
  });
}

bool stepsPointer(const Stmt *code, const VarDecl &variable) {
  if (!code) return false;
  const Expr *stepped = nullptr;
  if (const auto *step = dyn_cast<UnaryOperator>(code); step && step->isIncrementDecrementOp())
    stepped = step->getSubExpr();
  if (const auto *jump = dyn_cast<CompoundAssignOperator>(code)) stepped = jump->getLHS();
  const auto *name = stepped ? dyn_cast<DeclRefExpr>(stepped->IgnoreParens()) : nullptr;
  return (name && name->getDecl() == &variable) ||
         llvm::any_of(code->children(), [&](const Stmt *part) { return stepsPointer(part, variable); });
}

} // namespace

Code allocateArray(ObjectBuilder &b, QualType element, Code count, ir::Builder::Expression make) {
  const ir::Type *type = b.lower(element);
  if (b.context.traits.needsDestructor(element) || b.context.cppTypes.mayReferToItself(element) ||
      type->kind == ir::Kind::Foreign || type->kind == ir::Kind::Unit)
    b.refuse("an allocated array of '" + b.nameOf(element) + "'");
  return b.compute([&] {
    count = b.hold(b.coerce(count, b.types.size()));
    const Code each = b.compute([&] {
      return make ? make() : b.lowering.unsetMemory.uninitialized(element, "new " + b.nameOf(element) + "[]");
    });
    Code array = nullptr;
    if (count->op == ir::Op::Constant && count->integer > 0 && count->integer <= TypeLowering::longestArray &&
        type->isNumber() && (each->op == ir::Op::Zero || each->op == ir::Op::Indeterminate)) {
      const ir::Type *fixed =
          b.types.sequence(ir::Flavour::Array, type, static_cast<unsigned>(count->integer));
      array = each->op == ir::Op::Zero ? b.zero(fixed) : b.indeterminate(fixed, each->text);
    } else {
      const Code filled = b.spill(b.zero(b.types.sequence(ir::Flavour::Vector, type)));
      const Code made = b.spill(b.integer(count->type, 0));
      b.loop([&](unsigned done) {
        b.exitIf(b.lessEqual(count, b.load(made)), done);
        b.append(filled, each);
        b.store(made, b.plus(b.load(made), 1));
      });
      array = b.load(filled);
    }
    return b.coerce(b.begin(b.allocate(array)), b.types.pointer(type));
  });
}

void freeArray(ObjectBuilder &b, Code pointer) {
  if (pointer->type->kind == ir::Kind::Iterator) return b.release(b.container(pointer));
  if (pointer->type->kind != ir::Kind::Pointer) b.refuse("a deletion of a '" + pointer->type->name + "'");
  pointer = b.hold(pointer);
  // An empty array has no element to point to, and so is found through the iterator.
  b.when(b.negate(b.isZero(pointer)), [&] { b.release(b.container(b.iteratorTo(pointer))); });
}

Code lowerArrayNew(ObjectBuilder &b, const CXXNewExpr &allocation) {
  ExpressionLowering &expressions = b.lowering.expressions;
  const QualType element = allocation.getAllocatedType();
  const Expr *size = allocation.getArraySize().value_or(nullptr);
  const Expr *source = allocation.getInitializer();
  const auto *list = dyn_cast_or_null<InitListExpr>(source);
  const auto *construction = dyn_cast_or_null<CXXConstructExpr>(source);
  if (!size ||
      (source && !construction && !isa<ImplicitValueInitExpr>(source) && !(list && list->getNumInits() == 0)))
    b.refuse("this initialiser of an allocated array");
  Code count = expressions.constant(size);
  count = b.hold(count ? count : expressions.value(size));
  if (count->type->isSigned)
    b.refuseIf(b.less(count, b.integer(count->type, 0)), "an array of negative size");
  if (!source || (construction && construction->getConstructor()->isTrivial() &&
                  !construction->requiresZeroInitialization()))
    return allocateArray(b, element, count);
  if (construction && !construction->requiresZeroInitialization() &&
      construction->getConstructor()->isDefaulted() && b.context.traits.holdsBareNumber(element) &&
      construction->getConstructor()->getNumCtorInitializers() < b.context.traits.partsOf(element).size())
    b.refuse("an allocated array of '" + b.nameOf(element) + "', of which some fields are left unset");
  return allocateArray(b, element, count, [&] { return b.make(element, {}); });
}

Code lowerCastAllocation(ObjectBuilder &b, const CastExpr &cast) {
  const auto *call = dyn_cast<CallExpr>(withoutPointerCasts(&cast));
  if (!call || b.lower(cast.getType())->kind != ir::Kind::Pointer) return nullptr;
  const QualType element = cast.getType()->getPointeeType();
  if (nameInC(*call) == "malloc" ||
      (callsLibraryOperator(*call, OO_New, OO_Array_New) && call->getNumArgs() == 1))
    return allocateArray(b, element, objectsIn(b, call->getArg(0), bytesIn(b, element)));
  if (nameInC(*call) != "calloc") return nullptr;
  for (unsigned sizeAt = 0; sizeAt < 2; ++sizeAt) {
    const Code size = b.lowering.expressions.constant(call->getArg(1 - sizeAt));
    if (!size || (size->integer != bytesIn(b, element) && size->integer != 1)) continue;
    return allocateArray(b, element,
                         objectsIn(b, call->getArg(sizeAt), size->integer == 1 ? bytesIn(b, element) : 1),
                         [&] { return b.zero(b.lower(element)); });
  }
  return nullptr;
}

Code lowerFree(ObjectBuilder &b, const CallExpr &call) {
  if (!callsFree(call) || call.getNumArgs() != 1) return nullptr;
  freeArray(b, b.lowering.expressions.value(withoutPointerCasts(call.getArg(0))));
  return b.unit();
}

const ir::Type *withOwning(ClassContext &context, const FieldDecl &field, const ir::Type *layout) {
  if (layout->kind != ir::Kind::Pointer || !field.getType()->isPointerType()) return layout;
  const auto &record = *cast<CXXRecordDecl>(field.getParent());
  if (record.isCLike() && !record.isUnion() && !isLibrary(record) &&
      isManagedByFunctions(context, field, *record.getDeclContext()->getRedeclContext()))
    return context.types.owner(layout->element, ir::Owning::RawArray);
  const CXXDestructorDecl *destructor = record.getDestructor();
  if (!destructor || !destructor->isUserProvided()) return layout;
  const FunctionDecl *definition = context.definitions.function(destructor);
  if (!definition || !definition->getBody()) return layout;
  for (const Stmt *code : reachedCode(*definition->getBody())) {
    if (const auto *deletion = dyn_cast<CXXDeleteExpr>(code);
        deletion && mentionsField(deletion->getArgument(), field))
      return context.types.owner(layout->element,
                                 deletion->isArrayForm() ? ir::Owning::RawArray : ir::Owning::Raw);
    const auto *call = dyn_cast<CallExpr>(code);
    const FunctionDecl *callee = call ? call->getDirectCallee() : nullptr;
    if (callee && (callsFree(*call) || (isLibrary(*callee) && callee->getNameAsString() == "deallocate")) &&
        llvm::any_of(call->arguments(), [&](const Expr *argument) { return mentionsField(argument, field); }))
      return context.types.owner(layout->element, ir::Owning::RawArray);
  }
  return layout;
}

bool isCursor(ObjectBuilder &b, const VarDecl &variable) {
  const FunctionDecl *function = b.lowering.frame.declaration;
  return variable.getType()->isPointerType() && b.lower(variable.getType())->kind == ir::Kind::Pointer &&
         function && stepsPointer(function->getBody(), variable);
}

} // namespace crdt::frontend
