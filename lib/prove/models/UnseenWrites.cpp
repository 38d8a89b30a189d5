// Three ways to show that a cell holds the value of some write that no other write of it has seen.
//
// LatestWrite.cpp has shown that other calls leave the cell alone. So those that no write has seen can be
// left out, and then each event that no other has seen is a write.
#include "prove/models/ModelProof.h"

namespace crdt::prove {
namespace {

bool writesTakeEffectAtSource(ModelProof &proof, const Cell &cell) {
  return llvm::all_of(proof.callsAt("source"), [&](const SourceCall *call) {
    return proof.follows(
        implies(cell.isWrittenBy(proof, *call),
                proof.same(proof.answerAt(cell.questions, call->after.state), cell.valueOf(proof, *call))),
        proof.atSource(*call));
  });
}

/// Terms about the generic state, said of another.
TermList saidOf(Replicas &replicas, TermSpan terms, TermSpan state) {
  return replicas.summaries.bind({}, state, {})(terms);
}

bool readsOnlySlice(ModelProof &proof, TermSpan terms) {
  const symbolic::Summaries &summaries = proof.replicas.summaries;
  return !summaries.choiceIn(terms) &&
         llvm::all_of(summaries.leavesIn(proof.replicas.summaryOf(proof.replicas.checked.constructor), terms),
                      [&](unsigned leaf) { return proof.attempt.slice.keeps(leaf); });
}

/// What a map's having a key is taken to say.
enum class KeyTest : std::uint8_t { HoldsRow, Itself };

/// The tests in an answer at the generic state, such as "there is a row such that..." or a flag, each with
/// the term that it stands for.
std::vector<std::pair<Term, Term>> testsIn(Replicas &replicas, TermSpan answer, KeyTest keyTest) {
  const symbolic::Unknown &generic = replicas.summaries.generic;
  std::vector<std::pair<Term, Term>> tests;
  smt::visit(answer, [&](Term term) {
    const bool isLeaf = term.is(smt::Kind::Apply) && llvm::is_contained(generic.symbols, term->symbol);
    if (!term->freeVariables.empty() || term->sort != smt::Sort::Bool ||
        !(isLeaf || term.is(smt::Kind::Exists)))
      return true;
    tests.emplace_back(term, term);
    for (auto [index, inner] : llvm::enumerate(replicas.layout.leaves)) {
      if (!isLeaf || keyTest == KeyTest::Itself || inner.role != Leaf::Role::Present || inner.owner < 0 ||
          generic.symbols[inner.owner] != term->symbol)
        continue;
      const TermSpan keys(inner.parameters);
      const Term hasRow = smt::exists(keys.drop_front(term->operands.size()), generic.leaves[index]);
      tests.back().first = smt::substitute(hasRow, keys.take_front(term->operands.size()), term->operands);
      break;
    }
    return false;
  });
  return tests;
}

/// Whether a write does the same to the rows that meet a test wherever it arrives, and leaves one if it did
/// so at its source.
bool rowsFollowTheirSource(ModelProof &proof, const Cell &cell, Term test) {
  if (!readsOnlySlice(proof, test)) return false;
  TermList key(test.is(smt::Kind::Exists) ? static_cast<std::size_t>(test->value) : 0);
  for (Term &part : key) part = proof.terms.apply(proof.terms.symbol("row", smt::Sort::Int));
  const Term row = key.empty() ? test : open(test, 0, key);
  const auto at = [&](Term term, TermSpan state) { return saidOf(proof.replicas, term, state).front(); };
  const Party &start = proof.replicas.initial("replica");
  return proof.follows(!at(test, start.state), proof.among({start})) &&
         llvm::all_of(proof.callsAt("source"), [&](const SourceCall *call) {
           const ProofAttempt::Arrival arrival = proof.attempt.arrivalInOrder(*call);
           const Term writes = cell.isWrittenBy(proof, *call);
           const Term had = at(row, call->source.state);
           const Term has = at(row, call->after.state);
           const Term expected = ite(writes && !equal(had, has), has, at(row, arrival.before.state));
           return proof.follows(implies(proof.isEvent(*call), equal(at(row, arrival.after), expected)),
                                arrival.premise) &&
                  proof.follows(implies(writes && at(test, call->after.state), at(test, arrival.after)),
                                arrival.premise);
         });
}

/// The answer is a function of tests for rows, such as tags, which each write adds and removes everywhere as
/// it did at its source. Take a row that is there in the end. No write removed it after the last that added
/// it, so an unseen write that is or follows that one left it at its own source. Conversely, an unseen write
/// that left a row at its source leaves one when it arrives last. So each test holds just if it does after
/// some unseen write at its source, and it remains to show that this disjunction picks one write's answer.
bool testsPickOneWrite(ModelProof &proof, const Cell &cell, KeyTest keyTest) {
  Replicas &replicas = proof.replicas;
  const TermList answer = proof.answerAt(cell.questions, replicas.summaries.generic.leaves);
  TermList tests;
  TermList flags;
  smt::Rewriter flagged;
  for (const auto &[test, standsFor] : testsIn(replicas, answer, keyTest)) {
    tests.push_back(test);
    flagged.replace(standsFor,
                    flags.emplace_back(proof.terms.apply(proof.terms.symbol("found", smt::Sort::Bool))));
  }
  const TermList function = flagged(answer);
  if (tests.empty() || saidOf(replicas, function, replicas.layout.zero()) != function) return false;
  const auto answerFor = [&](TermSpan results) { return smt::Rewriter(flags, results)(function); };

  const Party &any = replicas.party("target");
  if (!proof.follows(proof.same(proof.answerAt(cell.questions, any.state),
                                answerFor(saidOf(replicas, tests, any.state))),
                     proof.among({any})) ||
      !writesTakeEffectAtSource(proof, cell) ||
      !llvm::all_of(tests, [&](Term test) { return rowsFollowTheirSource(proof, cell, test); }))
    return false;
  return llvm::all_of(proof.callsAt("source"), [&](const SourceCall *call) {
    TermList either = saidOf(replicas, tests, call->after.state);
    for (auto [result, flag] : llvm::zip(either, flags)) result = result || flag;
    const TermList joined = answerFor(either);
    return proof.follows(
        implies(cell.isWrittenBy(proof, *call),
                proof.same(joined, function) || proof.same(joined, cell.valueOf(proof, *call))),
        proof.atSource(*call));
  });
}

/// The leaves on which a cell's answers depend, at its index, in the generic state. Nothing if there are
/// others.
std::optional<TermList> contentsOf(ModelProof &proof, const Cell &cell) {
  Replicas &replicas = proof.replicas;
  const TermList &generic = replicas.summaries.generic.leaves;
  std::vector<bool> wanted(generic.size());
  std::vector<bool> barred(generic.size());
  for (const ModelProof::Question &question : cell.questions)
    for (const unsigned leaf :
         proof.attempt.answers.leavesReadBy(replicas.checked.queries[question.query->query]))
      wanted[leaf] = true;
  for (unsigned leaf = 0; leaf < generic.size(); ++leaf) barred[leaf] = !proof.attempt.slice.keeps(leaf);
  const Slice read(replicas, wanted, barred);
  TermList index;
  for (const TermList &part : cell.index) llvm::append_range(index, part);
  if (llvm::any_of(index,
                   [](Term part) { return part->sort != smt::Sort::Int || !part->freeVariables.empty(); }))
    return std::nullopt;

  TermList contents;
  for (auto [leaf, described] : llvm::enumerate(replicas.layout.leaves)) {
    if (!read.keeps(leaf)) continue;
    if (described.parameters.size() < index.size()) return std::nullopt;
    contents.push_back(
        smt::substitute(generic[leaf], TermSpan(described.parameters).take_front(index.size()), index));
  }
  return contents;
}

} // namespace

/// The state is the merge of those that the unseen writes left at their sources, each of which has that
/// write's value. A merge of two such values that always gives one of them keeps it so.
bool mergePicksOneSide(ModelProof &proof, const Cell &cell) {
  if (proof.replicas.checked.message) return false;
  const Party &own = proof.replicas.party("target");
  const Party &other = proof.replicas.party("other");
  const TermList merged = proof.answerAt(cell.questions, proof.replicas.merge(own.state, other.state).state);
  const auto holdsValue = [&](const Party &party, const char *source) {
    Term holds = proof.terms.truth(false);
    for (const SourceCall *call : proof.callsAt(source))
      if (!proof.wins(call->index))
        holds =
            holds || (cell.isWrittenBy(proof, *call) &&
                      proof.same(proof.answerAt(cell.questions, party.state), cell.valueOf(proof, *call)));
    return holds;
  };
  const Term picksOne = proof.same(merged, proof.answerAt(cell.questions, own.state)) ||
                        proof.same(merged, proof.answerAt(cell.questions, other.state));
  return writesTakeEffectAtSource(proof, cell) &&
         proof.follows(implies(holdsValue(own, "first") && holdsValue(other, "second"), picksOne),
                       proof.among({own}, {other}));
}

bool rowsAreObservedRemoved(ModelProof &proof, const Cell &cell) {
  return testsPickOneWrite(proof, cell, KeyTest::HoldsRow) || testsPickOneWrite(proof, cell, KeyTest::Itself);
}

/// A message takes effect if it changes the cell's contents, and then gives the cell its value. The first
/// write does. Take the last that does. A replica that has applied it is no longer changed by it, and a write
/// made at such a replica would take effect after it. So no write has seen it.
bool laterWritesTakeEffect(ModelProof &proof, const Cell &cell) {
  Replicas &replicas = proof.replicas;
  const std::optional<TermList> contents = replicas.checked.message ? contentsOf(proof, cell) : std::nullopt;
  if (!contents) return false;
  const auto holdAlike = [&](TermSpan one, TermSpan other) {
    return proof.same(saidOf(replicas, *contents, one), saidOf(replicas, *contents, other));
  };
  const auto applied = [&](TermSpan state, const SourceCall &call) {
    return replicas.deliver(state, call.effect.result).state;
  };
  const auto absorbs = [&](TermSpan state, const SourceCall &call) {
    return holdAlike(applied(state, call), state);
  };

  const Party &start = replicas.initial("replica");
  for (const SourceCall *call : proof.callsAt("source")) {
    const ProofAttempt::Arrival arrival = proof.attempt.arrivalInOrder(*call);
    const TermList &before = arrival.before.state;
    const TermList answer = proof.answerAt(cell.questions, arrival.after);
    const Term writes = cell.isWrittenBy(proof, *call);
    const Term isIgnored = proof.same(answer, proof.answerAt(cell.questions, before)) &&
                           !(writes && start.given && holdAlike(before, start.state));
    if (!proof.follows(ite(holdAlike(arrival.after, before), isIgnored,
                           writes && proof.same(answer, cell.valueOf(proof, *call))),
                       arrival.premise))
      return false;
  }

  const Party &once = replicas.party("target");
  const Party &later = replicas.party("other");
  for (const SourceCall *write : proof.callsAt("first")) {
    if (!cell.writers[write->index]) continue;
    const Term isWrite = write->valid && cell.isWrittenBy(proof, *write);
    // Replicas that have received the same events then absorb alike, however they received them.
    if (!readsOnlySlice(proof, absorbs(replicas.summaries.generic.leaves, *write))) return false;
    for (const SourceCall *next : proof.callsAt("second")) {
      const Term staysAbsorbed =
          absorbs(applied(once.state, *write), *write) &&
          implies(next->sends && absorbs(once.state, *write), absorbs(applied(once.state, *next), *write));
      const Term isAfterIt = proof.terms.all(
          {cell.isWrittenBy(proof, *next), absorbs(next->source.state, *write), !absorbs(once.state, *write),
           holdAlike(later.state, applied(once.state, *write))});
      const auto premise = [&](unsigned strength) {
        const Term given = proof.attempt.premiseOf(*next, strength);
        return given.isSet()
                   ? proof.attempt.withInvariants(strength, given && isWrite, {},
                                                  {once, later, write->source, write->after, next->source})
                   : given;
      };
      if (!proof.follows(staysAbsorbed && implies(isAfterIt, !absorbs(later.state, *next)), premise))
        return false;
    }
  }
  return true;
}

} // namespace crdt::prove
