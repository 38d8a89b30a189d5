// No history is reported unless a replay confirms it.
#pragma once

#include "search/System.h"

namespace crdt::search {

/// Runs a class for one replay, a step at a time. Unlike a System it remembers no results, and takes no
/// short cuts. Its handles are its own. Each step adds what it read from clocks to `readings`.
class Player {
public:
  Player(const Player &) = delete;
  Player &operator=(const Player &) = delete;
  virtual ~Player() = default;

  /// What came of a call, a delivery or a task that the contract does not leave out.
  struct Played {
    Handle state = 0;
    Handle sent = 0;       ///< The message or delta of a call, or the result of a task.
    unsigned effector = 0; ///< Of a message: indexes Class::effectors.
    bool threw = false;    ///< Of a call.
    bool isVoid = false;   ///< As in StepResult.
    std::optional<Failure> failure;
  };

  const ir::Class &checked;

  /// None unless the constructor returns.
  virtual Handle construct(const Values &arguments, Seat seat, std::vector<Reading> &readings) = 0;
  /// Runs the call alone: the source does not go on to apply the message.
  virtual std::optional<Played> call(Handle state, unsigned method, const Values &arguments,
                                     interpret::Choice choice, std::vector<Reading> &readings) = 0;
  /// Runs the effector or merge on what has been decoded.
  virtual std::optional<Played> receive(Handle state, Handle value, Channel channel, interpret::Choice choice,
                                        std::vector<Reading> &readings) = 0;
  virtual std::optional<Played> perform(Handle state, const Task &task, Handle input,
                                        interpret::Choice choice, std::vector<Reading> &readings) = 0;
  /// How the states of the witness's two replicas differ under its probe, if they do.
  virtual std::optional<History::Outcome> compare(Handle first, Handle second, const Witness &witness) = 0;
  virtual bool violates(unsigned invariant, Handle state, interpret::Choice choice) = 0;
  virtual bool breaks(unsigned postcondition, Handle state, const Values &arguments,
                      interpret::Choice choice) = 0;
  /// How a replica that has received these events departs from the model, if it surely does.
  virtual std::optional<Departure> departure(Handle, EventMask, std::span<const EventRecord>) {
    return std::nullopt;
  }
  virtual std::string printed(Handle state) = 0;
  virtual std::string printedResult(const Task &task, Handle result) = 0;
  /// Sets the flags of a confirmed history that say how it was run and what it depends on.
  virtual void addCaveats(History &history) const = 0;

  // These three mean what they do in System.
  virtual bool appliesOwnMessage(unsigned method) const = 0;
  virtual bool writesMayMeet(Handle first, Handle second) = 0;
  virtual bool mayBeDeclaredToConflict(Handle first, Handle second) = 0;

protected:
  explicit Player(const ir::Class &checked) : checked(checked) {}
};

/// Plays a witness from the initial state. Gives nothing unless the policy allows each step, the callers keep
/// their promises, and the witness goes wrong as it says. `system` gives only signatures and replica ids,
/// and is charged for comparing arguments.
std::optional<History> replay(System &system, Player &player, const Question &question,
                              const Witness &witness);

} // namespace crdt::search
