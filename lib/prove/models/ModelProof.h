// Proofs that a class follows its model: what they share.
//
// The class converges, so a replica that has received all that its events follow answers as a further replica
// would that received them in any causal order of our choice. The rules reason about that replica, one
// arrival at a time, and name an order of the calls for the plain class: the same one (Simulation.cpp), or
// one that ends with the right write (LatestWrite.cpp). The plain class must never fail, so no order is left
// out.
#pragma once

#include "prove/rules/ProofAttempt.h"

namespace crdt::prove {

/// `attempt` must have proved convergence.
Proof followsModel(ProofAttempt &attempt, symbolic::Summaries &written);

class ModelProof {
public:
  ModelProof(ProofAttempt &attempt, symbolic::Summaries &written, const ir::Model &model)
      : attempt(attempt), written(written), model(model) {}

  /// A query with arbitrary arguments. An answer is the type thrown and the leaves of the result.
  struct Question {
    const ir::Model::Query *query = nullptr;
    std::vector<TermList> arguments;
    TermList key; ///< If not empty, the result is a set or map, of which only this key counts.
  };
  using Premise = std::function<Term(unsigned strength)>;

  /// Whether the plain class and the queries are exact functions, and calls that are no events change
  /// nothing.
  bool isApplicable();

  TermList answerAt(llvm::ArrayRef<Question> questions, TermSpan state);
  TermList plainAnswerAt(llvm::ArrayRef<Question> questions, TermSpan object);
  TermList plainStart();
  TermList plainAfter(const SourceCall &call, TermSpan object) { return runPlain(call, object).result; }
  /// Whether two answers are the same, leaf by leaf.
  Term same(TermSpan first, TermSpan second) const;

  /// A value of `type` about which nothing is known, and which is the same for the same `position`.
  const TermList &unknownAt(unsigned position, const ir::Type *type);
  Question questionFor(const ir::Model::Query &query);
  /// The calls that the user wrote, at the party `name`.
  std::vector<const SourceCall *> callsAt(const char *name);
  /// Whether CRDT_WINS puts a call after some other.
  bool wins(unsigned call) const { return llvm::is_contained(llvm::make_first_range(model.wins), call); }
  /// Whether a call counts for the model: it returns, and its message or delta is not an empty optional.
  Term isEvent(const SourceCall &call) const;
  Premise atSource(const SourceCall &call);
  /// What holds of some states of one execution.
  Premise among(std::vector<Party> owners, std::vector<Party> others = {});
  bool follows(Term goal, Premise premise);

  ProofAttempt &attempt;
  Replicas &replicas = attempt.replicas;
  smt::Terms &terms = replicas.terms;
  symbolic::Summaries &written;
  const ir::Model &model;
  Ledger ledger{replicas};
  /// The plain object, in any state.
  const TermList anyObject =
      replicas.vocabulary.layouts.unknown(replicas.layoutOf(model.type), "plain").leaves;

private:
  Effect runPlain(const SourceCall &call, TermSpan object);
  Effect askPlain(const Question &question, TermSpan object);
  void addAnswer(TermList &answer, const Question &question, const Effect &effect);

  std::map<std::pair<unsigned, const ir::Type *>, TermList> unknowns;
};

bool followsBySimulation(ModelProof &proof);
bool followsByLatestWrite(ModelProof &proof);

/// Questions that the same calls write, at one arbitrary key: `contains(x)`, or a register's `value()`.
struct Cell {
  std::vector<ModelProof::Question> questions;
  std::vector<TermList> index; ///< The values that tell this cell from others.
  /// For each call: nothing if it leaves the cell alone, or else its parameters that hold the index.
  std::vector<std::optional<std::vector<unsigned>>> writers;

  /// Whether `call` is an event that writes the cell.
  Term isWrittenBy(ModelProof &proof, const SourceCall &call) const;
  /// The answers that `call` gives the cell if it writes it.
  TermList valueOf(ModelProof &proof, const SourceCall &call) const;
};

// Each of these shows that a cell that has been written holds the value of a write that no other has seen, if
// no such write is of a method that wins.
bool mergePicksOneSide(ModelProof &proof, const Cell &cell);
bool rowsAreObservedRemoved(ModelProof &proof, const Cell &cell);
bool laterWritesTakeEffect(ModelProof &proof, const Cell &cell);

} // namespace crdt::prove
