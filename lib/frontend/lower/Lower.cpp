// Gives each marked method the entry wrapper through which the engines call it.
#include "frontend/lower/Lower.h"

#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Construction.h"
#include "frontend/lower/EntryWriter.h"
#include "frontend/lower/MessageEntries.h"
#include "frontend/lower/ModelEntries.h"
#include "frontend/lower/Postconditions.h"
#include "frontend/lower/QueryAnswers.h"
#include "frontend/lower/RouteEntries.h"
#include "frontend/lower/UnmodelledCodecs.h"
#include "ir/PackedCounts.h"
#include "ir/Wrapping.h"

#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

/// The type of a query's answer is known only when its entry has been written, so that happens at once.
ir::Method queryEntry(EntryWriter &entries, const MarkedMethod &query) {
  const CXXMethodDecl &declaration = *query.declaration;
  ir::Method method = entries.describe(query);
  ir::Function &entry = entries.enter(method, declaration.getLocation(), [&](ObjectBuilder &b, Code) {
    const Answer answer =
        ask(b, declaration, entries.object(b), EntryWriter::arguments(b, declaration), declaration);
    method.sameAnswer = answer.comparison;
    method.result = answer.value->type;
    b.function.slots[0].type = b.types.pointer(method.result);
    b.store(b.parameter(0), answer.value);
  });
  entries.context.functions.writeNow(entry);
  return method;
}

ir::Method invariantEntry(EntryWriter &entries, const MarkedMethod &invariant) {
  const CXXMethodDecl &declaration = *invariant.declaration;
  ir::Method method = entries.describe(invariant);
  method.result = entries.context.types.boolean();
  entries.enter(method, declaration.getLocation(), [&](ObjectBuilder &b, Code result) {
    b.store(result, b.test(EntryWriter::call(b, declaration, entries.object(b), {})));
  });
  return method;
}

ir::Collector collectorEntry(EntryWriter &entries, const MessageEntries &messages,
                             const MarkedCollector &marked) {
  const CXXMethodDecl &declaration = *marked.method.declaration;
  ir::Collector collector{entries.describe(marked.method), marked.stableMessage};
  if (marked.stableMessage) {
    collector.method.parameters[*marked.stableMessage].type = entries.checked.message;
    collector.effectors =
        messages.effectorsFor(valueType(*declaration.getNonObjectParameter(*marked.stableMessage)));
  }
  entries.enter(collector.method, declaration.getLocation(), [&](ObjectBuilder &b, Code) {
    std::vector<Object> arguments;
    for (auto [index, parameter] : llvm::enumerate(givenParameters(declaration)))
      arguments.push_back(index == marked.stableMessage ? Object()
                                                        : EntryWriter::argument(b, *parameter, index));
    const auto collect = [&] { EntryWriter::call(b, declaration, entries.object(b), arguments); };
    if (!marked.stableMessage) return collect();
    const unsigned index = *marked.stableMessage;
    messages.withMessage(b, b.parameter(index + 1), valueType(*declaration.getNonObjectParameter(index)),
                         [&](const Object &message) {
                           arguments[index] = message;
                           collect();
                         });
  });
  return collector;
}

} // namespace

void lowerClass(const MarkedClass &marked, const DefinitionFinder &definitions,
                const StandardLibrary &stdlib) {
  ir::Class &checked = *marked.checked;
  ClassContext context(marked, definitions, stdlib);
  EntryWriter entries(context);
  MessageEntries messages(entries);
  Construction construction(entries);
  RouteEntries routes(entries, messages, construction);

  checked.state = &context.state;
  const bool sendsMessages = checked.style == ir::Style::Operation;
  if (sendsMessages) messages.addEffectors();
  for (unsigned call = 0; call < marked.calls.size(); ++call)
    checked.calls.push_back(sendsMessages ? messages.operation(call) : routes.update(call));
  routes.addRoutes();
  for (const MarkedMethod &each : marked.queries) checked.queries.push_back(queryEntry(entries, each));
  for (const MarkedMethod &each : marked.invariants)
    checked.invariants.push_back(invariantEntry(entries, each));
  for (const MarkedMethod &each : marked.conflicts) checked.conflicts.push_back(messages.conflict(each));
  for (const MarkedCollector &each : marked.collectors)
    checked.collectors.push_back(collectorEntry(entries, messages, each));
  checked.constructor = construction.constructor();
  if (marked.restart) checked.restart = construction.restart(*marked.restart);
  if (marked.model) lowerModel(entries, *marked.model);

  context.functions.finish();
  context.freshValues.supply(checked);
  context.textViews.refuseStaleUses(checked);
  extractPostconditions(context);
  refuseUnmodelledCodecs(context);
  refuseStaticsOfModel(checked);
  ir::markWrapping(checked.module);
  ir::markPackedCounts(checked);
}

} // namespace crdt::frontend
