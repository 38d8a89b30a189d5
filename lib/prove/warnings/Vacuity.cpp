// Calls that never return, and classes whose answers never change.
//
// A few calls on small numbers, which need no solver, clear nearly every class. For the others, an induction
// finds the leaves and answers that stay for ever as the constructor made them. A warning needs a proof from
// those alone, and there is none if any call or delivery may reach code that has no model.
#include "prove/warnings/Warnings.h"

#include <llvm/ADT/Sequence.h>

namespace crdt::prove {
namespace {

class Vacuity {
public:
  Vacuity(Replicas &replicas, const ir::Class &written)
      : replicas(replicas), written(written), hasWorked(written.calls.size()) {}

  std::vector<Warning> find() {
    trySmallCalls();
    if ((hasChanged && !llvm::is_contained(hasWorked, false)) || !isModelled()) return {};
    findFrozen();
    std::vector<Warning> warnings;
    for (const unsigned index : llvm::seq<unsigned>(written.calls.size())) {
      if (hasWorked[index] || isForOwnReplica(replicas.summaryOf(replicas.checked.calls[index]).effect))
        continue;
      const SourceCall &call = replicas.call(index, replicas.party("source"), "source");
      const Term given = call.valid && areFrozen(call.source.state);
      // Of a method that no caller may call, the verdict says enough.
      if (!replicas.solver.proves("vacuous", given, !works(call.effect)) ||
          replicas.solver.proves("vacuous", terms.truth(true), !call.valid))
        continue;
      const bool throws = replicas.solver.proves("vacuous", given, call.effect.threw());
      warnings.push_back({throws ? Warning::Kind::NeverReturns : Warning::Kind::NeverSends, call.method->name,
                          "", call.method->location});
    }
    if (warnings.empty() && !written.calls.empty() && !hasChanged && answersAreFrozen)
      warnings.push_back({.kind = Warning::Kind::AnswersNeverChange, .location = written.location});
    return warnings;
  }

private:
  Term works(const Effect &effect) const {
    const Term returns = !effect.failed && !effect.threw();
    return written.message ? returns && !equal(effect.result.front(), terms.number(0)) : returns;
  }

  /// An operation that plainly makes no message, and changes its own replica, is meant to send none.
  bool isForOwnReplica(const Effect &effect) const {
    return written.message && effect.result.front().is(smt::Integer{0}) && effect.threw().isFalse() &&
           effect.state != replicas.summaries.generic.leaves;
  }

  /// Arguments whose numbers count up from `first`, and whose containers are empty.
  std::vector<TermList> smallArguments(const ir::Method &method, smt::Integer first, smt::Integer step) {
    std::vector<TermList> arguments;
    for (const ir::Parameter &parameter : method.parameters) {
      const Layout &layout = replicas.layoutOf(parameter.type);
      for (auto [leaf, term] : llvm::zip(layout.leaves, arguments.emplace_back(layout.zero())))
        if (leaf.role == Leaf::Role::Scalar && leaf.owner < 0)
          term = leaf.sort == smt::Sort::Bool ? terms.truth(true)
                                              : terms.number(std::exchange(first, first + step));
    }
    return arguments;
  }

  /// All that users can see of a state. Without `small`, for arbitrary arguments.
  TermList answersAt(TermSpan state, bool small) {
    TermList answers;
    for (const ir::Method &query : replicas.checked.queries) {
      const Summary &summary = replicas.summaryOf(query);
      std::vector<TermList> arguments = smallArguments(query, 1, 0);
      for (auto [argument, unknown] : llvm::zip(arguments, summary.arguments))
        if (!small) argument = unknown.leaves;
      const Effect effect = replicas.summaries.apply(summary, state, arguments);
      llvm::append_range(answers, effect.result);
      answers.insert(answers.end(), {effect.exception, effect.failed});
    }
    for (unsigned leaf = 0; replicas.checked.queries.empty() && leaf < state.size(); ++leaf)
      if (!replicas.layout.leaves[leaf].local) answers.push_back(state[leaf]);
    return answers;
  }

  /// Whatever this wrongly takes for evidence can only cost a warning.
  void trySmallCalls() {
    const ir::Method &constructor = replicas.checked.constructor;
    TermList state =
        replicas.summaries
            .apply(replicas.summaryOf(constructor), replicas.layout.zero(), smallArguments(constructor, 1, 0))
            .state;
    const TermList atFirst = answersAt(state, true);
    for (const smt::Integer step : {0, 1})
      for (const unsigned index : llvm::seq<unsigned>(written.calls.size())) {
        const ir::Method &method = replicas.checked.calls[index];
        const Summary &summary = replicas.summaryOf(method);
        hasWorked[index] = hasWorked[index] || works(summary.effect).isTrue();
        if (hasChanged && hasWorked[index]) continue;
        const Effect effect = replicas.summaries.apply(summary, state, smallArguments(method, 1, step));
        if (!works(effect).isTrue()) continue;
        hasWorked[index] = true;
        const bool echoes = written.message && !replicas.appliesOwnMessage(method);
        state = echoes ? replicas.deliver(effect.state, effect.result).state : effect.state;
        hasChanged = hasChanged || llvm::any_of(llvm::zip(atFirst, answersAt(state, true)), [&](auto pair) {
                       const auto [was, is] = pair;
                       return was != is && smt::symbolsIn({was, is}).empty() && is->highestLevel == 0;
                     });
      }
  }

