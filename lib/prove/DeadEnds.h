// What the last check of a class tried in vain, so that the next need not.
//
// A note never says that something holds. It says that an attempt at a proof failed, or that some guesses
// were dropped, and so can only make the prover try less: the attempt that is left, with the guesses that are
// left, still goes to the solver in full. A wrong note can lose a proof, and the check then starts over with
// none.
#pragma once

#include "prove/base/Proof.h"

#include <map>
#include <mutex>
#include <optional>
#include <set>

namespace crdt::prove {

/// Safe to use from several threads at once.
class DeadEnds {
public:
  /// A hash of formulas that is the same in every run. It need not tell all formulas apart.
  using Key = std::uint64_t;

  struct Attempt {
    enum class Ending : std::uint8_t { Proof, Obstacle, WorkSpent };
    Ending ending = Ending::Proof;
    Obstacle::Kind obstacle = Obstacle::Kind::Limit;
    std::string detail;     ///< As Obstacle::detail.
    std::uint64_t work = 0; ///< The solver's, with no notes to help.
  };
  /// Plain data, to be kept from one check to the next.
  struct Notes {
    std::map<Key, Attempt> attempts;
    std::map<Key, std::set<Key>> droppedGuesses; ///< By the induction that dropped them.
  };

  explicit DeadEnds(Notes earlier) : earlier(std::move(earlier)) {}

  std::optional<Attempt> recallAttempt(Key key);
  void noteAttempt(Key key, const Attempt &attempt);
  std::set<Key> recallDroppedGuesses(Key induction);
  void noteDroppedGuesses(Key induction, const std::set<Key> &guesses);

  /// From now on nothing is recalled. True if the prover has left anything out since the last call.
  bool close();
  /// Leaves no notes to the next check, which they would only make start over.
  void discard();
  /// For the next check. A class that was refuted before any proof keeps the earlier notes.
  Notes notes();

private:
  std::mutex mutex;
  Notes earlier, latest;
  bool isClosed = false, isDiscarded = false, wasFollowed = false;
};

} // namespace crdt::prove
