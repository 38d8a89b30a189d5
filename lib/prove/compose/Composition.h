// Composition: a class converges if each of its parts does.
//
// A part keeps some leaves of the state, at any depth: `title_`, or the title of each page in a map. Its
// class has the whole's calls and deliveries, with all that they do to other leaves left out, and with an
// arbitrary value, new each time, wherever they read another leaf. So the part can follow any execution of
// the whole, event by event, up to the first gap or failure: it need only choose the values that the other
// leaves really have. That holds whichever leaves it keeps, and so:
//
// - A call, message or delta that touches several parts is an event of each. A call that leaves a part alone
//   is still an event there, so replicas have received the same events, in the same causal order, in the part
//   as in the whole. Fresh values, clocks and ids keep their promises, since only unused ones are dropped.
// - If an early return in a delivery makes one field depend on another, and a part lacks the other, then its
//   delivery depends on a choice, and no rule proves it.
// - Parts may overlap. Each that reads a shared clock, an id or a map's keys has them too, with every call
//   that changes them, and infers for itself what it needs to know. No fact passes from part to part, and
//   whether a leaf is local plays no role: a part compares only what its own answers depend on.
// - Two events conflict in a part only if they do in the whole, so the policy allows the part no fewer
//   executions. Declared conflicts, and writes that depend on other leaves, are left out.
//
// Each case of each gap and failure is the duty of one part. The first to be reached in an execution would be
// reached in that part, whose proof rules it out. So there is none, and the parts follow the whole for ever.
//
// Each answer is a function of the query's arguments and of terms that read one part each. Those terms are
// the queries of the parts. Once every part converges, two replicas with the same events agree in all of
// them, and so in the answer. A declared invariant that reads one part holds if it holds in that part.
//
// Two parts whose summaries are the same but for names have the same executions, so one proof serves both.
#pragma once

#include "prove/base/Conflicts.h"
#include "prove/compose/Projection.h"

namespace crdt::prove {

class Composition {
public:
  Composition(Replicas &replicas, SameAnswers &answers) : replicas(replicas), partition(replicas, answers) {}

  /// Proves that a part's class converges, or else that it keeps one of its invariants.
  using PartProver = llvm::function_ref<Proof(symbolic::Summaries &part, const Discipline &discipline,
                                              std::optional<unsigned> invariant)>;

  bool hasParts() const { return !partition.shares.empty(); }

  /// A claim that prove() puts to its PartProver, unless an earlier part stays open.
  struct FirstPart {
    unsigned share = 0; ///< The first that needs it, as an index into Partition::shares.
    symbolic::Summaries *summaries = nullptr;
    Discipline discipline;
  };
  /// The distinct parts with the least surroundings, in the order in which prove() takes them.
  std::vector<FirstPart> firstParts(const Discipline &discipline);

  struct Outcome {
    Proof proof;
    /// The element types of the sequences in the parts that are left open. Empty if one of those has none, so
    /// that no other reading of sequences can help.
    std::vector<const ir::Type *> openSequences;
  };
  /// Proves that the class converges, and with an `invariant` also that it keeps that. Needs hasParts().
  Outcome prove(const Discipline &discipline, std::optional<unsigned> invariant, PartProver provePart);

private:
  /// The projections of one share, each with more surroundings than the one before. Made when first needed.
  struct Attempts {
    std::vector<Projection> projections;
    llvm::BitVector leaves; ///< Those of the last projection.
    unsigned surroundingsTried = 0;
  };
  const Projection *projectionOf(const Share &share, unsigned attempt);
  void addSequencesOf(const Share &share, Outcome &outcome) const;

  Replicas &replicas;
  Partition partition;
  std::optional<Projector> projector;
  std::map<unsigned, Share> invariantShares;
  std::map<const Share *, Attempts> attempts;
};

} // namespace crdt::prove
