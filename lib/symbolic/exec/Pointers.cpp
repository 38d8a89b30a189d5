#include "symbolic/exec/Pointers.h"

namespace crdt::symbolic {

TermList Pointers::through(TermSpan pointer, const ir::Node &node, Action action) {
  std::optional<std::vector<Memory::Target>> targets = paths.memory.targetsOf(pointer);
  if (!targets)
    return hazards.unsupported(node, "a pointer, reference or iterator whose target is not fixed");
  const std::size_t width = vocabulary.layouts.of(node.type).leaves.size();
  // After a failure the value means nothing, so it may as well be that at another target.
  for (const Memory::Target &target : *targets)
    if (!target.address.place) hazards.fail(target.when, node, "a null pointer");
  std::erase_if(*targets, [](const Memory::Target &target) { return !target.address.place; });
  if (targets->empty()) return vocabulary.zeroOf(node);
  const auto at = [&](const Address &address) {
    TermList value = action(address);
    if (width == 0) value.clear();
    return value.size() == width ? value : hazards.unsupported(node, "a value used as another type");
  };
  const std::function<TermList(std::size_t)> from = [&](std::size_t index) {
    const Memory::Target &target = (*targets)[index];
    if (index + 1 == targets->size()) return at(target.address);
    return paths.branch(target.when, [&] { return at(target.address); }, [&] { return from(index + 1); });
  };
  return from(0);
}

TermList Pointers::access(TermSpan pointer, const ir::Node &node, Action action) {
  return through(pointer, node, [&](const Address &address) {
    expectAlive(address, node);
    return action(address);
  });
}

void Pointers::expectAlive(const Address &address, const ir::Node &node) {
  ownership.use(*address.place, node);
  hazards.fail(!paths.isValid(address), node, "a dangling reference");
}

void Pointers::write(const Address &address, TermSpan value, Term when) {
  paths.store(address, value, when);
  noteWrite(address, when);
}

void Pointers::noteWrite(const Address &address, Term when) const {
  if (onWrite && address.place->cell == replica->cell) onWrite(address, when);
}

void Pointers::lookInto(const Address &address, const ir::Node &at) {
  for (const TermList &pointer : avoided)
    for (const auto &[when, container] :
         paths.memory.targetsOf(pointer).value_or(std::vector<Memory::Target>()))
      if (container.place && container.place->isWithin(*address.place))
        hazards.unsupported(
            at, "a test of which elements to erase that looks into their sequence",
            when && terms.equal(TermSpan(container.keys).take_front(address.keys.size()), address.keys));
}

} // namespace crdt::symbolic
