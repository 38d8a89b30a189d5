// Lowers one function, and gives the library's models C++'s own operations on objects.
#pragma once

#include "frontend/lower/Program.h"

namespace clang {
class AbstractConditionalOperator;
class ArraySubscriptExpr;
class BinaryOperator;
class CallExpr;
class CastExpr;
class CompoundStmt;
class CXXConstructExpr;
class CXXForRangeStmt;
class CXXInheritedCtorInitExpr;
class CXXMemberCallExpr;
class CXXNewExpr;
class CXXRewrittenBinaryOperator;
class CXXThrowExpr;
class CXXTryStmt;
class DeclRefExpr;
class IfStmt;
class LambdaExpr;
class MaterializeTemporaryExpr;
class MemberExpr;
class ReturnStmt;
class SwitchStmt;
class UnaryOperator;
} // namespace clang

namespace crdt::frontend {

/// A C++ object. What `pointer` points to may be more exact than `type`: a `T *` may hold an iterator.
struct Object {
  Code pointer = nullptr;                     ///< Held. Null for a braced list.
  clang::QualType type;                       ///< No reference.
  bool expiring = false;                      ///< An rvalue, which may be moved from.
  bool temporary = false;                     ///< Nobody will see what a move leaves of it.
  std::vector<Object> items = {};             ///< Of a braced list.
  const clang::ValueDecl *function = nullptr; ///< If the expression names one.

  Code origin = nullptr; ///< What a temporary was made from, to be looked at and not run.
  std::shared_ptr<const Object> view = nullptr; ///< If this stands for the begin or the end of a view.
  bool isEnd = false;

  Object lvalue() const { return {pointer, type, false, false, items}; }
  Object moved() const { return {pointer, type, true, temporary}; }
  Object constant() const { return {pointer, type.withConst(), false, false, items}; }
  /// A subobject, as const and as expiring as this.
  Object part(Code inner, clang::QualType innerType) const {
    return {inner, type.isConstQualified() ? innerType.withConst() : innerType, expiring, temporary};
  }
};

using Objects = llvm::ArrayRef<Object>;
using Relation = clang::BinaryOperatorKind;

/// What C++ says of the order in which the operands of a call are worked out.
enum class Sequencing : std::uint8_t { Fixed, ReceiverFirst, Open };
Sequencing sequencingOf(const clang::Expr &call);

/// As in ir::Builder, what returns Code emits nothing. What returns an Object or nothing does.
class Body : public ir::Builder {
public:
  Body(Program &program, ir::Function &function);

  Program &program;
  const ir::Type *lower(clang::QualType type) { return program.lower(type); }
  bool sameType(clang::QualType left, clang::QualType right) const;
  clang::QualType boolType() const;
  clang::QualType pointerTo(clang::QualType type) const;
  Code parameter(unsigned index);

  // Statements.cpp
  void write(const Program::Generator &generator);
  void define(const clang::FunctionDecl &definition, CallContext context);

  // Expressions.cpp
  Code value(const clang::Expr *expression);
  Code address(const clang::Expr *expression);
  Object object(const clang::Expr *expression);
  /// Constructs the result at `destination`, or binds the reference there.
  void initialize(Code destination, clang::QualType type, const clang::Expr *expression);
  Code replica() { return node(ir::Op::Replica, types.pointer(&program.state)); }

  // Objects.cpp: what the library does with the user's types.
  Object keep(Code value, clang::QualType type);
  /// The result of a call, given as a pointer if `type` is a reference.
  Object resultObject(Code result, clang::QualType type);
  Code read(const Object &object) { return load(object.pointer); }
  /// The value of `type(arguments...)`.
  Code make(clang::QualType type, Objects arguments);
  /// The value of an object whose copies are plain. One that is expiring is left as a move leaves it.
  Code take(const Object &source, bool assigns);
  Code copy(const Object &source) { return make(source.type, source); }
  void construct(Code destination, clang::QualType type, Objects arguments);
  Object create(clang::QualType type, Objects arguments);
  /// The object itself if it has the type or derives from it, else a temporary made from it.
  Object convert(const Object &source, clang::QualType type);
  void assign(const Object &destination, const Object &source);
  void swap(const Object &left, const Object &right); ///< By the type's own `swap`, if it has one.
  void exchange(const Object &left, const Object &right);
  /// Whether constructing something from it changes it, in a way that may be seen.
  bool isEmptiedByMove(const Object &source);
  Code test(const Object &condition);
  Code compare(Relation relation, const Object &left, const Object &right);
  Code compareValues(Relation relation, Code left, Code right);
  /// `<=>`, or the same from `<`.
  Code threeWay(const Object &left, const Object &right);
  /// `ordering relation 0`.
  Code compareWithZero(Relation relation, Code ordering);
  Object binary(clang::BinaryOperatorKind op, const Object &left, const Object &right);
  Object unary(clang::UnaryOperatorKind op, const Object &operand);
  Object callMember(const Object &receiver, llvm::StringRef name, Objects arguments = {});
  Overloads::Operand placeholder(const Object &object);
  Code upcast(Code pointer, clang::QualType derived, clang::QualType base);
  Code dynamicCast(Code pointer, clang::QualType base, clang::QualType derived);
  Code downcast(Code pointer, clang::QualType base, clang::QualType derived);

