#include "symbolic/Races.h"

#include "symbolic/Machine.h"

namespace crdt::symbolic {
namespace {

constexpr const char *openOrder =
    "operands whose order of evaluation matters (C++ leaves it to the compiler)";

bool disturbs(const Races::Touch &change, const Races::Touch &other) {
  using enum Races::Use;
  const bool seesAllParts = other.use == Read || other.use == Write;
  const bool seesIt = change.place == other.place || (seesAllParts && change.place->isWithin(*other.place));
  if (change.use == Write) return seesIt || other.place->isWithin(*change.place);
  return change.use == Subscript && other.use != Subscript && seesIt;
}

} // namespace

bool Races::writesSharedField(const Touch &touch) const {
  const Place &place = *touch.place;
  return touch.use == Use::Write && machine.replica && place.cell == machine.replica->cell &&
         !machine.replica->layout->leaves[place.offset].local;
}

void Races::run(const ir::Node &operands) {
  open.push_back({&operands, machine.memory.cellCount()});
  std::vector<std::pair<std::size_t, std::size_t>> throwers; // An escape, and its operand.
  std::vector<std::size_t> writers;
  for (auto [index, operand] : llvm::enumerate(operands.operands)) {
    const std::size_t mark = machine.escapes.size();
    machine.evaluate(*operand);
    Group &group = open.back();
    for (std::size_t i = mark; i < machine.escapes.size(); ++i) throwers.emplace_back(i, index);
    if (llvm::any_of(group.current, [&](const Touch &one) { return writesSharedField(one); }))
      writers.push_back(index);
    llvm::append_range(group.earlier, std::exchange(group.current, {}));
  }
  open.pop_back();

  // The order also decides which changes a throw leaves behind.
  for (const auto &[escape, thrower] : throwers) {
    if (writers.empty() || writers == std::vector{thrower}) continue;
    std::swap(machine.flow, machine.escapes[escape].flow);
    machine.unsupported(operands, openOrder);
    std::swap(machine.flow, machine.escapes[escape].flow);
  }
}

void Races::touch(const Place &place, Use use) {
  if (place.layout->leaves.empty()) return;
  const Touch made{&place, use};
  const auto races = [&](const Touch &other) { return disturbs(made, other) || disturbs(other, made); };
  for (Group &group : open) {
    if (llvm::any_of(group.earlier, races)) machine.unsupported(*group.node, openOrder);
    const bool isShared = place.cell < group.firstCell;
    if (isShared && !llvm::is_contained(group.current, made)) group.current.push_back(made);
  }
}

void Races::touch(const Place &container, const ir::Node &operation) {
  using enum ir::Op;
  if (operation.op == Element || operation.op == Container) return;
  if (operation.op == Subscript || operation.forSubscript) return touch(container, Use::Subscript);
  const bool changes = llvm::is_contained({Insert, InsertAt, Erase, Extract, Sort, Relocate}, operation.op);
  touch(container, changes ? Use::Write : Use::Search);
}

} // namespace crdt::symbolic
