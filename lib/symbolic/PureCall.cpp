#include "symbolic/PureCall.h"

#include "smt/Rewrite.h"
#include "symbolic/loops/LoopSummariser.h"

namespace crdt::symbolic {

std::optional<PureCall> callPurely(Vocabulary &vocabulary, const ir::Function &function, const Layout &layout,
                                   llvm::ArrayRef<TermList> values) {
  LoopSummariser loops;
  Evaluator evaluator(vocabulary, RunMode::Delivery, loops);
  std::vector<Address> addresses;
  std::vector<TermList> arguments;
  for (const TermList &value : values) {
    const Address &address = addresses.emplace_back(Address{&evaluator.paths.memory.allocate(layout), {}});
    evaluator.paths.store(address, value, vocabulary.terms.truth(true));
    arguments.push_back(evaluator.paths.memory.pointerTo(address));
  }
  const ir::Node site{.type = function.result, .position = function.position};
  PureCall call{evaluator.call(function, arguments, site), evaluator.paths.load(addresses.front())};

  TermList troubles{evaluator.hazards.failed()};
  for (const Hazard &gap : evaluator.hazards.gaps()) troubles.push_back(gap.when);
  for (const Escape &thrown : evaluator.paths.escapes)
    troubles.push_back(vocabulary.terms.all(thrown.flow.path));
  const auto varies = [&](TermSpan terms) {
    return llvm::any_of(smt::symbolsIn(terms),
                        [&](const smt::Symbol *symbol) { return vocabulary.choices.contains(symbol->id); });
  };
  if (varies(call.result) || varies(call.firstArgument) ||
      !vocabulary.solver.proves("comparator", vocabulary.terms.truth(true), !vocabulary.terms.any(troubles)))
    return std::nullopt;
  return call;
}

} // namespace crdt::symbolic
