#include "prove/compose/Projection.h"

#include "prove/compose/Narrowing.h"
#include "symbolic/value/Substitution.h"

#include <llvm/ADT/SetVector.h>

namespace crdt::prove {
namespace {

using Counterparts = llvm::DenseMap<const smt::Symbol *, const smt::Symbol *>;
using symbolic::RunMode;

/// A method of a part, before it has its place in the class.
struct Draft {
  ir::Method method;
  Summary summary;
  std::vector<unsigned> parameters; ///< For each of its parameters, the original's.
};

/// One alternative of the part's message. It belongs to one call, so its effector knows what that fixes.
struct Sending {
  Term when;
  TermList payload;
  Draft effector;
};

struct CallDraft : Draft {
  std::vector<Sending> sendings;
  std::vector<Projection::Origin> origins;
};

/// Applies `change` to each term of a summary.
void forEachTerm(Summary &summary, llvm::function_ref<void(Term &)> change) {
  Effect &effect = summary.effect;
  for (Term &term : llvm::concat<Term>(effect.state, effect.result, summary.written)) change(term);
  change(effect.exception);
  change(effect.failed);
  for (std::vector<Hazard> *hazards : {&effect.gaps, &effect.failures}) {
    for (Hazard &hazard : *hazards) change(hazard.when);
    std::erase_if(*hazards, [](const Hazard &hazard) { return hazard.when.isFalse(); });
  }
}

TermList termsOf(Summary &summary) {
  TermList terms;
  forEachTerm(summary, [&](Term &term) { terms.push_back(term); });
  return terms;
}

void rewrite(Summary &summary, smt::Rewriter &rewriter) {
  forEachTerm(summary, [&](Term &term) { term = rewriter(term); });
}

} // namespace

class Projector::Builder {
public:
  Builder(Projector &projector, const Share &share, const llvm::BitVector &wanted)
      : projector(projector), share(share),
        state(replicas.layout, wanted, true, vocabulary.layouts, projector.types), kept(wanted.size()) {
    for (const unsigned leaf : state.leaves) kept.set(leaf);
    part->checked.state = state.narrow->type;
    part->summaries.emplace(part->checked, vocabulary);
    state.pair(replicas.summaries.generic, generic(), counterparts);
  }

  Projection build() {
    Signatures::Description description(projector.signatures);
    const auto describe = [&](const auto &drafts) {
      description.add(drafts.size());
      for (const auto &[signature, draft] : drafts) description.add(signature);
    };
    Draft constructor = projectConstructor();
    description.add(signatureOf(constructor));
    std::vector<Draft> merges;
    merges.reserve(whole.merges.size());
    for (const ir::Method &merge : whole.merges)
      description.add(signatureOf(merges.emplace_back(projectMerge(merge))));
    std::map<unsigned, CallDraft> calls = projectCalls();
    describe(calls);
    std::map<unsigned, Draft> queries = projectQueries();
    describe(queries);

    Projection projection;
    for (auto &[signature, call] : calls) projection.origins.push_back(std::move(call.origins));
    std::vector<Draft> invariants;
    for (auto [index, invariant] : llvm::enumerate(whole.invariants))
      if (std::optional<Draft> draft = projectInvariant(invariant)) {
        description.add(signatureOf(invariants.emplace_back(std::move(*draft))));
        projection.invariants.push_back(index);
      }

    std::unique_ptr<PartClass> &known = projector.parts[description.number()];
    if (!known) {
      ir::Class &checked = part->checked;
      install(std::move(constructor), checked.constructor, RunMode::Caller);
      installAll(merges, checked.merges, RunMode::Delivery);
      if (whole.message) layOutMessage(calls);
      installAll(llvm::make_second_range(calls), checked.calls, RunMode::Caller);
      installAll(llvm::make_second_range(queries), checked.queries, RunMode::Caller);
      installAll(invariants, checked.invariants, RunMode::Delivery);
      known = std::move(part);
    }
    projection.part = known.get();
    return projection;
  }

private:
  const symbolic::Unknown &generic() const { return part->summaries->generic; }

  bool readsOnlyPart(Term term) {
    return llvm::all_of(partition.reads.in(term).state, [&](unsigned leaf) { return kept.test(leaf); });
  }

