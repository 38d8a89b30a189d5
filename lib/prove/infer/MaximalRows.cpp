#include "prove/infer/MaximalRows.h"

#include "symbolic/loops/Maxima.h"
#include "symbolic/value/Substitution.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace crdt::prove {
namespace {

/// Whether a leaf starts a set or map that lies in nothing but maps.
bool startsPlainMap(const Layout &layout, int leaf) {
  for (; leaf >= 0; leaf = layout.leaves[leaf].owner) {
    const Leaf &described = layout.leaves[leaf];
    if (described.role != Leaf::Role::Present || described.type->kind != ir::Kind::Map ||
        symbolic::keepsIndices(*described.type))
      return false;
  }
  return true;
}

/// What `keys` compares each of `parameters` with; empty unless it does so for all.
TermList onlyKeyOf(Term keys, TermSpan parameters) {
  TermList key(parameters.size());
  smt::visit(keys, [&](Term term) {
    for (unsigned side = 0; side < 2 && term.is(smt::Kind::Equal); ++side)
      if (const auto *parameter = llvm::find(parameters, term[side]); parameter != parameters.end())
        key[parameter - parameters.begin()] = term[1 - side];
    return !term->isBinder();
  });
  return llvm::is_contained(key, Term()) ? TermList() : key;
}

/// Changes the parts of a message that give the parts of `key`, so that they give those of `wanted`.
void aimAt(symbolic::Layouts &layouts, const Layout &layout, llvm::MutableArrayRef<Term> message,
           TermSpan key, TermSpan wanted) {
  if (!layout.isContainer() && !layout.parts.empty()) {
    const auto own = message.take_front(layout.parts.front().offset);
    for (Term &which : own)
      if (const auto *found = llvm::find(key, which); found != key.end()) which = wanted[found - key.begin()];
    for (const Layout::Part &part : layout.parts)
      aimAt(layouts, *part.layout, message.slice(part.offset, part.layout->leaves.size()), key, wanted);
  } else if (symbolic::Layouts::codeWidth(layout) == 1) {
    if (const auto *found = llvm::find(key, layouts.encode(layout, message).front()); found != key.end())
      llvm::copy(layouts.decode(layout, wanted[found - key.begin()]), message.begin());
  }
}

} // namespace

std::vector<MaximalRows> comparedIn(const Slice &slice, std::vector<MaximalRows> containers) {
  std::erase_if(containers, [&](const MaximalRows &rows) {
    return !llvm::all_of(rows.leaves, [&](unsigned leaf) { return slice.keeps(leaf); });
  });
  return containers;
}

TermList rowsSentBy(Replicas &replicas, const SourceCall &call) {
  return replicas.deliver(replicas.layout.zero(), call.effect.result).state;
}

std::vector<unsigned> orderlyLeaves(Ledger &ledger, llvm::ArrayRef<MaximalRows> containers,
                                    llvm::ArrayRef<TermList> sides, Obligation setting, unsigned weakest) {
  std::vector<unsigned> found;
  for (const MaximalRows &rows : containers) {
    TermList goals;
    for (auto [index, side] : llvm::enumerate(sides))
      for (const TermList &other : sides.take_front(index))
        llvm::append_range(goals, conjunctsOf(rows.areOrderly(other, side)));
    if (llvm::all_of(goals, [&](Term goal) {
          setting.goal = goal;
          return ledger.follows(setting, weakest);
        }))
      llvm::append_range(found, rows.leaves);
  }
  return found;
}

std::vector<MaximalRows> MaximalRows::find(Replicas &replicas) {
  const llvm::ArrayRef<const Summary *> deliveries =
      llvm::ArrayRef(replicas.deliveries())
          .take_front(std::max<std::size_t>(replicas.checked.effectors.size(), 1));
  std::vector<MaximalRows> found;
  for (unsigned leaf = 0; leaf < replicas.layout.leaves.size(); ++leaf) {
    const auto searches = [&](const Summary *delivery) {
      return symbolic::searchesAmong(delivery->effect.state[leaf], replicas.summaries.generic.symbols[leaf]);
    };
    if (!startsPlainMap(replicas.layout, static_cast<int>(leaf))) continue;
    const auto *searcher = llvm::find_if(deliveries, searches);
    if (searcher == deliveries.end()) continue;
    MaximalRows rows(replicas, leaf);
    const RowDelivery deliver = rows.deliveryBy(**searcher);
    if (!deliver) continue;
    rows.guessOrder(deliver);
    for (const Counts counts : {Counts::Any, Counts::NotNegative, Counts::Positive}) {
      rows.counts = counts;
      if (rows.isTransitive() &&
          llvm::all_of(deliveries, [&](const Summary *delivery) { return rows.keepsMaxima(*delivery); })) {
        found.push_back(std::move(rows));
        break;
      }
      if (symbolic::countsIn(replicas.layout, leaf).empty()) break;
    }
  }
  return found;
}