  // Lifetimes.cpp
  /// Works out `result`, after which the smart pointers in temporaries keep nothing alive.
  Code endTemporaryOwners(std::size_t firstSlot, Code result);

  // Calls.cpp
  /// `std::invoke`.
  Object invoke(const Object &callable, Objects arguments);
  /// A call that is not virtual. The receiver, if any, comes first.
  Object apply(const clang::FunctionDecl &callee, Objects arguments, Code into = nullptr);
  /// Calls whichever function, of those that turn up in the end, `dispatch` picks. That is given a function
  /// of its own, the same objects, and a way to return one.
  using Return = llvm::function_ref<void(const Object &)>;
  Object callOpen(const std::string &name, clang::QualType result, Objects objects,
                  const std::function<void(Body &, Objects, Return)> &dispatch);

private:
  class Visit;
  struct Cleanup {
    Object object;
    Code alive;
  };
  struct Jump {
    unsigned label;
    std::size_t cleanups;
  };

  // Statements.cpp
  void bindParameters(const clang::FunctionDecl &definition);
  void initializeParts(const clang::CXXConstructorDecl &constructor);
  void statement(const clang::Stmt *statement);
  void scopedStatement(const clang::Stmt *inner);
  void lowerStatement(const clang::Stmt *statement);
  void declareVariable(const clang::VarDecl &variable);
  void lowerCompound(const clang::CompoundStmt &compound);
  void lowerIf(const clang::IfStmt &choice);
  void lowerSwitch(const clang::SwitchStmt &choice);
  void lowerLoop(const clang::Stmt *declaration, const clang::Expr *condition, const clang::Stmt *body,
                 const clang::Expr *step, bool testsFirst = true);
  void iteration(unsigned done, std::size_t outerCleanups, Statements body);
  void lowerRangeFor(const clang::CXXForRangeStmt &loop);
  void lowerReturn(const clang::ReturnStmt &exit);
  void lowerTry(const clang::CXXTryStmt &attempt);
  void jump(const std::optional<Jump> &target);
  void scoped(Statements body);
  void finishScope(Code body, std::size_t outerCleanups);
  void guard(Code body, Statements handler);
  void destroyLater(const Object &object);
  void unwind(std::size_t outerCleanups);
  void destroy(Code pointer, clang::QualType type);

  // Expressions.cpp. `evaluate` gives a pointer for a glvalue and a value for a prvalue; if it is offered a
  // place `into`, it may build the value there and give Unit.
  Code evaluate(const clang::Expr *expression, Code into = nullptr);
  Code lowerExpression(const clang::Expr *expression, Code into);
  void discard(const clang::Expr *expression);
  Code constant(const clang::Expr *expression);
  Code lowerName(const clang::ValueDecl &declaration);
  Code lowerStatic(const clang::VarDecl &variable);
  Program::Static registerStatic(const clang::VarDecl &definition);
  Code lowerMember(const clang::MemberExpr &member);
  Code member(Code record, const clang::FieldDecl &field);
  Code lowerSubscript(const clang::ArraySubscriptExpr &subscript);
  Code lowerTemporary(const clang::MaterializeTemporaryExpr &temporary);
  Code lowerFullExpression(const clang::Expr *inner, Code into);
  Code lowerList(const clang::Expr &list, llvm::ArrayRef<const clang::Expr *> parts,
                 const clang::Expr *filler, Code into);
  Code lowerArray(const clang::Expr &list, llvm::ArrayRef<const clang::Expr *> parts,
                  const clang::Expr *filler);
  Code lowerLambda(const clang::LambdaExpr &lambda);
  Code lowerNew(const clang::CXXNewExpr &allocation);
  Code lowerThrow(const clang::CXXThrowExpr &exception);
  Code self();

  // Idioms.cpp
  Code lowerEraseRemove(const clang::CallExpr &invocation, const clang::Expr *receiver);

  // Unset.cpp
  Code uninitialized(clang::QualType type, const std::string &name);
  void initializeZeroed(Code destination, clang::QualType type, const clang::Expr *expression);
  void unsetOmittedFields(const clang::CXXConstructorDecl &constructor);

  // TextViews.cpp
  void expectViewOfLasting(clang::QualType type, const clang::Expr *source);
  void expectLasting(const clang::Expr *returned);
  /// Notes which string a local view is about to be made from, and its text.
  void watchView(const clang::VarDecl &view);
  void rewatchView(const clang::Expr *target, const clang::Expr *source);
  void aimWatch(const clang::ValueDecl *view, const clang::Expr *source);
  void expectViewUnchanged(const clang::ValueDecl &view);

