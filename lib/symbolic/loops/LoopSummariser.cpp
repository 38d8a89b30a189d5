#include "symbolic/loops/LoopSummariser.h"

#include "smt/Rewrite.h"
#include "symbolic/loops/Bisection.h"
#include "symbolic/loops/BitWalk.h"
#include "symbolic/loops/ByInvariants.h"
#include "symbolic/loops/Cursors.h"
#include "symbolic/loops/KeyedSteps.h"
#include "symbolic/loops/Maxima.h"
#include "symbolic/loops/NestedAppends.h"
#include "symbolic/loops/Releases.h"

#include <llvm/Support/SaveAndRestore.h>

namespace crdt::symbolic {
namespace {

constexpr unsigned mostKnownIterations = 32;
constexpr unsigned mostOpenIterations = 3;

class LoopRun {
public:
  LoopRun(Evaluator &evaluator, const ir::Node &loop, std::vector<LoopSummary> &innerLoops,
          LoopInvariants &invariants)
      : evaluator(evaluator), paths(evaluator.paths), extents(evaluator.extents), terms(evaluator.terms),
        loop(loop), iteration(evaluator, loop, innerLoops), invariants(invariants) {}

  LoopSummary summary; ///< Only the attempt that succeeds writes here.

  void run() {
    if (runWhileKnown()) return;
    if (const auto forms = runReleases(iteration)) {
      summary.driver = LoopDriver::Releases;
      for (const auto &[spot, form] : *forms) noteChange(spot, form);
      return;
    }
    const std::vector<Cursor> cursors = findCursors();
    const auto inStep = [&](Spot lead, llvm::function_ref<bool(const Followers &)> attempt) {
      const Followers followers(iteration, cursors, counters, lead);
      return (!followers.empty() && attempt(followers)) || attempt(alone);
    };
    for (const Cursor &cursor : cursors)
      if (cursor.backwards ? walk(cursor, alone) : inStep(cursor.spot, [&](const Followers &followers) {
            return walk(cursor, followers);
          }))
        return;
    for (std::size_t i = 0; i < cursors.size(); ++i)
      for (std::size_t j = 0; j < i; ++j)
        if (!cursors[j].backwards && !cursors[i].backwards &&
            shareOrder(cursors[j].extent, cursors[i].extent) && walk({cursors[j], cursors[i]}, alone))
          return;
    for (const Counter &counter : counters)
      if (inStep(counter.spot,
                 [&](const Followers &followers) { return count(counter.spot, counter.stride, followers); }))
        return;
    for (const BitWalk &bits : bitWalksOf(iteration))
      if (walkBits(bits)) return;
    if (const bool trims = runTrimming(iteration); trims || runBisection(iteration)) {
      summary.driver = trims ? LoopDriver::Trimming : LoopDriver::Bisection;
      if (!paths.flow.live) return;
      iteration.runBody();
      return giveUpIfLive();
    }
    if (runWithoutCursor()) return;
    summary.driver = LoopDriver::Unrolled;
    unroll(mostOpenIterations);
  }

private:
  VariableLeaf variableAt(Spot spot) const {
    const Memory::Cell &cell = paths.memory.cell(spot.first);
    return {cell.name, cell.root->layout, spot.second};
  }

  /// Adds a leaf to the summary, unless it belongs to one of the evaluator's own flags.
  void noteChange(Spot spot, ClosedForm form) {
    if (!iteration.isNote(spot.first)) summary.changes.push_back({variableAt(spot), form});
  }

  void noteDriver(LoopDriver driver, llvm::ArrayRef<Spot> spots, const Followers &followers) {
    summary.driver = driver;
    for (const Spot &spot : spots) summary.drivenBy.push_back(variableAt(spot));
    for (const Counter &counter : followers.followingCounters()) noteChange(counter.spot, ClosedForm::InStep);
  }

