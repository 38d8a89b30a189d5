// Guesses at a loop's invariants: which way each leaf moves, and where it stays; that a set and a watermark
// together keep what they stand for, or gain what each iteration adds; that no gap is left to close.
#include "symbolic/loops/LoopGuesses.h"

#include <llvm/ADT/STLExtras.h>

#include <array>

namespace crdt::symbolic {
namespace {

constexpr std::size_t mostLoopWatermarks = 12;

bool isOpen(const LoopVariable &variable) { return variable.choice || !variable.last.isSet(); }
bool isLoneScalar(const LoopVariable &variable) {
  const Leaf &leaf = *variable.described;
  return leaf.parameters.empty() && (leaf.role == Leaf::Role::Scalar || leaf.role == Leaf::Role::Address);
}

bool isSameThroughout(const InferredLoop &loop, Term term) {
  return term->newestSymbol < loop.firstSymbol &&
         llvm::all_of(term->freeVariables, [&](Term key) { return llvm::is_contained(loop.outerKeys, key); });
}

/// A term that `code` compares with `wanted`, and that no iteration changes; null if there is none.
Term pinOf(const InferredLoop &loop, Term wanted, TermSpan code) {
  Term pin;
  smt::visit(code, [&](Term term) {
    for (unsigned side = 0; side < 2 && term.is(smt::Kind::Equal) && !pin.isSet(); ++side)
      if (term[side] == wanted && isSameThroughout(loop, term[1 - side])) pin = term[1 - side];
    return !pin.isSet();
  });
  return pin;
}

/// A set that the loop changes, or on which its going on depends.
struct LoopSet {
  Spot spot;
  const Leaf *described = nullptr;
  Term member, initial, step;
  int index = -1;
  std::vector<bool> counts; ///< For each parameter, whether it is an integer among the set's own keys.
};

std::vector<LoopSet> findSets(const Iteration &iteration, const InferredLoop &loop) {
  const std::vector<const smt::Symbol *> tested = smt::symbolsIn(loop.goesOn);
  std::vector<LoopSet> changed;
  std::vector<LoopSet> read;
  for (const auto &[cell, values] : iteration.entry.cells) {
    const std::vector<Leaf> &leaves = iteration.paths.memory.cell(cell).root->layout->leaves;
    for (auto [index, leaf, value] : llvm::enumerate(leaves, *values)) {
      if (leaf.role != Leaf::Role::Present || leaf.type->kind != ir::Kind::Map || !leaf.type->isSet())
        continue;
      LoopSet set{{cell, index}, &leaf, value, value, value};
      for (Term parameter : leaf.parameters)
        set.counts.push_back(llvm::any_of(leaves, [&, index = index](const Leaf &key) {
          return key.owner == static_cast<int>(index) && key.zero == parameter &&
                 key.type->kind == ir::Kind::Int;
        }));
      const auto isTested = [&](const smt::Symbol *symbol) {
        return symbol->family != 0 && symbol->sort == smt::Sort::Bool && llvm::is_contained(tested, symbol);
      };
      for (auto [position, variable] : llvm::enumerate(loop.variables))
        if (variable.cell == cell && variable.leaf == index)
          changed.push_back(
              {set.spot, &leaf, variable.self, value, variable.step, static_cast<int>(position), set.counts});
      if (!iteration.changed.contains({cell, index}) && llvm::any_of(smt::symbolsIn(value), isTested) &&
          llvm::none_of(read, [&, value = value](const LoopSet &other) { return other.member == value; }))
        read.push_back(std::move(set));
    }
  }
  return changed.empty() ? read : changed;
}

/// For each parameter of a set, the value at which the loop reads, changes or walks it.
TermList findPins(const InferredLoop &loop, const LoopSet &set) {
  const TermList &tuple = set.described->parameters;
  std::vector<const smt::Symbol *> holders;
  smt::visit({set.member, set.initial}, [&](Term term) {
    if (term.is(smt::Kind::Apply) && term->operands.take_back(tuple.size()) == TermSpan(tuple))
      holders.push_back(term->symbol);
    return true;
  });
  TermList pins;
  for (auto [index, part] : llvm::enumerate(tuple)) {
    const std::size_t fromEnd = tuple.size() - index;
    Term pin = set.index < 0 ? Term() : pinOf(loop, part, set.step);
    smt::visit(loop.goesOn, [&](Term term) {
      if (!pin.isSet() && term.is(smt::Kind::Apply) && llvm::is_contained(holders, term->symbol))
        if (const Term key = term[term->operands.size() - fromEnd]; isSameThroughout(loop, key)) pin = key;
      return !pin.isSet();
    });
    if (!pin.isSet() && fromEnd <= loop.key.size())
      pin = pinOf(loop, loop.key[loop.key.size() - fromEnd], loop.goesOn);
    pins.push_back(pin);
  }
  return pins;
}

class LoopGuesser {
public:
  LoopGuesser(const Iteration &iteration, const LoopInvariants &invariants, InferredLoop &loop)
      : iteration(iteration), invariants(invariants), loop(loop), terms(iteration.evaluator.terms),
        atEntry(loop.at(InferredLoop::Moment::Entry)) {}

