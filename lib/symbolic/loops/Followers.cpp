#include "symbolic/loops/Followers.h"

namespace crdt::symbolic {

Followers::Followers(Iteration &iteration, llvm::ArrayRef<Cursor> allCursors,
                     llvm::ArrayRef<Counter> allCounters, Spot lead)
    : iteration(iteration) {
  for (const Cursor &cursor : allCursors)
    if (cursor.spot != lead && !cursor.backwards && cursor.extent.length.isSet() &&
        cursor.start.back() ==
            atMost(cursor.extent.length, cursor.start[1 + cursor.extent.container.keys.size()]))
      cursors.push_back(cursor);
  for (const Counter &counter : allCounters)
    if (counter.spot != lead && iteration.describe(counter.spot).role == Leaf::Role::Scalar)
      counters.push_back(counter);
}

std::vector<std::pair<Spot, TermList>> Followers::valuesAfter(Term iterations) const {
  std::vector<std::pair<Spot, TermList>> values;
  for (const Cursor &cursor : cursors) {
    const Extent &extent = cursor.extent;
    const Term index = cursor.start[1 + extent.container.keys.size()] + iterations;
    values.emplace_back(cursor.spot, iteration.evaluator.extents.iteratorTo(extent.container, index,
                                                                            atMost(extent.length, index)));
  }
  for (const Counter &counter : counters)
    values.push_back(
        {counter.spot, {iteration.leaf(iteration.entry, counter.spot) + scale(iterations, counter.stride)}});
  return values;
}

void Followers::addSpotsTo(std::set<Spot> &spots) const {
  for (const auto &[spot, value] : valuesAfter(iteration.evaluator.terms.number(0)))
    for (unsigned i = 0; i < value.size(); ++i) spots.insert({spot.first, spot.second + i});
}

void Followers::placeAfter(Term iterations) const {
  for (const auto &[spot, value] : valuesAfter(iterations)) iteration.put(spot, value);
}

bool Followers::areAfter(Term iterations) const {
  const Flow &flow = iteration.paths.flow;
  return !flow.live || llvm::all_of(valuesAfter(iterations), [&](const auto &one) {
    return iteration.leaves(flow, one.first, one.second.size()) == one.second;
  });
}

} // namespace crdt::symbolic
