// What an effector may count on, over the causal base, because it held at the message's source.
//
// A target has received all that the source had, and some events concurrent with the message, none of which
// conflicts with it. Smaller executions converge, by induction, so the target's state is in the view that of
// the source followed by those events. A condition on the view that holds at the source, and that each such
// event preserves, therefore holds at the target. The events' own guards may be assumed in showing that.
#pragma once

#include "prove/View.h"

namespace crdt::prove {

class Guards {
public:
  /// Two concurrent calls that do not conflict, and a replica that is ready for both.
  struct Race {
    const Call &first, &second;
    const Party &target;
    Term given;
  };

  /// Starts from the conditions that the code tests and from "the target has at least, or at most, what the
  /// source had", and drops those that some race may falsify. `raceOf` gives none where calls always
  /// conflict.
  Guards(Model &model, const View &view, llvm::function_ref<std::optional<Race>(unsigned, unsigned)> raceOf);

  Term hold(const Call &call, TermSpan target);

private:
  TermList guess(const View &view, unsigned index);
  TermList instances(const Call &call, TermSpan target);

  Model &model;
  symbolic::Unknown target; ///< With the summaries' generic state and arguments, what guards are stated over.
  std::vector<TermList> guards; ///< Per operation.
};

} // namespace crdt::prove
