#pragma once

#include "prove/base/Replicas.h"

#include <unordered_map>

namespace crdt::prove {

/// Indices of leaves, in order and without repeats.
using LeafList = std::vector<unsigned>;

/// Tells which leaves of the state, and of the message, a term from a class's summaries mentions.
class Reads {
public:
  explicit Reads(Replicas &replicas);

  struct Found {
    LeafList state;   ///< For a merge, in either replica.
    LeafList message; ///< Of Class::message, which an effector's argument is a part of.
    bool hasChoice = false;
  };
  const Found &in(Term term);
  /// Whether `symbol` stands for a leaf of the generic state, or of the state that the merge takes.
  bool isState(const smt::Symbol &symbol) const { return stateLeaves.contains(&symbol); }

private:
  const symbolic::Vocabulary &vocabulary;
  llvm::DenseMap<const smt::Symbol *, unsigned> stateLeaves, messageLeaves;
  std::unordered_map<const smt::Node *, Found> known;
};

void addLeaves(LeafList &leaves, const LeafList &more);

} // namespace crdt::prove
