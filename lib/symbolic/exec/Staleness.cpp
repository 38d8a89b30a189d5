#include "symbolic/exec/Staleness.h"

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
ir::Stability stabilityOf(const Address &container) { return container.place->layout->type->stability; }

} // namespace

bool Staleness::mindsUndefined() const { return hazards.mode == RunMode::Delivery; }

Term Staleness::whenHurt(TermSpan pointer, const ir::Type &type, const Address &changed, Hurts hurts) const {
  Term when = terms.truth(false);
  // A pointer whose target is not known is a gap wherever it is followed.
  const auto targets = paths.memory.targetsOf(pointer);
  if (!targets) return when;
  for (const auto &[isThere, target] : *targets) {
    if (!target.place || !target.place->isWithin(*changed.place)) continue;
    const bool isOwn = type.kind == ir::Kind::Iterator && target.place->parent == changed.place;
    const TermSpan keys = target.keys;
    const Referrer referrer{target, keys.drop_front(changed.keys.size()), isOwn,
                            isOwn ? pointer[pointerKeyWidth + 1] : terms.truth(false)};
    when = when || terms.all({isThere, terms.equal(keys.take_front(changed.keys.size()), changed.keys),
                              hurts(referrer)});
  }
  return when;
}

void Staleness::mark(const Address &changed, llvm::StringRef what, Hurts hurts) {
  for (const Waiting &argument : waiting)
    hazards.unsupported(*argument.node, what.str(),
                        whenHurt(argument.pointer, *argument.node->type, changed, hurts));

  const Memory &memory = paths.memory;
  std::vector<std::tuple<unsigned, unsigned, Term>> hurt;
  for (const auto &[cell, leaves] : paths.flow.cells)
    for (auto [index, leaf] : llvm::enumerate(memory.cell(cell).root->layout->leaves)) {
      if (leaf.role != Leaf::Role::Shape) continue;
      const Term when = whenHurt(TermSpan(*leaves).drop_front(index), *leaf.type, changed, hurts);
      if (!when.isFalse()) hurt.emplace_back(cell, index, smt::exists(leaf.parameters, when));
    }
  for (const auto &[cell, leaf, when] : hurt) {
    std::vector<StaleFlag> &known = notes[cell];
    auto note = llvm::find_if(
        known, [&, leaf = leaf](const StaleFlag &one) { return one.leaf == leaf && one.what == what; });
    if (note == known.end()) note = known.insert(note, {leaf, what, hazards.attachFlag(cell)});
    paths.setLeaf(note->flag, 0, hazards.flag(note->flag) || when);
  }
}

void Staleness::markElement(const Address &container, TermSpan key, Term when, llvm::StringRef what) {
  mark(container, what, [&](const Referrer &referrer) {
    if (referrer.target.place == container.place) return terms.truth(false);
    return terms.all({when, !referrer.isOwnEnd, terms.equal(referrer.key.take_front(key.size()), key)});
  });
}

void Staleness::insertKey(const Address &map, TermSpan key, Term isNew) {
  if (flavourOf(map) == ir::Flavour::Plain) moveEntries(map, isNew);
  if (!mindsUndefined()) return;
  if (hasShrunk(*map.place))
    markElement(map, key, isNew, "a use of a reference or iterator to an element that has been erased");
  if (map.place->layout->isMembership())
    append(map);
  else if (!map.place->layout->type->ordered)
    mark(map, "a use of an iterator after an insertion that may rehash its container",
         [&](const Referrer &referrer) {
           return referrer.isOwnIterator ? isNew && !referrer.isOwnEnd : terms.truth(false);
         });
}

void Staleness::eraseKey(const Address &map) {
  shrunk.insert(map.place);
  if (flavourOf(map) == ir::Flavour::Plain && stabilityOf(map) == ir::Stability::Rearranged)
    moveEntries(map, terms.truth(true));
}

// A stale pointer may now lead to another entry, which is not undefined, so this counts in the user's call
// too.
void Staleness::moveEntries(const Address &map, Term when) {
  if (stabilityOf(map) == ir::Stability::Nodes)
    mark(map, "a use of an iterator after an insertion that may rehash its container",
         [&](const Referrer &referrer) { return when && terms.truth(referrer.isOwnIterator); });
  else if (stabilityOf(map) != ir::Stability::Standard)
    mark(map, "a use of a reference or iterator after a change that may move the elements of its container",
         [&](const Referrer &referrer) { return when && terms.truth(referrer.target.place != map.place); });
}

void Staleness::extract(const Address &container, TermSpan key) {
  // On delivery, the use of such a pointer already counts as a failure.
  if (!mindsUndefined())
    markElement(container, key, terms.truth(true),
                "a use of a reference or iterator to an element that has left its container");
}

