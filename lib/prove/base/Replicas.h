// A class as proofs see it: replicas in arbitrary states, and what its methods do to them.
#pragma once

#include "ir/Footprint.h"
#include "prove/base/MarkedValues.h"
#include "prove/base/Proof.h"
#include "symbolic/Summary.h"

namespace crdt::prove {

using symbolic::Effect;
using symbolic::Hazard;
using symbolic::Layout;
using symbolic::Leaf;
using symbolic::Summary;

/// A replica at some moment, or a state or delta that one has sent.
struct Party {
  TermList id; ///< The replica's id; empty if the class takes no ids.
  TermList state;
  Term given; ///< What the replica's constructor was promised.
  bool mayBeDelta = false;

  bool operator==(const Party &other) const { return id == other.id && state == other.state; }
  Party with(TermList newState) const { return {id, std::move(newState), given, mayBeDelta}; }
};

/// A call of an operation or update at its source replica, with arbitrary arguments.
struct SourceCall {
  unsigned index = 0; ///< The method's index in Class::calls.
  const ir::Method *method = nullptr;
  Party source;
  std::vector<TermList> arguments;
  Term wellFormed; ///< The arguments are as their marks say.
  Term valid;      ///< The call is well formed and keeps its promises.
  Term sends;      ///< Whether the call sends a message or a delta.
  Effect effect;   ///< What the user's method does. Its result is the message or delta.
  /// What the message does at its own source, given `sends`. None if the method has applied it already.
  std::optional<Effect> echo;
  Party after; ///< The source once the call, and its echo, are over.
};

class Replicas {
public:
  explicit Replicas(symbolic::Summaries &summaries);

  /// A replica in an arbitrary state. The same name gives the same party, so that obligations which differ
  /// only in policy share their terms.
  const Party &party(const std::string &name, bool mayBeDelta = false);
  /// A replica that has just been constructed.
  const Party &initial(const std::string &name);
  const SourceCall &call(unsigned index, const Party &source, const std::string &name);
  /// The same call, made in another state of its replica.
  SourceCall repeat(const SourceCall &original, const Party &source);
  /// All that `party`, `initial` and `call` have given.
  const auto &partiesSoFar() const { return parties; }
  const auto &callsSoFar() const { return calls; }
  Party deltaOf(const SourceCall &update);

  Effect deliver(TermSpan state, TermSpan message);
  /// Merges a whole state, or a delta that is an object of the class.
  Effect merge(TermSpan state, TermSpan other);
  /// The replica `party` at some earlier time.
  Party earlier(const Party &party);
  /// Which effectors may take `message`: for each, when it does, and its argument.
  struct Dispatch {
    const Summary *effector = nullptr;
    Term when;
    TermList argument;
  };
  std::vector<Dispatch> dispatch(TermSpan message);

  /// The summary of any method but an effector or the merge.
  const Summary &summaryOf(const ir::Method &method);
  /// The summaries of the effectors, and then of the merges.
  const std::vector<const Summary *> &deliveries() const { return deliverySummaries; }
  const Summary &wholeMerge() const { return *deliverySummaries[checked.effectors.size()]; }
  /// The merges that answer a digest. Each takes the sender's state, and the earlier() one that was digested.
  llvm::ArrayRef<const Summary *> catchUps() const {
    return llvm::ArrayRef(deliverySummaries).take_back(checked.hasMerge() ? checked.merges.size() - 1 : 0);
  }
  /// Whether the ids of two replicas differ; true if the class takes no ids.
  Term distinct(const Party &first, const Party &second);
  /// Whether no part of the call's arguments that has type `type` is `value`. A replica id is no such
  /// argument.
  Term avoids(const SourceCall &call, const ir::Type *type, TermSpan value,
              const ir::Parameter *except = nullptr);
  /// Whether no fresh value of `call` is among the arguments of `other`; or, if `onlyFresh`, among its fresh
  /// ones.
  Term isFreshTo(const SourceCall &call, const SourceCall &other, bool onlyFresh = false);
  /// Whether every execution leaves ids unused, which a rule may give to replicas of its own (SpareIds.cpp).
  bool hasSpareIds();
  /// Whether no method changes a leaf after the constructor.
  bool isConstant(unsigned leaf) const { return constant[leaf]; }
  const ir::Footprint &footprintOf(const ir::Method &method);
  bool appliesOwnMessage(const ir::Method &operation);
  const Layout &layoutOf(const ir::Type *type) { return vocabulary.layouts.of(type); }
  Obstacle gapAt(const symbolic::Site &site) const;

  symbolic::Vocabulary &vocabulary;
  const ir::Class &checked;
  smt::Terms &terms;
  smt::Solver &solver;
  symbolic::Summaries &summaries;
  const Layout &layout; ///< The layout of the state.
  const ir::Type *idType = nullptr;
  MarkedValues marked{vocabulary};

private:
  Party construct(TermList id);
  TermList unknownId(const std::string &name);
  bool idsRangeOver(unsigned leaf);
  void complete(SourceCall &call);

  const ir::Footprints &footprintsOf(const ir::Class &owner);

  std::map<const ir::Class *, ir::Footprints> footprints;
  std::vector<const Summary *> deliverySummaries;
  std::vector<bool> constant;
  std::optional<bool> spareIds;
  std::vector<TermList> sharedArguments; ///< The constructor arguments that all replicas share.
  std::map<std::string, Party> parties;
  std::map<std::pair<unsigned, std::string>, SourceCall> calls;
};

/// The type of the replica ids that the class takes, if any.
const ir::Type *idTypeOf(const ir::Class &checked);
/// The path of fields to a leaf, from the object.
std::string fieldName(const Replicas &replicas, unsigned leaf);
/// Whether a parameter is fresh or a clock.
bool isToken(const ir::Parameter &parameter);
Term anyOf(smt::Terms &terms, llvm::ArrayRef<Hazard> hazards);

} // namespace crdt::prove