  /// Runs iterations for as long as it is certain that they happen. Notes what the first one changes.
  bool runWhileKnown() {
    for (unsigned i = 0; i < mostKnownIterations; ++i) {
      iteration.runBody();
      if (!paths.flow.live) return true;
      if (i == 0) {
        iteration.noteChanges(iteration.entry);
        for (const auto &[spot, shapes] : iteration.changed)
          if (const int stride = strideOf(spot); stride != 0) counters.push_back({spot, stride});
      }
      if (paths.escapes.size() > iteration.firstEscape) break;
    }
    return false;
  }

  /// 1 or -1 for what may be a counter, else 0.
  int strideOf(Spot spot) const {
    const Leaf &leaf = iteration.describe(spot);
    if ((leaf.role != Leaf::Role::Scalar && leaf.role != Leaf::Role::Length) || leaf.sort != smt::Sort::Int ||
        !leaf.parameters.empty())
      return 0;
    for (const int stride : {1, -1})
      if (hasMoved(spot, iteration.leaf(iteration.entry, spot) + stride)) return stride;
    return 0;
  }

  bool hasMoved(Spot spot, Term expected) const {
    const Term now = iteration.leaf(paths.flow, spot);
    // Stepping a small counter, or an unsigned one down, does not wrap where the loop's test has passed.
    bool mayBe = false;
    smt::visit(now, [&](Term term) {
      mayBe |= term == expected;
      return (term.is(smt::Kind::Ite) || term.is(smt::Kind::Modulo)) && term->sort == smt::Sort::Int;
    });
    return now == expected || (mayBe && evaluator.vocabulary.solver.proves(
                                            "counter", terms.all(paths.flow.path), equal(now, expected)));
  }

  /// Runs the first iterations one by one. Where the loop may go on after them, it notes a gap.
  bool unroll(smt::Integer iterations) {
    iteration.rewind();
    for (smt::Integer i = 0; i < iterations && paths.flow.live; ++i) iteration.runBody();
    giveUpIfLive();
    return true;
  }

  void giveUpIfLive() {
    if (!paths.flow.live) return;
    evaluator.hazards.unsupported(loop, "a loop that is not a walk over a container or a range");
    if (paths.escapes.size() > iteration.firstEscape)
      paths.escape(*paths.escapes.back().node, paths.escapes.back().value);
  }

  std::vector<Cursor> findCursors() {
    std::vector<Cursor> cursors = cursorsOfLoop.find();
    if (cursors.size() < 2) return cursors;
    // The cursor whose end stops the loop is the one to try first.
    const auto driver = llvm::find_if(cursors, [&](const Cursor &cursor) {
      cursorsOfLoop.putAtLast(cursor);
      iteration.runBody();
      const bool stops = !paths.flow.live;
      iteration.rewind();
      return stops;
    });
    if (driver != cursors.end()) std::iter_swap(cursors.begin(), driver);
    return cursors;
  }

  static bool shareOrder(const Extent &first, const Extent &second) {
    const auto isSorted = [](const Extent &extent) {
      const ir::Type &type = *extent.container.place->layout->type;
      return type.kind == ir::Kind::Map && type.ordered;
    };
    return isSorted(first) && isSorted(second) && first.keys.size() == second.keys.size() &&
           first.before(first.keys, second.keys) == second.before(first.keys, second.keys);
  }

