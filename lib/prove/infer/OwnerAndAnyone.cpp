// Guesses about a replica and any state: no state holds a stamp, count or dot of a replica that is above the
// one that the replica itself holds.
#include "prove/infer/Guesser.h"
#include "prove/infer/Incarnations.h"

namespace crdt::prove {
namespace {

/// Where there are few replicas, each may have fields of its own, as in `isPrimary ? primary : standby`.
void addFieldsOwnedByOneId(Guesser &guesser) {
  if (guesser.a.id.leaves.size() != 1 || guesser.replicas.hasSpareIds()) return;
  const Term id = guesser.a.id.leaves.front();
  std::vector<std::pair<std::string, ir::Integer>> names =
      guesser.a.id.layout->leaves.front().type->enumerators;
  if (names.empty()) names = {{"0", 0}, {"1", 1}, {"2", 2}};
  constexpr std::size_t mostNames = 4;
  names.resize(std::min(names.size(), id->sort == smt::Sort::Bool ? 2 : mostNames));

  const Row mine = guesser.tables.anyRow(guesser.a, "r.", -1);
  const Row theirs = guesser.tables.anyRow(guesser.b, "s.", -1);
  for (const auto &[name, value] : names) {
    const Term number =
        id->sort == smt::Sort::Bool ? guesser.terms.truth(value != 0) : guesser.terms.number(value);
    guesser.open(FactScope::Owner, {}, equal(id, number), {"r's id is " + name});
    for (auto [own, other] : llvm::zip(mine.values, theirs.values))
      if (guesser.isCount(own)) guesser.add(atMost(other.term, own.term), "{} <= {}", other.text, own.text);
  }
}

/// The columns by which a row may name the replica `r`: its id, and each of its incarnations.
std::vector<std::vector<Column>> namesOfOwner(Guesser &guesser) {
  std::vector<std::vector<Column>> names{guesser.tables.idOf(guesser.a, "r.")};
  for (const Incarnation &incarnation : incarnationsOf(guesser.replicas)) {
    std::vector<Column> &name = names.emplace_back();
    for (const unsigned leaf : incarnation.leaves)
      name.push_back({guesser.a.state.leaves[leaf], guesser.usages.ofLeaf(leaf),
                      "r." + fieldName(guesser.replicas, leaf)});
  }
  return names;
}

void addIncarnationsApart(Guesser &guesser) {
  for (const Incarnation &incarnation : incarnationsOf(guesser.replicas)) {
    const std::string field = fieldName(guesser.replicas, incarnation.leaves.front());
    guesser.open(
        FactScope::Pair, {},
        guesser.terms.equal(incarnation.of(guesser.a.state.leaves), incarnation.of(guesser.b.state.leaves)),
        {fmt::format("a.{0} == b.{0}", field)});
    guesser.add(
        !guesser.replicas.marked.differ(guesser.replicas.idType, guesser.a.id.leaves, guesser.b.id.leaves),
        "both came from one replica");
  }
}

} // namespace

void guessOwnerAndAnyone(Guesser &guesser, int container, GuessBreadth breadth) {
  if (container < 0) addFieldsOwnedByOneId(guesser);
  const std::vector<Column> id = guesser.tables.idOf(guesser.a, "r.");
  if (id.empty()) return;
  if (container < 0) addIncarnationsApart(guesser);
  const Row row = guesser.tables.anyRow(guesser.b, "s.", container);
  const std::vector<Column> columns = row.columns();

  const std::vector<Column> counters = guesser.tables.anyRow(guesser.a, "r.", -1).values;

  const auto addOwned = [&](Term isMine, const std::string &text, llvm::ArrayRef<Column> keys) {
    const std::vector<Row> owned = guesser.tables.rowsAt(guesser.a, "r.", keys);
    guesser.open(FactScope::Owner, row.variables, row.present && isMine, {row.text, text});
    for (const Column &column : columns) {
      if (!guesser.isCount(column)) continue;
      guesser.addComparisons(column, counters, false);
      for (const Row &other : owned) guesser.addComparisons(column, other.values, false);
    }
    for (const Row &other : owned)
      if (container >= 0) guesser.add(other.present, "{}", other.text);
    guesser.addStampComparisons(columns, counters);
    const Row mine = guesser.tables.row(guesser.a, "r.", container, row.keys);
    for (auto [major, myMajor] : llvm::zip(row.values, mine.values))
      for (auto [minor, myMinor] : llvm::zip(row.values, mine.values))
        if (major.leaf != minor.leaf && guesser.isCount(major) && guesser.isCount(minor))
          guesser.add(Guesser::pairAtMost(major, minor, myMajor.term, myMinor.term), "({}, {}) <= ({}, {})",
                      major.text, minor.text, myMajor.text, myMinor.text);
  };
  for (const std::vector<Column> &name : namesOfOwner(guesser))
    for (std::size_t first = 0; first + name.size() <= columns.size(); ++first) {
      const auto part = llvm::ArrayRef(columns).slice(first, name.size());
      Term isMine = guesser.terms.truth(true);
      for (auto [column, own] : llvm::zip(part, name))
        isMine =
            isMine && (Guesser::areAkin(column, own) && guesser.changes(column) ? equal(column.term, own.term)
                                                                                : guesser.terms.truth(false));
      if (!isMine.isFalse())
        addOwned(isMine, fmt::format("{} is {}", part.front().text, name.front().text), columns);
    }
  std::vector<Column> keys = columns;
  llvm::append_range(keys, id);
  if (container < 0 || breadth == GuessBreadth::Wide)
    addOwned(guesser.terms.equal(guesser.a.id.leaves, guesser.b.id.leaves), "s came from r", keys);
}

} // namespace crdt::prove
