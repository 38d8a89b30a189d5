// Makes well-typed nodes.
#pragma once

#include "ir/Node.h"

#include <llvm/ADT/STLFunctionalExtras.h>

#include <map>
#include <string>
#include <vector>

namespace crdt::ir {

using Code = const Node *;

/// Thrown on meeting what has no lowering. The innermost Builder::attempt makes it an Op::Unsupported.
struct Refusal {
  std::string construct;
  Position position;
};

/// Adds types to a module, each once.
class TypeTable {
public:
  explicit TypeTable(Module &module) : module(module) {}

  Type &add(Kind kind, std::string name);
  const Type *unit();
  const Type *boolean();
  const Type *integer(const std::string &name, unsigned bits, bool isSigned);
  const Type *real(const std::string &name, unsigned bits);
  const Type *character() { return integer("char", 8, true); }
  const Type *standardInt() { return integer("int", 32, true); }
  const Type *size() { return integer("unsigned long", 64, false); }
  const Type *difference() { return integer("long", 64, true); }
  const Type *string();
  const Type *pointer(const Type *target);
  const Type *owner(const Type *target, Owning owning);
  const Type *iterator(const Type *container);
  const Type *optional(const Type *held);
  const Type *tuple(Flavour flavour, const std::vector<const Type *> &parts);
  const Type *sequence(Flavour flavour, const Type *element, unsigned length = 0);

  Module &module;

private:
  struct Key {
    Kind kind;
    std::string name;
    std::vector<const Type *> parts = {};
    bool operator<(const Key &other) const;
  };
  const Type *intern(const Key &key, llvm::function_ref<void(Type &)> complete = {});

  std::map<Key, const Type *> interned;
};

/// Whether a value of one type can stand for one of the other.
bool sameLayout(const Type *left, const Type *right);

/// Writes one function, statement by statement.
///
/// Methods that return Code add no statement, unless they say so. Their result is to be used once, before
/// anything else is emitted; `hold` lifts both conditions. An operand of the wrong kind is a Refusal.
class Builder {
public:
  using Statements = llvm::function_ref<void()>;
  using Expression = llvm::function_ref<Code()>;

  Builder(TypeTable &types, Function &function);

  TypeTable &types;
  Function &function;
  Position position; ///< Given to each new node.

  [[noreturn]] void refuse(std::string construct) const;
  Node *node(Op op, const Type *type, std::vector<Code> operands = {});

  // Values.
  Code unit() { return zero(types.unit()); }
  Code zero(const Type *type);
  Code boolean(bool value) { return integer(types.boolean(), value ? 1 : 0); }
  Code integer(const Type *type, Integer value); ///< Or a Float or Bool of that value.
  Code real(const Type *type, double value);
  Code text(std::string value);
  Code arbitrary(const Type *type, std::string source);
  Code indeterminate(const Type *type, std::string name);
  Code record(const Type *type, std::vector<Code> fields);
  Code variant(const Type *type, unsigned index, Code held);
  /// Converts between numbers, and between an iterator into an array and a pointer.
  Code coerce(Code value, const Type *type);

  // Memory.
  Code slot(unsigned index);
  Code declare(const Type *type, std::string name = {}); ///< A pointer to a new slot.
  void fix(Code slot);                                   ///< Promises that the slot keeps its first value.
  Code spill(Code value, std::string name = {});         ///< Emits a store to a new slot, and points to it.
  Code hold(Code value);                                 ///< Emits its evaluation.
  /// Whether it has one value wherever it is evaluated, and no effect.
  bool isStable(Code value) const;
  /// Whether two held pointers are sure to be equal.
  bool isSamePlace(Code left, Code right) const;
  Code shared(const Function &initializer);
  Code allocate(Code value, bool isForOwner = false);
  /// The plain pointer to the target of an owning pointer that `value` loads. Any other value stays as it is.
  Code borrowed(Code value);
  void release(Code pointer) { emit(node(Op::Release, types.unit(), {pointer})); }
  void disown(Code slot) { emit(node(Op::Disown, types.unit(), {slot})); }
  Code field(Code pointer, unsigned index);
  Code enclosing(Code pointer, const Type *record, unsigned index);
  Code isFieldOf(Code pointer, const Type *record, unsigned index);
  Code which(Code pointer);
  Code holds(Code pointer, unsigned index);
  Code alternative(Code pointer, unsigned index);
  Code load(Code pointer);
  /// A load that moves the value: nothing reads it from there again.
  Code loadOnce(Code pointer);
  void store(Code pointer, Code value);
  void clear(Code pointer) { store(pointer, zero(target(pointer))); }
  const Type *target(Code pointer) const;

