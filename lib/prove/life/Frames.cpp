#include "prove/life/Frames.h"

#include "ir/Builtin.h"
#include "prove/life/FrameIndices.h"
#include "smt/Rewrite.h"
#include "symbolic/value/Letters.h"

#include <array>

namespace crdt::prove {
namespace {

/// How many bits of a length a prefix holds, signed or unsigned. The offsets of 2^48 elements still fit too.
constexpr std::array<unsigned, 8> prefixBits{7, 8, 15, 16, 31, 32, 48, 63};

/// A leaf under the proof's reading, and the leaves that stand for it where strings are spelled out.
struct Counterpart {
  unsigned first = 0, count = 0;
  std::optional<unsigned> length; ///< For a string or a sequence's Length, the leaf that holds its length.
};

/// False if the two readings differ in more than their strings, or have strings in keys.
bool findCounterparts(const Layout &plain, const Layout &spelled, unsigned offset,
                      std::vector<Counterpart> &found) {
  if (plain.type->kind == ir::Kind::String) {
    found.push_back({offset, static_cast<unsigned>(spelled.leaves.size()), offset + symbolic::lengthLeaf});
    return true;
  }
  if (plain.type->kind != spelled.type->kind || plain.parts.size() != spelled.parts.size() ||
      (plain.isContainer() && !plain.isSequence() && plain.key().height != spelled.key().height))
    return false;
  const std::size_t own = plain.parts.empty() ? plain.leaves.size() : plain.parts.front().offset;
  for (unsigned leaf = 0; leaf < own; ++leaf) {
    Counterpart &counterpart = found.emplace_back(Counterpart{offset + leaf, 1});
    if (plain.leaves[leaf].role == Leaf::Role::Length) counterpart.length = offset + leaf;
  }
  return llvm::all_of_zip(plain.parts, spelled.parts,
                          [&](const Layout::Part &one, const Layout::Part &other) {
                            return findCounterparts(*one.layout, *other.layout, offset + other.offset, found);
                          });
}

bool isOutermostMap(const Layout &layout, unsigned index) {
  const Leaf &leaf = layout.leaves[index];
  return leaf.role == Leaf::Role::Present && leaf.type->kind == ir::Kind::Map &&
         (leaf.owner < 0 || layout.leaves[leaf.owner].parameters.empty());
}

/// The sizes of the sets and maps in `sent` that `frame` depends on, by their leaf under the proof's reading.
std::map<unsigned, Term> sizesIn(TermSpan frame, const Layout &layout, TermSpan sent,
                                 llvm::ArrayRef<Counterpart> counterparts) {
  TermList sums;
  smt::visit(frame, [&](Term term) {
    if (term.is(smt::Kind::Sum)) sums.push_back(term);
    return true;
  });
  std::map<unsigned, Term> sizes;
  for (auto [leaf, counterpart] : llvm::enumerate(counterparts))
    if (isOutermostMap(layout, counterpart.first))
      if (const Term size = countOf(layout.leaves[counterpart.first].parameters, sent[counterpart.first]);
          llvm::is_contained(sums, size))
        sizes[leaf] = size;
  return sizes;
}

/// Whether the keys of the map at `index` are of so narrow a type that it has fewer than `limit`.
bool hasFewKeys(const Layout &layout, unsigned index, smt::Integer limit) {
  smt::Integer keys = 1;
  for (const Term parameter : layout.leaves[index].parameters) {
    const auto key = llvm::find_if(layout.leaves, [&](const Leaf &leaf) {
      return leaf.role == Leaf::Role::Key && leaf.owner == static_cast<int>(index) && leaf.zero == parameter;
    });
    if (key == layout.leaves.end() || key->range.high - key->range.low >= limit) return false;
    keys *= key->range.high - key->range.low + 1;
    if (keys >= limit) return false;
  }
  return true;
}

/// The solver reads an axiom only where its function is applied outside all quantifiers. These instances
/// at no real index bring it what the axioms in `goal` say of all keys.
Term idleInstancesIn(Term goal) {
  smt::Terms &terms = *goal->owner;
  TermList instances;
  for (const smt::Symbol *symbol : smt::symbolsIn(goal))
    if (symbol->axiom.isSet() && symbol->parameters.size() == 1)
      instances.push_back(smt::substitute(symbol->axiom, symbol->parameters, terms.number(-1)));
  return terms.all(instances);
}

} // namespace

std::optional<Framing> findFraming(symbolic::Summaries &written, const ir::Codec &codec, const ir::Type *type,
                                   Expectation expected) {
  symbolic::Vocabulary &plain = written.vocabulary;
  smt::Terms &terms = plain.terms;
  symbolic::Vocabulary::Settings settings = plain.settings;
  settings.standIns = symbolic::lettersFor(written.checked);
  symbolic::Summaries spelled(written.checked, terms, plain.solver, std::move(settings));
  symbolic::Layouts &layouts = spelled.vocabulary.layouts;
  const Layout &sentLayout = layouts.of(type);
  const Layout &resultLayout = layouts.of(codec.decode.result);
  std::vector<Counterpart> sentLeaves;
  std::vector<Counterpart> resultLeaves;
  if (!findCounterparts(plain.layouts.of(type), sentLayout, 0, sentLeaves) ||
      !findCounterparts(plain.layouts.of(codec.decode.result), resultLayout, 0, resultLeaves))
    return std::nullopt;

  TermList sender = spelled.generic.leaves;
  const bool takesValue = !codec.encode.parameters.empty();
  const symbolic::Unknown unknown = takesValue ? layouts.unknown(sentLayout, "sent") : spelled.generic;
  const TermList sent = TermSpan(unknown.leaves).take_front(sentLayout.leaves.size()).vec();
  const std::optional<TermList> original = expected(layouts, sent);
  const TermList before = layouts.unknown(spelled.layout, "receiver").leaves;
  TermList receiver = before;
  Episode episode(spelled);
  const TermList frame = episode.run(
      codec.encode, sender, takesValue ? llvm::ArrayRef<TermList>(sent) : llvm::ArrayRef<TermList>());
  const TermList decoded = episode.run(codec.decode, receiver, {frame});
  if (!original || sender != spelled.generic.leaves || receiver != before) return std::nullopt;

  const std::map<unsigned, Term> sizes = sizesIn(frame, sentLayout, sent, sentLeaves);
  Framing framing;
  for (auto [leaf, counterpart] : llvm::enumerate(sentLeaves))
    if (counterpart.length || sizes.contains(leaf))
      framing.limits[leaf] = smt::Integer{1} << prefixBits.front();
  const auto holds = [&](Term goal) {
    // A symbol that has the limit in its range lets a prefix simplify to the length that it was made from.
    llvm::DenseMap<const smt::Symbol *, const smt::Symbol *> bounded;
    for (const auto &[leaf, limit] : framing.limits)
      if (const smt::Symbol *length =
              sizes.contains(leaf) ? nullptr : unknown.symbols[sentLeaves[leaf].length.value_or(0)])
        bounded[length] = &terms.symbol(length->name, length->sort, {0, limit - 1}, length->family);
    smt::Rewriter fitted(1, [&](const smt::Symbol &symbol, TermSpan arguments) {
      const smt::Symbol *length = bounded.lookup(&symbol);
      return length ? terms.apply(*length, arguments) : Term();
    });
    Term fits = idleInstancesIn(goal);
    for (const auto &[leaf, size] : sizes) {
      const smt::Integer limit = framing.limits.at(leaf);
      const Term small = terms.apply(terms.symbol("size", smt::Sort::Int, {0, limit - 1}));
      fitted.replace(size, small);
      fits = terms.all({fits, equal(size, small), less(size, terms.number(limit))});
    }
    for (const unsigned leaf : llvm::make_first_range(framing.limits)) {
      if (sizes.contains(leaf)) continue;
      const unsigned length = sentLeaves[leaf].length.value_or(0);
      fits = fits && forAll(sentLayout.leaves[length].parameters, equal(sent[length], fitted(sent[length])));
    }
    return plain.solver.proves("frames", fits,
                               sizes.empty() ? fitted(goal) : withIndicesInRange(fitted(goal)));
  };
  TermList goals{!anyOf(terms, episode.gaps), !anyOf(terms, episode.failures)};
  if (!llvm::all_of(goals, holds)) return std::nullopt;
  for (const Counterpart &counterpart : resultLeaves) {
    Term isKept = terms.truth(true);
    for (unsigned leaf = counterpart.first; leaf < counterpart.first + counterpart.count; ++leaf)
      isKept =
          isKept && forAll(resultLayout.leaves[leaf].parameters, equal(decoded[leaf], (*original)[leaf]));
    framing.isKept.push_back(holds(isKept));
    if (framing.isKept.back()) goals.push_back(isKept);
  }
  // Limits rise from the lowest, since the solver is slow to fail on one that is far too high.
  for (smt::Integer &limit : llvm::make_second_range(framing.limits))
    for (const unsigned bits : llvm::drop_begin(prefixBits)) {
      const smt::Integer known = std::exchange(limit, smt::Integer{1} << bits);
      if (llvm::all_of(goals, holds)) continue;
      limit = known;
      break;
    }
  // No string or container is longer than that.
  std::erase_if(framing.limits, [](const auto &limit) { return limit.second > INT64_MAX; });
  return framing;
}

Term isTooLong(symbolic::Vocabulary &vocabulary, const Framing &framing, const ir::Type *type,
               TermSpan sent) {
  smt::Terms &terms = vocabulary.terms;
  const auto &nodes = vocabulary.checked.module.nodes;
  // Only the code's own measure of a string can be known to be small.
  const auto measure = llvm::find_if(
      nodes, [](const ir::Node &node) { return node.builtin && node.builtin->name == "length"; });
  TermList excesses;
  for (const auto &[index, limit] : framing.limits) {
    const Leaf &leaf = vocabulary.layouts.of(type).leaves[index];
    if (leaf.role == Leaf::Role::Present) {
      if (!hasFewKeys(vocabulary.layouts.of(type), index, limit))
        excesses.push_back(atMost(terms.number(limit), countOf(leaf.parameters, sent[index])));
      continue;
    }
    const bool isString = leaf.role != Leaf::Role::Length;
    if (isString && measure == nodes.end()) return terms.truth(true);
    const Term length =
        isString ? terms.apply(vocabulary.function("length_" + leaf.type->name, *measure->type), sent[index])
                 : sent[index];
    const Term isThere = exists(vocabulary.layouts.of(type), sent, leaf);
    excesses.push_back(smt::exists(leaf.parameters, isThere && atMost(terms.number(limit), length)));
  }
  return terms.any(excesses);
}

} // namespace crdt::prove