  /// A leaf of the part keeps its meaning. Any other leaf becomes a choice, and so may be anything.
  Term translate(const smt::Symbol &symbol, TermSpan arguments) {
    if (!partition.reads.isState(symbol)) return {};
    const smt::Symbol *&counterpart = counterparts[&symbol];
    if (!counterpart) {
      counterpart = &terms.symbol(symbol.name, symbol.sort, symbol.range);
      vocabulary.choices[counterpart->id] = {symbolic::Choice::Kind::Reading,
                                             {{}, "another part of the state"}};
    }
    return terms.apply(*counterpart, arguments);
  }

  /// A method that has the name of `original` and its duties as hazards, and that does nothing yet.
  Draft start(const ir::Method &original) {
    Draft draft{{.name = original.name, .location = original.location, .result = &projector.nothing}};
    draft.method.entry = &projector.noCode;
    draft.method.isConst = true;
    Effect &effect = draft.summary.effect;
    effect = {.state = generic().leaves, .exception = terms.number(0), .failed = terms.truth(false)};
    if (const auto *duties = share.duties.find(&original); duties != share.duties.end()) {
      effect.gaps = duties->second.gaps;
      effect.failures = duties->second.failures;
      effect.failed = anyOf(terms, effect.failures);
    }
    return draft;
  }

  bool doesNothing(const Effect &effect) const {
    return effect.state == generic().leaves && effect.gaps.empty() && effect.failures.empty();
  }

  /// Gives a draft those parameters of `original` that `used` mentions, and those that `isNeeded` asks for.
  void takeParameters(Draft &draft, const Summary &original, TermSpan used,
                      llvm::function_ref<bool(unsigned)> isNeeded = {}) {
    const std::vector<const smt::Symbol *> symbols = symbolic::symbolsBehind(vocabulary, used);
    for (auto [index, parameter, argument] :
         llvm::enumerate(original.method->parameters, original.arguments)) {
      const auto isUsed = [&](const smt::Symbol *symbol) { return llvm::is_contained(symbols, symbol); };
      if (llvm::none_of(argument.symbols, isUsed) && !(isNeeded && isNeeded(index))) continue;
      draft.method.parameters.push_back(parameter);
      draft.summary.arguments.push_back(argument);
      draft.parameters.push_back(index);
    }
  }

  /// Its gaps are left out, because Composition shows of the whole class that it reaches none.
  Draft projectConstructor() {
    const Summary &original = replicas.summaryOf(whole.constructor);
    Draft draft = start(whole.constructor);
    draft.summary.effect = {.state = state.of(original.effect.state),
                            .exception = original.effect.exception,
                            .failed = original.effect.failed};
    takeParameters(draft, original, {}, [](unsigned) { return true; });
    return draft;
  }

  Draft projectMerge(const ir::Method &merge) {
    const Summary &original = partition.summaryOf(merge);
    Draft draft = start(merge);
    for (auto [other, argument] : llvm::zip(merge.parameters, original.arguments)) {
      draft.method.parameters.push_back({.name = other.name, .type = part->checked.object()});
      draft.summary.arguments.push_back(vocabulary.layouts.unknown(*state.narrow, other.name));
      state.pair(argument, draft.summary.arguments.back(), counterparts);
    }
    draft.summary.effect.state = state.of(original.effect.state);
    rewrite(draft.summary, translated);
    return draft;
  }

  /// Where the effector surely writes the part, whatever the rest of the state holds.
  TermList projectWrites(const Replicas::Dispatch &dispatch, smt::Rewriter &specialised) {
    const Effect &effect = dispatch.effector->effect;
    const Term isExact = !effect.failed && !anyOf(terms, effect.gaps);
    const Layout &locations = part->summaries->locations;
    TermList written = locations.zero();
    for (auto [leaf, wideLeaf] : llvm::enumerate(state.leaves)) {
      const std::optional<unsigned> to = part->summaries->locationAt(leaf);
      const std::optional<unsigned> from = replicas.summaries.locationAt(wideLeaf);
      if (!to || !from) continue;
      if (const Term writes = specialised(dispatch.effector->written[*from] && isExact);
          readsOnlyPart(writes))
        written[*to] = smt::substitute(writes, replicas.summaries.locations.leaves[*from].parameters,
                                       locations.leaves[*to].parameters);
    }
    return written;
  }

