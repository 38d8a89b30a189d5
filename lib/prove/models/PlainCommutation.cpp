#include "prove/models/PlainCommutation.h"

namespace crdt::prove {

bool plainCallsCommute(symbolic::Summaries &written, const PlainCall &first, const PlainCall &second) {
  if (!written.checked.model) return false;
  const ir::Model &model = *written.checked.model;
  symbolic::Vocabulary &vocabulary = written.vocabulary;
  symbolic::Layouts &layouts = vocabulary.layouts;
  TermList goals;
  const auto run = [&](const ir::Method &method, TermList object, std::vector<TermList> arguments) {
    arguments.insert(arguments.begin(), std::move(object));
    const Effect effect = written.run(method, symbolic::RunMode::Delivery, written.generic.leaves, arguments);
    goals.push_back(!anyOf(vocabulary.terms, effect.gaps));
    return effect;
  };
  const auto after = [&](const PlainCall &call, TermList object) {
    const ir::Method &method = model.calls[call.first];
    std::vector<TermList> arguments;
    for (auto [parameter, value] : llvm::zip_equal(llvm::drop_begin(method.parameters), call.second))
      arguments.push_back(vocabulary.literal(layouts.of(parameter.type), value));
    const Effect effect = run(method, std::move(object), std::move(arguments));
    goals.push_back(!effect.failed && !effect.threw());
    return effect.result;
  };

  const TermList start = layouts.unknown(layouts.of(model.type), "plain").leaves;
  const TermList oneWay = after(second, after(first, start));
  const TermList otherWay = after(first, after(second, start));
  for (const ir::Model::Query &query : model.queries) {
    std::vector<TermList> arguments;
    for (const ir::Parameter &parameter : llvm::drop_begin(query.answer.parameters))
      arguments.push_back(layouts.unknown(layouts.of(parameter.type), "asked").leaves);
    const Effect one = run(query.answer, oneWay, arguments);
    const Effect other = run(query.answer, otherWay, arguments);
    goals.push_back(equal(one.exception, other.exception) &&
                    layouts.same(layouts.of(query.answer.result), one.result, other.result));
  }
  return vocabulary.solver.proves("model-commutes", vocabulary.terms.truth(true),
                                  vocabulary.terms.all(goals));
}

} // namespace crdt::prove