  /// One iteration in which the cursors marked `here` are at the key and the others are past it.
  bool stepCursors(llvm::ArrayRef<Cursor> cursors, llvm::ArrayRef<bool> here, const TermList &key) {
    const llvm::SaveAndRestore outerWalkers(evaluator.iterators.walkers);
    const llvm::SaveAndRestore outerLookahead(paths.lookahead);
    std::vector<Walker> mine;
    TermList ends;
    for (auto [cursor, isHere] : llvm::zip(cursors, here)) {
      const std::optional<Extent> now = extents.of(cursor.extent.container, loop);
      if (!now || now->keys.size() != key.size()) return false;
      mine.push_back({extents.iteratorTo(now->container, key, terms.truth(false)), key, *now,
                      extents.successorOf(cursor.extent, key), cursor.backwards});
      const Walker &walker = mine.back();
      cursorsOfLoop.put(cursor, walker, isHere);
      ends.push_back(walker.successor.back());
      if (isHere) evaluator.iterators.walkers.push_back(walker);
      if (isHere) continue;
      const TermSpan later = TermSpan(walker.successor).slice(1 + now->container.keys.size(), key.size());
      llvm::append_range(paths.lookahead, later);
      // Only this term is sure to come from the cursor: a simpler one may be any key that the code names.
      if (later.back().is(smt::Kind::First)) laterKeys.push_back(later.vec());
    }
    const std::size_t mark = paths.escapes.size();
    iteration.runBody();
    if (!paths.flow.live) return true;
    takeBackFinalTest(mark, cursors.front().backwards ? terms.truth(false) : terms.all(ends));
    // The next iteration will read the cursors. Checking them now keeps their staleness from being carried.
    for (const Cursor &cursor : cursors)
      evaluator.staleness.settle(cursor.spot.first, cursor.spot.second, loop);
    return llvm::all_of(llvm::zip(cursors, mine, here), [&](const auto &one) {
      const auto &[cursor, walker, isHere] = one;
      return cursorsOfLoop.hasPassed(cursor, walker, isHere);
    });
  }

  /// A do-while loop leaves after its last element. That is the end of the walk, and no early exit.
  void takeBackFinalTest(std::size_t mark, Term isLast) {
    Flow &flow = paths.flow;
    const ir::Node *exit = nullptr;
    if (paths.escapes.size() > mark) {
      const Escape &last = paths.escapes.back();
      const bool forksAtEnd = last.node->op == ir::Op::Exit && last.flow.path.size() == flow.path.size() &&
                              last.flow.path.back() == !flow.path.back() && last.flow.cells == flow.cells;
      if (forksAtEnd && last.flow.path.back()->highestLevel > 0 &&
          evaluator.vocabulary.solver.proves("walk", terms.all(TermSpan(flow.path).drop_back()),
                                             equal(last.flow.path.back(), isLast)))
        exit = last.node;
    }
    if (exit) {
      paths.escapes.pop_back();
      flow.path.pop_back();
    }
    finalTests.push_back(exit);
  }

  bool walk(llvm::ArrayRef<Cursor> cursors, const Followers &followers) {
    iteration.rewind();
    const Extent &lead = cursors.front().extent;
    const auto &first = cursors.front().start;
    if (lead.length.isSet() && lead.length.is(smt::Kind::Constant) &&
        lead.length->value <= mostKnownIterations && first.back().is(smt::Kind::Constant))
      return unroll(lead.length->value + 1);

    if (lead.keys.empty()) return false;
    Walk range{.key = terms.variables(lead.keys.size()), .before = lead.before};
    const bool backwards = cursors.front().backwards;
    if (backwards)
      range.before = [&lead](TermSpan first, TermSpan second) { return lead.before(second, first); };
    std::set<Spot> spots;
    TermList visited;
    for (const Cursor &cursor : cursors) {
      for (unsigned i = 0; i < (cursor.isIndex ? 1 : iteratorWidth); ++i)
        spots.insert({cursor.spot.first, cursor.spot.second + i});
      visited.push_back(cursorsOfLoop.visits(cursor, range.key));
    }
    range.domain = terms.any(visited);
    if (lead.length.isSet() && !backwards && range.domain == lead.has(range.key))
      range.interval = {terms.number(0), lead.length};
    if (!followers.empty() && !range.interval) return false;
    if (!range.interval && cursors.size() == 1 && !backwards) range.interval = tailFrom(cursors.front());
    followers.addSpotsTo(spots);
    range.isStructural = range.before(range.key, lead.keys) == terms.less(range.key, lead.keys);

    const bool advances = within(range, spots, [&] {
      finalTests.clear();
      laterKeys.clear();
      bool advanced = true;
      const auto inCase = [&](llvm::ArrayRef<bool> here) {
        advanced = advanced && stepCursors(cursors, here, range.key);
        return TermList();
      };
      followers.placeAfter(range.key[0]);
      if (cursors.size() == 1)
        return stepCursors(cursors, true, range.key) && followers.areAfter(range.key[0] + 1);
      paths.branch(
          visited[0],
          [&] {
            return paths.branch(
                visited[1], [&] { return inCase({true, true}); }, [&] { return inCase({true, false}); });
          },
          [&] { return inCase({false, true}); });
      return advanced;
    });
    if (!advances || !llvm::all_equal(finalTests)) return false;

    std::vector<Spot> containers;
    for (const Cursor &cursor : cursors)
      containers.emplace_back(cursor.extent.container.place->cell, cursor.extent.container.place->offset);
    noteDriver(cursors.size() == 1 ? LoopDriver::Walk : LoopDriver::SideBySide, containers, followers);
    range.laterKeys = laterKeys;
    addUp(range);
    for (const Cursor &cursor : cursors) cursorsOfLoop.putAtLast(cursor);
    if (range.interval) followers.placeAfter(range.interval->count);
    const ir::Node *finalTest = finalTests.empty() ? nullptr : finalTests.front();
    paths.branch(
        finalTest ? smt::exists(range.key, range.domain) : terms.truth(false),
        [&] {
          paths.escape(*finalTest);
          return TermList();
        },
        [&] {
          iteration.runBody();
          return TermList();
        });
    giveUpIfLive();
    return true;
  }

