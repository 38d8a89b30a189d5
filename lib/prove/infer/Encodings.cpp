// Guesses about values that stand for several: a stamp that packs a count and an id into one number, masks, a
// union beside its tag, and an owning pointer that is never null.
#include "prove/infer/Encodings.h"

#include "smt/Bits.h"

#include <set>

namespace crdt::prove {
namespace {

constexpr std::size_t mostFieldSizes = 2, mostEnumerators = 8;

bool isUnion(Term term) {
  return term.is(smt::Kind::Combine) && term->index == static_cast<unsigned>(smt::Combiner::BitOr);
}

/// Each `size` such that some call builds a number as `high * size + low`, by shifts and masks.
std::set<smt::Integer> fieldSizes(Replicas &replicas) {
  constexpr smt::Integer smallest = 16;
  TermList built;
  for (const ir::Method &method : replicas.checked.calls) {
    llvm::append_range(built, replicas.summaryOf(method).effect.state);
    llvm::append_range(built, replicas.summaryOf(method).effect.result);
  }
  std::set<smt::Integer> sizes;
  smt::visit(built, [&](Term term) {
    if (isUnion(term) || (term.is(smt::Kind::Add) && term->operands.size() > 1))
      for (Term part : term->operands)
        if (part.is(smt::Kind::Scale) && part->value >= smallest && smt::exponentOf(part->value) &&
            sizes.size() < mostFieldSizes)
          sizes.insert(part->value);
    return true;
  });
  return sizes;
}

bool mayBePacked(Guesser &guesser, const Column &column, smt::Integer size) {
  if (column.term->sort != smt::Sort::Int || !guesser.changes(column) || !guesser.isOrdered(column))
    return false;
  const ir::Type *type = column.leaf < 0 ? nullptr : guesser.replicas.layout.leaves[column.leaf].type;
  return !type || (type->kind == ir::Kind::Int && type->highest() > size);
}

Column fieldOf(Column column, smt::Integer size, bool isHigh) {
  column.term = isHigh ? divide(column.term, size) : modulo(column.term, size);
  column.text = fmt::format("{} {} {}", column.text, isHigh ? "/" : "%", size);
  return column;
}

void addAtMost(Guesser &guesser, const Column &low, const Column &high) {
  if (Guesser::areAkin(low, high)) guesser.add(atMost(low.term, high.term), "{} <= {}", low.text, high.text);
}

/// The clock covers the count in each stamp, and fits that field.
void addCountsWithin(Guesser &guesser, int container, smt::Integer size) {
  const Row row = guesser.tables.anyRow(guesser.a, "", container);
  guesser.open(FactScope::Replica, row.variables, row.present, {row.text});
  for (const Column &clock : guesser.tables.anyRow(guesser.a, "", -1).values) {
    if (!guesser.changes(clock) || !guesser.isOrdered(clock)) continue;
    for (const Column &stamp : row.columns())
      if (mayBePacked(guesser, stamp, size) && stamp.term != clock.term)
        addAtMost(guesser, fieldOf(stamp, size, true), clock);
    if (const smt::Integer most = clock.term->range.high / size;
        container < 0 && mayBePacked(guesser, clock, size))
      for (const smt::Integer bound : {most, size - 1})
        guesser.add(atMost(clock.term, guesser.terms.number(bound)), "{} <= {}", clock.text, bound);
  }
}

/// No state holds a stamp of a replica's that is above that replica's own.
void addOwnStamps(Guesser &guesser, int container, smt::Integer size) {
  const std::vector<Column> id = guesser.tables.idOf(guesser.a, "r.");
  if (id.size() != 1) return;
  const Row row = guesser.tables.anyRow(guesser.b, "s.", container);
  const Row mine = guesser.tables.row(guesser.a, "r.", container, row.keys);
  const std::vector<Column> clocks = guesser.tables.anyRow(guesser.a, "r.", -1).values;
  for (const auto &[stamp, own] : llvm::zip(row.columns(), mine.columns()))
    for (const bool isIdHigh : {false, true}) {
      if (!mayBePacked(guesser, stamp, size) || stamp.usage != id[0].usage) continue;
      const Column writer = fieldOf(stamp, size, isIdHigh);
      const Column count = fieldOf(stamp, size, !isIdHigh);
      guesser.open(FactScope::Owner, row.variables, row.present && equal(writer.term, id[0].term),
                   {row.text, fmt::format("{} is {}", writer.text, id[0].text)});
      addAtMost(guesser, stamp, own);
      for (const Column &clock : clocks) {
        if (!guesser.changes(clock) || !Guesser::areAkin(stamp, clock)) continue;
        addAtMost(guesser, stamp, clock);
        addAtMost(guesser, count, clock);
        guesser.add(less(count.term, clock.term), "{} < {}", count.text, clock.text);
      }
    }
}

/// Masks that a delivery intersects with each other may have no bit in common, or lie one within the other.
void addMasks(Guesser &guesser, int container) {
  bool intersects = false;
  for (const Summary *delivery : guesser.replicas.deliveries())
    smt::visit(delivery->effect.state, [&](Term term) {
      intersects |=
          term.is(smt::Kind::Combine) && term->index == static_cast<unsigned>(smt::Combiner::BitAnd);
      return !intersects;
    });
  if (!intersects) return;
  const Row row = guesser.tables.anyRow(guesser.a, "", container);
  std::vector<Column> others = row.values;
  if (container >= 0) llvm::append_range(others, guesser.tables.anyRow(guesser.a, "", -1).values);
  guesser.open(FactScope::Replica, row.variables, row.present, {row.text});
  for (const Column &mask : row.values)
    for (const Column &other : others) {
      if (!Guesser::areAkin(mask, other) || !guesser.changes(mask)) continue;
      const Term both = combine(smt::Combiner::BitAnd, {mask.term, other.term});
      guesser.add(equal(both, guesser.terms.number(0)), "{} and {} have no bit in common", mask.text,
                  other.text);
      guesser.add(equal(both, mask.term), "{} has all the bits of {}", other.text, mask.text);
    }
}

void addTags(Guesser &guesser, int container) {
  const Row row = guesser.tables.anyRow(guesser.a, "", container);
  const auto leafOf = [&](const Column &column) -> const Leaf & {
    return guesser.replicas.layout.leaves[column.leaf];
  };
  const auto is = [&](const Column &column, smt::Integer value) {
    return column.term->sort == smt::Sort::Bool ? equal(column.term, guesser.terms.truth(value != 0))
                                                : equal(column.term, guesser.terms.number(value));
  };
  guesser.open(FactScope::Replica, row.variables, row.present, {row.text});
  for (const Column &held : row.values) {
    const ir::Type &type = *leafOf(held).type;
    if (!guesser.changes(held)) continue;
    if (type.owning != ir::Owning::None && (type.kind == ir::Kind::Int || type.fields.size() > 2)) {
      guesser.add(is(held, 1), "{} points to an object", held.text);
      guesser.add(is(held, 0) || is(held, 1), "{} has not been freed", held.text);
    }
    if (leafOf(held).role != Leaf::Role::Which || type.flavour != ir::Flavour::Plain) continue;
    for (const Column &tag : row.values) {
      std::vector<std::pair<std::string, ir::Integer>> kinds = leafOf(tag).type->enumerators;
      if (tag.term->sort == smt::Sort::Bool) kinds = {{"false", 0}, {"true", 1}};
      kinds.resize(std::min(kinds.size(), mostEnumerators));
      for (const auto &[name, value] : kinds)
        for (auto [index, member] : llvm::enumerate(type.fields))
          guesser.add(implies(is(tag, value), is(held, index)), "'{}' is in use while {} is {}", member.name,
                      tag.text, name);
    }
  }
}

} // namespace

void guessEncodings(Guesser &guesser, int container) {
  for (const smt::Integer size : fieldSizes(guesser.replicas)) {
    addCountsWithin(guesser, container, size);
    addOwnStamps(guesser, container, size);
  }
  addMasks(guesser, container);
  addTags(guesser, container);
}

} // namespace crdt::prove
