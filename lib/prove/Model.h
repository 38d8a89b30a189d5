// A class as proofs see it: replicas in arbitrary states, and what its methods do to them.
#pragma once

#include "ir/Footprint.h"
#include "prove/base/Proof.h"
#include "symbolic/Summary.h"

namespace crdt::prove {

using smt::Term;
using smt::TermList;
using smt::TermSpan;
using symbolic::Effect;
using symbolic::Incident;
using symbolic::Layout;
using symbolic::Leaf;
using symbolic::Summary;

/// A replica at some moment, or a state or delta that one has sent.
struct Party {
  TermList id; ///< Of the replica; empty if the class takes no ids.
  TermList state;
  Term given; ///< What its constructor was promised.
  bool mayBeDelta = false;

  bool operator==(const Party &other) const { return id == other.id && state == other.state; }
  Party with(TermList newState) const { return {id, std::move(newState), given, mayBeDelta}; }
};

/// A call of an operation or update, with arbitrary arguments.
struct Call {
  unsigned index = 0; ///< In Class::calls.
  const ir::Method *method = nullptr;
  Party source;
  std::vector<TermList> arguments;
  Term wellFormed; ///< The arguments are as their marks say.
  Term valid;      ///< And the call keeps its promises.
  Term sends;      ///< A message or a delta.
  Effect effect;   ///< Of the user's method. Its result is the message or delta.
  /// Where the source applies the message next: that, given `sends`.
  std::optional<Effect> echo;
  Party after;
};

class Model {
public:
  explicit Model(symbolic::Context &context);

  /// The same name gives the same party, so that obligations which differ only in policy share their terms.
  const Party &party(const std::string &name, bool mayBeDelta = false);
  /// A replica that has just been constructed.
  const Party &initial(const std::string &name);
  const Call &call(unsigned index, const Party &source, const std::string &name);
  /// The same call, made in another state of its replica.
  Call repeat(const Call &original, const Party &source);
  Party deltaOf(const Call &update);

  Effect deliver(TermSpan state, TermSpan message);
  Effect merge(TermSpan state, TermSpan other);
  /// Which effectors may take `message`: for each, when it does, and its argument.
  struct Dispatch {
    const Summary *effector = nullptr;
    Term when;
    TermList argument;
  };
  std::vector<Dispatch> dispatch(TermSpan message);

  const Summary &summaryOf(const ir::Method &method) { return summaries.of(method, symbolic::Role::Caller); }
  /// Of the effectors, or of the merge.
  const std::vector<const Summary *> &deliveries() const { return deliverySummaries; }
  Term distinct(const Party &first, const Party &second);
  /// Whether no part of the call's arguments that has type `type` is `value`. A replica id is no such
  /// argument.
  Term avoids(const Call &call, const ir::Type *type, TermSpan value, const ir::Parameter *except = nullptr);
  /// No fresh value of `call` is among the arguments of `other`; or, if `onlyFresh`, among its fresh ones.
  Term isFreshTo(const Call &call, const Call &other, bool onlyFresh = false);
  /// That `value` is fit to be a Fresh or Clock argument.
  Term isToken(const ir::Parameter &parameter, TermSpan value);
  /// Whether no method changes a leaf after the constructor.
  bool isConstant(unsigned leaf) const { return constant[leaf]; }
  const ir::Footprint &footprintOf(const ir::Method &method) const { return footprints.of(method); }
  const Layout &layoutOf(const ir::Type *type) { return context.layouts.of(type); }
  Obstacle gapAt(const symbolic::Site &site) const;

  symbolic::Context &context;
  const ir::Class &checked;
  smt::Terms &terms;
  smt::Solver &solver;
  symbolic::Summaries summaries;
  const Layout &layout; ///< Of the state.
  const ir::Type *idType = nullptr;

private:
  Party construct(const std::string &name);
  void complete(Call &call);

  ir::Footprints footprints;
  std::vector<const Summary *> deliverySummaries;
  std::vector<bool> constant;
  std::vector<TermList> sharedArguments; ///< Of the constructor.
  std::map<std::string, Party> parties;
  std::map<std::pair<unsigned, std::string>, Call> calls;
};

/// The path of fields to a leaf, from the object.
std::string fieldName(const Model &model, unsigned leaf);
/// Whether a parameter is fresh or a clock.
bool isToken(const ir::Parameter &parameter);
Term anyOf(smt::Terms &terms, llvm::ArrayRef<Incident> incidents);

} // namespace crdt::prove