  /// The indices from a cursor on, in a dense sequence.
  std::optional<Walk::Interval> tailFrom(const Cursor &cursor) const {
    const Term length = cursor.extent.length;
    const Term start = cursor.extent.keyIn(cursor.start).front();
    if (!length.isSet() || cursor.start.back() != atMost(length, start)) return std::nullopt;
    const Term first = ite(less(start, terms.number(0)), terms.number(0), start);
    return Walk::Interval{first, ite(less(first, length), length - first, terms.number(0))};
  }

  /// Runs the generic iteration of a walk.
  bool within(const Walk &range, const std::set<Spot> &cursors, llvm::function_ref<bool()> step) {
    const llvm::SaveAndRestore outer(evaluator.choices.loopVariables);
    llvm::append_range(evaluator.choices.loopVariables, range.key);
    return iteration.runGeneric(cursors, [&] {
      paths.flow.path.push_back(range.domain);
      return step();
    });
  }

  /// The first value of a counter at which `exit` holds, if the counter is all that it tests.
  static Term boundIn(Term exit, Term counter, int stride) {
    const bool negated = exit.is(smt::Kind::Not);
    const Term test = negated ? exit[0] : exit;
    if (test.is(smt::Kind::AtMost))
      return counter + scale(negated ? test[1] - test[0] + 1 : test[0] - test[1], stride);
    if (negated || !test.is(smt::Kind::Equal) || !llvm::is_contained(test->operands, counter)) return {};
    return test[0] == counter ? test[1] : test[0];
  }

