#include "prove/base/Replicas.h"

namespace crdt::prove {
namespace {

/// Makes `first` do what `second` does where `when` holds.
void overlay(Effect &first, Term when, const Effect &second) {
  first.state = symbolic::choose(when, second.state, first.state);
  first.exception = ite(when, second.exception, first.exception);
  first.failed = ite(when, second.failed, first.failed);
  for (const Hazard &failure : second.failures)
    first.failures.push_back({when && failure.when, failure.site});
  for (const Hazard &gap : second.gaps) first.gaps.push_back({when && gap.when, gap.site});
}

} // namespace

const ir::Type *idTypeOf(const ir::Class &checked) {
  std::vector<ir::Parameter> parameters = checked.constructor.parameters;
  for (const ir::Method &method : checked.calls) llvm::append_range(parameters, method.parameters);
  if (checked.restart) llvm::append_range(parameters, checked.restart->load.parameters);
  const auto id =
      llvm::find_if(parameters, [](const ir::Parameter &one) { return one.role == ir::Role::ReplicaId; });
  return id == parameters.end() ? nullptr : id->type;
}

bool isToken(const ir::Parameter &parameter) {
  return parameter.role == ir::Role::Fresh || parameter.role == ir::Role::Clock;
}

std::string fieldName(const Replicas &replicas, unsigned leaf) {
  const Layout &object = *replicas.layout.parts.front().layout;
  return (leaf < object.leaves.size() ? object : replicas.layout).leaves[leaf].name;
}

Term anyOf(smt::Terms &terms, llvm::ArrayRef<Hazard> hazards) {
  TermList conditions;
  for (const Hazard &hazard : hazards) conditions.push_back(hazard.when);
  return terms.any(conditions);
}

Replicas::Replicas(symbolic::Summaries &summaries)
    : vocabulary(summaries.vocabulary), checked(summaries.checked), terms(vocabulary.terms),
      solver(vocabulary.solver), summaries(summaries), layout(summaries.layout), idType(idTypeOf(checked)),
      constant(layout.leaves.size(), true) {
  for (const ir::Method &delivery : llvm::concat<const ir::Method>(checked.effectors, checked.merges))
    deliverySummaries.push_back(&summaries.of(delivery, symbolic::RunMode::Delivery));

  std::vector<const Summary *> writers = deliverySummaries;
  for (const ir::Method &method : checked.calls) writers.push_back(&summaryOf(method));
  for (const Summary *writer : writers)
    for (auto [index, after] : llvm::enumerate(writer->effect.state))
      if (after != summaries.generic.leaves[index]) constant[index] = false;
  // A part of a container or variant comes and goes with it.
  for (std::size_t index = 0; index < constant.size(); ++index)
    if (const int owner = layout.leaves[index].owner; owner >= 0 && !constant[owner]) constant[index] = false;

  // The summary of a restart speaks of these too.
  for (const symbolic::Unknown &argument : summaryOf(checked.constructor).arguments)
    sharedArguments.push_back(argument.leaves);
}

const ir::Footprints &Replicas::footprintsOf(const ir::Class &owner) {
  return footprints.try_emplace(&owner, owner).first->second;
}

const ir::Footprint &Replicas::footprintOf(const ir::Method &method) {
  // Where pointers may lead is known only from all of the class's code, which a derived class lacks.
  for (const ir::Method &query : vocabulary.checked.queries)
    if (query.entry == method.entry) return footprintsOf(vocabulary.checked).of(query);
  return footprintsOf(checked).of(method);
}

bool Replicas::appliesOwnMessage(const ir::Method &operation) {
  if (operation.isEffector || operation.isConst) return operation.isEffector;
  return footprintsOf(checked).appliesOwnMessage(operation);
}

const Summary &Replicas::summaryOf(const ir::Method &method) {
  const auto isAmong = [&](const std::vector<ir::Method> &methods) {
    return llvm::is_contained(llvm::make_pointer_range(methods), &method);
  };
  const bool hasCaller = !isAmong(checked.invariants) && !isAmong(checked.conflicts);
  return summaries.of(method, hasCaller ? symbolic::RunMode::Caller : symbolic::RunMode::Delivery);
}

TermList Replicas::unknownId(const std::string &name) {
  return idType ? vocabulary.layouts.unknown(layoutOf(idType), name + ".id").leaves : TermList();
}

Party Replicas::construct(TermList id) {
  Party made{std::move(id)};
  std::vector<TermList> arguments = sharedArguments;
  for (auto [parameter, argument] : llvm::zip(checked.constructor.parameters, arguments))
    if (parameter.role != ir::Role::Plain)
      argument = parameter.role == ir::Role::ReplicaId && parameter.type == idType
                     ? made.id
                     : vocabulary.layouts.unknown(layoutOf(parameter.type), parameter.name).leaves;
  const Effect effect = summaries.apply(summaryOf(checked.constructor), layout.zero(), arguments);
  made.state = effect.state;
  made.given = (!effect.failed && !effect.threw()) || anyOf(terms, effect.gaps);
  return made;
}

const Party &Replicas::initial(const std::string &name) {
  auto [entry, isNew] = parties.try_emplace(name + " initially");
  if (isNew) entry->second = construct(unknownId(name));
  return entry->second;
}

const Party &Replicas::party(const std::string &name, bool mayBeDelta) {
  auto [entry, isNew] = parties.try_emplace(mayBeDelta ? name + " or a delta" : name);
  Party &made = entry->second;
  if (!isNew) return made;
  made = construct(unknownId(name));
  made.mayBeDelta = mayBeDelta;
  const TermList unknown = vocabulary.layouts.unknown(layout, name).leaves;
  for (unsigned leaf = 0; leaf < unknown.size(); ++leaf) {
    // A container's leaves are known to be zero together, so they stay together.
    const Leaf &described = layout.leaves[leaf];
    const bool standsAlone =
        described.owner < 0 && (described.role == Leaf::Role::Scalar || described.role == Leaf::Role::Shape ||
                                described.role == Leaf::Role::Address);
    // A delta has the number that the constructor sets, if each call that makes one puts that number there.
    const auto keepsIt = [&](const ir::Method &call) {
      const TermList &delta = summaryOf(call).effect.result;
      return !call.returnsDelta || (leaf < delta.size() && delta[leaf] == made.state[leaf]);
    };
    // In a class with no deltas, rules ask for a possible delta to get a state that need not be reachable.
    const bool isKept = constant[leaf] && (!mayBeDelta || (checked.style == ir::Style::Delta &&
                                                           made.state[leaf].is(smt::Kind::Constant) &&
                                                           llvm::all_of(checked.calls, keepsIt)));
    if (isKept && standsAlone) continue;
    if (isKept)
      made.given = made.given && forAll(described.parameters, equal(unknown[leaf], made.state[leaf]));
    made.state[leaf] = unknown[leaf];
  }
  return made;
}

Party Replicas::earlier(const Party &party) {
  Party made = party.with(this->party("earlier").state);
  for (unsigned leaf = 0; leaf < constant.size(); ++leaf)
    if (constant[leaf]) made.state[leaf] = party.state[leaf];
  return made;
}

Term Replicas::distinct(const Party &first, const Party &second) {
  return idType ? marked.differ(idType, first.id, second.id) : terms.truth(true);
}

Term Replicas::avoids(const SourceCall &call, const ir::Type *type, TermSpan value,
                      const ir::Parameter *except) {
  TermList conditions;
  for (auto [parameter, argument] : llvm::zip(call.method->parameters, call.arguments))
    if (parameter.role != ir::Role::ReplicaId && &parameter != except)
      conditions.push_back(marked.partsDiffer(layoutOf(parameter.type), argument, type, value));
  return terms.all(conditions);
}

Term Replicas::isFreshTo(const SourceCall &call, const SourceCall &other, bool onlyFresh) {
  TermList conditions;
  for (auto [parameter, token] : llvm::zip(call.method->parameters, call.arguments)) {
    if (!isToken(parameter)) continue;
    if (!onlyFresh)
      conditions.push_back(avoids(other, parameter.type, token, &call == &other ? &parameter : nullptr));
    for (auto [rival, value] : llvm::zip(other.method->parameters, other.arguments))
      if (onlyFresh && isToken(rival) && rival.type == parameter.type)
        conditions.push_back(marked.differ(rival.type, token, value));
  }
  return terms.all(conditions);
}

const SourceCall &Replicas::call(unsigned index, const Party &source, const std::string &name) {
  auto [entry, isNew] = calls.try_emplace({index, name});
  SourceCall &made = entry->second;
  if (!isNew) return made;
  made = {.index = index, .method = &checked.calls[index], .source = source};
  TermList conditions;
  for (const ir::Parameter &parameter : made.method->parameters) {
    const bool isOwnId = parameter.role == ir::Role::ReplicaId && parameter.type == idType;
    made.arguments.push_back(
        isOwnId ? source.id
                : vocabulary.layouts.unknown(layoutOf(parameter.type), name + "." + parameter.name).leaves);
    if (isToken(parameter))
      conditions.push_back(marked.isToken(parameter.type, parameter.role, made.arguments.back()));
  }
  made.wellFormed = terms.all(conditions) && isFreshTo(made, made);
  complete(made);
  return made;
}

SourceCall Replicas::repeat(const SourceCall &original, const Party &source) {
  SourceCall made{original.index, original.method, source, original.arguments, original.wellFormed};
  complete(made);
  return made;
}

void Replicas::complete(SourceCall &call) {
  call.effect = summaries.apply(summaryOf(*call.method), call.source.state, call.arguments);
  call.valid = terms.all({call.source.given, call.wellFormed, !call.effect.failed});
  call.after = call.source.with(call.effect.state);
  if (checked.style != ir::Style::Operation) {
    call.sends = call.method->returnsDelta ? !call.effect.threw() : terms.truth(false);
    return;
  }
  call.sends = !call.effect.threw() && !equal(call.effect.result.front(), terms.number(0));
  if (appliesOwnMessage(*call.method)) return;
  call.echo = deliver(call.effect.state, call.effect.result);
  call.after.state = symbolic::choose(call.sends, call.echo->state, call.effect.state);
}

Party Replicas::deltaOf(const SourceCall &update) {
  Party delta = update.source.with(layout.zero());
  delta.mayBeDelta = true;
  llvm::copy(update.effect.result, delta.state.begin());
  return delta;
}

std::vector<Replicas::Dispatch> Replicas::dispatch(TermSpan message) {
  const Layout &variant = layoutOf(checked.message);
  const std::optional<TermList> alternatives = symbolic::shapesOf(message.front());
  std::vector<Dispatch> found;
  for (auto [index, effector] :
       llvm::enumerate(llvm::ArrayRef(deliverySummaries).take_front(checked.effectors.size()))) {
    const Term alternative = terms.number(index + 1);
    if (alternatives && !llvm::is_contained(*alternatives, alternative)) continue;
    const Term when = equal(message.front(), alternative);
    // Only a message that was sent is delivered, so the zeros of "no message" can go.
    TermList argument = symbolic::partOf(message, variant.parts[index + 1]).vec();
    for (Term &leaf : argument)
      while (leaf.is(smt::Kind::Ite) && ((when && leaf[0]).isFalse() || (when && !leaf[0]).isFalse()))
        leaf = leaf[(when && leaf[0]).isFalse() ? 2 : 1];
    found.push_back({effector, when, std::move(argument)});
  }
  if (found.size() == 1) found.front().when = terms.truth(true);
  return found;
}

Effect Replicas::deliver(TermSpan state, TermSpan message) {
  Effect effect{.state = state.vec(), .exception = terms.number(0), .failed = terms.truth(false)};
  for (const Dispatch &one : dispatch(message))
    overlay(effect, one.when, summaries.apply(*one.effector, state, one.argument));
  return effect;
}

Effect Replicas::merge(TermSpan state, TermSpan other) {
  return summaries.apply(wholeMerge(), state, other.vec());
}

Obstacle Replicas::gapAt(const symbolic::Site &site) const {
  return {.kind = Obstacle::Kind::Unsupported,
          .detail = site.what,
          .location = checked.module.locate(site.position)};
}

} // namespace crdt::prove
