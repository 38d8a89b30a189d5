#include "symbolic/Summary.h"

#include "symbolic/value/Binding.h"

namespace crdt::symbolic {

Summaries::Summaries(Context &context)
    : context(context), layout(context.layouts.of(context.checked.state)),
      generic(context.layouts.unknown(layout, "state")) {
  findLocations(layout, 0);
}

void Summaries::findLocations(const Layout &part, unsigned offset) {
  if (part.type->kind == ir::Kind::Record) {
    for (const Layout::Part &field : part.parts) findLocations(*field.layout, offset + field.offset);
  } else if (!part.leaves.empty()) {
    const TermList keys = part.type->kind == ir::Kind::Map && !part.isMembership() ? part.keys : TermList();
    locations.leaves.push_back(
        {.sort = smt::Sort::Bool, .parameters = keys, .zero = context.terms.truth(false)});
    locationSpans.emplace_back(offset, offset + part.leaves.size());
  }
}

void Summaries::noteWrite(Machine &machine, unsigned cell, const Address &address, Term when) const {
  const unsigned from = address.place->offset;
  // An element with no leaves of its own lies just past its container's.
  const bool isInside = !address.keys.empty();
  const std::size_t to = from + address.place->layout->leaves.size();
  for (auto [index, span] : llvm::enumerate(locationSpans)) {
    if (from == to && isInside ? from <= span.first || from > span.second
                               : to <= span.first || from >= span.second)
      continue;
    const TermList &keys = locations.leaves[index].parameters;
    const Term here =
        isInside ? context.terms.equal(keys, TermSpan(address.keys).take_front(keys.size())) : when;
    machine.memory.setLeaf(machine.flow, cell, index,
                           machine.memory.leavesOf(machine.flow, cell)[index] || (when && here));
  }
}

const Summary &Summaries::of(const ir::Method &method, Role role) {
  if (auto known = summaries.find({&method, role}); known != summaries.end()) return known->second;
  if (&method != &context.checked.constructor) of(context.checked.constructor, Role::Caller);
  return summaries[{&method, role}] = summarise(method, role);
}

void Summaries::findAnchors(Machine &machine) {
  const TermList &leaves = machine.memory.leavesOf(machine.flow, machine.replica->cell);
  for (auto [index, leaf] : llvm::enumerate(layout.leaves)) {
    if (leaf.role != Leaf::Role::Shape || leaf.owner >= 0 || leaf.type->kind != ir::Kind::Pointer) continue;
    const auto targets = machine.memory.targetsOf(TermSpan(leaves).drop_front(index));
    const Place *place = targets && targets->size() == 1 ? targets->front().address.place : nullptr;
    if (!place || place->cell != machine.replica->cell || !place->parameters.empty()) continue;
    std::vector<unsigned> path;
    for (; place->parent; place = place->parent) path.insert(path.begin(), place->index);
    if (!path.empty() && path.front() == 0) anchors[index].assign(path.begin() + 1, path.end());
  }
}

void Summaries::importPointers(Machine &machine, const Place &object) const {
  for (const auto &[leaf, path] : anchors) {
    if (leaf >= object.layout->leaves.size()) continue;
    const Place *target = &object;
    for (const unsigned field : path) target = &machine.memory.part(*target, field);
    for (auto [i, term] : llvm::enumerate(machine.memory.pointerTo({target, {}})))
      machine.memory.setLeaf(machine.flow, object.cell, leaf + i, term);
  }
}

/// A state's sequences are dense. One that is not becomes some dense one.
void Summaries::forgetSparse(const Layout &of, TermList &leaves, unsigned first, ir::Position position) {
  const Leaf &length = of.leaves[first + 1];
  const Term isDense = equal(leaves[first + 2], length.zero);
  const Unknown some = context.layouts.unknown(context.layouts.of(length.type), "filled",
                                               Layouts::Sequences::Dense, length.parameters);
  for (auto [index, symbol, term] : llvm::enumerate(some.symbols, some.leaves)) {
    if (symbol)
      context.choices[symbol->id] = {Choice::Kind::Approximation,
                                     {position, "a sequence that a loop fills and the object keeps"}};
    leaves[first + index] = ite(isDense, leaves[first + index], term);
  }
  leaves[first + 2] = length.zero;
}

/// The leaves of a cell as other runs may use them. Shapes mean nothing there, so a pointer must be null,
/// as it was `before`, or where the constructor points it.
TermList Summaries::exportValue(Machine &machine, const Place &root, const ir::Method &method,
                                TermSpan before) {
  TermList leaves = machine.memory.leavesOf(machine.flow, root.cell);
  const bool isState = &root == machine.replica;
  const bool isAnswer =
      !isState && llvm::is_contained(llvm::make_pointer_range(context.checked.queries), &method);
  const bool holdsObject = isState || method.returnsDelta;
  if (holdsObject) importPointers(machine, isState ? machine.memory.part(root, 0) : root);
  const TermList anchored = machine.memory.leavesOf(machine.flow, root.cell);

  const ir::Node site{.type = context.checked.state, .position = method.entry->position};
  for (auto [index, leaf] : llvm::enumerate(root.layout->leaves)) {
    if (leaf.role == Leaf::Role::Sparse && holdsObject && leaves[index] != leaf.zero)
      forgetSparse(*root.layout, leaves, index - 2, site.position);
    if (leaf.role == Leaf::Role::Sorted) {
      const Term hasOrder =
          smt::exists(root.layout->leaves[index - 1].parameters, leaves[index - 1] && !leaves[index]);
      if (isAnswer) machine.unsupported(site, "the order of a sequence in an answer", hasOrder);
      leaves[index] = leaf.zero;
    }
    if (leaf.role != Leaf::Role::Shape) continue;
    Term isKnown = equal(leaves[index], leaf.zero) || equal(leaves[index], before[index]);
    if (holdsObject && anchors.contains(index)) {
      isKnown = equal(leaves[index], anchored[index]);
      std::copy_n(before.begin() + index, pointerKeyWidth + 1,
                  leaves.begin() + static_cast<std::ptrdiff_t>(index));
    } else if (&method == &context.checked.constructor && !isKnown.isTrue()) {
      // Whatever it points to, following it is a gap.
      leaves[index] =
          machine.choice({Choice::Kind::Approximation, {site.position, "a pointer that the object keeps"}},
                         smt::Sort::Int, {}, leaf.parameters);
      continue;
    }
    machine.unsupported(site, "a pointer or iterator that outlives the call",
                        smt::exists(leaf.parameters, !isKnown));
  }
  return leaves;
}

Summary Summaries::summarise(const ir::Method &method, Role role) {
  smt::Terms &terms = context.terms;
  const ir::Class &checked = context.checked;
  const bool isConstructor = &method == &checked.constructor;
  const bool isMerge = checked.merge && &method == &*checked.merge;
  const bool isEffector = role == Role::Delivery && !isMerge;
  Summary summary{.method = &method};
  if (isEffector) summary.sequences = Layouts::Sequences::Any;

  Machine machine(context, role);
  Memory &memory = machine.memory;
  const auto cellHolding = [&](const Layout &of, TermSpan leaves) -> const Place & {
    const Place &root = memory.allocate(of);
    machine.flow.cells[root.cell] =
        std::make_shared<const TermList>(leaves.take_front(of.leaves.size()).vec());
    return root;
  };
  const TermList before = isConstructor ? layout.zero() : generic.leaves;
  machine.replica = &cellHolding(layout, before);
  if (!isConstructor) importPointers(machine, memory.part(*machine.replica, 0));
  const Place &result = memory.allocate(context.layouts.of(method.entry->slots[0].type->element));
  std::vector<TermList> pointers{memory.pointerTo({&result, {}})};
  for (const ir::Parameter &parameter : method.parameters) {
    // The other replica shares the state's families, so that a fact about one is tried at the keys of both.
    const Layout &own = context.layouts.of(parameter.type);
    summary.arguments.push_back(
        context.layouts.unknown(isMerge ? layout : own, parameter.name, summary.sequences));
    const Place &root = cellHolding(own, summary.arguments.back().leaves);
    if (isMerge) importPointers(machine, root);
    pointers.push_back(memory.pointerTo({&root, {}}));
  }
  const unsigned written = memory.allocate(locations, Memory::Life::Ghost).cell;
  if (isEffector)
    machine.onWrite = [&](const Address &address, Term when) { noteWrite(machine, written, address, when); };

  machine.call(*method.entry, pointers, {.type = method.entry->result, .position = method.entry->position});
  Effect &effect = summary.effect;
  effect.exception = terms.number(0);
  for (Escape &thrown : llvm::reverse(machine.escapes)) {
    const std::string &type = thrown.node->names.front();
    if (role == Role::Delivery)
      effect.failures.push_back({terms.all(thrown.flow.path), {thrown.node->position, "a throw of " + type}});
    thrown.flow.cells.erase(result.cell);
    if (method.returnsDelta) {
      std::swap(thrown.flow, machine.flow);
      importPointers(machine, result);
      std::swap(thrown.flow, machine.flow);
    }
    effect.exception = ite(memory.join(thrown.flow, machine.flow), context.exception(type), effect.exception);
  }
  machine.flow.path.clear();

  if (isConstructor) findAnchors(machine);
  effect.state = exportValue(machine, *machine.replica, method, before);
  effect.result = exportValue(machine, result, method, result.layout->zero());
  effect.failed = machine.flag(machine.failed);
  for (auto [flags, incidents] :
       {std::pair(&machine.failures, &effect.failures), std::pair(&machine.gaps, &effect.gaps)})
    for (const Machine::Flag &flag : *flags)
      if (!machine.flag(flag.cell).isFalse()) incidents->push_back({machine.flag(flag.cell), flag.site});
  summary.written = memory.leavesOf(machine.flow, written);
  summary.promises = machine.promises;
  return summary;
}

smt::Rewriter Summaries::bind(const Summary &summary, TermSpan state, llvm::ArrayRef<TermList> arguments) {
  Binding binding(context);
  binding.add(generic, state);
  for (auto [unknown, value] : llvm::zip(summary.arguments, arguments)) binding.add(unknown, value);
  return binding.withNewChoices();
}

Effect Summaries::apply(const Summary &summary, TermSpan state, llvm::ArrayRef<TermList> arguments) {
  smt::Rewriter use = bind(summary, state, arguments);
  Effect effect = summary.effect;
  for (auto [after, before, given] : llvm::zip(effect.state, generic.leaves, state))
    after = after == before ? given : use(after);
  effect.result = use(effect.result);
  effect.exception = use(effect.exception);
  effect.failed = use(effect.failed);
  for (Incident &incident : llvm::concat<Incident>(effect.failures, effect.gaps))
    incident.when = use(incident.when);
  return effect;
}

std::vector<unsigned> Summaries::leavesIn(const Summary &summary, TermSpan terms) const {
  const bool isMerge = context.checked.merge && summary.method == &*context.checked.merge;
  const std::vector<const smt::Symbol *> symbols = smt::symbolsIn(terms);
  std::vector<unsigned> leaves;
  for (unsigned i = 0; i < generic.symbols.size(); ++i)
    if (llvm::is_contained(symbols, generic.symbols[i]) ||
        (isMerge && llvm::is_contained(symbols, summary.arguments[0].symbols[i])))
      leaves.push_back(i);
  return leaves;
}

const Choice *Summaries::choiceIn(TermSpan terms) const {
  const Choice *found = nullptr;
  for (const smt::Symbol *symbol : smt::symbolsIn(terms))
    if (const auto choice = context.choices.find(symbol->id); choice != context.choices.end())
      if (!found || choice->second.kind == Choice::Kind::Approximation) found = &choice->second;
  return found;
}

} // namespace crdt::symbolic
