// A checked class as the search sees it: states and messages that are only handles, and steps between them.
// InterpretedSystem runs the steps in the interpreter, and native::CompiledSystem runs them in compiled code.
#pragma once

#include "search/Calls.h"
#include "search/History.h"
#include "search/Scenario.h"
#include "search/WorkMeter.h"

#include <llvm/ADT/DenseMap.h>

#include <bitset>
#include <deque>
#include <map>

namespace crdt::search {

/// Stands for a state, a message or any other value that a System holds. 0 stands for none.
using Handle = std::uint32_t;

/// A set of events, with one bit for each.
__extension__ using EventMask = unsigned __int128;
inline constexpr std::size_t eventLimit = 128;
constexpr EventMask maskOf(std::size_t event) { return EventMask{1} << event; }
constexpr bool within(EventMask part, EventMask whole) { return (part & ~whole) == 0; }
/// The latest event in a set that is not empty.
constexpr unsigned lastEventIn(EventMask events) {
  unsigned event = 0;
  while (events >>= 1U) ++event;
  return event;
}

/// What came of a step.
struct StepResult {
  Handle state = 0;   ///< None if the step fails, or the contract leaves it out.
  Handle sent = 0;    ///< What the step made: a message, a delta, a digest, or the result of a task.
  bool fails = false; ///< The step fails in a way that refutes convergence.
  interpret::Choice consulted = 0;
  bool isVoid = false;    ///< Of a call that threw, or that gave an empty delta.
  std::uint32_t path = 0; ///< A hash of the way taken through the code. 0 unless the system sees inside.
  Channel channel;        ///< Of `sent`.
  Handle wire = 0;        ///< `sent`, as it travels.
};

/// An event, with all that the rules of the policies ask about it.
struct EventRecord {
  const InternedCall *call = nullptr;
  Handle sent = 0;
  unsigned replica = 0;
  EventMask seen = 0;  ///< The events that its source had received.
  EventMask past = 0;  ///< The events that it causally follows.
  EventMask needs = 0; ///< The events that a replica must have received before its message or delta.
  Handle wire = 0;
  Channel channel;
  bool isVoid = false; ///< A model leaves it out.

  void noteResult(const StepResult &result) {
    sent = result.sent;
    wire = result.wire;
    channel = result.channel;
    isVoid = result.isVoid;
  }
};

/// Something on its way to other replicas.
struct Packet {
  Handle payload = 0; ///< As it travels.
  Channel channel;
  unsigned from = 0;
  unsigned to = 0;       ///< Of an answer, which reaches this replica alone.
  EventMask carries = 0; ///< The events that a replica has received once it takes this packet.
  EventMask needs = 0;   ///< The events that a replica must have received first.

  bool isState() const { return channel.kind == Channel::Kind::State; }
  /// Whether this is the message or delta of one event.
  bool isOfEvent() const {
    return channel.kind == Channel::Kind::Message || channel.kind == Channel::Kind::Delta;
  }
};

/// How the values that the search sent fared on their way through an encode and a decode.
struct RoundTrips {
  std::uint64_t tried = 0, unchanged = 0;
};

/// A key for llvm::DenseMap, from two numbers of up to 28 bits and one of 8.
std::uint64_t memoKey(std::uint32_t first, std::uint32_t second, unsigned small = 0);

/// The public methods remember their results, so that a derived class is asked to run nothing twice.
/// One thread at a time.
class System {
public:
  System(const System &) = delete;
  System &operator=(const System &) = delete;
  virtual ~System() = default;

  /// How much the search can learn about a step besides its result.
  enum class Insight : std::uint8_t {
    BlackBox, ///< Nothing: each way to reach a state gives another handle, and running a step is dear.
    Full,     ///< Equal states have equal handles, and paths and the parts of states are known.
  };

  const ir::Class &checked;
  const Signatures signatures;
  ValueDomain domain;
  WorkMeter meter;
  ArgumentComparer comparer{checked, meter};

  bool seesInside() const { return insight == Insight::Full; }
  bool hasUpdates() const { return checked.style != ir::Style::Operation; }
  bool sendsStates() const { return checked.stateRoute.has_value(); }
  /// Whether a replica can restart or collect.
  bool hasUpkeep() const { return checked.restart || !checked.collectors.empty(); }
  bool takesIds() const { return hasIds; }

  /// Whether replica id number `id` gives each id parameter a value, and one that no lower number gives.
  bool isUsableId(unsigned id) const { return usableIds[id]; }
  /// Puts replica id number `id` in each argument that takes one. False unless the id is usable.
  bool fillIds(const Signature &signature, unsigned id, Values &arguments) const;
  const InternedCall &internCall(unsigned method, const Values &values);
  /// At most `limit` lists of arguments for a query, the simplest first.
  std::vector<Values> queryArguments(unsigned query, const ValuePool &pool, std::size_t limit) const;

  StepResult construct(const Values &settings, Seat seat);
  /// Includes the source's application of its own message, where that is due, and the encode.
  StepResult call(Handle state, const InternedCall &made, interpret::Choice choice);
  /// Includes the decode.
  StepResult deliver(Handle state, const Packet &packet, interpret::Choice choice);
  /// Runs the effector or merge on what has been decoded.
  StepResult receive(Handle state, Handle value, Channel channel, interpret::Choice choice);
  StepResult perform(Handle state, const Task &task, Handle input, interpret::Choice choice);
  /// This and the next two include the decode of what they take, and the encode of what they give.
  StepResult sendState(Handle state, interpret::Choice choice);
  StepResult digest(Handle state, unsigned exchange, interpret::Choice choice);
  StepResult answer(Handle state, unsigned exchange, Handle digestWire, interpret::Choice choice);
  StepResult restart(Handle state, const Values &arguments, interpret::Choice choice);
  /// Runs a collector at `replica`. `stable` is null unless the collector takes a stable message.
  StepResult collect(Handle state, const Task &task, const EventRecord *stable, unsigned replica,
                     interpret::Choice choice);

