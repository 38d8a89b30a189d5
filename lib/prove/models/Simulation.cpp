// The rule for a model in which the order of concurrent calls does not matter, as in a counter.
//
// The plain object makes each call as the replica receives it. A relation between the two that holds at the
// start, and that each arrival keeps, holds at the end. The relation says that the answers are equal, and may
// say so of fields too. The order is causal, so the contract allows it, provided that CRDT_WINS asks nothing:
// the calls that it names must commute.
#include "prove/models/ModelProof.h"

namespace crdt::prove {
namespace {

/// A leaf of the plain object, and one of the replica that may always equal it.
using Twins = std::vector<std::pair<unsigned, unsigned>>;

Twins guessTwins(ModelProof &proof) {
  Twins twins;
  for (auto [plain, one] : llvm::enumerate(proof.replicas.layoutOf(proof.model.type).leaves))
    for (auto [own, other] : llvm::enumerate(proof.replicas.layout.leaves))
      if (!one.isFixed() && one.role == other.role && one.sort == other.sort &&
          one.parameters.size() == other.parameters.size() && !proof.replicas.isConstant(own))
        twins.emplace_back(plain, own);
  return twins;
}

TermList areEqual(ModelProof &proof, const Twins &twins, TermSpan object, TermSpan state) {
  TermList conditions;
  for (const auto [plain, own] : twins) {
    const TermList &keys = proof.replicas.layout.leaves[own].parameters;
    const TermList &plainKeys = proof.replicas.layoutOf(proof.model.type).leaves[plain].parameters;
    conditions.push_back(forAll(keys, equal(smt::substitute(object[plain], plainKeys, keys), state[own])));
  }
  return conditions;
}

bool winsAskNothing(ModelProof &proof, llvm::ArrayRef<ModelProof::Question> questions) {
  return llvm::all_of(proof.model.wins, [&](std::pair<unsigned, unsigned> pair) {
    const SourceCall &one = *proof.callsAt("first")[pair.first];
    const SourceCall &other = *proof.callsAt("second")[pair.second];
    const auto inOrder = [&](const SourceCall &first, const SourceCall &second) {
      return proof.plainAnswerAt(questions,
                                 proof.plainAfter(second, proof.plainAfter(first, proof.anyObject)));
    };
    return proof.replicas.solver.proves("model-commutes", one.valid && other.valid,
                                        proof.same(inOrder(one, other), inOrder(other, one)));
  });
}

} // namespace

bool followsBySimulation(ModelProof &proof) {
  std::vector<ModelProof::Question> questions;
  for (const ir::Model::Query &query : proof.model.queries) questions.push_back(proof.questionFor(query));
  if (!winsAskNothing(proof, questions)) return false;
  const auto answerAlike = [&](TermSpan object, TermSpan state) {
    return proof.same(proof.plainAnswerAt(questions, object), proof.answerAt(questions, state));
  };

  Twins twins = guessTwins(proof);
  // Gives false if the answers may differ, and drops the twins that may.
  const auto step = [&](Term given, TermSpan object, TermSpan state, const ModelProof::Premise &premise) {
    if (!proof.follows(implies(given, answerAlike(object, state)), premise)) return false;
    Twins kept;
    for (auto [pair, goal] : llvm::zip(twins, areEqual(proof, twins, object, state)))
      if (proof.follows(implies(given, goal), premise)) kept.push_back(pair);
    twins = std::move(kept);
    return true;
  };
  const Party &start = proof.replicas.initial("replica");
  if (!step(proof.terms.truth(true), proof.plainStart(), start.state, proof.among({start}))) return false;
  std::size_t before = 0;
  do {
    before = twins.size();
    for (const SourceCall *call : proof.callsAt("source")) {
      const ProofAttempt::Arrival arrival = proof.attempt.arrivalInOrder(*call);
      const TermList &state = arrival.before.state;
      const Term given = proof.terms.all({proof.isEvent(*call), answerAlike(proof.anyObject, state),
                                          proof.terms.all(areEqual(proof, twins, proof.anyObject, state))});
      if (!step(given, proof.plainAfter(*call, proof.anyObject), arrival.after, arrival.premise))
        return false;
    }
  } while (twins.size() < before);
  return true;
}

} // namespace crdt::prove
