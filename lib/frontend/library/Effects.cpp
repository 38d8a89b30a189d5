#include "frontend/library/Effects.h"

#include "ir/Reach.h"

#include <llvm/ADT/DenseMap.h>

#include <utility>
#include <vector>

namespace crdt::frontend {
namespace effects {
namespace {

using ir::Op;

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
      ir::Reach reach(call);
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
      ir::Reach reach(call);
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
    auto isNoticeable = [](Code call) { return call->op != ir::Op::Call || ir::Reach(*call).isNoticeable(); };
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
