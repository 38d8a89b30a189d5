// A Subject as a machine over numbered states and messages. Each distinct step is worked out once. A state is
// rebuilt by repeating the steps that first led to it, so it need not be copyable, and has its own statics.
#pragma once

#include "Oracle.h"
#include "Sandbox.h"

#include <array>
#include <map>
#include <unordered_map>

namespace oracle {

using Arguments = std::array<int, 5>;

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
  using Questions = std::vector<std::pair<int, Arguments>>;

  Machine(const Subject &subject, Questions questions) : subject(subject), questions(std::move(questions)) {}

  /// None if the constructor refuses the id.
  int initial(int id) {
    const auto [known, isNew] = initials.try_emplace(id, none);
    void *self = nullptr;
    if (isNew && guarded(true, [&] { self = subject.make(id); }) == Ending::Returned)
      known->second = number(self, {.id = id});
    return known->second;
  }

  Called call(int state, int method, const Arguments &arguments) {
    work += 4;
    const auto [known, isNew] = calls.try_emplace({state, method, arguments});
    if (!isNew) return known->second;
    const Step step{.from = state, .method = method, .arguments = arguments};
    Sent sent{{}, method, arguments};
    void *self = rebuild(state);
    Ending ending = take(step, self, true, &sent.message);
    if (ending == Ending::Failed) return known->second;
    if (ranPromise()) {
      sent.message = {};
      self = rebuild(state);
      ending = take(step, self, false, &sent.message);
    }
    const bool sends =
        ending == Ending::Returned && (sent.message.value || subject.calls[method].isOwnEffector);
    return known->second = {number(self, step), sends ? number(std::move(sent)) : none};
  }

  int snapshot(int state) {
    int &known = states[state].snapshot;
    if (known == none) {
      known = static_cast<int>(sents.size());
      sents.push_back({.state = state});
    }
    return known;
  }

  /// None if the effector or merge fails.
  int deliver(int state, int message) {
    ++work;
    const auto [known, isNew] = deliveries.try_emplace(std::uint64_t(state) << 32 | unsigned(message), none);
    if (!isNew) return known->second;
    const Step step{.from = state, .message = message};
    void *self = rebuild(state);
    return known->second = take(step, self, false, nullptr) == Ending::Returned ? number(self, step) : none;
  }

  bool agree(int first, int second) const {
    if (first == second) return true;
    const std::vector<int> &a = states[first].answers, &b = states[second].answers;
    return std::equal(a.begin(), a.end(), b.begin(),
                      [](int x, int y) { return x == y || x == none || y == none; });
  }

  const Sent &sent(int message) const { return sents[message]; }

  long work = 0; ///< In units of about one look-up.

private:
  static constexpr int nativeWork = 15;

  /// A construction if `from` is none, else a delivery, or a call if `message` is none.
  struct Step {
    int id = 0;
    int from = none;
    int message = none;
    int method = 0;
    Arguments arguments{};
  };
  struct State {
    void *object;
    Step step;
    std::vector<int> answers;
    int snapshot = none;
  };

  Ending take(const Step &step, void *self, bool checksPromises, Message *sent) {
    work += nativeWork;
    return guarded(checksPromises, [&] {
      if (step.message == none) {
        const std::string &roles = subject.calls[step.method].roles;
        if (roles.ends_with('w')) setWallClock(step.arguments[roles.size() - 1]);
        return subject.call(step.method, self, step.arguments.data(), sent);
      }
      const Sent &arriving = sents[step.message];
      if (arriving.state != none)
        subject.merge(self, states[arriving.state].object);
      else if (arriving.message.value)
        arriving.message.apply(self, arriving.message.value);
      else
        subject.call(arriving.method, self, arriving.arguments.data(), nullptr);
    });
  }

  void *rebuild(int state) {
    const Step &step = states[state].step;
    if (step.from == none) return subject.make(step.id);
    void *self = rebuild(step.from);
    take(step, self, false, nullptr);
    return self;
  }

  int number(void *object, const Step &step) {
    work += 2L * nativeWork;
    Digest description;
    subject.describe(object, description);
    const auto [known, isNew] = stateNumbers.try_emplace(description.bytes, states.size());
    if (isNew) states.push_back({object, step, answers(object)});
    return known->second;
  }

  int number(Sent sent) {
    Digest description;
    description.add(sent.method);
    digest(sent.message.digest.bytes, description);
    const Method &method = subject.calls[sent.method];
    for (std::size_t i = 0; i < method.roles.size(); ++i) {
      if (method.roles[i] == 'k') sent.writes.add(-1, sent.arguments[i]);
      if (method.isOwnEffector) description.add(sent.arguments[i]);
    }
    if (subject.writes) subject.writes(sent.method, sent.message.value, sent.arguments.data(), sent.writes);
    for (const auto &place : sent.writes.places) digest(place, description);
    const auto [known, isNew] = sentNumbers.try_emplace(description.bytes, sents.size());
    if (isNew) sents.push_back(std::move(sent));
    return known->second;
  }

  /// The queries of our subjects change nothing, so they need no copy.
  std::vector<int> answers(void *self) {
    std::vector<int> all;
    for (const auto &question : questions) {
      work += nativeWork / 3;
      Digest answer{true, {}};
      const Ending ending =
          guarded(false, [&] { subject.ask(question.first, self, question.second.data(), answer); });
      if (ending == Ending::Threw) answer.bytes = "threw";
      all.push_back(ending == Ending::Failed
                        ? none
                        : answerNumbers.try_emplace(answer.bytes, answerNumbers.size()).first->second);
    }
    return all;
  }

  const Subject &subject;
  Questions questions;
  std::vector<State> states;
  std::vector<Sent> sents;
  std::unordered_map<std::string, int> stateNumbers, sentNumbers, answerNumbers;
  std::unordered_map<int, int> initials;
  std::unordered_map<std::uint64_t, int> deliveries;
  std::map<std::tuple<int, int, Arguments>, Called> calls;
};

} // namespace oracle
