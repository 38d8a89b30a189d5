#include "symbolic/value/Memory.h"

#include "smt/Rewrite.h"

namespace crdt::symbolic {
namespace {

Term whenShapeIs(Term shape, Term wanted, llvm::DenseMap<Term, Term> &known) {
  if (!shape.is(smt::Kind::Ite)) return shape->owner->truth(shape == wanted);
  if (const Term result = known.lookup(shape); result.isSet()) return result;
  const Term result =
      ite(shape[0], whenShapeIs(shape[1], wanted, known), whenShapeIs(shape[2], wanted, known));
  return known[shape] = result;
}

/// A key of a pointer, given which way its shape went: the two are chosen by the same conditions.
Term keyUnder(Term key, Term when) {
  while (key.is(smt::Kind::Ite)) {
    if ((when && !key[0]).isFalse())
      key = key[1];
    else if ((when && key[0]).isFalse())
      key = key[2];
    else
      break;
  }
  return key;
}

/// What `larger` adds to all the parts of `smaller`, if it is such a sum.
Term addendIn(Term larger, Term smaller) {
  if (!larger.is(smt::Kind::Add) || smaller.is(smt::Kind::Constant)) return {};
  const bool hasAll = llvm::all_of(smaller.is(smt::Kind::Add) ? smaller->operands : TermSpan(smaller),
                                   [&](Term part) { return llvm::is_contained(larger->operands, part); });
  return hasAll ? larger - smaller : Term();
}

/// A run of conditional additions stays one flat sum, so two such runs give the same term in either order.
Term chooseLeaf(Term condition, Term then, Term otherwise) {
  if (then == otherwise || condition.is(smt::Kind::Constant) || then->sort == smt::Sort::Bool)
    return ite(condition, then, otherwise);
  const Term zero = condition->owner->number(0);
  if (const Term more = addendIn(then, otherwise); more.isSet())
    return otherwise + ite(condition, more, zero);
  if (const Term more = addendIn(otherwise, then); more.isSet()) return then + ite(condition, zero, more);
  return ite(condition, then, otherwise);
}

} // namespace

TermList choose(Term condition, TermSpan then, TermSpan otherwise) {
  condition->owner->tick(then.size());
  TermList chosen;
  chosen.reserve(then.size());
  for (auto [one, other] : llvm::zip_equal(then, otherwise))
    chosen.push_back(chooseLeaf(condition, one, other));
  return chosen;
}

std::optional<TermList> shapesOf(Term shape) {
  TermList waiting{shape};
  TermList shapes;
  for (std::size_t i = 0; i < waiting.size(); ++i) {
    const Term next = waiting[i];
    if (next.is(smt::Kind::Constant)) {
      shapes.push_back(next);
      continue;
    }
    if (!next.is(smt::Kind::Ite)) return std::nullopt;
    for (Term branch : next->operands.drop_front())
      if (!llvm::is_contained(waiting, branch)) waiting.push_back(branch);
  }
  return shapes;
}

const Place &Memory::allocate(const Layout &layout, llvm::StringRef name) {
  const auto id = static_cast<unsigned>(places.size() + 1);
  const Place &root = places.emplace_back(Place{.id = id, .cell = cellCount(), .layout = &layout});
  std::shared_ptr<const TermList> &zero = zeros[&layout];
  if (!zero) zero = std::make_shared<const TermList>(layout.zero());
  cells.push_back({.root = &root, .zero = zero, .owner = root.cell, .name = name});
  return root;
}

unsigned Memory::allocateGhost(const Layout &layout) {
  const unsigned cell = allocate(layout).cell;
  cells[cell].life = Life::Ghost;
  return cell;
}

unsigned Memory::attach(const Layout &layout, unsigned owner) {
  const unsigned cell = allocate(layout).cell;
  cells[cell].owner = owner;
  cells[owner].attached.push_back(cell);
  return cell;
}

void Memory::release(Flow &flow, unsigned cell) {
  flow.cells.erase(cell);
  cells[cell].life = Life::Ended;
  for (const unsigned note : cells[cell].attached) release(flow, note);
}

const Place &Memory::part(const Place &place, unsigned index) {
  const Place *&known = partsOfPlaces[{place.id, index}];
  if (known) return *known;
  const Layout::Part &part = place.layout->parts[index];
  const auto id = static_cast<unsigned>(places.size() + 1);
  Place inner{id, &place, index, place.cell, part.layout, place.offset + part.offset, place.parameters};
  llvm::append_range(inner.parameters, place.layout->keys);
  if (inner.parameters.size() > pointerKeyWidth)
    throw smt::LimitReached{"the limit on the nesting of containers"};
  return *(known = &places.emplace_back(std::move(inner)));
}

Address Memory::element(const Address &container, TermSpan key) {
  Address address{&part(*container.place, 0), container.keys};
  llvm::append_range(address.keys, key);
  address.keys.resize(address.place->parameters.size(), terms.number(0));
  return address;
}

TermList Memory::pointerTo(const Address &address) const {
  TermList pointer{terms.number(address.place->id)};
  llvm::append_range(pointer, address.keys);
  pointer.resize(1 + pointerKeyWidth, terms.number(0));
  return pointer;
}

std::optional<std::vector<Memory::Target>> Memory::targetsOf(TermSpan pointer) const {
  const std::optional<TermList> shapes = shapesOf(pointer.front());
  if (!shapes) return std::nullopt;
  std::vector<Target> targets;
  for (Term shape : *shapes) {
    if (shape->value < 0) return std::nullopt;
    llvm::DenseMap<Term, Term> known;
    Target &target = targets.emplace_back(Target{whenShapeIs(pointer.front(), shape, known), {}});
    if (shape->value == 0) continue;
    target.address.place = &places[static_cast<std::size_t>(shape->value) - 1];
    for (Term key : pointer.slice(1, target.address.place->parameters.size()))
      target.address.keys.push_back(shapes->size() > 1 ? keyUnder(key, target.when) : key);
  }
  return targets;
}

const TermList &Memory::leavesOf(const Flow &flow, unsigned cell) const {
  const auto found = flow.cells.find(cell);
  return found == flow.cells.end() ? *cells[cell].zero : *found->second;
}

void Memory::setLeaf(Flow &flow, unsigned cell, unsigned leaf, Term term) const {
  if (leavesOf(flow, cell)[leaf] == term) return;
  auto leaves = std::make_shared<TermList>(leavesOf(flow, cell));
  (*leaves)[leaf] = term;
  flow.cells[cell] = std::move(leaves);
}

TermList Memory::load(const Flow &flow, const Address &address) const {
  const Place &place = *address.place;
  const TermSpan leaves =
      TermSpan(leavesOf(flow, place.cell)).slice(place.offset, place.layout->leaves.size());
  return address.keys.empty() ? leaves.vec() : smt::Rewriter(place.parameters, address.keys)(leaves);
}

Term Memory::loadLeaf(const Flow &flow, const Address &address, unsigned leaf) const {
  const Place &place = *address.place;
  return smt::substitute(leavesOf(flow, place.cell)[place.offset + leaf], place.parameters, address.keys);
}

void Memory::store(Flow &flow, const Address &address, TermSpan value, Term when) const {
  const Place &place = *address.place;
  const std::vector<Leaf> &described = cells[place.cell].root->layout->leaves;
  auto leaves = std::make_shared<TermList>(leavesOf(flow, place.cell));
  const Term here = when && terms.equal(place.parameters, address.keys);
  smt::Rewriter atAddress(place.parameters, address.keys);
  for (auto [i, term] : llvm::enumerate(value)) {
    Term &leaf = (*leaves)[place.offset + i];
    if (!described[place.offset + i].isFixed() && atAddress(leaf) != term) leaf = ite(here, term, leaf);
  }
  flow.cells[place.cell] = std::move(leaves);
}

Term Memory::isValid(const Flow &flow, const Address &address) const {
  if (cells[address.place->cell].life == Life::Ended) return terms.truth(false);
  TermList conditions;
  for (const Place *place = address.place; place->parent; place = place->parent) {
    const Place &outer = *place->parent;
    if (outer.layout->type->kind == ir::Kind::Record) continue;
    const Term first =
        smt::substitute(leavesOf(flow, outer.cell)[outer.offset], address.place->parameters, address.keys);
    conditions.push_back(outer.layout->isContainer() ? first : equal(first, terms.number(place->index)));
    // Nothing is present within an absent element.
    if (outer.layout->type->kind == ir::Kind::Map) break;
  }
  return terms.all(conditions);
}

Term Memory::join(const Flow &first, Flow &into) const {
  if (!first.live) return terms.truth(false);
  if (!into.live) {
    into = first;
    return terms.truth(true);
  }
  const auto shared = static_cast<std::size_t>(
      std::mismatch(first.path.begin(), first.path.end(), into.path.begin(), into.path.end()).first -
      first.path.begin());
  const TermSpan mine = TermSpan(first.path).drop_front(shared);
  const TermSpan theirs = TermSpan(into.path).drop_front(shared);
  const bool forked = !mine.empty() && !theirs.empty() && mine.front() == !theirs.front();
  const Term isFirst = forked ? mine.front() : terms.all(mine);
  const Term either = forked ? ite(isFirst, terms.all(mine.drop_front()), terms.all(theirs.drop_front()))
                             : isFirst || terms.all(theirs);
  into.path.resize(shared);
  if (!either.isTrue()) into.path.push_back(either);

  for (const auto &[id, leaves] : first.cells) into.cells.try_emplace(id, cells[id].zero);
  std::erase_if(into.cells, [&](const auto &entry) { return cells[entry.first].life == Life::Ended; });
  for (auto &[id, leaves] : into.cells)
    if (const TermList &other = leavesOf(first, id); &other != leaves.get())
      leaves = std::make_shared<const TermList>(choose(isFirst, other, *leaves));
  return isFirst;
}

} // namespace crdt::symbolic
