// Branches, calls, exceptions and the ghost flags.
#include "symbolic/exec/Machine.h"

#include "smt/Rewrite.h"

#include <llvm/Support/SaveAndRestore.h>

namespace crdt::symbolic {
namespace {

/// How often a function may call itself under conditions that are not known.
constexpr unsigned mostOpenRecursions = 2;

bool mentionsTerm(Term term, TermSpan wanted) {
  bool found = false;
  smt::visit(term, [&](Term part) { return !(found |= llvm::is_contained(wanted, part)); });
  return found;
}

} // namespace

Term Machine::decide(Term condition) {
  if (condition.is(smt::Kind::Constant)) return condition;
  const Term known = terms.all(flow.path);
  if ((known && condition).isFalse()) return terms.truth(false);
  if ((known && !condition).isFalse()) return terms.truth(true);
  if (!lookahead.empty() && mentionsTerm(condition, lookahead)) {
    if (context.solver.proves("walk", known, condition)) return terms.truth(true);
    if (context.solver.proves("walk", known, !condition)) return terms.truth(false);
  }
  return condition;
}

TermList Machine::branch(Term condition, llvm::function_ref<TermList()> then,
                         llvm::function_ref<TermList()> otherwise) {
  condition = decide(condition);
  if (condition.is(smt::Kind::Constant)) return condition.isTrue() ? then() : otherwise();

  Flow other = flow;
  flow.path.push_back(condition);
  const TermList first = then();
  std::swap(flow, other);
  flow.path.push_back(!condition);
  const TermList second = otherwise();
  return choose(memory.join(other, flow), first, second);
}

TermList Machine::runIf(const ir::Node &node) {
  const Term condition = evaluate(*node.operands[0]).front();
  const auto arm = [&](unsigned operand) {
    const TermList zero = zeroOf(node);
    const TermList value = operand < node.operands.size() ? evaluate(*node.operands[operand]) : zero;
    // An arm that fails or leaves may have any type.
    return context.layouts.of(node.type).leaves.empty() ||
                   node.operands[operand]->type->kind != node.type->kind || value.size() != zero.size()
               ? zero
               : value;
  };
  return branch(condition, [&] { return arm(1); }, [&] { return arm(2); });
}

TermList Machine::runBlock(const ir::Node &node) {
  const std::size_t mark = escapes.size();
  const std::size_t pathLength = flow.path.size();
  TermList value;
  for (const ir::Node *operand : node.operands) value = evaluate(*operand);
  if (node.op == ir::Op::Block)
    return node.operands.empty() || node.operands.back()->type->kind != node.type->kind ? zeroOf(node)
                                                                                        : value;

  value.clear();
  absorb(
      mark, [&](const Escape &one) { return one.node->op == ir::Op::Exit && one.node->index == node.index; },
      value);
  if (escapes.size() == mark && flow.live) flow.path.resize(std::min(pathLength, flow.path.size()));
  return value;
}

void Machine::escape(const ir::Node &node, TermList value) {
  escapes.push_back({&node, std::move(flow), std::move(value)});
  flow = {.live = false};
}

void Machine::absorb(std::size_t mark, llvm::function_ref<bool(const Escape &)> wanted, TermList &value) {
  for (std::size_t i = escapes.size(); i-- > mark;) {
    if (!wanted(escapes[i])) continue;
    const Term taken = memory.join(escapes[i].flow, flow);
    if (escapes[i].value.size() == value.size()) value = choose(taken, escapes[i].value, value);
    escapes.erase(escapes.begin() + static_cast<std::ptrdiff_t>(i));
  }
}

TermList Machine::call(const ir::Function &function, std::vector<TermList> arguments, const ir::Node &at) {
  if (frames.size() >= context.limits.callDepth)
    return unsupported(at, "calls beyond the limit on call depth");
  unsigned openRecursions = 0;
  std::size_t inner = flow.path.size();
  for (const Frame &frame : llvm::reverse(frames))
    if (frame.function == &function && std::exchange(inner, frame.pathLength) != frame.pathLength)
      ++openRecursions;
  if (openRecursions > mostOpenRecursions) return unsupported(at, "recursion");

  Frame frame{&function, {}, flow.path.size()};
  for (const ir::Slot &slot : function.slots)
    frame.slots.push_back(&memory.allocate(context.layouts.of(slot.type)));
  for (auto [slot, argument] : llvm::zip(frame.slots, arguments)) {
    if (argument.size() != slot->layout->leaves.size())
      return unsupported(at, "a value used as another type");
    flow.cells[slot->cell] = std::make_shared<const TermList>(std::move(argument));
  }
  frames.push_back(frame);
  const std::size_t mark = escapes.size();
  evaluate(*function.body);
  frames.pop_back();

  for (const Place *slot : frame.slots) memory.release(flow, slot->cell);
  TermList result = context.layouts.of(function.result).zero();
  absorb(mark, [](const Escape &one) { return one.node->op == ir::Op::Return; }, result);
  if (escapes.size() == mark && flow.live) flow.path.resize(std::min(frame.pathLength, flow.path.size()));
  return result;
}

void Machine::runTry(const ir::Node &node) {
  const std::size_t mark = escapes.size();
  evaluate(*node.operands[0]);
  const std::vector<Escape> raised(escapes.begin() + static_cast<std::ptrdiff_t>(mark), escapes.end());
  escapes.resize(mark);
  Flow after = std::move(flow);
  for (const Escape &one : llvm::reverse(raised)) {
    const auto handler = llvm::find_if(node.names, [&](const std::string &type) {
      return one.node->op == ir::Op::Throw && (type == "..." || llvm::is_contained(one.node->names, type));
    });
    if (handler == node.names.end()) {
      escapes.insert(escapes.begin() + static_cast<std::ptrdiff_t>(mark), one);
      continue;
    }
    const llvm::SaveAndRestore inHand(exceptionInHand, one.node);
    flow = one.flow;
    evaluate(*node.operands[1 + (handler - node.names.begin())]);
    memory.join(flow, after);
  }
  flow = std::move(after);
}

void Machine::runRequire(const ir::Node &node) {
  if (role == Role::Delivery) return;
  if (!llvm::is_contained(promises, node.text)) promises.push_back(node.text);

  // The condition is not run by the program, so only its ghosts remain. One that throws promises nothing.
  Flow before = flow;
  const std::size_t mark = escapes.size();
  const Term kept = evaluate(*node.operands[0]).front();
  escapes.resize(mark);
  if (flow.live) {
    const Term completed =
        terms.all(TermSpan(flow.path).drop_front(std::min(before.path.size(), flow.path.size())));
    memory.setLeaf(flow, failed, 0, flag(failed) || !kept);
    for (const auto &[cell, leaves] : flow.cells)
      if (memory.cell(cell).life == Memory::Life::Ghost)
        before.cells[cell] =
            std::make_shared<const TermList>(choose(completed, *leaves, memory.leavesOf(before, cell)));
  }
  flow = std::move(before);
}

void Machine::raise(std::vector<Flag> &flags, Term when, Site site) {
  auto known = llvm::find_if(flags, [&](const Flag &one) {
    return one.site.what == site.what && one.site.position.line == site.position.line &&
           one.site.position.file == site.position.file;
  });
  if (known == flags.end())
    known = flags.insert(known, {std::move(site), memory.allocate(flagLayout, Memory::Life::Ghost).cell});
  memory.setLeaf(flow, known->cell, 0, flag(known->cell) || when);
}

void Machine::fail(Term when, const ir::Node &node, const std::string &what) {
  if (when = decide(when); when.isFalse()) return;
  memory.setLeaf(flow, failed, 0, flag(failed) || when);
  if (role == Role::Delivery) raise(failures, when, {node.position, what});
}

TermList Machine::unsupported(const ir::Node &node, const std::string &what, Term when) {
  when = when.isSet() ? decide(when) : terms.truth(true);
  // A call that has already broken its promise is left out, whatever it goes on to do.
  if (role == Role::Caller) when = when && !flag(failed);
  const ir::Position position =
      node.position.line != 0 || frames.empty() ? node.position : frames.back().function->position;
  if (!when.isFalse()) raise(gaps, when, {position, what});
  return zeroOf(node);
}

Term Machine::choice(Choice why, smt::Sort sort, smt::Range range, TermSpan arguments) {
  const smt::Symbol &symbol =
      terms.symbol(why.kind == Choice::Kind::WalkOrder ? "rank" : "choice", sort, range);
  context.choices[symbol.id] = std::move(why);
  TermList all = loopVariables;
  llvm::append_range(all, arguments);
  return terms.apply(symbol, all);
}

} // namespace crdt::symbolic
