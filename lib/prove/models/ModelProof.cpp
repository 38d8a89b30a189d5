#include "prove/models/ModelProof.h"

namespace crdt::prove {

using symbolic::RunMode;

const TermList &ModelProof::unknownAt(unsigned position, const ir::Type *type) {
  auto [entry, isNew] = unknowns.try_emplace({position, type});
  if (isNew) entry->second = replicas.vocabulary.layouts.unknown(replicas.layoutOf(type), "asked").leaves;
  return entry->second;
}

ModelProof::Question ModelProof::questionFor(const ir::Model::Query &query) {
  Question question{&query};
  for (auto [position, parameter] : llvm::enumerate(replicas.checked.queries[query.query].parameters))
    question.arguments.push_back(unknownAt(position, parameter.type));
  return question;
}

std::vector<const SourceCall *> ModelProof::callsAt(const char *name) {
  std::vector<const SourceCall *> calls;
  calls.reserve(model.calls.size());
  for (unsigned index = 0; index < model.calls.size(); ++index)
    calls.push_back(&replicas.call(index, replicas.party(name), name));
  return calls;
}

Term ModelProof::isEvent(const SourceCall &call) const {
  if (written.checked.style == ir::Style::Operation) return call.sends;
  const ir::Method &update = written.checked.calls[call.index];
  if (!update.returnsDelta || update.result->flavour != ir::Flavour::Optional) return !call.effect.threw();
  // The core may send the delta in another form.
  const Effect made = written.apply(written.of(update, RunMode::Caller), call.source.state, call.arguments);
  return !call.effect.threw() && !equal(made.result.front(), terms.number(0));
}

Effect ModelProof::runPlain(const SourceCall &call, TermSpan object) {
  std::vector<TermList> arguments{object.vec()};
  for (auto [parameter, argument] : llvm::zip(call.method->parameters, call.arguments))
    if (parameter.role == ir::Role::Plain) arguments.push_back(argument);
  return written.run(model.calls[call.index], RunMode::Delivery, written.generic.leaves, arguments);
}

Effect ModelProof::askPlain(const Question &question, TermSpan object) {
  std::vector<TermList> arguments{object.vec()};
  llvm::append_range(arguments, question.arguments);
  return written.run(question.query->answer, RunMode::Delivery, written.generic.leaves, arguments);
}

TermList ModelProof::plainStart() {
  return written.run(model.constructor, RunMode::Delivery, written.generic.leaves, {}).result;
}

void ModelProof::addAnswer(TermList &answer, const Question &question, const Effect &effect) {
  answer.push_back(effect.exception);
  const Layout &result = replicas.layoutOf(question.query->answer.result);
  llvm::append_range(answer, question.key.empty() ? effect.result
                                                  : smt::Rewriter(result.keys, question.key)(effect.result));
}

TermList ModelProof::answerAt(llvm::ArrayRef<Question> questions, TermSpan state) {
  TermList answer;
  for (const Question &question : questions)
    addAnswer(answer, question,
              replicas.summaries.apply(replicas.summaryOf(replicas.checked.queries[question.query->query]),
                                       state, question.arguments));
  return answer;
}

TermList ModelProof::plainAnswerAt(llvm::ArrayRef<Question> questions, TermSpan object) {
  TermList answer;
  for (const Question &question : questions) addAnswer(answer, question, askPlain(question, object));
  return answer;
}

Term ModelProof::same(TermSpan first, TermSpan second) const {
  TermList conditions;
  for (auto [one, other] : llvm::zip_equal(first, second)) {
    const Term agree = equal(one, other);
    conditions.push_back(forAll(agree->freeVariables, agree));
  }
  return terms.all(conditions);
}

ModelProof::Premise ModelProof::atSource(const SourceCall &call) {
  return [this, &call](unsigned strength) { return attempt.premiseOf(call, strength); };
}

ModelProof::Premise ModelProof::among(std::vector<Party> owners, std::vector<Party> others) {
  return [this, owners = std::move(owners), others = std::move(others)](unsigned strength) {
    return attempt.withInvariants(strength, terms.truth(true), owners, others);
  };
}

bool ModelProof::follows(Term goal, Premise premise) {
  return ledger.follows({.kind = Obstacle::Kind::FollowsModel, .goal = goal, .premise = std::move(premise)});
}

bool ModelProof::isApplicable() {
  const auto isExact = [&](const Effect &effect, Term mayFail, Premise premise) {
    return !written.choiceIn(effect.result) && !written.choiceIn(effect.exception) &&
           follows(!anyOf(terms, effect.gaps) && !mayFail, std::move(premise));
  };
  const Effect start = written.run(model.constructor, RunMode::Delivery, written.generic.leaves, {});
  if (!replicas.hasSpareIds() || !isExact(start, start.failed || start.threw(), among({}))) return false;
  for (const ir::Model::Query &query : model.queries) {
    const Question question = questionFor(query);
    const Party &asked = replicas.party("target");
    const Effect own = replicas.summaries.apply(replicas.summaryOf(replicas.checked.queries[query.query]),
                                                asked.state, question.arguments);
    const Effect plain = askPlain(question, anyObject);
    // Convergence says nothing of an answer at a replica where the query fails.
    if (!isExact(own, own.failed, among({asked})) || !isExact(plain, plain.failed, among({}))) return false;
  }
  return llvm::all_of(callsAt("source"), [&](const SourceCall *call) {
    const Effect plain = runPlain(*call, anyObject);
    const Term travels = replicas.checked.message ? call->sends : terms.truth(true);
    // An empty delta still travels, to a merge that may take it.
    const auto arrivesUnseen = [&] {
      const Term isVoid = call->sends && !isEvent(*call);
      if (isVoid.isFalse()) return true;
      const ProofAttempt::Arrival arrival = attempt.arrivalInOrder(*call);
      return follows(implies(isVoid, attempt.slice.same(arrival.before.state, arrival.after)),
                     arrival.premise);
    };
    return arrivesUnseen() &&
           isExact(plain, isEvent(*call) && (plain.failed || plain.threw()), atSource(*call)) &&
           follows(ite(isEvent(*call), travels, attempt.slice.same(call->source.state, call->after.state)),
                   atSource(*call));
  });
}

Proof followsModel(ProofAttempt &attempt, symbolic::Summaries &written) {
  const std::optional<ir::Model> &model = written.checked.model;
  if (!model) return {};
  ModelProof proof(attempt, written, *model);
  Proof &found = proof.ledger.proof;
  const bool isApplicable = proof.isApplicable();
  if (isApplicable && followsByLatestWrite(proof))
    found.rules = {Proof::Rule::LatestWrite};
  else if (isApplicable && followsBySimulation(proof))
    found.rules = {Proof::Rule::Simulation};
  else
    found.obstacle = {Obstacle::Kind::FollowsModel, "", {model->name}, model->location};
  return found;
}

} // namespace crdt::prove
