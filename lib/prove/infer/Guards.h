// What an effector may count on, over the causal base, because it held at the message's source.
//
// A target has received all that the source had, and some events concurrent with the message, none of which
// conflicts with it. Smaller executions converge, by induction, so the target's state is in the slice that of
// the source followed by those events. A condition on the slice that holds at the source, and that each such
// event preserves, therefore holds at the target. The events' own guards may be assumed in showing that.
#pragma once

#include "prove/base/Slice.h"

namespace crdt::prove {

class Guards {
public:
  /// Two concurrent calls that do not conflict, and a replica that is ready for both.
  struct Race {
    const SourceCall &first, &second;
    const Party &target;
    Term given;
  };

  /// Starts from the conditions that the code tests and from "the target has at least, or at most, what the
  /// source had", and drops those that some race may falsify. `raceOf` gives none where calls always
  /// conflict.
  Guards(Replicas &replicas, const Slice &slice,
         llvm::function_ref<std::optional<Race>(unsigned, unsigned)> raceOf);

  Term hold(const SourceCall &call, TermSpan target);
  /// Those guards of `call` that every step from `target` to one of `successors` keeps, where `given` holds
  /// of that step. They hold for good once the message has come.
  Term holdForGood(const SourceCall &call, TermSpan target, llvm::ArrayRef<TermList> successors,
                   TermSpan given);

private:
  TermList guess(const Slice &slice, unsigned index);
  TermList instances(const SourceCall &call, TermSpan target);

  Replicas &replicas;
  /// Guards are stated over this state, and over the summaries' generic state and arguments.
  symbolic::Unknown target;
  std::vector<TermList> guards; ///< Those of each operation.
};

} // namespace crdt::prove
