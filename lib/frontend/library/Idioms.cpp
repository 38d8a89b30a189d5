#include "frontend/library/Idioms.h"

#include "frontend/library/Ranges.h"
#include "frontend/lower/Declarations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

/// A call of one of these functions of the library, less the conversions of its result.
const CallExpr *asLibraryCall(const Expr *expression, llvm::ArrayRef<llvm::StringRef> names) {
  expression = expression->IgnoreImplicit()->IgnoreParens();
  if (const auto *converted = dyn_cast<CXXConstructExpr>(expression);
      converted && converted->getNumArgs() == 1)
    return familyOf(converted->getType()) == Family::Iterator ? asLibraryCall(converted->getArg(0), names)
                                                              : nullptr;
  const auto *call = dyn_cast<CallExpr>(expression);
  const FunctionDecl *callee = call ? call->getDirectCallee() : nullptr;
  bool matches =
      callee && isLibrary(*callee) && callee->getIdentifier() && llvm::is_contained(names, callee->getName());
  return matches ? call : nullptr;
}

/// Whether the expression means the same object however often it is evaluated.
bool namesAnObject(const Expr *expression) {
  expression = expression->IgnoreImplicit()->IgnoreParenImpCasts();
  if (const auto *member = dyn_cast<MemberExpr>(expression)) return namesAnObject(member->getBase());
  if (const auto *unary = dyn_cast<UnaryOperator>(expression))
    return unary->getOpcode() == UO_Deref && namesAnObject(unary->getSubExpr());
  const auto *call = dyn_cast<CXXOperatorCallExpr>(expression);
  if (!call) return isa<DeclRefExpr, CXXThisExpr>(expression);
  return llvm::is_contained({OO_Arrow, OO_Star, OO_Subscript}, call->getOperator()) &&
         call->getDirectCallee() && isLibrary(*call->getDirectCallee()) &&
         llvm::all_of(call->arguments(), namesAnObject);
}

/// Whether `edge` is `container.name()` or `std::name(container)`.
bool isEdgeOf(const ASTContext &ast, const Expr *edge, llvm::ArrayRef<llvm::StringRef> names,
              const Expr *container) {
  const CallExpr *call = asLibraryCall(edge, names);
  if (!call) return false;
  const auto *member = dyn_cast<CXXMemberCallExpr>(call);
  llvm::FoldingSetNodeID mine, theirs;
  (member ? member->getImplicitObjectArgument() : call->getArg(0))
      ->IgnoreParenImpCasts()
      ->Profile(mine, ast, true);
  container->IgnoreParenImpCasts()->Profile(theirs, ast, true);
  return mine == theirs;
}

} // namespace

Code lowerEraseRemove(ObjectBuilder &b, LibraryCallLowering &libraryCalls, const CallExpr &invocation,
                      const Expr *receiver) {
  if (!receiver || invocation.getNumArgs() != 2 || !asLibraryCall(&invocation, {"erase"}) ||
      !llvm::is_contained({"vector", "deque"}, classify(receiver->getType()).name) ||
      !namesAnObject(receiver))
    return nullptr;
  const CallExpr *removal = asLibraryCall(invocation.getArg(0), {"remove", "remove_if"});
  if (!removal || removal->getNumArgs() != 3 || changesWhenCalled(b, removal->getArg(2)->getType()) ||
      !isEdgeOf(b.context.ast, removal->getArg(0), {"begin"}, receiver) ||
      !isEdgeOf(b.context.ast, removal->getArg(1), {"end"}, receiver) ||
      !isEdgeOf(b.context.ast, invocation.getArg(1), {"end", "cend"}, receiver))
    return nullptr;

  LibraryCall filter;
  filter.name = removal->getDirectCallee()->getName() == "remove" ? "erase" : "erase_if";
  filter.result = b.context.ast.VoidTy;
  filter.arguments = {libraryCalls.libraryOperand(receiver)};
  b.restate(
      filter.arguments[0].pointer,
      [&] { b.emit(libraryCalls.lowerLibraryCall(invocation, receiver, nullptr)); },
      [&] {
        filter.arguments.push_back(libraryCalls.libraryOperand(removal->getArg(2)));
        b.emit(callLibrary(b, filter));
      });
  return b.unit();
}

} // namespace crdt::frontend
