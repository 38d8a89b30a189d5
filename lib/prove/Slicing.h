// Chooses the slices of the state in which a proof is attempted. A poor choice can only cost the proof.
#pragma once

#include "prove/rules/SameAnswers.h"

namespace crdt::prove {

/// The slices worth trying, the likeliest first. Each covers what queries read, and the leaves in `extra`.
std::vector<Slice> candidateSlices(Replicas &replicas, SameAnswers &answers, llvm::ArrayRef<unsigned> extra);

/// `slice`, blind to the zero entries of each map where no query can tell them from missing ones.
Slice withoutZeroEntries(Replicas &replicas, SameAnswers &answers, Slice slice);

} // namespace crdt::prove