  bool count(Spot spot, int stride, const Followers &followers) {
    iteration.rewind();
    const Term start = iteration.leaf(iteration.entry, spot);
    // A symbol, unlike a variable, carries a range, which spares the conversions of an index their wrapping.
    smt::Range span = iteration.describe(spot).range;
    if (stride > 0) span.low = std::max(span.low, start->range.low);
    const smt::Symbol &symbol = terms.symbol("counter", smt::Sort::Int, span);
    const Term counter = terms.apply(symbol);
    const auto precedes = [stride](Term first, Term second) {
      return stride > 0 ? less(first, second) : less(second, first);
    };
    Walk range{.key = {terms.variable()},
               .domain = terms.truth(true),
               .before = [&](TermSpan first, TermSpan second) { return precedes(first[0], second[0]); },
               .isStructural = stride > 0};
    std::set<Spot> spots{spot};
    followers.addSpotsTo(spots);
    const Term done = scale(counter - start, stride);
    const bool advances = within(range, spots, [&] {
      iteration.put(spot, counter);
      followers.placeAfter(done);
      iteration.runBody();
      return paths.flow.live && hasMoved(spot, counter + stride) && followers.areAfter(done + 1);
    });
    if (!advances || paths.escapes.size() == iteration.firstEscape) return false;

    const auto end = paths.escapes.begin() + static_cast<std::ptrdiff_t>(iteration.firstEscape);
    const TermSpan test = iteration.pathWithin(end->flow, 1);
    // Of a test such as `i < n && a[i] == b[i]`, some parts give the bound, and the rest stay an early exit.
    const TermList parts = test.size() == 1 ? conjunctsOf(!test.front()) : TermList();
    Term bound;
    std::size_t bounding = 0;
    for (Term part : parts) {
      const Term one = boundIn(!part, counter, stride);
      if (!one.isSet() || one->newestSymbol >= symbol.id || smt::mentionsAny(one, range.key)) continue;
      bound = bound.isSet() ? ite(precedes(one, bound), one, bound) : one;
      ++bounding;
    }
    if (!bound.isSet()) return false;
    if (const Term rounds = scale(bound - start, stride);
        rounds.is(smt::Kind::Constant) && rounds->value <= mostKnownIterations)
      return unroll(std::max<smt::Integer>(rounds->value, 0) + 1);
    if (bounding == parts.size()) paths.escapes.erase(end);
    noteDriver(LoopDriver::Counter, spot, followers);

    const Term last = ite(precedes(start, bound), bound, start);
    range.domain = !precedes(range.key[0], start) && precedes(range.key[0], bound);
    range.interval = {start, scale(last - start, stride), stride};
    smt::Rewriter atKey(counter, range.key[0]);
    rewriteFlow(paths.flow, atKey);
    for (Escape &one : llvm::drop_begin(paths.escapes, iteration.firstEscape)) {
      rewriteFlow(one.flow, atKey);
      one.value = atKey(one.value);
    }
    addUp(range);
    iteration.put(spot, last);
    followers.placeAfter(range.interval->count);
    // The test that ends the loop is decided, though it may take the solver to see it.
    const llvm::SaveAndRestore outerLookahead(paths.lookahead);
    paths.lookahead.push_back(last);
    iteration.runBody();
    giveUpIfLive();
    return true;
  }

  bool walkBits(const BitWalk &bits) {
    const Walk range = bits.range();
    const bool advances = within(range, {bits.spot}, [&] {
      iteration.put(bits.spot, bits.rest);
      iteration.runBody();
      return paths.flow.live && bits.advances(evaluator.vocabulary, iteration.leaf(paths.flow, bits.spot));
    });
    if (!advances) return false;
    noteDriver(LoopDriver::Walk, bits.spot, alone);
    const std::function<Term(Term)> atKey = bits.inTermsOfKey();
    rewriteFlow(paths.flow, atKey);
    for (Escape &one : llvm::drop_begin(paths.escapes, iteration.firstEscape)) {
      rewriteFlow(one.flow, atKey);
      for (Term &leaf : one.value) leaf = atKey(leaf);
    }
    addUp(range);
    iteration.put(bits.spot, terms.number(0));
    iteration.runBody();
    giveUpIfLive();
    return true;
  }

  void rewriteFlow(Flow &flow, llvm::function_ref<Term(Term)> rewrite) const {
    const auto all = [&](llvm::MutableArrayRef<Term> list) {
      for (Term &term : list) term = rewrite(term);
    };
    all(llvm::MutableArrayRef(flow.path).drop_front(iteration.entry.path.size()));
    std::erase_if(flow.cells, [&](const auto &cell) {
      return paths.memory.cell(cell.first).life == Memory::Life::Ended;
    });
    for (auto &[cell, leaves] : flow.cells) {
      TermList rewritten = *leaves;
      all(rewritten);
      if (rewritten != *leaves) leaves = std::make_shared<const TermList>(std::move(rewritten));
    }
  }

