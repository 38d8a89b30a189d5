#include "frontend/draft/ArgumentUses.h"

#include "frontend/marks/TypeMatching.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ExprCXX.h>

namespace crdt::frontend {
namespace {

using clang::FunctionDecl;
using llvm::dyn_cast;

/// Follows an argument through constructors, setters and assignments.
class ArgumentFollower {
public:
  ArgumentUses uses;

  void follow(const FunctionDecl &function, unsigned index) {
    const FunctionDecl *definition = function.getDefinition();
    if (!definition || index >= definition->getNumParams() || isInStandardLibrary(*definition)) return;
    const clang::ParmVarDecl *parameter = definition->getParamDecl(index);
    if (!followed_.insert(parameter).second) return;
    if (const auto *constructor = dyn_cast<clang::CXXConstructorDecl>(definition))
      for (const clang::CXXCtorInitializer *initializer : constructor->inits()) {
        if (initializer->getMember() && isCopyOf(initializer->getInit(), *parameter))
          uses.keptIn.insert(initializer->getMember());
        visit(initializer->getInit(), *parameter);
      }
    visit(definition->getBody(), *parameter);
  }

private:
  static bool isCopyOf(const clang::Expr *value, const clang::ParmVarDecl &parameter) {
    value = value->IgnoreImplicit()->IgnoreParenCasts();
    const auto *construction = dyn_cast<clang::CXXConstructExpr>(value);
    const auto *call = dyn_cast<clang::CallExpr>(value);
    const auto *list = dyn_cast<clang::InitListExpr>(value);
    if (construction && construction->getNumArgs() != 0 &&
        (construction->getConstructor()->isCopyOrMoveConstructor() ||
         isStandard(construction->getType(), "basic_string")))
      return isCopyOf(construction->getArg(0), parameter);
    if (call && call->isCallToStdMove()) return isCopyOf(call->getArg(0), parameter);
    if (list && list->getNumInits() == 1) return isCopyOf(list->getInit(0), parameter);
    const auto *reference = dyn_cast<clang::DeclRefExpr>(value);
    return reference && reference->getDecl() == &parameter;
  }

  void noteAssignment(const clang::Expr *target, const clang::Expr *value,
                      const clang::ParmVarDecl &parameter) {
    const auto *member = dyn_cast<clang::MemberExpr>(target->IgnoreParenImpCasts());
    if (const auto *field = member ? dyn_cast<clang::FieldDecl>(member->getMemberDecl()) : nullptr;
        field && isCopyOf(value, parameter))
      uses.keptIn.insert(field);
  }

  void noteOperands(clang::OverloadedOperatorKind kind, const clang::Expr *left, const clang::Expr *right,
                    const clang::ParmVarDecl &parameter) {
    if (kind == clang::OO_Equal) return noteAssignment(left, right, parameter);
    if (!isCopyOf(left, parameter) && !isCopyOf(right, parameter)) return;
    uses.isOrdered |= llvm::is_contained(
        {clang::OO_Less, clang::OO_Greater, clang::OO_LessEqual, clang::OO_GreaterEqual, clang::OO_Spaceship},
        kind);
    uses.isAdded |= llvm::is_contained(
        {clang::OO_Plus, clang::OO_PlusEqual, clang::OO_Minus, clang::OO_MinusEqual}, kind);
  }

  void passOn(const FunctionDecl *callee, llvm::ArrayRef<const clang::Expr *> arguments,
              const clang::ParmVarDecl &parameter) {
    for (auto [index, argument] : llvm::enumerate(arguments))
      if (callee && isCopyOf(argument, parameter)) follow(*callee, static_cast<unsigned>(index));
  }

  void visit(const clang::Stmt *statement, const clang::ParmVarDecl &parameter) {
    if (!statement) return;
    const auto *overloaded = dyn_cast<clang::CXXOperatorCallExpr>(statement);
    if (const auto *binary = dyn_cast<clang::BinaryOperator>(statement))
      noteOperands(clang::BinaryOperator::getOverloadedOperator(binary->getOpcode()), binary->getLHS(),
                   binary->getRHS(), parameter);
    else if (overloaded && overloaded->getNumArgs() == 2)
      noteOperands(overloaded->getOperator(), overloaded->getArg(0), overloaded->getArg(1), parameter);
    else if (const auto *call = dyn_cast<clang::CallExpr>(statement); call && !overloaded)
      passOn(call->getDirectCallee(), {call->getArgs(), call->getNumArgs()}, parameter);
    else if (const auto *construction = dyn_cast<clang::CXXConstructExpr>(statement))
      passOn(construction->getConstructor(), {construction->getArgs(), construction->getNumArgs()},
             parameter);
    for (const clang::Stmt *child : statement->children()) visit(child, parameter);
  }

  std::set<const clang::ParmVarDecl *> followed_;
};

} // namespace

ArgumentUses argumentUsesOf(const FunctionDecl &function, unsigned parameter) {
  ArgumentFollower follower;
  follower.follow(function, parameter);
  return follower.uses;
}

} // namespace crdt::frontend
