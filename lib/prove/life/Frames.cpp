#include "prove/life/Frames.h"

#include "ir/Builtin.h"
#include "smt/Rewrite.h"
#include "symbolic/value/Letters.h"

#include <array>

namespace crdt::prove {
namespace {

/// How many bits of a length a prefix holds, signed or unsigned.
constexpr std::array<unsigned, 7> prefixBits{7, 8, 15, 16, 31, 32, 63};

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

  Framing framing;
  for (auto [leaf, counterpart] : llvm::enumerate(sentLeaves))
    if (counterpart.length) framing.limits[leaf] = smt::Integer{1} << prefixBits.front();
  const auto holds = [&](Term goal) {
    // A symbol that has the limit in its range lets a prefix simplify to the length that it was made from.
    llvm::DenseMap<const smt::Symbol *, const smt::Symbol *> bounded;
    for (const auto &[leaf, limit] : framing.limits)
      if (const smt::Symbol *length = unknown.symbols[sentLeaves[leaf].length.value_or(0)])
        bounded[length] = &terms.symbol(length->name, length->sort, {0, limit - 1}, length->family);
    smt::Rewriter fitted(1, [&](const smt::Symbol &symbol, TermSpan arguments) {
      const smt::Symbol *length = bounded.lookup(&symbol);
      return length ? terms.apply(*length, arguments) : Term();
    });
    Term fits = terms.truth(true);
    for (const unsigned leaf : llvm::make_first_range(framing.limits)) {
      const unsigned length = sentLeaves[leaf].length.value_or(0);
      fits = fits && forAll(sentLayout.leaves[length].parameters, equal(sent[length], fitted(sent[length])));
    }
    return plain.solver.proves("frames", fits, fitted(goal));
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
  // No string or sequence is longer than that.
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