MaximalRows::MaximalRows(Replicas &replicas, unsigned container)
    : leaves{container}, replicas(&replicas),
      keyWidth(replicas.layoutOf(replicas.layout.leaves[container].type).keys.size()),
      lowState(replicas.vocabulary.layouts.unknown(replicas.layout, "low")),
      highState(replicas.vocabulary.layouts.unknown(replicas.layout, "high")) {
  for (unsigned leaf = container + 1; leaf < replicas.layout.leaves.size(); ++leaf)
    if (!replicas.layout.leaves[leaf].isFixed() && prove::isBelow(replicas.layout, leaf, container))
      leaves.push_back(leaf);
}

MaximalRows::RowOf MaximalRows::rowIn(TermSpan state) const {
  return {state, replicas->terms.variables(replicas->layout.leaves[leaves.front()].parameters.size())};
}

MaximalRows::RowOf MaximalRows::rowBeside(const RowOf &sibling, TermSpan state) const {
  RowOf row{state, TermSpan(sibling.keys).drop_back(keyWidth).vec()};
  llvm::append_range(row.keys, replicas->terms.variables(keyWidth));
  return row;
}

Term MaximalRows::at(const RowOf &row, unsigned leaf) const {
  return smt::substitute(row.state[leaf], replicas->layout.leaves[leaves.front()].parameters, row.keys);
}

Term MaximalRows::areSame(const RowOf &first, const RowOf &second) const {
  TermList conditions{replicas->terms.equal(first.keys, second.keys)};
  for (const unsigned leaf : llvm::drop_begin(leaves))
    conditions.push_back(
        forAll(TermSpan(replicas->layout.leaves[leaf].parameters).drop_front(first.keys.size()),
               equal(at(first, leaf), at({second.state, first.keys}, leaf))));
  return replicas->terms.all(conditions);
}

Term MaximalRows::isBelow(const RowOf &lower, const RowOf &upper) const {
  smt::Rewriter atKeys(lowKeys, lower.keys);
  for (auto [from, to] : llvm::zip(TermSpan(highKeys).take_back(keyWidth), ownKeys(upper)))
    atKeys.replace(from, to);
  symbolic::Substitution inStates(replicas->vocabulary);
  inStates.add(lowState, lower.state);
  inStates.add(highState, upper.state);
  return atKeys(inStates.withNewChoices()(order));
}

Term MaximalRows::hasSoundCounts(const RowOf &row) const {
  smt::Terms &terms = replicas->terms;
  TermList conditions;
  if (counts == Counts::Any) return terms.truth(true);
  for (const unsigned leaf : symbolic::countsIn(replicas->layout, leaves.front())) {
    const Leaf &count = replicas->layout.leaves[leaf];
    const Term isHighEnough = atMost(terms.number(counts == Counts::Positive ? 1 : 0), at(row, leaf));
    conditions.push_back(forAll(TermSpan(count.parameters).drop_front(row.keys.size()),
                                implies(at(row, count.owner), isHighEnough)));
  }
  return terms.all(conditions);
}

TermList MaximalRows::onlyHolding(const RowOf &row) const {
  const Layout &layout = replicas->layout;
  TermList state = layout.zero();
  for (auto leaf = static_cast<int>(leaves.front()); leaf >= 0; leaf = layout.leaves[leaf].owner) {
    const TermList &parameters = layout.leaves[leaf].parameters;
    state[leaf] = replicas->terms.equal(parameters, TermSpan(row.keys).take_front(parameters.size()));
  }
  for (const unsigned leaf : llvm::drop_begin(leaves))
    state[leaf] = ite(state[leaves.front()], at(row, leaf), state[leaf]);
  return state;
}

