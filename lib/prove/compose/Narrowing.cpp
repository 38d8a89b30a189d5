#include "prove/compose/Narrowing.h"

#include <llvm/ADT/Sequence.h>

#include <algorithm>

namespace crdt::prove {
namespace {

class Narrower {
public:
  Narrower(const llvm::BitVector &wanted, std::deque<ir::Type> &store, LeafList &leaves)
      : wanted(wanted), store(store), leaves(leaves) {}

  /// How a record's first field is kept.
  enum class First : std::uint8_t { IfWanted, Always, Whole };

  const ir::Type *narrow(const Layout &layout, unsigned offset, First first = First::IfWanted) {
    if (first == First::IfWanted && !wantsAny(layout, offset))
      return &store.emplace_back(ir::Type{.kind = ir::Kind::Record});
    if (layout.parts.empty() || layout.type->isSet()) return whole(layout, offset);

    if (layout.isContainer()) {
      keep(offset, layout.parts.front().offset);
      ir::Type &container = store.emplace_back(*layout.type);
      container.element = narrow(*layout.parts.front().layout, offset + layout.parts.front().offset,
                                 layout.isSequence() ? First::IfWanted : First::Whole);
      return &container;
    }
    const bool isVariant = layout.type->kind == ir::Kind::Variant && wanted.test(offset);
    if (!isVariant && layout.type->kind != ir::Kind::Variant && layout.type->kind != ir::Kind::Record)
      return whole(layout, offset);
    if (isVariant) keep(offset, 1);
    ir::Type &made = store.emplace_back(
        ir::Type{.kind = isVariant ? ir::Kind::Variant : ir::Kind::Record, .name = layout.type->name});
    for (auto [index, part] : llvm::enumerate(layout.parts)) {
      const First kept = index == 0 ? first : First::IfWanted;
      if (!isVariant && kept == First::IfWanted && !wantsAny(*part.layout, offset + part.offset)) continue;
      ir::Field field = layout.type->fields[index];
      field.type = kept == First::Whole ? whole(*part.layout, offset + part.offset)
                                        : narrow(*part.layout, offset + part.offset);
      made.fields.push_back(std::move(field));
    }
    return &made;
  }

private:
  bool wantsAny(const Layout &layout, unsigned offset) const {
    return !layout.leaves.empty() && wanted.find_first_in(offset, offset + layout.leaves.size()) >= 0;
  }
  void keep(unsigned offset, unsigned count) {
    llvm::append_range(leaves, llvm::seq(offset, offset + count));
  }
  const ir::Type *whole(const Layout &layout, unsigned offset) {
    keep(offset, layout.leaves.size());
    return layout.type;
  }

  const llvm::BitVector &wanted;
  std::deque<ir::Type> &store;
  LeafList &leaves;
};

} // namespace

Narrowing::Narrowing(const Layout &wide, const llvm::BitVector &wanted, bool isState,
                     symbolic::Layouts &layouts, std::deque<ir::Type> &store)
    : wide(&wide) {
  narrow = &layouts.of(Narrower(wanted, store, leaves)
                           .narrow(wide, 0, isState ? Narrower::First::Always : Narrower::First::IfWanted));
  const auto isAlike = [&](const Leaf &leaf, unsigned index) {
    const Leaf &other = wide.leaves[index];
    return leaf.role == other.role && leaf.sort == other.sort &&
           leaf.parameters.size() == other.parameters.size();
  };
  if (!std::ranges::equal(narrow->leaves, leaves, isAlike))
    throw smt::LimitReached{"a type that cannot be split into parts"};
}

TermList Narrowing::of(TermSpan value) const {
  TermList narrowed;
  // Parameters go by how deeply containers nest, which may be less in the narrow type.
  for (auto [leaf, index] : llvm::zip(narrow->leaves, leaves))
    if (index < value.size())
      narrowed.push_back(smt::substitute(value[index], wide->leaves[index].parameters, leaf.parameters));
  return narrowed;
}

void Narrowing::pair(const symbolic::Unknown &from, const symbolic::Unknown &to,
                     llvm::DenseMap<const smt::Symbol *, const smt::Symbol *> &counterparts) const {
  for (auto [symbol, index] : llvm::zip(to.symbols, leaves))
    if (symbol) counterparts[from.symbols[index]] = symbol;
}

} // namespace crdt::prove
