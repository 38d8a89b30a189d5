// The rule for digest and since: merging the answer to any old digest is joining the sender's whole state.
//
// The replica made its digest in an earlier state of its own, which has received nothing that the replica now
// lacks. Smaller executions converge, by induction, so joining that state changes nothing. This and the
// invariants are all that is known of it, which covers an answer that comes late, twice, or after a restart.
// Each catch-up is also a step of the induction that proves the invariants, since it may leave other values
// outside the slice than a whole state would.
#include "prove/rules/ChangeFeeds.h"
#include "prove/rules/ProofAttempt.h"

namespace crdt::prove {

Effect ProofAttempt::catchUp(const Summary &exchange) {
  return replicas.summaries.apply(exchange, target().state,
                                  {replicas.party("other").state, replicas.earlier(target()).state});
}

Term ProofAttempt::digestIsOld(bool fromConvergence) {
  if (!fromConvergence) return terms.truth(true);
  return slice.same(join(target().state, replicas.earlier(target()).state), target().state);
}

void ProofAttempt::addCatchUpSteps(std::vector<InductionStep> &steps, bool fromConvergence, bool withDeltas) {
  for (const Summary *exchange : replicas.catchUps()) {
    const Party &other = replicas.party("other");
    const Term given = terms.all({target().given, other.given, digestIsOld(fromConvergence)});
    addSteps(replicas, steps,
             {exchange->method->name,
              target(),
              target().with(catchUp(*exchange).state),
              {other, replicas.earlier(target())},
              [&](const Party *) { return given; }},
             withDeltas);
  }
}

bool ProofAttempt::requireCatchUpsSafe(Ledger &ledger) {
  const auto areReal = [&](unsigned strength) {
    return withInvariants(strength, digestIsOld(mayAssumeConvergence), target(),
                          {replicas.party("other"), replicas.earlier(target())});
  };
  return llvm::all_of(replicas.catchUps(), [&](const Summary *exchange) {
    return ledger.requireSafe(catchUp(*exchange), {.methods = {exchange->method}, .premise = areReal});
  });
}

bool ProofAttempt::requireCatchUpsComplete(Ledger &ledger) {
  const Party &other = replicas.party("other");
  Term covered;
  const auto isOldAndHonest = [&](unsigned strength) {
    if (strength == 0 || !keepsCursors(replicas)) return digestIsOld(true);
    if (!covered.isSet()) covered = whatCursorsCover(inference, slice, digestIsOld(true));
    return digestIsOld(true) && covered;
  };
  return llvm::all_of(replicas.catchUps(), [&](const Summary *exchange) {
    return ledger.require(
        {Obstacle::Kind::AnswerIsComplete,
         {exchange->method},
         slice.same(catchUp(*exchange).state, replicas.merge(target().state, other.state).state),
         [&](unsigned strength) {
           return withObservers(strength, isOldAndHonest(strength), {target()},
                                {other, replicas.earlier(target())});
         }});
  });
}

} // namespace crdt::prove
