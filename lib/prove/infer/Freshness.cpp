#include "prove/infer/Freshness.h"

#include "prove/infer/Incarnations.h"
#include "prove/infer/WithinKeys.h"

namespace crdt::prove {
namespace {

FactInstance ofState(const Party &party, Term when = {}) { return {FactScope::Any, party, party, when}; }

bool takes(const ir::Method &method, ir::Role role, const ir::Type *type) {
  return llvm::any_of(method.parameters,
                      [&](const ir::Parameter &one) { return one.role == role && one.type == type; });
}

bool takesClock(const ir::Method &method, const ir::Type *type) {
  return takes(method, ir::Role::Clock, type);
}

/// The merges, of states of which `known` holds, or else the facts that are being shown.
void addMergeSteps(Replicas &replicas, std::vector<InductionStep> &steps, Term given, Facts *known) {
  for (const Summary *merge : llvm::drop_begin(replicas.deliveries(), replicas.checked.effectors.size())) {
    const Party &target = replicas.party("target");
    const Party &other = replicas.party("other", replicas.checked.style == ir::Style::Delta);
    const TermList merged =
        replicas.summaries.apply(*merge, target.state, {other.state, replicas.earlier(target).state}).state;
    InductionStep &step = steps.emplace_back(
        InductionStep{merge->method->name, given, {ofState(target)}, {ofState(target.with(merged))}});
    if (known)
      step.given = given && known->hold(ofState(other));
    else
      step.premises.push_back(ofState(other));
  }
}

/// A place may start with a value that is not `T{}`, such as a nil UUID, and which a fresh one may equal.
/// Gives conditions that may tell such a row from one that has been written: some other column is as it
/// starts.
TermList signsOfStart(Replicas &replicas, const Row &row, llvm::ArrayRef<Column> place,
                      const ir::Type *type) {
  const TermList &initial = replicas.initial("replica").state;
  const auto startOf = [&](const Column &column) {
    return row.container < 0 ? initial[column.leaf] : replicas.terms.number(0);
  };
  TermList start;
  llvm::append_range(start, llvm::map_range(place, startOf));
  TermList signs;
  if (replicas.marked.isToken(type, ir::Role::Fresh, start).isFalse()) return signs;
  for (const Column &mark : row.values) {
    if (mark.term->sort != smt::Sort::Int || !startOf(mark).is(smt::Kind::Constant)) continue;
    signs.push_back(equal(mark.term, startOf(mark)));
    if (const smt::Integer lowest = mark.term->range.low; row.container >= 0 && lowest < 0)
      signs.push_back(equal(mark.term, replicas.terms.number(lowest)));
  }
  return signs;
}

} // namespace

Freshness::Freshness(Replicas &replicas, const UsageClasses &usages, const Subjects &subjects)
    : replicas(replicas), usages(usages), subjects(subjects) {}

std::vector<FactGroup> Freshness::guess(const ir::Type *type, TermSpan probe, bool isClock) {
  std::vector<unsigned> leadingUsages;
  for (const ir::Method &method : replicas.checked.calls)
    for (auto [index, parameter] : llvm::enumerate(method.parameters))
      if (isToken(parameter) && parameter.type == type)
        leadingUsages.push_back(usages.ofArgument(method, index, 0));

  const StateTables tables(replicas, usages);
  std::vector<FactGroup> groups;
  for (const int container : tables.containers) {
    const Row row = tables.anyRow(subjects.first, "", container);
    const std::vector<Column> columns = row.columns();
    FactGroup &group = groups.emplace_back(FactGroup{FactScope::Any, row.variables, row.present});
    for (std::size_t first = 0; first + probe.size() <= columns.size(); ++first) {
      TermList held;
      for (auto [column, part] : llvm::zip(llvm::ArrayRef(columns).drop_front(first), probe))
        if (column.term->sort == smt::Sort::Int && part->sort == smt::Sort::Int) held.push_back(column.term);
      if (held.size() < probe.size() || !llvm::is_contained(leadingUsages, columns[first].usage)) continue;
      group.facts.push_back(
          {isClock ? replicas.marked.isBelow(type, held, probe) : replicas.marked.differ(type, held, probe)});
      if (isClock) continue;
      for (const Term sign :
           signsOfStart(replicas, row, llvm::ArrayRef(columns).slice(first, held.size()), type))
        group.facts.push_back({sign || replicas.marked.differ(type, held, probe)});
    }
  }
  if (!isClock)
    llvm::append_range(groups, guessAbsentFromKeys(replicas, subjects.first.state.leaves, type, probe));
  return groups;
}

Term Freshness::respects(const SourceCall &call, const ir::Type *type, TermSpan probe, bool isClock) {
  if (!isClock) return replicas.avoids(call, type, probe);
  TermList conditions;
  for (auto [parameter, argument] : llvm::zip(call.method->parameters, call.arguments))
    if (parameter.role == ir::Role::Clock && parameter.type == type)
      conditions.push_back(replicas.marked.isBelow(type, argument, probe));
  return replicas.terms.all(conditions);
}

std::vector<InductionStep> Freshness::stepsAnywhere(const ir::Type *type, TermSpan probe, bool isClock,
                                                    Respecting calls) {
  // Clock values alone never meet a literal below `T{}`, such as a first stamp of -1.
  const auto takesFresh = [&](const ir::Method &method) { return takes(method, ir::Role::Fresh, type); };
  const bool isAboveDefault = isClock || llvm::none_of(replicas.checked.calls, takesFresh);
  const Term isToken =
      replicas.marked.isToken(type, isAboveDefault ? ir::Role::Clock : ir::Role::Fresh, probe);
  const Party &start = replicas.initial("replica");
  const Party &source = replicas.party("source");
  const Party &target = replicas.party("target");
  const Term isNew = isToken && isBornWithout(replicas, start, type, probe);
  std::vector<InductionStep> steps{{"construct", isNew && start.given, {}, {ofState(start)}}};
  for (unsigned index = 0; index < replicas.checked.calls.size(); ++index) {
    const SourceCall &call = replicas.call(index, source, "source");
    Term respected = respects(call, type, probe, isClock);
    if (calls == Respecting::CallsThatSend) respected = implies(call.sends, respected);
    InductionStep step{call.method->name,
                       replicas.terms.all({isToken, call.valid, respected}),
                       {ofState(source), ofState(target)},
                       {ofState(call.after)}};
    if (replicas.checked.message)
      step.goals.push_back(
          ofState(target.with(replicas.deliver(target.state, call.effect.result).state), call.sends));
    if (call.method->returnsDelta) step.goals.push_back(ofState(replicas.deltaOf(call), call.sends));
    steps.push_back(std::move(step));
  }
  addMergeSteps(replicas, steps, isToken, nullptr);
  return steps;
}

/// The steps of a replica whose own clock values are all below the probe, even in calls that sent nothing. Of
/// the sources of the messages that it receives, only the facts in `anywhere` are known.
std::vector<InductionStep> Freshness::stepsAtOwnReplica(const ir::Type *type, TermSpan probe,
                                                        Facts &anywhere) {
  const Term isToken = replicas.marked.isToken(type, ir::Role::Clock, probe);
  const Party &start = replicas.initial("replica");
  const Party &source = replicas.party("source");
  const Party &target = replicas.party("target");
  std::vector<InductionStep> steps{{"construct", isToken && start.given, {}, {ofState(start)}}};
  for (unsigned index = 0; index < replicas.checked.calls.size(); ++index) {
    const SourceCall &call = replicas.call(index, source, "source");
    const Term given = replicas.terms.all(
        {isToken, call.valid, respects(call, type, probe, true), anywhere.hold(ofState(source))});
    steps.push_back({call.method->name, given, {ofState(source)}, {ofState(call.after)}});
    InductionStep delivery{call.method->name,
                           given && call.sends,
                           {ofState(target)},
                           {ofState(target.with(replicas.deliver(target.state, call.effect.result).state))}};
    // The call's own clock value lies between the probe and the earlier ones at its source. An order that the
    // user wrote may not be transitive.
    if (takesClock(*call.method, type) && !replicas.marked.hasOwnOrder(type))
      delivery.premises.push_back(ofState(source));
    steps.push_back(std::move(delivery));
  }
  addMergeSteps(replicas, steps, isToken, &anywhere);
  return steps;
}

Freshness::Token Freshness::guessed(const ir::Type *type, bool isClock) {
  const Layout &layout = replicas.layoutOf(type);
  Token token{replicas.vocabulary.layouts.unknown(layout, "token").leaves};
  const bool isFlat = !token.probe.empty() && llvm::all_of(layout.leaves, [](const Leaf &leaf) {
    return leaf.role == Leaf::Role::Scalar && leaf.sort == smt::Sort::Int;
  });
  token.facts = std::make_unique<Facts>(
      replicas, subjects, isFlat ? guess(type, token.probe, isClock) : std::vector<FactGroup>());
  return token;
}

Freshness::Token Freshness::inferUndelivered(const ir::Type *type) {
  Token token = guessed(type, false);
  if (token.facts->empty()) return token;
  const Term isValue = replicas.marked.isToken(type, ir::Role::Fresh, token.probe);
  const Party &start = replicas.initial("replica");
  const Party &source = replicas.party("source");
  const Party &target = replicas.party("target");
  std::vector<InductionStep> steps{{"construct", isValue && start.given, {}, {ofState(start)}}};
  for (unsigned index = 0; index < replicas.checked.calls.size(); ++index) {
    const SourceCall &call = replicas.call(index, source, "source");
    Term given = isValue && call.valid;
    for (auto [parameter, argument] : llvm::zip(call.method->parameters, call.arguments))
      if (isToken(parameter) && parameter.type == type)
        given = given && replicas.marked.differ(type, argument, token.probe);
    const Party reached = target.with(replicas.deliver(target.state, call.effect.result).state);
    steps.push_back({call.method->name, given, {ofState(source)}, {ofState(call.after)}});
    steps.push_back({call.method->name, given && call.sends, {ofState(target)}, {ofState(reached)}});
  }
  token.facts->keepInductive(steps);
  return token;
}

Term Freshness::notYetAt(const SourceCall &call, const Party &party) {
  TermList conditions;
  for (auto [parameter, argument] : llvm::zip(call.method->parameters, call.arguments)) {
    if (!isToken(parameter)) continue;
    if (!undelivered.contains(parameter.type))
      undelivered.emplace(parameter.type, inferUndelivered(parameter.type));
    const Token &token = undelivered.at(parameter.type);
    conditions.push_back(smt::substitute(token.facts->hold(ofState(party)), token.probe, argument));
  }
  return replicas.terms.all(conditions);
}

Freshness::Token Freshness::infer(const ir::Type *type, bool isClock) {
  Token token = guessed(type, isClock);
  if (token.facts->empty()) return token;

  bool mayBeUnfollowed = false;
  for (auto [index, method] : llvm::enumerate(replicas.checked.calls))
    if (isClock && replicas.checked.message && takesClock(method, type))
      mayBeUnfollowed |= !replicas.call(index, replicas.party("source"), "source").sends.isTrue();
  if (!mayBeUnfollowed) {
    token.facts->keepInductive(stepsAnywhere(type, token.probe, isClock, Respecting::AllCalls));
    return token;
  }
  Facts anywhere = *token.facts;
  anywhere.keepInductive(stepsAnywhere(type, token.probe, isClock, Respecting::CallsThatSend));
  token.facts->keepInductive(stepsAtOwnReplica(type, token.probe, anywhere));
  return token;
}

Term Freshness::about(const SourceCall &call, const Party &party, ir::Role role) {
  const bool isClock = role == ir::Role::Clock;
  TermList conditions;
  for (auto [parameter, argument] : llvm::zip(call.method->parameters, call.arguments)) {
    if (isClock ? parameter.role != role : !isToken(parameter)) continue;
    const std::pair key(parameter.type, isClock);
    if (!tokens.contains(key)) tokens.emplace(key, infer(parameter.type, isClock));
    const Token &token = tokens.at(key);
    if (!token.facts->empty())
      conditions.push_back(smt::substitute(token.facts->hold(ofState(party)), token.probe, argument));
  }
  return replicas.terms.all(conditions);
}

Term Freshness::unseenBy(const SourceCall &call, const Party &party) {
  return about(call, party, ir::Role::Fresh);
}

Term Freshness::atSource(const SourceCall &call) {
  return unseenBy(call, call.source) && about(call, call.source, ir::Role::Clock);
}

} // namespace crdt::prove