  /// Null if no query tells the states apart. Queries are tried on the values that the states hold, and on
  /// the arguments of `events`.
  const Probe *difference(Handle first, Handle second, std::span<const EventRecord> events);
  /// A choice under which the invariant is false in this state, if there is one.
  std::optional<interpret::Choice> violation(unsigned invariant, Handle state);
  /// Whether a call that is made in this state leaves a postcondition false.
  bool breaks(unsigned postcondition, Handle state, const InternedCall &made, interpret::Choice choice);
  /// Whether a replica that has received these events surely answers as the model does in no order of them.
  virtual bool departsFromModel(Handle, EventMask, std::span<const EventRecord>) { return false; }
  /// How a value changed on its way through a channel. For a state, `sent` is the sender's. Nothing if the
  /// two cannot be compared.
  virtual std::optional<std::vector<Loss>> lossesOnWire(Channel channel, Handle sent, Handle decoded) = 0;
  /// The fields of the object in which two states differ.
  virtual std::vector<Loss> lossesInState(Handle was, Handle comesOut, bool withLocalFields) = 0;
  /// Decodes the different values that have been encoded so far, up to `most` of them.
  RoundTrips roundTrips(std::size_t most);
  /// Whether the write sets of two messages, less their keys, may meet. False is certain.
  bool writesMayMeet(Handle first, Handle second);
  /// Whether a CRDT_CONFLICT method may hold of two messages, either way round. False is certain.
  bool mayBeDeclaredToConflict(Handle first, Handle second);

  /// The state without the fields that no delivery, task, query or invariant touches. Those run on the core
  /// as on the whole state, and replicas that differ only in their ids often have the same core.
  virtual Handle core(Handle state) { return state; }
  /// The state without the fields on which no answer depends.
  virtual Handle view(Handle state) { return state; }
  /// The values that a state holds, as far as they are known.
  virtual const ValuePool &partsOf(Handle state) = 0;
  /// The numbers above 2 with which the code compares a count, a size or a time, the likeliest first.
  virtual std::vector<ir::Integer> thresholds() { return {}; }

  /// The history of a witness, if a replay that uses nothing remembered confirms it. See Replay.h.
  virtual std::optional<History> confirm(const Question &question, const Witness &witness) = 0;
  /// Why a confirmed witness goes wrong, if the system can tell.
  virtual std::optional<Cause> causeOf(const Question &, const Witness &) { return std::nullopt; }

protected:
  /// `checked` must outlive this.
  System(const ir::Class &checked, Signatures signatures, ValueDomain domain, WorkMeter meter,
         Insight insight);

  /// Whether a call leaves nothing for its source to apply next.
  virtual bool appliesOwnMessage(unsigned method) const = 0;
  /// Whether a query may give several answers in one state, as one that reads a clock does.
  virtual bool answersMayVary() const = 0;

  virtual StepResult runConstructor(const Values &arguments, Seat seat) = 0;
  virtual StepResult runCall(Handle state, const InternedCall &made, interpret::Choice choice) = 0;
  virtual StepResult runReceiver(Handle state, Handle value, Channel channel, interpret::Choice choice) = 0;
  virtual StepResult runTask(Handle state, const Task &task, Handle input, interpret::Choice choice) = 0;
  virtual bool runPostcondition(unsigned postcondition, Handle state, const InternedCall &made,
                                interpret::Choice choice) = 0;
  virtual std::optional<Probe> findProbe(Handle first, Handle second,
                                         std::span<const EventRecord> events) = 0;
  virtual std::optional<interpret::Choice> findViolation(unsigned invariant, Handle state) = 0;
  virtual bool compareWriteSets(Handle first, Handle second) = 0;
  virtual bool runConflictMethods(Handle first, Handle second) = 0;

  /// The arguments of `events`, and the parts of those arguments.
  ValuePool argumentsOf(std::span<const EventRecord> events) const;
  /// How many different pairs of states `difference` was asked about.
  std::size_t comparisons() const { return differences.size(); }

private:
  void findUsableIds();
  StepResult encoded(StepResult made, Channel channel, interpret::Choice choice);
  StepResult decoded(Handle state, Handle wire, Channel channel, interpret::Choice choice);

  Insight insight;
  bool hasIds = false;
  const bool hasCodecs = !checked.codecs().empty();
  std::bitset<ValueDomain::idCount> usableIds;
  CallTable callTable;

  std::map<std::tuple<unsigned, interpret::Choice, Values>, StepResult> births;
  using Results = llvm::DenseMap<std::uint64_t, StepResult>;
  Results calls, receiptsOfMessages, receiptsOfStates;
  std::map<Channel, Results> otherReceipts;
  std::map<Task, Results> tasks;
  std::map<std::pair<Channel, Handle>, StepResult> encodings;       ///< By what was encoded.
  std::map<unsigned, llvm::DenseMap<std::uint64_t, bool>> breaches; ///< By postcondition.
  llvm::DenseMap<std::uint64_t, const Probe *> differences;
  std::deque<Probe> probes;
  llvm::DenseMap<std::uint64_t, std::optional<interpret::Choice>> violations;
  llvm::DenseMap<std::uint64_t, bool> meetings, declaredConflicts;
};

} // namespace crdt::search
