// Values and memory.
#include "symbolic/exec/Machine.h"

#include "ir/Builtin.h"
#include "symbolic/loops/Loop.h"
#include "symbolic/value/Scalars.h"

#include <fmt/format.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::symbolic {
namespace {

using ir::Op;

constexpr std::uint64_t mostSteps = 1'000'000;

} // namespace

Machine::Machine(Context &context, Role role) : context(context), terms(context.terms), role(role) {
  flagLayout.leaves.push_back({.sort = smt::Sort::Bool, .zero = terms.truth(false)});
  failed = memory.allocate(flagLayout, Memory::Life::Ghost).cell;
}

TermList Machine::evaluate(const ir::Node &node) {
  if (!flow.live) return zeroOf(node);
  if (++steps > mostSteps) throw smt::LimitReached{"the limit on the steps in one method"};
  if (nesting >= context.limits.nesting) return unsupported(node, "code beyond the limit on nesting");
  const llvm::SaveAndRestore deeper(nesting, nesting + 1);
  TermList value = dispatch(node);
  const std::size_t width = context.layouts.of(node.type).leaves.size();
  if (!flow.live || width == 0) return zeroOf(node);
  if (value.size() != width) return unsupported(node, "a value used as another type");
  if (node.type->flavour == ir::Flavour::Owner) ownership.own(value);
  return value;
}

TermList Machine::dispatch(const ir::Node &node) {
  switch (node.op) {
  case Op::Block:
  case Op::Scope: return runBlock(node);
  case Op::Operands: races.run(node); return {};
  case Op::If: return runIf(node);
  case Op::Loop: runLoop(*this, node); return zeroOf(node);
  case Op::Restated: runRestated(node); return {};
  case Op::Avoiding: return runAvoiding(node);
  case Op::Try: runTry(node); return {};
  case Op::Require: runRequire(node); return {};
  case Op::Unsupported: return unsupported(node, node.text);
  case Op::Fail: fail(terms.truth(true), node, node.text); return zeroOf(node);
  case Op::Exit: escape(node); return {};
  case Op::Throw:
    if (node.names.empty() && !exceptionInHand) return unsupported(node, "a rethrow outside a handler");
    escape(node.names.empty() ? *exceptionInHand : node);
    return {};
  default: break;
  }

  std::vector<TermList> operands;
  const std::size_t waiting = staleness.waiting.size();
  for (const ir::Node *operand : node.operands) {
    operands.push_back(evaluate(*operand));
    if (node.op == Op::Call && operand != node.operands.back() &&
        (operand->type->kind == ir::Kind::Pointer || operand->type->kind == ir::Kind::Iterator))
      staleness.waiting.push_back({operand, operands.back()});
  }
  staleness.waiting.resize(waiting);
  if (!flow.live) return {};
  if (node.op == Op::Call) return call(*node.function, std::move(operands), node);
  if (node.op == Op::Return) {
    escape(node, operands.empty() ? TermList() : std::move(operands[0]));
    return {};
  }
  if (node.op >= Op::Begin) return evaluateContainer(node, operands);
  if (node.op >= Op::Local && node.op <= Op::Store) return evaluateMemory(node, operands);
  return evaluateValue(node, operands);
}