MaximalRows::RowDelivery MaximalRows::deliveryBy(const Summary &delivery) const {
  if (!replicas->checked.effectors.empty()) return byMessage(delivery);
  if (!replicas->summaries.takesStates(*delivery.method) ||
      !symbolic::searchesAmong(delivery.effect.state[leaves.front()],
                               delivery.arguments.front().symbols[leaves.front()]))
    return {};
  return [this](TermSpan state, const RowOf &row) { return replicas->merge(state, onlyHolding(row)).state; };
}

MaximalRows::RowDelivery MaximalRows::byMessage(const Summary &effector) const {
  if (effector.arguments.size() != 1) return {};
  const symbolic::Unknown &generic = effector.arguments.front();
  const TermList brought = replicas->summaries.apply(effector, replicas->layout.zero(), generic.leaves).state;
  const TermList key = onlyKeyOf(brought[leaves.front()], replicas->layout.leaves[leaves.front()].parameters);
  if (key.empty()) return {};
  return [this, &effector, &generic, brought, key](TermSpan state, const RowOf &row) {
    TermList message = generic.leaves;
    aimAt(replicas->vocabulary.layouts, *generic.layout, message, key, row.keys);
    for (const unsigned leaf : llvm::drop_begin(leaves))
      std::ranges::replace(message, at({brought, key}, leaf), at(row, leaf));
    for (auto [term, unknown, leaf] : llvm::zip(message, generic.leaves, generic.layout->leaves))
      if (term == unknown) term = leaf.zero;
    return replicas->summaries.bind(effector, state,
                                    message)(smt::Rewriter(key, row.keys)(effector.effect.state));
  };
}

/// One row is below another if it is lost when the two meet, on whichever side it is. The order reads nothing
/// of the states but those two rows.
void MaximalRows::guessOrder(const RowDelivery &deliver) {
  const RowOf low = rowIn(lowState.leaves);
  const RowOf high = rowBeside(low, highState.leaves);
  const auto losesLow = [&](const RowOf &own, const RowOf &other) {
    const TermList merged = deliver(onlyHolding(own), other);
    const RowOf left{merged, low.keys};
    return !(isThere(left) && areSame(low, left));
  };
  lowKeys = low.keys;
  highKeys = high.keys;
  const Term areRows = replicas->terms.any({areSame(low, high), losesLow(low, high), losesLow(high, low)});
  order = symbolic::plainRelation(replicas->vocabulary, areRows);
}

bool MaximalRows::isTransitive() const {
  const symbolic::Unknown third = replicas->vocabulary.layouts.unknown(replicas->layout, "top");
  const RowOf low = rowIn(lowState.leaves);
  const RowOf high = rowBeside(low, highState.leaves);
  const RowOf top = rowBeside(low, third.leaves);
  TermList given{isBelow(low, high), isBelow(high, top)};
  for (const RowOf *row : {&low, &high, &top}) given.push_back(isThere(*row) && hasSoundCounts(*row));
  given.push_back(implies(isBelow(high, low), areSame(low, high)));
  return replicas->solver.proves("maxima", replicas->terms.all(given), isBelow(low, top));
}

bool MaximalRows::keepsMaxima(const Summary &delivery) const {
  smt::Terms &terms = replicas->terms;
  const bool isMerge = replicas->checked.effectors.empty();
  if (delivery.arguments.size() != 1) return false;
  const TermList &argument = isMerge ? highState.leaves : delivery.arguments.front().leaves;
  const TermList brought =
      isMerge ? argument : replicas->summaries.apply(delivery, replicas->layout.zero(), argument).state;
  // Each use makes its own choices, and the rows that a message brings must be the same in all.
  for (const unsigned leaf : leaves)
    if (replicas->summaries.choiceIn(brought[leaf])) return false;
  const std::array<TermSpan, 2> sides{lowState.leaves, brought};
  const TermList merged = replicas->summaries.apply(delivery, sides[0], argument).state;
  const RowOf result = rowIn(merged);
  TermList goals;
  TermList reasons;
  for (const TermSpan side : sides) {
    const RowOf row{side, result.keys};
    Term isMaximal = isThere(row);
    for (const TermSpan other : sides) {
      const RowOf rival = rowBeside(row, other);
      isMaximal = isMaximal &&
                  !smt::exists(ownKeys(rival), isThere(rival) && isBelow(row, rival) && !areSame(row, rival));
    }
    goals.push_back(implies(isMaximal, isThere(result) && areSame(row, result)));
    reasons.push_back(isMaximal);
  }
  goals.push_back(implies(isThere(result), terms.any(reasons)));
  const TermList nothing = replicas->layout.zero();
  goals.push_back(isThere(result) || areSame(result, {nothing, result.keys}));
  const Term given = areOrderly(sides[0], sides[1]);
  return llvm::all_of(goals, [&](Term goal) { return replicas->solver.proves("maxima", given, goal); });
}

