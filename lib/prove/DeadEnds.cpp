#include "prove/DeadEnds.h"

#include <algorithm>
#include <utility>

namespace crdt::prove {

std::optional<DeadEnds::Attempt> DeadEnds::recallAttempt(Key key) {
  const std::scoped_lock lock(mutex);
  const auto known = earlier.attempts.find(key);
  if (isClosed || known == earlier.attempts.end()) return std::nullopt;
  wasFollowed = true;
  return known->second;
}

void DeadEnds::noteAttempt(Key key, const Attempt &attempt) {
  const std::scoped_lock lock(mutex);
  Attempt &noted = latest.attempts.try_emplace(key, attempt).first->second;
  // An attempt that is made again finds the solver's answers at hand, and so may get further.
  if (attempt.ending == Attempt::Ending::Proof) noted.ending = attempt.ending;
  noted.work = std::max(noted.work, attempt.work);
}

std::set<DeadEnds::Key> DeadEnds::recallDroppedGuesses(Key induction) {
  const std::scoped_lock lock(mutex);
  const auto known = earlier.droppedGuesses.find(induction);
  if (isClosed || known == earlier.droppedGuesses.end()) return {};
  wasFollowed = true;
  return known->second;
}

void DeadEnds::noteDroppedGuesses(Key induction, const std::set<Key> &guesses) {
  const std::scoped_lock lock(mutex);
  const auto [noted, isNew] = latest.droppedGuesses.try_emplace(induction, guesses);
  // Two inductions may share a key.
  if (!isNew) std::erase_if(noted->second, [&](Key guess) { return !guesses.contains(guess); });
}

bool DeadEnds::close() {
  const std::scoped_lock lock(mutex);
  isClosed = true;
  return std::exchange(wasFollowed, false);
}

void DeadEnds::discard() {
  const std::scoped_lock lock(mutex);
  isDiscarded = true;
}

DeadEnds::Notes DeadEnds::notes() {
  const std::scoped_lock lock(mutex);
  if (isDiscarded) return {};
  Notes kept = latest;
  // Earlier notes serve an edit that is undone, but must not pile up.
  constexpr std::size_t manyNotes = 256;
  if (earlier.attempts.size() + earlier.droppedGuesses.size() < manyNotes + 2 * latest.attempts.size()) {
    kept.attempts.insert(earlier.attempts.begin(), earlier.attempts.end());
    kept.droppedGuesses.insert(earlier.droppedGuesses.begin(), earlier.droppedGuesses.end());
  }
  return kept;
}

} // namespace crdt::prove
