// Facts about counts that have come: a watermark with a set of those beyond it, and stamps that outlive a
// value.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>

/// An answer that reads the watermark alone needs it to be as high as it can be.
template <bool closesAllGaps> struct CRDT_TYPE(ec) Receipts {
  CRDT_UPDATE void receive(int number) {
    if (number > upTo) ahead.insert(number);
    close();
  }
  CRDT_MERGE void merge(const Receipts &other) {
    upTo = std::max(upTo, other.upTo);
    ahead.insert(other.ahead.begin(), other.ahead.end());
    close();
  }
  CRDT_QUERY int complete() const { return upTo; }
  void close() {
    while (ahead.contains(upTo + 1)) {
      ++upTo;
      if (!closesAllGaps) break;
    }
  }
  int upTo = 0;
  std::set<int> ahead;
};
// expect: Receipts<true> ec=converges
template struct Receipts<true>;
// expect: Receipts<false> ec=diverges
template struct Receipts<false>;

/// The loop keeps all its invariants, but may never end.
template <bool ends> struct CRDT_TYPE(ec) Window {
  CRDT_OPERATION CRDT_EFFECTOR void receive(int number) {
    ahead.insert(number);
    while (ahead.contains(upTo + 1))
      if (ends || upTo != 1000) ahead.erase(++upTo);
  }
  CRDT_QUERY bool has(int number) const { return number > 0 && (number <= upTo || ahead.contains(number)); }
  int upTo = 0;
  std::set<int> ahead;
};
// expect: Window<true> ec=converges
template struct Window<true>;
// expect: Window<false> ec=unknown
template struct Window<false>;

/// Anyone may clear a status, which keeps its version. Equal versions then carry equal texts, or none.
template <bool clearingWins> struct CRDT_TYPE(ec) Statuses {
  struct Status {
    long version = 0;
    std::optional<int> text;
  };
  CRDT_UPDATE void set(int text, CRDT_REPLICA_ID int self) { all[self] = {all[self].version + 1, text}; }
  CRDT_UPDATE void clear(int owner) {
    if (all.contains(owner)) all[owner].text.reset();
  }
  CRDT_MERGE void merge(const Statuses &other) {
    for (const auto &[owner, theirs] : other.all) {
      Status &ours = all[owner];
      if (theirs.version > ours.version || (clearingWins && theirs.version == ours.version && !theirs.text))
        ours = theirs;
    }
  }
  CRDT_QUERY std::optional<int> of(int owner) const {
    return all.contains(owner) ? all.at(owner).text : std::nullopt;
  }
  std::map<int, Status> all;
};
// expect: Statuses<true> ec=converges
template struct Statuses<true>;
// expect: Statuses<false> ec=diverges
template struct Statuses<false>;

/// A removal that comes again finds nothing, because its replica has long had the additions that it names.
template <bool filtersRepeats> struct CRDT_TYPE(cc) CRDT_AT_LEAST_ONCE Lamp {
  struct On {
    int by, count;
  };
  using Off = std::map<int, int>;
  CRDT_OPERATION On on(CRDT_REPLICA_ID int self) const {
    return {self, (seen.contains(self) ? seen.at(self) : 0) + 1};
  }
  CRDT_OPERATION Off off() const { return lit; }
  CRDT_EFFECTOR void apply(const On &message) {
    if (filtersRepeats && message.count <= seen[message.by]) return;
    seen[message.by] = lit[message.by] = message.count;
  }
  CRDT_EFFECTOR void apply(const Off &message) {
    for (const auto &[by, count] : message)
      if (lit.contains(by) && lit.at(by) <= count) lit.erase(by);
  }
  CRDT_QUERY bool isOn() const { return !lit.empty(); }
  std::map<int, int> seen, lit;
};
// expect: Lamp<true> cc=converges
template struct Lamp<true>;
// expect: Lamp<false> cc=diverges
template struct Lamp<false>;