  void guessOfLeaf(int index) {
    const LoopVariable &variable = loop.variables[index];
    const Leaf &leaf = *variable.described;
    const auto guess = [&](Term claim, int unless = -1) {
      return add({claim, leaf.parameters, index, unless});
    };
    const Term stays = equal(variable.self, variable.initial);
    const int neverChanges = guess(stays);
    if (iteration.isNote(variable.cell)) return;
    const Term presumed = presumedOf(variable);
    guess(implies(presumed, isZeroWhereAbsent(variable)));
    if (leaf.role == Leaf::Role::Present && leaf.validKey.isSet())
      guess(implies(variable.self, leaf.validKey), neverChanges);
    if (leaf.role == Leaf::Role::Address || leaf.role == Leaf::Role::Shape) return;
    for (auto [low, high] : {std::pair(variable.initial, variable.self), {variable.self, variable.initial}})
      guess(implies(presumed, leaf.sort == smt::Sort::Bool ? implies(low, high) : atMost(low, high)),
            neverChanges);
    for (Term parameter : leaf.parameters)
      if (const Term pin = pinOf(loop, parameter, variable.step); pin.isSet())
        guess(equal(parameter, pin) || stays, neverChanges);
    for (const TermSpan key : keysWithin(leaf.parameters))
      guess(terms.apply(*loop.visited, key) || stays, neverChanges);
  }

  void guessOfWatermark(const LoopWatermark &mark) {
    const int conserves = add(about(mark, equal(mark.covers(), atEntry(mark.covers()))));
    loop.telling.push_back(conserves);
    if (mark.changesSet) loop.measures.push_back({mark.member, mark.tuple, conserves});
    loop.measures.push_back({mark.member && !mark.isBelow(), mark.tuple, conserves});
    guessCompanions(mark);
    guessOfGaps(mark, conserves);
    if (!loop.outerKeys.empty()) guessProgress(mark, conserves);
    if (const int gains = loop.visited ? guessGains(mark, conserves) : -1; gains >= 0) {
      loop.telling.push_back(gains);
      guessOfGaps(mark, gains);
    }
  }

private:
  /// Gives the index of the guess.
  int add(LoopGuess guess) {
    const auto known = llvm::find_if(loop.guesses, [&](const LoopGuess &other) {
      return other.claim == guess.claim && other.variables == guess.variables && other.home == guess.home &&
             other.needs == guess.needs;
    });
    const auto index = static_cast<int>(known - loop.guesses.begin());
    if (known == loop.guesses.end()) loop.guesses.push_back(std::move(guess));
    return index;
  }

  std::vector<LoopVariable> flags() const {
    std::vector<LoopVariable> found;
    for (const LoopVariable &variable : loop.variables)
      if (variable.choice && isLoneScalar(variable) && variable.described->role == Leaf::Role::Scalar &&
          variable.described->sort == smt::Sort::Bool && !iteration.isNote(variable.cell))
        found.push_back(variable);
    return found;
  }

  Term isZeroWhereAbsent(const LoopVariable &variable) const {
    const Memory &memory = iteration.paths.memory;
    TermList cell = memory.leavesOf(iteration.entry, variable.cell);
    for (const LoopVariable &other : loop.variables)
      if (other.cell == variable.cell) cell[other.leaf] = other.self;
    const Leaf &leaf = *variable.described;
    return exists(*memory.cell(variable.cell).root->layout, cell, leaf) || equal(variable.self, leaf.zero);
  }

  /// An enclosing loop's generic iteration starts from arbitrary leaves. Only its own invariants say that
  /// they make up a value, so a guess that needs this says so.
  Term presumedOf(const LoopVariable &variable) {
    return loop.outerKeys.empty() ? terms.truth(true) : atEntry(isZeroWhereAbsent(variable));
  }

  LoopGuess about(const LoopWatermark &mark, Term claim, int unless = -1, int needs = -1) {
    const LoopVariable &level = loop.variables[mark.level];
    Term presumed = smt::substitute(presumedOf(level), level.described->parameters, mark.levelKey);
    presumed = presumed && presumedOf(loop.variables[mark.set]);
    return {implies(presumed, claim), mark.tuple, mark.set, unless, needs};
  }

  /// The runs of `tuple` that could be a key of the walk.
  std::vector<TermSpan> keysWithin(TermSpan tuple) const {
    std::vector<TermSpan> runs;
    for (std::size_t first = 0; loop.visited && first + loop.key.size() <= tuple.size(); ++first)
      runs.push_back(tuple.slice(first, loop.key.size()));
    return runs;
  }

