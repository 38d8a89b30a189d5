#include "interpret/Interpreter.h"

#include "interpret/Evaluator.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/SmallVector.h>

#include <array>
#include <cmath>

namespace crdt::ir {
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

void blankOthers(Cell &cell, FieldPath &path, const std::set<FieldPath> &kept) {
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

Interpreter::Interpreter(const Class &checked, const RunLimits &limits)
    : checked(checked), evaluator(std::make_unique<Evaluator>(checked.module, limits)) {}

Interpreter::~Interpreter() = default;

Run Interpreter::run(const Invocation &invocation) {
  Run run;
  Heap &heap = evaluator->heap;
  Freezer &freezer = evaluator->freezer;
  const Method &method = *invocation.method;
  evaluator->start(invocation, run);
  evaluator->replica =
      invocation.state.empty() ? heap.makeCell(heap.zero(*checked.state)) : freezer.thaw(invocation.state);
  Cell *result = heap.makeCell(method.result ? heap.zero(*method.result) : Datum{});
  llvm::SmallVector<Datum> pointers{Datum::pointerTo(result)};
  for (const Argument &argument : invocation.arguments) {
    Cell *whole = freezer.thaw(argument.snapshot);
    pointers.push_back(Datum::pointerTo(argument.unwrap ? &whole->datum.part(0) : whole));
  }
  if (method.entry) evaluator->call(*method.entry, {pointers.data(), pointers.size()});
  if (heap.exhausted()) run.ending = Ending::Limit;
  if (run.ending > Ending::Threw) return run;
  if (!invocation.discardsState) run.state = freezer.freeze(*evaluator->replica);
  if (run.ending == Ending::Threw) return run;
  run.result = freezer.freeze(*result);
  run.selector = result->datum.tag == Tag::Variant ? result->datum.size
                                                   : static_cast<unsigned>(result->datum.number != 0);
  return run;
}

std::optional<bool> Interpreter::sameAnswer(const Method &query, std::string_view state,
                                            std::string_view first, std::string_view second) {
  // Identical answers are never held against a class, whatever its `==` makes of them.
  if (first == second) return true;
  if (!query.sameAnswer) return alike(first, second);
  Run run;
  const Invocation invocation;
  Freezer &freezer = evaluator->freezer;
  evaluator->start(invocation, run);
  evaluator->replica = freezer.thaw(state);
  const std::array pointers{Datum::pointerTo(freezer.thaw(first)), Datum::pointerTo(freezer.thaw(second))};
  const Datum same = evaluator->call(*query.sameAnswer, pointers);
  if (evaluator->stopped()) return std::nullopt;
  return same.number != 0;
}

bool Interpreter::alike(std::string_view first, std::string_view second) {
  evaluator->heap.reset();
  const Cell *left = evaluator->freezer.thaw(first);
  return cellsAlike(evaluator->heap, left, evaluator->freezer.thaw(second));
}

Snapshot Interpreter::snapshotOf(const Value &value, const Type &type) {
  Heap &heap = evaluator->heap;
  heap.reset();
  return evaluator->freezer.freeze(*heap.makeCell(datumOf(heap, value, type)));
}

Value Interpreter::valueOf(std::string_view snapshot, const Type &type) {
  evaluator->heap.reset();
  return valueIn(evaluator->heap, *evaluator->freezer.thaw(snapshot), type);
}

Snapshot Interpreter::keepOnly(std::string_view state, const std::set<FieldPath> &kept) {
  evaluator->heap.reset();
  Cell *root = evaluator->freezer.thaw(state);
  FieldPath path;
  blankOthers(*root, path, kept);
  return evaluator->freezer.freeze(*root);
}

std::uint64_t Interpreter::work() const { return evaluator->work(); }

} // namespace crdt::ir
