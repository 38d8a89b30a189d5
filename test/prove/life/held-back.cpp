// Messages that wait in a map until those before them have come.
//
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

/// Each sensor's readings, in order. The twin does not save those that wait.
template <bool SavesEarly> struct CRDT_TYPE(ec) Readings {
  struct Sample {
    int sensor;
    std::size_t place;
    int level;
  };
  using Series = std::map<int, std::vector<int>>;
  using Early = std::map<std::pair<int, std::size_t>, int>;

  CRDT_OPERATION Sample measure(CRDT_REPLICA_ID int sensor, int level) const {
    return {sensor, of(sensor).size(), level};
  }
  CRDT_EFFECTOR void apply(const Sample &sample) {
    early.emplace(std::pair(sample.sensor, sample.place), sample.level);
    std::vector<int> &own = series[sample.sensor];
    while (true) {
      const auto next = early.find({sample.sensor, own.size()});
      if (next == early.end()) break;
      own.push_back(next->second);
      early.erase(next);
    }
  }
  CRDT_QUERY std::vector<int> of(int sensor) const {
    return series.contains(sensor) ? series.at(sensor) : std::vector<int>();
  }
  CRDT_SAVE std::pair<Series, Early> save() const { return {series, SavesEarly ? early : Early()}; }
  CRDT_LOAD void load(const std::pair<Series, Early> &saved) {
    series = saved.first;
    early = saved.second;
  }

  Series series;
  Early early;
};
// expect: Readings<true> ec=converges
// expect: Readings<false> ec=diverges:2
template struct Readings<true>;
template struct Readings<false>;

/// Each user's latest status. The twin releases only one message at a time.
template <bool ReleasesAll> struct CRDT_TYPE(ec) Statuses {
  struct Post {
    int user;
    std::uint64_t number;
    int status;
  };

  explicit Statuses(CRDT_REPLICA_ID int id) : id(id) {}
  CRDT_OPERATION Post post(int status) { return {id, sent++, status}; }
  CRDT_EFFECTOR void apply(const Post &post) {
    std::map<std::uint64_t, int> &queue = waiting[post.user];
    std::uint64_t &next = expected[post.user];
    queue[post.number] = post.status;
    while (!queue.empty() && queue.begin()->first == next) {
      statuses[post.user] = queue.begin()->second;
      queue.erase(queue.begin());
      ++next;
      if (!ReleasesAll) break;
    }
  }
  CRDT_QUERY int of(int user) const { return statuses.contains(user) ? statuses.at(user) : 0; }

  CRDT_LOCAL int id;
  CRDT_LOCAL std::uint64_t sent = 0;
  std::map<int, std::uint64_t> expected;
  std::map<int, std::map<std::uint64_t, int>> waiting;
  std::map<int, int> statuses;
};
// expect: Statuses<true> ec=converges
// expect: Statuses<false> ec=diverges:2
template struct Statuses<true>;
template struct Statuses<false>;

/// Lines whose number is the length of the log. The twin releases only one at a time.
template <bool ReleasesAll> struct CRDT_TYPE(ec) Logs {
  struct Line {
    int writer;
    std::size_t number;
    int text;
  };

  CRDT_OPERATION Line write(CRDT_REPLICA_ID int writer, int text) const {
    return {writer, of(writer).size(), text};
  }
  CRDT_EFFECTOR void apply(const Line &line) {
    std::map<std::size_t, int> &queue = waiting[line.writer];
    std::vector<int> &log = logs[line.writer];
    queue[line.number] = line.text;
    for (auto it = queue.begin(); it != queue.end() && it->first == log.size();) {
      log.push_back(it->second);
      it = queue.erase(it);
      if (!ReleasesAll) break;
    }
  }
  CRDT_QUERY std::vector<int> of(int writer) const {
    return logs.contains(writer) ? logs.at(writer) : std::vector<int>();
  }

  std::map<int, std::vector<int>> logs;
  std::map<int, std::map<std::size_t, int>> waiting;
};
// expect: Logs<true> ec=converges
// expect: Logs<false> ec=diverges:2
template struct Logs<true>;
template struct Logs<false>;

/// A total of payments that may come twice. The twin's sender forgets its count when it restarts.
template <bool SavesCount> struct CRDT_TYPE(ec) CRDT_AT_LEAST_ONCE Payments {
  struct Payment {
    int payer;
    long number;
    int amount;
  };
  struct Books {
    std::map<int, long> applied;
    std::map<std::pair<int, long>, int> held;
    long total = 0;
  };

  CRDT_OPERATION Payment pay(CRDT_REPLICA_ID int payer, int amount) { return {payer, ++sent, amount}; }
  CRDT_EFFECTOR void apply(const Payment &payment) {
    long &last = books.applied[payment.payer];
    if (payment.number <= last) return;
    books.held[{payment.payer, payment.number}] = payment.amount;
    while (books.held.contains({payment.payer, last + 1})) {
      ++last;
      books.total += books.held.at({payment.payer, last});
      books.held.erase({payment.payer, last});
    }
  }
  CRDT_QUERY long total() const { return books.total; }
  CRDT_SAVE std::pair<Books, long> save() const { return {books, SavesCount ? sent : 0}; }
  CRDT_LOAD void load(const std::pair<Books, long> &saved) {
    books = saved.first;
    sent = saved.second;
  }

  CRDT_LOCAL long sent = 0;
  Books books;
};
// expect: Payments<true> ec=converges
// expect: Payments<false> ec=diverges:2
template struct Payments<true>;
template struct Payments<false>;
