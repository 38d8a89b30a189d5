#include "smt/Solver.h"

#include "smt/Backend.h"
#include "smt/Grounder.h"
#include "smt/Rewrite.h"

#include <llvm/Support/SaveAndRestore.h>

namespace crdt::smt {
namespace {

constexpr unsigned mostRounds = 60;
/// The size near which the grounder stops making instances.
constexpr std::size_t manyTerms = 5000;
/// A quantified formula of this size gets no instances, and takes Z3 all its work even so.
constexpr std::size_t hopelessTerms = 4 * manyTerms;
/// What a term costs us, in the units of Z3.
constexpr std::uint64_t workPerTerm = 10;

} // namespace

/// One formula on the backend's stack, with the lemmas that have been found for it.
class Solver::Session {
public:
  Session(Solver &solver, const std::string &name) : solver(solver), name(name), grounder(solver.terms) {
    if (!solver.backend)
      solver.backend = std::make_unique<Backend>(solver.options.work, solver.options.deadline);
    backend().start();
  }
  Session(const Session &) = delete;
  Session &operator=(const Session &) = delete;
  ~Session() { solver.spent += std::chrono::steady_clock::now() - start; }

  std::size_t size() const { return grounder.size(); }
  Backend &backend() { return *solver.backend; }

  void assume(Term formula) {
    if (grounder.size() == 0) findTotals(formula);
    formula = totals(formula);
    grounder.assume(formula);
    add(formula);
  }

  /// Where the formulas and lemmas so far apply these symbols.
  TermList applicationsOf(llvm::ArrayRef<const Symbol *> symbols) const {
    TermList found;
    visit(added, [&](Term term) {
      if (term.is(Kind::Apply) && llvm::is_contained(symbols, term->symbol)) found.push_back(term);
      return !term->isBinder();
    });
    return found;
  }

  std::vector<Integer> valuesOf(TermSpan terms) { return backend().valuesOf(totals(terms)); }

  /// Adds instances until the formula is refuted or the rounds run out.
  Backend::Result check() {
    solver.options.checkpoint();
    ++solver.queryCount;
    while (grounder.instantiate(nullptr)) {
    }
    const auto model = [&](TermSpan terms) { return backend().valuesOf(terms); };
    Backend::Result result = checkAsItIs();
    for (unsigned round = 0;
         round < mostRounds && result == Backend::Result::Satisfiable && grounder.instantiate(model);
         ++round) {
      solver.options.checkpoint();
      result = checkAsItIs();
    }
    if (solver.options.sink) solver.options.sink(name, backend().script(result));
    return result;
  }

private:
  void add(Term formula) {
    added.push_back(formula);
    backend().add(formula);
  }

  /// Puts a sum in the place of a constant that equals it, so that the grounder sees which sums are compared.
  void findTotals(Term formula) {
    for (Term condition : conjunctsOf(formula))
      for (unsigned side = 0; side < 2 && condition.is(Kind::Equal); ++side)
        if (condition[side].is(Kind::Apply) && condition[side]->operands.empty() &&
            condition[1 - side].is(Kind::Sum))
          totals.replace(condition[side], condition[1 - side]);
  }

  Backend::Result checkAsItIs() {
    for (Term lemma : grounder.takeLemmas()) add(lemma);
    for (Term term : grounder.takeBounded()) backend().addRangeOf(term);
    if (solver.allowance < grounder.size()) throw WorkSpent();
    solver.allowance -= grounder.size();
    const Backend::Result result = backend().check();
    if (result == Backend::Result::Unknown) solver.options.checkpoint();
    const std::uint32_t before = std::exchange(solver.resources, backend().resourcesUsed());
    solver.workDone += workPerTerm * grounder.size() + (solver.resources - before);
    return result;
  }

