#include "prove/rules/Serials.h"

#include "symbolic/loops/Releases.h"
#include "symbolic/value/Substitution.h"

namespace crdt::prove {
namespace {

FactInstance lacksEventOf(const Party &source, const Party &party) {
  return {FactScope::Pair, party, source};
}

bool isPlainNumber(Term term) { return term->sort == smt::Sort::Int && term->freeVariables.empty(); }

llvm::ArrayRef<const Summary *> mergesOf(const Replicas &replicas) {
  return llvm::ArrayRef(replicas.deliveries()).drop_front(replicas.checked.effectors.size());
}

/// The sums that `term` adds up, each of which counts only where the choices around it select it.
Term sumsIn(Term term, Term where) {
  smt::Terms &terms = *term->owner;
  if (term.is(smt::Kind::Ite)) return sumsIn(term[1], where && term[0]) + sumsIn(term[2], where && !term[0]);
  if (term.is(smt::Kind::Scale)) return scale(sumsIn(term[0], where), term->value);
  Term total = terms.number(0);
  if (term.is(smt::Kind::Add))
    for (const Term part : term->operands) total = total + sumsIn(part, where);
  if (!term.is(smt::Kind::Sum)) return total;
  const TermList point = terms.variables(static_cast<std::size_t>(term->value));
  return sumOver(point, ite(where, open(term, 0, point), total));
}

/// `term` less what sumsIn() gives for it.
Term withoutSums(Term term) {
  smt::Terms &terms = *term->owner;
  if (term.is(smt::Kind::Ite)) return ite(term[0], withoutSums(term[1]), withoutSums(term[2]));
  if (term.is(smt::Kind::Scale)) return scale(withoutSums(term[0]), term->value);
  if (!term.is(smt::Kind::Add)) return term.is(smt::Kind::Sum) ? terms.number(0) : term;
  Term total = terms.number(term->value);
  for (const Term part : term->operands) total = total + withoutSums(part);
  return total;
}

/// The solver adds up only sums that stand side by side in an equation, so this takes them out of choices.
Term withSumsSideBySide(Term goal) {
  smt::Terms &terms = *goal->owner;
  if (goal.is(smt::Kind::Not)) return !withSumsSideBySide(goal[0]);
  if (goal.is(smt::Kind::And)) {
    TermList parts;
    for (const Term part : goal->operands) parts.push_back(withSumsSideBySide(part));
    return terms.all(parts);
  }
  if (goal.is(smt::Kind::Exists)) {
    const TermList keys = terms.variables(static_cast<std::size_t>(goal->value));
    return smt::exists(keys, withSumsSideBySide(open(goal, 0, keys)));
  }
  if (!goal.is(smt::Kind::Equal) || goal[0]->sort != smt::Sort::Int) return goal;
  const Term sums = sumsIn(goal[0] - goal[1], terms.truth(true));
  return sums.is(smt::Integer{0}) ? goal : equal(sums, withoutSums(goal[1] - goal[0]));
}

} // namespace

TermList casesBySource(Term goal, const SourceCall &first, const SourceCall &second) {
  const TermList &id = first.source.id;
  const Term isOneSource = goal->owner->equal(id, second.source.id);
  const Term atOne = smt::substitute(goal, second.source.id, id);
  const Term atTwo = smt::substitute(goal, isOneSource, goal->owner->truth(false));
  return {implies(isOneSource, withSumsSideBySide(atOne)), isOneSource || withSumsSideBySide(atTwo)};
}

bool holdsMessagesBack(Replicas &replicas) {
  return llvm::any_of(replicas.deliveries(),
                      [](const Summary *delivery) { return symbolic::seeksGap(delivery->effect.state); });
}

Serials::Serials(Inference &inference, Facts *invariants)
    : replicas(inference.replicas), subjects(inference.subjects()) {
  if (!replicas.idType || !llvm::all_of(subjects.second.id.leaves, isPlainNumber)) return;
  for (const Term number : candidates()) {
    if (!rises(number, invariants)) continue;
    serials.push_back({number, std::make_unique<Facts>(replicas, subjects, guessAbsence(number))});
    serials.back().absence->keepInductive(stepsWithoutEvent(number));
  }
}

/// The numbers in messages that come from the source's state and id alone.
TermList Serials::candidates() {
  const Subjects::Subject &source = subjects.second;
  const auto isOfSource = [&](const smt::Symbol *symbol) {
    return llvm::is_contained(source.state.symbols, symbol) || llvm::is_contained(source.id.symbols, symbol);
  };
  TermList found;
  for (const ir::Method &method : replicas.checked.calls) {
    const Summary &summary = replicas.summaryOf(method);
    std::vector<TermList> arguments;
    for (auto [parameter, argument] : llvm::zip(method.parameters, summary.arguments)) {
      const bool isId = parameter.role == ir::Role::ReplicaId && parameter.type == replicas.idType;
      arguments.push_back(isId ? source.id.leaves : argument.leaves);
    }
    const TermList message = replicas.summaries.apply(summary, source.state.leaves, arguments).result;
    for (const Replicas::Dispatch &sent : replicas.dispatch(message))
      for (const Term part : sent.argument)
        if (isPlainNumber(part) && !part.is(smt::Kind::Constant) && !llvm::is_contained(found, part) &&
            llvm::all_of(smt::symbolsIn(part), isOfSource))
          found.push_back(part);
  }
  return found;
}

Term Serials::numberAt(Term serial, const Party &party) {
  symbolic::Substitution substitution(replicas.vocabulary);
  substitution.add(subjects.second.state, party.state);
  substitution.add(subjects.second.id, party.id);
  return substitution.withNewChoices()(serial);
}

bool Serials::rises(Term serial, Facts *invariants) {
  const auto risesBy = [&](Term least, Term given, const Party &before, TermSpan after,
                           llvm::ArrayRef<Party> others) {
    if (invariants) given = given && invariants->hold(coexist(before, others));
    return replicas.solver.proves(
        "serials", given && before.given,
        atMost(numberAt(serial, before) + least, numberAt(serial, before.with(after.vec()))));
  };
  const Term zero = terms.number(0);
  const Party &target = replicas.party("target");
  for (unsigned index = 0; index < replicas.checked.calls.size(); ++index) {
    const SourceCall &call = replicas.call(index, replicas.party("source"), "source");
    if (!risesBy(ite(call.sends, terms.number(1), zero), call.valid, call.source, call.after.state, {}) ||
        !risesBy(zero, call.valid && call.sends, target,
                 replicas.deliver(target.state, call.effect.result).state, {call.source, call.after}))
      return false;
  }
  return llvm::all_of(mergesOf(replicas), [&](const Summary *merge) {
    const Party &other = replicas.party("other");
    const Party earlier = replicas.earlier(target);
    return risesBy(zero, other.given, target,
                   replicas.summaries.apply(*merge, target.state, {other.state, earlier.state}).state,
                   {other, earlier});
  });
}

std::vector<FactGroup> Serials::guessAbsence(Term serial) {
  const TermList &id = subjects.second.id.leaves;
  TermList idFirst = id;
  idFirst.push_back(serial);
  TermList idLast{serial};
  llvm::append_range(idLast, id);

  FactGroup group{FactScope::Pair, {}, terms.truth(true)};
  for (auto [index, leaf, held] : llvm::enumerate(replicas.layout.leaves, subjects.first.state.leaves)) {
    if (replicas.isConstant(index) || leaf.isFixed()) continue;
    if (leaf.role == Leaf::Role::Present && leaf.parameters.size() == idFirst.size())
      for (const TermList *key : {&idFirst, &idLast})
        group.facts.push_back({!smt::substitute(held, leaf.parameters, *key)});
    if (leaf.sort == smt::Sort::Int && leaf.parameters.size() == id.size())
      for (const Term highest : {serial, serial + -1})
        group.facts.push_back({atMost(smt::substitute(held, leaf.parameters, id), highest)});
  }
  return {group};
}

/// The steps of replicas that lack the event that one replica, which `maker` stands for, makes in that state.
std::vector<InductionStep> Serials::stepsWithoutEvent(Term serial) {
  const Party &maker = replicas.party("maker");
  const auto lacksIt = [&](const Party &party) { return lacksEventOf(maker, party); };
  const Party &made = replicas.initial("maker");
  const Party &start = replicas.initial("replica");
  std::vector<InductionStep> steps{{"construct",
                                    terms.all({start.given, made.given, terms.equal(made.id, maker.id),
                                               atMost(numberAt(serial, made), numberAt(serial, maker))}),
                                    {},
                                    {lacksIt(start)}}};
  const Party &target = replicas.party("target");
  for (unsigned index = 0; index < replicas.checked.calls.size(); ++index) {
    const SourceCall &call = replicas.call(index, replicas.party("source"), "source");
    const Term isAnother = call.valid && implies(call.sends, differ(serial, call.source, maker));
    const Party reached = target.with(replicas.deliver(target.state, call.effect.result).state);
    steps.push_back({call.method->name, isAnother, {lacksIt(call.source)}, {lacksIt(call.after)}});
    steps.push_back({call.method->name, isAnother && call.sends, {lacksIt(target)}, {lacksIt(reached)}});
  }
  for (const Summary *merge : mergesOf(replicas)) {
    const Party &other = replicas.party("other");
    const Party earlier = replicas.earlier(target);
    const TermList merged =
        replicas.summaries.apply(*merge, target.state, {other.state, earlier.state}).state;
    steps.push_back({merge->method->name,
                     terms.truth(true),
                     {lacksIt(target), lacksIt(other), lacksIt(earlier)},
                     {lacksIt(target.with(merged))}});
  }
  return steps;
}

Term Serials::differ(Term serial, const Party &first, const Party &second) {
  return replicas.distinct(first, second) || !equal(numberAt(serial, first), numberAt(serial, second));
}

Term Serials::differ(const SourceCall &first, const SourceCall &second) {
  TermList conditions;
  for (const Serial &serial : serials)
    conditions.push_back(differ(serial.number, first.source, second.source));
  return terms.all(conditions);
}

Term Serials::notYetAt(const SourceCall &call, const Party &party) {
  TermList conditions;
  for (const Serial &serial : serials)
    conditions.push_back(serial.absence->hold(lacksEventOf(call.source, party)));
  return terms.all(conditions);
}

} // namespace crdt::prove
