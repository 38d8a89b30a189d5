// Guesses about any two states of a class that catches up by digest: whatever one state's digest claims, it
// has.
//
// For a version vector, that is "if a's vector covers a dot of b, then a has the dot". The guess needs no
// knowledge of what a digest means. It says that b's answer to a's own digest does to a what all of b would.
#include "prove/infer/Coverage.h"

namespace crdt::prove {
namespace {

/// Guesses each of `claims`, which are by leaf, unless it is trivial or has a sum. Null ones are left out.
void addByLeaf(Guesser &guesser, FactScope scope, Term guard, const std::string &condition, TermSpan claims,
               llvm::function_ref<std::string(const std::string &field)> text) {
  Replicas &replicas = guesser.replicas;
  const Leaf *previous = nullptr;
  for (auto [index, leaf, claim] : llvm::enumerate(replicas.layout.leaves, claims)) {
    if (!claim.isSet()) continue;
    bool hasSum = false;
    smt::visit(claim, [&](Term term) { return !(hasSum = hasSum || term.is(smt::Kind::Sum)); });
    if (hasSum || replicas.summaries.choiceIn(claim) || replicas.solver.proves("coverage", guard, claim))
      continue;
    // The values of an entry are guessed together with its being there.
    const auto entryOf = [&](const Leaf &one) {
      return one.role == Leaf::Role::Present || one.owner < 0 ? &one : &replicas.layout.leaves[one.owner];
    };
    if (!previous || entryOf(*previous) != entryOf(leaf) || previous->parameters != leaf.parameters)
      guesser.open(scope, guesser.terms.variables(leaf.parameters.size()), guard, {condition});
    previous = &leaf;
    guesser.add(smt::substitute(claim, leaf.parameters, guesser.groups.back().variables), "{}",
                text(fieldName(replicas, index)));
  }
}

/// For each leaf, that `other`'s answer to the digest of `digested` does to `own` what all of `other` would.
TermList agreements(Replicas &replicas, const Summary &exchange, const TermList &own, const TermList &other,
                    const TermList &digested) {
  TermList all = replicas.merge(own, other).state;
  const TermList answered = replicas.summaries.apply(exchange, own, {other, digested}).state;
  for (auto [whole, part] : llvm::zip(all, answered)) whole = equal(whole, part);
  return all;
}

auto coverageText(const Summary &exchange, const char *asker) {
  return [&exchange, asker](const std::string &field) {
    return fmt::format("a has all of b.{} that {} leaves out for {}", field, exchange.method->name, asker);
  };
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
  const TermList &a = guesser.a.state.leaves;
  const TermList &b = guesser.b.state.leaves;
  for (const Summary *exchange : guesser.replicas.catchUps()) {
    // A fact about two states has to hold in either order.
    TermList claims = agreements(guesser.replicas, *exchange, a, b, a);
    for (auto [claim, backwards] : llvm::zip(claims, agreements(guesser.replicas, *exchange, b, a, b)))
      claim = claim && backwards;
    addByLeaf(guesser, FactScope::Pair, guesser.terms.truth(true), "", claims, coverageText(*exchange, "a"));
  }
}

void guessCursors(Guesser &guesser, const Slice &slice) {
  Replicas &replicas = guesser.replicas;
  const TermList &a = guesser.a.state.leaves;
  const TermList &b = guesser.b.state.leaves;
  const auto inSlice = [&](TermList claims) {
    for (auto [index, claim] : llvm::enumerate(claims))
      if (!slice.keeps(index)) claim = {};
    return claims;
  };
  const Term isSameReplica = guesser.terms.equal(guesser.a.id.leaves, guesser.b.id.leaves);
  for (const Summary *exchange : replicas.catchUps()) {
    addByLeaf(guesser, FactScope::Pair, guesser.terms.truth(true), "",
              inSlice(agreements(replicas, *exchange, a, b, a)), coverageText(*exchange, "a"));
    addByLeaf(guesser, FactScope::Pair, isSameReplica, "both came from one replica",
              inSlice(agreements(replicas, *exchange, a, b, replicas.merge(a, a).state)),
              coverageText(*exchange, "whoever has merged a"));
  }
  TermList hasAll = replicas.merge(a, b).state;
  for (auto [merged, own] : llvm::zip(hasAll, a)) merged = equal(merged, own);
  addByLeaf(guesser, FactScope::Owner, isSameReplica, "s came from r", inSlice(hasAll),
            [](const std::string &field) { return "r has all of s." + field; });
}

} // namespace crdt::prove
