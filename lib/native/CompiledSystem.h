// The System that runs a compiled class. Its handles stand for the steps that led to a state, so the search
// cannot tell when two states are equal.
#pragma once

#include "native/CompiledPlayer.h"

namespace crdt::native {

class CompiledSystem final : public search::System {
public:
  using Choice = interpret::Choice;
  using Handle = search::Handle;

  /// `compiled` must outlive this.
  CompiledSystem(CompiledClass &compiled, search::WorkMeter workMeter);

  const search::ValuePool &partsOf(Handle) override { return noValues; }
  std::optional<std::vector<search::Loss>> lossesOnWire(search::Channel channel, Handle sent,
                                                        Handle decoded) override {
    return player.lossesOnWire(channel, sent, decoded);
  }
  std::vector<search::Loss> lossesInState(Handle was, Handle comesOut, bool withLocalFields) override {
    return player.lossesInState(was, comesOut, withLocalFields);
  }
  std::optional<search::History> confirm(const search::Question &question,
                                         const search::Witness &witness) override;

private:
  bool appliesOwnMessage(unsigned method) const override { return player.appliesOwnMessage(method); }
  bool answersMayVary() const override { return true; }
  search::StepResult runConstructor(const search::Values &arguments, search::Seat seat) override;
  search::StepResult runCall(Handle state, const search::InternedCall &made, Choice choice) override;
  search::StepResult runReceiver(Handle state, Handle value, search::Channel channel, Choice choice) override;
  search::StepResult runTask(Handle state, const search::Task &task, Handle input, Choice choice) override;
  bool runPostcondition(unsigned postcondition, Handle state, const search::InternedCall &made,
                        Choice choice) override {
    return !meter.interrupted() && player.breaks(postcondition, state, made.values, choice);
  }
  std::optional<search::Probe> findProbe(Handle first, Handle second,
                                         std::span<const search::EventRecord> events) override;
  std::optional<Choice> findViolation(unsigned invariant, Handle state) override;
  bool compareWriteSets(Handle first, Handle second) override { return player.writesMayMeet(first, second); }
  bool runConflictMethods(Handle first, Handle second) override {
    return player.mayBeDeclaredToConflict(first, second);
  }

  CompiledClass &compiled;
  CompiledPlayer player;
  const search::ValuePool noValues;
  std::map<search::Values, Handle> sharedBirths; ///< By their arguments, the constructions that read nothing.
};

} // namespace crdt::native
