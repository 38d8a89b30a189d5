// The Player that replays a witness in the interpreter.
#pragma once

#include "search/Replay.h"

#include <array>
#include <deque>
#include <functional>
#include <set>

namespace crdt::search {

struct WriteSetAnswer {
  bool mayMeet = true; ///< False is certain.
  std::uint64_t solverWork = 0;
};
/// Says whether the effectors of two values of Class::message write a common place, each on some state.
/// No run can show that, so the search asks the prover.
using WriteSetOracle = std::function<WriteSetAnswer(const ir::Value &, const ir::Value &)>;

/// Whether a run of one of Class::calls gave a message or a delta.
inline bool sendsSomething(const ir::Class &checked, unsigned method, const interpret::Run &ran) {
  if (ran.ending != interpret::Ending::Returned) return false;
  return checked.style == ir::Style::Operation ? ran.selector != 0 : checked.calls[method].returnsDelta;
}

/// See StepResult::isVoid.
inline bool isVoidCall(const ir::Method &call, const interpret::Run &ran) {
  if (ran.ending != interpret::Ending::Returned) return true;
  return call.returnsDelta && call.result->flavour == ir::Flavour::Optional && ran.selector == 0;
}

/// Whether the effector or merge takes what a Class::message holds, or the object within a state.
inline bool receiverUnwraps(const ir::Class &checked, Channel channel) {
  return channel.kind == Channel::Kind::Message ||
         (channel.kind == Channel::Kind::State && !codecOf(checked, channel));
}

inline bool isOnMessage(const Task &task, Task::Kind kind) {
  return task.kind == kind && task.channel.kind == Channel::Kind::Message;
}

/// The arguments of a task's method. `pass` makes one from a value and its type.
template <class Pass>
std::vector<interpret::PassedValue> argumentsOfTask(const ir::Class &checked, const Task &task,
                                                    std::string_view input, Pass pass) {
  const std::optional<unsigned> place = inputPlaceOf(checked, task);
  std::vector<interpret::PassedValue> arguments;
  auto value = task.arguments.begin();
  for (const ir::Parameter &parameter : methodOf(checked, task).parameters)
    arguments.push_back(place == arguments.size()
                            ? interpret::PassedValue{input, isOnMessage(task, Task::Kind::Encode)}
                            : pass(*value++, *parameter.type));
  return arguments;
}

/// Says how a replica's snapshot departs from the model, as Player::departure does.
using ModelOracle =
    std::function<std::optional<Departure>(std::string_view, EventMask, std::span<const EventRecord>)>;

/// Whether some CRDT_CONFLICT method is not surely false of two messages, taken either way round. The
/// methods read the statics of `state`.
template <class AnyInterpreter>
bool mayDeclareConflict(AnyInterpreter &interpreter, const ir::Class &checked, std::string_view state,
                        std::string_view first, std::string_view second) {
  using Pair = std::array<interpret::PassedValue, 2>;
  for (const Pair &messages : {Pair{{{first}, {second}}}, Pair{{{second}, {first}}}})
    for (const ir::Method &conflict : checked.conflicts)
      if (!interpreter
               .run({.method = &conflict,
                     .state = state,
                     .arguments = messages,
                     .onDelivery = true,
                     .discardsState = true})
               .surelyFalse())
        return true;
  return false;
}

class InterpretedPlayer final : public Player {
public:
  /// The arguments must outlive this. Once `deadline` is interrupted, no step is played.
  InterpretedPlayer(const ir::Class &checked, const ir::Footprints &footprints,
                    interpret::Interpreter &interpreter, const WriteSetOracle &writeSets, ModelOracle model,
                    WorkMeter &deadline)
      : Player(checked), footprints(footprints), interpreter(interpreter), writeSets(writeSets),
        model(std::move(model)), deadline(deadline), kept(1) {}

  Handle construct(const Values &arguments, Seat seat, std::vector<Reading> &readings) override;
  std::optional<Played> call(Handle state, unsigned method, const Values &arguments, interpret::Choice choice,
                             std::vector<Reading> &readings) override;
  std::optional<Played> receive(Handle state, Handle value, Channel channel, interpret::Choice choice,
                                std::vector<Reading> &readings) override;
  std::optional<Played> perform(Handle state, const Task &task, Handle input, interpret::Choice choice,
                                std::vector<Reading> &readings) override;
  std::optional<History::Outcome> compare(Handle first, Handle second, const Witness &witness) override;
  bool violates(unsigned invariant, Handle state, interpret::Choice choice) override;
  bool breaks(unsigned postcondition, Handle state, const Values &arguments,
              interpret::Choice choice) override;
  std::optional<Departure> departure(Handle state, EventMask received,
                                     std::span<const EventRecord> events) override {
    return model(kept[state].snapshot, received, events);
  }
  std::string printed(Handle state) override;
  std::string printedResult(const Task &task, Handle result) override;
  void addCaveats(History &history) const override;
  bool appliesOwnMessage(unsigned method) const override;
  bool writesMayMeet(Handle first, Handle second) override;
  bool mayBeDeclaredToConflict(Handle first, Handle second) override;

private:
  struct Kept {
    interpret::Snapshot snapshot;
    unsigned effector = 0; ///< Of a message.
  };

  Handle keep(interpret::Snapshot snapshot, unsigned effector = 0);
  interpret::Run run(interpret::Invocation invocation, std::vector<Reading> &readings);
  interpret::Run runWith(const ir::Method &method, Handle state, const Values &values,
                         interpret::Choice choice, std::vector<Reading> &readings);
  Handle keepState(interpret::Snapshot snapshot);
  interpret::PassedValue pass(const ir::Value &value, const ir::Type &type);
  std::optional<Played> playedBy(const interpret::Run &ran, Handle state);
  ir::Value objectIn(Handle state);
  bool compareFields(Handle first, Handle second, Disagreement &outcome);
  bool compareAnswers(Handle first, Handle second, const Probe &probe, Disagreement &outcome);

  const ir::Footprints &footprints;
  interpret::Interpreter &interpreter;
  const WriteSetOracle &writeSets;
  ModelOracle model;
  WorkMeter &deadline;
  std::vector<Handle> states; ///< Those of the history that `statics` does not cover yet.
  std::set<interpret::Snapshot>
      statics;           ///< The states of the history, with only the statics that conflict methods read.
  std::deque<Kept> kept; ///< By handle. The first is empty, which stands for zeroed memory.
  bool dependsOnWalkOrder = false;
  bool dependsOnStatics = false;
};

} // namespace crdt::search