  Sending projectSending(const Replicas::Dispatch &dispatch, TermSpan message) {
    const ir::Method &effector = *dispatch.effector->method;
    const symbolic::Unknown &argument = dispatch.effector->arguments.front();
    llvm::DenseMap<const smt::Symbol *, Term> constants;
    for (auto [symbol, value] : llvm::zip(argument.symbols, dispatch.argument))
      if (symbol && value.is(smt::Kind::Constant)) constants[symbol] = value;
    smt::Rewriter specialised(1,
                              [&](const smt::Symbol &symbol, TermSpan) { return constants.lookup(&symbol); });

    Draft draft = start(effector);
    Summary &summary = draft.summary;
    summary.sequences = dispatch.effector->sequences;
    summary.effect.state = state.of(partition.summaryOf(effector).effect.state);
    rewrite(summary, specialised);
    summary.written = projectWrites(dispatch, specialised);
    rewrite(summary, translated);
    if (doesNothing(summary.effect)) summary.written = part->summaries->locations.zero();

    const std::vector<const smt::Symbol *> used = symbolic::symbolsBehind(vocabulary, termsOf(summary));
    llvm::BitVector wanted;
    for (const smt::Symbol *symbol : argument.symbols) wanted.push_back(llvm::is_contained(used, symbol));
    const Narrowing payload(*argument.layout, wanted, false, vocabulary.layouts, projector.types);
    const std::string &name = effector.parameters.front().name;
    draft.method.parameters = {{.name = name, .type = payload.narrow->type}};
    summary.arguments = {vocabulary.layouts.unknown(*payload.narrow, name, summary.sequences)};
    Counterparts narrowed;
    payload.pair(argument, summary.arguments.front(), narrowed);
    smt::Rewriter renamed =
        symbolic::throughAxioms(vocabulary, [&](const smt::Symbol &symbol, TermSpan arguments) {
          const smt::Symbol *counterpart = narrowed.lookup(&symbol);
          return counterpart ? terms.apply(*counterpart, arguments) : Term();
        });
    rewrite(summary, renamed);

    const std::size_t alternative = &effector - whole.effectors.data() + 1;
    const TermSpan sent = symbolic::partOf(message, replicas.layoutOf(whole.message).parts[alternative]);
    return {translated(equal(message.front(), terms.number(alternative))), translated(payload.of(sent)),
            std::move(draft)};
  }

  /// The call that stands for all that leave the part alone. They must stay events, since an event causally
  /// follows all that those which it has received follow.
  CallDraft idleCall(const ir::Method &original) {
    CallDraft draft{start(original)};
    if (!whole.message) return draft;
    const smt::Symbol &sends = terms.symbol("sends", smt::Sort::Bool);
    vocabulary.choices[sends.id] = {symbolic::Choice::Kind::Reading, {{}, "another part of the state"}};
    Draft effector = start(original);
    effector.method.parameters = {{.type = &projector.nothing}};
    effector.summary.arguments = {vocabulary.layouts.unknown(replicas.layoutOf(&projector.nothing), "")};
    effector.summary.written = part->summaries->locations.zero();
    draft.sendings.push_back({terms.apply(sends), {}, std::move(effector)});
    return draft;
  }

  bool concernsPart(const ir::Method &method) const {
    return partition.changedBy(method).anyCommon(kept) || share.duties.contains(&method);
  }

  /// None if the call is idle.
  std::optional<CallDraft> projectCall(unsigned index) {
    const ir::Method &method = whole.calls[index];
    const Summary &original = partition.summaryOf(method);
    const std::vector<Replicas::Dispatch> &dispatches = projector.dispatches[index];
    const auto concernsEffector = [&](const Replicas::Dispatch &one) {
      return concernsPart(*one.effector->method);
    };
    if (!concernsPart(method) && !method.returnsDelta && llvm::none_of(dispatches, concernsEffector))
      return std::nullopt;

    CallDraft draft{start(method)};
    Effect &effect = draft.summary.effect;
    effect.state = state.of(original.effect.state);
    effect.exception = original.effect.exception;
    effect.failed = original.effect.failed;
    draft.summary.isQuiet = original.isQuiet;
    if (method.returnsDelta) {
      draft.method.returnsDelta = true;
      draft.method.result = part->checked.object();
      effect.result = state.of(original.effect.result);
    }
    rewrite(draft.summary, translated);
    draft.method.isEffector = whole.message && replicas.appliesOwnMessage(method);

    TermList used = termsOf(draft.summary);
    bool isIdle = doesNothing(effect) && !method.returnsDelta;
    for (const Replicas::Dispatch &dispatch : dispatches) {
      const Sending &sending = draft.sendings.emplace_back(projectSending(dispatch, original.effect.result));
      isIdle = isIdle && doesNothing(sending.effector.summary.effect);
      used.push_back(sending.when);
      llvm::append_range(used, sending.payload);
    }
    if (isIdle) return std::nullopt;
    takeParameters(draft, original, used,
                   [&](unsigned parameter) { return whole.coordination.keys.contains({index, parameter}); });
    return draft;
  }

