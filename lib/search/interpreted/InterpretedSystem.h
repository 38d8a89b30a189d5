// The System that runs a class in the interpreter. Its handles stand for snapshots.
#pragma once

#include "search/interpreted/InterpretedPlayer.h"
#include "search/interpreted/ModelJudge.h"
#include "search/interpreted/Projections.h"
#include "search/interpreted/QueryRunner.h"

namespace crdt::search {

class InterpretedSystem final : public System {
public:
  /// `checked` must outlive this.
  InterpretedSystem(const ir::Class &checked, const Limits &limits, WriteSetOracle writeSets,
                    CommutationOracle modelCallsCommute);

  MeteredInterpreter interpreter;

  Handle core(Handle state) override { return cores.of(state); }
  Handle view(Handle state) override { return views.of(state); }
  const ValuePool &partsOf(Handle state) override;
  std::vector<ir::Integer> thresholds() override;
  bool departsFromModel(Handle state, EventMask received, std::span<const EventRecord> events) override;
  std::optional<std::vector<Loss>> lossesOnWire(Channel channel, Handle sent, Handle decoded) override;
  std::vector<Loss> lossesInState(Handle was, Handle comesOut, bool withLocalFields) override;
  std::optional<History> confirm(const Question &question, const Witness &witness) override;
  std::optional<Cause> causeOf(const Question &question, const Witness &witness) override;

  // These two run a step afresh, and tell what it did on the way.
  interpret::Trace traceCall(Handle state, const InternedCall &made, interpret::Choice choice);
  interpret::Trace traceDelivery(Handle state, const Packet &packet);

private:
  bool appliesOwnMessage(unsigned method) const override { return selfApplying[method]; }
  bool answersMayVary() const override { return someAnswerVaries; }
  StepResult runConstructor(const Values &arguments, Seat seat) override;
  StepResult runCall(Handle state, const InternedCall &made, interpret::Choice choice) override;
  StepResult runReceiver(Handle state, Handle value, Channel channel, interpret::Choice choice) override;
  StepResult runTask(Handle state, const Task &task, Handle input, interpret::Choice choice) override;
  bool runPostcondition(unsigned postcondition, Handle state, const InternedCall &made,
                        interpret::Choice choice) override;
  std::optional<Probe> findProbe(Handle first, Handle second, std::span<const EventRecord> events) override;
  std::optional<interpret::Choice> findViolation(unsigned invariant, Handle state) override;
  bool compareWriteSets(Handle first, Handle second) override;
  bool runConflictMethods(Handle first, Handle second) override;

  interpret::Run interpretCall(Handle state, const InternedCall &made, interpret::Choice choice,
                               interpret::Trace *trace);
  const ir::Method &receiverOfValue(Handle value, Channel channel) const;
  interpret::Run interpretReceiver(Handle state, Handle value, Channel channel, interpret::Choice choice,
                                   interpret::Trace *trace);
  interpret::Run interpretTask(Handle state, const Task &task, Handle input, interpret::Choice choice,
                               interpret::Trace *trace);
  StepResult resultOf(const interpret::Run &ran);
  template <class Rerun> void keepSample(const ir::Method &method, const Rerun &rerun);
  ValuePool queryPool(Handle first, Handle second, std::span<const EventRecord> events);

  const ir::Footprints footprints;
  const Limits limits;
  WriteSetOracle writeSets;
  CommutationOracle modelCallsCommute;
  interpret::Interpreter replayInterpreter;
  WorkMeter replayDeadline; ///< A little after the search's, so that what was found last can be confirmed.
  Projection cores, views;
  QueryRunner queries;
  std::optional<ModelJudge> modelJudge;
  llvm::DenseMap<std::uint64_t, bool> departures;
  bool someAnswerVaries = false;
  Handle firstState = 0; ///< Conflict methods read its statics. The replay tries those of all states.
  /// The first few runs of each method, from which to learn what the code compares.
  std::map<const ir::Method *, std::vector<std::function<interpret::Trace()>>> samples;
  std::vector<bool> selfApplying; ///< For each of Class::calls.
  std::vector<std::vector<interpret::PassedValue>>
      callArguments;                          ///< By InternedCall::number, once it has run.
  llvm::DenseMap<Handle, unsigned> effectors; ///< Of each message.
  std::map<Handle, ValuePool> pools;
};

} // namespace crdt::search