TermList Machine::evaluateValue(const ir::Node &node, std::vector<TermList> &operands) {
  const Layout &layout = context.layouts.of(node.type);
  const auto layoutOf = [&](unsigned operand) -> const Layout & {
    return context.layouts.of(node.operands[operand]->type);
  };
  switch (node.op) {
  case Op::Constant:
    if (node.type->kind == ir::Kind::Bool) return {terms.truth(node.integer != 0)};
    if (node.type->kind == ir::Kind::Float) return {context.real(node.real)};
    return {node.type->kind == ir::Kind::String ? context.text(node.text) : terms.number(node.integer)};
  case Op::Zero: return layout.zero();
  case Op::Indeterminate: {
    const Site read{node.position, fmt::format("a read of '{}' before it has a value", node.text)};
    TermList value = layout.zero();
    for (auto [leaf, term] : llvm::zip(layout.leaves, value))
      if (leaf.role == Leaf::Role::Scalar)
        term = ite(exists(layout, value, leaf),
                   choice({Choice::Kind::Approximation, read}, leaf.sort, leaf.range, leaf.parameters), term);
    return value;
  }
  case Op::Arbitrary:
    return {choice({Choice::Kind::Reading, {node.position, node.text}}, layout.leaves[0].sort,
                   layout.leaves[0].range)};
  case Op::MakeRecord: {
    TermList record;
    for (const TermList &field : operands) llvm::append_range(record, field);
    return record;
  }
  case Op::MakeVariant: {
    if (layout.parts.empty()) return unsupported(node, "a recursive variant");
    TermList variant = layout.zero();
    variant[0] = terms.number(node.index);
    const Layout::Part &held = layout.parts[node.index];
    if (operands[0].size() != held.layout->leaves.size()) return {};
    llvm::copy(operands[0], variant.begin() + held.offset);
    return variant;
  }
  case Op::Cast:
    if (node.operands[0]->type->kind == ir::Kind::Float && node.type->kind == ir::Kind::Int)
      fail(!fitsInteger(context, operands[0][0], *node.type), node,
           "a floating-point value that does not fit its integer");
    return {convert(context, operands[0][0], *node.operands[0]->type, *node.type)};
  case Op::Not: return {!operands[0][0]};
  case Op::Equal:
  case Op::Less:
  case Op::LessEqual:
    if (operands[0].size() != operands[1].size()) return {};
    if (llvm::any_of(layoutOf(0).leaves, [](const Leaf &leaf) { return leaf.role == Leaf::Role::Sorted; }))
      return unsupported(node, "a comparison of sequences that are read as sets");
    if (layoutOf(0).type->kind == ir::Kind::Iterator)
      return {compareIterators(node, operands[0], operands[1])};
    return {compare(context, node.op, layoutOf(0), operands[0], operands[1])};
  case Op::CallBuiltin: {
    std::string name(node.builtin->name);
    TermList arguments;
    for (unsigned i = 0; i < operands.size(); ++i) {
      name += "_" + node.operands[i]->type->name;
      llvm::append_range(arguments, context.layouts.encode(layoutOf(i), operands[i]));
    }
    return {terms.apply(context.function(name, *node.type), arguments)};
  }
  default: break;
  }
  const Computed computed = calculate(context, node.op, *node.type, operands[0][0], operands[1][0]);
  fail(computed.undefined, node, "undefined arithmetic");
  return {computed.value};
}

TermList Machine::through(TermSpan pointer, const ir::Node &node,
                          llvm::function_ref<TermList(const Address &)> action) {
  const std::optional<std::vector<Memory::Target>> targets = memory.targetsOf(pointer);
  if (!targets) return unsupported(node, "a pointer, reference or iterator whose target is not fixed");
  const std::size_t width = context.layouts.of(node.type).leaves.size();
  const auto at = [&](const Address &address) {
    if (!address.place) {
      fail(terms.truth(true), node, "a null pointer");
      return zeroOf(node);
    }
    TermList value = action(address);
    if (width == 0) value.clear();
    return value.size() == width ? value : unsupported(node, "a value used as another type");
  };
  const std::function<TermList(std::size_t)> from = [&](std::size_t index) {
    const Memory::Target &target = (*targets)[index];
    if (index + 1 == targets->size()) return at(target.address);
    return branch(target.when, [&] { return at(target.address); }, [&] { return from(index + 1); });
  };
  return from(0);
}

TermList Machine::access(TermSpan pointer, const ir::Node &node,
                         llvm::function_ref<TermList(const Address &)> action) {
  return through(pointer, node, [&](const Address &address) {
    fail(!memory.isValid(flow, address), node, "a dangling reference");
    ownership.use(*address.place, node);
    return action(address);
  });
}

void Machine::write(const Address &address, TermSpan value, Term when) {
  memory.store(flow, address, value, when);
  if (onWrite && address.place->cell == replica->cell) onWrite(address, when);
}

