// C++'s operations on objects: constructing, moving, comparing and calling them. The library's models are
// written in these, and see nothing of how statements and expressions are lowered.
#pragma once

#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Object.h"

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace crdt::frontend {

struct FunctionLowering;

/// Where an operation may run the user's code, Clang resolves the expression and that is lowered.
///
/// As in ir::Builder, a method that returns Code emits nothing. A method that returns an Object, or nothing,
/// emits its work.
class ObjectBuilder : public ir::Builder {
public:
  class AtSource;

  ObjectBuilder(FunctionLowering &lowering, ClassContext &context, ir::Function &function)
      : Builder(context.types, function), lowering(lowering), context(context) {}

  FunctionLowering &lowering; ///< Lowers the user's syntax. The library's models have no use for it.
  ClassContext &context;

  // Types.
  const ir::Type *lower(clang::QualType type) { return context.cppTypes.lower(type); }
  std::string nameOf(clang::QualType type) const { return context.cppTypes.nameOf(type); }
  bool sameType(clang::QualType left, clang::QualType right) const; ///< Qualifiers are ignored.
  clang::QualType boolType() const;
  clang::QualType pointerTo(clang::QualType type) const;

  // Values.
  Code parameter(unsigned index);
  /// A pointer to the replica's state: the checked object, then the statics.
  Code replica() { return node(ir::Op::Replica, types.pointer(&context.state)); }
  /// A value that the standard leaves open. A proof allows for any value of the type, and a history has
  /// `value`. `use` names it for the user, as a noun phrase.
  Code unspecified(Code value, std::string use);
  /// A pair or tuple, whose type follows from its parts.
  Code pairOf(Code first, Code second);
  Code tupleOf(const std::vector<Code> &parts);
  /// The iterator that stands `count` places after `iterator`; `count` may be negative.
  Code advanced(Code iterator, Code count);

  // Construction and assignment.
  /// A temporary that holds `value`.
  Object keep(Code value, clang::QualType type);
  /// The object that a call returned. `result` is a pointer if `type` is a reference.
  Object resultObject(Code result, clang::QualType type);
  Code read(const Object &object) { return load(object.pointer); }
  /// The value of `type(arguments...)`.
  Code make(clang::QualType type, Objects arguments);
  /// The value of an object whose copies run none of the user's code. An expiring source is left as a move
  /// assignment (if `assigns`) or a move construction leaves it.
  Code take(const Object &source, bool assigns);
  Code copy(const Object &source) { return make(source.type, source); }
  void construct(Code destination, clang::QualType type, Objects arguments);
  /// The temporary `type(arguments...)`.
  Object create(clang::QualType type, Objects arguments);
  /// The source itself if it has the type or derives from it, else a temporary made from the source.
  Object convert(const Object &source, clang::QualType type);
  void assign(const Object &destination, const Object &source);
  /// As `assign`, for a source whose assignment runs none of the user's code.
  void assignPlainly(Code destination, const Object &source);
  /// Where to build a `type`: `into` if that is offered, else a new slot whose value will be read.
  Code placeFor(clang::QualType type, Code into);
  /// Swaps by the type's own `swap` function if it has one, else as `exchange` does. In Swaps.cpp.
  void swap(const Object &left, const Object &right);
  /// Swaps as `std::swap` does.
  void exchange(const Object &left, const Object &right);
  /// Whether constructing another object from `source` changes `source` in a way that code may see.
  bool isEmptiedByMove(const Object &source);
  /// Evaluates `result`, and then gives up the smart pointers in the temporaries from `firstSlot` on.
  Code endTemporaryOwners(std::size_t firstSlot, Code result);

  // Operators.
  /// Converts `condition` to bool.
  Code test(const Object &condition);
  Code compare(Comparison relation, const Object &left, const Object &right);
  /// Compares structurally, with none of the user's operators.
  Code compareValues(Comparison relation, Code left, Code right);
  /// `left <=> right`, which is built from `<` if the type lacks it.
  Code threeWay(const Object &left, const Object &right);
  /// Compares the result of a `<=>` with 0.
  Code compareWithZero(Comparison relation, Code ordering);
  Object binary(clang::BinaryOperatorKind op, const Object &left, const Object &right);
  Object unary(clang::UnaryOperatorKind op, const Object &operand);
  /// An expression that stands for `object` in what OverloadResolver builds.
  OverloadResolver::Operand placeholder(const Object &object);

  // Casts of pointers within a hierarchy of classes.
  Code upcast(Code pointer, clang::QualType derived, clang::QualType base);
  Code downcast(Code pointer, clang::QualType base, clang::QualType derived);
  Code dynamicCast(Code pointer, clang::QualType base, clang::QualType derived);

  // Calls, in Invocations.cpp.
  Object callMember(const Object &receiver, llvm::StringRef name, Objects arguments = {});
  /// `std::invoke(callable, arguments...)`.
  Object invoke(const Object &callable, Objects arguments);
  /// Calls `callee` with no virtual dispatch. The receiver, if any, is the first argument.
  Object apply(const clang::FunctionDecl &callee, Objects arguments, Code into = nullptr);
  /// Calls through a pointer to a function or a member.
  Object callThroughPointer(const Object &pointer, Objects arguments);
  using Return = llvm::function_ref<void(const Object &)>;
  /// A call whose possible targets are known only once the whole class has been lowered. `dispatch` writes
  /// a separate function that picks the target. It is given that function's builder, `objects` as that
  /// function sees them, and a way to return the result.
  Object callOpen(const std::string &name, clang::QualType result, Objects objects,
                  const std::function<void(ObjectBuilder &, Objects, Return)> &dispatch);

private:
  /// Lowers an expression that OverloadResolver built, or refuses `what` if it could build none.
  Object synthesized(OverloadResolver::Operand expression, const std::string &what);
  void expectUnlinked(const Object &moved);
  enum class Move : std::uint8_t { Construction, Assignment, SelfAssignment };
  void emptyAfterMove(Code pointer, clang::QualType type, Move move);

  bool keepsPosition = false; ///< An expression from OverloadResolver is blamed on the call that needed it.
};

/// An `int` of which the standard says only that it is above 0. The library in use gives `usual`.
Code somePositive(ObjectBuilder &b, Code usual);

/// While this guard lives, new nodes are placed at a construct of the source. Each guard counts towards the
/// limit on nesting.
class ObjectBuilder::AtSource {
public:
  AtSource(ObjectBuilder &b, clang::SourceLocation location);
  AtSource(const AtSource &) = delete;
  AtSource &operator=(const AtSource &) = delete;
  ~AtSource();

private:
  ObjectBuilder &b;
  ir::Position outer;
};

} // namespace crdt::frontend
