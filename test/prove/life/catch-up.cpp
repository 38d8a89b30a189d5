// The answer to any old digest has to do what the sender's whole state would.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <utility>

/// The digest is the set itself. The twin's is only its highest member.
template <bool ByHighest> struct CRDT_TYPE(ec) Seen {
  struct News {
    std::set<int> ids;
  };
  CRDT_UPDATE void see(int id) { ids.insert(id); }
  CRDT_DIGEST std::set<int> digest() const { return ids; }
  CRDT_SINCE News since(const std::set<int> &theirs) const {
    News news;
    for (const int id : ids)
      if (ByHighest ? theirs.lower_bound(id) == theirs.end() : !theirs.contains(id)) news.ids.insert(id);
    return news;
  }
  CRDT_MERGE void merge(const News &news) { ids.insert(news.ids.begin(), news.ids.end()); }
  std::set<int> ids;
};
// expect: Seen<false> ec=converges:"catch-up"
// expect: Seen<true> ec=diverges:2
template struct Seen<false>;
template struct Seen<true>;

/// An answer may come late or twice, so it cannot be a difference.
template <bool Subtracts> struct CRDT_TYPE(ec) Height {
  CRDT_UPDATE void raise(unsigned short to) { level = std::max<long>(level, to); }
  CRDT_DIGEST long digest() const { return level; }
  CRDT_SINCE std::optional<long> since(long theirs) const {
    if (level <= theirs) return std::nullopt;
    return Subtracts ? level - theirs : level;
  }
  CRDT_MERGE void merge(const std::optional<long> &news) {
    if (news) level = Subtracts ? level + *news : std::max(level, *news);
  }
  long level = 0;
};
// expect: Height<false> ec=converges
// expect: Height<true> ec=diverges
template struct Height<false>;
template struct Height<true>;

/// A version vector stands for all the entries that it covers, unless it runs ahead of them.
template <bool RunsAhead> struct CRDT_TYPE(ec) Journal {
  using Versions = std::map<int, long>;
  using Dot = std::pair<int, long>;
  struct Patch {
    std::set<Dot> dots;
    Versions versions;
  };

  CRDT_UPDATE void append(CRDT_REPLICA_ID int author) { dots.insert({author, ++versions[author]}); }
  CRDT_QUERY bool has(Dot dot) const { return dots.contains(dot); }
  CRDT_DIGEST Versions digest() const { return versions; }
  CRDT_SINCE Patch since(const Versions &theirs) const {
    Patch patch{{}, versions};
    for (const Dot &dot : dots)
      if (!theirs.contains(dot.first) || theirs.at(dot.first) < dot.second) patch.dots.insert(dot);
    return patch;
  }
  CRDT_MERGE void merge(const Patch &patch) {
    dots.insert(patch.dots.begin(), patch.dots.end());
    for (const auto &[author, count] : patch.versions)
      versions[author] = std::max(versions[author], RunsAhead ? count + 1 : count);
  }
  std::set<Dot> dots;
  Versions versions;
};
// expect: Journal<false> ec=converges:"with invariants"
// expect: Journal<true> ec=diverges
template struct Journal<false>;
template struct Journal<true>;

/// A cursor says how far a replica has read each sender's changes. The twin does not count what it passes on.
template <bool Relays> struct CRDT_TYPE(ec) Feed {
  struct Changes {
    int sender;
    long upTo;
    int level;
  };

  explicit Feed(CRDT_REPLICA_ID int id) : id(id) {}
  CRDT_UPDATE void raise(int to) { take(to, true); }
  CRDT_QUERY int read() const { return level; }
  CRDT_DIGEST std::map<int, long> digest() const { return cursors; }
  CRDT_SINCE Changes since(const std::map<int, long> &theirs) const {
    return {id, clock, (theirs.contains(id) ? theirs.at(id) : 0) < clock ? level : 0};
  }
  CRDT_MERGE void merge(const Changes &changes) {
    take(changes.level, Relays);
    cursors[changes.sender] = std::max(cursors[changes.sender], changes.upTo);
  }
  void take(int to, bool counts) {
    if (to > level && counts) ++clock;
    level = std::max(level, to);
  }

  CRDT_LOCAL int id;
  CRDT_LOCAL long clock = 0;
  CRDT_LOCAL std::map<int, long> cursors;
  int level = 0;
};
// expect: Feed<true> ec=converges
// expect: Feed<false> ec=diverges
template struct Feed<true>;
template struct Feed<false>;

/// Each row that a merge takes gets the next local version. The twin keeps the sender's.
template <bool Renumbers> struct CRDT_TYPE(ec) Scores {
  struct Row {
    unsigned score = 0;
    long version = 0;
  };
  struct Changes {
    int sender;
    long upTo;
    std::map<int, Row> rows;
  };

  explicit Scores(CRDT_REPLICA_ID int id) : id(id) {}
  CRDT_UPDATE void raise(int player, unsigned to) {
    if (to > of(player)) rows[player] = {to, ++version};
  }
  CRDT_QUERY unsigned of(int player) const { return rows.contains(player) ? rows.at(player).score : 0; }
  CRDT_DIGEST std::map<int, long> digest() const { return cursors; }
  CRDT_SINCE Changes since(const std::map<int, long> &theirs) const {
    Changes changes{id, version, {}};
    for (const auto &[player, row] : rows)
      if (!theirs.contains(id) || row.version > theirs.at(id)) changes.rows.emplace(player, row);
    return changes;
  }
  CRDT_MERGE void merge(const Changes &changes) {
    for (const auto &[player, row] : changes.rows)
      if (row.score > of(player)) rows[player] = {row.score, Renumbers ? ++version : row.version};
    cursors[changes.sender] = std::max(cursors[changes.sender], changes.upTo);
  }

  CRDT_LOCAL int id;
  CRDT_LOCAL long version = 0;
  CRDT_LOCAL std::map<int, long> cursors;
  std::map<int, Row> rows;
};
// expect: Scores<true> ec=converges
// expect: Scores<false> ec=diverges
template struct Scores<true>;
template struct Scores<false>;
