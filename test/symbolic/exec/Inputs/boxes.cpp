// State behind owning pointers.
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <tuple>
#include <vector>

/// A register behind a pimpl.
template <bool breaksTies> class CRDT_TYPE(ec) Status {
public:
  explicit Status(CRDT_REPLICA_ID int self) : impl(new Impl(self)) {}
  CRDT_UPDATE void set(const std::string &text) { impl->set(text); }
  CRDT_MERGE void merge(const Status &other) { impl->merge(*other.impl); }
  CRDT_QUERY const std::string &get() const { return impl->text; }

private:
  struct Impl {
    explicit Impl(int self) : self(self) {}
    void set(const std::string &given) { ++time, writer = self, text = given; }
    void merge(const Impl &other) {
      if (time < other.time || (breaksTies && time == other.time && writer < other.writer))
        time = other.time, writer = other.writer, text = other.text;
    }
    int self, writer = 0;
    long time = 0;
    std::string text;
  };
  std::unique_ptr<Impl> impl;
};
// expect: Status<true> ec=converges
template class Status<true>;
// expect: Status<false> ec=diverges
template class Status<false>;

struct Shelf {
  std::set<int> books;
  int floor = 0;
};

enum class Copy { MakeUnique, New, Skips };

/// Children in a map, made on first use.
template <Copy how> struct CRDT_TYPE(ec) Library {
  CRDT_UPDATE void shelve(int room, int book) {
    auto &shelf = rooms[room];
    if (!shelf) shelf = std::make_unique<Shelf>();
    shelf->books.insert(book);
  }
  CRDT_MERGE void merge(const Library &other) {
    for (const auto &[room, theirs] : other.rooms) {
      const auto mine = rooms.find(room);
      if (mine != rooms.end()) {
        if (how != Copy::Skips) mine->second->books.insert(theirs->books.begin(), theirs->books.end());
      } else if constexpr (how == Copy::New) {
        rooms[room].reset(new Shelf(*theirs));
      } else {
        rooms.emplace(room, std::make_unique<Shelf>(*theirs));
      }
    }
  }
  CRDT_QUERY bool has(int room, int book) const {
    const auto found = rooms.find(room);
    return found != rooms.end() && found->second->books.count(book) != 0;
  }
  std::map<int, std::unique_ptr<Shelf>> rooms;
};
// expect: Library<Copy::MakeUnique> ec=converges
template struct Library<Copy::MakeUnique>;
// expect: Library<Copy::New> ec=converges
template struct Library<Copy::New>;
// expect: Library<Copy::Skips> ec=diverges
template struct Library<Copy::Skips>;

enum class Use { Checked, Null, Freed };

template <Use use> struct CRDT_TYPE(ec) Record {
  CRDT_OPERATION int offer(int score) const { return score; }
  CRDT_EFFECTOR void apply(int score) {
    const int *old = best.get();
    if (use == Use::Null ? *old < score : old == nullptr || *old < score) best = std::make_unique<int>(score);
    if (use == Use::Freed && old) floor = std::min(floor, *old - *old);
  }
  CRDT_QUERY const int *get() const { return best.get(); }
  std::unique_ptr<int> best;
  int floor = 0;
};
// expect: Record<Use::Checked> ec=converges
template struct Record<Use::Checked>;
// expect: Record<Use::Null> ec=diverges
template struct Record<Use::Null>;
// expect: Record<Use::Freed> ec=diverges
template struct Record<Use::Freed>;

/// A plain pointer follows the target, and not the owner that it came from.
template <bool writesLate> struct CRDT_TYPE(ec) Handover {
  CRDT_UPDATE void raise(int to) {
    auto made = std::make_unique<int>(std::max(to, level ? *level : 0));
    int *target = made.get();
    level = std::move(made);
    if (writesLate) *target = to;
  }
  CRDT_MERGE void merge(const Handover &other) {
    if (other.level && (!level || *level < *other.level)) level = std::make_unique<int>(*other.level);
  }
  CRDT_QUERY int get() const { return level ? *level : -1; }
  std::unique_ptr<int> level;
};
// expect: Handover<false> ec=converges
template struct Handover<false>;
// expect: Handover<true> ec=diverges
template struct Handover<true>;

enum class Sharing { Reads, Writes, ComparesAddresses };

