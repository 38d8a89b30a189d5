#pragma once

#include "smt/Implications.h"
#include "smt/Term.h"
#include "smt/Watchdog.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/STLFunctionalExtras.h>

#include <chrono>
#include <functional>
#include <map>
#include <optional>

namespace crdt::smt {

class Backend;

/// Decides whether formulas follow from premises. "No" may only mean that no proof was found.
/// Free variables stand for arbitrary constants. An error of Z3 is never an answer: it throws SolverFailed.
class Solver {
public:
  struct Options {
    unsigned work = 0; ///< Z3's resource count for one query.
    /// Called before each query; throws LimitReached to stop.
    std::function<void()> checkpoint;
    /// Ends a query that is under way. From then on, `checkpoint` must throw.
    Deadline deadline;
    /// If set, takes each query as a name and SMT-LIB text.
    std::function<void(const std::string &, const std::string &)> sink;
  };

  Solver(Terms &terms, Options options);
  ~Solver();

  struct Answer {
    bool proved = false;
    bool ranOut = false;         ///< The query used up Options::work.
    std::vector<Integer> values; ///< If not proved: the values of `watched` in a would-be counterexample.
  };
  Answer prove(const std::string &name, Term premise, Term goal, TermSpan watched = {});
  bool proves(const std::string &name, Term premise, Term goal) { return prove(name, premise, goal).proved; }

  /// Which of many goals follow. One counterexample can rule out several.
  std::vector<bool> provesEach(const std::string &name, Term premise, TermSpan goals);

  /// For each of some symbols, its values at the arguments where a formula applies it.
  using Model = llvm::DenseMap<const Symbol *, std::map<std::vector<Integer>, Integer>>;
  /// A would-be counterexample to show to users, in small numbers if those will do. None if that takes more
  /// than a little work, which no limit counts.
  std::optional<Model> smallCounterexample(Term premise, Term goal, llvm::ArrayRef<const Symbol *> shown);

  /// From now on, throws WorkSpent once its checks have covered this many terms in all.
  void allow(std::uint64_t work) { allowance = work; }
  struct WorkSpent {};

  /// The work of all checks so far. Unlike their time, it is the same on every run.
  std::uint64_t work() const { return workDone; }
  unsigned queries() const { return queryCount; }
  std::chrono::nanoseconds time() const { return spent; }

private:
  class Session;

  /// Runs `queries` on an empty backend, unless that has ever failed.
  void inSession(const std::string &name, llvm::function_ref<void(Session &)> queries);

  Terms &terms;
  Options options;
  std::unique_ptr<Backend> backend; ///< Made on first use, which many classes never reach.
  std::optional<std::string> failure;
  llvm::DenseMap<Term, Answer> answers;
  llvm::DenseMap<std::pair<Term, Term>, bool> verdicts; ///< By premise and goal.
  Implications implications;
  std::uint64_t allowance = UINT64_MAX;
  unsigned queryCount = 0;
  std::uint64_t workDone = 0;
  std::uint32_t resources = 0;
  std::chrono::nanoseconds spent{};
};

} // namespace crdt::smt
