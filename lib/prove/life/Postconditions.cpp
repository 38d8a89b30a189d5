#include "prove/life/Postconditions.h"

namespace crdt::prove {

Episode breachesOf(symbolic::Summaries &written, const ir::Postcondition &postcondition) {
  using symbolic::RunMode;
  smt::Terms &terms = written.vocabulary.terms;
  std::vector<TermList> arguments;
  for (const symbolic::Unknown &argument :
       written.of(written.checked.calls[postcondition.call], RunMode::Caller).arguments)
    arguments.push_back(argument.leaves);
  const Effect call = written.run(postcondition.capture, RunMode::Caller, written.generic.leaves, arguments);
  const Effect test = written.run(postcondition.holds, RunMode::Delivery, call.state, {call.result});
  const Term returns = !call.failed && !call.threw();

  Episode breaches(written);
  breaches.gaps = call.gaps;
  breaches.include(test, returns);
  breaches.failures.push_back({terms.all({returns, !test.result.front()}),
                               {postcondition.holds.entry->position, postcondition.text}});
  return breaches;
}

} // namespace crdt::prove