  Solver &solver;
  const std::string &name;
  Grounder grounder;
  Rewriter totals;
  TermList added;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

Solver::Solver(Terms &terms, Options options) : terms(terms), options(std::move(options)) {}
Solver::~Solver() = default;

void Solver::inSession(const std::string &name, llvm::function_ref<void(Session &)> queries) {
  if (failure) throw SolverFailed{*failure};
  try {
    Session session(*this, name);
    queries(session);
  } catch (const SolverFailed &failed) {
    failure = failed.cause;
    // Z3 may report an interruption as an error.
    options.checkpoint();
    throw;
  }
}

Solver::Answer Solver::prove(const std::string &name, Term premise, Term goal, TermSpan watched) {
  const Term counterexample = premise && !goal;
  if (counterexample.is(Kind::Constant)) return {.proved = counterexample.isFalse()};
  if (auto known = answers.find(counterexample); known != answers.end()) return known->second;
  if (implications.cover(premise, goal)) return {.proved = true};

  Answer answer;
  bool isCrowded = false;
  inSession(name, [&](Session &session) {
    session.assume(counterexample);
    const Backend::Result result = session.check();
    isCrowded = result == Backend::Result::Satisfiable && session.size() >= manyTerms;
    answer = {result == Backend::Result::Unsatisfiable, result == Backend::Result::Unknown, {}};
    if (result == Backend::Result::Satisfiable && !watched.empty()) answer.values = session.valuesOf(watched);
  });
  // The instances at the witnesses of one conjunct may have left no room for those of another.
  if (isCrowded && goal.is(Kind::And) &&
      llvm::all_of(goal->operands, [&](Term conjunct) { return proves(name, premise, conjunct); }))
    answer = {.proved = true};
  if (answer.proved) implications.add(premise, goal);
  return answers[counterexample] = answer;
}

std::optional<Solver::Model> Solver::smallCounterexample(Term premise, Term goal,
                                                         llvm::ArrayRef<const Symbol *> shown) {
  constexpr std::uint64_t littleWork = 20'000;
  const llvm::SaveAndRestore ownAllowance(allowance, littleWork);
  const llvm::SaveAndRestore uncounted(workDone);
  std::optional<Model> model;
  const auto shrink = [&](Session &session) {
    session.assume(premise && !goal);
    // Each bound is tighter than the one before, so none has to be taken back.
    for (const Integer largest : {99, 3, 0}) {
      if (session.check() != Backend::Result::Satisfiable) return;
      model.emplace();
      TermList numbers = session.applicationsOf(shown);
      const std::size_t applications = numbers.size();
      for (std::size_t i = 0; i < applications; ++i) llvm::append_range(numbers, numbers[i]->operands);
      const std::vector<Integer> values = session.valuesOf(numbers);
      for (std::size_t i = 0, next = applications; i < applications; next += numbers[i++]->operands.size())
        (*model)[numbers[i]->symbol][llvm::ArrayRef(values).slice(next, numbers[i]->operands.size())] =
            values[i];
      for (Term number : numbers)
        if (number->sort == Sort::Int)
          session.assume(atMost(terms.number(-largest / 10), number) &&
                         atMost(number, terms.number(largest)));
    }
  };
  try {
    inSession("instance", shrink);
  } catch (const WorkSpent &) {
    return model;
  }
  return model;
}

std::vector<bool> Solver::provesEach(const std::string &name, Term premise, TermSpan goals) {
  TermList open;
  for (Term goal : goals) {
    if (goal.isTrue() || verdicts.contains({premise, goal})) continue;
    if (implications.cover(premise, goal) || implies(premise, goal).isTrue())
      verdicts[{premise, goal}] = true;
    else
      open.push_back(goal);
  }

  const auto decideOpen = [&](Session &session) {
    session.assume(premise);
    while (!open.empty()) {
      // Each of these assumptions is stronger than the one before, so none has to be taken back.
      session.assume(!terms.all(open));
      const bool isHopeless = session.size() > hopelessTerms && premise->highestLevel > 0;
      const Backend::Result result = isHopeless ? Backend::Result::Unknown : session.check();
      TermList kept;
      if (result == Backend::Result::Satisfiable)
        for (auto [goal, holds] : llvm::zip(open, session.valuesOf(open)))
          if (holds != 0) kept.push_back(goal);
      if (kept.size() == open.size()) kept.clear();
      for (Term goal : open)
        if (!llvm::is_contained(kept, goal))
          verdicts[{premise, goal}] = result == Backend::Result::Unsatisfiable;
      if (result == Backend::Result::Unsatisfiable)
        for (Term goal : open) implications.add(premise, goal);
      open = std::move(kept);
    }
  };
  if (!open.empty()) inSession(name, decideOpen);

  std::vector<bool> proved;
  for (Term goal : goals) proved.push_back(goal.isTrue() || verdicts.lookup({premise, goal}));
  return proved;
}

} // namespace crdt::smt
