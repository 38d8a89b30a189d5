// The rule for a model whose calls overwrite: a register, a flag, a set or a map.
//
// The plain class is a row of cells, such as `contains(x)` for each x. Each call gives at most one cell a
// value that depends on its arguments alone. Calls on different cells commute, so each cell may have its own
// order, and its answer is the value of the call that comes last. A write may come last if no other write of
// the cell has seen it, and CRDT_WINS puts nothing after it. So the rule shows that:
//
// - a cell starts as the plain class's does, and only the arrival of a write changes it;
// - if some unseen write is of a method that wins, the cell has its value: let that write arrive last;
// - otherwise, the cell has the value of some unseen write (UnseenWrites.cpp). Each write that wins has then
//   been seen by one that does not, and whose value differs, so CRDT_WINS no longer orders it.
//
// No method may both win and lose. A write that CRDT_WINS orders then precedes nothing, so the orders that
// the contract asks for have no cycle.
#include "prove/models/ModelProof.h"

namespace crdt::prove {
namespace {

using Question = ModelProof::Question;

/// For each part of an index, the first parameter of its type that is left. Nothing if one has none.
std::optional<std::vector<unsigned>> parametersFor(const ir::Method &call,
                                                   llvm::ArrayRef<const ir::Type *> index) {
  std::vector<unsigned> found;
  for (const ir::Type *type : index) {
    unsigned at = 0;
    while (at < call.parameters.size() &&
           (call.parameters[at].type != type || call.parameters[at].role != ir::Role::Plain ||
            llvm::is_contained(found, at)))
      ++at;
    if (at == call.parameters.size()) return std::nullopt;
    found.push_back(at);
  }
  return found;
}

/// The cell of one query, if each call either leaves that alone or overwrites it. With `byKey`, each key of
/// the set or map that it returns is a cell.
std::optional<Cell> cellOf(ModelProof &proof, const ir::Model::Query &query, bool byKey) {
  Cell cell{{proof.questionFor(query)}};
  cell.index = cell.questions.front().arguments;
  std::vector<const ir::Type *> types;
  for (const ir::Parameter &parameter : proof.replicas.checked.queries[query.query].parameters)
    types.push_back(parameter.type);
  if (byKey) {
    const Layout &result = proof.replicas.layoutOf(query.answer.result);
    if (!result.isContainer() || result.isSequence() || result.type->compare || result.key().height > 0)
      return std::nullopt;
    cell.index.push_back(proof.unknownAt(types.size(), result.type->key));
    types.push_back(result.type->key);
    cell.questions.front().key = proof.replicas.vocabulary.layouts.keyOf(result, cell.index.back());
  }

  const TermList before = proof.plainAnswerAt(cell.questions, proof.anyObject);
  for (const SourceCall *call : proof.callsAt("source")) {
    const TermList after = proof.plainAnswerAt(cell.questions, proof.plainAfter(*call, proof.anyObject));
    const auto proves = [&](Term goal) {
      return proof.replicas.solver.proves("model-cells", call->valid && proof.isEvent(*call), goal);
    };
    cell.writers.emplace_back();
    if (proves(proof.same(after, before))) continue;
    cell.writers.back() = parametersFor(*call->method, types);
    if (!proves(ite(cell.isWrittenBy(proof, *call), proof.same(after, cell.valueOf(proof, *call)),
                    proof.same(after, before))))
      return std::nullopt;
  }
  return cell;
}

/// Nothing if some query is in no cell, or some call writes two.
std::optional<std::vector<Cell>> cellsOf(ModelProof &proof) {
  std::vector<Cell> cells;
  for (const ir::Model::Query &query : proof.model.queries) {
    std::optional<Cell> cell = cellOf(proof, query, true);
    if (!cell) cell = cellOf(proof, query, false);
    if (!cell) return std::nullopt;
    const auto known = llvm::find_if(cells, [&](const Cell &other) {
      return other.index == cell->index && other.writers == cell->writers;
    });
    if (known == cells.end())
      cells.push_back(std::move(*cell));
    else
      known->questions.push_back(cell->questions.front());
  }
  for (unsigned call = 0; call < proof.model.calls.size(); ++call)
    if (llvm::count_if(cells, [&](const Cell &cell) { return cell.writers[call].has_value(); }) > 1)
      return std::nullopt;
  return cells;
}

bool winnerTakesEffect(ModelProof &proof, const Cell &cell, const SourceCall &winner) {
  const ProofAttempt::Arrival arrival = proof.attempt.arrivalInOrder(winner);
  const Term writes = cell.isWrittenBy(proof, winner);
  const TermList value = cell.valueOf(proof, winner);
  const auto differsFrom = [&](const SourceCall *rival) {
    return proof.wins(rival->index) ||
           proof.replicas.solver.proves(
               "model-values",
               proof.terms.all({winner.valid, rival->valid, writes, cell.isWrittenBy(proof, *rival)}),
               !proof.same(value, cell.valueOf(proof, *rival)));
  };
  return proof.follows(implies(writes, proof.same(proof.answerAt(cell.questions, arrival.after), value)),
                       arrival.premise) &&
         llvm::all_of(proof.callsAt("second"), differsFrom);
}

bool holdsLatestWrite(ModelProof &proof, const Cell &cell) {
  const auto answerAt = [&](TermSpan state) { return proof.answerAt(cell.questions, state); };
  const Party &start = proof.replicas.initial("replica");
  if (!proof.follows(
          proof.same(answerAt(start.state), proof.plainAnswerAt(cell.questions, proof.plainStart())),
          proof.among({start})))
    return false;
  // Otherwise a source may have received an event without those that it follows.
  const bool seesTransitively =
      proof.written.checked.style == ir::Style::State || proof.attempt.discipline.policy.causal();
  bool isWritten = false;
  for (const SourceCall *call : proof.callsAt("source")) {
    const ProofAttempt::Arrival arrival = proof.attempt.arrivalInOrder(*call);
    if (!proof.follows(implies(proof.isEvent(*call) && !cell.isWrittenBy(proof, *call),
                               proof.same(answerAt(arrival.after), answerAt(arrival.before.state))),
                       arrival.premise))
      return false;
    if (!cell.writers[call->index]) continue;
    isWritten = true;
    if (proof.wins(call->index) && !(seesTransitively && winnerTakesEffect(proof, cell, *call))) return false;
  }
  return !isWritten ||
         (seesTransitively && (mergePicksOneSide(proof, cell) || rowsAreObservedRemoved(proof, cell))) ||
         laterWritesTakeEffect(proof, cell);
}

} // namespace

Term Cell::isWrittenBy(ModelProof &proof, const SourceCall &call) const {
  const std::optional<std::vector<unsigned>> &parameters = writers[call.index];
  if (!parameters) return proof.terms.truth(false);
  Term writes = proof.isEvent(call);
  for (auto [parameter, part] : llvm::zip(*parameters, index))
    writes = writes && proof.same(call.arguments[parameter], part);
  return writes;
}

TermList Cell::valueOf(ModelProof &proof, const SourceCall &call) const {
  return proof.plainAnswerAt(questions, proof.plainAfter(call, proof.plainStart()));
}

bool followsByLatestWrite(ModelProof &proof) {
  if (llvm::any_of(llvm::make_second_range(proof.model.wins),
                   [&](unsigned loser) { return proof.wins(loser); }))
    return false;
  const std::optional<std::vector<Cell>> cells = cellsOf(proof);
  return cells && llvm::all_of(*cells, [&](const Cell &cell) { return holdsLatestWrite(proof, cell); });
}

} // namespace crdt::prove
