// Where a run fails, and where it reaches a gap: a construct that has no model.
//
// Neither ends a path. Each sets a ghost flag, and the path goes on with a meaningless value, so that the
// conditions under which other things happen stay small.
#pragma once

#include "symbolic/exec/CallStack.h"
#include "symbolic/exec/Paths.h"

namespace crdt::symbolic {

/// Whether code runs within the user's call, or on delivery. Invariants and conflict methods run as on
/// delivery, since no caller promises anything for them.
enum class RunMode : std::uint8_t { Caller, Delivery };

/// A failure or a gap, and the condition under which a run reaches it.
struct Hazard {
  Term when;
  Site site;
};

class Hazards {
public:
  Hazards(Paths &paths, const CallStack &frames, RunMode mode);

  void fail(Term when, const ir::Node &node, const std::string &what);
  /// Notes a gap, always or only `when`. Gives the meaningless value with which the path goes on.
  TermList unsupported(const ir::Node &node, const std::string &what, Term when = {});
  /// For code that the program does not run: within the user's call, where a failure would leave the call
  /// out, makes a gap of each failure since failed() was `before`.
  void failuresAreGapsSince(Term before, const ir::Node &node, const std::string &what);
  /// Notes that the caller has broken a CRDT_REQUIRE.
  void breakPromise(Term when) { paths.setLeaf(failedCell, 0, failed() || when); }

  /// Whether, on the current paths, something has failed or a promise has been broken.
  Term failed() const { return flag(failedCell); }
  /// The failures that the current paths may have reached. They are told apart only on delivery.
  std::vector<Hazard> failures() const { return reached(failureFlags); }
  std::vector<Hazard> gaps() const { return reached(gapFlags); }
  /// A gap that the current paths have reached since they were `before`, and that no condition at its site
  /// avoids.
  std::optional<Site> certainGapSince(const Flow &before) const;

  /// A new flag, at first false, that ends with the cell `owner`.
  unsigned attachFlag(unsigned owner) { return paths.memory.attach(flagLayout, owner); }
  Term flag(unsigned cell) const { return paths.leavesOf(cell).front(); }

  const RunMode mode;

private:
  struct SiteFlag {
    Site site;
    unsigned cell = 0;
    bool isCertain = false;
  };

  SiteFlag &raise(std::vector<SiteFlag> &flags, Term when, Site site);
  std::vector<Hazard> reached(const std::vector<SiteFlag> &flags) const;

  Paths &paths;
  Vocabulary &vocabulary = paths.vocabulary;
  smt::Terms &terms = paths.terms;
  const CallStack &frames;
  Layout flagLayout;
  unsigned failedCell = 0;
  std::vector<SiteFlag> failureFlags, gapFlags;
};

} // namespace crdt::symbolic