  /// Whether the loop visits only members of the watermark's set.
  bool walksOwnSet(const LoopWatermark &mark) {
    if (mark.tuple.size() < loop.key.size()) return false;
    TermList tuple = TermSpan(mark.pins).drop_back(loop.key.size()).vec();
    llvm::append_range(tuple, loop.anyKey);
    return !llvm::is_contained(tuple, Term()) &&
           implies(loop.visitedNow, smt::substitute(atEntry(mark.member), mark.tuple, tuple)).isTrue();
  }

  /// Conditions under which the loop may be through with a tuple.
  TermList waysToBeDone(const LoopWatermark &mark) const {
    TermList ways;
    if (!loop.visited) ways.push_back(terms.truth(true));
    for (const TermSpan key : keysWithin(mark.tuple)) {
      ways.push_back(terms.apply(*loop.visited, key));
      Term pinned = ways.back();
      for (auto [part, pin] : llvm::zip(mark.tuple, mark.pins))
        if (pin.isSet() && !llvm::is_contained(key, part)) pinned = pinned && equal(part, pin);
      ways.push_back(pinned);
    }
    return ways;
  }

  /// The set holds no tuple that the watermark could take in, or has: where it held none on entry, and where
  /// the loop has been, perhaps only while a flag reports no change.
  void guessOfGaps(const LoopWatermark &mark, int needs) {
    const auto guess = [&](Term claim, int unless = -1) { return add(about(mark, claim, unless, needs)); };
    for (Term misplaced : {mark.member && mark.isNext(), mark.member && mark.isBelow()}) {
      guess(implies(misplaced, atEntry(misplaced)));
      for (Term isDone : waysToBeDone(mark)) {
        const int always = isDone.isTrue() ? -1 : guess(!(isDone && misplaced));
        for (const LoopVariable &flag : flags())
          for (Term raised : {flag.self, !flag.self}) guess(raised || !(isDone && misplaced), always);
      }
    }
  }

  /// A flag that reports progress tells an enclosing loop that it will end.
  void guessProgress(const LoopWatermark &mark, int needs) {
    const Term open = mark.changesSet ? mark.member : mark.member && !mark.isBelow();
    for (const LoopVariable &flag : flags())
      add({equal(flag.self, flag.initial) || smt::exists(mark.tuple, atEntry(open) && !open),
           {},
           -1,
           -1,
           needs});
  }

  /// What an iteration adds is taken to be what it would make of an empty set and a watermark at zero. Gives
  /// the guess, or -1 for a walk over the set itself, which has nothing to add.
  int guessGains(const LoopWatermark &mark, int conserves) {
    if (walksOwnSet(mark)) return -1;
    InferredLoop emptied = loop;
    for (auto [index, variable] : llvm::enumerate(emptied.variables)) {
      variable.step = invariants.plain(variable.step, loop.firstSymbol);
      if (variable.now == variable.self) variable.now = variable.initial;
      const bool isPartOfMark = llvm::any_of(std::array{mark.set, mark.level}, [&, index = index](int own) {
        return variable.cell == loop.variables[own].cell &&
               (static_cast<int>(index) == own ||
                static_cast<int>(variable.leaf) == loop.variables[own].described->owner);
      });
      if (isPartOfMark) variable.now = variable.described->zero;
    }
    const Term isNoCount = emptied.at(InferredLoop::Moment::Now)(mark.covers());
    const Term adds = emptied.at(InferredLoop::Moment::Next)(mark.covers()) && !isNoCount;
    // An inner loop may still name the counter by a symbol, which has another value in each iteration.
    bool namesCounter = false;
    smt::visit(adds, [&](Term term) {
      namesCounter |=
          term.is(smt::Kind::Apply) && term->operands.empty() && term->symbol->id >= loop.firstSymbol;
      return !namesCounter;
    });
    if (adds.isFalse() || namesCounter) return -1;
    const Term gained =
        smt::exists(loop.key, smt::substitute(loop.visitedLast, loop.anyKey, loop.key) && adds);
    const Term soFar = terms.apply(terms.symbol("gained", smt::Sort::Bool), mark.tuple);
    loop.gains.push_back(
        {{.self = soFar, .initial = terms.truth(false), .step = soFar || adds}, soFar, gained});
    if (loop.variables[mark.set].plain == loop.variables[mark.set].initial)
      loop.variables[mark.set].plain = loop.variables[mark.set].initial || gained;
    return add(about(mark, isNoCount || equal(mark.covers(), atEntry(mark.covers()) || soFar), conserves));
  }

