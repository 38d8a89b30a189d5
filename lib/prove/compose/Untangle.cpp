#include "prove/compose/Untangle.h"

#include <llvm/ADT/SetVector.h>

namespace crdt::prove {
namespace {

constexpr unsigned mostSplits = 2000;

/// Makes `rewriter` take a closed condition to hold.
void takeToHold(smt::Rewriter &rewriter, Term condition) {
  if (condition.is(smt::Kind::Constant)) return;
  const bool isNegated = condition.is(smt::Kind::Not);
  rewriter.replace(isNegated ? condition[0] : condition, condition->owner->truth(!isNegated));
}

/// What `term` comes to where the closed `condition` holds.
Term whereHolds(Term condition, Term term) {
  smt::Rewriter rewriter;
  takeToHold(rewriter, condition);
  for (unsigned side = 0; side < 2 && condition.is(smt::Kind::Equal); ++side)
    if (condition[side].is(smt::Kind::Constant)) rewriter.replace(condition[1 - side], condition[side]);
  return rewriter(term);
}

/// The conditions on arguments by which `term` picks one field or another.
TermList selectorsIn(Term term, Reads &reads) {
  llvm::SetVector<Term> selectors;
  smt::visit(term, [&](Term part) {
    if (reads.in(part).state.size() < 2) return false;
    if (!part.is(smt::Kind::Ite) || !part[0]->freeVariables.empty() || !reads.in(part[0]).state.empty())
      return true;
    const LeafList &then = reads.in(part[1]).state;
    const LeafList &otherwise = reads.in(part[2]).state;
    if (!then.empty() && !otherwise.empty() && then.size() + otherwise.size() == reads.in(part).state.size())
      for (Term literal : conjunctsOf(part[0]))
        selectors.insert(literal.is(smt::Kind::Not) ? literal[0] : literal);
    return true;
  });
  return {selectors.begin(), selectors.end()};
}

/// The same value as `after`, with each selector settled in the only case in which the leaf changes.
Term focused(Term after, Term before, Reads &reads) {
  Term isPicked = after->owner->truth(true);
  for (Term selector : selectorsIn(after, reads))
    for (Term literal : {selector, !selector}) {
      if (whereHolds(!literal, after) != before) continue;
      isPicked = isPicked && literal;
      after = whereHolds(literal, after);
      break;
    }
  return ite(isPicked, after, before);
}

/// Splits hazards into cases. Each case may take the earlier ones to be false, since their union is all that
/// a proof asks about.
class HazardSplitter {
public:
  explicit HazardSplitter(Reads &reads) : reads(reads) {}

  std::vector<Hazard> split(llvm::ArrayRef<Hazard> hazards) {
    std::vector<Hazard> cases;
    for (const Hazard &hazard : hazards) addCases(hazard.when, hazard.site, cases);
    return cases;
  }

  /// Rewrites a term to what it is where none of the hazards so far is reached.
  smt::Rewriter whereSafe() const {
    smt::Rewriter rewriter;
    for (Term hazard : covered) takeToHold(rewriter, !hazard);
    return rewriter;
  }

private:
  void addCases(Term when, const symbolic::Site &site, std::vector<Hazard> &cases) {
    when = whereSafe()(when);
    if (when.isFalse()) return;
    const bool maySplit = reads.in(when).state.size() > 1 && ++splits < mostSplits;
    const TermList alternatives = maySplit ? alternativesOf(when) : TermList{when};
    if (alternatives.size() == 1)
      cases.push_back({when, site});
    else
      for (Term alternative : alternatives) addCases(alternative, site, cases);
    if (when->freeVariables.empty()) covered.push_back(when);
  }

  /// Conditions of which one holds exactly if `when` does; `when` alone if it cannot be split.
  TermList alternativesOf(Term when) {
    if (const TermList selectors = selectorsIn(when, reads); !selectors.empty())
      if (const Term selector = selectors.front(); whereHolds(selector, when) != when)
        return {selector && whereHolds(selector, when), !selector && whereHolds(!selector, when)};
    TermList found;
    if (when.is(smt::Kind::Ite)) return {when[0] && when[1], !when[0] && when[2]};
    if (when.is(smt::Kind::Not) && when[0].is(smt::Kind::Ite))
      return {when[0][0] && !when[0][1], !when[0][0] && !when[0][2]};
    if (when.is(smt::Kind::Exists)) {
      const TermList variables = when->owner->variables(static_cast<std::size_t>(when->value));
      for (Term inner : alternativesOf(open(when, 0, variables)))
        found.push_back(smt::exists(variables, inner));
      return found;
    }
    if (!when.is(smt::Kind::And)) {
      for (Term conjunct : conjunctsOf(!when)) found.push_back(!conjunct);
      return found;
    }
    // With one disjunction among its conjuncts, the cases are no more than that has.
    const auto isDisjunction = [](Term part) {
      return part.is(smt::Kind::Not) && part[0].is(smt::Kind::And);
    };
    if (llvm::count_if(when->operands, isDisjunction) != 1) return {when};
    TermList conjuncts = when->operands.vec();
    Term &disjunction = *llvm::find_if(conjuncts, isDisjunction);
    for (Term denied : conjunctsOf(!disjunction)) {
      disjunction = !denied;
      found.push_back(when->owner->all(conjuncts));
    }
    return found;
  }

  Reads &reads;
  TermList covered; ///< Conditions that imply one of the cases so far.
  unsigned splits = 0;
};

} // namespace

Summary untangle(const Summary &summary, TermSpan before, Reads &reads) {
  Summary plain = summary;
  Effect &effect = plain.effect;
  HazardSplitter splitter(reads);
  effect.gaps = splitter.split(effect.gaps);
  effect.failures = splitter.split(effect.failures);
  smt::Rewriter whereSafe = splitter.whereSafe();
  for (auto [leaf, old] : llvm::zip(effect.state, before))
    if (leaf != old) leaf = focused(whereSafe(leaf), old, reads);
  effect.result = whereSafe(effect.result);
  effect.exception = whereSafe(effect.exception);
  return plain;
}

} // namespace crdt::prove
