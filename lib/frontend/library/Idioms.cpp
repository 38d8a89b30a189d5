#include "frontend/library/Idioms.h"

#include "frontend/library/Restatements.h"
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

bool isSameObject(const ASTContext &ast, const Expr *first, const Expr *second) {
  llvm::FoldingSetNodeID mine, theirs;
  first->IgnoreParenImpCasts()->Profile(mine, ast, true);
  second->IgnoreParenImpCasts()->Profile(theirs, ast, true);
  return mine == theirs;
}

/// Whether `edge` is `container.name()` or `std::name(container)`.
bool isEdgeOf(const ASTContext &ast, const Expr *edge, llvm::ArrayRef<llvm::StringRef> names,
              const Expr *container) {
  const CallExpr *call = asLibraryCall(edge, names);
  if (!call) return false;
  const auto *member = dyn_cast<CXXMemberCallExpr>(call);
  return isSameObject(ast, member ? member->getImplicitObjectArgument() : call->getArg(0), container);
}

const CXXOperatorCallExpr *asLibraryOperator(const Expr *expression, OverloadedOperatorKind kind,
                                             unsigned operands) {
  const auto *call = dyn_cast<CXXOperatorCallExpr>(expression->IgnoreImplicit()->IgnoreParenImpCasts());
  const bool matches = call && call->getOperator() == kind && call->getNumArgs() == operands &&
                       call->getDirectCallee() && isLibrary(*call->getDirectCallee());
  return matches ? call : nullptr;
}

bool makesCall(Code code) { return code->op == ir::Op::Call || llvm::any_of(code->operands, makesCall); }

bool isOne(const Expr *expression) {
  const auto *literal = dyn_cast<IntegerLiteral>(expression->IgnoreParenImpCasts());
  return literal && literal->getValue() == 1;
}

/// Whether `iterator` is `c.end() - 1` or `std::prev(c.end())`.
bool isAtLast(const ASTContext &ast, const Expr *iterator, const Expr *container) {
  if (const auto *minus = asLibraryOperator(iterator, OO_Minus, 2))
    return isOne(minus->getArg(1)) && isEdgeOf(ast, minus->getArg(0), {"end"}, container);
  const CallExpr *step = asLibraryCall(iterator, {"prev"});
  return step && (step->getNumArgs() == 1 || isa<CXXDefaultArgExpr>(step->getArg(1))) &&
         isEdgeOf(ast, step->getArg(0), {"end"}, container);
}

/// Whether `element` is `c.back()`, perhaps moved from.
bool isLast(const ASTContext &ast, const Expr *element, const Expr *container) {
  if (const CallExpr *moved = asLibraryCall(element, {"move"}); moved && moved->getNumArgs() == 1)
    element = moved->getArg(0);
  return isEdgeOf(ast, element, {"back"}, container);
}

/// Whether `place`, which has `index` unless that is null, is the last element. It asks in each way that the
/// user's code may have, since a proof that knows no order need not see that they agree.
Code standsLast(ObjectBuilder &b, Code container, Code place, Code index) {
  if (index) return b.equal(b.plus(b.coerce(index, b.types.size()), 1), b.size(container));
  return b.either(b.isEnd(b.next(place)), [&] { return b.meet(place, b.previous(b.end(container))); });
}

/// The place into which a statement puts the last element of a container: `c[index]` or `*iterator`.
struct Hole {
  const Expr *index = nullptr, *iterator = nullptr;
};

const Expr *asVariable(const Expr *expression) {
  expression = expression->IgnoreImplicit()->IgnoreParenImpCasts();
  if (const auto *copy = dyn_cast<CXXConstructExpr>(expression);
      copy && copy->getNumArgs() == 1 && copy->getConstructor()->isCopyConstructor())
    return asVariable(copy->getArg(0));
  return isa<DeclRefExpr>(expression) ? expression : nullptr;
}

Hole holeAt(const ASTContext &ast, const Expr *element, const Expr *container) {
  if (const auto *subscript = asLibraryOperator(element, OO_Subscript, 2))
    return {isSameObject(ast, subscript->getArg(0), container) ? asVariable(subscript->getArg(1)) : nullptr};
  const auto *target = asLibraryOperator(element, OO_Star, 1);
  return {nullptr, target ? asVariable(target->getArg(0)) : nullptr};
}