  // Lifetimes.cpp
  Object materialize(const clang::MaterializeTemporaryExpr &temporary);
  /// Makes a `type` from `source`, and then ends the lives of the temporaries to which that may point.
  void outliving(clang::QualType type, const clang::Expr *source, Statements initialization);
  void lowerExpressionStatement(const clang::Expr *statement);
  /// Ends the lives of the locals that `body` declares and lends.
  void withLocals(Statements body);
  void lendLocalsIn(const clang::Expr *expression);
  void lendArguments(const clang::CallExpr &invocation);
  /// The slots that hold smart pointers.
  std::vector<unsigned> ownersFrom(std::size_t firstSlot) const;

  // Operands.cpp
  bool mayRace(llvm::ArrayRef<Code> operands) const;
  /// Where their order may matter, emits them as a group and leaves them held.
  void groupOperands(llvm::MutableArrayRef<Code> operands, Sequencing sequencing, bool hasReceiver = false);
  std::vector<Object> operandObjects(llvm::ArrayRef<const clang::Expr *> expressions, Sequencing sequencing,
                                     llvm::function_ref<Object(const clang::Expr *)> make);

  // Operators.cpp
  Code lowerCast(const clang::CastExpr &cast, Code into);
  Code lowerClassCast(const clang::CastExpr &cast);

  Code lowerUnary(const clang::UnaryOperator &unary);
  Code lowerStep(const clang::UnaryOperator &unary);
  Code lowerBinary(const clang::BinaryOperator &binary);
  Code lowerAssignment(const clang::BinaryOperator &assignment);
  Code lowerPromise(const clang::BinaryOperator &conjunction);
  Code lowerRewritten(const clang::CXXRewrittenBinaryOperator &comparison);
  Code lowerConditional(const clang::AbstractConditionalOperator &conditional, Code into);
  Code calculate(clang::BinaryOperatorKind op, Code left, Code right);
  Code dereference(Code pointer);

  // Calls.cpp
  Code lowerCall(const clang::CallExpr &call, Code into);
  Code lowerIndirectCall(const clang::CallExpr &call);
  Code lowerLibraryCall(const clang::CallExpr &call, const clang::Expr *receiver, Code into);
  Code lowerBuiltInMember(const clang::CallExpr &call, const clang::Expr *receiver);
  Code lowerConstruction(const clang::CXXConstructExpr &construction, Code into);
  Code lowerInheritedConstruction(const clang::CXXInheritedCtorInitExpr &construction, Code into);
  Object libraryOperand(const clang::Expr *expression, bool throughPointer = false);
  Object viewEdge(const clang::CXXMemberCallExpr &edge);
  std::vector<Object> libraryOperands(llvm::ArrayRef<const clang::Expr *> expressions, Sequencing sequencing);
  std::vector<Code> operandsFor(const clang::FunctionDecl &callee,
                                llvm::ArrayRef<const clang::Expr *> arguments);
  Code finishCall(const ir::Function &callee, clang::QualType result, std::vector<Code> operands, Code into);
  const ir::Function &functionFor(const clang::FunctionDecl &callee, CallContext context = {});
  const ir::Function &dispatcherFor(const clang::CXXMethodDecl &method);
  void dispatchVirtual(const clang::CXXMethodDecl &method, const clang::CXXRecordDecl &dynamic,
                       Code receiver);
  Object callThroughPointer(const Object &pointer, Objects arguments);

  // Objects.cpp
  Object synthesized(Overloads::Operand expression, const std::string &what);

  void expectUnlinked(const Object &moved);
  void emptyAfterMove(Code pointer, clang::QualType type, bool assigns);

  const clang::FunctionDecl *declaration = nullptr;
  const clang::CXXRecordDecl *constructing = nullptr;
  Code thisPointer = nullptr;
  Code closure = nullptr;
  Code resultPointer = nullptr;
  Code aggregate = nullptr; ///< What `this` means in a default member initialiser of the aggregate in hand.
  llvm::DenseMap<const clang::Decl *, Code> variables;
  llvm::DenseMap<const clang::Expr *, Object> bound;
  const clang::Expr *discarded = nullptr;
  using Temporaries = std::vector<std::pair<const clang::MaterializeTemporaryExpr *, Code>>;
  Temporaries *temporaries = nullptr; ///< Collects them, where something may outlive them.
  std::vector<Code> lent;             ///< The slots whose addresses may have been assigned to something.
  std::vector<unsigned> lasting; ///< The slots of variables, and of the temporaries that they keep alive.
  llvm::DenseMap<const clang::ValueDecl *, Code> watches; ///< By text view: its string, and the text then.
  Code zeroed = nullptr; ///< A place being initialised that is on zeroed memory.
  bool onUnsetMemory = false;
  std::vector<Cleanup> cleanups;
  llvm::DenseMap<const clang::Decl *, Jump> labelsAhead;
  std::optional<Jump> breakTarget, continueTarget;
  unsigned constructorCalls = 0;
  bool keepsPosition = false; ///< What Overloads builds is blamed on the call that needed it.
};

/// While it lives, nodes are placed at a construct, which counts towards the limit on nesting.
class Body::Visit {
public:
  Visit(Body &body, clang::SourceLocation location);
  Visit(const Visit &) = delete;
  Visit &operator=(const Visit &) = delete;
  ~Visit();

private:
  Body &body;
  ir::Position outer;
};

} // namespace crdt::frontend