void Staleness::append(const Address &sequence) {
  if (flavourOf(sequence) == ir::Flavour::Vector) return relocate(sequence);
  if (mindsUndefined() && flavourOf(sequence) == ir::Flavour::Deque)
    mark(sequence, "a use of an iterator after its deque has grown",
         [&](const Referrer &referrer) { return terms.truth(referrer.isOwnIterator); });
}

void Staleness::moveMembers(const Address &set, Term when) {
  if (keepsEnds)
    permute(set, when);
  else if (flavourOf(set) != ir::Flavour::List)
    mark(set, "a use of a reference or iterator after the elements of its sequence have moved",
         [&](const Referrer &referrer) { return when && terms.truth(referrer.target.place != set.place); });
}

void Staleness::permute(const Address &set, Term when) {
  mark(set, "a use of a reference or iterator after the elements of its sequence have moved",
       [&](const Referrer &referrer) {
         return terms.all({when, terms.truth(referrer.target.place != set.place), !referrer.isOwnEnd});
       });
}

void Staleness::dropLast(const Address &sequence, Term index) {
  if (!mindsUndefined()) return;
  mark(sequence, "a use of a reference or iterator that an erasure has invalidated",
       [&](const Referrer &referrer) {
         if (referrer.key.empty()) return terms.truth(false);
         return ite(referrer.isOwnEnd, terms.truth(flavourOf(sequence) != ir::Flavour::List),
                    atMost(index, referrer.key[0]));
       });
}

void Staleness::shift(const Address &sequence, Term index, Term when) {
  mark(sequence, "a use of a reference or iterator after the elements of its sequence have moved",
       [&](const Referrer &referrer) {
         if (referrer.key.empty()) return terms.truth(false);
         if (flavourOf(sequence) != ir::Flavour::Vector) return when;
         return when && (referrer.isOwnEnd || atMost(index, referrer.key[0]));
       });
}

void Staleness::relocate(const Address &container) {
  moveEntries(container, terms.truth(true));
  if (!mindsUndefined()) return;
  if (flavourOf(container) != ir::Flavour::Plain)
    mark(container, "a use of a reference or iterator after its container may have reallocated",
         [&](const Referrer &referrer) { return terms.truth(referrer.target.place != container.place); });
  else
    mark(container, "a use of an iterator after its container may have been rehashed",
         [&](const Referrer &referrer) {
           return referrer.isOwnIterator ? !referrer.isOwnEnd : terms.truth(false);
         });
}

void Staleness::overwrite(const Address &address) {
  const Place &place = *address.place;
  // A move or a swap is also a store here. C++ keeps pointers valid across those, but the elements to which
  // they point are then elsewhere.
  if (place.layout->height > 0)
    mark(address, "a use of a reference or iterator after its container was cleared, assigned or moved",
         [&](const Referrer &referrer) {
           if (!isElementWithin(referrer.target.place, &place)) return terms.truth(false);
           const bool keepsEnd =
               flavourOf(address) == ir::Flavour::Plain || flavourOf(address) == ir::Flavour::List;
           return keepsEnd && stabilityOf(address) == ir::Stability::Standard ? !referrer.isOwnEnd
                                                                              : terms.truth(true);
         });
  if (address.keys.empty()) forget(place.cell, place.offset, place.layout->leaves.size());
}

void Staleness::release(const Address &address) {
  if (!mindsUndefined()) return;
  mark({paths.memory.cell(address.place->cell).root, {}},
       "a use of a pointer or reference to an object that no longer exists",
       [&](const Referrer &) { return terms.truth(true); });
}

void Staleness::invalidate(const Address &address, llvm::StringRef what,
                           llvm::function_ref<bool(const Place &)> isHurt) {
  mark(address, what, [&](const Referrer &referrer) { return terms.truth(isHurt(*referrer.target.place)); });
}

void Staleness::forget(unsigned cell, unsigned from, std::size_t count) {
  const auto known = notes.find(cell);
  if (known == notes.end()) return;
  for (const StaleFlag &note : known->second)
    if (note.leaf >= from && note.leaf < from + count) paths.setLeaf(note.flag, 0, terms.truth(false));
}

void Staleness::read(const Address &address, const ir::Node &at) {
  const Place &place = *address.place;
  const auto known = notes.find(place.cell);
  if (known == notes.end()) return;
  for (const StaleFlag &note : known->second)
    if (note.leaf >= place.offset && note.leaf < place.offset + place.layout->leaves.size())
      hazards.unsupported(at, note.what.str(), hazards.flag(note.flag));
}

void Staleness::settle(unsigned cell, unsigned leaf, const ir::Node &at) {
  const auto known = notes.find(cell);
  if (known == notes.end()) return;
  for (const StaleFlag &note : known->second)
    if (note.leaf == leaf) hazards.unsupported(at, note.what.str(), hazards.flag(note.flag));
  forget(cell, leaf, 1);
}

} // namespace crdt::symbolic