  /// Other variables may keep in step with the watermark, or say whether the set has the next tuple.
  void guessCompanions(const LoopWatermark &mark) {
    TermList next = mark.pins;
    next[mark.position] = mark.tuple[mark.position];
    if (llvm::is_contained(next, Term())) return;
    const Term top = smt::substitute(mark.top, mark.tuple, next);
    next[mark.position] = top + 1;
    const Term hasNext = smt::substitute(mark.member, mark.tuple, next);
    for (auto [index, other] : llvm::enumerate(loop.variables)) {
      if (!other.choice || !isLoneScalar(other) || iteration.isNote(other.cell)) continue;
      const auto guess = [&, index = index](Term claim) { add({claim, {}, static_cast<int>(index)}); };
      if (other.described->sort == smt::Sort::Int) {
        guess(equal(other.self - top, atEntry(other.self - top)));
      } else {
        guess(equal(other.self, hasNext));
        guess(equal(other.self, !hasNext));
      }
    }
  }

  const Iteration &iteration;
  const LoopInvariants &invariants;
  InferredLoop &loop;
  smt::Terms &terms;
  smt::Rewriter atEntry;
};

/// Adds the watermarks that the variable `level` may be, at one position of the set.
void addLoopWatermarks(const InferredLoop &loop, const LoopSet &set, unsigned position, int level,
                       std::vector<LoopWatermark> &found) {
  const LoopVariable &integer = loop.variables[level];
  LoopWatermark mark{
      set.described->parameters, position, findPins(loop, set), set.member, set.index, set.index >= 0, level};
  mark.pins[position] = {};
  TermList others = mark.tuple;
  others.erase(others.begin() + position);
  mark.applies = loop.given->owner->truth(true);
  if (integer.described->parameters.size() == others.size()) {
    mark.levelKey = others;
    mark.top = smt::substitute(integer.self, integer.described->parameters, others);
  } else if (integer.described->parameters.empty() && llvm::count(mark.pins, Term()) == 1) {
    mark.top = integer.self;
    for (auto [part, pin] : llvm::zip(mark.tuple, mark.pins))
      if (pin.isSet()) mark.applies = mark.applies && equal(part, pin);
  } else {
    return;
  }
  // The integer is the last count that has come, or the first that has not.
  found.push_back(mark);
  mark.top = mark.top + -1;
  found.push_back(std::move(mark));
}

/// Makes a variable of a set that the loop only reads. Its choice then brings the invariants to each place
/// where the set is read later, which costs the solver far less than a quantifier does.
Term carry(const Iteration &iteration, InferredLoop &loop, const LoopSet &set) {
  Vocabulary &vocabulary = iteration.evaluator.vocabulary;
  const auto [cell, leaf] = set.spot;
  const unsigned family = vocabulary.layouts.familyOf(*iteration.paths.memory.cell(cell).root->layout, leaf);
  const smt::Symbol &symbol =
      vocabulary.terms.symbol("carried", smt::Sort::Bool, set.described->range, family);
  const Term self = vocabulary.terms.apply(symbol, set.described->parameters);
  loop.variables.push_back({{cell, leaf, set.described, self, set.initial, self}, self});
  return self;
}

} // namespace

std::vector<LoopWatermark> findLoopWatermarks(const Iteration &iteration, InferredLoop &loop) {
  std::vector<int> levels;
  for (auto [index, variable] : llvm::enumerate(loop.variables))
    if (const Leaf &leaf = *variable.described; isOpen(variable) && leaf.role == Leaf::Role::Scalar &&
                                                !iteration.isNote(variable.cell) &&
                                                leaf.type->kind == ir::Kind::Int)
      levels.push_back(static_cast<int>(index));
  std::vector<LoopWatermark> found;
  if (levels.empty()) return found;
  for (const LoopSet &set : findSets(iteration, loop)) {
    const std::size_t before = found.size();
    for (std::size_t position = set.counts.size(); position-- > 0;)
      for (const int level : levels)
        if (set.counts[position] && found.size() < mostLoopWatermarks)
          addLoopWatermarks(loop, set, position, level, found);
    if (set.index >= 0 || found.size() == before) continue;
    const Term self = carry(iteration, loop, set);
    for (LoopWatermark &mark : llvm::drop_begin(found, before)) {
      mark.member = self;
      mark.set = static_cast<int>(loop.variables.size()) - 1;
    }
  }
  return found;
}

void guessLoopInvariants(const Iteration &iteration, const LoopInvariants &invariants,
                         llvm::ArrayRef<LoopWatermark> watermarks, InferredLoop &loop) {
  LoopGuesser guesser(iteration, invariants, loop);
  for (auto [index, variable] : llvm::enumerate(loop.variables))
    if (variable.choice) guesser.guessOfLeaf(static_cast<int>(index));
  for (const LoopWatermark &mark : watermarks) guesser.guessOfWatermark(mark);
}

} // namespace crdt::symbolic
