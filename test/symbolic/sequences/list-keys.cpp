// Lists and tables whose elements are told apart by other fields than the first, and keys that hold a tag.
//
// RUN: check-verdicts %s
// expect: *<true>* cc=diverges
// expect: *<false>* cc=converges
#include <crdt/annotations.h>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <set>
#include <utility>
#include <vector>

/// A track that is queued again takes a new seat, so the seats hold it more than once.
template <bool passesByTrack> struct CRDT_TYPE(cc) Queue {
  struct Seat {
    int track;
    long ticket;
  };
  struct Queued {
    long behind;
    Seat seat;
  };
  CRDT_OPERATION Queued queue(std::size_t place, int track, CRDT_CLOCK long ticket) const {
    return {place == 0 ? 0 : seats.at(place - 1).ticket, {track, ticket}};
  }
  CRDT_EFFECTOR void apply(const Queued &m) {
    auto at = m.behind == 0 ? seats.begin() : std::next(std::ranges::find(seats, m.behind, &Seat::ticket));
    while (at != seats.end() && (passesByTrack ? at->track > m.seat.track : at->ticket > m.seat.ticket)) ++at;
    seats.insert(at, m.seat);
  }
  CRDT_QUERY long next() const { return seats.empty() ? 0 : seats.front().ticket; }
  std::vector<Seat> seats;
};
template struct Queue<false>;
template struct Queue<true>;

template <bool toggles> struct CRDT_TYPE(cc) Chores {
  struct Chore {
    bool isDone;
    long tag;
  };
  struct Finished {
    long tag;
    bool isDone;
  };
  CRDT_OPERATION Chore add(CRDT_FRESH long tag) const { return {false, tag}; }
  CRDT_OPERATION Finished finish(long tag, bool isDone) const { return {tag, isDone}; }
  CRDT_EFFECTOR void apply(const Chore &chore) { chores.push_back(chore); }
  CRDT_EFFECTOR void apply(const Finished &m) {
    for (Chore &chore : chores)
      if (chore.tag == m.tag) chore.isDone = m.isDone || (!toggles && chore.isDone);
  }
  CRDT_QUERY bool isDone(long tag) const {
    return std::ranges::any_of(chores, [&](const Chore &chore) { return chore.tag == tag && chore.isDone; });
  }
  std::vector<Chore> chores;
};
template struct Chores<false>;
template struct Chores<true>;

/// Only the tag at its end keeps a new path from being one that another replica is cutting.
template <bool isUntagged> struct CRDT_TYPE(cc) Outline {
  struct Grown {
    std::vector<long> path;
  };
  struct Cut {
    std::vector<long> path;
  };
  CRDT_OPERATION Grown grow(std::size_t below, CRDT_FRESH long tag) const {
    std::vector<long> path;
    if (below < paths.size()) path = *std::next(paths.begin(), static_cast<std::ptrdiff_t>(below));
    path.push_back(isUntagged ? 1 : tag);
    return {path};
  }
  CRDT_OPERATION Cut cutFirst() const {
    CRDT_REQUIRE(!paths.empty());
    return {*paths.begin()};
  }
  CRDT_EFFECTOR void apply(const Grown &m) { paths.insert(m.path); }
  CRDT_EFFECTOR void apply(const Cut &m) { paths.erase(m.path); }
  CRDT_QUERY std::size_t size() const { return paths.size(); }
  std::set<std::vector<long>> paths;
};
template struct Outline<false>;
template struct Outline<true>;

template <bool forgetsToCount> struct CRDT_TYPE(cc) SignedOutline {
  using Path = std::vector<std::pair<int, long>>;
  struct Grown {
    Path path;
  };
  struct Cut {
    Path path;
  };
  explicit SignedOutline(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_OPERATION Grown grow() {
    Path path = paths.empty() ? Path() : *paths.begin();
    path.emplace_back(self, forgetsToCount ? grown : ++grown);
    return {path};
  }
  CRDT_OPERATION Cut cutLast() const {
    CRDT_REQUIRE(!paths.empty());
    return {*paths.rbegin()};
  }
  CRDT_EFFECTOR void apply(const Grown &m) { paths.insert(m.path); }
  CRDT_EFFECTOR void apply(const Cut &m) { paths.erase(m.path); }
  CRDT_QUERY std::size_t size() const { return paths.size(); }
  int self;
  CRDT_LOCAL long grown = 0;
  std::set<Path> paths;
};
template struct SignedOutline<false>;
template struct SignedOutline<true>;
