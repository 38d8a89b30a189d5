#include "symbolic/loops/Bisection.h"

#include "smt/Rewrite.h"

namespace crdt::symbolic {
namespace {

class Bisection {
public:
  Bisection(Iteration &iteration, Extent extent, Spot low, Spot high)
      : iteration(iteration), extent(std::move(extent)), low(low), high(high) {}

  /// Runs the generic iteration, and checks that it is that of a binary search.
  bool fits() {
    const std::size_t firstUse = positions.uses.size();
    const auto step = [&] {
      iteration.runBody();
      return paths.flow.live && positions.uses.size() > firstUse;
    };
    if (!iteration.runGeneric({}, step)) return false;
    const llvm::ArrayRef exits = llvm::ArrayRef(paths.escapes).drop_front(iteration.firstEscape);
    if (exits.empty() || exits.size() > 2) return false;
    const std::vector<Carried> carried = iteration.carried();
    for (const Carried &leaf : carried) {
      if (Spot(leaf.cell, leaf.leaf) == low) from = leaf.self;
      if (Spot(leaf.cell, leaf.leaf) == high) to = leaf.self;
    }
    const Term middle = positions.uses.back().index;
    const TermList rival = terms.variables(extent.keys.size());
    atElement = {nthSuch(extent.keys, extent.present, rival, extent.before(rival, extent.keys), middle),
                 extent.keys};

    // What the iteration does must depend on the element alone, so the smallest range shows it.
    smt::Rewriter inSmallest({from, to}, {terms.number(0), terms.number(1)});
    const auto ofElement = [&](Term condition) { return inSmallest(atElement(condition)); };
    leaves = exits.size() == 2 ? ofElement(conditionOf(exits.back().flow)) : terms.truth(false);
    passes = !leaves && ofElement(!equal(iteration.leaf(paths.flow, low), from));
    if (!smt::symbolsIn({leaves, passes}, iteration.firstSymbol).empty()) return false;
    if (exits.size() == 2 && !leavesByMiddle(exits.back(), middle)) return false;

    TermList moves;
    for (const Carried &leaf : carried)
      moves.push_back(equal(atElement(leaf.step), leaf.self == from ? ite(passes, middle + 1, from)
                                                  : leaf.self == to ? ite(passes, to, middle)
                                                                    : leaf.self));
    const Term probes =
        terms.all({atMost(from, middle), less(middle, to), equal(atElement(conditionOf(paths.flow)), !leaves),
                   implies(!leaves, terms.all(moves))});
    const Term given = terms.all({atMost(terms.number(0), from), atMost(from, to), extent.present,
                                  atMost(to, evaluator.extents.sizeOf(extent))});
    return evaluator.vocabulary.solver.proves("bisection", given,
                                              equal(conditionOf(exits.front().flow), equal(from, to)) &&
                                                  implies(less(from, to), probes));
  }

  void run() {
    iteration.rewind();
    const TermList later = terms.variables(extent.keys.size());
    const Term isMisplaced =
        smt::exists(later, extent.before(extent.keys, later) &&
                               smt::substitute(extent.present && (passes || leaves), extent.keys, later));
    evaluator.hazards.unsupported(
        iteration.loop, "a binary search in a sequence that is not known to be sorted",
        smt::exists(extent.keys, terms.all({extent.present, !passes, isMisplaced})));
    TermList found = evaluator.extents.firstWhere(extent, !passes);
    const Term index = positions.markOf(iteration.loop, extent, found);
    if (!leaves.isFalse()) {
      const Term isEnd = std::exchange(found.back(), terms.truth(false));
      paths.branch(
          isEnd, [] { return TermList(); },
          [&] {
            probe(positions.markOf(iteration.loop, extent, found));
            return TermList();
          });
    }
    if (paths.flow.live) narrowTo(index, index);
  }

private:
  Term conditionOf(const Flow &flow) const { return terms.all(iteration.pathWithin(flow)); }

  /// Whether an early exit keeps nothing of the two indices but the one between them, and changes no flag.
  bool leavesByMiddle(const Escape &exit, Term middle) {
    TermList kept = exit.value;
    for (const auto &[cell, values] : exit.flow.cells)
      for (auto [index, value] : llvm::enumerate(*values))
        if (const Spot spot(cell, index); iteration.persists(cell) && spot != low && spot != high)
          kept.push_back(value);
    const std::vector<const smt::Symbol *> read =
        smt::symbolsIn(smt::Rewriter(middle, terms.variable())(kept), iteration.firstSymbol);
    return !llvm::is_contained(read, from->symbol) && !llvm::is_contained(read, to->symbol);
  }

  void narrowTo(Term first, Term last) const {
    iteration.put(low, first);
    iteration.put(high, last);
  }

  /// Runs the iteration that looks at `index`. How wide the range really is by then is not known.
  void probe(Term index) {
    const std::size_t firstExit = paths.escapes.size();
    narrowTo(index, index + 1);
    iteration.runBody();
    for (Escape &exit : llvm::drop_begin(paths.escapes, firstExit)) {
      std::swap(exit.flow, paths.flow);
      for (const Spot &spot : {low, high})
        iteration.put(spot, approximation(evaluator.choices, iteration.loop,
                                          {.described = &iteration.describe(spot)}, {}));
      std::swap(exit.flow, paths.flow);
    }
  }

  Iteration &iteration;
  Evaluator &evaluator = iteration.evaluator;
  Paths &paths = iteration.paths;
  Positions &positions = evaluator.iterators.positions;
  smt::Terms &terms = evaluator.terms;
  const Extent extent;
  const Spot low, high;
  Term from, to;           ///< The two indices in the generic iteration.
  smt::Rewriter atElement; ///< Puts `extent.keys` in place of the key that the iteration looks at.
  Term passes, leaves;     ///< What the loop does at the element of `extent.keys`.
};

} // namespace

bool runBisection(Iteration &iteration) {
  Evaluator &evaluator = iteration.evaluator;
  const std::vector<Positions::Use> &uses = evaluator.iterators.positions.uses;
  std::vector<Spot> indices;
  for (const auto &[spot, shapes] : iteration.changed)
    if (!iteration.isNote(spot.first) && iteration.describe(spot).role == Leaf::Role::Scalar &&
        iteration.describe(spot).sort == smt::Sort::Int && iteration.describe(spot).parameters.empty())
      indices.push_back(spot);
  if (uses.empty() || indices.size() < 2) return false;
  const Address container = uses.back().container;
  if (!container.place->layout->type->compare || !iteration.persists(container.place->cell) ||
      !smt::symbolsIn(container.keys, iteration.firstSymbol).empty())
    return false;

  iteration.rewind();
  const std::optional<Extent> extent = evaluator.extents.of(container, iteration.loop);
  if (!extent) return false;
  const auto startingAt = [&](Term start) {
    return llvm::find_if(indices, [&](Spot spot) { return iteration.leaf(iteration.entry, spot) == start; });
  };
  const auto low = startingAt(evaluator.terms.number(0));
  const auto high = startingAt(evaluator.extents.sizeOf(*extent));
  if (low == indices.end() || high == indices.end() || low == high) return false;
  Bisection search(iteration, *extent, *low, *high);
  if (!search.fits()) return false;
  search.run();
  return true;
}

} // namespace crdt::symbolic
