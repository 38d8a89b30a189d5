#include "prove/rules/Serials.h"

#include "symbolic/loops/Releases.h"
#include "symbolic/value/Substitution.h"

namespace crdt::prove {
namespace {

FactInstance lacksEventOf(const Party &source, const Party &party) {
  return {FactScope::Pair, party, source};
}

FactInstance ofReplica(const Party &party) { return {FactScope::Replica, party, party}; }

/// The keys of a container's Present leaf that consist of a source and a number, in either order.
std::vector<TermList> keysFor(const Leaf &leaf, TermSpan id, Term number) {
  if (leaf.role != Leaf::Role::Present || leaf.parameters.size() != id.size() + 1) return {};
  std::vector<TermList> keys(2, id.vec());
  keys[0].push_back(number);
  keys[1].insert(keys[1].begin(), number);
  return keys;
}

TermList mergedAtTarget(Replicas &replicas, const Summary &merge) {
  const Party &target = replicas.party("target");
  return replicas.summaries
      .apply(merge, target.state, {replicas.party("other").state, replicas.earlier(target).state})
      .state;
}

bool isPlainNumber(Term term) { return term->sort == smt::Sort::Int && term->freeVariables.empty(); }

llvm::ArrayRef<const Summary *> mergesOf(const Replicas &replicas) {
  return llvm::ArrayRef(replicas.deliveries()).drop_front(replicas.checked.effectors.size());
}

} // namespace

bool holdsMessagesBack(Replicas &replicas) {
  return llvm::any_of(replicas.deliveries(),
                      [](const Summary *delivery) { return symbolic::seeksGap(delivery->effect.state); });
}

Serials::Serials(Inference &inference, Facts *invariants)
    : replicas(inference.replicas), subjects(inference.subjects()) {
  if (!replicas.idType || !llvm::all_of(subjects.second.id.leaves, isPlainNumber)) return;
  Facts ownBacklog = inferOwnBacklog();
  for (const Term number : candidates()) {
    if (!rises(number, ownBacklog, invariants)) continue;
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

/// A replica holds none of its own messages back, since they reach it in order.
Facts Serials::inferOwnBacklog() {
  std::vector<FactGroup> groups;
  const Term number = terms.variable();
  for (auto [index, leaf, held] : llvm::enumerate(replicas.layout.leaves, subjects.first.state.leaves))
    for (const TermList &key : keysFor(leaf, subjects.first.id.leaves, number))
      if (leaf.type->kind == ir::Kind::Map && !replicas.isConstant(index))
        groups.push_back({FactScope::Replica,
                          {number},
                          terms.truth(true),
                          {{!smt::substitute(held, leaf.parameters, key)}}});
  Facts facts(replicas, subjects, std::move(groups));

  const auto step = [&](const std::string &name, Term given, const Party &before, const TermList &after) {
    const Party changed = before.with(after);
    return InductionStep{name, given && before.given, {ofReplica(before)}, {ofReplica(changed)}};
  };
  const Party &start = replicas.initial("replica");
  const Party &target = replicas.party("target");
  std::vector<InductionStep> steps{{"construct", start.given, {}, {ofReplica(start)}}};
  for (unsigned index = 0; index < replicas.checked.calls.size(); ++index) {
    const SourceCall &call = replicas.call(index, replicas.party("source"), "source");
    const Term arrives =
        replicas.checked.atLeastOnce ? call.sends : call.sends && replicas.distinct(call.source, target);
    steps.push_back(step(call.method->name, call.valid, call.source, call.after.state));
    steps.push_back(step(call.method->name, call.valid && arrives, target,
                         replicas.deliver(target.state, call.effect.result).state));
  }
  for (const Summary *merge : mergesOf(replicas))
    steps.push_back(step(merge->method->name, terms.truth(true), target, mergedAtTarget(replicas, *merge)));
  facts.keepInductive(steps);
  return facts;
}

bool Serials::rises(Term serial, Facts &ownBacklog, Facts *invariants) {
  const auto risesBy = [&](Term least, Term given, const Party &before, TermSpan after,
                           llvm::ArrayRef<Party> others) {
    given = given && ownBacklog.hold(ofReplica(before));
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
    return risesBy(zero, other.given, target, mergedAtTarget(replicas, *merge), {other, earlier});
  });
}

std::vector<FactGroup> Serials::guessAbsence(Term serial) {
  const TermList &id = subjects.second.id.leaves;
  FactGroup group{FactScope::Pair, {}, terms.truth(true)};
  for (auto [index, leaf, held] : llvm::enumerate(replicas.layout.leaves, subjects.first.state.leaves)) {
    if (replicas.isConstant(index) || leaf.isFixed()) continue;
    for (const TermList &key : keysFor(leaf, id, serial))
      group.facts.push_back({!smt::substitute(held, leaf.parameters, key)});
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
    const TermList merged = mergedAtTarget(replicas, *merge);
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