  /// By signature, so that calls which do the same to the part become one.
  std::map<unsigned, CallDraft> projectCalls() {
    std::map<unsigned, CallDraft> calls;
    CallDraft *idle = nullptr;
    const auto add = [&](CallDraft &&draft) {
      const unsigned signature = signatureOf(draft, draft.sendings);
      return &calls.try_emplace(signature, std::move(draft)).first->second;
    };
    for (unsigned index = 0; index < whole.calls.size(); ++index) {
      std::optional<CallDraft> draft = projectCall(index);
      if (!draft && !idle) idle = add(idleCall(whole.calls[index]));
      Projection::Origin origin{index, draft ? draft->parameters : std::vector<unsigned>()};
      (draft ? add(std::move(*draft)) : idle)->origins.push_back(std::move(origin));
    }
    return calls;
  }

  /// A query whose answer is the terms that must agree, and which takes their free variables as arguments.
  Draft projectQuery(const ir::Method &method, TermSpan agreed) {
    Draft draft = start(method);
    Effect &effect = draft.summary.effect;
    effect.result = agreed.vec();
    if (&method != &whole.constructor) {
      const Summary &original = replicas.summaryOf(method);
      // A query that goes by its footprint has no exact summary, so it is not known when that fails.
      if (partition.hasSummaryOf(method) && readsOnlyPart(original.effect.failed) &&
          !partition.reads.in(original.effect.failed).hasChoice)
        effect.failed = original.effect.failed;
      takeParameters(draft, original, termsOf(draft.summary));
    }
    llvm::SetVector<Term> variables;
    ir::Type &answer = projector.types.emplace_back(projector.nothing);
    for (Term term : agreed) {
      variables.insert(term->freeVariables.begin(), term->freeVariables.end());
      answer.fields.push_back({.type = term->sort == smt::Sort::Bool ? &projector.truth : &projector.number});
    }
    draft.method.result = &answer;
    smt::Rewriter closed;
    for (Term variable : variables) {
      draft.method.parameters.push_back({.name = "key", .type = &projector.number});
      draft.summary.arguments.push_back(
          vocabulary.layouts.unknown(replicas.layoutOf(&projector.number), "key"));
      closed.replace(variable, draft.summary.arguments.back().leaves.front());
    }
    effect.result = closed(effect.result);
    rewrite(draft.summary, translated);
    return draft;
  }

  std::map<unsigned, Draft> projectQueries() {
    std::map<unsigned, Draft> queries;
    const auto add = [&](Draft &&draft) {
      const unsigned signature = signatureOf(draft);
      queries.try_emplace(signature, std::move(draft));
    };
    for (const auto &[method, duties] : share.duties)
      if (!duties.agreed.empty() || llvm::is_contained(llvm::make_pointer_range(whole.queries), method))
        add(projectQuery(*method, duties.agreed));
    // A class with no query would be compared by all its fields.
    if (queries.empty()) add(start(whole.constructor));
    return queries;
  }

  /// None if the invariant reads more than the part.
  std::optional<Draft> projectInvariant(const ir::Method &invariant) {
    Draft draft = start(invariant);
    draft.method.result = invariant.result;
    draft.summary.effect = replicas.summaryOf(invariant).effect;
    draft.summary.effect.state = generic().leaves;
    if (!llvm::all_of(termsOf(draft.summary), [&](Term term) { return readsOnlyPart(term); }))
      return std::nullopt;
    rewrite(draft.summary, translated);
    return draft;
  }

  unsigned signatureOf(const Draft &draft, llvm::ArrayRef<Sending> sendings = {}) {
    Signatures::Description description(projector.signatures);
    description.declare(generic());
    description.add(draft.summary);
    description.add(draft.method.isEffector + 2U * draft.method.returnsDelta);
    // Fresh values and keys meet only their own type. The other parameters have types that were made here.
    for (const ir::Parameter &parameter :
         llvm::ArrayRef(draft.method.parameters).take_front(draft.parameters.size())) {
      description.add(parameter.type);
      description.add(static_cast<std::uintptr_t>(parameter.role));
    }
    description.add(sendings.size());
    for (const Sending &sending : sendings) {
      description.add(TermSpan(sending.when));
      description.add(sending.payload);
      description.add(sending.effector.summary);
    }
    return description.number();
  }