Term MaximalRows::hasNoRowBelow(TermSpan lower, TermSpan upper, bool onlyTies) const {
  const RowOf low = rowIn(lower);
  const RowOf high = rowBeside(low, upper);
  TermList variables = low.keys;
  llvm::append_range(variables, ownKeys(high));
  const Term clash =
      replicas->terms.all({isThere(low), isThere(high), !areSame(low, high), isBelow(low, high)});
  return !smt::exists(variables, onlyTies ? clash && isBelow(high, low) : clash);
}

Term MaximalRows::areOrderly(TermSpan first, TermSpan second) const {
  TermList conditions{hasNoRowBelow(first, second, true)};
  for (const TermSpan state : {first, second}) {
    const RowOf row = rowIn(state);
    conditions.push_back(forAll(row.keys, implies(isThere(row), hasSoundCounts(row))));
    conditions.push_back(hasNoRowBelow(state, state, false));
  }
  return replicas->terms.all(conditions);
}

Term MaximalRows::isPartOf(TermSpan part, TermSpan whole) const { return comesFrom(whole, whole, part); }

void MaximalRows::forget(TermList &state) const {
  const TermList unknown = replicas->vocabulary.layouts.unknown(replicas->layout, "rows").leaves;
  for (const unsigned leaf : leaves) state[leaf] = unknown[leaf];
}

Term MaximalRows::comesFrom(TermSpan first, TermSpan second, TermSpan result) const {
  const RowOf row = rowIn(result);
  const auto isIn = [&](TermSpan side) {
    return isThere({side, row.keys}) && areSame({side, row.keys}, row);
  };
  return forAll(row.keys, implies(isThere(row), isIn(first) || isIn(second)));
}

Term MaximalRows::coversAll(TermSpan upper, TermSpan lower) const {
  if (llvm::all_of(leaves, [&](unsigned leaf) { return upper[leaf] == lower[leaf]; }))
    return replicas->terms.truth(true);
  const RowOf row = rowIn(lower);
  const RowOf above = rowBeside(row, upper);
  return forAll(row.keys,
                implies(isThere(row), smt::exists(ownKeys(above), isThere(above) && isBelow(row, above))));
}

Term MaximalRows::isJoinOf(TermSpan first, TermSpan second, TermSpan result) const {
  return replicas->terms.all(
      {comesFrom(first, second, result), coversAll(result, first), coversAll(result, second)});
}

MaximalRows::Described MaximalRows::describeMerge(TermSpan first, TermSpan second, TermList &merged) const {
  forget(merged);
  return {comesFrom(first, second, merged) && hasNoRowBelow(merged, merged, false),
          coversAll(merged, first) && coversAll(merged, second)};
}

std::vector<FactGroup> MaximalRows::guesses(const Subjects &subjects, FactScope scope) const {
  const std::string name = fieldName(*replicas, leaves.front());
  const auto container = static_cast<int>(leaves.front());
  const RowOf row = rowIn(subjects.first.state.leaves);
  const RowOf sibling = rowBeside(row, row.state);
  const RowOf foreign{subjects.second.state.leaves, sibling.keys};
  TermList both = row.keys;
  llvm::append_range(both, ownKeys(sibling));
  return {
      {scope,
       both,
       isThere(row) && isThere(sibling),
       {{implies(isBelow(row, sibling), areSame(row, sibling)),
         fmt::format("no entry of {} supersedes another", name)}},
       container},
      {FactScope::Pair,
       both,
       isThere(row) && isThere(foreign),
       {{implies(isBelow(row, foreign) && isBelow(foreign, row), areSame(row, foreign)),
         fmt::format("for any two states a and b, if entries of a.{0} and b.{0} supersede one another, then "
                     "they are the same",
                     name)}},
       container}};
}

} // namespace crdt::prove
