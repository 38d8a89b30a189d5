#include "symbolic/exec/Boxes.h"

namespace crdt::symbolic {
namespace {

using OwningTest = bool (*)(ir::Owning);

bool isAnyOwner(ir::Owning) { return true; }
bool isSharedOwner(ir::Owning owning) { return owning == ir::Owning::Shared; }
bool isSoleOwner(ir::Owning owning) { return !isSharedOwner(owning); }
bool isRawOwner(ir::Owning owning) { return owning == ir::Owning::Raw || owning == ir::Owning::RawArray; }

bool holdsBox(const Layout &layout, OwningTest wanted) {
  return (isBox(*layout.type) && wanted(layout.type->owning)) ||
         llvm::any_of(layout.parts, [&](const Layout::Part &part) { return holdsBox(*part.layout, wanted); });
}

/// Whether a box lies on the way from `place` out to `outer`, or to its cell if that is null.
bool liesBehindBox(const Place *place, const Place *outer, OwningTest wanted) {
  for (; place != outer && place->parent; place = place->parent)
    if (const ir::Type &around = *place->parent->layout->type; isBox(around) && wanted(around.owning))
      return true;
  return false;
}

Term numberOf(smt::Terms &terms, BoxTag tag) { return terms.number(static_cast<smt::Integer>(tag)); }

constexpr const char *movedTarget =
    "a use of a pointer or reference after its owner was moved, assigned or ended";

} // namespace

bool isBoxed(const Place &place, bool onlyShared) {
  return liesBehindBox(&place, nullptr, onlyShared ? isSharedOwner : isAnyOwner);
}

TermList Boxes::borrow(const Address &box, const ir::Node &at) {
  const Term tag = paths.loadLeaf(box, 0);
  hazards.unsupported(at, "a pointer whose target has been freed",
                      atMost(numberOf(terms, BoxTag::Freed), tag));
  Address target{&paths.memory.part(*box.place, boxedPart), box.keys};
  if (box.place->layout->type->ownsArray()) target = paths.memory.element(target, {});
  return choose(paths.decide(equal(tag, numberOf(terms, BoxTag::Held))), paths.memory.pointerTo(target),
                paths.vocabulary.zeroOf(at));
}

TermList Boxes::stored(const Place &destination, const TermList &value, const ir::Node &store) {
  const ir::Type &type = *destination.layout->type;
  if (type.owning == ir::Owning::None || store.operands[1]->type->owning != ir::Owning::None) return value;
  if (isBox(type)) return adopt(*destination.layout, value, store);
  for (const auto &[when, target] : paths.memory.targetsOf(value).value_or(std::vector<Memory::Target>()))
    if (const auto made =
            allocations.find(target.place ? paths.memory.cell(target.place->cell).root : nullptr);
        made != allocations.end() && made->second)
      hazards.unsupported(store, "an allocation in a loop", when);
  return value;
}

TermList Boxes::adopt(const Layout &box, TermSpan pointer, const ir::Node &at) {
  constexpr const char *stranger = "an owning pointer that is given what was not just allocated";
  TermList made = box.zero();
  const std::optional<std::vector<Memory::Target>> targets = paths.memory.targetsOf(pointer);
  if (!targets) hazards.unsupported(at, stranger);
  const Layout &wanted = *box.parts[boxedPart].layout;
  for (const auto &[when, target] : targets.value_or(std::vector<Memory::Target>())) {
    if (!target.place) continue;
    const Place *whole = box.type->ownsArray() ? target.place->parent : target.place;
    if (!allocations.contains(whole) || whole->layout->leaves.size() != wanted.leaves.size()) {
      hazards.unsupported(at, stranger, when);
      continue;
    }
    hazards.unsupported(at, stranger,
                        when && !terms.equal(target.keys, TermList(target.keys.size(), terms.number(0))));
    const Address cell{whole, {}};
    staleness.invalidate(cell, movedTarget, [](const Place &) { return true; });
    staleness.read(cell, at);
    TermList held{numberOf(terms, BoxTag::Held)};
    llvm::append_range(held, paths.load(cell));
    made = choose(when, held, made);
  }
  return made;
}

bool Boxes::move(const Address &address, const ir::Node &at) {
  if (!holdsBox(*address.place->layout, isSoleOwner)) return false;
  if (holdsBox(*address.place->layout, isRawOwner))
    hazards.unsupported(at, "a copy of a pointer that owns its target");
  staleness.invalidate(address, movedTarget, [&](const Place &target) {
    return liesBehindBox(&target, address.place, isSoleOwner);
  });
  return true;
}

void Boxes::end(const Address &address) {
  if (holdsBox(*address.place->layout, isAnyOwner))
    staleness.invalidate(address, movedTarget, [&](const Place &target) {
      return liesBehindBox(&target, address.place, isAnyOwner);
    });
}

bool Boxes::release(const Address &address, const ir::Node &at) {
  if (!isBoxed(*address.place)) return false;
  const Address box = address.parent();
  const ir::Type &type = *box.place->layout->type;
  // A smart pointer frees only what it has let go of, which is then in a temporary.
  const bool isTemporary = !box.place->parent && paths.memory.cell(box.place->cell).name.empty();
  if (!isBox(type) || !(isRawOwner(type.owning) || isTemporary)) {
    hazards.unsupported(at, "this deletion of what a pointer owns");
    return true;
  }
  end(box);
  TermList freed = box.place->layout->zero();
  if (isRawOwner(type.owning)) freed[0] = numberOf(terms, BoxTag::Freed);
  pointers.write(box, freed, terms.truth(true));
  return true;
}

} // namespace crdt::symbolic
