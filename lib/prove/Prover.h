#pragma once

#include "ir/Policy.h"
#include "ir/Value.h"
#include "limits/Limits.h"
#include "limits/SideJob.h"
#include "prove/base/Proof.h"
#include "prove/base/Warning.h"

#include <functional>
#include <memory>
#include <span>

namespace crdt::prove {

/// Takes each solver query, as a short name and SMT-LIB text.
using QuerySink = std::function<void(const std::string &name, const std::string &smtLib)>;

class DeadEnds;

/// What makes a check quicker, and changes no verdict. Either may be null.
struct Aids {
  DeadEnds *deadEnds = nullptr;
  StartAside startAside;
};

/// Proves claims about one class. Work is lazy, and is shared between policies and coordinations.
/// One thread at a time.
class Prover {
public:
  /// `checked` must outlive the prover. `sink` may be empty.
  Prover(const ir::Class &checked, const Limits &limits, QuerySink sink, Aids aids = {});
  ~Prover();

  /// Quick leaves out the rules and inferences that cost more than a short search.
  enum class Effort : std::uint8_t { Quick, Full };
  /// With fewer calls, a quick proof of the whole class costs less than finding its parts.
  static constexpr std::size_t manyCalls = 12;

  Proof converges(const ir::Policy &policy, const ir::Coordination &coordination, Effort effort);
  Proof keeps(ir::Property property, const ir::Policy &policy, const ir::Coordination &coordination);
  /// Until the next call of this, proofs call `pulse` every few moments, and end soon once any thread sets
  /// `isMoot`. After such an end the prover must start over. Both may be null.
  void watch(std::function<void()> pulse, const std::atomic<bool> *isMoot);
  /// Forgets all work, so that later proofs do not depend on how far the earlier ones got.
  void startOver();

  /// These hold under every policy.
  std::vector<Warning> warnings();

  /// Whether the effectors of two values of Class::message write a common place, each on some state.
  /// False is certain; true may be a guess. Keys are not considered.
  bool writesMayMeet(const ir::Value &first, const ir::Value &second);
  /// Whether two of ir::Model::calls, with these arguments, leave equal answers in either order, from any
  /// state. True is certain.
  bool modelCallsCommute(unsigned first, const std::vector<ir::Value> &firstArguments, unsigned second,
                         const std::vector<ir::Value> &secondArguments);

  /// What the symbolic evaluator makes of each method and loop, as `--dump-summaries` shows it.
  std::string printSummaries();

  /// Whether the solver has had an error, or memory has run out. Another run may then give other answers.
  bool solverFailed() const;
  std::uint64_t solverWork() const;
  unsigned solverQueries() const;
  std::chrono::nanoseconds solverTime() const;

private:
  struct Parts;
  std::unique_ptr<Parts> parts;
};

} // namespace crdt::prove
