#include "prove/life/Episode.h"

namespace crdt::prove {
namespace {

/// `condition`, with each conjunct simplified by the plain ones beside it. An element of a list that was made
/// from a map is `present ? key : 0`, which would otherwise hide that a search is for just that key.
Term inContext(Term condition) {
  if (condition->highestLevel == 0 && condition->freeVariables.empty()) return condition;
  smt::Terms &terms = *condition->owner;
  if (condition.is(smt::Kind::Not)) return !inContext(condition[0]);
  if (condition.is(smt::Kind::Exists)) {
    const TermList variables = terms.variables(static_cast<std::size_t>(condition->value));
    return smt::exists(variables, inContext(open(condition, 0, variables)));
  }
  if (!condition.is(smt::Kind::And)) return condition;
  TermList conjuncts = condition->operands.vec();
  smt::Rewriter known;
  for (const Term conjunct : conjuncts)
    if (conjunct.is(smt::Kind::Apply)) known.replace(conjunct, terms.truth(true));
  for (Term &conjunct : conjuncts)
    if (!conjunct.is(smt::Kind::Apply)) conjunct = inContext(known(conjunct));
  return terms.all(conjuncts);
}

} // namespace

TermList Episode::run(const ir::Method &method, TermList &state, llvm::ArrayRef<TermList> arguments) {
  Effect effect = written.run(method, symbolic::RunMode::Delivery, state, arguments);
  include(effect, terms.truth(true));
  state = std::move(effect.state);
  return std::move(effect.result);
}

void Episode::include(const Effect &effect, Term when) {
  for (auto [own, more] : {std::pair(&failures, &effect.failures), std::pair(&gaps, &effect.gaps)})
    for (const Hazard &hazard : *more)
      if (const Term reached = when && hazard.when; !reached.isFalse())
        own->push_back({reached, hazard.site});
}

void Episode::dropUnreachable(Term given) {
  for (Hazard &hazard : llvm::concat<Hazard>(failures, gaps)) hazard.when = inContext(hazard.when);
  for (std::vector<Hazard> *hazards : {&failures, &gaps})
    std::erase_if(*hazards, [&](const Hazard &hazard) {
      return written.vocabulary.solver.proves("unreachable", given, !hazard.when);
    });
}

TermList Episode::tidied(const Layout &layout, TermList actual, TermSpan expected, Term given) const {
  const Term premise = terms.all({given, !anyOf(terms, failures), !anyOf(terms, gaps)});
  for (auto [leaf, is, wanted] : llvm::zip(layout.leaves, actual, expected))
    if (is != wanted &&
        written.vocabulary.solver.proves("unchanged", premise, forAll(leaf.parameters, equal(is, wanted))))
      is = wanted;
  return actual;
}

Effect Episode::effect(TermList state) const {
  return {.state = std::move(state),
          .exception = terms.number(0),
          .failed = anyOf(terms, failures),
          .failures = failures,
          .gaps = gaps};
}

void Episode::addTo(Effect &call, Term when) const {
  for (auto [theirs, own] : {std::pair(&call.failures, &failures), std::pair(&call.gaps, &gaps)})
    for (const Hazard &hazard : *own)
      if (const Term reached = terms.all({when, !call.failed, hazard.when}); !reached.isFalse())
        theirs->push_back({reached, hazard.site});
}

TermList arbitraryValue(symbolic::Vocabulary &vocabulary, const Layout &layout, const ir::Method &usedBy,
                        symbolic::Layouts::Sequences sequences) {
  const symbolic::Unknown value = vocabulary.layouts.unknown(layout, "arbitrary", sequences);
  for (const smt::Symbol *symbol : value.symbols)
    if (symbol)
      vocabulary.choices[symbol->id] = {symbolic::Choice::Kind::Reading,
                                        {usedBy.entry->position, "what '" + usedBy.name + "' is given"}};
  return value.leaves;
}

CoreMethod quietCall(const ir::Method &like, Effect effect) {
  CoreMethod call{{.name = like.name, .location = like.location, .entry = like.entry, .isConst = true}};
  // No caller promises anything, so every failure is among the hazards and none excuses the call.
  effect.failed = effect.failed->owner->truth(false);
  call.summary.effect = std::move(effect);
  call.summary.isQuiet = true;
  return call;
}

} // namespace crdt::prove
