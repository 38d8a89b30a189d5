#include "symbolic/exec/Staleness.h"

#include "symbolic/exec/Machine.h"

namespace crdt::symbolic {
namespace {

/// Whether `place` goes when `outer` is assigned to. Fields and the elements of arrays stay.
bool isElementWithin(const Place *place, const Place *outer) {
  for (; place != outer; place = place->parent)
    if (const Layout &around = *place->parent->layout;
        around.isContainer() && around.type->flavour != ir::Flavour::Array)
      return true;
  return false;
}

ir::Flavour flavourOf(const Address &container) { return container.place->layout->type->flavour; }

} // namespace

bool Staleness::mindsUndefined() const { return machine.role == Role::Delivery; }

Term Staleness::whenHurt(TermSpan pointer, const ir::Type &type, const Address &changed, Hurts hurts) const {
  smt::Terms &terms = machine.terms;
  Term when = terms.truth(false);
  // One whose target is not known is a gap wherever it is followed.
  const auto targets = machine.memory.targetsOf(pointer);
  if (!targets) return when;
  for (const auto &[isThere, target] : *targets) {
    if (!target.place || !target.place->isWithin(*changed.place)) continue;
    const bool isOwn = type.kind == ir::Kind::Iterator && target.place->parent == changed.place;
    const TermSpan keys = target.keys;
    const Link link{target, keys.drop_front(changed.keys.size()), isOwn,
                    isOwn ? pointer[pointerKeyWidth + 1] : terms.truth(false)};
    when = when ||
           terms.all({isThere, terms.equal(keys.take_front(changed.keys.size()), changed.keys), hurts(link)});
  }
  return when;
}

void Staleness::mark(const Address &changed, llvm::StringRef what, Hurts hurts) {
  for (const Waiting &argument : waiting)
    machine.unsupported(*argument.node, what.str(),
                        whenHurt(argument.pointer, *argument.node->type, changed, hurts));

  Memory &memory = machine.memory;
  std::vector<std::tuple<unsigned, unsigned, Term>> hurt;
  for (const auto &[cell, leaves] : machine.flow.cells)
    for (auto [index, leaf] : llvm::enumerate(memory.cell(cell).root->layout->leaves)) {
      if (leaf.role != Leaf::Role::Shape) continue;
      const Term when = whenHurt(TermSpan(*leaves).drop_front(index), *leaf.type, changed, hurts);
      if (!when.isFalse()) hurt.emplace_back(cell, index, smt::exists(leaf.parameters, when));
    }
  for (const auto &[cell, leaf, when] : hurt) {
    std::vector<Note> &known = notes[cell];
    auto note = llvm::find_if(
        known, [&, leaf = leaf](const Note &one) { return one.leaf == leaf && one.what == what; });
    if (note == known.end()) note = known.insert(note, {leaf, what, memory.attach(machine.flagLayout, cell)});
    memory.setLeaf(machine.flow, note->flag, 0, machine.flag(note->flag) || when);
  }
}

void Staleness::markElement(const Address &container, TermSpan key, Term when, llvm::StringRef what) {
  mark(container, what, [&](const Link &link) {
    if (link.target.place == container.place) return machine.terms.truth(false);
    return machine.terms.all(
        {when, !link.isOwnEnd, machine.terms.equal(link.key.take_front(key.size()), key)});
  });
}

void Staleness::insertKey(const Address &map, TermSpan key, Term isNew) {
  if (!mindsUndefined()) return;
  if (hasShrunk(*map.place))
    markElement(map, key, isNew, "a use of a reference or iterator to an element that has been erased");
  if (map.place->layout->isMembership())
    append(map);
  else if (!map.place->layout->type->ordered)
    mark(map, "a use of an iterator after an insertion that may rehash its container", [&](const Link &link) {
      return link.isOwnIterator ? isNew && !link.isOwnEnd : machine.terms.truth(false);
    });
}

void Staleness::extract(const Address &container, TermSpan key) {
  // On delivery, the use of such a pointer already counts as a failure.
  if (!mindsUndefined())
    markElement(container, key, machine.terms.truth(true),
                "a use of a reference or iterator to an element that has moved to another container");
}

void Staleness::append(const Address &sequence) {
  if (flavourOf(sequence) == ir::Flavour::Vector) return relocate(sequence);
  if (mindsUndefined() && flavourOf(sequence) == ir::Flavour::Deque)
    mark(sequence, "a use of an iterator after its deque has grown",
         [&](const Link &link) { return machine.terms.truth(link.isOwnIterator); });
}

void Staleness::moveMembers(const Address &set, Term when) {
  if (flavourOf(set) != ir::Flavour::List)
    mark(set, "a use of a reference or iterator after the elements of its sequence have moved",
         [&](const Link &link) { return when && machine.terms.truth(link.target.place != set.place); });
}

void Staleness::dropLast(const Address &sequence, Term index) {
  if (!mindsUndefined()) return;
  mark(sequence, "a use of a reference or iterator that an erasure has invalidated", [&](const Link &link) {
    if (link.key.empty()) return machine.terms.truth(false);
    return ite(link.isOwnEnd, machine.terms.truth(flavourOf(sequence) != ir::Flavour::List),
               atMost(index, link.key[0]));
  });
}

void Staleness::shift(const Address &sequence, Term index, Term when) {
  mark(sequence, "a use of a reference or iterator after the elements of its sequence have moved",
       [&](const Link &link) {
         if (link.key.empty()) return machine.terms.truth(false);
         if (flavourOf(sequence) != ir::Flavour::Vector) return when;
         return when && (link.isOwnEnd || atMost(index, link.key[0]));
       });
}

void Staleness::relocate(const Address &container) {
  if (!mindsUndefined()) return;
  if (flavourOf(container) != ir::Flavour::Plain)
    mark(container, "a use of a reference or iterator after its container may have reallocated",
         [&](const Link &link) { return machine.terms.truth(link.target.place != container.place); });
  else
    mark(container, "a use of an iterator after its container may have been rehashed",
         [&](const Link &link) { return link.isOwnIterator ? !link.isOwnEnd : machine.terms.truth(false); });
}

void Staleness::overwrite(const Address &address) {
  const Place &place = *address.place;
  // A move or a swap looks the same, and keeps pointers good, but to elements that are now elsewhere.
  if (place.layout->height > 0)
    mark(address, "a use of a reference or iterator after its container was cleared, assigned or moved",
         [&](const Link &link) {
           if (!isElementWithin(link.target.place, &place)) return machine.terms.truth(false);
           const bool keepsEnd =
               flavourOf(address) == ir::Flavour::Plain || flavourOf(address) == ir::Flavour::List;
           return keepsEnd ? !link.isOwnEnd : machine.terms.truth(true);
         });
  if (address.keys.empty()) forget(place.cell, place.offset, place.layout->leaves.size());
}

void Staleness::release(const Address &address) {
  if (!mindsUndefined()) return;
  mark({machine.memory.cell(address.place->cell).root, {}},
       "a use of a pointer or reference to an object that no longer exists",
       [&](const Link &) { return machine.terms.truth(true); });
}

void Staleness::forget(unsigned cell, unsigned from, std::size_t count) {
  const auto known = notes.find(cell);
  if (known == notes.end()) return;
  for (const Note &note : known->second)
    if (note.leaf >= from && note.leaf < from + count)
      machine.memory.setLeaf(machine.flow, note.flag, 0, machine.terms.truth(false));
}

void Staleness::read(const Address &address, const ir::Node &at) {
  const Place &place = *address.place;
  const auto known = notes.find(place.cell);
  if (known == notes.end()) return;
  for (const Note &note : known->second)
    if (note.leaf >= place.offset && note.leaf < place.offset + place.layout->leaves.size())
      machine.unsupported(at, note.what.str(), machine.flag(note.flag));
}

void Staleness::settle(unsigned cell, unsigned leaf, const ir::Node &at) {
  const auto known = notes.find(cell);
  if (known == notes.end()) return;
  for (const Note &note : known->second)
    if (note.leaf == leaf) machine.unsupported(at, note.what.str(), machine.flag(note.flag));
  forget(cell, leaf, 1);
}

} // namespace crdt::symbolic
