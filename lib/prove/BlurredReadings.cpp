#include "prove/BlurredReadings.h"

namespace crdt::prove {

bool isBlurred(Replicas &replicas, SameAnswers &answers) {
  TermList written;
  for (const ir::Method &query : replicas.checked.queries)
    for (const unsigned leaf : answers.leavesReadBy(query))
      for (const Summary *delivery : replicas.deliveries())
        if (!replicas.layout.leaves[leaf].padding.empty()) written.push_back(delivery->effect.state[leaf]);
  const symbolic::Choice *choice = replicas.summaries.choiceIn(written);
  return choice && choice->kind == symbolic::Choice::Kind::Approximation;
}

} // namespace crdt::prove