  /// Makes the message a variant of all that the calls send, and each call's result a value of it.
  void layOutMessage(std::map<unsigned, CallDraft> &calls) {
    ir::Type &message = projector.types.emplace_back(ir::Type{.kind = ir::Kind::Variant});
    message.fields.push_back({.type = &projector.nothing});
    std::vector<Draft> effectors;
    for (CallDraft &call : llvm::make_second_range(calls))
      for (Sending &sending : call.sendings) {
        message.fields.push_back({.type = sending.effector.method.parameters.front().type});
        effectors.push_back(std::move(sending.effector));
      }
    part->checked.message = &message;
    installAll(effectors, part->checked.effectors, RunMode::Delivery);

    const Layout &layout = replicas.layoutOf(&message);
    unsigned alternative = 0;
    for (CallDraft &call : llvm::make_second_range(calls)) {
      call.method.result = &message;
      TermList &result = call.summary.effect.result = layout.zero();
      for (const Sending &sending : call.sendings) {
        result.front() = ite(sending.when, terms.number(++alternative), result.front());
        llvm::copy(sending.payload, result.begin() + layout.parts[alternative].offset);
      }
    }
  }

  void install(Draft draft, ir::Method &place, RunMode mode) {
    place = std::move(draft.method);
    draft.summary.method = &place;
    part->summaries->define(std::move(draft.summary), mode);
  }

  template <class Drafts> void installAll(Drafts &&drafts, std::vector<ir::Method> &places, RunMode mode) {
    places.resize(llvm::range_size(drafts));
    for (auto [draft, place] : llvm::zip(drafts, places)) install(std::move(draft), place, mode);
  }

  Projector &projector;
  Partition &partition = projector.partition;
  Replicas &replicas = partition.replicas;
  symbolic::Vocabulary &vocabulary = replicas.vocabulary;
  smt::Terms &terms = replicas.terms;
  const ir::Class &whole = replicas.checked;
  const Share &share;
  const Narrowing state;
  llvm::BitVector kept;
  std::unique_ptr<PartClass> part = std::make_unique<PartClass>(projector.blank);
  Counterparts counterparts;
  /// Turns a term about the whole state into one about the part's.
  smt::Rewriter translated =
      symbolic::throughAxioms(vocabulary, [this](const smt::Symbol &symbol, TermSpan arguments) {
        return translate(symbol, arguments);
      });
};

Projector::Projector(Partition &partition)
    : partition(partition), blank(partition.replicas.checked), signatures(partition.replicas.vocabulary) {
  for (const ir::Method &call : partition.replicas.checked.calls)
    dispatches.push_back(blank.message ? partition.replicas.dispatch(partition.summaryOf(call).effect.result)
                                       : std::vector<Replicas::Dispatch>());
  blank.module = {.files = std::move(blank.module.files)};
  for (auto *methods :
       {&blank.calls, &blank.queries, &blank.invariants, &blank.effectors, &blank.conflicts, &blank.merges})
    methods->clear();
  blank.postconditions.clear();
  blank.model.reset();
  blank.coordination = {};
  blank.cpp = {};
}

Projection Projector::project(const Share &share, const llvm::BitVector &leaves) {
  return Builder(*this, share, leaves).build();
}

ir::Coordination Projection::marksFrom(const ir::Coordination &whole) const {
  ir::Coordination marks;
  for (unsigned call = 0; call < origins.size(); ++call) {
    const auto holdsOfAll = [&](unsigned of, auto test) { return llvm::all_of(origins[of], test); };
    if (holdsOfAll(call, [&](const Origin &one) { return whole.red.contains(one.call); }))
      marks.red.insert(call);
    for (unsigned parameter = 0; parameter < origins[call].front().parameters.size(); ++parameter)
      if (holdsOfAll(call, [&](const Origin &one) {
            return whole.keys.contains({one.call, one.parameters[parameter]});
          }))
        marks.keys.insert({call, parameter});
    for (unsigned rival = call; rival < origins.size(); ++rival)
      if (holdsOfAll(call, [&](const Origin &one) {
            return holdsOfAll(rival, [&](const Origin &other) {
              return whole.sync.contains(std::minmax(one.call, other.call));
            });
          }))
        marks.sync.insert({call, rival});
  }
  return marks;
}

} // namespace crdt::prove
