// What the families of guessed invariants share. Each family is a function in a file of its own.
#pragma once

#include "prove/infer/Guesses.h"

#include <fmt/format.h>

namespace crdt::prove {

/// Collects guesses in groups, and answers the questions about columns that all families ask.
class Guesser {
public:
  Guesser(Replicas &replicas, const UsageClasses &usages, const Subjects &subjects)
      : replicas(replicas), terms(replicas.terms), usages(usages),
        tables(replicas, usages, findWatermarks(replicas)), a(subjects.first), b(subjects.second) {}

  /// Starts a group of guesses that are made for all `variables` that meet `guard`, which `conditions` put in
  /// words.
  void open(FactScope scope, TermList variables, Term guard, std::vector<std::string> conditions);
  /// Adds a guess to the group that was opened last, unless the guess is trivial or there already.
  template <class... Texts>
  void add(Term claim, fmt::format_string<const Texts &...> text, const Texts &...texts) {
    if (isWorthAdding(claim)) groups.back().facts.push_back({claim, preamble + fmt::format(text, texts...)});
  }
  /// Guesses that `column` equals, or is at most, each of `others` that is akin to it; if `bothWays`, also at
  /// least. It may also be below a counter that holds the next stamp.
  void addComparisons(const Column &column, llvm::ArrayRef<Column> others, bool bothWays);
  /// Guesses that a stamp of two parts, as a hybrid clock has, is at most such a clock among `others`.
  void addStampComparisons(llvm::ArrayRef<Column> columns, llvm::ArrayRef<Column> others);

  bool changes(const Column &column) const { return column.leaf < 0 || !replicas.isConstant(column.leaf); }
  bool isOrdered(const Column &column) const;
  bool isId(const Column &column) const;
  bool isCount(const Column &column) const { return isOrdered(column) && changes(column) && !isId(column); }
  /// Whether two different columns hold integers of one usage class.
  static bool areAkin(const Column &first, const Column &second);
  static Term pairAtMost(const Column &major, const Column &minor, Term majorBound, Term minorBound);

  Replicas &replicas;
  smt::Terms &terms;
  const UsageClasses &usages;
  const StateTables tables;
  const Subjects::Subject &a, &b; ///< The states of which guesses speak.
  const std::vector<unsigned> tokenUsages =
      findTokenUsages(); ///< The usage classes of fresh and clock values.
  std::vector<FactGroup> groups;

private:
  bool isWorthAdding(Term claim) const;
  std::vector<unsigned> findTokenUsages() const;
  std::vector<int> findNextStamps() const;

  /// The counters whose value a call hands out before it counts, as in `stamp = next++`.
  const std::vector<int> nextStamps = findNextStamps();
  std::string preamble;
};

// Each family guesses facts about the rows of one of StateTables::containers.
void guessWithinState(Guesser &guesser, int container, FactScope scope);
void guessSizesAndOrders(Guesser &guesser, int container);
void guessBetweenStates(Guesser &guesser, int container, GuessBreadth breadth);
/// Guesses about the set of a Watermark.
void guessCompactness(Guesser &guesser, int container);
void guessOwnerAndAnyone(Guesser &guesser, int container, GuessBreadth breadth);

} // namespace crdt::prove
