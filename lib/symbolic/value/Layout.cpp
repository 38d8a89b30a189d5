#include "symbolic/value/Layout.h"

#include "smt/Rewrite.h"
#include "symbolic/value/ElementKeys.h"
#include "symbolic/value/Handles.h"

#include <set>

namespace crdt::symbolic {
namespace {

bool holdsType(const ir::Type *outer, const ir::Type *wanted, std::set<const ir::Type *> &seen) {
  const auto leadsThere = [&](const ir::Type *inner) {
    return inner == wanted || (seen.insert(inner).second && holdsType(inner, wanted, seen));
  };
  if (outer->kind == ir::Kind::Map || outer->kind == ir::Kind::Sequence) return leadsThere(outer->element);
  return llvm::any_of(outer->fields, [&](const ir::Field &field) { return leadsThere(field.type); });
}

bool holdsItself(const ir::Type *type) {
  std::set<const ir::Type *> seen;
  return holdsType(type, type, seen);
}

Leaf &addLeaf(Layout &layout, smt::Terms &terms, Leaf::Role role, smt::Sort sort, smt::Range range = {}) {
  return layout.leaves.emplace_back(
      Leaf{.role = role, .sort = sort, .range = range, .type = layout.type, .zero = terms.zero(sort)});
}

/// Appends the leaves of a field, alternative or element, and gives them back for more changes.
llvm::MutableArrayRef<Leaf> addPart(Layout &layout, const Layout &part, int owner, unsigned ownerCase) {
  // The count doubles with each level of a struct that holds two of the one below.
  constexpr std::size_t mostParts = 20'000;
  layout.partCount += 1 + part.partCount;
  if (layout.partCount > mostParts) throw smt::LimitReached{"the limit on the number of fields in one value"};
  const auto offset = static_cast<unsigned>(layout.leaves.size());
  layout.parts.push_back({offset, &part});
  layout.height = std::max(layout.height, part.height);
  for (Leaf leaf : part.leaves) {
    if (leaf.owner < 0) leaf.ownerCase = ownerCase;
    leaf.owner = leaf.owner < 0 ? owner : leaf.owner + static_cast<int>(offset);
    layout.leaves.push_back(std::move(leaf));
  }
  return llvm::MutableArrayRef(layout.leaves).drop_front(offset);
}

void nameAfter(const ir::Field &field, llvm::MutableArrayRef<Leaf> leaves) {
  for (Leaf &leaf : leaves) {
    leaf.local |= field.local;
    if (!field.isBase && !field.name.empty())
      leaf.name = leaf.name.empty() ? field.name : field.name + "." + leaf.name;
  }
}

Term allZero(smt::Terms &terms, TermSpan parameters) {
  return terms.equal(parameters, TermList(parameters.size(), terms.number(0)));
}

/// Which keys a dense sequence has.
Term denseKeys(TermSpan keys, Term length) {
  smt::Terms &terms = *length->owner;
  return terms.all(
      {atMost(terms.number(0), keys[0]), less(keys[0], length), allZero(terms, keys.drop_front())});
}

/// Where the key of a Map lies within its element.
std::vector<Layout::Part> keyPlaces(const ir::Type &map, const Layout &element) {
  std::vector<Layout::Part> places;
  for (const ElementPart &part : keyPartsOf(map)) {
    Layout::Part &place = places.emplace_back(Layout::Part{0, &element});
    for (const unsigned field : part.path)
      place = {place.offset + place.layout->parts[field].offset, place.layout->parts[field].layout};
  }
  if (places.empty()) places.push_back({0, map.isSet() ? &element : element.parts.front().layout});
  return places;
}

TermList allParameters(const Layout &layout) {
  TermList all;
  for (const Leaf &leaf : layout.leaves)
    for (Term parameter : leaf.parameters)
      if (!llvm::is_contained(all, parameter)) all.push_back(parameter);
  return all;
}

} // namespace

bool isKeptIndex(const Layout &layout, unsigned leaf) {
  const int owner = layout.leaves[leaf].owner;
  return owner >= 0 && leaf == owner + indexLeaf && keepsIndices(*layout.leaves[owner].type);
}

smt::Range rangeOf(const ir::Type &scalar) {
  switch (scalar.kind) {
  case ir::Kind::Bool: return {0, 1};
  case ir::Kind::Int: return {scalar.lowest(), scalar.highest()};
  case ir::Kind::Float: return {-notANumber, notANumber};
  case ir::Kind::String: return {0, smt::Range::endless};
  default: return {};
  }
}

Term within(Term term, smt::Range range) {
  smt::Terms &terms = *term->owner;
  return (range.low > -smt::Range::endless ? atMost(terms.number(range.low), term) : terms.truth(true)) &&
         (range.high < smt::Range::endless ? atMost(term, terms.number(range.high)) : terms.truth(true));
}

Term exists(const Layout &layout, TermSpan value, const Leaf &leaf) {
  smt::Terms &terms = *leaf.zero->owner;
  if (leaf.owner < 0) return terms.truth(true);
  const Leaf &owner = layout.leaves[leaf.owner];
  const Term own = owner.sort == smt::Sort::Bool ? value[leaf.owner]
                                                 : equal(value[leaf.owner], terms.number(leaf.ownerCase));
  // Zeroed memory holds alternative 0 and whole arrays, so these do not show that their owner exists.
  const bool holdsWhenZero = owner.isFixed() || (owner.role == Leaf::Role::Which && leaf.ownerCase == 0);
  return holdsWhenZero ? own && exists(layout, value, owner) : own;
}

TermList withPayload(smt::Terms &terms, TermSpan key, llvm::ArrayRef<unsigned> payload) {
  TermList code = key.vec();
  for (const unsigned leaf : llvm::reverse(payload)) code.insert(code.begin() + leaf, terms.number(0));
  return code;
}

TermList Layout::zero() const {
  TermList value;
  value.reserve(leaves.size());
  for (const Leaf &leaf : leaves) value.push_back(leaf.zero);
  return value;
}

const Layout &Layouts::of(const ir::Type *type) {
  if (const auto standIn = standIns.find(type); standIn != standIns.end() && !holdsItself(type))
    type = &standIn->second;
  auto [entry, isNew] = layouts.try_emplace(type);
  if (isNew) {
    entry->second.type = type;
    fill(entry->second);
    terms.tick(entry->second.leaves.size());
  }
  return entry->second;
}

void Layouts::fill(Layout &layout) {
  const ir::Type &type = *layout.type;
  switch (type.kind) {
  case ir::Kind::Unit: return;
  case ir::Kind::Bool: addLeaf(layout, terms, Leaf::Role::Scalar, smt::Sort::Bool); return;
  case ir::Kind::Record:
    for (const ir::Field &field : type.fields) nameAfter(field, addPart(layout, of(field.type), -1, 0));
    return;
  case ir::Kind::Pointer:
  case ir::Kind::Iterator:
    addLeaf(layout, terms, Leaf::Role::Shape, smt::Sort::Int);
    for (unsigned i = 0; i < pointerKeyWidth; ++i)
      addLeaf(layout, terms, Leaf::Role::Address, smt::Sort::Int);
    if (type.kind == ir::Kind::Iterator) addLeaf(layout, terms, Leaf::Role::Address, smt::Sort::Bool);
    return;
  case ir::Kind::Variant:
    if (holdsItself(&type)) break;
    addLeaf(layout, terms, Leaf::Role::Which, smt::Sort::Int,
            {0, static_cast<smt::Integer>(type.fields.size()) - 1});
    for (auto [index, field] : llvm::enumerate(type.fields))
      nameAfter({}, addPart(layout, of(field.type), 0, index));
    return;
  case ir::Kind::Map:
  case ir::Kind::Sequence:
    if (holdsItself(&type)) break;
    return fillContainer(layout);
  default: break;
  }
  // A recursive or foreign type is a scalar that can only be copied.
  addLeaf(layout, terms, Leaf::Role::Scalar, smt::Sort::Int, rangeOf(type));
}

void Layouts::fillContainer(Layout &layout) {
  const ir::Type &type = *layout.type;
  const Layout &element = of(type.element);
  const bool isMap = type.kind == ir::Kind::Map;
  if (isMap) layout.payload = payloadOf(type);
  const std::vector<Layout::Part> places = isMap ? keyPlaces(type, element) : std::vector<Layout::Part>();
  unsigned width = isMap ? 0 : sequenceKeyWidth;
  for (const Layout::Part &place : places) width += codeWidth(*place.layout);
  layout.keys = parametersAt(element.height, width - layout.payload.size());
  const TermList code = withPayload(terms, layout.keys, layout.payload);
  std::vector<TermSpan> codes;
  TermList areCodes;
  for (TermSpan rest = code; const Layout::Part &place : places) {
    codes.push_back(rest.take_front(codeWidth(*place.layout)));
    rest = rest.drop_front(codes.back().size());
    areCodes.push_back(isCode(*place.layout, codes.back(), !standsForSequence(type) || type.ordered));
  }

  addLeaf(layout, terms, Leaf::Role::Present, smt::Sort::Bool).validKey = terms.all(areCodes);
  if (!isMap) {
    addLeaf(layout, terms, Leaf::Role::Length, smt::Sort::Int, {0, INT64_MAX});
    addLeaf(layout, terms, Leaf::Role::Sparse, smt::Sort::Int, {0, sequenceKeyWidth - 1});
  }
  if (standsForSequence(type)) {
    addLeaf(layout, terms, Leaf::Role::Sorted, smt::Sort::Bool);
    while (layout.leaves.size() <= static_cast<unsigned>(Disorder::Leftovers))
      addLeaf(layout, terms, Leaf::Role::Unsettled, smt::Sort::Bool);
  }
  if (keepsIndices(type)) {
    constexpr smt::Range counts{0, smt::Integer{1} << 62};
    addLeaf(layout, terms, Leaf::Role::Scalar, smt::Sort::Int, counts).name = "size";
    Leaf &index = addLeaf(layout, terms, Leaf::Role::Scalar, smt::Sort::Int, counts);
    index.name = "index";
    index.parameters = layout.keys;
    index.owner = 0;
  }
  if (type.flavour == ir::Flavour::Array) {
    layout.leaves[1].zero = terms.number(type.length);
    layout.leaves[0].zero = denseKeys(layout.keys, layout.leaves[1].zero);
    for (Leaf &leaf : layout.leaves) leaf.role = Leaf::Role::Fixed;
  }

  const llvm::MutableArrayRef<Leaf> inner = addPart(layout, element, 0, 0);
  const auto enclose = [&](Leaf &leaf) {
    leaf.parameters.insert(leaf.parameters.begin(), layout.keys.begin(), layout.keys.end());
    if (!isMap) llvm::append_range(leaf.padding, TermSpan(layout.keys).drop_front());
  };
  enclose(layout.leaves.front());
  llvm::for_each(inner, enclose);
  for (auto [place, own] : llvm::zip(places, codes))
    for (auto [index, term] : llvm::enumerate(decode(*place.layout, own))) {
      if (llvm::is_contained(layout.payload, index)) continue;
      inner[place.offset + index].role = Leaf::Role::Key;
      inner[place.offset + index].zero = term;
    }
  layout.height = element.height + 1;
}

TermList Layouts::parametersAt(unsigned height, unsigned count) {
  if (parameters.size() <= height) parameters.resize(height + 1);
  while (parameters[height].size() < count) parameters[height].push_back(terms.variable());
  return TermSpan(parameters[height]).take_front(count).vec();
}

unsigned Layouts::familyOf(const Layout &layout, unsigned leaf) {
  const std::size_t arity = layout.leaves[leaf].parameters.size();
  if (arity == 0) return 0;
  auto container = static_cast<int>(leaf);
  for (int at = container; at >= 0 && layout.leaves[at].parameters.size() == arity;
       at = layout.leaves[at].owner)
    container = at;
  unsigned &family = families[{&layout, container}];
  if (family == 0) family = terms.newFamily();
  return family;
}

Unknown Layouts::unknown(const Layout &layout, const std::string &name, Sequences sequences, TermSpan outer) {
  const bool dense = sequences == Sequences::Dense;
  const std::size_t count = layout.leaves.size();
  Unknown made{&layout, layout.zero(), std::vector<const smt::Symbol *>(count)};
  std::vector<smt::Symbol *> symbols(count);
  const auto isDenseKeys = [&](const Leaf &leaf) {
    return dense && leaf.role == Leaf::Role::Present && leaf.type->kind == ir::Kind::Sequence;
  };

  // Backwards, because a dense sequence's keys follow from its length.
  for (std::size_t i = count; i-- > 0;) {
    const Leaf &leaf = layout.leaves[i];
    if (leaf.isFixed() || leaf.role == Leaf::Role::Sorted || leaf.role == Leaf::Role::Unsettled ||
        (dense && leaf.role == Leaf::Role::Sparse))
      continue;
    if (isDenseKeys(leaf)) {
      made.leaves[i] = denseKeys(TermSpan(leaf.parameters).take_back(sequenceKeyWidth), made.leaves[i + 1]);
      continue;
    }
    smt::Symbol &symbol = terms.symbol(leaf.name.empty() ? name : name + "." + leaf.name, leaf.sort,
                                       leaf.range, familyOf(layout, i));
    symbol.parameters = outer.vec();
    for (Term parameter : leaf.parameters)
      if (!dense || !llvm::is_contained(leaf.padding, parameter)) symbol.parameters.push_back(parameter);
    made.leaves[i] = ite(allZero(terms, dense ? TermSpan(leaf.padding) : TermSpan()),
                         terms.apply(symbol, symbol.parameters), leaf.zero);
    made.symbols[i] = symbols[i] = &symbol;
  }

  for (auto [leaf, symbol, term] : llvm::zip(layout.leaves, symbols, made.leaves)) {
    if (!symbol) continue;
    const Term mayBeSet =
        exists(layout, made.leaves, leaf) && (leaf.validKey.isSet() ? leaf.validKey : terms.truth(true));
    Term axiom = mayBeSet || equal(term, leaf.zero);
    if (dense) axiom = smt::substitute(axiom, leaf.padding, TermList(leaf.padding.size(), terms.number(0)));
    if (!axiom.isTrue()) symbol->axiom = axiom;
  }
  for (auto [first, leaf] : llvm::enumerate(layout.leaves)) {
    if (leaf.role != Leaf::Role::Present || !keepsIndices(*leaf.type)) continue;
    const Term isWithin =
        implies(made.leaves[first], less(made.leaves[first + indexLeaf], made.leaves[first + countLeaf]));
    Term &axiom = symbols[first + indexLeaf]->axiom;
    axiom = axiom &&
            (dense ? smt::substitute(isWithin, leaf.padding, TermList(leaf.padding.size(), terms.number(0)))
                   : isWithin);
  }
  return made;
}

unsigned Layouts::codeWidth(const Layout &layout) {
  if (layout.isContainer()) return 1;
  auto width =
      static_cast<unsigned>(layout.parts.empty() ? layout.leaves.size() : layout.parts.front().offset);
  for (const Layout::Part &part : layout.parts) width += codeWidth(*part.layout);
  return width;
}

/// A container within a key is one integer, a handle, from which fixed functions give its leaves.
const Unknown &Layouts::contentsOf(const Layout &container) {
  if (auto known = contents.find(&container); known != contents.end()) return known->second;
  return contents[&container] = unknown(container, "contents", Sequences::Dense, handle);
}

Term Layouts::handleOf(const Layout &container, TermSpan value) {
  Term found;
  const Unknown &generic = contentsOf(container);
  smt::visit(value, [&](Term term) -> bool {
    if (!found.isSet() && term.is(smt::Kind::Apply) && llvm::is_contained(generic.symbols, term->symbol))
      found = term[0];
    return !found.isSet();
  });
  if (found.isSet() && TermSpan(decode(container, found)) == value) return found;
  return handleFor(generic, handle, allParameters(container), value);
}

TermList Layouts::encode(const Layout &layout, TermSpan value) {
  if (layout.isContainer()) return {handleOf(layout, value)};
  TermList code;
  for (Term own : layout.parts.empty() ? value : value.take_front(layout.parts.front().offset))
    code.push_back(own->sort == smt::Sort::Bool ? ite(own, terms.number(1), terms.number(0)) : own);
  for (const Layout::Part &part : layout.parts)
    llvm::append_range(code, encode(*part.layout, partOf(value, part)));
  return code;
}

TermList Layouts::keyOf(const Layout &map, TermSpan value) {
  TermList code;
  for (const Layout::Part &place : keyPlaces(*map.type, *map.parts.front().layout))
    llvm::append_range(code, encode(*place.layout, partOf(value, place)));
  for (const unsigned leaf : map.payload) code.erase(code.begin() + leaf);
  return code;
}

TermList Layouts::decode(const Layout &layout, TermSpan code) {
  if (layout.isContainer()) return smt::Rewriter(handle, code.front())(contentsOf(layout).leaves);
  TermList value;
  const std::size_t own = layout.parts.empty() ? layout.leaves.size() : layout.parts.front().offset;
  for (std::size_t i = 0; i < own; ++i)
    value.push_back(layout.leaves[i].sort == smt::Sort::Bool ? equal(code[i], terms.number(1)) : code[i]);
  code = code.drop_front(own);
  for (const Layout::Part &part : layout.parts) {
    llvm::append_range(value, decode(*part.layout, code));
    code = code.drop_front(codeWidth(*part.layout));
  }
  return value;
}

Term Layouts::isCode(const Layout &layout, TermSpan code, bool isKey) {
  if (layout.isContainer() || layout.leaves.empty()) return terms.truth(true);
  if (layout.type->kind == ir::Kind::Float && isKey)
    return within(code.front(), {-notANumber, notANumber - 1}) &&
           !equal(code.front(), terms.number(negativeZero));
  if (layout.parts.empty()) return within(code.front(), rangeOf(*layout.type));
  const bool isVariant = layout.type->kind == ir::Kind::Variant;
  TermList conditions;
  if (isVariant) conditions.push_back(within(code.front(), layout.leaves.front().range));
  TermSpan rest = code.drop_front(isVariant ? 1 : 0);
  for (auto [index, part] : llvm::enumerate(layout.parts)) {
    const TermSpan own = rest.take_front(codeWidth(*part.layout));
    const Term isHeld = isVariant ? equal(code.front(), terms.number(index)) : terms.truth(true);
    conditions.push_back(ite(isHeld, isCode(*part.layout, own, isKey),
                             terms.equal(own, encode(*part.layout, part.layout->zero()))));
    rest = rest.drop_front(own.size());
  }
  return terms.all(conditions);
}

Term Layouts::same(const Layout &layout, TermSpan first, TermSpan second) {
  if (layout.type->kind == ir::Kind::Iterator)
    return ite(first.back(), second.back() && equal(first.front(), second.front()),
               terms.equal(first, second));
  if (layout.parts.empty()) return terms.equal(first, second);

  TermList conditions;
  if (!layout.isContainer()) {
    if (layout.type->kind == ir::Kind::Variant) conditions.push_back(equal(first[0], second[0]));
    for (const Layout::Part &part : layout.parts)
      conditions.push_back(same(*part.layout, partOf(first, part), partOf(second, part)));
    return terms.all(conditions);
  }
  const Layout::Part &element = layout.parts.front();
  const Term pointwise =
      forAll(layout.keys, equal(first[0], second[0]) &&
                              same(*element.layout, partOf(first, element), partOf(second, element)));
  if (keepsIndices(*layout.type))
    return terms.all({pointwise, equal(first[countLeaf], second[countLeaf]),
                      forAll(layout.keys, equal(first[indexLeaf], second[indexLeaf]))});
  if (!layout.isSequence()) return pointwise;
  // Sparse sequences may hold the same elements under other keys.
  const Term bothDense = allZero(terms, {first[2], second[2]});
  if (bothDense.isTrue()) return equal(first[1], second[1]) && pointwise;
  return pointwise || (!bothDense && equal(handleOf(layout, first), handleOf(layout, second)));
}

} // namespace crdt::symbolic
