#include "frontend/library/Effects.h"

#include "frontend/lower/Links.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/MapVector.h>

#include <cstdint>
#include <utility>
#include <vector>

namespace crdt::frontend {
namespace effects {
namespace {

using ir::Op;

/// Where the pointers in a value may lead, or where a function writes: one bit for its own slots, one for the
/// target of each parameter, and one for everything else.
using Places = std::uint64_t;
constexpr Places ownSlots = 1, elsewhere = 2;
Places targetOfParameter(std::size_t index) { return index < 62 ? Places{4} << index : elsewhere; }

/// What a function may do, in any order of its statements.
struct Behaviour {
  Places writes = 0;
  Places returns = 0;
  Places leaks = 0;          ///< Where the pointers that it stores through other pointers may lead.
  std::vector<Places> slots; ///< Where the pointers that it stores straight into each slot may lead.

  bool operator==(const Behaviour &) const = default;
};

bool isLink(const ir::Type *type) {
  return type->kind == ir::Kind::Pointer || type->kind == ir::Kind::Iterator;
}

/// The slot within which `pointer` plainly points, or null.
Code slotOf(Code pointer) {
  while (pointer->op == Op::Field || pointer->op == Op::Alternative) pointer = pointer->operands[0];
  return pointer->op == Op::Local ? pointer : nullptr;
}

/// The behaviour of all the functions that one call may reach.
class Reach {
public:
  explicit Reach(const ir::Node &call) : call(call) {
    enter(*call.function);
    for (std::size_t i = 0; i < functions.size(); ++i) collect(functions.begin()[i].first->body);
  }

  bool anyNode(llvm::function_ref<bool(Code)> matches) const { return llvm::any_of(nodes, matches); }

  /// Constructors, assignments and steps change the objects that they are given, and return no value.
  bool hasEffects() {
    settle();
    const Places writes = functions[call.function].writes & ~ownSlots;
    const bool givesValue = call.type->kind != ir::Kind::Unit && !isLink(call.type);
    return (writes & elsewhere) != 0 || (givesValue && writes != 0);
  }

  /// Whether a call that is made in vain may show.
  bool isNoticeable(bool mindsUnsupported = true) {
    return hasEffects() || anyNode([&](Code node) {
             return node->op == Op::Throw || node->op == Op::Subscript ||
                    (mindsUnsupported && node->op == Op::Unsupported) ||
                    (node->op == Op::Fail && !node->undefined);
           });
  }

private:
  void enter(const ir::Function &function) {
    auto [entry, isNew] = functions.try_emplace(&function);
    if (!isNew) return;
    entry->second.slots.resize(function.slots.size());
    for (unsigned i = 0; i < function.parameters; ++i)
      entry->second.slots[i] = isLink(function.slots[i].type) ? targetOfParameter(i) : elsewhere;
  }

  void collect(Code node) {
    nodes.push_back(node);
    if (node->op == Op::Call) enter(*node->function);
    for (const Code operand : node->executed()) collect(operand);
  }

  void settle() {
    for (bool changed = true; std::exchange(changed, false);)
      for (auto &[function, behaviour] : llvm::reverse(functions)) {
        const Behaviour before = behaviour;
        follow(function->body, behaviour);
        changed = changed || behaviour != before;
      }
  }

