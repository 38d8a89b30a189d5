// Facts about the clocks from which stamps come.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <string>
#include <tuple>

/// The counter holds the stamp that the next call will get, so it has to stay above all that the state holds.
template <int Lead> class CRDT_TYPE(ec) Labels {
public:
  explicit Labels(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_UPDATE void label(int item, const std::string &text) { labels[item] = {next++, self, text}; }
  CRDT_MERGE void merge(const Labels &other) {
    for (const auto &[item, theirs] : other.labels) {
      Label &mine = labels[item];
      if (std::tie(mine.stamp, mine.writer) < std::tie(theirs.stamp, theirs.writer)) mine = theirs;
    }
    next = std::max(next, other.next - 1 + Lead);
  }
  CRDT_QUERY std::string labelOf(int item) const { return labels.at(item).text; }

private:
  struct Label {
    long stamp = 0;
    int writer = 0;
    std::string text;
  };
  CRDT_LOCAL int self;
  CRDT_LOCAL long next = 1;
  std::map<int, Label> labels;
};
// expect: Labels<1> ec=converges
template class Labels<1>;
// expect: Labels<0> ec=diverges
template class Labels<0>;

/// The clock has as many parts as the stamps, which leaves little room for guesses about those.
template <bool CatchesUp> class CRDT_TYPE(ec) Status {
public:
  explicit Status(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_UPDATE void post(const std::string &next, long now) {
    const auto [wall, count, writer] = clock;
    clock = now > wall ? Stamp{now, 0, self} : Stamp{wall, count + 1, self};
    stamp = clock;
    text = next;
  }
  CRDT_MERGE void merge(const Status &other) {
    if (CatchesUp) clock = std::max(clock, other.clock);
    if (other.stamp <= stamp) return;
    stamp = other.stamp;
    text = other.text;
  }
  CRDT_QUERY std::string read() const { return text; }

private:
  using Stamp = std::tuple<long, long, int>;
  CRDT_LOCAL int self;
  CRDT_LOCAL Stamp clock;
  Stamp stamp;
  std::string text;
};
// expect: Status<true> ec=converges
template class Status<true>;
// expect: Status<false> ec=diverges
template class Status<false>;
