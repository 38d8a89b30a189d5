// The intermediate language: typed expression trees with structured control flow.
//
// Every C++ lvalue is a pointer, and a pointer is a path: a cell (a local, the replica, an allocation),
// then fields, alternatives and container elements. Operands are evaluated left to right. Values copy
// deeply, except that a copied pointer or iterator keeps its target. Copy constructors, user operators,
// virtual calls and the standard library are all spelled out by the front end in the operations below.
#pragma once

#include "ir/Type.h"

#include <deque>
#include <span>
#include <string>
#include <vector>

namespace crdt::ir {

struct Builtin;

/// Operands are in parentheses. "Undefined" is a Fail of undefined behaviour at the node.
enum class Op : std::uint8_t {
  // Values.
  Constant,      ///< `integer` (Bool, Int), `real` (Float) or `text` (String).
  Zero,          ///< Zeroed memory: 0, "", empty, null, a singular iterator, alternative 0, field by field.
  Indeterminate, ///< A number, or an array of them, that nothing has set. `text` names it.
  Unspecified,   ///< (value): itself when run, and any value of its type in a proof. `text` names its use.
  Arbitrary,     ///< Any Bool, Int or Float: a clock or random source, named by `text`.
  MakeRecord,    ///< (a value per field)
  MakeVariant,   ///< (value): alternative `index`.

  // Memory. Going through a null or dangling pointer is undefined.
  Local,       ///< A pointer to slot `index` of this call.
  Replica,     ///< A pointer to the Class::state of the replica that is running.
  Shared,      ///< A pointer to the constant that `function` builds at its argument. A run has one of each.
  Allocate,    ///< (value): a pointer to a new cell. If `index` is 1, an owning pointer is about to adopt it.
  Release,     ///< (pointer): ends the life of the allocation or slot around it. A Store revives a slot.
  Disown,      ///< (pointer to a slot): Unit. Its smart pointers have ended. Only proofs take notice.
  Field,       ///< (pointer to record): a pointer to field `index`.
  IsFieldOf,   ///< (pointer): whether it points to field `index` of a `record`. For virtual calls.
  Enclosing,   ///< (pointer to a field): a pointer to the record around it. For downcasts.
  Which,       ///< (pointer to variant): the number of its alternative, as an Int.
  Alternative, ///< (pointer to variant): a pointer to alternative `index`; undefined if another is held.
  Load,        ///< (pointer). An owning pointer that is loaded as a plain one is borrowed, and not moved.
               ///< If `index` is 1, the value is not read from there again.
  Store,       ///< (pointer, value). Zero clears a container. An owning pointer adopts a plain one.

  // Arithmetic, on two Ints or Floats of the node's type (a shift's count may be any Int). The front end
  // spells out promotions, so small types wrap through Cast. Add, Multiply and signed Subtract are assumed
  // not to overflow, unless `wraps` is set; unsigned Subtract wraps. Integer division by zero and oversized
  // shifts are undefined.
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
  BitAnd,
  BitOr,
  BitXor,
  ShiftLeft,
  ShiftRight,
  Cast, ///< (value): between Bool, Int and Float, as C++ converts.
  Not,  ///< (bool)

  // Comparisons of two values of one layout: structural and lexicographic, calling no user code.
  // Pointers and iterators take Equal only. With `undefined`, iterators must be of one container.
  Equal,
  Less,
  LessEqual,
  CallBuiltin, ///< (scalar values): the pure, total function `builtin`.

