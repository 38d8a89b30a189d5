#include "prove/rules/Freshness.h"

namespace crdt::prove {

Freshness::Freshness(Model &model, const Sorts &sorts, const Subjects &subjects)
    : model(model), sorts(sorts), subjects(subjects) {}

std::vector<FactGroup> Freshness::guess(const ir::Type *type, TermSpan probe, bool isClock) {
  std::vector<unsigned> leadingSorts;
  for (const ir::Method &method : model.checked.calls)
    for (auto [index, parameter] : llvm::enumerate(method.parameters))
      if (isToken(parameter) && parameter.type == type)
        leadingSorts.push_back(sorts.ofArgument(method, index, 0));

  const Tables tables(model, sorts);
  std::vector<FactGroup> groups;
  for (const int container : tables.containers) {
    const Row row = tables.anyRow(subjects.first, "", container);
    const std::vector<Cell> cells = row.cells();
    FactGroup &group = groups.emplace_back(FactGroup{Scope::Any, row.variables, row.present});
    for (std::size_t first = 0; first + probe.size() <= cells.size(); ++first) {
      TermList held;
      for (auto [cell, part] : llvm::zip(llvm::ArrayRef(cells).drop_front(first), probe))
        if (cell.term->sort == smt::Sort::Int && part->sort == smt::Sort::Int) held.push_back(cell.term);
      if (held.size() == probe.size() && llvm::is_contained(leadingSorts, cells[first].sort))
        group.facts.push_back({isClock ? model.terms.less(held, probe) : !model.terms.equal(held, probe)});
    }
  }
  return groups;
}

Term Freshness::respects(const Call &call, const ir::Type *type, TermSpan probe, bool isClock) {
  if (!isClock) return model.avoids(call, type, probe);
  TermList conditions;
  for (auto [parameter, argument] : llvm::zip(call.method->parameters, call.arguments))
    if (parameter.role == ir::Role::Clock && parameter.type == type)
      conditions.push_back(model.terms.less(argument, probe));
  return model.terms.all(conditions);
}

Freshness::Token Freshness::infer(const ir::Parameter &example, bool isClock) {
  const Layout &layout = model.layoutOf(example.type);
  Token token{model.context.layouts.unknown(layout, "token").leaves};
  const bool isFlat = !token.probe.empty() && llvm::all_of(layout.leaves, [](const Leaf &leaf) {
    return leaf.role == Leaf::Role::Scalar && leaf.sort == smt::Sort::Int;
  });
  token.facts = std::make_unique<Facts>(
      model, subjects, isFlat ? guess(example.type, token.probe, isClock) : std::vector<FactGroup>());
  if (token.facts->empty()) return token;

  ir::Parameter kind = example;
  kind.role = isClock ? ir::Role::Clock : ir::Role::Fresh;
  const Term isToken = model.isToken(kind, token.probe);
  const auto of = [](const Party &party, Term when = {}) { return Relation{Scope::Any, party, party, when}; };
  const Party &start = model.initial("replica");
  const Party &source = model.party("source");
  const Party &target = model.party("target");
  std::vector<Transition> transitions{{"construct", isToken && start.given, {}, {of(start)}}};
  for (unsigned index = 0; index < model.checked.calls.size(); ++index) {
    const Call &call = model.call(index, source, "source");
    Transition step{
        call.method->name,
        model.terms.all({isToken, call.valid, respects(call, example.type, token.probe, isClock)}),
        {of(source), of(target)},
        {of(call.after)}};
    if (model.checked.message)
      step.goals.push_back(
          of(target.with(model.deliver(target.state, call.effect.result).state), call.sends));
    if (call.method->returnsDelta) step.goals.push_back(of(model.deltaOf(call), call.sends));
    transitions.push_back(std::move(step));
  }
  if (model.checked.merge) {
    const Party &other = model.party("other", model.checked.style == ir::Style::Delta);
    transitions.push_back({model.checked.merge->name,
                           isToken,
                           {of(target), of(other)},
                           {of(target.with(model.merge(target.state, other.state).state))}});
  }
  token.facts->keepInductive(transitions);
  return token;
}

Term Freshness::about(const Call &call, const Party &party, ir::Role role) {
  const bool isClock = role == ir::Role::Clock;
  TermList conditions;
  for (auto [parameter, argument] : llvm::zip(call.method->parameters, call.arguments)) {
    if (isClock ? parameter.role != role : !isToken(parameter)) continue;
    auto [entry, isNew] = tokens.try_emplace({parameter.type, isClock});
    if (isNew) entry->second = infer(parameter, isClock);
    if (!entry->second.facts || entry->second.facts->empty()) continue;
    conditions.push_back(smt::substitute(entry->second.facts->hold(Relation{Scope::Any, party, party}),
                                         entry->second.probe, argument));
  }
  return model.terms.all(conditions);
}

Term Freshness::unseenBy(const Call &call, const Party &party) { return about(call, party, ir::Role::Fresh); }

Term Freshness::atSource(const Call &call) {
  return unseenBy(call, call.source) && about(call, call.source, ir::Role::Clock);
}

} // namespace crdt::prove
