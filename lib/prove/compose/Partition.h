// Splits a class's state into parts, and shares out among them all that a proof has to show.
//
// Which leaves go together can only cost the proof. What soundness needs is that the duties are complete:
// every case of every hazard is the duty of some part, and each answer is a function of the query's arguments
// and of the terms that are duties.
#pragma once

#include "prove/compose/Reads.h"
#include "prove/rules/SameAnswers.h"

#include <llvm/ADT/BitVector.h>
#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/MapVector.h>

namespace crdt::prove {

/// What one part has to show about one method.
struct Duties {
  TermList agreed; ///< Replicas with the same events agree in these, for all values of their free variables.
  std::vector<Hazard> gaps, failures; ///< None is reached.
};

/// What falls to one part.
struct Share {
  llvm::BitVector core; ///< The leaves that the duties read, and all on which deliveries make those depend.
  /// By method. The compared fields of a class with no query stand under its constructor.
  llvm::MapVector<const ir::Method *, Duties> duties;
};

/// How much a part takes in of what its calls read. What it leaves out counts as arbitrary.
enum class Surroundings : std::uint8_t {
  Unshared, ///< What is in no other part's core, such as the replica's id and a local clock.
  Adjacent, ///< Also what calls read from other cores in order to change this one.
  All,      ///< All that bears on the core in any number of steps.
};

class Partition {
public:
  Partition(Replicas &replicas, SameAnswers &answers);

  /// The leaves of the part that proves `share`.
  llvm::BitVector leavesFor(const Share &share, Surroundings surroundings);
  /// A share with no duties, whose core has all that `method` reads.
  Share shareAround(const ir::Method &method);
  /// The untangled summary of a call, a delivery or a query.
  const Summary &summaryOf(const ir::Method &method) const { return untangled.at(&method); }
  /// False for a query that goes by its footprint.
  bool hasSummaryOf(const ir::Method &method) const { return untangled.contains(&method); }
  /// The leaves that a call or a delivery may change.
  const llvm::BitVector &changedBy(const ir::Method &method) const { return changes.at(&method); }

  Replicas &replicas;
  Reads reads{replicas};
  std::vector<Share> shares; ///< Empty unless the class has two parts or more.
  llvm::BitVector observed;  ///< The leaves that answers read, and all on which deliveries make those depend.

private:
  void findCompanions(const Layout &layout, unsigned offset);
  void findDependencies();
  void addSourcesOf(Term term, LeafList &leaves);
  void findCores();
  llvm::BitVector coreAround(const LeafList &leaves) const;
  llvm::BitVector sharesThatHold(Term term);
  void shareOutAnswer(const ir::Method &query, Term term, llvm::DenseSet<Term> &done);
  Duties &dutiesFor(const ir::Method &method, Term hazard);

  std::map<const ir::Method *, Summary> untangled;
  std::map<const ir::Method *, llvm::BitVector> changes;
  std::vector<const ir::Method *> hazardous;                 ///< The methods whose hazards are duties.
  llvm::MapVector<const ir::Method *, TermList> answerTerms; ///< By query, as Share::duties.
  // Each of these has an entry for each leaf of the state.
  std::vector<LeafList> companions; ///< The leaves without which it cannot be laid out.
  std::vector<LeafList> onDelivery; ///< What a delivery reads to compute it.
  std::vector<LeafList> atSource; ///< What a call reads to compute it, or a message or delta that changes it.
  std::vector<llvm::BitVector> held;    ///< The shares whose cores hold it.
  std::vector<LeafList> messageSources; ///< For each leaf of the message, what calls read to compute it.
};

} // namespace crdt::prove
