#include "interpret/Executor.h"

#include <algorithm>
#include <array>
#include <utility>

namespace crdt::interpret {
namespace {

/// Bounds a run that is long without any long loop, such as a recursion that branches.
constexpr std::uint64_t workPerLoopStep = 100;

/// Two that differ in parity and are a second apart if read as nanoseconds, then zero, and one that is
/// more than a year later.
Datum readingOf(const ir::Type &type, std::size_t pick) {
  constexpr std::array<ir::Integer, 4> wide{1'000'000'000, 2'000'000'001, 0, 40'000'000'000'000'000};
  constexpr std::array<ir::Integer, 4> narrow{1, 2, 0, 999'999'999};
  constexpr std::array<double, 4> fractions{0.25, 0.75, 0, 0.9375};
  if (type.kind == ir::Kind::Bool) return Datum::ofBool(pick % 2 != 0);
  if (type.kind == ir::Kind::Float) return Datum::ofReal(fractions[pick % fractions.size()]);
  const auto &usual = type.bits == 64 ? wide : narrow;
  return Datum::ofInteger((pick < usual.size() ? usual[pick] : (usual[0] + 2) * pick) % (type.highest() + 1));
}

bool catches(const std::string &handler, const ir::Node &thrown) {
  return handler == "..." || std::ranges::find(thrown.names, handler) != thrown.names.end();
}

} // namespace

void Executor::start(const Invocation &next, Run &record) {
  heap.reset();
  invocation = &next;
  run = &record;
  flow = Flow::Normal;
  handling = nullptr;
  shifts.clear();
  constants.clear();
  steps = 0;
  workAtStart = work();
}

Datum Executor::halt(Ending ending, const ir::Node &node, std::string_view reason) {
  if (stopped()) return {};
  flow = Flow::Halted;
  run->ending = heap.exhausted() ? Ending::Limit : ending;
  run->stoppedAt = &node;
  run->reason = reason;
  return {};
}

bool Executor::takeStep(const ir::Node &node) {
  if (heap.exhausted()) halt(Ending::Limit, node, "memory");
  if (work() - workAtStart > limits.loopSteps * workPerLoopStep) halt(Ending::Limit, node, "steps");
  return !stopped();
}

void Executor::noteChange(const Cell &cell, const ir::Node &node, bool removal) {
  const Cell *around = &cell;
  while (around->parent) around = around->parent;
  if (around == replica) invocation->trace->changes.push_back({node.position, removal});
}

Cell &Executor::slot(unsigned index) {
  Cell &cell = frame[index];
  if (cell.datum.tag != Tag::Unset) return cell;
  cell.fate = Fate::Alive;
  Heap::place(cell, heap.zero(*function->slots[index].type));
  return cell;
}

Cell *Executor::follow(Cell *cell, const ir::Node &user, std::string_view ifNull, std::string_view ifDead) {
  if (stopped()) return nullptr;
  if (cell && cell->alive()) return cell;
  const bool certain = !cell || cell->fate == Fate::Dead;
  halt(certain ? Ending::Undefined : Ending::Unsupported, user, cell ? ifDead : ifNull);
  return nullptr;
}

Cell *Executor::target(const ir::Node &pointer, const ir::Node &user) {
  if (pointer.op == ir::Op::Local) return &slot(pointer.index);
  const Datum address = evaluate(pointer);
  if (address.tag == Tag::Pointer && address.cell && address.cell->alive() && !stopped()) return address.cell;
  if (address.tag == Tag::IndexIterator && address.size == address.cell->datum.size)
    halt(Ending::Undefined, user, "access past the end of an array");
  if (address.tag != Tag::Pointer) halt(Ending::Unsupported, user, "an address that has no model");
  return follow(address.cell, user, "use of a null pointer", "use of a dangling pointer or reference");
}

Datum Executor::borrow(const ir::Node &node) {
  if (node.op != ir::Op::Load) return evaluate(node);
  ++nodes;
  const Cell *cell = target(*node.operands[0], node);
  return cell ? cell->datum : Datum{};
}

Datum Executor::evaluate(const ir::Node &node) {
  ++nodes;
  // Most nodes read a local.
  if (node.op == ir::Op::Load && node.operands[0]->op == ir::Op::Local) {
    const Datum &held = frame[node.operands[0]->index].datum;
    if (held.tag != Tag::Unset && !held.hasParts() && !held.isIndeterminate()) return held;
  }
  if (nesting >= limits.nesting) return halt(Ending::Limit, node, "nesting");
  ++nesting;
  const Datum result = dispatch(node);
  --nesting;
  return result;
}

Datum Executor::dispatch(const ir::Node &node) {
  switch (node.op) {
  case ir::Op::Constant: return constant(node);
  case ir::Op::Zero: return heap.zero(*node.type);
  case ir::Op::Indeterminate:
    if (!node.type->isScalar()) return heap.zero(*node.type);
    // Bytes may be copied without a value.
    return {node.type->kind == ir::Kind::Float ? Tag::Real : Tag::Int, node.type->bits != 8};
  case ir::Op::Unspecified: return operand(node, 0);
  case ir::Op::Arbitrary: return reading(node);
  case ir::Op::MakeRecord:
  case ir::Op::MakeVariant:
  case ir::Op::Allocate: return build(node);
  case ir::Op::Local: return Datum::pointerTo(&slot(node.index));
  case ir::Op::Replica: return Datum::pointerTo(replica);
  case ir::Op::Shared: return shared(node);
  case ir::Op::Field:
  case ir::Op::IsFieldOf:
  case ir::Op::Enclosing:
  case ir::Op::Which:
  case ir::Op::Alternative: return navigate(node);
  case ir::Op::Load: return load(node);
  case ir::Op::Store: return store(node);
  case ir::Op::Release: return release(node);
  case ir::Op::Disown: return {};
  case ir::Op::Add:
  case ir::Op::Subtract:
  case ir::Op::Multiply:
  case ir::Op::Divide:
  case ir::Op::Remainder:
  case ir::Op::BitAnd:
  case ir::Op::BitOr:
  case ir::Op::BitXor:
  case ir::Op::ShiftLeft:
  case ir::Op::ShiftRight: return arithmetic(node);
  case ir::Op::Cast: return cast(node);
  case ir::Op::Not: return Datum::ofBool(operand(node, 0).number == 0);
  case ir::Op::Equal:
  case ir::Op::Less:
  case ir::Op::LessEqual: return comparison(node);
  case ir::Op::CallBuiltin: return node.builtin == &ir::pureFunction ? callPure(node) : builtin(node);
  case ir::Op::Begin:
  case ir::Op::End:
  case ir::Op::Size:
  case ir::Op::Relocate:
  case ir::Op::IteratorAt: return onContainer(node);
  case ir::Op::Find:
  case ir::Op::LowerBound:
  case ir::Op::UpperBound:
  case ir::Op::Insert:
  case ir::Op::Subscript: return onKey(node);
  case ir::Op::IteratorTo: return iteratorTo(node);
  case ir::Op::IsEnd:
  case ir::Op::Next:
  case ir::Op::Previous:
  case ir::Op::Element:
  case ir::Op::Address:
  case ir::Op::Container:
  case ir::Op::Erase:
  case ir::Op::Extract:
  case ir::Op::IndexOf:
  case ir::Op::InsertAt: return onIterator(node);
  case ir::Op::Block:
  case ir::Op::Operands: return block(node);
  case ir::Op::If: return branch(node);
  case ir::Op::Loop: return loop(node);
  case ir::Op::Scope:
    operand(node, 0);
    if (flow == Flow::Exiting && exitingScope == node.index) flow = Flow::Normal;
    return {};
  case ir::Op::Restated:
  case ir::Op::Avoiding: return operand(node, 1);
  case ir::Op::Call: return callNode(node);
  case ir::Op::Exit:
  case ir::Op::Return:
  case ir::Op::Throw: return leave(node);
  case ir::Op::Try: return attempt(node);
  case ir::Op::Fail: return halt(node.undefined ? Ending::Undefined : Ending::Asserted, node, node.text);
  case ir::Op::Require: return invocation->onDelivery ? Datum{} : promise(node);
  case ir::Op::Sort:
  case ir::Op::Unsupported: return halt(Ending::Unsupported, node, node.text);
  }
  return {};
}

Datum Executor::constant(const ir::Node &node) {
  if (node.type->kind == ir::Kind::Float)
    return Datum::ofReal(node.type->bits == 32 ? static_cast<float>(node.real) : node.real);
  if (node.type->kind != ir::Kind::String) return Datum::ofInteger(node.integer);
  Datum text{Tag::Text, 0, static_cast<std::uint32_t>(node.text.size())};
  text.letters = node.text.data();
  return text;
}

Datum Executor::reading(const ir::Node &node) {
  constexpr std::size_t chosenReadings = 3;
  // Later readings all differ, so that a loop that waits for a new one ends.
  std::size_t pick = run->readings.size() + 1;
  if (run->readings.size() < chosenReadings) {
    const std::size_t shift = 1 + 2 * run->readings.size();
    run->consulted |= 3U << shift;
    pick = (invocation->choice >> shift) & 3U;
  }
  const Datum read = readingOf(*node.type, pick);
  run->readings.push_back(
      {&node, read.tag == Tag::Real ? ir::Value::ofReal(read.real) : ir::Value::ofInteger(read.integer())});
  return read;
}

Datum Executor::build(const ir::Node &node) {
  if (node.op == ir::Op::MakeRecord) {
    const Datum made = heap.makeRecord(*node.type);
    for (std::uint32_t i = 0; i < made.size && !stopped(); ++i) Heap::place(made.cell[i], operand(node, i));
    return made;
  }
  Cell *cell = heap.makeCell(node.operands.empty() ? Datum{} : operand(node, 0));
  return node.op == ir::Op::Allocate ? Datum::pointerTo(cell) : Datum::at(Tag::Variant, cell, node.index);
}

Datum Executor::shared(const ir::Node &node) {
  for (const auto &[initializer, cell] : constants)
    if (initializer == node.function) return Datum::pointerTo(cell);
  const Datum place = Datum::pointerTo(heap.makeCell(heap.zero(*node.type->element)));
  constants.emplace_back(node.function, place.cell);
  call(*node.function, std::array{place});
  return place;
}

Datum Executor::navigate(const ir::Node &node) {
  Cell *cell = target(*node.operands[0], node);
  if (!cell) return {};
  const Datum &datum = cell->datum;
  if (node.op == ir::Op::Field && datum.tag == Tag::Record && node.index < datum.size)
    return Datum::pointerTo(datum.cell + node.index);
  if (node.op == ir::Op::Which && datum.tag == Tag::Variant) return Datum::ofInteger(datum.size);
  if (node.op == ir::Op::Alternative && datum.tag == Tag::Variant) {
    if (datum.size == node.index) return Datum::pointerTo(datum.cell);
    const bool isOptional = node.operands[0]->type->element->flavour == ir::Flavour::Optional;
    return halt(Ending::Undefined, node,
                isOptional ? "use of an empty optional" : "use of the wrong alternative");
  }
  const bool isField = cell->parent && cell->parent->datum.tag == Tag::Record;
  if (node.op == ir::Op::IsFieldOf)
    return Datum::ofBool(isField && cell->position == node.index &&
                         cell->parent->datum.mark == heap.recordNumber(node.record));
  if (node.op == ir::Op::Enclosing && isField) return Datum::pointerTo(cell->parent);
  return halt(Ending::Unsupported, node, "an object that has no model");
}

Datum Executor::load(const ir::Node &node) {
  const Cell *cell = target(*node.operands[0], node);
  if (!cell) return {};
  // A field that has no value is often copied with the rest, and that does no harm.
  if (cell->datum.isIndeterminate() && !cell->parent)
    return halt(Ending::Undefined, node, "use of a variable that has no value");
  if (cell->datum.isIndeterminate()) return {cell->datum.tag};
  if (!cell->datum.hasParts()) return cell->datum;
  const Datum copied = heap.copy(cell->datum);
  return takeStep(node) ? copied : Datum{};
}

Datum Executor::store(const ir::Node &node) {
  // A slot that is about to be filled need not be zeroed.
  const ir::Node &pointer = *node.operands[0];
  Cell *cell = pointer.op == ir::Op::Local ? &frame[pointer.index] : target(pointer, node);
  if (!cell) return {};
  const Datum value = operand(node, 1);
  heap.beforeChange(*cell);
  if (pointer.op == ir::Op::Local) cell->fate = Fate::Alive;
  if (stopped() || (!cell->alive() && !follow(cell, node, "", "use of a dangling pointer or reference")))
    return {};
  if (invocation->trace && cell->datum.tag != Tag::Unset && heap.compare(cell->datum, value) != Order::Equal)
    noteChange(*cell, node, value.isContainer() && value.size < cell->datum.size);
  if (cell->datum.hasParts()) noteOverwrite(*cell);
  if (cell->datum.hasParts() || value.hasParts())
    Heap::assign(*cell, value);
  else
    cell->datum = value;
  return {};
}

Datum Executor::release(const ir::Node &node) {
  Cell *cell = target(*node.operands[0], node);
  if (!cell) return {};
  while (cell->parent) cell = cell->parent;
  if (cell == replica) return halt(Ending::Undefined, node, "deletion of what was not allocated");
  heap.beforeChange(*cell);
  Heap::destroy(*cell);
  cell->datum = {Tag::Unset};
  return {};
}

Datum Executor::block(const ir::Node &node) {
  Datum last;
  for (const ir::Node *each : node.operands) {
    last = evaluate(*each);
    if (stopped()) return {};
  }
  return node.type->kind == ir::Kind::Unit ? Datum{} : last;
}

Datum Executor::branch(const ir::Node &node) {
  const unsigned taken = operand(node, 0).number != 0 ? 1 : 2;
  if (stopped()) return {};
  notePath(taken);
  if (taken >= node.operands.size()) return {};
  const Datum value = operand(node, taken);
  return node.type->kind == ir::Kind::Unit ? Datum{} : value;
}

Datum Executor::loop(const ir::Node &node) {
  while (takeStep(node)) {
    if (++steps > limits.loopSteps) return halt(Ending::Limit, node, "loop steps");
    operand(node, 0);
  }
  return {};
}

Cell *Executor::makeFrame(const ir::Function &callee) {
  Cell *slots = heap.makeCells(static_cast<std::uint32_t>(callee.slots.size()));
  for (std::size_t i = 0; i < callee.slots.size(); ++i) slots[i].datum.tag = Tag::Unset;
  return slots;
}

Datum Executor::callNode(const ir::Node &node) {
  Cell *slots = makeFrame(*node.function);
  for (unsigned i = 0; i < node.operands.size(); ++i) {
    Heap::place(slots[i], operand(node, i));
    if (stopped()) return {};
  }
  return enter(*node.function, slots, &node);
}

Datum Executor::call(const ir::Function &callee, std::span<const Datum> arguments) {
  Cell *slots = makeFrame(callee);
  for (std::size_t i = 0; i < std::min<std::size_t>(arguments.size(), callee.parameters); ++i)
    Heap::place(slots[i], arguments[i]);
  return enter(callee, slots, callee.body);
}

Datum Executor::enter(const ir::Function &callee, Cell *slots, const ir::Node *site) {
  if (callDepth >= limits.callDepth) return halt(Ending::Limit, *site, "call depth");
  if (!takeStep(*site)) return {};
  const ir::Function *const caller = std::exchange(function, &callee);
  Cell *const callerFrame = std::exchange(frame, slots);
  ++callDepth;
  evaluate(*callee.body);
  --callDepth;
  function = caller;
  frame = callerFrame;
  for (std::size_t i = 0; i < callee.slots.size(); ++i) Heap::destroy(slots[i]);
  if (flow == Flow::Normal) return heap.zero(*callee.result);
  if (flow != Flow::Returning) return {};
  flow = Flow::Normal;
  return returned;
}

Datum Executor::leave(const ir::Node &node) {
  const Datum value = node.operands.empty() ? Datum{} : operand(node, 0);
  if (stopped()) return {};
  if (node.op == ir::Op::Exit) {
    flow = Flow::Exiting;
    exitingScope = node.index;
  } else if (node.op == ir::Op::Return) {
    flow = Flow::Returning;
    returned = value;
  } else {
    const ir::Node *thrown = node.names.empty() ? handling : &node;
    if (!thrown) return halt(Ending::Asserted, node, "a rethrow with no exception in hand");
    flow = Flow::Throwing;
    run->ending = Ending::Threw;
    run->stoppedAt = thrown;
    run->reason = thrown->names.front();
  }
  return {};
}

Datum Executor::attempt(const ir::Node &node) {
  operand(node, 0);
  for (unsigned i = 0; flow == Flow::Throwing && i < node.names.size(); ++i) {
    if (!catches(node.names[i], *run->stoppedAt)) continue;
    const ir::Node *const outer = std::exchange(handling, std::exchange(run->stoppedAt, nullptr));
    flow = Flow::Normal;
    run->ending = Ending::Returned;
    operand(node, i + 1);
    handling = outer;
    break;
  }
  return {};
}

/// The program never runs a promise's condition, so all that evaluating it does is undone.
Datum Executor::promise(const ir::Node &node) {
  const std::size_t shiftCount = shifts.size();
  const std::size_t constantCount = constants.size();
  const std::size_t readingCount = run->readings.size();
  const std::size_t changeCount = invocation->trace ? invocation->trace->changes.size() : 0;
  const Heap::Checkpoint checkpoint = heap.startJournal();
  const bool kept = operand(node, 0).number != 0;
  heap.rollBack(checkpoint);
  shifts.resize(shiftCount);
  constants.resize(constantCount);
  run->readings.resize(readingCount);
  if (invocation->trace) invocation->trace->changes.resize(changeCount);
  const bool threw = flow == Flow::Throwing;
  if (threw) flow = Flow::Normal;
  return kept && !threw ? Datum{} : halt(Ending::BrokenPromise, node, node.text);
}

} // namespace crdt::interpret
