// Guesses about any two states of one execution: equal stamps carry equal values; a tag belongs to one
// element.
#include "prove/infer/Guesser.h"

#include <bit>

namespace crdt::prove {
namespace {

constexpr std::size_t mostDeterminants = 3;

bool isIdentifying(Guesser &guesser, const Column &column) {
  if (column.term->sort == smt::Sort::Bool) return false;
  return guesser.isOrdered(column) || guesser.isId(column) ||
         llvm::is_contained(guesser.tokenUsages, column.usage);
}

/// Whether the bits that are set stand side by side.
bool isRun(unsigned subset) {
  return subset != 0 && std::has_single_bit((subset >> std::countr_zero(subset)) + 1);
}

/// Which dependencies to guess. A group has room for only so many, so the likeliest are guessed first.
enum class Dependencies : std::uint8_t {
  OfValuesOnStamps, ///< Of the columns that identify nothing, on neighbouring columns that do.
  OfColumns,
  OfColumnsAndWholes,
};

/// Whether a column is a flag, or says which alternative a variant or optional holds.
bool isMode(Guesser &guesser, const Column &column) {
  return column.leaf >= 0 && guesser.changes(column) &&
         (column.term->sort == smt::Sort::Bool ||
          guesser.replicas.layout.leaves[column.leaf].role == Leaf::Role::Which);
}

/// A removal may keep the stamp of the value that it clears. Then equal stamps carry equal values only in
/// rows that also agree in a mode.
void addDependenciesWithinModes(Guesser &guesser, llvm::ArrayRef<Column> mine, llvm::ArrayRef<Column> theirs,
                                Term agree, const std::string &condition) {
  for (auto [myMode, theirMode] : llvm::zip(mine, theirs)) {
    if (!isMode(guesser, myMode)) continue;
    for (auto [one, other] : llvm::zip(mine, theirs))
      if (guesser.changes(one) && !isMode(guesser, one))
        guesser.add(implies(agree && equal(myMode.term, theirMode.term), equal(one.term, other.term)),
                    "{} == {}{} and {} == {}", one.text, other.text, condition, myMode.text, theirMode.text);
  }
}

/// Rows that agree in some columns agree in the others: equal stamps carry equal values.
void addDependencies(Guesser &guesser, const Row &first, const Row &second, bool sameKeys,
                     Dependencies which) {
  const bool onlyStamps = which == Dependencies::OfValuesOnStamps;
  const bool withWholes = which == Dependencies::OfColumnsAndWholes;
  const std::vector<Column> mine = sameKeys ? first.values : first.columns();
  const std::vector<Column> theirs = sameKeys ? second.values : second.columns();
  std::vector<unsigned> marks;
  for (unsigned i = 0; i < mine.size(); ++i)
    if (guesser.changes(mine[i]) && isIdentifying(guesser, mine[i]) && marks.size() < 2 * mostDeterminants)
      marks.push_back(i);
  std::vector<std::pair<Term, std::string>> stamps;
  for (unsigned subset = sameKeys ? 0 : 1; subset < 1U << marks.size(); ++subset) {
    if (std::popcount(subset) > static_cast<int>(mostDeterminants) || (onlyStamps && !isRun(subset)))
      continue;
    Term agree = guesser.terms.truth(true);
    std::vector<std::string> texts;
    bool isUnique = sameKeys;
    for (auto [bit, i] : llvm::enumerate(marks)) {
      if ((subset >> bit & 1U) == 0) continue;
      agree = agree && equal(mine[i].term, theirs[i].term);
      texts.push_back(fmt::format("{} == {}", mine[i].text, theirs[i].text));
      isUnique |= llvm::is_contained(guesser.tokenUsages, mine[i].usage) ||
                  (guesser.isId(mine[i]) && std::popcount(subset) > 1);
    }
    const std::string condition = texts.empty() ? "" : fmt::format(" where {}", fmt::join(texts, " and "));
    for (auto [one, other] : llvm::zip(mine, theirs))
      if (isUnique && guesser.changes(one) && !(onlyStamps && isIdentifying(guesser, one)))
        guesser.add(implies(agree, equal(one.term, other.term)), "{} == {}{}", one.text, other.text,
                    condition);
    if (sameKeys && isRun(subset)) stamps.emplace_back(agree, condition);
    for (auto [one, other] : llvm::zip(first.wholes, second.wholes))
      if (withWholes && (subset != 0 || first.container >= 0))
        guesser.add(
            implies(agree, guesser.replicas.vocabulary.layouts.same(*one.layout, one.leaves, other.leaves)),
            "{} == {}{}", one.text, other.text, condition);
  }
  // These come last, since they are many and a group has room for only so many guesses.
  if (!onlyStamps)
    for (const auto &[agree, condition] : stamps)
      addDependenciesWithinModes(guesser, mine, theirs, agree, condition);
}

} // namespace

void guessBetweenStates(Guesser &guesser, int container, GuessBreadth breadth) {
  const Row mine = guesser.tables.anyRow(guesser.a, "a.", container);
  const Row theirs = guesser.tables.row(guesser.b, "b.", container, mine.keys);
  guesser.open(FactScope::Pair, mine.variables, mine.present && theirs.present, {mine.text, theirs.text});
  if (mine.values.size() > 2 * mostDeterminants)
    addDependencies(guesser, mine, theirs, true, Dependencies::OfValuesOnStamps);
  addDependencies(guesser, mine, theirs, true,
                  breadth == GuessBreadth::Wide ? Dependencies::OfColumnsAndWholes : Dependencies::OfColumns);

  // Rows at different keys are compared only if a row holds more than a single key.
  if (breadth != GuessBreadth::Wide || mine.keys.empty() || (mine.keys.size() == 1 && mine.values.empty()))
    return;
  const Row other = guesser.tables.anyRow(guesser.b, "b.", container, "'");
  TermList variables = mine.variables;
  llvm::append_range(variables, other.variables);
  guesser.open(
      FactScope::Pair, variables,
      guesser.terms.all({mine.present, other.present, !guesser.terms.equal(mine.variables, other.variables)}),
      {mine.text, other.text});
  addDependencies(guesser, mine, other, false, Dependencies::OfColumns);
}

} // namespace crdt::prove
