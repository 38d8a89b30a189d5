#include "prove/infer/UsageClasses.h"

namespace crdt::prove {

UsageClasses::UsageClasses(Replicas &replicas) : replicas(replicas) {
  const ir::Class &checked = replicas.checked;
  grow(replicas.layout.leaves.size() * slotsPerLeaf);
  declare(replicas.summaries.generic, 0);
  firstId = grow(replicas.idType ? replicas.layoutOf(replicas.idType).leaves.size() : 0);
  if (checked.message) firstMessage = grow(replicas.layoutOf(checked.message).leaves.size() * slotsPerLeaf);

  for (auto [index, delivery] : llvm::enumerate(replicas.deliveries())) {
    const bool isMerge = index >= checked.effectors.size();
    for (const symbolic::Unknown &argument : delivery->arguments)
      declare(argument,
              isMerge
                  ? 0
                  : firstMessage + slotOfLeaf(replicas.layoutOf(checked.message).parts[index + 1].offset, 0));
    readMethod(*delivery);
  }
  readMethod(replicas.summaryOf(checked.constructor));
  for (const ir::Method &method : checked.calls) {
    const Summary &summary = replicas.summaryOf(method);
    readMethod(summary);
    if (checked.message) flowInto(replicas.layoutOf(checked.message), summary.effect.result, firstMessage);
    if (method.returnsDelta) flowInto(replicas.layout, summary.effect.result, 0);
  }
  for (const ir::Method &method : checked.invariants)
    for (Term result : replicas.summaryOf(method).effect.result) read(result);
}

unsigned UsageClasses::grow(std::size_t more) {
  classes.grow(count + more);
  return std::exchange(count, count + more);
}

void UsageClasses::declare(const symbolic::Unknown &unknown, unsigned first) {
  for (auto [index, leaf] : llvm::enumerate(unknown.layout->leaves)) {
    if (unknown.symbols[index]) symbols[unknown.symbols[index]] = first + slotOfLeaf(index, 0);
    if (leaf.owner < 0) continue;
    const std::size_t shared =
        std::min<std::size_t>(unknown.layout->leaves[leaf.owner].parameters.size(), slotsPerLeaf - 1);
    for (unsigned key = 1; key <= shared; ++key)
      classes.join(first + slotOfLeaf(index, key), first + slotOfLeaf(leaf.owner, key));
  }
}

void UsageClasses::flowInto(const Layout &layout, TermSpan value, unsigned first) {
  for (auto [index, term] : llvm::enumerate(value)) {
    const Leaf &leaf = layout.leaves[index];
    if (leaf.isFixed() || leaf.parameters.size() >= slotsPerLeaf) continue;
    const TermList keys = replicas.terms.variables(leaf.parameters.size());
    for (auto [position, key] : llvm::enumerate(keys)) known[key] = first + slotOfLeaf(index, position + 1);
    unite(read(smt::substitute(term, leaf.parameters, keys)), first + slotOfLeaf(index, valueSlot));
  }
}

void UsageClasses::readMethod(const Summary &summary) {
  for (auto [parameter, unknown] : llvm::zip(summary.method->parameters, summary.arguments)) {
    if (llvm::any_of(unknown.symbols, [&](const smt::Symbol *symbol) { return symbols.contains(symbol); }))
      continue;
    const unsigned first = grow(unknown.leaves.size() * slotsPerLeaf);
    declare(unknown, first);
    if (parameter.role == ir::Role::ReplicaId && parameter.type == replicas.idType)
      for (unsigned part = 0; part < unknown.leaves.size(); ++part)
        classes.join(firstId + part, first + slotOfLeaf(part, valueSlot));
  }
  flowInto(replicas.layout, summary.effect.state, 0);
  read(summary.effect.failed);
  read(summary.effect.exception);
}

std::optional<unsigned> UsageClasses::unite(std::optional<unsigned> first, std::optional<unsigned> second) {
  if (first && second) classes.join(*first, *second);
  return first ? first : second;
}

std::optional<unsigned> UsageClasses::read(Term term) {
  if (auto found = known.find(term); found != known.end()) return found->second;
  std::optional<unsigned> slot;
  if (term.is(smt::Kind::Variable)) {
    slot = grow(1);
  } else if (term->isBinder()) {
    const TermList variables = replicas.terms.variables(static_cast<std::size_t>(term->value));
    slot = read(open(term, 0, variables));
    if (term.is(smt::Kind::First) || term.is(smt::Kind::Nth)) slot = read(variables[term->index]);
  } else if (term.is(smt::Kind::Apply)) {
    const smt::Symbol &symbol = *term->symbol;
    // What a loop does with its result shows only in that result's axiom.
    if (symbol.axiom.isSet() && replicas.vocabulary.choices.contains(symbol.id) &&
        !symbols.contains(&symbol)) {
      symbols[&symbol] = grow(slotsPerLeaf);
      read(smt::substitute(symbol.axiom, symbol.parameters,
                           replicas.terms.variables(symbol.parameters.size())));
    }
    const auto first = symbols.find(&symbol);
    if (first != symbols.end()) slot = first->second;
    for (auto [position, argument] : llvm::enumerate(term->operands))
      unite(read(argument), slot && position + 1 < slotsPerLeaf
                                ? std::optional<unsigned>(*slot + position + 1)
                                : std::nullopt);
  } else {
    for (Term operand : term->operands) {
      const std::optional<unsigned> inner = read(operand);
      if (operand->sort == smt::Sort::Int) slot = unite(slot, inner);
    }
    if (slot && (term.is(smt::Kind::AtMost) || term.is(smt::Kind::Add))) ordered.push_back(*slot);
  }
  return known[term] = term->sort == smt::Sort::Int ? slot : std::nullopt;
}

unsigned UsageClasses::ofArgument(const ir::Method &method, unsigned parameter, unsigned part) const {
  return classes.findLeader(symbols.lookup(replicas.summaryOf(method).arguments[parameter].symbols[part]));
}

bool UsageClasses::isOrdered(unsigned usage) const {
  return llvm::any_of(ordered, [&](unsigned slot) { return classes.findLeader(slot) == usage; });
}

} // namespace crdt::prove
