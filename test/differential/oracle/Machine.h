// A Subject as a machine over numbered states and messages. Each distinct step runs natively once.
#pragma once

#include "Oracle.h"

#include <array>
#include <csetjmp>
#include <map>
#include <unordered_map>

namespace oracle {

using Arguments = std::array<int, 4>;

enum class Ending { Returned, Threw, Failed };

/// A broken promise, an abort, a crash and a second without progress all count as Failed.
Ending guarded(bool promising, void (*body)(void *), void *data);

template <class Body> Ending guarded(bool promising, Body body) {
  return guarded(promising, [](void *data) { (*static_cast<Body *>(data))(); }, &body);
}

class Machine {
public:
  static constexpr int none = -1;

  struct Sent {
    Message message;
    int method = 0;
    Arguments arguments{};
    int state = none; ///< For a whole state, in place of the rest.
    Writes writes;
  };
  struct Called {
    int state = none; ///< None if the call is left out.
    int sent = none;
  };

  explicit Machine(const Subject &subject) : subject(subject) {}

  int initial(int id) {
    const auto [known, isNew] = initials.try_emplace(id);
    if (isNew) known->second = number(subject.make(id));
    return known->second;
  }

  Called call(int state, int method, const Arguments &arguments) {
    const auto [known, isNew] = calls.try_emplace({state, method, arguments});
    if (!isNew) return known->second;
    void *self = copy(state);
    Sent sent{{}, method, arguments};
    const Ending ending = guarded(true, [&] { subject.call(method, self, arguments.data(), sent.message); });
    if (ending == Ending::Failed) return known->second;
    const bool sends =
        ending == Ending::Returned && (sent.message.value || subject.calls[method].isOwnEffector);
    return known->second = {number(self), sends ? number(std::move(sent)) : none};
  }

  int snapshot(int state) {
    const auto [known, isNew] = snapshots.try_emplace(state, sents.size());
    if (isNew) sents.push_back({.state = state});
    return known->second;
  }

  /// None if the effector or merge fails.
  int deliver(int state, int message) {
    const auto [known, isNew] = deliveries.try_emplace(std::uint64_t(state) << 32 | unsigned(message), none);
    if (!isNew) return known->second;
    void *self = copy(state);
    const Sent &sent = sents[message];
    const Ending ending = guarded(false, [&] {
      Message ignored;
      if (sent.state != none)
        subject.merge(self, states[sent.state].object);
      else if (sent.message.value)
        sent.message.apply(self, sent.message.value);
      else
        subject.call(sent.method, self, sent.arguments.data(), ignored);
    });
    return known->second = ending == Ending::Returned ? number(self) : none;
  }

  bool agree(int first, int second) {
    if (first == second) return true;
    const std::vector<int> &a = answers(first), &b = answers(second);
    return std::equal(a.begin(), a.end(), b.begin(),
                      [](int x, int y) { return x == y || x == none || y == none; });
  }

  const Sent &sent(int message) const { return sents[message]; }

  std::vector<std::pair<int, Arguments>> questions;
  long nativeSteps = 0;

private:
  struct State {
    void *object;
    std::vector<int> answers;
  };

  void *copy(int state) {
    ++nativeSteps;
    return subject.copy(states[state].object);
  }

  int number(void *object) {
    std::string description;
    subject.describe(object, description);
    const auto [known, isNew] = stateNumbers.try_emplace(description, states.size());
    if (isNew) states.push_back({object, {}});
    return known->second;
  }

  int number(Sent sent) {
    std::string description = std::to_string(sent.method) + ' ' + sent.message.digest;
    const Method &method = subject.calls[sent.method];
    for (std::size_t i = 0; i < method.roles.size(); ++i) {
      if (method.roles[i] == 'k') sent.writes.add(-1, sent.arguments[i]);
      if (method.roles[i] == 'k' || method.isOwnEffector)
        description += ' ' + std::to_string(sent.arguments[i]);
    }
    if (subject.writes) subject.writes(sent.method, sent.message.value, sent.arguments.data(), sent.writes);
    const auto [known, isNew] = sentNumbers.try_emplace(description, sents.size());
    if (isNew) sents.push_back(std::move(sent));
    return known->second;
  }

  const std::vector<int> &answers(int state) {
    std::vector<int> &all = states[state].answers;
    if (!all.empty()) return all;
    void *self = copy(state); // The queries of our subjects are const.
    nativeSteps += static_cast<long>(questions.size() / 8);
    for (const auto &question : questions) {
      std::string answer;
      const Ending ending =
          guarded(false, [&] { subject.ask(question.first, self, question.second.data(), answer); });
      if (ending == Ending::Threw) answer = "threw";
      all.push_back(ending == Ending::Failed
                        ? none
                        : answerNumbers.try_emplace(answer, answerNumbers.size()).first->second);
    }
    return all;
  }

  const Subject &subject;
  std::vector<State> states;
  std::vector<Sent> sents;
  std::unordered_map<std::string, int> stateNumbers, sentNumbers, answerNumbers;
  std::unordered_map<int, int> initials, snapshots;
  std::unordered_map<std::uint64_t, int> deliveries;
  std::map<std::tuple<int, int, Arguments>, Called> calls;
};

} // namespace oracle