/// What two shared pointers lead to is a value only while nothing changes it or asks where it is.
template <Sharing how> struct CRDT_TYPE(ec) Snapshot {
  CRDT_OPERATION CRDT_EFFECTOR void offer(int score) {
    if (how == Sharing::ComparesAddresses) {
      const std::shared_ptr<int> same = best;
      if (best && same.get() == best.get()) last = score;
    }
    if (!best || *best < score) best = std::make_shared<int>(score);
    if (how == Sharing::Writes) {
      const std::shared_ptr<int> same = best;
      *same = score;
    }
  }
  CRDT_QUERY int get() const { return best ? *best + last : 0; }
  std::shared_ptr<int> best;
  int last = 0;
};
// expect: Snapshot<Sharing::Reads> ec=converges
template struct Snapshot<Sharing::Reads>;
// expect: Snapshot<Sharing::Writes> ec=diverges
template struct Snapshot<Sharing::Writes>;
// expect: Snapshot<Sharing::ComparesAddresses> ec=diverges
template struct Snapshot<Sharing::ComparesAddresses>;

/// A pimpl behind a plain pointer. The twin frees it, and goes on using it.
template <bool renews> class CRDT_TYPE(ec) Tally {
public:
  Tally() : total(new long(0)) {}
  Tally(const Tally &other) : total(new long(*other.total)) {}
  ~Tally() { delete total; }
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) {
    const long sum = *total + amount;
    delete total;
    if (renews) total = new long(sum);
  }
  CRDT_QUERY long get() const { return *total; }

private:
  long *total;
};
// expect: Tally<true> ec=converges
template class Tally<true>;
// expect: Tally<false> ec=diverges
template class Tally<false>;

/// A buffer whose size the constructor is told.
template <bool adds> struct CRDT_TYPE(ec) Peaks {
  explicit Peaks(unsigned char size) : size(size), cells(std::make_unique<int[]>(size)) {}
  CRDT_UPDATE void raise(unsigned at, int to) {
    if (at < size) cells[at] = std::max(cells[at], to);
  }
  CRDT_MERGE void merge(const Peaks &other) {
    for (unsigned i = 0; i < size; ++i) cells[i] = adds ? cells[i] + other.cells[i] : std::max(cells[i], other.cells[i]);
  }
  CRDT_QUERY int get(unsigned at) const { return at < size ? cells[at] : 0; }
  unsigned size;
  std::unique_ptr<int[]> cells;
};
// expect: Peaks<false> ec=converges
template struct Peaks<false>;
// expect: Peaks<true> ec=diverges
template struct Peaks<true>;

/// A shared pointer that is never copied is a sole owner.
template <bool joins> struct CRDT_TYPE(ec) Summits {
  CRDT_UPDATE void raise(int key, int to) { at(key) = std::max(at(key), to); }
  CRDT_MERGE void merge(const Summits &other) {
    for (const auto &[key, peak] : other.peaks) at(key) = joins ? std::max(at(key), *peak) : *peak;
  }
  CRDT_QUERY int get(int key) const { return peaks.count(key) ? *peaks.at(key) : 0; }
  int &at(int key) {
    std::shared_ptr<int> &peak = peaks[key];
    if (!peak) peak = std::make_shared<int>();
    return *peak;
  }
  std::map<int, std::shared_ptr<int>> peaks;
};
// expect: Summits<true> ec=converges
template struct Summits<true>;
// expect: Summits<false> ec=diverges
template struct Summits<false>;

/// A delta has a pimpl of its own.
template <bool tells> struct CRDT_TYPE(ec) Guests {
  CRDT_DELTA Guests add(int guest) {
    Guests delta;
    if (tells) delta.all->insert(guest);
    all->insert(guest);
    return delta;
  }
  CRDT_MERGE void merge(const Guests &other) { all->insert(other.all->begin(), other.all->end()); }
  CRDT_QUERY bool has(int guest) const { return all->contains(guest); }
  std::unique_ptr<std::set<int>> all = std::make_unique<std::set<int>>();
};
// expect: Guests<true> ec=converges
template struct Guests<true>;
// expect: Guests<false> ec=diverges
template struct Guests<false>;

inline void bump(std::shared_ptr<int> count) { ++*count; }

/// A helper writes through its copy of a shared pointer.
// expect: Lent ec=diverges
struct CRDT_TYPE(ec) Lent {
  CRDT_OPERATION int set(int to) const {
    auto count = std::make_shared<int>(0);
    bump(count);
    return *count ? to : 0;
  }
  CRDT_EFFECTOR void apply(int to) { value = to ? to : value; }
  CRDT_QUERY int get() const { return value; }
  int value = 0;
  std::shared_ptr<int> kept = std::make_shared<int>(0);
};