  /// Adds what `node` does to the behaviour of its function, and gives where its value may lead.
  Places follow(Code node, Behaviour &self) {
    llvm::SmallVector<Places, 4> operands;
    Places any = 0;
    for (const Code operand : node->executed()) any |= operands.emplace_back(follow(operand, self));
    switch (node->op) {
    case Op::Local: return ownSlots;
    case Op::Allocate: self.leaks |= any; return ownSlots;
    case Op::Replica:
    case Op::Shared: return elsewhere;
    case Op::Arbitrary: self.writes |= elsewhere; break;
    case Op::Load: any = contents(node->operands[0], operands[0], self); break;
    case Op::Store:
      self.writes |= operands[0];
      if (const Code slot = slotOf(node->operands[0]))
        self.slots[slot->index] |= operands[1];
      else
        self.leaks |= operands[1];
      break;
    case Op::Insert:
    case Op::InsertAt: self.leaks |= operands[1]; [[fallthrough]];
    case Op::Erase:
    case Op::Extract:
    case Op::Release:
    case Op::Relocate: self.writes |= operands[0]; [[fallthrough]];
    case Op::Subscript: // See LookupsOnly.
    case Op::Find:
    case Op::LowerBound:
    case Op::UpperBound: any = operands[0]; break;
    case Op::Block: any = operands.empty() ? 0 : operands.back(); break;
    case Op::Return: self.returns |= any; break;
    case Op::Call: any = followCall(functions[node->function], operands, self); break;
    default: break;
    }
    return any != 0 && (isLink(node->type) || (!node->type->isScalar() && holdsLink(node->type))) ? any : 0;
  }

  /// Where the pointers that are read through `pointer` may lead.
  static Places contents(Code pointer, Places places, const Behaviour &self) {
    if (const Code slot = slotOf(pointer)) return self.slots[slot->index] | self.leaks;
    Places all = (places & ~ownSlots) != 0 ? elsewhere : 0;
    if ((places & ownSlots) == 0) return all;
    for (const Places held : self.slots) all |= held;
    return all | self.leaks;
  }

  static Places followCall(const Behaviour &callee, llvm::ArrayRef<Places> arguments, Behaviour &self) {
    auto asSeenHere = [&](Places places) {
      Places seen = places & elsewhere;
      for (auto [index, argument] : llvm::enumerate(arguments))
        if ((places & targetOfParameter(index)) != 0) seen |= argument;
      return seen;
    };
    self.writes |= asSeenHere(callee.writes);
    self.leaks |= asSeenHere(callee.leaks);
    return asSeenHere(callee.returns) | (callee.returns & ownSlots);
  }

  const ir::Node &call;
  llvm::MapVector<const ir::Function *, Behaviour> functions;
  std::vector<Code> nodes;
};

/// A call is rewritten in place, since what its callee does is known only when the whole class is lowered.
void eachCall(Code code, llvm::function_ref<void(ir::Node &)> visit) {
  for (const Code operand : code->executed()) eachCall(operand, visit);
  if (code->op == Op::Call) visit(const_cast<ir::Node &>(*code));
}

void become(ir::Node &call, Op op, std::string text = {}) {
  call = {.op = op, .type = call.type, .position = call.position, .text = std::move(text)};
}

/// A function that does what `call` asks for, and refuses `what` if that throws.
const ir::Function &withThrowsRefused(ir::TypeTable &types, const ir::Node &call, const std::string &what) {
  const ir::Function &callee = *call.function;
  ir::Function &made = types.module.functions.emplace_back(callee);
  made.slots.resize(made.parameters);
  made.position = call.position;
  ir::Builder b(types, made);
  std::vector<Code> arguments;
  for (unsigned i = 0; i < made.parameters; ++i) arguments.push_back(b.load(b.slot(i)));
  const Code body = b.block([&] { b.leave(b.call(callee, arguments)); });
  ir::Node *guard = b.node(Op::Try, types.unit(), {body, b.block([&] { b.refuse(what); })});
  guard->names = {"..."};
  made.body = guard;
  return made;
}

bool throws(Code code) { return code->op == Op::Throw || llvm::any_of(code->executed(), throws); }

/// Copies functions so that `operator[]` is a lookup, and is refused in the runs in which it would insert.
class LookupsOnly {
public:
  LookupsOnly(ir::TypeTable &types, std::string what) : types(types), what(std::move(what)) {}

