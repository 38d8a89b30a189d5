// Tells from the summaries alone that a reading of a class's sequences is unlikely to give a proof.
#pragma once

#include "prove/rules/SameAnswers.h"

namespace crdt::prove {

/// Whether some delivery leaves an unknown value in a sequence that a query reads, as `erase_if` does in one
/// that is read index by index.
bool isBlurred(Replicas &replicas, SameAnswers &answers);

} // namespace crdt::prove
