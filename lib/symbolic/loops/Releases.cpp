#include "symbolic/loops/Releases.h"

#include "symbolic/loops/Maxima.h"
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::symbolic {
namespace {

/// The entries of a map that differ in one part of their key, which is their number.
struct Backlog {
  TermList parameters;
  Term present;
  TermList first; ///< The key at which the loop starts.
  unsigned position = 0;

  Term start() const { return first[position]; }

  Term has(Term number) const {
    TermList key = first;
    key[position] = number;
    return smt::substitute(present, parameters, key);
  }

  /// Whether `key` starts with that of an entry from the first on, and before `end`.
  Term isBefore(TermSpan key, Term end) const {
    Term holds = atMost(start(), key[position]) && less(key[position], end);
    for (unsigned part = 0; part < first.size(); ++part)
      if (part != position) holds = holds && equal(key[part], first[part]);
    return holds;
  }

  Term firstGap() const {
    smt::Terms &terms = *present->owner;
    const Term gap = terms.variable();
    const Term number = terms.variable();
    return nameFor(gap, number,
                   terms.all({atMost(start(), gap), !has(gap), equal(gap, start()) || has(gap + -1),
                              implies(atMost(start(), number) && less(number, gap), has(number))}));
  }
};

/// The parts of a container's first key that `condition` gives a value, as `begin()->first == next` does.
std::vector<std::pair<Term, Term>> firstKeysIn(Term condition) {
  std::vector<std::pair<Term, Term>> found;
  for (const Term part : conjunctsOf(condition))
    for (unsigned side = 0; side < 2 && part.is(smt::Kind::Equal); ++side)
      if (part[side].is(smt::Kind::First) && !part[1 - side].is(smt::Kind::First))
        found.emplace_back(part[side], part[1 - side]);
  return found;
}

/// Simplifies terms for the places where `condition` holds.
smt::Rewriter assuming(Term condition) {
  smt::Rewriter known;
  for (const Term part : conjunctsOf(condition)) {
    const bool isNegated = part.is(smt::Kind::Not);
    if (!part.isTrue()) known.replace(isNegated ? part[0] : part, part->owner->truth(!isNegated));
  }
  for (const auto &[key, value] : firstKeysIn(condition)) known.replace(key, value);
  return known;
}

/// The one place at which a leaf has been written last, as far as its term shows. Nothing if it shows none.
std::optional<TermList> placeWritten(const Leaf &leaf, Term value) {
  TermList place(leaf.parameters.size());
  smt::visit(value, [&](Term term) {
    for (auto [parameter, part] : llvm::zip(leaf.parameters, place))
      for (unsigned side = 0; side < 2 && term.is(smt::Kind::Equal) && !part.isSet(); ++side)
        if (term[side] == parameter && !smt::mentionsAny(term[1 - side], leaf.parameters))
          part = term[1 - side];
    return !term->isBinder();
  });
  return llvm::is_contained(place, Term()) ? std::nullopt : std::optional(place);
}

bool isCount(const Leaf &leaf) {
  return leaf.role == Leaf::Role::Length || (leaf.role == Leaf::Role::Scalar && leaf.sort == smt::Sort::Int &&
                                             leaf.type && leaf.type->kind == ir::Kind::Int);
}

/// What the integers that the first iteration has changed were on entry.
TermList countsOnEntry(const Iteration &iteration) {
  TermList counts;
  for (const Spot &spot : llvm::make_first_range(iteration.changed)) {
    const Leaf &leaf = iteration.describe(spot);
    if (!isCount(leaf)) continue;
    if (const std::optional<TermList> place = placeWritten(leaf, iteration.leaf(iteration.paths.flow, spot)))
      counts.push_back(smt::substitute(iteration.leaf(iteration.entry, spot), leaf.parameters, *place));
  }
  return counts;
}

/// The tests of single keys that decide whether the first iteration goes on.
TermList lookupsIn(Term goesOn) {
  TermList tests{goesOn};
  const std::vector<std::pair<Term, Term>> firstKeys = firstKeysIn(goesOn);
  for (const Term first : llvm::make_first_range(firstKeys)) {
    TermList key(static_cast<std::size_t>(first->value) / 2);
    for (const auto &[part, value] : firstKeys)
      if (part->operands == first->operands) key[part->index] = value;
    if (!llvm::is_contained(key, Term())) tests.push_back(open(first, 0, key));
  }
  TermList lookups;
  smt::visit(tests, [&](Term term) {
    if (term.is(smt::Kind::Apply) && term->sort == smt::Sort::Bool && term->symbol->family != 0)
      lookups.push_back(term);
    return !term->isBinder();
  });
  return lookups;
}

/// A map in which the first iteration looks up an integer that it changes. A set has no values to release,
/// and is left to the loop's invariants.
std::optional<Backlog> findBacklog(const Iteration &iteration) {
  const TermList lookups =
      lookupsIn(iteration.evaluator.terms.all(iteration.pathWithin(iteration.paths.flow)));
  const TermList counts = lookups.empty() ? TermList() : countsOnEntry(iteration);
  for (const Term lookup : lookups) {
    const auto *number = llvm::find_if(lookup->operands, [&](Term part) {
      return !part.is(smt::Kind::Constant) &&
             llvm::any_of(counts, [&](Term count) { return (part - count).is(smt::Kind::Constant); });
    });
    if (number == lookup->operands.end()) continue;
    for (const auto &[cell, values] : iteration.entry.cells)
      for (auto [leaf, value] : llvm::zip(iteration.paths.memory.cell(cell).root->layout->leaves, *values))
        if (leaf.role == Leaf::Role::Present && leaf.type->kind == ir::Kind::Map && !leaf.type->isSet() &&
            leaf.parameters.size() == lookup->operands.size() &&
            llvm::is_contained(smt::symbolsIn(value), lookup->symbol))
          return Backlog{leaf.parameters, value, lookup->operands.vec(),
                         static_cast<unsigned>(number - lookup->operands.begin())};
  }
  return std::nullopt;
}

class Releases {
public:
  Releases(Iteration &iteration, Backlog backlog) : iteration(iteration), backlog(std::move(backlog)) {}

  std::optional<std::map<Spot, ClosedForm>> run() {
    if (!runGeneric()) return std::nullopt;
    guess();
    while (dropUnproved()) {
    }
    if (!followsBacklog()) return std::nullopt;
    const std::map<Spot, ClosedForm> forms = addUp();
    // It takes the solver to see that the last test reads only elements that are there.
    const llvm::SaveAndRestore outerLookahead(iteration.paths.lookahead);
    iteration.paths.lookahead.push_back(backlog.firstGap());
    iteration.runBody();
    return iteration.leaveOnAllPaths() ? std::optional(forms) : std::nullopt;
  }

private:
  /// A carried leaf, and what it may be when the loop comes to `number` and goes on.
  struct Steering : Carried {
    Term guess; ///< Null for a leaf that is left to Folds.
    ClosedForm form = ClosedForm::Unknown;
    bool holdsAtGap = false; ///< The guess is also right at the number where the loop stops.
  };

  bool runGeneric() {
    const llvm::SaveAndRestore outer(evaluator.choices.loopVariables);
    evaluator.choices.loopVariables.push_back(round);
    iteration.runGeneric({}, [&] {
      iteration.runBody();
      return true;
    });
    if (!iteration.paths.flow.live) return false;
    goesOn = terms.all(iteration.pathWithin(iteration.paths.flow));
    for (const Carried &leaf : iteration.carried()) leaves.push_back({leaf});
    starts = with([](const Steering &leaf) { return leaf.initial; })(goesOn);
    return starts->newestSymbol < iteration.firstSymbol;
  }

  /// Gives each carried leaf the meaning that `valueOf` has for it, if any.
  smt::Rewriter with(llvm::function_ref<Term(const Steering &)> valueOf) const {
    llvm::DenseMap<const smt::Symbol *, std::pair<TermSpan, Term>> meanings;
    for (const Steering &leaf : leaves) meanings[leaf.self->symbol] = {leaf.self->operands, valueOf(leaf)};
    return {iteration.firstSymbol,
            [meanings = std::move(meanings)](const smt::Symbol &symbol, TermSpan arguments) {
              const auto [parameters, meaning] = meanings.lookup(&symbol);
              return meaning.isSet() ? smt::substitute(meaning, parameters, arguments) : meaning;
            }};
  }
  smt::Rewriter asGuessed() const {
    return with([](const Steering &leaf) { return leaf.guess; });
  }
  Term at(Term term, Term other) const { return smt::substitute(term, number, other); }
  Term onEntry() const { return terms.all(iteration.entry.path); }
  Term isReached() const {
    return terms.all({onEntry(), starts, atMost(backlog.start(), number), backlog.has(number)});
  }

  /// Each is right at the first number, if the loop goes on there.
  std::vector<std::pair<ClosedForm, Term>> guessesFor(const Carried &leaf, Term second) const {
    const Leaf &described = *leaf.described;
    const TermList &parameters = described.parameters;
    const Term first = described.role == Leaf::Role::Address ? assuming(starts)(leaf.initial) : leaf.initial;
    std::vector<std::pair<ClosedForm, Term>> guesses{{ClosedForm::Unchanged, first}};
    if (isCount(described) || (described.role == Leaf::Role::Address && described.sort == smt::Sort::Int))
      if (const std::optional<TermList> place = placeWritten(described, second))
        guesses.emplace_back(ClosedForm::InStep,
                             ite(terms.equal(parameters, *place),
                                 smt::substitute(first, parameters, *place) + (number - backlog.start()),
                                 first));
    if (parameters.size() >= backlog.first.size())
      guesses.emplace_back(ClosedForm::Pointwise,
                           ite(backlog.isBefore(parameters, number), described.zero, first));
    return guesses;
  }

  /// Takes for each leaf the first guess that is right at the second number too.
  void guess() {
    smt::Rewriter initially = with([](const Steering &leaf) { return leaf.initial; });
    smt::Rewriter started = assuming(starts);
    std::vector<std::tuple<Steering *, ClosedForm, Term>> guesses;
    TermList goals;
    for (Steering &leaf : leaves) {
      const Term second = started(initially(leaf.step));
      for (const auto &[form, value] : guessesFor(leaf, second)) {
        guesses.emplace_back(&leaf, form, value);
        goals.push_back(equal(second, at(value, backlog.start() + 1)));
      }
    }
    const std::vector<bool> isRight = solver.provesEach(
        "releases", terms.all({onEntry(), starts, backlog.has(backlog.start() + 1)}), goals);
    for (auto [index, one] : llvm::enumerate(guesses))
      if (const auto &[leaf, form, value] = one; isRight[index] && !leaf->guess.isSet()) {
        leaf->guess = value;
        leaf->form = form;
      }
  }

  /// Drops the guesses that an iteration is not shown to keep. False if it keeps all.
  bool dropUnproved() {
    smt::Rewriter guessed = asGuessed();
    smt::Rewriter goingOn = assuming(guessed(goesOn));
    TermList goals;
    for (const Steering &leaf : leaves)
      goals.push_back(leaf.guess.isSet() ? equal(goingOn(guessed(leaf.step)), at(leaf.guess, number + 1))
                                         : terms.truth(true));
    const Term premise = isReached() && guessed(goesOn);
    const std::vector<bool> always = solver.provesEach("releases", premise, goals);
    for (auto [index, goal] : llvm::enumerate(goals))
      if (always[index]) goal = terms.truth(true);
    const std::vector<bool> beforeGap =
        solver.provesEach("releases", premise && backlog.has(number + 1), goals);
    for (auto [index, leaf] : llvm::enumerate(leaves)) {
      leaf.holdsAtGap = always[index];
      if (!beforeGap[index]) leaf.guess = {};
    }
    return llvm::is_contained(beforeGap, false);
  }

  bool followsBacklog() {
    smt::Rewriter guessed = asGuessed();
    const Term goesOnNext = guessed(with([](const Steering &leaf) { return leaf.step; })(goesOn));
    return solver.proves("releases", onEntry() && starts, backlog.has(backlog.start())) &&
           solver.proves("releases", isReached(), guessed(goesOn)) &&
           solver.proves("releases", isReached() && goesOnNext, backlog.has(number + 1));
  }

  /// The number in the generic round. Folds sees what is appended to a sequence if rounds count its length.
  Term numberOfRound() const {
    for (const Steering &leaf : leaves)
      if (leaf.guess.isSet() && leaf.form == ClosedForm::InStep && leaf.described->role == Leaf::Role::Length)
        if (const std::optional<TermList> place = placeWritten(*leaf.described, leaf.guess))
          return round + backlog.start() - smt::substitute(leaf.initial, leaf.described->parameters, *place);
    return round;
  }

  /// Whether a round overwrites all that an earlier one wrote to a leaf, and reads no leaf of `others`.
  bool onlyLastCounts(const Carried &leaf, llvm::ArrayRef<Carried> others) const {
    const std::vector<const smt::Symbol *> read =
        smt::symbolsIn(smt::substitute(leaf.step, leaf.self, leaf.initial));
    const Term earlier = smt::substitute(leaf.step, round, terms.variable());
    return llvm::none_of(others,
                         [&](const Carried &one) { return llvm::is_contained(read, one.self->symbol); }) &&
           solver.proves("releases", terms.truth(true),
                         equal(smt::substitute(leaf.step, leaf.self, earlier), leaf.step));
  }

  /// Leaves the evaluator at the start of the iteration that leaves the loop.
  std::map<Spot, ClosedForm> addUp() {
    const Term start = backlog.start();
    const Term stop = solver.proves("releases", onEntry() && backlog.has(start), starts)
                          ? backlog.firstGap()
                          : ite(starts, backlog.firstGap(), start);
    const Term current = numberOfRound();
    const Term shift = round - current;
    const Walk walk{.key = {round},
                    .domain = atMost(start + shift, round) && less(round, stop + shift),
                    .before = [](TermSpan first, TermSpan second) { return less(first[0], second[0]); },
                    .interval = Walk::Interval{start + shift, stop - start}};
    smt::Rewriter guessed = asGuessed();
    smt::Rewriter goingOn = assuming(guessed(goesOn));
    std::vector<Carried> others;
    for (Steering &leaf : leaves) {
      leaf.step = at(goingOn(guessed(leaf.step)), current);
      if (!leaf.guess.isSet()) others.push_back(leaf);
    }
    Folds folds(evaluator.vocabulary, evaluator.choices, iteration.loop, walk, others);

    iteration.rewind();
    std::map<Spot, ClosedForm> forms;
    std::size_t folded = 0;
    for (const Steering &leaf : leaves) {
      const Spot spot{leaf.cell, leaf.leaf};
      const auto inLastRound = [&](Term step) {
        return ite(less(start, stop), smt::substitute(step, round, stop + shift + -1), leaf.initial);
      };
      Term last;
      const bool isOverwritten = !leaf.guess.isSet() && onlyLastCounts(leaf, others);
      if (isOverwritten)
        last = inLastRound(smt::substitute(leaf.step, leaf.self, leaf.initial));
      else if (!leaf.guess.isSet())
        last = folds.after(folded);
      else if (leaf.holdsAtGap && leaf.described->role != Leaf::Role::Address)
        last = at(leaf.guess, stop);
      else
        last = inLastRound(folds.during(leaf.step));
      forms[spot] = leaf.guess.isSet() ? leaf.form : folds.formOf(folded++);
      if (isOverwritten) forms[spot] = ClosedForm::LastWritten;
      iteration.put(spot, shapesOf(last) ? last : asOneOf(last, iteration.changed[spot]));
    }
    evaluator.hazards.unsupported(iteration.loop, disorderlyMaxima, !folds.premise());
    return forms;
  }

  Iteration &iteration;
  const Backlog backlog;
  Evaluator &evaluator = iteration.evaluator;
  smt::Terms &terms = evaluator.terms;
  smt::Solver &solver = evaluator.vocabulary.solver;
  const Term round = terms.variable();  ///< The key of the generic iteration.
  const Term number = terms.variable(); ///< What guesses are functions of.
  Term goesOn;                          ///< The generic iteration does not leave the loop.
  Term starts;                          ///< The first iteration does not.
  std::vector<Steering> leaves;
};

} // namespace

std::optional<std::map<Spot, ClosedForm>> runReleases(Iteration &iteration) {
  std::optional<Backlog> backlog = findBacklog(iteration);
  return backlog ? Releases(iteration, std::move(*backlog)).run() : std::nullopt;
}

bool seeksGap(TermSpan terms) {
  bool found = false;
  smt::visit(terms, [&](Term term) {
    found |= mayBeGap(term);
    return !found && term->highestLevel > 0;
  });
  return found;
}

} // namespace crdt::symbolic
