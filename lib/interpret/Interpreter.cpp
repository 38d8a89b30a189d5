#include "interpret/Interpreter.h"

#include "interpret/Executor.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/SmallVector.h>

#include <array>
#include <cmath>

namespace crdt::interpret {
namespace {

/// The element that a pointer or iterator leads to, if any.
const Cell *referent(const Datum &datum) {
  if (!datum.cell || !datum.cell->alive() || datum.tag == Tag::EndIterator) return nullptr;
  if (datum.tag != Tag::IndexIterator) return datum.cell;
  return datum.size < datum.cell->datum.partCount() ? datum.cell->datum.items[datum.size] : nullptr;
}

/// Takes a pair that it has met before to be alike, so cycles end.
bool cellsAlike(Heap &heap, const Cell *first, const Cell *second) {
  llvm::DenseSet<std::pair<const Cell *, const Cell *>> met;
  llvm::SmallVector<std::pair<const Cell *, const Cell *>> pending{{first, second}};
  while (!pending.empty()) {
    const auto [left, right] = pending.pop_back_val();
    if (!left || !right) {
      if (left != right) return false;
      continue;
    }
    const Datum &mine = left->datum;
    const Datum &theirs = right->datum;
    if (mine.isReference()) {
      if (met.insert({left, right}).second) pending.emplace_back(referent(mine), referent(theirs));
    } else if (mine.hasParts() && !mine.isString()) {
      if (mine.size != theirs.size || mine.tag != theirs.tag) return false;
      for (std::uint32_t i = 0; i < mine.partCount(); ++i)
        pending.emplace_back(&mine.part(i), &theirs.part(i));
    } else if (heap.compare(mine, theirs) != Order::Equal) {
      if (mine.tag != Tag::Real || !std::isnan(mine.real) || !std::isnan(theirs.real)) return false;
    }
  }
  return true;
}

void blankOthers(Cell &cell, ir::FieldPath &path, const std::set<ir::FieldPath> &kept) {
  const auto next = kept.lower_bound(path);
  if (next != kept.end() && *next == path) return;
  const bool leadsToKept = next != kept.end() && std::ranges::mismatch(path, *next).in1 == path.end();
  if (!leadsToKept && cell.datum.tag != Tag::Record) {
    Heap::assign(cell, {});
    return;
  }
  for (std::uint32_t i = 0; i < cell.datum.partCount(); ++i) {
    path.push_back(i);
    blankOthers(cell.datum.part(i), path, kept);
    path.pop_back();
  }
}

} // namespace

Interpreter::Interpreter(const ir::Class &checked, const RunLimits &limits)
    : checked(checked), executor(std::make_unique<Executor>(checked.module, limits)) {}

Interpreter::~Interpreter() = default;

Run Interpreter::run(const Invocation &invocation) {
  Run run;
  Heap &heap = executor->heap;
  Freezer &freezer = executor->freezer;
  const ir::Method &method = *invocation.method;
  executor->start(invocation, run);
  executor->replica =
      invocation.state.empty() ? heap.makeCell(heap.zero(*checked.state)) : freezer.thaw(invocation.state);
  Cell *result = heap.makeCell(method.result ? heap.zero(*method.result) : Datum{});
  llvm::SmallVector<Datum> pointers{Datum::pointerTo(result)};
  for (const PassedValue &argument : invocation.arguments) {
    Cell *whole = freezer.thaw(argument.snapshot);
    pointers.push_back(Datum::pointerTo(argument.unwrap ? &whole->datum.part(0) : whole));
  }
  if (method.entry) executor->call(*method.entry, {pointers.data(), pointers.size()});
  if (heap.exhausted()) run.ending = Ending::Limit;
  if (run.ending != Ending::Returned && run.ending != Ending::Threw) return run;
  if (!invocation.discardsState) run.state = freezer.freeze(*executor->replica);
  if (run.ending == Ending::Threw) return run;
  run.result = freezer.freeze(*result);
  run.selector = result->datum.tag == Tag::Variant ? result->datum.size
                                                   : static_cast<unsigned>(result->datum.number != 0);
  return run;
}

std::optional<bool> Interpreter::sameAnswer(const ir::Method &query, std::string_view state,
                                            std::string_view first, std::string_view second) {
  // Identical answers are never held against a class, whatever its `==` makes of them.
  if (first == second) return true;
  return query.sameAnswer ? relates(*query.sameAnswer, state, first, second) : alike(first, second);
}

std::optional<bool> Interpreter::relates(const ir::Function &relation, std::string_view state,
                                         std::string_view first, std::string_view second) {
  Run run;
  const Invocation invocation;
  Freezer &freezer = executor->freezer;
  executor->start(invocation, run);
  executor->replica = state.empty() ? nullptr : freezer.thaw(state);
  const std::array pointers{Datum::pointerTo(freezer.thaw(first)), Datum::pointerTo(freezer.thaw(second))};
  const Datum related = executor->call(relation, pointers);
  if (executor->stopped() || !run.readings.empty()) return std::nullopt;
  return related.number != 0;
}

Run Interpreter::build(const ir::Function &builder, const ir::Type &type) {
  Run run;
  const Invocation invocation;
  executor->start(invocation, run);
  executor->replica = nullptr;
  Cell *built = executor->heap.makeCell(executor->heap.zero(type));
  executor->call(builder, std::array{Datum::pointerTo(built)});
  if (run.ending == Ending::Returned) run.result = executor->freezer.freeze(*built);
  return run;
}

bool Interpreter::alike(std::string_view first, std::string_view second) {
  executor->heap.reset();
  const Cell *left = executor->freezer.thaw(first);
  return cellsAlike(executor->heap, left, executor->freezer.thaw(second));
}

Snapshot Interpreter::snapshotOf(const ir::Value &value, const ir::Type &type) {
  Heap &heap = executor->heap;
  heap.reset();
  return executor->freezer.freeze(*heap.makeCell(datumOf(heap, value, type)));
}

ir::Value Interpreter::valueOf(std::string_view snapshot, const ir::Type &type) {
  executor->heap.reset();
  return valueIn(executor->heap, *executor->freezer.thaw(snapshot), type);
}

Snapshot Interpreter::keepOnly(std::string_view state, const std::set<ir::FieldPath> &kept) {
  executor->heap.reset();
  Cell *root = executor->freezer.thaw(state);
  ir::FieldPath path;
  blankOthers(*root, path, kept);
  return executor->freezer.freeze(*root);
}

std::uint64_t Interpreter::work() const { return executor->work(); }

} // namespace crdt::interpret
