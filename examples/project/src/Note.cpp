#include "notes/Note.h"

namespace notes {

void Note::tag(const std::string &name) { record(tags.add(name, nextId++)); }

void Note::untag(const std::string &name) { record(tags.remove(name)); }

void Note::sendTo(Note &other) {
  for (const Change &change : outbox) other.receive(change);
  outbox.clear();
}

void Note::receive(const Change &change) {
  std::visit([this](const auto &message) { tags.apply(message); }, change);
}

void Note::record(const Change &change) {
  receive(change);
  outbox.push_back(change);
}

} // namespace notes
