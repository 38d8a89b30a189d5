#include "symbolic/loops/BitWalk.h"

#include "smt/Bits.h"

#include <llvm/ADT/StringRef.h>

namespace crdt::symbolic {
namespace {

Term takenBit(const BitWalk &walk) { return shift(walk.key->owner->number(1), walk.key, walk.width); }
Term withoutTakenBit(const BitWalk &walk) {
  return combine(smt::Combiner::BitXor, {walk.rest, takenBit(walk)});
}

/// Rewrites the ways in which code finds, isolates and clears the bit that an iteration takes.
smt::Rewriter namingTakenBit(const BitWalk &walk) {
  const Term bit = takenBit(walk);
  smt::Rewriter rewriter(0, [walk, bit](const smt::Symbol &symbol, TermSpan arguments) {
    // The evaluator names a builtin after its operand's type. A parameter has no arguments, or else a family.
    const auto isBuiltin = [&](const char *name) {
      return arguments.size() == 1 && symbol.family == 0 && llvm::StringRef(symbol.name).starts_with(name);
    };
    const bool isLowest = isBuiltin("lowest_bit_uint");
    if (!isLowest && !isBuiltin("highest_bit_uint")) return Term();
    const bool findsKey = arguments[0] == bit || (arguments[0] == walk.rest && isLowest != walk.downwards);
    return findsKey ? walk.key : Term();
  });
  if (walk.downwards) return rewriter;
  rewriter.replace(combine(smt::Combiner::BitAnd, {walk.rest, walk.rest + -1}), withoutTakenBit(walk));
  // An unsigned negation adds the size of its type.
  for (const smt::Integer size : {smt::Integer{0}, smt::Integer{1} << 32, smt::Integer{1} << 64})
    if (size == 0 || size > walk.rest->range.high)
      rewriter.replace(combine(smt::Combiner::BitAnd, {walk.rest, scale(walk.rest, -1) + size}), bit);
  return rewriter;
}

} // namespace

Walk BitWalk::range() const {
  return {.key = {key},
          .domain = within(key, {0, width - 1}) && hasBit(start, key),
          .before =
              [down = downwards](TermSpan first, TermSpan second) {
                return down ? less(second[0], first[0]) : less(first[0], second[0]);
              },
          .isStructural = !downwards};
}

bool BitWalk::advances(Vocabulary &vocabulary, Term after) const {
  after = namingTakenBit(*this)(after);
  return after == modulo(rest - takenBit(*this), smt::Integer{1} << width) ||
         vocabulary.solver.proves("walk", within(key, {0, width - 1}) && hasBit(rest, key),
                                  equal(after, withoutTakenBit(*this)));
}

std::function<Term(Term)> BitWalk::inTermsOfKey() const {
  const Term position = key->owner->variable();
  const Term isLeft = hasBit(start, position) && !range().before(position, key);
  return [naming = namingTakenBit(*this), spelling = smt::Rewriter(rest, maskWhere(position, isLeft, width))](
             Term term) mutable { return spelling(naming(term)); };
}

std::vector<BitWalk> bitWalksOf(Iteration &iteration) {
  smt::Terms &terms = iteration.evaluator.terms;
  std::vector<BitWalk> walks;
  bool hasRun = false;
  for (const auto &[spot, shapes] : iteration.changed) {
    const Leaf &leaf = iteration.describe(spot);
    const std::optional<unsigned> width = smt::exponentOf(leaf.range.high + 1);
    if (leaf.role != Leaf::Role::Scalar || leaf.sort != smt::Sort::Int || !leaf.parameters.empty() ||
        leaf.range.low != 0 || !width || *width > 64)
      continue;
    if (!std::exchange(hasRun, true)) {
      iteration.rewind();
      iteration.runBody();
    }
    if (!iteration.paths.flow.live || !smt::isBitwise(iteration.leaf(iteration.paths.flow, spot))) continue;
    const Term rest = terms.apply(terms.symbol("rest", smt::Sort::Int, {1, leaf.range.high}));
    for (const bool downwards : {false, true})
      walks.push_back(
          {spot, *width, downwards, iteration.leaf(iteration.entry, spot), rest, terms.variable()});
  }
  iteration.rewind();
  return walks;
}

} // namespace crdt::symbolic
