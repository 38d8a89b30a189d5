// From agreement in a slice to convergence.
//
// The other rules show that replicas with the same events agree in a slice. Convergence asks that they give
// the same answers. So each query must be a function of the slice: plainly, if it reads nothing else and
// makes no choice, or by a proof about two states that agree in it. With no query, the slice must keep each
// compared field.
#pragma once

#include "prove/base/Ledger.h"
#include "prove/base/Slice.h"

namespace crdt::prove {

/// Gives what is known of some states of one execution, as Obligation::premise does.
using KnownFacts = std::function<Term(unsigned strength, llvm::ArrayRef<Party> parties)>;

class SameAnswers {
public:
  explicit SameAnswers(Replicas &replicas) : replicas(replicas) {}

  /// Requires that any two replicas whose states agree in the slice give the same answers.
  bool requireDetermined(Ledger &ledger, const Slice &slice, const KnownFacts &knownFacts);
  /// Whether any two replicas give the same answers while each holds, in the slice, some initial state.
  bool agreeInitially(const Slice &slice);

  std::vector<unsigned> leavesReadBy(const ir::Method &query);
  /// The leaves by which a class with no query is compared.
  std::vector<unsigned> comparedFields() const;
  /// Whether a query has no exact summary, but reads only fields and walks them in a fixed order.
  bool goesByFootprint(const ir::Method &query);

private:
  const std::vector<TermList> &argumentsOf(const ir::Method &query);
  Term sameAnswer(const ir::Method &query, const Party &first, const Party &second);
  bool requireDetermined(Ledger &ledger, const ir::Method &query, const Slice &slice,
                         const KnownFacts &knownFacts);

  Replicas &replicas;
  std::map<const ir::Method *, std::vector<TermList>> arguments;
};

} // namespace crdt::prove
