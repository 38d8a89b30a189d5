// Guesses about masks: a mask says which slots of a table are in use; a table of masks is empty while the
// fields that sum it up are as they start.
#include "prove/infer/Masks.h"

#include "smt/Bits.h"

namespace crdt::prove {
namespace {

/// Whether some delivery changes the column by a bitwise operation.
bool holdsMask(Guesser &guesser, const Column &column) {
  Replicas &replicas = guesser.replicas;
  const auto setsBits = [&](const Summary *summary) {
    return smt::isBitwise(summary->effect.state[column.leaf]);
  };
  return column.term->sort == smt::Sort::Int && column.term->range.low >= 0 && guesser.changes(column) &&
         llvm::any_of(replicas.deliveries(), setsBits);
}

void addSlotsInUse(Guesser &guesser, const Row &row, const Column &mask) {
  const Term key = row.variables.front();
  const Term isInUse = hasBit(mask.term, key);
  guesser.open(FactScope::Replica, row.variables, row.present, {row.text});
  guesser.add(isInUse, "{} has the bit k1", mask.text);
  for (const Column &value : row.values) {
    const Term isZero = equal(value.term, guesser.terms.zero(value.term->sort));
    guesser.add(isInUse || isZero, "{} is 0 unless {} has the bit k1", value.text, mask.text);
    guesser.add(!isInUse || !isZero, "{} is not 0 if {} has the bit k1", value.text, mask.text);
  }
  const Leaf &table = guesser.replicas.layout.leaves[row.container];
  if (table.type->kind == ir::Kind::Map) {
    guesser.open(FactScope::Replica, row.variables, atMost(guesser.terms.number(0), key) && isInUse,
                 {fmt::format("{} has the bit k1", mask.text)});
    guesser.add(row.present, "{}", row.text);
  } else if (const unsigned length = table.type->length;
             length != 0 && length < 64 && (mask.term->range.high >> length) != 0) {
    const Term beyond = guesser.terms.number(-(smt::Integer{1} << length));
    guesser.open(FactScope::Replica, {}, guesser.terms.truth(true), {});
    guesser.add(equal(combine(smt::Combiner::BitAnd, {mask.term, beyond}), guesser.terms.number(0)),
                "{} has no bit from {} on", mask.text, length);
  }
}

void addEmptiness(Guesser &guesser, const Row &root, const Row &row, const Column &mask) {
  TermList untouched;
  std::vector<std::string> names;
  guesser.open(FactScope::Replica, row.variables, row.present, {row.text});
  const Term isEmpty = equal(mask.term, guesser.terms.number(0));
  for (const Column &field : root.values) {
    if (!guesser.changes(field)) continue;
    untouched.push_back(equal(field.term, guesser.replicas.initial("replica").state[field.leaf]));
    names.push_back(field.text);
    guesser.add(implies(untouched.back(), isEmpty), "{} is 0 while {} is as it starts", mask.text,
                field.text);
  }
  if (untouched.size() > 1)
    guesser.add(implies(guesser.terms.all(untouched), isEmpty), "{} is 0 while {} are as they start",
                mask.text, fmt::format("{}", fmt::join(names, " and ")));
}

void addMasksAndTable(Guesser &guesser, int container) {
  const Row root = guesser.tables.anyRow(guesser.a, "", -1);
  const Row row = guesser.tables.anyRow(guesser.a, "", container);
  for (const Column &column : root.values)
    if (row.variables.size() == 1 && holdsMask(guesser, column)) addSlotsInUse(guesser, row, column);
  for (const Column &column : row.values)
    if (holdsMask(guesser, column)) addEmptiness(guesser, root, row, column);
}

} // namespace

void guessMasks(Guesser &guesser, int container) {
  if (container >= 0) return addMasksAndTable(guesser, container);
  // A vector whose size never changes has no turn of its own.
  for (auto [index, leaf] : llvm::enumerate(guesser.replicas.layout.leaves))
    if (leaf.role == Leaf::Role::Present && leaf.type->kind == ir::Kind::Sequence && leaf.owner < 0 &&
        !llvm::is_contained(guesser.tables.containers, static_cast<int>(index)))
      addMasksAndTable(guesser, static_cast<int>(index));
}

} // namespace crdt::prove
