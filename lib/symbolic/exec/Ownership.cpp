#include "symbolic/exec/Ownership.h"

#include "symbolic/exec/Boxes.h"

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
  if (hazards.mode != RunMode::Delivery) return;
  for (const Memory::Target &target : knownTargets(paths.memory, owner))
    owned.insert(target.address.place->cell);
}

void Ownership::disown(const Place &slot) {
  if (hazards.mode != RunMode::Delivery) return;
  for (auto [index, leaf] : llvm::enumerate(slot.layout->leaves))
    if (isOwner(leaf)) paths.setLeaf(slot.cell, index, leaf.zero);
}

void Ownership::use(const Place &place, const ir::Node &at) {
  constexpr const char *freed = "a use of an object that its smart pointer may have freed";
  // Another owner may keep the target of a box that has ended.
  if (paths.memory.cell(place.cell).life == Memory::Life::Ended && isBoxed(place))
    hazards.unsupported(at, freed);
  if (!owned.contains(place.cell)) return;
  std::vector<unsigned> asked;
  hazards.unsupported(at, freed, !isAlive(place.cell, asked));
}

/// Whether a chain of smart pointers leads to `cell`. A cell that is already in `asked` counts as dead, which
/// ends cycles and errs on the safe side.
Term Ownership::isAlive(unsigned cell, std::vector<unsigned> &asked) const {
  const Memory &memory = paths.memory;
  if (memory.cell(cell).life == Memory::Life::Ended || llvm::is_contained(asked, cell))
    return terms.truth(false);
  if (!owned.contains(cell)) return terms.truth(true);
  asked.push_back(cell);
  TermList ways;
  for (const auto &[holder, leaves] : paths.flow.cells)
    for (auto [index, leaf] : llvm::enumerate(memory.cell(holder).root->layout->leaves)) {
      if (!isOwner(leaf)) continue;
      for (const auto &[when, target] : knownTargets(memory, TermSpan(*leaves).drop_front(index)))
        if (target.place->cell == cell)
          ways.push_back(smt::exists(leaf.parameters, when) && isAlive(holder, asked));
    }
  return terms.any(ways);
}

} // namespace crdt::symbolic