  /// Turns the generic iteration into the early exits of the whole loop, and leaves the evaluator past the
  /// last element, on the paths that take none.
  void addUp(const Walk &range) {
    std::vector<Carried> carried = iteration.carried();
    dropSearches(evaluator.vocabulary, range, carried);
    smt::Rewriter counted = countNestedAppends(evaluator.vocabulary, range, carried);
    for (Escape &one : llvm::drop_begin(paths.escapes, iteration.firstEscape)) {
      rewriteFlow(one.flow, counted);
      one.value = counted(one.value);
    }
    Folds folds(evaluator.vocabulary, evaluator.choices, loop, range, carried);
    const auto exits = llvm::MutableArrayRef(paths.escapes).drop_front(iteration.firstEscape);
    summary.mayLeaveEarly = !exits.empty();
    TermList conditions;
    for (const Escape &one : exits)
      conditions.push_back(folds.during(terms.all(iteration.pathWithin(one.flow, 1))));

    TermList folded;
    for (std::size_t index = 0; index < carried.size(); ++index) folded.push_back(folds.after(index));
    TermList lasts = folded;
    std::optional<EarlyExit> exit = inferWalk(iteration, invariants, range, folds, carried, lasts);
    if (!exit) {
      const Term stops = range.domain && terms.any(conditions);
      const TermList rival = terms.variables(range.key.size());
      smt::Rewriter atStop(range.key, firstSuch(range.key, stops, rival, range.before(rival, range.key)));
      exit = {smt::exists(range.key, stops),
              [atStop, &folds](Term term) mutable { return atStop(folds.during(term)); }};
    }
    for (Escape &one : exits) {
      const Term condition = terms.all(iteration.pathWithin(one.flow, 1));
      one.flow.path = iteration.entry.path;
      rewriteFlow(one.flow, exit->settle);
      for (Term &leaf : one.value) leaf = exit->settle(leaf);
      one.flow.path.push_back(exit->happens);
      if (exits.size() > 1) one.flow.path.push_back(exit->settle(condition));
      std::swap(one.flow, paths.flow);
      noteGapUnless(folds.premise());
      std::swap(one.flow, paths.flow);
    }

    paths.flow = iteration.entry;
    if (!exits.empty()) paths.flow.path.push_back(!exit->happens);
    for (auto [index, leaf, value] : llvm::enumerate(carried, lasts)) {
      if (index < folded.size())
        noteChange({leaf.cell, leaf.leaf},
                   value == folded[index] ? folds.formOf(index) : ClosedForm::Invariants);
      iteration.put({leaf.cell, leaf.leaf},
                    shapesOf(value) ? value : asOneOf(value, iteration.changed[{leaf.cell, leaf.leaf}]));
    }
    noteGapUnless(folds.premise());
  }

  void noteGapUnless(Term premise) {
    if (!premise.isTrue()) evaluator.hazards.unsupported(loop, disorderlyMaxima, !premise);
  }

  /// Runs a loop that has no cursor by its invariants. Failing that, within the user's call, it leaves from
  /// some iteration, before which all that it changes is unknown.
  bool runWithoutCursor() {
    const Walk nowhere{.key = {terms.variable()}, .domain = terms.truth(true)};
    within(nowhere, {}, [&] {
      iteration.runBody();
      return true;
    });
    if (paths.escapes.size() == iteration.firstEscape) return false;
    const std::vector<Carried> carried = iteration.carried();
    if (runToFixedPoint(iteration, invariants, nowhere.key)) {
      summary.driver = LoopDriver::Measure;
      for (const Carried &leaf : carried) noteChange({leaf.cell, leaf.leaf}, ClosedForm::Invariants);
      return true;
    }
    if (evaluator.hazards.mode != RunMode::Caller || paths.escapes.size() == iteration.firstEscape)
      return false;

    llvm::DenseMap<const smt::Symbol *, Term> unknowns;
    summary.driver = LoopDriver::Approximated;
    for (const Carried &leaf : carried) {
      unknowns[leaf.self->symbol] = approximation(evaluator.choices, loop, leaf, {});
      noteChange({leaf.cell, leaf.leaf}, ClosedForm::Unknown);
    }
    smt::Rewriter forget(0, [&](const smt::Symbol &symbol, TermSpan arguments) {
      const Term unknown = unknowns.lookup(&symbol);
      return unknown.isSet()
                 ? smt::substitute(unknown, unknown->operands.take_back(arguments.size()), arguments)
                 : Term();
    });
    forget.replace(nowhere.key[0], terms.number(0));
    if (paths.flow.live) paths.escape(*paths.escapes.back().node, paths.escapes.back().value);
    for (Escape &one : llvm::drop_begin(paths.escapes, iteration.firstEscape)) {
      rewriteFlow(one.flow, forget);
      one.value = forget(one.value);
    }
    return true;
  }

