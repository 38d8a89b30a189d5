#include "frontend/lower/Assertions.h"

#include "frontend/lower/Declarations.h"
#include "frontend/lower/FunctionLowering.h"
#include "frontend/marks/ReachedCode.h"
#include "frontend/parse/ThirdPartyClasses.h"

#include <clang/AST/ExprCXX.h>
#include <llvm/ADT/SetVector.h>

namespace crdt::frontend {
namespace assertions {
namespace {

using namespace clang;

/// Whether the function is one of the library's that code calls for the sake of its exception.
bool checksByThrowing(const FunctionDecl &function) {
  if (!isLibrary(function) || isNoexcept(function) || !function.getIdentifier()) return false;
  const llvm::StringRef name = function.getName();
  if (function.isNoReturn()) return name.contains("throw");
  return name == "at" || name == "value" || name == "get" || name == "substr" || name.starts_with("sto");
}

/// Whether the statement calls a handler that the code picks as it runs, which may well throw.
bool callsHandler(ClassContext &context, const Stmt &statement) {
  const auto *call = dyn_cast<CallExpr>(&statement);
  if (!call || isa<CXXPseudoDestructorExpr>(call->getCallee()->IgnoreParens())) return false;
  if (!call->getDirectCallee()) return true;
  const auto *method = dyn_cast<CXXMethodDecl>(call->getDirectCallee());
  if (!method || isNoexcept(*method) || context.promises.about(*method)) return false;
  if (!isLibrary(*method)) return method->isVirtual();
  return method->getOverloadedOperator() == OO_Call &&
         context.stdlib.familyOf(recordType(*method->getParent())) == Family::Function;
}

/// The body of the user's function, if an exception could leave it. Else null.
const Stmt *bodyThatMayThrow(ClassContext &context, const FunctionDecl &function) {
  if (isNoexcept(function) || isLibrary(function) || context.promises.about(function)) return nullptr;
  const FunctionDecl *definition = context.definitions.function(&function);
  return definition ? definition->getBody() : nullptr;
}

/// Whether a `throw` or a handler is seen in the code, which may be null, or in what it calls.
bool showsThrow(ClassContext &context, const Stmt *code) {
  llvm::SetVector<const Stmt *> unread;
  unread.insert(code);
  for (std::size_t i = 0; i < unread.size(); ++i) {
    if (!unread[i]) continue;
    for (const Stmt *statement : reachedCode(*unread[i])) {
      const auto *callee = dyn_cast_or_null<FunctionDecl>(usedBy(*statement));
      if (isa<CXXThrowExpr>(statement) || (callee && checksByThrowing(*callee)) ||
          callsHandler(context, *statement))
        return true;
      // Its body may be in a file that has not been read.
      if (callee && callee->isNoReturn()) unread.insert(bodyThatMayThrow(context, *callee));
    }
  }
  return false;
}

const FunctionDecl *calleeOf(const Stmt &statement) {
  const auto *expression = dyn_cast<Expr>(&statement);
  const auto *call = expression ? dyn_cast<CallExpr>(expression->IgnoreImplicit()->IgnoreParens()) : nullptr;
  const auto *method = dyn_cast_or_null<CXXMethodDecl>(call ? call->getDirectCallee() : nullptr);
  return call && !(method && method->isVirtual()) ? call->getDirectCallee() : nullptr;
}

} // namespace
} // namespace assertions

bool aborts(ClassContext &context, const clang::FunctionDecl &function) {
  if (const ir::Assumption *promise = context.promises.about(function))
    return promise->kind == ir::Assumption::Kind::Aborts;
  const auto *method = llvm::dyn_cast<clang::CXXMethodDecl>(&function);
  return function.isNoReturn() && !isLibrary(function) && !(method && method->isVirtual()) &&
         !assertions::showsThrow(context, assertions::bodyThatMayThrow(context, function));
}

const clang::FunctionDecl *abortingTemporaryIn(ClassContext &context, const clang::Expr &expression) {
  using namespace clang;
  llvm::SmallVector<const Stmt *> waiting = {&expression};
  while (!waiting.empty()) {
    const Stmt *next = waiting.pop_back_val();
    if (const auto *construction = dyn_cast<CXXConstructExpr>(next)) {
      const CXXConstructorDecl *constructor = construction->getConstructor();
      const CXXDestructorDecl *destructor = constructor->getParent()->getDestructor();
      if (aborts(context, *constructor)) return constructor;
      if (destructor && aborts(context, *destructor)) return destructor;
    }
    // Of other expressions, an operand may not be evaluated.
    if (isa<CallExpr, MemberExpr, CastExpr, ParenExpr, MaterializeTemporaryExpr, CXXBindTemporaryExpr>(next))
      llvm::append_range(waiting, next->children());
  }
  return nullptr;
}

bool onlyAnnouncesAbort(ClassContext &context, const clang::Stmt &statement,
                        llvm::ArrayRef<const clang::Stmt *> following) {
  using namespace assertions;
  const auto isCallOrAssembly = [](const Stmt *each) {
    return isa<AsmStmt, NullStmt>(each) || calleeOf(*each);
  };
  const auto isAbort = [&](const Stmt *each) {
    const FunctionDecl *callee = calleeOf(*each);
    if (!callee || !callee->isNoReturn()) return false;
    return isLibrary(*callee) ? !checksByThrowing(*callee) : aborts(context, *callee);
  };
  const auto isQuiet = [&](const Stmt *each) {
    const FunctionDecl *callee = calleeOf(*each);
    if (!callee) return true;
    const auto &call = *cast<CallExpr>(cast<Expr>(each)->IgnoreImplicit()->IgnoreParens());
    return !checksByThrowing(*callee) && !callsHandler(context, call) &&
           !showsThrow(context, bodyThatMayThrow(context, *callee)) &&
           llvm::none_of(call.arguments(),
                         [&](const Expr *argument) { return showsThrow(context, argument); });
  };
  if (!isCallOrAssembly(&statement) || isAbort(&statement)) return false;
  // No report is long, and a long run of calls must not take quadratic time.
  constexpr std::size_t longestReport = 8;
  const llvm::ArrayRef<const Stmt *> run = following.take_front(longestReport).take_while(isCallOrAssembly);
  const auto *end = llvm::find_if(run, isAbort);
  return end != run.end() && isQuiet(&statement) && std::all_of(run.begin(), end, isQuiet);
}

Code failIn(ObjectBuilder &b, const clang::Expr &expression, const clang::FunctionDecl &function) {
  // An argument that throws keeps the call from being made.
  if (const auto *call = llvm::dyn_cast<clang::CallExpr>(&expression);
      call && call->getDirectCallee() == &function)
    for (const clang::Expr *argument : call->arguments())
      if (assertions::showsThrow(b.context, argument)) b.lowering.expressions.discard(argument);
  b.fail("'" + plainNameOf(function) + "' is called, which does not return", false);
  const ir::Type *type = b.lower(expression.getType());
  return b.zero(expression.isGLValue() ? b.types.pointer(type) : type);
}

} // namespace crdt::frontend
