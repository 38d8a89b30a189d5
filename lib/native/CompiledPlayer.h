// Runs the steps of a compiled class in its harness. In doubt it leaves a step out, so that whatever it
// reports did happen.
#pragma once

#include "native/CompiledClass.h"
#include "native/StepLog.h"
#include "search/Replay.h"

namespace crdt::native {

class CompiledPlayer final : public search::Player {
public:
  using Choice = interpret::Choice;
  using Handle = search::Handle;
  using Readings = std::vector<search::Reading>;

  enum class Purpose : std::uint8_t {
    Search, ///< Deliveries share one copy of a message where they can, and very long histories are left out.
    Replay, ///< Each delivery gets a message of its own.
  };

  /// `compiled` and `meter` must outlive this.
  CompiledPlayer(CompiledClass &compiled, search::WorkMeter &meter, Purpose purpose)
      : Player(compiled.checked), compiled(compiled), meter(meter), purpose(purpose),
        log(compiled.harness, meter) {}

  Handle construct(const search::Values &arguments, search::Seat seat, Readings &readings) override;
  std::optional<Played> call(Handle state, unsigned method, const search::Values &arguments, Choice choice,
                             Readings &readings) override;
  std::optional<Played> receive(Handle state, Handle value, search::Channel channel, Choice choice,
                                Readings &readings) override;
  std::optional<Played> perform(Handle state, const search::Task &task, Handle input, Choice choice,
                                Readings &readings) override;
  std::optional<search::History::Outcome> compare(Handle first, Handle second,
                                                  const search::Witness &witness) override;
  bool violates(unsigned invariant, Handle state, Choice choice) override;
  bool breaks(unsigned postcondition, Handle state, const search::Values &arguments, Choice choice) override;
  std::string printed(Handle state) override;
  std::string printedResult(const search::Task &task, Handle result) override;
  void addCaveats(search::History &history) const override { history.executed = true; }
  bool appliesOwnMessage(unsigned method) const override;
  bool writesMayMeet(Handle first, Handle second) override;
  bool mayBeDeclaredToConflict(Handle first, Handle second) override;

  /// Asks many queries in one command. False if none of them tells the states apart or crashes.
  bool mayDiffer(Handle first, Handle second, std::span<const search::Probe> probes);
  // These two mean what they do in search::System.
  std::optional<std::vector<search::Loss>> lossesOnWire(search::Channel channel, Handle sent, Handle decoded);
  std::vector<search::Loss> lossesInState(Handle was, Handle comesOut, bool withLocalFields);
  /// Whether a method has crashed or hung too often to be run again.
  bool isGivenUp(const ir::Method &method) const;

  /// The bits of a Choice that settled these readings.
  static Choice consultedBy(const Readings &readings);

private:
  struct Message {
    unsigned method = 0, effector = 0;
  };

  Harness::Reply differ(Handle first, Handle second, std::span<const search::Probe> probes,
                        bool sameReadings);
  std::optional<Played> playedBy(const Harness::Reply &reply, const ir::Method &method, Handle state,
                                 Readings &readings);
  search::Failure blame(search::Failure failure, const ir::Method &method);
  void noteCrash(const ir::Method &method, const search::Failure &failure);

  CompiledClass &compiled;
  search::WorkMeter &meter;
  Purpose purpose;
  StepLog log;
  std::map<Handle, Message> messages;
};

} // namespace crdt::native