TermList Machine::constantOf(const ir::Node &node) {
  auto [entry, isNew] = constants.try_emplace(node.function);
  Constant &constant = entry->second;
  if (isNew) {
    constant.place = &memory.allocate(context.layouts.of(node.type->element));
    const llvm::SaveAndRestore outerFlow(flow, Flow());
    const llvm::SaveAndRestore outerLoops(loopVariables, TermList());
    const llvm::SaveAndRestore outerTrials(races.trials, std::vector<Races::Trial>());
    call(*node.function, {memory.pointerTo({constant.place, {}})}, node);
    memory.freeze(flow, constant.place->cell);
    if (!flow.live || !flag(failed).isFalse()) constant.gap = {node.position, "the value of this constant"};
    for (const Flag &gap : gaps)
      if (!flag(gap.cell).isFalse()) constant.gap = gap.site;
  }
  if (constant.gap) unsupported({.type = node.type, .position = constant.gap->position}, constant.gap->what);
  return memory.pointerTo({constant.place, {}});
}

TermList Machine::evaluateMemory(const ir::Node &node, std::vector<TermList> &operands) {
  const auto partAt = [&](const Address &address) {
    if (node.index >= address.place->layout->parts.size()) return unsupported(node, "a recursive type");
    return memory.pointerTo({&memory.part(*address.place, node.index), address.keys});
  };
  switch (node.op) {
  case Op::Local: return memory.pointerTo({frames.back().slots[node.index], {}});
  case Op::Replica:
    return replica ? memory.pointerTo({replica, {}}) : unsupported(node, "a comparator that reads a global");
  case Op::Shared: return constantOf(node);
  case Op::Allocate: {
    if (!loopVariables.empty()) return unsupported(node, "an allocation in a loop");
    const Address address{&memory.allocate(context.layouts.of(node.operands[0]->type)), {}};
    memory.store(flow, address, operands[0], terms.truth(true));
    return memory.pointerTo(address);
  }
  case Op::Release:
    return through(operands[0], node, [&](const Address &address) {
      fail(terms.truth(replica && address.place->cell == replica->cell), node,
           "a deletion of what was not allocated");
      races.touch(*address.place, Races::Use::Write);
      staleness.release(address);
      return TermList();
    });
  case Op::Disown: ownership.disown(*frames.back().slots[node.operands[0]->index]); return {};
  case Op::Field: return through(operands[0], node, partAt);
  case Op::IsFieldOf:
    return through(operands[0], node, [&](const Address &address) -> TermList {
      const Place *outer = address.place->parent;
      return {terms.truth(outer && outer->layout->type == node.record && address.place->index == node.index)};
    });
  case Op::Enclosing:
    return through(operands[0], node, [&](const Address &address) {
      const Place *outer = address.place->parent;
      if (outer && outer->layout->type == node.type->element) return memory.pointerTo(address.parent());
      fail(terms.truth(true), node, "a downcast to the wrong class");
      return zeroOf(node);
    });
  case Op::Which:
    return access(operands[0], node, [&](const Address &address) -> TermList {
      if (address.place->layout->parts.empty()) return unsupported(node, "a recursive variant");
      races.touch(*address.place, Races::Use::Search);
      return {memory.loadLeaf(flow, address, 0)};
    });
  case Op::Alternative:
    return through(operands[0], node, [&](const Address &address) {
      fail(!equal(memory.loadLeaf(flow, address, 0), terms.number(node.index)), node,
           "a value that is not there");
      return partAt(address);
    });
  case Op::Load:
    return access(operands[0], node, [&](const Address &address) {
      staleness.read(address, node);
      races.touch(*address.place, Races::Use::Read);
      lookInto(address, node);
      return memory.load(flow, address);
    });
  default: break;
  }
  return access(operands[0], node, [&](const Address &address) -> TermList {
    const Place &place = *address.place;
    if (operands[1].size() != place.layout->leaves.size())
      return unsupported(node, "a value used as another type");
    const auto inCell = llvm::ArrayRef(memory.cell(place.cell).root->layout->leaves).drop_front(place.offset);
    for (auto [index, leaf] : llvm::enumerate(place.layout->leaves))
      if (leaf.role != inCell[index].role)
        unsupported(
            node, "a change to a key that is in a container",
            smt::exists(leaf.parameters, !equal(memory.loadLeaf(flow, address, index), operands[1][index])));
    lookInto(address, node);
    if (place.layout->height > 0) forgetOrder(place);
    races.touch(place, Races::Use::Write);
    staleness.overwrite(address);
    write(address, operands[1], terms.truth(true));
    return zeroOf(node);
  });
}

} // namespace crdt::symbolic
