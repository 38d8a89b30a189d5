#include "symbolic/exec/Paths.h"

#include "smt/Rewrite.h"

namespace crdt::symbolic {
namespace {

bool mentionsTerm(Term term, TermSpan wanted) {
  bool found = false;
  smt::visit(term, [&](Term part) { return !(found |= llvm::is_contained(wanted, part)); });
  return found;
}

} // namespace

Term Paths::decide(Term condition) {
  if (condition.is(smt::Kind::Constant)) return condition;
  const Term known = terms.all(flow.path);
  if ((known && condition).isFalse()) return terms.truth(false);
  if ((known && !condition).isFalse()) return terms.truth(true);
  if (!lookahead.empty() && mentionsTerm(condition, lookahead)) {
    if (vocabulary.solver.proves("walk", known, condition)) return terms.truth(true);
    if (vocabulary.solver.proves("walk", known, !condition)) return terms.truth(false);
  }
  return condition;
}

TermList Paths::branch(Term condition, llvm::function_ref<TermList()> then,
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

void Paths::escape(const ir::Node &node, TermList value) {
  escapes.push_back({&node, std::move(flow), std::move(value)});
  flow = {.live = false};
}

void Paths::absorb(std::size_t mark, llvm::function_ref<bool(const Escape &)> wanted, TermList &value) {
  for (std::size_t i = escapes.size(); i-- > mark;) {
    if (!wanted(escapes[i])) continue;
    const Term taken = memory.join(escapes[i].flow, flow);
    if (escapes[i].value.size() == value.size()) value = choose(taken, escapes[i].value, value);
    escapes.erase(escapes.begin() + static_cast<std::ptrdiff_t>(i));
  }
}

} // namespace crdt::symbolic