  // Containers: `c` is a pointer to a Map, Sequence or String, `it` an iterator, `key` and `element` values.
  // Changes invalidate iterators and pointers as they do in C++. Using one of those is undefined, as is
  // stepping or reading outside the container.
  Begin,      ///< (c)
  End,        ///< (c)
  IsEnd,      ///< (it)
  Next,       ///< (it): the iterator after it.
  Previous,   ///< (it)
  Element,    ///< (it): a pointer to the element.
  Address,    ///< (it), Sequence: as Element, and at the end a pointer that is only good for IteratorTo and
              ///< Equal.
  IteratorTo, ///< (pointer to an element of an array or vector): the iterator at it. Others are unsupported.
  Container,  ///< (it): a pointer to its container.
  Size,       ///< (c): an unsigned 64-bit Int.
  Relocate,   ///< (c): Unit. It may reallocate or rehash, and keeps its elements.
  Find, ///< (c, key), Map: the iterator to it, or the end. With `text`, unsupported if several may match.
  LowerBound, ///< (c, key), ordered Map.
  UpperBound, ///< (c, key), ordered Map.
  Insert,     ///< (c, element), Map: adds it unless its key is there. Gives the iterator to that key.
  Subscript,  ///< (c, element), Map: an Insert by `operator[]`, which by itself is a mere lookup.
  Erase,      ///< (it): Unit, or for a vector, deque or string, the iterator after it if that is the type.
  Sort, ///< (c), Sequence: Unit. By the total order that `text` names, or structurally. Only in a Restated.
  Extract,    ///< (it), Map or list: an Erase whose element lives on elsewhere, where pointers to it do not
              ///< follow.
  IteratorAt, ///< (c, Int), Sequence: the iterator at that index, from 0 to the size.
  IndexOf,    ///< (it), Sequence: its index, as a signed 64-bit Int.
  InsertAt,   ///< (it, element), Sequence: adds it before `it`. Gives the iterator to it.

  // Control. A node that never completes (Exit, Return, Throw, Fail, Unsupported) may have any type.
  Block,    ///< (nodes...): the value of the last, unless the type is Unit.
  Operands, ///< (nodes...): Unit. C++ may run them in any order; the interpreter goes from the left.
  If,       ///< (bool, then, else): the value of the branch taken, unless the type is Unit.
  Loop,     ///< (body): repeats until something leaves it.
  Scope,    ///< (body): Unit. Ends early at an Exit with the same `index`, which is unique in the function.
  Exit,     ///< Leaves the enclosing Scope `index`: break, continue and the end of a case.
  Restated, ///< (c, code, code): two ways to use a Sequence. The second is for proofs, where the Restatement
            ///< in `index` says so.
  Avoiding, ///< (c, value): the value. The code around it is exact only if that does not look into `c`.
  Call,     ///< (a value per parameter): `function`.
  Return,   ///< (value)
  Throw,    ///< `names` holds the exception's type, then its bases. With no names, rethrows the one in hand.
  Try,      ///< (body, handlers...): Unit. Handler i runs for the type `names[i]`; "..." takes any.
  Fail,     ///< A failed assertion, an abort or (`undefined`) undefined behaviour, described by `text`.
  Require,  ///< (bool): the caller's promise, spelled `text`. Not evaluated on delivery.
  Unsupported, ///< A construct with no lowering. `text` names it for the user, as a noun phrase.
               ///< With `undefined`, C++ gives a run that reaches it no meaning.
};

struct Node {
  Op op = Op::Zero;
  const Type *type = nullptr;
  Position position;
  std::vector<const Node *> operands;

  unsigned index = 0;
  bool undefined = false;
  bool wraps = false;        ///< An Add or Multiply that wraps round: see Wrapping.h.
  bool forSubscript = false; ///< A Find that is a step of `operator[]`.
  Integer integer = 0;
  double real = 0;
  std::string text;
  std::vector<std::string> names;
  const Function *function = nullptr;
  const Builtin *builtin = nullptr;
  const Type *record = nullptr;

  /// The operands that the program runs.
  std::span<const Node *const> executed() const {
    return std::span(operands).first(op == Op::Restated ? 2 : operands.size());
  }
};

struct Slot {
  std::string name; ///< Empty for a temporary.
  const Type *type = nullptr;
};

struct Function {
  std::string name;
  Position position;
  /// Parameters first. The rest start as Zero, and the front end stores to each where C++ declares it.
  std::vector<Slot> slots;
  unsigned parameters = 0;
  const Type *result = nullptr;
  const Node *body = nullptr; ///< Running off its end returns Zero.
};

/// Owns the types and code of one checked class. Addresses are stable.
struct Module {
  std::vector<std::string> files;
  std::deque<Type> types;
  std::deque<Node> nodes;
  std::deque<Function> functions;

  Location locate(Position position) const {
    if (position.line == 0) return {};
    return {files[position.file], position.line, position.column};
  }
};

} // namespace crdt::ir
