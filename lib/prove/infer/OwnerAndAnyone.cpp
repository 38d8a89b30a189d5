// Guesses about a replica and any state: no state holds a stamp, count or dot of a replica that is above the
// one that the replica itself holds.
#include "prove/infer/Guesser.h"

namespace crdt::prove {

void guessOwnerAndAnyone(Guesser &guesser, int container, GuessBreadth breadth) {
  const std::vector<Column> id = guesser.tables.idOf(guesser.a, "r.");
  if (id.empty()) return;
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
  for (std::size_t first = 0; first + id.size() <= columns.size(); ++first) {
    const auto part = llvm::ArrayRef(columns).slice(first, id.size());
    Term isMine = guesser.terms.truth(true);
    for (auto [column, own] : llvm::zip(part, id))
      isMine =
          isMine && (Guesser::areAkin(column, own) && guesser.changes(column) ? equal(column.term, own.term)
                                                                              : guesser.terms.truth(false));
    if (!isMine.isFalse())
      addOwned(isMine, fmt::format("{} is {}", part.front().text, id.front().text), columns);
  }
  std::vector<Column> keys = columns;
  llvm::append_range(keys, id);
  if (container < 0 || breadth == GuessBreadth::Wide)
    addOwned(guesser.terms.equal(guesser.a.id.leaves, guesser.b.id.leaves), "s came from r", keys);
}

} // namespace crdt::prove