  // Arithmetic and logic.
  Code arithmetic(Op op, Code left, Code right); ///< In the type of `left`.
  Code plus(Code left, Integer right) { return arithmetic(Op::Add, left, integer(left->type, right)); }
  Code negate(Code condition);
  Code equal(Code left, Code right) { return comparison(Op::Equal, left, right); }
  Code less(Code left, Code right) { return comparison(Op::Less, left, right); }
  Code lessEqual(Code left, Code right) { return comparison(Op::LessEqual, left, right); }
  Code isZero(Code value) { return equal(value, zero(value->type)); }
  Code both(Code first, Expression second);
  Code either(Code first, Expression second);
  Code builtin(std::string_view name, const Type *type, std::vector<Code> operands);

  // Containers.
  Code begin(Code container) { return search(Op::Begin, container, nullptr); }
  Code end(Code container) { return search(Op::End, container, nullptr); }
  /// Any operation that takes a container and gives an iterator.
  Node *search(Op op, Code container, Code operand);
  Code find(Code container, Code key, bool forSubscript = false);
  Code iteratorAt(Code container, Code index) { return search(Op::IteratorAt, container, index); }
  Code isEnd(Code iterator);
  Code isEmpty(Code container);
  Code next(Code iterator);
  Code previous(Code iterator);
  Code element(Code iterator);
  /// The iterator at the element of an array to which `pointer` points. An iterator stays as it is.
  Code iteratorTo(Code pointer);
  Code container(Code iterator);
  Code size(Code container);
  Code indexOf(Code iterator);
  Code distance(Code first, Code last);
  Code insertAt(Code iterator, Code element);
  void append(Code container, Code element) { emit(insertAt(end(container), element)); }
  void erase(Code iterator, Op op = Op::Erase);
  void relocate(Code container) { emit(node(Op::Relocate, types.unit(), {container})); }
  /// Compares iterators, as opposed to pointers, which may lead anywhere.
  Code meet(Code left, Code right);
  /// Emits the test that an iterator is one of this container's.
  void expectWithin(Code iterator, Code container);

  // Control.
  void emit(Code statement);
  void attempt(Statements statements);
  Code block(Statements statements);
  Code compute(Expression expression);                   ///< What it emits, then its result.
  Code contain(const Type *type, Expression expression); ///< Likewise, and a Refusal becomes its value.
  void when(Code condition, Statements then, Statements otherwise = {});
  Code choose(Code condition, Expression then, Expression otherwise);
  Code select(Code condition, Code then, Code otherwise);
  unsigned label();
  void scope(unsigned label, Statements body);
  void exit(unsigned label);
  void exitIf(Code condition, unsigned label);
  /// The body is given the label that ends the loop.
  void loop(llvm::function_ref<void(unsigned done)> body);
  /// The body is given a held iterator to each element in turn.
  void walk(Code container, llvm::function_ref<void(Code iterator, unsigned done)> body);
  void restate(Code container, Statements exact, Statements forProofs);
  Code call(const Function &callee, std::vector<Code> arguments);
  void leave(Code result);
  void raise(std::vector<std::string> names);
  void fail(std::string description, bool undefined);
  void undefinedIf(Code condition, const std::string &description);
  void refuseIf(Code condition, const std::string &construct);

private:
  class Nested;

  void expect(Code operand, Kind kind) const;
  Code comparison(Op op, Code left, Code right);
  Code indexed(Op op, const Type *type, std::vector<Code> operands, unsigned index);
  Code unsupported(const Refusal &refusal, const Type *type);

  std::vector<Code> statements;
  std::vector<bool> fixed;             ///< By slot.
  std::map<unsigned, Code> heldFields; ///< By slot: the Field of a stable pointer that it holds.
  std::vector<bool> used;              ///< By label.
};

} // namespace crdt::ir
