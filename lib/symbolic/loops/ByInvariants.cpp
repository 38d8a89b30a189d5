#include "symbolic/loops/ByInvariants.h"

#include "symbolic/loops/LoopGuesses.h"

#include <llvm/ADT/STLExtras.h>

namespace crdt::symbolic {
namespace {

Site siteOfLoop(const Iteration &iteration) {
  return {iteration.loop.position, "a loop whose iterations depend on one another"};
}

InferredLoop describeLoop(const Iteration &iteration, TermSpan key, llvm::ArrayRef<Carried> carried) {
  smt::Terms &terms = iteration.evaluator.terms;
  InferredLoop loop{.outerKeys = iteration.evaluator.choices.loopVariables,
                    .key = key.vec(),
                    .firstSymbol = iteration.firstSymbol,
                    .given = terms.all(iteration.entry.path),
                    .goesOn = terms.all(iteration.pathWithin(iteration.paths.flow)),
                    .leaves = terms.truth(true)};
  for (const Carried &leaf : carried) loop.variables.push_back({leaf, leaf.self});
  return loop;
}

bool isApproximate(const Iteration &iteration, Term term) {
  const std::map<unsigned, Choice> &choices = iteration.evaluator.vocabulary.choices;
  return llvm::any_of(smt::symbolsIn(term, iteration.firstSymbol), [&](const smt::Symbol *symbol) {
    const auto choice = choices.find(symbol->id);
    return choice != choices.end() && choice->second.kind == Choice::Kind::Approximation;
  });
}

/// Whether `stops` compares the walk's key with a carried leaf. Where such a walk ends may have an exact
/// formula, but hardly one that the solver can use.
bool comparesKeyWith(Term stops, TermSpan key, const Carried &leaf) {
  bool found = false;
  smt::visit(stops, [&](Term term) {
    for (unsigned side = 0; side < 2 && (term.is(smt::Kind::Equal) || term.is(smt::Kind::AtMost)); ++side)
      found |= llvm::is_contained(key, term[side]) &&
               llvm::is_contained(smt::symbolsIn(term[1 - side]), leaf.self->symbol);
    return !found;
  });
  return found;
}

/// That the generic iteration takes one of the exits since the loop's entry.
Term takesSomeExit(const Iteration &iteration) {
  smt::Terms &terms = iteration.evaluator.terms;
  TermList conditions;
  for (const Escape &one : llvm::drop_begin(iteration.paths.escapes, iteration.firstEscape))
    conditions.push_back(terms.all(iteration.pathWithin(one.flow)));
  return terms.any(conditions);
}

} // namespace

std::optional<EarlyExit> inferWalk(Iteration &iteration, LoopInvariants &invariants, const Walk &walk,
                                   Folds &folds, std::vector<Carried> &carried, TermList &lasts) {
  Evaluator &evaluator = iteration.evaluator;
  smt::Terms &terms = evaluator.terms;
  if (!iteration.paths.flow.live) return std::nullopt;
  InferredLoop draft = describeLoop(iteration, walk.key, carried);
  const Term stops = takesSomeExit(iteration);
  const bool chasesKey =
      llvm::any_of(carried, [&](const Carried &leaf) { return comparesKeyWith(stops, walk.key, leaf); });
  std::vector<bool> isExact;
  for (auto [variable, last] : llvm::zip(draft.variables, lasts)) {
    const Leaf &leaf = *variable.described;
    isExact.push_back((!chasesKey || iteration.isNote(variable.cell)) && !isApproximate(iteration, last));
    const bool isPlain = leaf.role == Leaf::Role::Scalar || leaf.role == Leaf::Role::Present;
    if (isExact.back() || !isPlain || !leaf.padding.empty()) variable.last = last;
  }
  const std::vector<LoopWatermark> watermarks = findLoopWatermarks(iteration, draft);
  if (watermarks.empty()) return std::nullopt;

  // Any key at which an iteration leaves may be the first, as far as the invariants can tell.
  const Choice why{Choice::Kind::Approximation, siteOfLoop(iteration)};
  EarlyExit exit{stops.isFalse() ? stops : evaluator.choices.make(why, smt::Sort::Bool, {})};
  smt::Rewriter atExit;
  for (Term part : walk.key) atExit.replace(part, evaluator.choices.make(why, smt::Sort::Int, {}));

  draft.visited = &terms.symbol("visited", smt::Sort::Bool);
  draft.anyKey = terms.variables(walk.key.size());
  const Term isInDomain = smt::substitute(walk.domain, walk.key, draft.anyKey);
  draft.visitedNow = isInDomain && walk.before(draft.anyKey, walk.key);
  draft.visitedNext = draft.visitedNow || (isInDomain && terms.equal(draft.anyKey, walk.key));
  draft.visitedLast = ite(exit.happens, atExit(draft.visitedNow), isInDomain);
  for (auto [index, variable] : llvm::enumerate(draft.variables)) {
    if (!variable.last.isSet()) continue;
    const Term midway = folds.during(variable.self);
    if (isExact[index] && !isApproximate(iteration, midway)) variable.now = midway;
    variable.last = ite(exit.happens, atExit(midway), variable.last);
  }

  InferredLoop &loop =
      invariants.add(evaluator.vocabulary, iteration.paths.memory, std::move(draft), why.site);
  guessLoopInvariants(iteration, invariants, watermarks, loop);
  for (const LoopVariable &read : llvm::drop_begin(loop.variables, carried.size())) {
    carried.push_back(read);
    lasts.emplace_back();
    for (Escape &one : llvm::drop_begin(iteration.paths.escapes, iteration.firstEscape))
      if (iteration.leaf(one.flow, {read.cell, read.leaf}) == read.initial)
        iteration.paths.memory.setLeaf(one.flow, read.cell, read.leaf, read.self);
  }
  for (auto [variable, last] : llvm::zip(loop.variables, lasts))
    if (variable.choice) last = variable.last;
  exit.settle = [atExit, atLast = loop.at(InferredLoop::Moment::Last),
                 taken = smt::Rewriter(exit.happens, terms.truth(true))](Term term) mutable {
    return taken(atExit(atLast(term)));
  };
  loop.leaves = implies(exit.happens, exit.settle(stops));
  return exit;
}

bool runToFixedPoint(Iteration &iteration, LoopInvariants &invariants, TermSpan key) {
  Evaluator &evaluator = iteration.evaluator;
  Paths &paths = iteration.paths;
  if (!paths.flow.live) return false;
  InferredLoop draft = describeLoop(iteration, key, iteration.carried());
  const std::vector<LoopWatermark> watermarks = findLoopWatermarks(iteration, draft);
  if (watermarks.empty()) return false;
  InferredLoop &loop =
      invariants.add(evaluator.vocabulary, paths.memory, std::move(draft), siteOfLoop(iteration));
  guessLoopInvariants(iteration, invariants, watermarks, loop);
  if (!invariants.ends(evaluator.vocabulary, loop)) return false;

  iteration.rewind();
  for (const LoopVariable &variable : loop.variables) {
    const Spot spot{variable.cell, variable.leaf};
    if (variable.described->role == Leaf::Role::Present || !loop.neverChanges(variable))
      iteration.put(spot, asOneOf(variable.last, iteration.changed[spot]));
  }
  iteration.runBody();
  loop.leaves = takesSomeExit(iteration);
  return iteration.leaveOnAllPaths();
}

} // namespace crdt::symbolic
