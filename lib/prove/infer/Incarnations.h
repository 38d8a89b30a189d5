// A fresh value that the constructor takes, and so each restart takes anew, names one life of a replica.
// Until the next restart it serves as an id: what the replica numbers under it, nobody else does.
#pragma once

#include "prove/base/Replicas.h"

namespace crdt::prove {

/// The leaves of the state in which the constructor keeps one of its fresh or clock arguments.
struct Incarnation {
  const ir::Type *type = nullptr;
  std::vector<unsigned> leaves;

  TermList of(TermSpan state) const;
};

std::vector<Incarnation> incarnationsOf(Replicas &replicas);

/// That a replica which has just been constructed got other fresh values than `token`, of type `type`.
Term isBornWithout(Replicas &replicas, const Party &born, const ir::Type *type, TermSpan token);
/// That two replicas which have just been constructed got different fresh values.
Term areBornApart(Replicas &replicas, const Party &first, const Party &second);

} // namespace crdt::prove
