#pragma once

#include "notes/Tags.h"

#include <variant>
#include <vector>

namespace notes {

/// One device's copy of a note.
class Note {
public:
  explicit Note(int device) : nextId(device * idsPerDevice + 1) {}

  void tag(const std::string &name);
  void untag(const std::string &name);
  bool hasTag(const std::string &name) const { return tags.has(name); }

  /// Hands the only other device our changes, in order: between two devices that is causal delivery.
  void sendTo(Note &other);

private:
  using Change = std::variant<Tags::Add, Tags::Remove>;
  static constexpr long idsPerDevice = 1'000'000;

  void receive(const Change &change);
  void record(const Change &change);

  Tags tags;
  long nextId;
  std::vector<Change> outbox;
};

} // namespace notes
