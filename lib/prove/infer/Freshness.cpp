#include "prove/infer/Freshness.h"

namespace crdt::prove {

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
      if (held.size() == probe.size() && llvm::is_contained(leadingUsages, columns[first].usage))
        group.facts.push_back(
            {isClock ? replicas.terms.less(held, probe) : !replicas.terms.equal(held, probe)});
    }
  }
  return groups;
}

Term Freshness::respects(const SourceCall &call, const ir::Type *type, TermSpan probe, bool isClock) {
  if (!isClock) return replicas.avoids(call, type, probe);
  TermList conditions;
  for (auto [parameter, argument] : llvm::zip(call.method->parameters, call.arguments))
    if (parameter.role == ir::Role::Clock && parameter.type == type)
      conditions.push_back(replicas.terms.less(argument, probe));
  return replicas.terms.all(conditions);
}

Freshness::Token Freshness::infer(const ir::Parameter &example, bool isClock) {
  const Layout &layout = replicas.layoutOf(example.type);
  Token token{replicas.vocabulary.layouts.unknown(layout, "token").leaves};
  const bool isFlat = !token.probe.empty() && llvm::all_of(layout.leaves, [](const Leaf &leaf) {
    return leaf.role == Leaf::Role::Scalar && leaf.sort == smt::Sort::Int;
  });
  token.facts = std::make_unique<Facts>(
      replicas, subjects, isFlat ? guess(example.type, token.probe, isClock) : std::vector<FactGroup>());
  if (token.facts->empty()) return token;

  ir::Parameter kind = example;
  kind.role = isClock ? ir::Role::Clock : ir::Role::Fresh;
  const Term isToken = replicas.isToken(kind, token.probe);
  const auto of = [](const Party &party, Term when = {}) {
    return FactInstance{FactScope::Any, party, party, when};
  };
  const Party &start = replicas.initial("replica");
  const Party &source = replicas.party("source");
  const Party &target = replicas.party("target");
  std::vector<InductionStep> steps{{"construct", isToken && start.given, {}, {of(start)}}};
  for (unsigned index = 0; index < replicas.checked.calls.size(); ++index) {
    const SourceCall &call = replicas.call(index, source, "source");
    InductionStep step{
        call.method->name,
        replicas.terms.all({isToken, call.valid, respects(call, example.type, token.probe, isClock)}),
        {of(source), of(target)},
        {of(call.after)}};
    if (replicas.checked.message)
      step.goals.push_back(
          of(target.with(replicas.deliver(target.state, call.effect.result).state), call.sends));
    if (call.method->returnsDelta) step.goals.push_back(of(replicas.deltaOf(call), call.sends));
    steps.push_back(std::move(step));
  }
  if (replicas.checked.merge) {
    const Party &other = replicas.party("other", replicas.checked.style == ir::Style::Delta);
    steps.push_back({replicas.checked.merge->name,
                     isToken,
                     {of(target), of(other)},
                     {of(target.with(replicas.merge(target.state, other.state).state))}});
  }
  token.facts->keepInductive(steps);
  return token;
}

Term Freshness::about(const SourceCall &call, const Party &party, ir::Role role) {
  const bool isClock = role == ir::Role::Clock;
  TermList conditions;
  for (auto [parameter, argument] : llvm::zip(call.method->parameters, call.arguments)) {
    if (isClock ? parameter.role != role : !isToken(parameter)) continue;
    auto [entry, isNew] = tokens.try_emplace({parameter.type, isClock});
    if (isNew) entry->second = infer(parameter, isClock);
    if (!entry->second.facts || entry->second.facts->empty()) continue;
    conditions.push_back(
        smt::substitute(entry->second.facts->hold(FactInstance{FactScope::Any, party, party}),
                        entry->second.probe, argument));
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