  Evaluator &evaluator;
  Paths &paths;
  Extents &extents;
  smt::Terms &terms;
  const ir::Node &loop;
  Iteration iteration;
  LoopInvariants &invariants;
  Cursors cursorsOfLoop{iteration};
  const Followers alone{iteration};
  std::vector<Counter> counters;
  std::vector<const ir::Node *> finalTests; ///< Each case's do-while exit; null where it has none.
  std::vector<TermList> laterKeys;
};

bool mentionsSlot(const ir::Node &node, std::size_t slot) {
  return (node.op == ir::Op::Local && node.index == slot) ||
         llvm::any_of(node.operands, [&](const ir::Node *operand) { return mentionsSlot(*operand, slot); });
}

/// The condition that picks one of several containers for an iterator of the loop; null if there is none.
Term choiceOfContainer(Evaluator &evaluator, const ir::Node &loop) {
  for (auto [index, slot] : llvm::enumerate(evaluator.frames.back().slots)) {
    if (slot->layout->type->kind != ir::Kind::Iterator) continue;
    const Term shape = evaluator.paths.leavesOf(slot->cell).front();
    const std::optional<TermList> shapes = shapesOf(shape);
    if (shapes && shapes->size() > 1 && !llvm::is_contained(*shapes, evaluator.terms.number(0)) &&
        mentionsSlot(loop, index))
      return shape[0];
  }
  return {};
}

/// Simplifies the function's pointers and iterators, on paths where `condition` has the given value.
void settle(Evaluator &evaluator, Term condition, bool holds) {
  smt::Rewriter settled(condition, evaluator.terms.truth(holds));
  for (const Place *slot : evaluator.frames.back().slots)
    if (slot->layout->type->kind == ir::Kind::Iterator || slot->layout->type->kind == ir::Kind::Pointer)
      for (auto [leaf, term] : llvm::enumerate(settled(evaluator.paths.leavesOf(slot->cell))))
        evaluator.paths.setLeaf(slot->cell, leaf, term);
}

/// All that the current paths hold, and the escapes from `firstEscape` on.
TermList termsIn(const Paths &paths, std::size_t firstEscape) {
  TermList all;
  const auto add = [&](const Flow &flow) {
    llvm::append_range(all, flow.path);
    for (const auto &[cell, leaves] : flow.cells) llvm::append_range(all, *leaves);
  };
  add(paths.flow);
  for (const Escape &one : llvm::drop_begin(paths.escapes, firstEscape)) {
    add(one.flow);
    llvm::append_range(all, one.value);
  }
  return all;
}

} // namespace

void LoopSummariser::run(Evaluator &evaluator, const ir::Node &loop) {
  // A loop over `mine ? first : second` is one loop over each.
  if (const Term condition = choiceOfContainer(evaluator, loop); condition.isSet()) {
    const auto runWhere = [&](bool holds) {
      settle(evaluator, condition, holds);
      run(evaluator, loop);
      return TermList();
    };
    evaluator.paths.branch(condition, [&] { return runWhere(true); }, [&] { return runWhere(false); });
    return;
  }
  const std::size_t firstEscape = evaluator.paths.escapes.size();
  const llvm::SaveAndRestore deeper(depth, depth + 1);
  LoopRun attempts(evaluator, loop, summaries, invariants);
  attempts.run();
  if (depth == 1 && !invariants.empty())
    invariants.publish(evaluator.vocabulary, termsIn(evaluator.paths, firstEscape));
  attempts.summary.position = loop.position;
  summaries.push_back(std::move(attempts.summary));
}

} // namespace crdt::symbolic
