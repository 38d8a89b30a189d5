// Checks each class of a file with and without prove::Aids, and prints what difference they make.
//
// usage: check-with-aids deputies|race|dead-ends FILE
#include "check/Check.h"
#include "frontend/Frontend.h"
#include "prove/DeadEnds.h"
#include "prove/FormulaHasher.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <llvm/ADT/SmallString.h>
#include <llvm/Support/FileSystem.h>

#include <thread>

namespace {

using namespace crdt;
using prove::DeadEnds;

const char *yesOrNo(bool answer) { return answer ? "yes" : "no"; }

std::string inWords(const prove::Proof &proof) {
  if (!proof.obstacle) return fmt::format("proved from {}", fmt::join(proof.invariants, "; "));
  return fmt::format("open at {}", fmt::join(proof.obstacle->methods, ", "));
}

/// As if a core were always idle.
StartAside countingStarts(std::atomic<unsigned> &starts) {
  return [&starts](std::function<void()> work) -> JoinThread {
    ++starts;
    return [thread = std::make_shared<std::thread>(std::move(work))] { thread->join(); };
  };
}

void tryRace(const std::shared_ptr<const ir::Class> &checked) {
  std::atomic<unsigned> searches = 0;
  const check::Verdict verdict = check::checkClass(checked, {}, {.startAside = countingStarts(searches)})
                                     .results.front()
                                     .convergence.verdict;
  const char *unproved = verdict == check::Verdict::Refuted ? "refuted" : "open";
  fmt::print("{}: {}, {}\n", checked->name, verdict == check::Verdict::Proved ? "proved" : unproved,
             searches > 0 ? "beside the search" : "in turn");
}

/// The prover runs alone, since a history would hide a wrong proof.
void tryDeputies(const ir::Class &checked) {
  const auto prove = [&](StartAside startAside) {
    return prove::Prover(checked, {}, nullptr, {.startAside = std::move(startAside)})
        .converges(ir::policies.front(), {}, prove::Prover::Effort::Full);
  };
  std::atomic<unsigned> deputies = 0;
  const prove::Proof aside = prove(countingStarts(deputies));
  fmt::print("{}: {}\n  has a deputy: {}\n  same with no thread: {}\n", checked.name,
             aside.proved() ? "proved" : "open", yesOrNo(deputies > 0),
             yesOrNo(inWords(aside) == inWords(prove(nullptr))));
}

struct Outcome {
  check::Finding finding;
  unsigned queries = 0;
  DeadEnds::Notes notes;
};

Outcome checkWith(const std::shared_ptr<const ir::Class> &checked, DeadEnds::Notes notes) {
  DeadEnds deadEnds(std::move(notes));
  const check::ClassResult result = check::checkClass(checked, {}, {&deadEnds});
  return {result.results.front().convergence, result.statistics.solverQueries, deadEnds.notes()};
}

void tryDeadEnds(const std::shared_ptr<const ir::Class> &checked) {
  fmt::print("{}:\n", checked->name);
  const Outcome cold = checkWith(checked, {});
  const auto compare = [&](const char *title, const DeadEnds::Notes &notes) {
    const Outcome warm = checkWith(checked, notes);
    const bool isSame = warm.finding.verdict == cold.finding.verdict &&
                        inWords(warm.finding.proof) == inWords(cold.finding.proof);
    const bool isQuicker = warm.queries > 0 && warm.queries < cold.queries;
    fmt::print("  {}: same {}, quicker {}\n", title, yesOrNo(isSame), yesOrNo(isQuicker));
  };
  const auto withEndings = [&](DeadEnds::Attempt::Ending ending, std::uint64_t work) {
    DeadEnds::Notes forged{cold.notes.attempts, {}};
    for (auto &[key, attempt] : forged.attempts) attempt = {.ending = ending, .work = work};
    return forged;
  };
  compare("its own notes", cold.notes);
  compare("every attempt failed", withEndings(DeadEnds::Attempt::Ending::Obstacle, 0));
  compare("every attempt ran out", withEndings(DeadEnds::Attempt::Ending::WorkSpent, 0));
  compare("every attempt succeeded", withEndings(DeadEnds::Attempt::Ending::Proof, 0));
  compare("every attempt cost too much", withEndings(DeadEnds::Attempt::Ending::Proof, 1ULL << 40U));
  DeadEnds::Notes forged = cold.notes;
  for (auto &[induction, guesses] : forged.droppedGuesses)
    for (const std::string &fact : cold.finding.proof.invariants)
      guesses.insert(prove::FormulaHasher::of(fact));
  compare("every guess was dropped", forged);
}

} // namespace

int main(int count, char **words) {
  llvm::SmallString<128> directory;
  if (count != 3 || llvm::sys::fs::current_path(directory)) return 2;
  const frontend::Translation translation = frontend::translate(
      {.file = words[2], .directory = directory.str().str(), .command = {"clang++", "-std=c++20", words[2]}});
  const std::string_view mode = words[1];
  for (const std::shared_ptr<const ir::Class> &checked : translation.classes) {
    if (mode == "deputies") tryDeputies(*checked);
    if (mode == "race") tryRace(checked);
    if (mode == "dead-ends") tryDeadEnds(checked);
  }
}
