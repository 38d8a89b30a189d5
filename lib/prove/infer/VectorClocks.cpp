// Guesses about the vector clocks in a container's rows: counts are positive; the state's own clock covers
// them; no state has a higher count for a replica than that replica has itself, in a field or in some row.
// The last makes each new clock differ from all that exist.
#include "prove/infer/VectorClocks.h"

#include "ir/Builder.h"
#include "prove/base/Slice.h"
#include "symbolic/loops/Maxima.h"

namespace crdt::prove {
namespace {

/// Whether some call picks one of a container's rows, as it does to find their highest count.
bool somePicksFrom(Replicas &replicas, unsigned container, unsigned count) {
  const smt::Symbol *rows = replicas.summaries.generic.symbols[container];
  const std::vector<const smt::Symbol *> counts = smt::symbolsIn(replicas.summaries.generic.leaves[count]);
  bool found = false;
  for (const ir::Method &call : replicas.checked.calls) {
    const Effect &effect = replicas.summaryOf(call).effect;
    for (const TermSpan terms : {TermSpan(effect.state), TermSpan(effect.result)})
      smt::visit(terms, [&](Term term) {
        if (!term.is(smt::Kind::First)) return !found && term->highestLevel > 0;
        const std::vector<const smt::Symbol *> read = smt::symbolsIn(term);
        found |= llvm::is_contained(read, rows) && llvm::is_contained(read, counts.back());
        return !found;
      });
  }
  return found;
}

class ClockGuesser {
public:
  ClockGuesser(Guesser &guesser, unsigned container, unsigned count)
      : guesser(guesser), terms(guesser.terms), layout(guesser.replicas.layout), container(container),
        count(count), keys(terms.variables(layout.leaves[container].parameters.size())),
        outer(TermSpan(keys).drop_back(guesser.replicas.layoutOf(layout.leaves[container].type).keys.size())),
        name(fieldName(guesser.replicas, container)) {}

  void guessWithinState(FactScope scope) {
    const TermList id = terms.variables(layout.leaves[count].parameters.size() - keys.size());
    TermList variables = keys;
    llvm::append_range(variables, id);
    const Term own = at(guesser.a, count, keys, id);
    guesser.open(scope, variables,
                 at(guesser.a, container, keys, {}) && at(guesser.a, layout.leaves[count].owner, keys, id),
                 {fmt::format("an entry of {} has the count n for k", name)});
    guesser.add(less(terms.number(0), own), "n > 0");
    guesser.add(atMost(terms.number(0), own), "n >= 0");
    for (const auto &[field, text] : fieldsFor(id, "k", false))
      guesser.add(atMost(own, field), "n <= {}", text);
  }

  void guessOfOwner(bool hasPick) {
    const TermList id = guesser.replicas.vocabulary.layouts.encode(*guesser.a.id.layout, guesser.a.id.leaves);
    const Term theirs = at(guesser.b, count, keys, id);
    const auto open = [&] {
      guesser.open(FactScope::Owner, keys,
                   at(guesser.b, container, keys, {}) && less(terms.number(0), theirs),
                   {fmt::format("an entry of s.{} has a count n > 0 for r's id", name)});
    };
    open();
    if (layout.leaves[count].isFixed())
      for (const auto &[field, text] : fieldsFor(id, "r's id", true))
        guesser.add(atMost(theirs, field), "n <= r.{}", text);
    if (!hasPick) return;

    const TermList other = terms.variables(keys.size() - outer.size());
    TermList mine = outer.vec();
    llvm::append_range(mine, other);
    open();
    guesser.groups.back().needsFiniteness = true;
    guesser.add(smt::exists(other, at(guesser.a, container, mine, {}) &&
                                       atMost(theirs, at(guesser.a, count, mine, id))),
                "some entry of r.{} has at least n", name);
  }

private:
  Term at(const Subjects::Subject &subject, unsigned leaf, TermSpan first, TermSpan rest) const {
    TermList arguments = first.vec();
    llvm::append_range(arguments, rest);
    return smt::substitute(subject.state.leaves[leaf], layout.leaves[leaf].parameters, arguments);
  }

  /// The numbers outside the container that could be the first state's count for `id`, with their names.
  std::vector<std::pair<Term, std::string>> fieldsFor(TermSpan id, const char *idText, bool isOwnId) const {
    std::vector<std::pair<Term, std::string>> found;
    for (auto [index, leaf] : llvm::enumerate(layout.leaves)) {
      if (leaf.role != Leaf::Role::Scalar || !ir::sameLayout(leaf.type, layout.leaves[count].type) ||
          guesser.replicas.isConstant(index) || isBelow(layout, index, container))
        continue;
      const std::string field = fieldName(guesser.replicas, index);
      for (const TermSpan around : {TermSpan(), outer}) {
        if (leaf.parameters.size() == around.size() + id.size())
          found.emplace_back(at(guesser.a, index, around, id), fmt::format("{} at {}", field, idText));
        if (leaf.parameters.size() == around.size() && isOwnId)
          found.emplace_back(at(guesser.a, index, around, {}), field);
      }
    }
    return found;
  }

  Guesser &guesser;
  smt::Terms &terms;
  const Layout &layout;
  unsigned container, count;
  TermList keys;  ///< Variables for a row's keys.
  TermSpan outer; ///< Those of them that belong to the containers around.
  std::string name;
};

} // namespace

void guessVectorClocks(Guesser &guesser, int container, FactScope scope) {
  Replicas &replicas = guesser.replicas;
  if (container < 0 || !replicas.idType || replicas.layout.leaves[container].type->kind != ir::Kind::Map)
    return;
  for (const unsigned count : symbolic::countsIn(replicas.layout, container)) {
    const Leaf &leaf = replicas.layout.leaves[count];
    const Layout &clock = replicas.layoutOf(replicas.layout.leaves[leaf.owner].type);
    if (!ir::sameLayout(clock.type->key, replicas.idType) || !clock.payload.empty()) continue;
    ClockGuesser clocks(guesser, container, count);
    // The other families of guesses see the counts that lie outside a key.
    if (leaf.isFixed()) clocks.guessWithinState(scope);
    if (scope == FactScope::Replica) clocks.guessOfOwner(somePicksFrom(replicas, container, count));
  }
}

} // namespace crdt::prove
