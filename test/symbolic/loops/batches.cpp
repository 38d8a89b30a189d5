// Messages that are lists of changes, and loops that never run.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>
#include <vector>

/// Each edit of a batch becomes several steps: one to drop each pin that the source has seen, and one to pin.
template <bool dropsUnseen> struct CRDT_TYPE(cc) Pins {
  struct Step {
    int note, tag;
    bool pins;
  };
  CRDT_OPERATION std::vector<Step> repin(const std::vector<int> &notes, CRDT_FRESH int tag) const {
    std::vector<Step> steps;
    for (const int note : notes) {
      for (const auto &[pinned, by] : pins)
        if (pinned == note) steps.push_back({note, by, false});
      steps.push_back({note, tag, true});
    }
    return steps;
  }
  CRDT_EFFECTOR void apply(const std::vector<Step> &steps) {
    for (const Step &step : steps) {
      if (step.pins)
        pins.insert({step.note, step.tag});
      else if (dropsUnseen)
        std::erase_if(pins, [&](const auto &pin) { return pin.first == step.note; });
      else
        pins.erase({step.note, step.tag});
    }
  }
  std::set<std::pair<int, int>> pins;
};
// expect: Pins<false> cc=converges
template struct Pins<false>;
// expect: Pins<true> cc=diverges
template struct Pins<true>;

/// The steps of one edit keep their order, so the last of them decides.
template <bool endsWithInsertion> struct CRDT_TYPE(ec) Refreshed {
  using Steps = std::vector<std::pair<int, bool>>;
  CRDT_OPERATION Steps refresh(const std::set<int> &items, bool twice) const {
    Steps steps;
    for (const int item : items) {
      if (twice) steps.emplace_back(item, !endsWithInsertion);
      steps.emplace_back(item, endsWithInsertion || !twice);
    }
    return steps;
  }
  CRDT_EFFECTOR void apply(const Steps &steps) {
    for (const auto &[item, inserts] : steps) {
      if (inserts)
        held.insert(item);
      else
        held.erase(item);
    }
  }
  std::set<int> held;
};
// expect: Refreshed<true> ec=converges
template struct Refreshed<true>;
// expect: Refreshed<false> ec=diverges
template struct Refreshed<false>;

/// Under causal delivery no reply comes before its topic, so the loop over those that did never runs.
template <bool checksTopic> struct CRDT_TYPE(cc) Replies {
  struct Open {
    int topic;
  };
  struct Reply {
    int topic;
  };
  CRDT_OPERATION Open open(int topic) const { return {topic}; }
  CRDT_OPERATION Reply reply(int topic) const {
    CRDT_REQUIRE(!checksTopic || topics.contains(topic));
    return {topic};
  }
  CRDT_EFFECTOR void apply(const Open &message) {
    topics.insert(message.topic);
    for (const int topic : early) checksum = (checksum * 3 + topic % 5) % 7;
  }
  CRDT_EFFECTOR void apply(const Reply &message) {
    if (!topics.contains(message.topic)) early.insert(message.topic);
  }
  std::set<int> topics, early;
  int checksum = 1;
};
// expect: Replies<true> cc=converges
template struct Replies<true>;
// expect: Replies<false> cc=diverges
template struct Replies<false>;
