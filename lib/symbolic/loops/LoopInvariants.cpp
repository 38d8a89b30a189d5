#include "symbolic/loops/LoopInvariants.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/ErrorHandling.h>

namespace crdt::symbolic {
namespace {

using Moment = InferredLoop::Moment;

Term valueAt(const InferredLoop &loop, const LoopVariable &variable, Moment moment) {
  switch (moment) {
  case Moment::Entry: return variable.initial;
  case Moment::Now: return variable.now;
  case Moment::Next: return loop.at(Moment::Now)(variable.step);
  case Moment::Last: return variable.last;
  }
  llvm_unreachable("not a Moment");
}

Term visitedAt(const InferredLoop &loop, Moment moment) {
  switch (moment) {
  case Moment::Entry: return loop.given->owner->truth(false);
  case Moment::Now: return loop.visitedNow;
  case Moment::Next: return loop.visitedNext;
  case Moment::Last: return loop.visitedLast;
  }
  llvm_unreachable("not a Moment");
}

/// The claims of `guesses`, by the variables for which they are made.
std::vector<std::pair<TermSpan, TermList>> groupByVariables(llvm::ArrayRef<const LoopGuess *> guesses) {
  std::vector<std::pair<TermSpan, TermList>> groups;
  for (const LoopGuess *guess : guesses) {
    auto group =
        llvm::find_if(groups, [&](const auto &one) { return one.first == TermSpan(guess->variables); });
    if (group == groups.end()) group = groups.insert(group, {guess->variables, {}});
    group->second.push_back(guess->claim);
  }
  return groups;
}

/// The arguments at which `roots`, or the axioms of their choices, read a container.
std::vector<TermSpan> placesReadIn(const Vocabulary &vocabulary, TermList roots) {
  std::vector<TermSpan> places;
  llvm::DenseSet<Term> seen;
  while (!roots.empty())
    smt::visit(std::exchange(roots, {}), [&](Term term) {
      if (!seen.insert(term).second || term->isBinder()) return false;
      if (!term.is(smt::Kind::Apply)) return true;
      const smt::Symbol &symbol = *term->symbol;
      if (symbol.axiom.isSet() && vocabulary.choices.contains(symbol.id))
        roots.push_back(smt::substitute(symbol.axiom, symbol.parameters, term->operands));
      else if (symbol.family != 0 && !llvm::is_contained(places, term->operands))
        places.push_back(term->operands);
      return true;
    });
  return places;
}

/// That the generic iteration goes on, from a state in which the guesses that are kept hold. They are stated
/// only where the iteration or `goals` read, which keeps the solver's work small.
Term iterationPremise(const Vocabulary &vocabulary, const InferredLoop &loop, TermList goals) {
  smt::Rewriter now = loop.at(Moment::Now);
  TermList conditions{loop.given, now(loop.goesOn)};
  goals.push_back(conditions.back());
  std::vector<const LoopGuess *> kept;
  for (auto [guess, isKept] : llvm::zip(loop.guesses, loop.kept))
    if (isKept) kept.push_back(&guess);
  const std::vector<TermSpan> places = placesReadIn(vocabulary, std::move(goals));
  for (const auto &[variables, guessed] : groupByVariables(kept)) {
    const TermList claims = now(guessed);
    llvm::append_range(conditions, claims);
    for (const TermSpan place : places)
      if (place.size() == variables.size())
        llvm::append_range(conditions, smt::Rewriter(variables, place)(claims));
  }
  // The axioms of inner loops speak of the carried symbols themselves.
  for (const LoopVariable &variable : loop.variables) {
    const TermSpan parameters = variable.self->operands;
    if (variable.now == variable.self || parameters.empty()) continue;
    for (const TermSpan place : places)
      if (place.size() == parameters.size())
        conditions.push_back(smt::substitute(equal(variable.self, variable.now), parameters, place));
  }
  return vocabulary.terms.all(conditions);
}

/// Drops the guesses on `trial` that do not follow on entry, or after an iteration. False if all do.
bool dropUnproved(Vocabulary &vocabulary, InferredLoop &loop, const std::vector<bool> &trial, Moment moment) {
  smt::Rewriter then = loop.at(moment);
  TermList goals;
  for (auto [index, guess] : llvm::enumerate(loop.guesses))
    goals.push_back(trial[index] && loop.kept[index] ? then(guess.claim) : vocabulary.terms.truth(true));
  const Term premise = moment == Moment::Entry ? loop.given : iterationPremise(vocabulary, loop, goals);
  bool dropped = false;
  for (auto [index, isProved] :
       llvm::enumerate(vocabulary.solver.provesEach("loop-invariants", premise, goals)))
    if (!isProved) {
      loop.kept[index] = false;
      dropped = true;
    }
  return dropped;
}

/// Adds to the invariants the largest set of the guesses that are `wanted` which is inductive beside them.
void keepInductive(Vocabulary &vocabulary, InferredLoop &loop,
                   llvm::function_ref<bool(const LoopGuess &)> wanted) {
  std::vector<bool> trial;
  for (const LoopGuess &guess : loop.guesses) trial.push_back(wanted(guess));
  for (std::size_t index = 0; index < trial.size(); ++index)
    loop.kept[index] = loop.kept[index] || trial[index];
  dropUnproved(vocabulary, loop, trial, Moment::Entry);
  while (dropUnproved(vocabulary, loop, trial, Moment::Next)) {
  }
}

bool isTelling(const InferredLoop &loop) {
  return llvm::any_of(loop.telling, [&](int guess) { return loop.kept[guess]; });
}

void setAxioms(InferredLoop &loop) {
  smt::Terms &terms = *loop.given->owner;
  smt::Rewriter last = loop.at(Moment::Last);
  std::vector<TermList> own(loop.variables.size());
  std::vector<const LoopGuess *> homeless;
  for (auto [guess, isKept] : llvm::zip(loop.guesses, loop.kept)) {
    if (!isKept || (guess.unless >= 0 && loop.kept[guess.unless])) continue;
    if (guess.home >= 0 && loop.variables[guess.home].choice)
      own[guess.home].push_back(last(guess.claim));
    else
      homeless.push_back(&guess);
  }
  TermList shared{loop.leaves};
  for (const auto &[variables, claims] : groupByVariables(homeless))
    shared.push_back(forAll(variables, last(terms.all(claims))));
  for (auto [variable, claims] : llvm::zip(loop.variables, own)) {
    if (!variable.choice) continue;
    // Where the guesses have failed, it is at least known that a walk over nothing changes nothing.
    if (loop.visited && !isTelling(loop))
      claims.push_back(smt::exists(loop.anyKey, loop.visitedLast) || equal(variable.last, variable.initial));
    const TermSpan keys = TermSpan(variable.choice->parameters).take_front(loop.outerKeys.size());
    variable.choice->axiom =
        implies(loop.given && terms.equal(keys, loop.outerKeys), terms.all(claims) && terms.all(shared));
  }
  loop.hasAxioms = true;
}

void clearAxioms(InferredLoop &loop) {
  for (const LoopVariable &variable : loop.variables)
    if (variable.choice) variable.choice->axiom = {};
  loop.hasAxioms = false;
}

/// That the generic iteration adds nothing to `measure`, and either takes something from it or moves one
/// flag, which it can only do once in between. Every container is finite, so that cannot go on for ever.
TermList waysToDescend(const InferredLoop &loop, const LoopMeasure &measure) {
  const Term before = loop.at(Moment::Now)(measure.member);
  const Term after = loop.at(Moment::Next)(measure.member);
  const Term gainsNothing = implies(after, before);
  const Term shrinks = smt::exists(measure.variables, before && !after);
  TermList ways{gainsNothing && shrinks};
  for (const LoopVariable &flag : loop.variables) {
    if (flag.described->sort != smt::Sort::Bool || flag.described->role != Leaf::Role::Scalar ||
        !flag.described->parameters.empty())
      continue;
    const Term next = valueAt(loop, flag, Moment::Next);
    ways.push_back(gainsNothing && (shrinks || (flag.now && !next)));
    ways.push_back(gainsNothing && (shrinks || (!flag.now && next)));
  }
  return ways;
}

} // namespace

smt::Rewriter InferredLoop::at(Moment moment) const {
  llvm::DenseMap<const smt::Symbol *, std::pair<TermSpan, Term>> meanings;
  for (const LoopVariable &variable : llvm::concat<const LoopVariable>(variables, gains))
    meanings[variable.self->symbol] = {variable.self->operands, valueAt(*this, variable, moment)};
  if (visited) meanings[visited] = {anyKey, visitedAt(*this, moment)};
  return {firstSymbol, [meanings = std::move(meanings)](const smt::Symbol &symbol, TermSpan arguments) {
            const auto [parameters, meaning] = meanings.lookup(&symbol);
            return meaning.isSet() ? smt::substitute(meaning, parameters, arguments) : meaning;
          }};
}

bool InferredLoop::neverChanges(const LoopVariable &variable) const {
  const Term stays = equal(variable.self, variable.initial);
  for (auto [guess, isKept] : llvm::zip(guesses, kept))
    if (isKept && guess.claim == stays) return true;
  return false;
}

InferredLoop &LoopInvariants::add(Vocabulary &vocabulary, const Memory &memory, InferredLoop loop,
                                  const Site &site) {
  InferredLoop &added = loops.emplace_back(std::move(loop));
  for (auto [index, variable] : llvm::enumerate(added.variables)) {
    if (variable.last.isSet()) continue;
    const Leaf &leaf = *variable.described;
    const Layout &whole = *memory.cell(variable.cell).root->layout;
    const unsigned family = added.outerKeys.empty() ? vocabulary.layouts.familyOf(whole, variable.leaf)
                                                    : vocabulary.terms.newFamily();
    smt::Symbol &choice = vocabulary.terms.symbol("choice", leaf.sort, leaf.range, family);
    vocabulary.choices[choice.id] = {Choice::Kind::Approximation, site};
    choice.parameters = vocabulary.terms.variables(added.outerKeys.size());
    llvm::append_range(choice.parameters, leaf.parameters);
    TermList arguments = added.outerKeys;
    llvm::append_range(arguments, leaf.parameters);
    variable.choice = &choice;
    variable.last = vocabulary.terms.apply(choice, arguments);
    variable.plain = variable.initial;
    makers[&choice] = {&added, index};
  }
  return added;
}

Term LoopInvariants::plain(Term term, unsigned firstSymbol) const {
  return smt::Rewriter(firstSymbol, [&](const smt::Symbol &symbol, TermSpan arguments) {
    const auto [maker, index] = makers.lookup(&symbol);
    if (!maker) return Term();
    const LoopVariable &variable = maker->variables[index];
    return smt::substitute(plain(variable.plain, firstSymbol), variable.last->operands, arguments);
  })(term);
}

// An axiom speaks of the carried symbols of the enclosing loops, which mean something only within their
// generic iterations. Once such a loop has been added up, the choices that were made in it have no axioms.
std::vector<InferredLoop *> LoopInvariants::attach(Vocabulary &vocabulary, TermList roots, TermSpan keys) {
  std::vector<InferredLoop *> attached;
  while (!roots.empty())
    for (const smt::Symbol *symbol : smt::symbolsIn(std::exchange(roots, {}))) {
      InferredLoop *maker = makers.lookup(symbol).first;
      if (!maker || maker->hasAxioms || maker->stage == InferredLoop::Stage::UnderWay ||
          TermSpan(maker->outerKeys) != keys.take_front(maker->outerKeys.size()))
        continue;
      infer(vocabulary, *maker);
      setAxioms(*maker);
      attached.push_back(maker);
      for (const LoopVariable &variable : maker->variables)
        if (variable.choice) roots.push_back(variable.choice->axiom);
    }
  return attached;
}

void LoopInvariants::within(Vocabulary &vocabulary, const InferredLoop &loop,
                            llvm::function_ref<void()> queries) {
  TermList roots{loop.given, loop.goesOn};
  for (const LoopVariable &variable : llvm::concat<const LoopVariable>(loop.variables, loop.gains))
    roots.insert(roots.end(), {variable.initial, variable.step});
  for (const LoopGuess &guess : loop.guesses) roots.push_back(guess.claim);
  TermList keys = loop.outerKeys;
  llvm::append_range(keys, loop.key);
  const std::vector<InferredLoop *> attached = attach(vocabulary, std::move(roots), keys);
  queries();
  for (InferredLoop *other : attached) clearAxioms(*other);
}

void LoopInvariants::infer(Vocabulary &vocabulary, InferredLoop &loop) {
  if (loop.stage != InferredLoop::Stage::Guessed) return;
  loop.stage = InferredLoop::Stage::UnderWay;
  loop.kept.assign(loop.guesses.size(), false);
  within(vocabulary, loop, [&] {
    keepInductive(vocabulary, loop, [](const LoopGuess &guess) { return guess.needs < 0; });
    keepInductive(vocabulary, loop, [&](const LoopGuess &guess) {
      return guess.needs >= 0 && loop.kept[guess.needs] && (guess.unless < 0 || !loop.kept[guess.unless]);
    });
  });
  loop.stage = InferredLoop::Stage::Inferred;
}

bool LoopInvariants::ends(Vocabulary &vocabulary, InferredLoop &loop) {
  infer(vocabulary, loop);
  if (!isTelling(loop)) return false;
  bool descends = false;
  within(vocabulary, loop, [&] {
    descends = llvm::any_of(loop.measures, [&](const LoopMeasure &measure) {
      return loop.kept[measure.needs] && llvm::any_of(waysToDescend(loop, measure), [&](Term way) {
               return vocabulary.solver.proves("loop-ends", iterationPremise(vocabulary, loop, {way}), way);
             });
    });
  });
  return descends;
}

void LoopInvariants::publish(Vocabulary &vocabulary, TermSpan results) {
  for (const InferredLoop *loop : attach(vocabulary, results.vec(), {}))
    for (const LoopVariable &variable : loop->variables)
      if (variable.choice && isTelling(*loop))
        vocabulary.choices[variable.choice->id].kind = Choice::Kind::LoopResult;
}

} // namespace crdt::symbolic
