#include "symbolic/exec/PackedArrays.h"

#include "symbolic/exec/ArrayOrders.h"
#include "symbolic/exec/Boxes.h"

#include <llvm/ADT/SmallPtrSet.h>
#include <llvm/Support/MathExtras.h>

namespace crdt::symbolic {
namespace {

/// A vector of the characters of each text.
const ir::Type &tableOfTexts(Vocabulary &vocabulary, const ir::Type &string) {
  ir::Type table{
      .kind = ir::Kind::Sequence, .flavour = ir::Flavour::Vector, .name = "texts", .element = string.element};
  const auto known = llvm::find_if(llvm::reverse(vocabulary.madeTypes),
                                   [&](const ir::Type &made) { return made.name == table.name; });
  if (known != vocabulary.madeTypes.rend()) return *known;
  table.element = &vocabulary.madeTypes.emplace_back(table);
  return vocabulary.madeTypes.emplace_back(table);
}

} // namespace

Address PackedArrays::shadowOf(const Address &array) {
  // Each level of the shadow takes as many of the array's keys as a sequence has.
  const std::size_t levels = std::max<std::size_t>(1, llvm::divideCeil(array.keys.size(), sequenceKeyWidth));
  const Place *&shadow = shadows[array.place];
  if (!shadow) {
    const ir::Type *type = array.place->layout->type->key;
    for (std::size_t level = 1; level < levels; ++level) {
      ir::Type &outer = vocabulary.madeTypes.emplace_back(*type);
      outer.element = std::exchange(type, &outer);
    }
    shadow = &paths.memory.allocate(vocabulary.layouts.of(type));
    origins[shadow->cell] = array.place;
    Flow filled;
    const Place *place = shadow;
    for (std::size_t level = 0; level < levels; ++level, place = &paths.memory.part(*place, 0))
      paths.memory.setLeaf(filled, shadow->cell, place->offset, terms.truth(true));
    paths.memory.freeze(filled, shadow->cell);
  }
  Address address{shadow, {}};
  for (std::size_t level = 0; level < levels; ++level)
    address = paths.memory.element(address, TermSpan(array.keys).drop_front(level * sequenceKeyWidth));
  return address;
}

Address PackedArrays::charactersOf(const Address &string) {
  const ir::Type size{.kind = ir::Kind::Int, .name = "unsigned long", .bits = 64};
  const ir::Type &type = *string.place->layout->type;
  const Place *&shadow = shadows[string.place];
  if (!shadow) {
    shadow = &paths.memory.allocate(vocabulary.layouts.of(&tableOfTexts(vocabulary, type)));
    strings[shadow->cell] = string.place;
    const Place &characters = paths.memory.part(*shadow, 0);
    const Term text = characters.parameters[0];
    const Term index = characters.layout->keys[0];
    const Term length = vocabulary.lengthOf(text, type, size);
    const Term isThere = atMost(terms.number(0), index) && less(index, length);
    const smt::Symbol &character =
        vocabulary.function("character_at_" + type.name + "_" + size.name, *type.element);
    Flow filled;
    const auto put = [&](unsigned leaf, Term term) {
      paths.memory.setLeaf(filled, shadow->cell, leaf, term);
    };
    put(0, terms.truth(true));
    put(characters.offset, isThere);
    put(characters.offset + lengthLeaf, length);
    put(paths.memory.part(characters, 0).offset, terms.apply(character, {text, index}));
    paths.memory.freeze(filled, shadow->cell);
  }
  return paths.memory.element({shadow, {}}, paths.loadLeaf(string, 0));
}

const Place *PackedArrays::stringBehind(const Place &place) const {
  const auto found = strings.find(place.cell);
  return found == strings.end() ? nullptr : found->second;
}

std::optional<Address> PackedArrays::originOf(const Address &address) const {
  const auto origin = origins.find(address.place->cell);
  if (origin == origins.end()) return std::nullopt;
  return Address{origin->second, TermSpan(address.keys).take_front(origin->second->parameters.size()).vec()};
}

/// The function that gives an element, and the one that packs them all.
std::pair<const smt::Symbol *, const smt::Symbol *> PackedArrays::functionsOf(const ir::Type &packed) {
  smt::Symbol &element = vocabulary.function("element of " + packed.name, *packed.element);
  smt::Symbol &pack = vocabulary.function("packed", packed);
  if (element.axiom.isSet()) return {&element, &pack};
  const Term zero = terms.number(0);
  element.parameters = terms.variables(2);
  pack.parameters = terms.variables(packed.length);
  const auto elementsOf = [&](Term array) {
    TermList elements;
    for (unsigned i = 0; i < packed.length; ++i)
      elements.push_back(terms.apply(element, {array, terms.number(i)}));
    return elements;
  };
  const Term array = element.parameters[0];
  const TermList zeros(packed.length, zero);
  element.axiom = equal(equal(array, zero), terms.equal(elementsOf(array), zeros)) &&
                  equal(array, terms.apply(vocabulary.function("unpacked", packed), elementsOf(array)));
  TermList fit;
  for (Term part : pack.parameters) fit.push_back(within(part, element.range));
  pack.axiom =
      implies(terms.all(fit), terms.equal(elementsOf(terms.apply(pack, pack.parameters)), pack.parameters));
  return {&element, &pack};
}

Term PackedArrays::elementOf(const ir::Type &packed, Term array, Term index) {
  const auto [element, pack] = functionsOf(packed);
  if (array.is(smt::Integer{0})) return array;
  if (array->symbol == pack && index.is(smt::Kind::Constant) && index->range.within({0, packed.length - 1}))
    return array[static_cast<std::size_t>(index->value)];
  return terms.apply(*element, {array, index});
}

Term PackedArrays::withElement(const ir::Type &packed, Term array, Term index, Term element) {
  TermList elements;
  for (unsigned i = 0; i < packed.length; ++i)
    elements.push_back(
        ite(equal(index, terms.number(i)), element, elementOf(packed, array, terms.number(i))));
  if (llvm::all_of(elements, [](Term one) { return one.is(smt::Integer{0}); })) return elements.front();
  return terms.apply(*functionsOf(packed).second, elements);
}

Term PackedArrays::simplified(Term value) {
  llvm::SmallPtrSet<const ir::Type *, 2> tried;
  for (const Place *origin : llvm::make_second_range(origins))
    if (const ir::Type *packed = origin->layout->type; tried.insert(packed).second)
      value = byOrderOfArrays(vocabulary, *packed, *functionsOf(*packed).first, value);
  return value;
}

void PackedArrays::disturb(const Place &place, bool endsIt) {
  for (const auto &[cell, string] : strings)
    if (string->isWithin(place))
      staleness.invalidate({paths.memory.cell(cell).root, {}},
                           "a use of a character after its string may have changed",
                           [](const Place &) { return true; });
  for (const auto &[cell, origin] : origins)
    if (origin->isWithin(place) &&
        (endsIt || origin->parameters.size() > place.parameters.size() || isBoxed(*origin)))
      staleness.invalidate({paths.memory.cell(cell).root, {}},
                           "a use of a pointer into an array that may have moved",
                           [](const Place &) { return true; });
}

} // namespace crdt::symbolic
