// ObjectBuilder's calls, whose arguments are objects rather than expressions.
#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/FunctionLowering.h"
#include "frontend/lower/ObjectBuilder.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

bool isSameSignature(ASTContext &ast, const FunctionDecl &function, const FunctionProtoType &wanted) {
  return ast.hasSameType(function.getReturnType(), wanted.getReturnType()) &&
         llvm::equal(function.getType()->castAs<FunctionProtoType>()->param_types(), wanted.param_types(),
                     [&](QualType left, QualType right) { return ast.hasSameUnqualifiedType(left, right); });
}

/// Whether a pointer of this type can hold the address of `target`.
bool mayPointTo(ClassContext &context, QualType pointer, const ValueDecl &target) {
  QualType pointee = pointer->isFunctionType() ? pointer : pointer->getPointeeType();
  const auto *function = dyn_cast<FunctionDecl>(&target);
  const auto *method = dyn_cast<CXXMethodDecl>(&target);
  bool isMember = !function || (takesReceiver(*function) && !method->getParent()->isLambda());
  if (isMember != pointer->isMemberPointerType()) return false;
  const auto *signature = pointee->getAs<FunctionProtoType>();
  if (!function || !signature)
    return !function && context.ast.hasSameUnqualifiedType(target.getType(), pointee);
  return isSameSignature(context.ast, *function, *signature);
}

} // namespace

Object ObjectBuilder::callMember(const Object &receiver, llvm::StringRef name, Objects arguments) {
  llvm::SmallVector<OverloadResolver::Operand> operands;
  for (const Object &argument : arguments) operands.push_back(placeholder(argument));
  return synthesized(context.overloads.callMember(placeholder(receiver.lvalue()), name, operands),
                     "a call of '" + name.str() + "'");
}

Object ObjectBuilder::callOpen(const std::string &name, QualType result, Objects objects,
                               const std::function<void(ObjectBuilder &, Objects, Return)> &dispatch) {
  if (context.cppTypes.livesInPlace(result)) refuse("an indirect call that returns '" + nameOf(result) + "'");
  std::vector<ir::Slot> slots;
  std::vector<Code> operands;
  for (const Object &each : objects) {
    slots.push_back({"", types.pointer(target(each.pointer))});
    operands.push_back(each.pointer);
  }
  auto generator = [outer = objects.vec(), result, dispatch](ObjectBuilder &b) {
    std::vector<Object> inner = outer;
    for (unsigned i = 0; i < inner.size(); ++i) inner[i].pointer = b.parameter(i);
    dispatch(b, inner, [&](const Object &answer) {
      if (result->isVoidType()) return b.leave(b.unit());
      b.leave(result->isReferenceType() ? b.convert(answer, result.getNonReferenceType()).pointer
                                        : b.make(result, answer));
    });
  };
  const ir::Function &made =
      context.functions.generateOpen(name, position, lower(result), std::move(slots), generator);
  return resultObject(call(made, std::move(operands)), result);
}