Hole holeFilledBy(const ASTContext &ast, const Expr *statement, const Expr *container) {
  statement = statement->IgnoreImplicit();
  std::vector<const Expr *> sides;
  if (const auto *assignment = dyn_cast<BinaryOperator>(statement);
      assignment && assignment->getOpcode() == BO_Assign)
    sides = {assignment->getLHS(), assignment->getRHS()};
  if (const auto *assignment = dyn_cast<CXXOperatorCallExpr>(statement);
      assignment && assignment->getOperator() == OO_Equal)
    sides = {assignment->getArg(0), assignment->getArg(1)};
  if (const CallExpr *swap = asLibraryCall(statement, {"swap", "iter_swap"});
      swap && swap->getNumArgs() == 2) {
    sides = {swap->getArg(0), swap->getArg(1)};
    if (swap->getDirectCallee()->getName() == "iter_swap")
      return {nullptr, isAtLast(ast, sides[1], container) ? asVariable(sides[0]) : nullptr};
    if (isLast(ast, sides[0], container)) std::swap(sides[0], sides[1]);
  }
  return !sides.empty() && isLast(ast, sides[1], container) ? holeAt(ast, sides[0], container) : Hole();
}

} // namespace

Code lowerSwapAndPop(ObjectBuilder &b, LibraryCallLowering &libraryCalls, const Stmt &first,
                     const Stmt &second, llvm::ArrayRef<Code> lowered) {
  const auto *pop = dyn_cast<CXXMemberCallExpr>(&second);
  if (!pop || !asLibraryCall(pop, {"pop_back"})) return nullptr;
  const Expr *receiver = pop->getImplicitObjectArgument();
  if (!llvm::is_contained({"vector", "deque"}, classify(receiver->getType()).name) ||
      !namesAnObject(receiver))
    return nullptr;

  // The move may be left out where the hole is the last element.
  const Stmt *move = &first;
  const auto *guard = dyn_cast<IfStmt>(move);
  if (guard && (guard->getElse() || guard->getInit() || guard->getConditionVariable())) return nullptr;
  if (guard) move = guard->getThen();
  if (const auto *braces = dyn_cast<CompoundStmt>(move); braces && braces->size() == 1)
    move = braces->body_front();
  const Hole hole = isa<Expr>(move) ? holeFilledBy(b.context.ast, cast<Expr>(move), receiver) : Hole();
  const QualType element = elementType(b, receiver->getType());
  if ((!hole.index && !hole.iterator) || makesCall(lowered.front()) ||
      !b.context.traits.copiesPlainly(element) || !b.context.traits.assignsPlainly(element))
    return nullptr;

  return b.block([&] {
    const Code container = libraryCalls.libraryOperand(receiver).pointer;
    restate(
        b, ir::Restatement::AsUnorderedSet, container,
        [&] {
          for (const Code statement : lowered) b.emit(statement);
        },
        [&] {
          const Code moves =
              guard ? b.hold(b.test(libraryCalls.libraryOperand(guard->getCond()))) : b.boolean(true);
          const Object given = libraryCalls.libraryOperand(hole.index ? hole.index : hole.iterator);
          const Code place = b.hold(
              hole.index ? b.iteratorAt(container, b.coerce(b.read(given), b.types.size())) : b.read(given));
          b.refuseIf(
              b.either(b.negate(b.equal(b.container(place), container)), [&] { return b.isEnd(place); }),
              "a move of the last element to outside its sequence");
          b.refuseIf(b.negate(b.either(moves,
                                       [&] {
                                         return standsLast(b, container, place,
                                                           hole.index ? b.read(given) : nullptr);
                                       })),
                     "a removal by a move of the last element that may be left out");
          restate(b, ir::Restatement::Shuffle, container, [] {}, [] {});
          if (hole.index || given.type.isConstQualified()) return b.erase(place);
          b.store(given.pointer, eraseAt(b, place));
        });
  });
}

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
