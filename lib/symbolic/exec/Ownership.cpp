#include "symbolic/exec/Ownership.h"

#include "symbolic/exec/Machine.h"

namespace crdt::symbolic {
namespace {

bool isOwner(const Leaf &leaf) {
  return leaf.role == Leaf::Role::Shape && leaf.type->flavour == ir::Flavour::Owner;
}

std::vector<Memory::Target> knownTargets(const Memory &memory, TermSpan pointer) {
  std::vector<Memory::Target> targets = memory.targetsOf(pointer).value_or(std::vector<Memory::Target>());
  std::erase_if(targets, [](const Memory::Target &target) { return !target.address.place; });
  return targets;
}

} // namespace

void Ownership::own(TermSpan owner) {
  if (machine.role != Role::Delivery) return;
  for (const Memory::Target &target : knownTargets(machine.memory, owner))
    owned.insert(target.address.place->cell);
}

void Ownership::disown(const Place &slot) {
  if (machine.role != Role::Delivery) return;
  for (auto [index, leaf] : llvm::enumerate(slot.layout->leaves))
    if (isOwner(leaf)) machine.memory.setLeaf(machine.flow, slot.cell, index, leaf.zero);
}

void Ownership::use(const Place &place, const ir::Node &at) {
  if (!owned.contains(place.cell)) return;
  std::vector<unsigned> asked;
  machine.unsupported(at, "a use of an object that its smart pointer may have freed",
                      !isAlive(place.cell, asked));
}

/// Each owned cell is asked once, which ends cycles and errs on the safe side.
Term Ownership::isAlive(unsigned cell, std::vector<unsigned> &asked) const {
  const Memory &memory = machine.memory;
  if (memory.cell(cell).life == Memory::Life::Ended || llvm::is_contained(asked, cell))
    return machine.terms.truth(false);
  if (!owned.contains(cell)) return machine.terms.truth(true);
  asked.push_back(cell);
  TermList ways;
  for (const auto &[holder, leaves] : machine.flow.cells)
    for (auto [index, leaf] : llvm::enumerate(memory.cell(holder).root->layout->leaves)) {
      if (!isOwner(leaf)) continue;
      for (const auto &[when, target] : knownTargets(memory, TermSpan(*leaves).drop_front(index)))
        if (target.place->cell == cell)
          ways.push_back(smt::exists(leaf.parameters, when) && isAlive(holder, asked));
    }
  return machine.terms.any(ways);
}

} // namespace crdt::symbolic