  bool isModelled() {
    const auto hasNoGap = [&](const ir::Method &method) {
      return replicas.summaryOf(method).effect.gaps.empty();
    };
    return hasNoGap(replicas.checked.constructor) && llvm::all_of(replicas.checked.calls, hasNoGap) &&
           llvm::all_of(replicas.deliveries(),
                        [](const Summary *summary) { return summary->effect.gaps.empty(); });
  }

  Term same(Term first, Term second) const {
    const Term agree = equal(first, second);
    return forAll(agree->freeVariables, agree);
  }

  /// For each leaf in `frozen`, and last for the answers, that `state` is as a new replica is.
  TermList eachFrozen(TermSpan state) {
    const TermList &start = replicas.initial("replica").state;
    TermList claims;
    for (const unsigned leaf : frozen) claims.push_back(same(state[leaf], start[leaf]));
    Term alike = terms.truth(true);
    if (answersAreFrozen)
      for (auto [is, was] : llvm::zip(answersAt(state, false), answersAt(start, false)))
        alike = alike && same(is, was);
    claims.push_back(alike);
    return claims;
  }
  Term areFrozen(TermSpan state) { return replicas.initial("replica").given && terms.all(eachFrozen(state)); }

  /// Drops the claims that may be false of `state`, and tells whether there were any.
  bool thaw(Term given, TermSpan state) {
    const std::vector<bool> proved = replicas.solver.provesEach("frozen", given, eachFrozen(state));
    std::vector<unsigned> kept;
    for (auto [index, leaf] : llvm::enumerate(frozen))
      if (proved[index]) kept.push_back(leaf);
    frozen = std::move(kept);
    answersAreFrozen = answersAreFrozen && proved.back();
    return llvm::is_contained(proved, false);
  }

  void findFrozen() {
    thawAll();
    // Answers cost the solver far more than leaves do, so they join the claims only if there is hope.
    answersAreFrozen = !hasChanged && llvm::all_of(replicas.checked.queries, [&](const ir::Method &query) {
      return mayBeShownFrozen(replicas.summaryOf(query));
    });
    if (answersAreFrozen) thawAll();
  }

  /// The unknown parts of an inexact answer, such as a recursive one, differ in each use. Only frozen leaves
  /// can keep them out of it.
  bool mayBeShownFrozen(const Summary &query) const {
    const symbolic::Choice *choice = replicas.summaries.choiceIn(query.effect.result);
    const bool isExact = !choice || choice->kind != symbolic::Choice::Kind::Approximation;
    return query.effect.gaps.empty() &&
           (isExact || llvm::all_of(replicas.summaries.leavesIn(query, query.effect.result),
                                    [&](unsigned leaf) { return llvm::is_contained(frozen, leaf); }));
  }

  /// Starts from all leaves, and keeps the claims that are inductive.
  void thawAll() {
    frozen.clear();
    llvm::append_range(frozen, llvm::seq<unsigned>(replicas.layout.leaves.size()));
    const Party &peer = replicas.initial("peer");
    thaw(peer.given && replicas.initial("replica").given, peer.state);
    const Party &target = replicas.party("target");
    const Party &other = replicas.party("other", true);
    for (bool thawed = true; std::exchange(thawed, false);) {
      for (const unsigned index : llvm::seq<unsigned>(replicas.checked.calls.size())) {
        const SourceCall &call = replicas.call(index, replicas.party("source"), "source");
        const auto given = [&] { return call.valid && areFrozen(call.source.state); };
        thawed |= thaw(given(), call.after.state);
        if (call.sends.isFalse()) continue;
        const Effect arrival = replicas.checked.message
                                   ? replicas.deliver(target.state, call.effect.result)
                                   : replicas.merge(target.state, replicas.deltaOf(call).state);
        thawed |=
            thaw(terms.all({given(), call.sends, target.given, areFrozen(target.state)}), arrival.state);
      }
      for (const Summary *merge : llvm::drop_begin(replicas.deliveries(), replicas.checked.effectors.size()))
        thawed |=
            thaw(terms.all({target.given, areFrozen(target.state), areFrozen(other.state)}),
                 replicas.summaries.apply(*merge, target.state, {other.state, replicas.earlier(target).state})
                     .state);
    }
  }

  Replicas &replicas;
  smt::Terms &terms = replicas.terms;
  const ir::Class &written;
  std::vector<bool> hasWorked; ///< By call: it has been seen to return, an operation with a message.
  bool hasChanged = false;     ///< An answer has been seen to change.
  std::vector<unsigned> frozen;
  bool answersAreFrozen = false;
};

} // namespace

std::vector<Warning> findVacuity(Replicas &replicas, const ir::Class &written) {
  return Vacuity(replicas, written).find();
}

} // namespace crdt::prove