  const ir::Function &copy(const ir::Function &function) {
    if (const ir::Function *known = copies.lookup(&function)) return *known;
    ir::Function &made = types.module.functions.emplace_back(function);
    copies[&function] = &made;
    ir::Builder b(types, made);
    made.body = copy(b, function.body);
    return made;
  }

private:
  Code copy(ir::Builder &b, Code node) {
    ir::Node &made = types.module.nodes.emplace_back(*node);
    for (Code &operand : made.operands) operand = copy(b, operand);
    if (made.op == Op::Call) made.function = &copy(*made.function);
    if (made.op != Op::Subscript) return &made;
    b.position = made.position;
    return b.contain(made.type, [&] {
      const Code element = made.operands[1];
      if (element->op != Op::MakeRecord) b.refuse(what);
      const Code found = b.hold(b.find(made.operands[0], element->operands[0]));
      b.refuseIf(b.isEnd(found), what);
      return found;
    });
  }

  ir::TypeTable &types;
  std::string what;
  llvm::DenseMap<const ir::Function *, const ir::Function *> copies;
};

} // namespace
} // namespace effects

void expectNoEffects(ObjectBuilder &b, Code code, const std::string &what, bool mayThrow) {
  effects::eachCall(code, [&](ir::Node &call) {
    b.context.functions.whenFinished([&call, &types = b.types, what, mayThrow] {
      if (call.op != ir::Op::Call) return;
      const std::string running = what + " that runs '" + call.function->name + "', which ";
      effects::Reach reach(call);
      if (reach.hasEffects()) return effects::become(call, ir::Op::Unsupported, running + "has side effects");
      if (reach.anyNode([](Code node) { return node->op == ir::Op::Subscript; }))
        call.function = &effects::LookupsOnly(types, running + "adds a key by '[]'").copy(*call.function);
      if (!mayThrow && reach.anyNode([](Code node) { return node->op == ir::Op::Throw; }))
        call.function = &effects::withThrowsRefused(types, call, running + "throws");
    });
  });
}

void screenHashing(ObjectBuilder &b, Code code, bool looksHarmless) {
  effects::eachCall(code, [&](ir::Node &call) {
    b.context.functions.whenFinished([&call, looksHarmless] {
      if (call.op != ir::Op::Call) return;
      effects::Reach reach(call);
      if (!reach.hasEffects() && reach.anyNode([](Code node) { return node->op == ir::Op::Replica; }))
        effects::become(call, ir::Op::Unsupported, "a hash that reads a static variable");
      else if (!reach.isNoticeable(!looksHarmless))
        effects::become(call, ir::Op::Zero);
    });
  });
}

Code ifNoticed(ObjectBuilder &b, Code test, ir::Builder::Expression isDue) {
  std::vector<const ir::Node *> calls;
  effects::eachCall(test, [&](ir::Node &call) { calls.push_back(&call); });
  if (calls.empty()) return test;
  ir::Node *guarded = b.node(ir::Op::If, test->type, {b.compute(isDue), test, b.boolean(false)});
  b.context.functions.whenFinished([guarded, test, calls] {
    auto isNoticeable = [](Code call) {
      return call->op != ir::Op::Call || effects::Reach(*call).isNoticeable();
    };
    if (llvm::any_of(calls, isNoticeable)) return;
    guarded->op = ir::Op::Block;
    guarded->operands = {test};
  });
  return guarded;
}

void onThrow(ObjectBuilder &b, ir::Builder::Statements body, ir::Builder::Statements handler) {
  const Code guarded = b.block(body);
  bool callsUser = false;
  effects::eachCall(guarded, [&](ir::Node &) { callsUser = true; });
  if (!callsUser && !effects::throws(guarded)) return b.emit(guarded);
  ir::Node *guard = b.node(ir::Op::Try, b.types.unit(), {guarded, b.block([&] {
                                                           handler();
                                                           b.raise({});
                                                         })});
  guard->names = {"..."};
  b.context.functions.addGuard(*guard);
  b.emit(guard);
}

void withoutThrows(ObjectBuilder &b, const std::string &what, ir::Builder::Statements body) {
  onThrow(b, body, [&] { b.refuse(what); });
}

Code isOtherLibrary(ObjectBuilder &b) {
  return b.unspecified(b.boolean(false), "a choice that C++ leaves to the library");
}

} // namespace crdt::frontend
