// A set or map in which each delivery keeps the maximal rows under a partial order, as a multi-value register
// keeps the versions that no other dominates. A merge brings the rows of the other state, and a message
// brings those that it would put into an empty container.
//
// The order is guessed from what a delivery of one row does to a container of one row. The solver shows that
// it is transitive, and that a delivery leaves just the maximal rows of both sides if those are *orderly*:
// each side is an antichain, and no two different rows cover one another.
//
// Containers are finite, so each row lies under a maximal one. The solver cannot see that, and it gives two
// lemmas. The result covers every row of either side. And in whatever order or grouping, and however often,
// orderly sides are delivered, the result is the maximal rows of them all.
#pragma once

#include "prove/base/Ledger.h"
#include "prove/base/Slice.h"
#include "prove/infer/Facts.h"

namespace crdt::prove {

class MaximalRows {
public:
  /// All such containers of a class.
  static std::vector<MaximalRows> find(Replicas &replicas);

  /// That two states are orderly together.
  Term areOrderly(TermSpan first, TermSpan second) const;
  /// What the lemmas say of a delivery among orderly sides, whichever way the code spells it.
  struct Described {
    Term isAntichainOfBoth, coversBoth;
  };
  /// Puts unknown rows into `merged`, in the place of the code's formula, and describes them.
  Described describeMerge(TermSpan first, TermSpan second, TermList &merged) const;
  /// That `result` holds the maximal rows of the other two, given that all three are orderly.
  Term isJoinOf(TermSpan first, TermSpan second, TermSpan result) const;
  /// That each row of `part` is one of `whole`.
  Term isPartOf(TermSpan part, TermSpan whole) const;
  /// Puts unknown rows into a state.
  void forget(TermList &state) const;
  /// The guesses that all states are orderly. Those about one state have the given scope.
  std::vector<FactGroup> guesses(const Subjects &subjects, FactScope scope) const;

  std::vector<unsigned> leaves; ///< The container's Present leaf, and then those of its values.

private:
  /// The row of a state at some keys, those of the containers around it included.
  struct RowOf {
    TermSpan state;
    TermList keys;
  };
  /// What the order needs of the counts in a row's vector clocks, where a missing count means zero.
  enum class Counts : std::uint8_t { Any, NotNegative, Positive };

  MaximalRows(Replicas &replicas, unsigned container);

  RowOf rowIn(TermSpan state) const;
  /// A row at new variables, in the same container as `sibling`.
  RowOf rowBeside(const RowOf &sibling, TermSpan state) const;
  TermSpan ownKeys(const RowOf &row) const { return TermSpan(row.keys).take_back(keyWidth); }
  Term at(const RowOf &row, unsigned leaf) const;
  Term isThere(const RowOf &row) const { return at(row, leaves.front()); }
  Term areSame(const RowOf &first, const RowOf &second) const;
  Term isBelow(const RowOf &lower, const RowOf &upper) const;
  Term hasSoundCounts(const RowOf &row) const;
  Term comesFrom(TermSpan first, TermSpan second, TermSpan result) const;
  Term coversAll(TermSpan upper, TermSpan lower) const;
  Term hasNoRowBelow(TermSpan lower, TermSpan upper, bool onlyTies) const;

  /// What becomes of a state when one row is delivered to it.
  using RowDelivery = std::function<TermList(TermSpan state, const RowOf &row)>;
  TermList onlyHolding(const RowOf &row) const;
  /// Empty if the delivery cannot be made to bring a given row.
  RowDelivery deliveryBy(const Summary &delivery) const;
  RowDelivery byMessage(const Summary &effector) const;
  void guessOrder(const RowDelivery &deliver);
  bool isTransitive() const;
  bool keepsMaxima(const Summary &delivery) const;

  Replicas *replicas;
  std::size_t keyWidth = 0;
  Counts counts = Counts::Any;
  symbolic::Unknown lowState, highState;
  TermList lowKeys, highKeys;
  Term order; ///< That the row of `lowState` at `lowKeys` is at most that of `highState` at `highKeys`.
};

/// The containers of which a slice compares everything.
std::vector<MaximalRows> comparedIn(const Slice &slice, std::vector<MaximalRows> containers);

/// The state that holds just the rows which the message of a call brings.
TermList rowsSentBy(Replicas &replicas, const SourceCall &call);

/// The leaves of those `containers` in which `sides` are orderly, under the premises of `setting` from the
/// strength `weakest` on. The second lemma holds of them.
std::vector<unsigned> orderlyLeaves(Ledger &ledger, llvm::ArrayRef<MaximalRows> containers,
                                    llvm::ArrayRef<TermList> sides, Obligation setting, unsigned weakest);

} // namespace crdt::prove
