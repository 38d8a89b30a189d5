// Guesses about any two states of a class that catches up by digest: whatever one state's digest claims, it
// has.
//
// For a version vector, that is "if a's vector covers a dot of b, then a has the dot". The guess needs no
// knowledge of what a digest means. It says that b's answer to a's own digest does to a what all of b would.
#include "prove/infer/Coverage.h"

namespace crdt::prove {
namespace {

/// The digests are those of `forA` and `forB`, which stand for the two states.
void addCoverage(Guesser &guesser, const Summary &exchange, const TermList &forA, const TermList &forB,
                 const std::string &asker) {
  Replicas &replicas = guesser.replicas;
  const auto agreements = [&](const TermList &own, const TermList &other, const TermList &digested) {
    TermList all = replicas.merge(own, other).state;
    const TermList answered = replicas.summaries.apply(exchange, own, {other, digested}).state;
    for (auto [whole, part] : llvm::zip(all, answered)) whole = equal(whole, part);
    return all;
  };
  const TermList forwards = agreements(guesser.a.state.leaves, guesser.b.state.leaves, forA);
  const TermList backwards = agreements(guesser.b.state.leaves, guesser.a.state.leaves, forB);
  for (auto [index, leaf] : llvm::enumerate(replicas.layout.leaves)) {
    const TermList variables = guesser.terms.variables(leaf.parameters.size());
    // A fact about two states has to hold in either order.
    const Term claim = smt::substitute(forwards[index] && backwards[index], leaf.parameters, variables);
    bool hasSum = false;
    smt::visit(claim, [&](Term term) { return !(hasSum = hasSum || term.is(smt::Kind::Sum)); });
    if (hasSum || replicas.summaries.choiceIn(claim) ||
        replicas.solver.proves("coverage", guesser.terms.truth(true), claim))
      continue;
    guesser.open(FactScope::Pair, variables, guesser.terms.truth(true), {});
    guesser.add(claim, "a has all of b.{} that {} leaves out for {}", fieldName(replicas, index),
                exchange.method->name, asker);
  }
}

} // namespace

/// What a decode or a load checks of a state, such as that each reply has its parent, holds of every state.
void guessChecks(Guesser &guesser) {
  Replicas &replicas = guesser.replicas;
  const TermList &state = guesser.a.state.leaves;
  const auto addFor = [&](const Summary &summary, llvm::ArrayRef<TermList> arguments) {
    for (const Hazard &failure : replicas.summaries.apply(summary, state, arguments).failures) {
      if (replicas.summaries.choiceIn(failure.when)) continue;
      guesser.open(FactScope::Replica, {}, guesser.terms.truth(true), {});
      guesser.add(!failure.when, "no state leads to {} on line {}", failure.site.what,
                  failure.site.position.line);
    }
  };
  if (replicas.checked.hasMerge() && !replicas.vocabulary.checked.codecs().empty())
    addFor(replicas.wholeMerge(), {state});
  for (const ir::Method &call : replicas.checked.calls)
    if (const Summary &summary = replicas.summaryOf(call); summary.isQuiet)
      addFor(summary, {guesser.a.id.leaves});
}

void guessCoverage(Guesser &guesser) {
  Replicas &replicas = guesser.replicas;
  if (replicas.catchUps().empty()) return;
  const TermList &a = guesser.a.state.leaves;
  const TermList &b = guesser.b.state.leaves;
  const Summary &whole = replicas.wholeMerge();
  const bool notesSender = llvm::any_of(replicas.summaries.leavesIn(whole, whole.effect.state),
                                        [&](unsigned leaf) { return replicas.isConstant(leaf); });
  for (const Summary *exchange : replicas.catchUps()) {
    addCoverage(guesser, *exchange, a, b, "a");
    // A cursor into each sender's own changes also needs the states of one sender to cover one another.
    if (notesSender)
      addCoverage(guesser, *exchange, replicas.merge(a, a).state, replicas.merge(b, b).state,
                  "whoever has merged a");
  }
}

} // namespace crdt::prove
