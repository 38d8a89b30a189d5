#include "symbolic/exec/Evaluator.h"

#include <llvm/Support/ErrorHandling.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::symbolic {
namespace {

constexpr std::uint64_t mostSteps = 1'000'000;
/// How often a function may call itself under conditions that are not known.
constexpr unsigned mostOpenRecursions = 2;

} // namespace

TermList Evaluator::evaluate(const ir::Node &node) {
  if (!paths.flow.live) return vocabulary.zeroOf(node);
  if (++steps > mostSteps) throw smt::LimitReached{"the limit on the steps in one method"};
  if (nesting >= vocabulary.settings.nesting)
    return hazards.unsupported(node, "code beyond the limit on nesting");
  const llvm::SaveAndRestore deeper(nesting, nesting + 1);
  TermList value = dispatch(node);
  const std::size_t width = vocabulary.layouts.of(node.type).leaves.size();
  terms.tick(1 + width);
  if (!paths.flow.live || width == 0) return vocabulary.zeroOf(node);
  if (value.size() != width) return hazards.unsupported(node, "a value used as another type");
  if (vocabulary.layouts.of(node.type).type->flavour == ir::Flavour::Owner) ownership.own(value);
  return value;
}

TermList Evaluator::dispatch(const ir::Node &node) {
  using ir::Op;
  switch (node.op) {
  case Op::Constant:
  case Op::Zero:
  case Op::Indeterminate:
  case Op::Unspecified:
  case Op::Arbitrary:
  case Op::MakeRecord:
  case Op::MakeVariant:
  case Op::Cast:
  case Op::Not:
  case Op::Equal:
  case Op::Less:
  case Op::LessEqual:
  case Op::CallBuiltin: return withOperands(node, &Evaluator::evaluateValue);
  case Op::Add:
  case Op::Subtract:
  case Op::Multiply:
  case Op::Divide:
  case Op::Remainder:
  case Op::BitAnd:
  case Op::BitOr:
  case Op::BitXor:
  case Op::ShiftLeft:
  case Op::ShiftRight: return withOperands(node, &Evaluator::evaluateArithmetic);
  case Op::Local:
  case Op::Replica:
  case Op::Shared:
  case Op::Allocate:
  case Op::Release:
  case Op::Disown:
  case Op::Field:
  case Op::IsFieldOf:
  case Op::Enclosing:
  case Op::IteratorTo:
  case Op::Which:
  case Op::Alternative:
  case Op::Load: return withOperands(node, &Evaluator::evaluateMemory);
  case Op::Store: return withOperands(node, &Evaluator::evaluateStore);
  case Op::Begin:
  case Op::End:
  case Op::IsEnd:
  case Op::Next:
  case Op::Previous:
  case Op::Element:
  case Op::Address:
  case Op::Container:
  case Op::Size:
  case Op::Relocate:
  case Op::Find:
  case Op::LowerBound:
  case Op::UpperBound:
  case Op::Insert:
  case Op::Subscript:
  case Op::Erase:
  case Op::Sort:
  case Op::Extract:
  case Op::IteratorAt:
  case Op::IndexOf:
  case Op::InsertAt: return withOperands(node, &Evaluator::evaluateContainer);
  case Op::Call: return withOperands(node, &Evaluator::runCall);
  case Op::Return: return withOperands(node, &Evaluator::runReturn);
  case Op::Block:
  case Op::Scope: return runBlock(node);
  case Op::Operands: races.run(node, [this](const ir::Node &operand) { evaluate(operand); }); return {};
  case Op::If: return runIf(node);
  case Op::Loop: loops.run(*this, node); return vocabulary.zeroOf(node);
  case Op::Restated: runRestated(node); return {};
  case Op::Avoiding: return runAvoiding(node);
  case Op::Try: runTry(node); return {};
  case Op::Require: runRequire(node); return {};
  case Op::Unsupported: return hazards.unsupported(node, node.text);
  case Op::Fail: hazards.fail(terms.truth(true), node, node.text); return vocabulary.zeroOf(node);
  case Op::Exit: paths.escape(node); return {};
  case Op::Throw:
    if (node.names.empty() && !exceptionInHand)
      return hazards.unsupported(node, "a rethrow outside a handler");
    paths.escape(node.names.empty() ? *exceptionInHand : node);
    return {};
  }
  llvm_unreachable("an operation that the IR does not have");
}

TermList Evaluator::withOperands(const ir::Node &node, Operation operation) {
  std::vector<TermList> operands;
  const std::size_t waiting = staleness.waiting.size();
  for (const ir::Node *operand : node.operands) {
    operands.push_back(evaluate(*operand));
    if (node.op == ir::Op::Call && operand != node.operands.back() &&
        (operand->type->kind == ir::Kind::Pointer || operand->type->kind == ir::Kind::Iterator))
      staleness.waiting.push_back({operand, operands.back()});
  }
  staleness.waiting.resize(waiting);
  return paths.flow.live ? (this->*operation)(node, operands) : TermList();
}

TermList Evaluator::runCall(const ir::Node &node, std::vector<TermList> &operands) {
  if (mode == RunMode::Caller && !isInPromise) return callOrForget(node, operands);
  return call(*node.function, std::move(operands), node);
}

TermList Evaluator::runReturn(const ir::Node &node, std::vector<TermList> &operands) {
  paths.escape(node, operands.empty() ? TermList() : std::move(operands[0]));
  return {};
}

