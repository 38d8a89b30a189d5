// A checked class as a transition system over interned states, in which nothing is run twice.
#pragma once

#include "prove/Prover.h"
#include "search/Plan.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/StringRef.h>
#include <llvm/Support/Allocator.h>

#include <deque>
#include <map>

namespace crdt::check {

/// An interned snapshot. 0 is none.
using Id = std::uint32_t;
/// A set of events.
using Mask = std::uint64_t;
constexpr Mask maskOf(std::size_t event) { return Mask{1} << event; }
constexpr bool within(Mask part, Mask whole) { return (part & ~whole) == 0; }

/// The arguments of a call, interned.
struct Arguments {
  std::uint32_t number = 0;
  unsigned call = 0;
  Values values;
  std::vector<interpret::PassedValue> snapshots;
  std::vector<unsigned> unique; ///< Which are fresh values or clocks.
  std::vector<unsigned> clocks;
  std::uint32_t uniqueNumber = 0; ///< The same for all arguments that have these fresh values and clocks.
  bool coherent =
      true; ///< Each of those differs from `T{}` and from the other arguments, and clocks are above it.
};

struct Transition {
  Id state = 0;       ///< None if the run is left out, or fails.
  Id sent = 0;        ///< A message or delta.
  bool fails = false; ///< In an effector or merge.
  interpret::Choice consulted = 0;
  std::uint32_t path = 0;
};

/// An event, as policies see it.
struct Occurrence {
  const Arguments *arguments = nullptr;
  Id sent = 0;
  unsigned replica = 0;
  Mask seen = 0;
  Mask past = 0;  ///< What it causally follows.
  Mask needs = 0; ///< What a replica must have received before its message or delta.
};

/// A message, a delta or a state on its way.
struct Packet {
  Id snapshot = 0;
  bool isState = false;
  unsigned from = 0;
  Mask carries = 0;
  Mask needs = 0;
};

class Machine {
public:
  /// The arguments must outlive this.
  Machine(const ir::Class &checked, const Limits &limits, prove::Prover &prover);

  const ir::Class &checked;
  const ir::Footprints footprints;
  Domain domain;

  bool sendsStates() const { return checked.style != ir::Style::Operation; }
  bool takesIds() const { return hasIds; }
  bool appliesOwnMessage(unsigned call) const { return selfApplying[call]; }

  /// Puts the replica's id in each place that takes one. False if some type has no such id.
  bool fillIds(const ir::Method &method, unsigned id, Values &arguments) const;
  const Arguments &argumentsOf(unsigned call, const Values &values);

  Transition construct(const Values &settings, Seat seat);
  /// With the source's own application of the message, where that is due.
  Transition call(Id state, const Arguments &arguments, interpret::Choice choice);
  Transition deliver(Id state, const Packet &packet, interpret::Choice choice);

  /// The fields that deliveries, queries and invariants touch. They run on it as on the whole state, and
  /// replicas that differ only in their ids often share it.
  Id core(Id state);
  /// The fields on which answers depend.
  Id view(Id state);
  /// Queries are tried on all that the states hold and on all that `events` were given.
  const Probe *difference(Id first, Id second, std::span<const Occurrence> events);
  /// A choice under which it is false.
  std::optional<interpret::Choice> violation(unsigned invariant, Id state);
  const Pool &partsOf(Id state);

  /// False is certain.
  bool mayConflict(const Question &question, const Occurrence &first, const Occurrence &second);
  bool writesMayMeet(Id first, Id second);
  /// Whether a replica that has received `received` may take it now.
  bool accepts(unsigned replica, Mask received, const Packet &packet) const {
    if (!within(packet.needs, received)) return false;
    return sendsStates() ? packet.from != replica : checked.atLeastOnce || !within(packet.carries, received);
  }

  interpret::Interpreter &interpreter() { return *engine; }
  /// Runs it afresh, and notes a limit that it hits.
  interpret::Run run(const interpret::Invocation &invocation);
  interpret::Invocation deliveryOf(Id state, const Packet &packet, interpret::PassedValue &argument) const;
  std::string_view snapshot(Id id) const { return snapshots[id].bytes; }
  const std::optional<prove::Obstacle> &limitHit() const { return firstLimit; }

  std::uint64_t work() const { return charged + engine->work(); }
  void charge(std::uint64_t units) { charged += units; }
  /// Whether the work has reached `limit`, time is up, or the check was cancelled.
  bool spent(std::uint64_t limit);
  bool interrupted();

private:
  struct Interned {
    std::string_view bytes;
    Id core = 0;
    Id view = 0;
    unsigned alternative = 0; ///< Of a message.
  };
  struct Answer {
    Id result = 0; ///< Or the exception's type. None if the query is left out.
    bool threw = false;
    interpret::Choice consulted = 0;
  };
  using Tuples = std::map<std::pair<unsigned, Values>, Arguments>;

  void findCoreAndView();
  Id intern(std::string_view bytes);
  Id project(Id state, const std::set<ir::FieldPath> &fields);
  const Arguments &internArguments(Tuples &known, const ir::Method &method, unsigned index,
                                   const Values &values);
  Transition runCall(Id state, const Arguments &arguments, interpret::Choice choice);
  Answer ask(Id state, const Arguments &arguments, interpret::Choice choice);
  std::optional<Probe> compareAnswers(Id first, Id second, const Arguments &arguments);
  Pool queryPool(Id first, Id second, std::span<const Occurrence> events);
  std::optional<Probe> findProbe(Id first, Id second, std::span<const Occurrence> events);
  bool declaredConflict(Id first, Id second);
  bool keysMeet(const ir::Coordination &coordination, const Arguments &first, const Arguments &second) const;

  Limits limits;
  prove::Prover &prover;
  std::optional<interpret::Interpreter> engine;
  std::chrono::nanoseconds deadline; ///< In threadTime.
  std::uint64_t charged = 0;
  std::uint64_t nextPoll = 0;
  bool stopped = false;
  std::optional<prove::Obstacle> firstLimit;

  bool hasIds = false;
  bool answersVary = false; ///< One state may give several answers.
  std::vector<bool> selfApplying;
  std::set<ir::FieldPath> coreFields, viewFields;

  llvm::BumpPtrAllocator storage;
  std::vector<Interned> snapshots;
  llvm::DenseMap<llvm::StringRef, Id> ids;
  Tuples callArguments, queryArguments;
  std::map<Values, std::uint32_t> uniqueNumbers;
  std::map<std::tuple<unsigned, interpret::Choice, Values>, Transition> births;
  llvm::DenseMap<std::uint64_t, Transition> calls, deliveries;
  llvm::DenseMap<std::uint64_t, Answer> answers;
  llvm::DenseMap<std::uint64_t, const Probe *> differences;
  llvm::DenseMap<std::uint64_t, std::optional<interpret::Choice>> violations;
  llvm::DenseMap<std::uint64_t, bool> meetings, declaredConflicts;
  std::map<Id, Pool> pools;
  std::deque<Probe> probes;
};

/// Completes an event that comes after `earlier`. False if its fresh values or clocks would not be so.
bool admitArguments(Occurrence &event, std::span<const Occurrence> earlier);
/// Completes it further, once its message is known. False if it has not seen all that it conflicts with.
bool admitMessage(Machine &machine, const Question &question, Occurrence &event,
                  std::span<const Occurrence> earlier);

} // namespace crdt::check