Object ObjectBuilder::callThroughPointer(const Object &pointer, Objects arguments) {
  QualType pointee = pointer.type->isFunctionType() ? pointer.type : pointer.type->getPointeeType();
  if (pointee.isNull()) refuse("a call of '" + nameOf(pointer.type) + "'");
  std::vector<Object> objects = {pointer};
  llvm::append_range(objects, arguments);
  if (pointer.type->isMemberPointerType()) {
    Family family = context.stdlib.familyOf(objects[1].type);
    if (objects[1].type->isPointerType() || family == Family::SmartPointer)
      objects[1] = unary(UO_Deref, objects[1]);
    if (family == Family::Reference) objects[1] = callMember(objects[1], "get");
  }
  const auto *signature = pointee->getAs<FunctionProtoType>();
  QualType result = signature ? signature->getReturnType()
                              : context.ast.getLValueReferenceType(objects[1].part(nullptr, pointee).type);
  auto reach = [](ObjectBuilder &b, const ValueDecl &target, Objects operands) -> Object {
    if (const auto *data = dyn_cast<FieldDecl>(&target)) {
      Code record = b.upcast(operands[0].pointer, operands[0].type,
                             recordType(*cast<CXXRecordDecl>(data->getParent())));
      bool isPair = isLibrary(*data);
      return operands[0].lvalue().part(
          b.field(record, isPair ? data->getName() == "second" : fieldIndex(*data)), data->getType());
    }
    const auto *method = dyn_cast<CXXMethodDecl>(&target);
    if (method && method->isVirtual()) b.refuse("a pointer to a virtual method");
    if (!isa<FunctionDecl>(target)) b.refuse("a pointer to a member of an anonymous struct");
    std::vector<Object> all = operands.vec();
    if (method && method->getParent()->isLambda() && takesReceiver(*method)) {
      QualType closureType = recordType(*method->getParent());
      all.insert(all.begin(), b.keep(b.zero(b.lower(closureType)), closureType));
    }
    return b.apply(*cast<FunctionDecl>(&target), all);
  };
  if (pointer.function) return reach(*this, *pointer.function, Objects(objects).drop_front());
  return callOpen("call through a pointer", result, objects,
                  [reach](ObjectBuilder &b, Objects inner, Return leave) {
                    for (unsigned i = 0; i < b.context.functions.addressTaken().size(); ++i)
                      if (const ValueDecl &target = *b.context.functions.addressTaken()[i];
                          mayPointTo(b.context, inner[0].type, target))
                        b.when(b.equal(b.read(inner[0]), b.integer(b.context.cppTypes.codePointer(), i + 1)),
                               [&] { leave(reach(b, target, inner.drop_front())); });
                    b.undefinedIf(b.isZero(b.read(inner[0])), "a call through a null pointer");
                    b.refuse("a call through a pointer to an unknown function");
                  });
}

Object ObjectBuilder::invoke(const Object &callable, Objects arguments) {
  if (!callable.type->isRecordType()) return callThroughPointer(callable, arguments);
  llvm::SmallVector<OverloadResolver::Operand> operands;
  for (const Object &argument : arguments) operands.push_back(placeholder(argument));
  return synthesized(context.overloads.call(placeholder(callable.lvalue()), operands),
                     "a call of '" + lower(callable.type)->name + "'");
}

Object ObjectBuilder::apply(const FunctionDecl &callee, Objects arguments, Code into) {
  QualType result = callee.getReturnType();
  if (isLibrary(callee)) {
    // The config may have marked a member of a class that has a model.
    if (isa<CXXConstructorDecl>(callee) ||
        (takesReceiver(callee) && context.stdlib.familyOf(arguments[0].type) == Family::None))
      refuse("this call of the library's '" + callee.getQualifiedNameAsString() + "'");
    LibraryCall modelled = describeCall(callee);
    modelled.arguments = arguments.vec();
    return resultObject(context.stdlib.call(*this, modelled), result);
  }
  std::vector<Code> operands;
  if (takesReceiver(callee)) {
    operands.push_back(upcast(arguments[0].pointer, arguments[0].type,
                              recordType(*cast<CXXMethodDecl>(callee).getParent())));
    arguments = arguments.drop_front();
  }
  if (arguments.size() != callee.getNumParams())
    refuse("a call of the variadic '" + callee.getNameAsString() + "'");
  for (auto [argument, declared] : llvm::zip(arguments, callee.parameters())) {
    QualType type = declared->getType();
    operands.push_back(type->isReferenceType() ? convert(argument, type.getNonReferenceType()).pointer
                       : context.cppTypes.livesInPlace(type) ? create(type, argument).pointer
                                                             : hold(make(type, argument)));
  }
  const ir::Function &lowered =
      lowering.calls.functionFor(callee, {.takesStringStream = lowering.calls.passesStringStream(operands)});
  if (!context.cppTypes.livesInPlace(result)) return resultObject(call(lowered, std::move(operands)), result);
  Object made{into ? into : declare(lower(result)), result, true, true};
  emit(lowering.calls.finishCall(lowered, result, std::move(operands), made.pointer));
  return made;
}

} // namespace crdt::frontend
