#include "symbolic/exec/Races.h"

namespace crdt::symbolic {
namespace {

bool disturbs(const Races::Touch &change, const Races::Touch &other) {
  using enum Races::Use;
  const bool seesAllParts = other.use == Read || other.use == Write;
  const bool seesIt = change.place == other.place || (seesAllParts && change.place->isWithin(*other.place));
  if (change.use == Write) return seesIt || other.place->isWithin(*change.place);
  return change.use == Subscript && other.use != Subscript && seesIt;
}

} // namespace

bool Races::areIndependent(const ir::Node &group, Evaluate evaluate) {
  const auto changes = [](const Touch &one) { return one.use == Use::Write || one.use == Use::Subscript; };
  const std::size_t firstEscape = paths.escapes.size();
  trials.push_back({paths.memory.cellCount()});
  for (const ir::Node *operand : group.operands) {
    const std::size_t mark = paths.escapes.size();
    evaluate(*operand);
    TrialRun &trial = trials.back();
    // The order also decides which exception is thrown, and which changes it leaves behind.
    const bool throws = paths.escapes.size() > mark;
    if (mark > firstEscape) trial.hasRace |= throws || llvm::any_of(trial.current, changes);
    if (throws) trial.hasRace |= !paths.flow.live || llvm::any_of(trial.earlier, changes);
    llvm::append_range(trial.earlier, std::exchange(trial.current, {}));
  }
  const bool hasRace = trials.back().hasRace;
  trials.pop_back();
  return !hasRace;
}

void Races::run(const ir::Node &group, Evaluate evaluate) {
  if (!racing.contains(&group)) {
    Flow before = paths.flow;
    const std::size_t mark = paths.escapes.size();
    if (areIndependent(group, evaluate)) return;
    racing.insert(&group);
    paths.flow = std::move(before);
    paths.escapes.resize(mark);
  }
  const auto inOrder = [&](const auto &operands) {
    for (const ir::Node *operand : operands) evaluate(*operand);
    return TermList();
  };
  const Site site{group.position, "the order of these operands, which C++ leaves to the compiler"};
  paths.branch(
      choices.make({Choice::Kind::Approximation, site}, smt::Sort::Bool, {}),
      [&] { return inOrder(group.executed()); }, [&] { return inOrder(llvm::reverse(group.operands)); });
}

void Races::touch(const Place &place, Use use) {
  if (place.layout->leaves.empty()) return;
  const Touch made{&place, use};
  const auto races = [&](const Touch &other) { return disturbs(made, other) || disturbs(other, made); };
  for (TrialRun &trial : trials) {
    if (place.cell >= trial.firstCell || llvm::is_contained(trial.current, made)) continue;
    trial.hasRace |= llvm::any_of(trial.earlier, races);
    trial.current.push_back(made);
  }
}

void Races::touch(const Place &container, const ir::Node &operation) {
  using enum ir::Op;
  if (operation.op == Element || operation.op == Address || operation.op == Container) return;
  if (operation.op == Subscript || operation.forSubscript) return touch(container, Use::Subscript);
  const bool changes = llvm::is_contained({Insert, InsertAt, Erase, Extract, Sort, Relocate}, operation.op);
  touch(container, changes ? Use::Write : Use::Search);
}

} // namespace crdt::symbolic