TermList Evaluator::runIf(const ir::Node &node) {
  const Term condition = packedArrays.simplified(evaluate(*node.operands[0]).front());
  const auto arm = [&](unsigned operand) {
    const TermList zero = vocabulary.zeroOf(node);
    const TermList value = operand < node.operands.size() ? evaluate(*node.operands[operand]) : zero;
    // An arm that fails or leaves may have any type.
    return vocabulary.layouts.of(node.type).leaves.empty() ||
                   node.operands[operand]->type->kind != node.type->kind || value.size() != zero.size()
               ? zero
               : value;
  };
  return paths.branch(condition, [&] { return arm(1); }, [&] { return arm(2); });
}

TermList Evaluator::runBlock(const ir::Node &node) {
  const std::size_t mark = paths.escapes.size();
  const std::size_t pathLength = paths.flow.path.size();
  TermList value;
  for (const ir::Node *operand : node.operands) value = evaluate(*operand);
  if (node.op == ir::Op::Block)
    return node.operands.empty() || node.operands.back()->type->kind != node.type->kind
               ? vocabulary.zeroOf(node)
               : value;

  value.clear();
  paths.absorb(
      mark, [&](const Escape &one) { return one.node->op == ir::Op::Exit && one.node->index == node.index; },
      value);
  if (paths.escapes.size() == mark && paths.flow.live)
    paths.flow.path.resize(std::min(pathLength, paths.flow.path.size()));
  return value;
}

TermList Evaluator::call(const ir::Function &function, std::vector<TermList> arguments, const ir::Node &at) {
  if (frames.size() >= vocabulary.settings.callDepth)
    return hazards.unsupported(at, "calls beyond the limit on call depth");
  unsigned openRecursions = 0;
  std::size_t inner = paths.flow.path.size();
  for (const CallFrame &frame : llvm::reverse(frames))
    if (frame.function == &function && std::exchange(inner, frame.pathLength) != frame.pathLength)
      ++openRecursions;
  if (openRecursions > mostOpenRecursions) return cutRecursion(at, arguments);

  CallFrame frame{&function, {}, paths.flow.path.size()};
  for (const ir::Slot &slot : function.slots)
    frame.slots.push_back(&paths.memory.allocate(vocabulary.layouts.of(slot.type), slot.name));
  for (auto [slot, argument] : llvm::zip(frame.slots, arguments)) {
    if (argument.size() != slot->layout->leaves.size())
      return hazards.unsupported(at, "a value used as another type");
    paths.flow.cells[slot->cell] = std::make_shared<const TermList>(std::move(argument));
  }
  frames.push_back(frame);
  const std::size_t mark = paths.escapes.size();
  evaluate(*function.body);
  frames.pop_back();

  for (const Place *slot : frame.slots) paths.memory.release(paths.flow, slot->cell);
  TermList result = vocabulary.layouts.of(function.result).zero();
  paths.absorb(mark, [](const Escape &one) { return one.node->op == ir::Op::Return; }, result);
  if (paths.escapes.size() == mark && paths.flow.live)
    paths.flow.path.resize(std::min(frame.pathLength, paths.flow.path.size()));
  if (function.result->isNumber()) result.front() = packedArrays.simplified(result.front());
  return result;
}

void Evaluator::runTry(const ir::Node &node) {
  const std::size_t mark = paths.escapes.size();
  evaluate(*node.operands[0]);
  const std::vector<Escape> raised(paths.escapes.begin() + static_cast<std::ptrdiff_t>(mark),
                                   paths.escapes.end());
  paths.escapes.resize(mark);
  Flow after = std::move(paths.flow);
  for (const Escape &one : llvm::reverse(raised)) {
    const auto handler = llvm::find_if(node.names, [&](const std::string &type) {
      return one.node->op == ir::Op::Throw && (type == "..." || llvm::is_contained(one.node->names, type));
    });
    if (handler == node.names.end()) {
      paths.escapes.insert(paths.escapes.begin() + static_cast<std::ptrdiff_t>(mark), one);
      continue;
    }
    const llvm::SaveAndRestore inHand(exceptionInHand, one.node);
    paths.flow = one.flow;
    evaluate(*node.operands[1 + (handler - node.names.begin())]);
    paths.memory.join(paths.flow, after);
  }
  paths.flow = std::move(after);
}

void Evaluator::runRequire(const ir::Node &node) {
  if (!heedsPromises) return;
  if (!llvm::is_contained(promises, node.text)) promises.push_back(node.text);

  // The program does not run the condition, so only what it did to ghost cells remains. A condition that
  // throws promises nothing.
  Flow before = paths.flow;
  const std::size_t mark = paths.escapes.size();
  const llvm::SaveAndRestore promising(isInPromise, true);
  const Term kept = evaluate(*node.operands[0]).front();
  paths.escapes.resize(mark);
  if (paths.flow.live) {
    const Term completed =
        terms.all(TermSpan(paths.flow.path).drop_front(std::min(before.path.size(), paths.flow.path.size())));
    hazards.breakPromise(!kept);
    for (const auto &[cell, leaves] : paths.flow.cells)
      if (paths.memory.cell(cell).life == Memory::Life::Ghost)
        before.cells[cell] =
            std::make_shared<const TermList>(choose(completed, *leaves, paths.memory.leavesOf(before, cell)));
  }
  paths.flow = std::move(before);
}

TermList Evaluator::runAvoiding(const ir::Node &node) {
  pointers.avoided.push_back(evaluate(*node.operands[0]));
  TermList value = evaluate(*node.operands[1]);
  pointers.avoided.pop_back();
  return value;
}

} // namespace crdt::symbolic
