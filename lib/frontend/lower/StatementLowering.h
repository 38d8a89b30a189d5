// Function bodies and statements.
#pragma once

#include "frontend/lower/FunctionQueue.h"
#include "frontend/lower/Object.h"

#include <llvm/ADT/DenseMap.h>

#include <optional>

namespace clang {
class CXXConstructorDecl;
class CXXForRangeStmt;
class CXXTryStmt;
class CompoundStmt;
class IfStmt;
class ReturnStmt;
class SwitchStmt;
class VarDecl;
} // namespace clang

namespace crdt::frontend {

class Cleanups;
class ExpressionLowering;
struct FunctionFrame;
struct FunctionLowering;
class LibraryCallLowering;
class Lifetimes;
class UnsetMemory;

class StatementLowering {
public:
  explicit StatementLowering(FunctionLowering &lowering);

  /// Emits the whole of one of the user's functions.
  void define(const clang::FunctionDecl &definition, const CallContext &callContext);
  /// Emits a statement, which may be null. One that is refused becomes Op::Unsupported.
  void statement(const clang::Stmt *statement);

private:
  /// Where a `break`, `continue` or `goto` leads, and the depth of Cleanups there.
  struct Jump {
    unsigned label;
    std::size_t cleanups;
  };

  void bindParameters(const clang::FunctionDecl &definition);
  void initializeParts(const clang::CXXConstructorDecl &constructor);
  void scopedStatement(const clang::Stmt *inner);
  void lowerStatement(const clang::Stmt *statement);
  void lowerExpressionStatement(const clang::Expr *statement);
  void declareVariable(const clang::VarDecl &variable);
  void declareStatic(const clang::VarDecl &variable);
  void declareBindings(const clang::VarDecl &variable);
  void lowerCompound(const clang::CompoundStmt &compound);
  void lowerIf(const clang::IfStmt &choice);
  void lowerSwitch(const clang::SwitchStmt &choice);
  void lowerLoop(const clang::Stmt *declared, const clang::Expr *condition, const clang::Stmt *body,
                 const clang::Expr *step, bool testsFirst = true);
  void iteration(unsigned done, std::size_t outerCleanups, ir::Builder::Statements body);
  void lowerRangeFor(const clang::CXXForRangeStmt &loop);
  void lowerReturn(const clang::ReturnStmt &exit);
  void lowerTry(const clang::CXXTryStmt &attempt);
  void jump(const std::optional<Jump> &target);

  ObjectBuilder &b;
  ClassContext &context;
  FunctionFrame &frame;
  ExpressionLowering &expressions;
  LibraryCallLowering &libraryCalls;
  Cleanups &cleanups;
  Lifetimes &lifetimes;
  UnsetMemory &unsetMemory;
  llvm::DenseMap<const clang::Decl *, Jump> labelsAhead; ///< The labels that a `goto` may jump forward to.
  std::optional<Jump> breakTarget, continueTarget;
};

} // namespace crdt::frontend
