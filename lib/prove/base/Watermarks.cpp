#include "prove/base/Watermarks.h"

#include "symbolic/value/Substitution.h"

namespace crdt::prove {
namespace {

Term overTuple(const Layout &layout, const Watermark &mark, Term level) {
  TermList others = layout.leaves[mark.set].parameters;
  others.erase(others.begin() + mark.position);
  return smt::substitute(level, layout.leaves[mark.level].parameters, others) + mark.offset;
}

/// The parameters of a set that are integers among its own keys, the last first.
std::vector<unsigned> countingPositions(const Layout &layout, unsigned set) {
  const Leaf &leaf = layout.leaves[set];
  std::vector<unsigned> positions;
  if (leaf.role != Leaf::Role::Present || leaf.type->kind != ir::Kind::Map || !leaf.type->isSet())
    return positions;
  for (unsigned key = set + 1;
       key < layout.leaves.size() && layout.leaves[key].owner >= static_cast<int>(set); ++key)
    if (const auto parameter = llvm::find(leaf.parameters, layout.leaves[key].zero);
        parameter != leaf.parameters.end() && layout.leaves[key].type->kind == ir::Kind::Int)
      positions.insert(positions.begin(), parameter - leaf.parameters.begin());
  return positions;
}

smt::Range countRange(const Layout &layout, const Watermark &mark) {
  const Term count = layout.leaves[mark.set].parameters[mark.position];
  return llvm::find_if(llvm::drop_begin(layout.leaves, mark.set),
                       [&](const Leaf &key) { return key.zero == count; })
      ->range;
}

/// Whether no delivery loses a tuple, or leaves open which tuples there are afterwards.
bool isKeptByDeliveries(Replicas &replicas, const Watermark &mark) {
  const TermList &before = replicas.summaries.generic.leaves;
  return llvm::all_of(replicas.deliveries(), [&](const Summary *delivery) {
    const Effect &one = delivery->effect;
    if (one.state[mark.set] == before[mark.set] && one.state[mark.level] == before[mark.level]) return true;
    const Effect other = replicas.summaries.apply(*delivery, before, delivery->arguments.front().leaves);
    const Term after = mark.covers(replicas.layout, one.state);
    return replicas.solver.proves("watermark", !one.failed && !other.failed,
                                  implies(mark.covers(replicas.layout, before), after) &&
                                      equal(after, mark.covers(replicas.layout, other.state)));
  });
}

std::optional<Watermark> watermarkOf(Replicas &replicas, unsigned set, llvm::ArrayRef<unsigned> positions) {
  const symbolic::Unknown &generic = replicas.summaries.generic;
  for (auto [level, leaf] : llvm::enumerate(replicas.layout.leaves)) {
    const auto risesBySet = [&, level = level](const Summary *delivery) {
      const Term after = delivery->effect.state[level];
      if (after == generic.leaves[level]) return false;
      const auto dependsOn = [&](Term term, unsigned source) {
        return llvm::is_contained(symbolic::symbolsBehind(replicas.vocabulary, term),
                                  generic.symbols[source]);
      };
      // Where a loop's invariants relate the two, they are the axioms of the set.
      return dependsOn(after, set) ||
             (replicas.summaries.choiceIn(after) && dependsOn(delivery->effect.state[set], level));
    };
    if (leaf.role != Leaf::Role::Scalar || leaf.type->kind != ir::Kind::Int ||
        leaf.parameters.size() + 1 != replicas.layout.leaves[set].parameters.size() ||
        llvm::none_of(replicas.deliveries(), risesBySet))
      continue;
    const Term start = replicas.initial("replica").state[level];
    for (const unsigned position : positions)
      for (const int offset : {-1, 0})
        if (const Watermark mark{set, static_cast<unsigned>(level), position, offset,
                                 leaf.owner < 0 && start.is(smt::Kind::Constant) ? start : leaf.zero};
            isKeptByDeliveries(replicas, mark))
          return mark;
  }
  return std::nullopt;
}

} // namespace

Term Watermark::top(const Layout &layout, TermSpan state) const {
  return overTuple(layout, *this, state[level]);
}

Term Watermark::covers(const Layout &layout, TermSpan state) const {
  const Leaf &leaf = layout.leaves[set];
  const Term count = leaf.parameters[position];
  const Term isKey = layout.leaves[level].range.within(countRange(layout, *this)) ? count->owner->truth(true)
                                                                                  : leaf.validKey;
  return isKey && less(overTuple(layout, *this, floor), count) &&
         (state[set] || atMost(count, top(layout, state)));
}

std::vector<Watermark> findWatermarks(Replicas &replicas) {
  std::vector<Watermark> found;
  for (unsigned set = 0; set < replicas.layout.leaves.size(); ++set) {
    const std::vector<unsigned> positions = countingPositions(replicas.layout, set);
    const auto changesSet = [&](const Summary *delivery) {
      return delivery->effect.state[set] != replicas.summaries.generic.leaves[set];
    };
    if (positions.empty() || llvm::none_of(replicas.deliveries(), changesSet)) continue;
    const std::optional<Watermark> mark = watermarkOf(replicas, set, positions);
    if (mark && llvm::none_of(found, [&](const Watermark &other) { return other.level == mark->level; }))
      found.push_back(*mark);
  }
  return found;
}

TermList spelledOut(const Layout &layout, llvm::ArrayRef<Watermark> watermarks, TermSpan state) {
  TermList result = state.vec();
  for (const Watermark &mark : watermarks) {
    result[mark.set] = mark.covers(layout, state);
    result[mark.level] = mark.floor;
  }
  return result;
}

} // namespace crdt::prove
