// What users can see of a state, and the views that cover it.
#pragma once

#include "prove/Analysis.h"

namespace crdt::prove {

/// Gives what is known of some states of one execution, as Obligation::premise does.
using Background = std::function<Term(unsigned strength, llvm::ArrayRef<Party> parties)>;

class Answers {
public:
  explicit Answers(Model &model) : model(model) {}

  /// The views worth trying, the likeliest first. They also cover the leaves in `extra`.
  std::vector<View> views(llvm::ArrayRef<unsigned> extra = {});

  /// `view`, blind to the zero entries of each map where no query can tell them from missing ones.
  View ignoringZeroEntries(View view);

  /// That any two replicas whose states agree in the view give the same answers.
  bool requireDetermined(Ledger &ledger, const View &view, const Background &background);
  /// That all replicas start with the same answers.
  bool agreeInitially();

private:
  /// Whether a query has no exact summary, but reads only fields and walks them in a fixed order.
  bool goesByFootprint(const ir::Method &query);
  std::vector<unsigned> leavesReadBy(const ir::Method &query);
  std::vector<unsigned> comparedFields() const;
  std::vector<bool> perReplicaLeaves();
  const std::vector<TermList> &argumentsOf(const ir::Method &query);
  Term sameAnswer(const ir::Method &query, const Party &first, const Party &second);
  bool requireDetermined(Ledger &ledger, const ir::Method &query, const View &view,
                         const Background &background);

  Model &model;
  std::map<const ir::Method *, std::vector<TermList>> arguments;
};

} // namespace crdt::prove
