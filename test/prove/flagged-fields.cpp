// Fields that mean something only while a flag beside them says so.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <new>
#include <string>

/// A tombstone keeps whichever value happened to arrive before it.
template <bool showsRemains> class CRDT_TYPE(ec) Prices {
public:
  CRDT_OPERATION CRDT_EFFECTOR void set(int item, int price, CRDT_CLOCK long time) {
    if (Entry &entry = entries[item]; entry.time < time) entry = {time, false, price};
  }
  CRDT_OPERATION CRDT_EFFECTOR void withdraw(int item, CRDT_CLOCK long time) {
    if (Entry &entry = entries[item]; entry.time < time) entry = {time, true, entry.price};
  }
  CRDT_QUERY int priceOf(int item) const {
    const auto found = entries.find(item);
    return found == entries.end() || (found->second.isWithdrawn && !showsRemains) ? 0 : found->second.price;
  }

private:
  struct Entry {
    long time = 0;
    bool isWithdrawn = false;
    int price = 0;
  };
  std::map<int, Entry> entries;
};

// expect: Prices<false> ec=converges
template class Prices<false>;
// expect: Prices<true> ec=diverges:2
template class Prices<true>;

template <class T> class Maybe {
public:
  Maybe() { new (&value) T(); }
  Maybe(const Maybe &other) : isHeld(other.isHeld) {
    if (isHeld) new (&value) T(other.value);
  }
  Maybe &operator=(const Maybe &) = delete;
  ~Maybe() { reset(); }
  void reset() {
    if (isHeld) value.~T();
    isHeld = false;
  }

  bool isHeld = true;
  union {
    T value;
  };
};

/// A room that has been closed stays closed.
template <class T, bool spreadsClosing> class CRDT_TYPE(ec) Rooms {
public:
  CRDT_UPDATE void raise(int room, const T &level) {
    if (Maybe<T> &mine = rooms[room]; mine.isHeld) mine.value = std::max(mine.value, level);
  }
  CRDT_UPDATE void close(int room) { rooms[room].reset(); }
  CRDT_MERGE void merge(const Rooms &other) {
    for (const auto &[room, theirs] : other.rooms) {
      if (theirs.isHeld) raise(room, theirs.value);
      if (!theirs.isHeld && spreadsClosing) close(room);
    }
  }
  CRDT_QUERY T levelOf(int room) const {
    const auto found = rooms.find(room);
    return found != rooms.end() && found->second.isHeld ? found->second.value : T();
  }

private:
  std::map<int, Maybe<T>> rooms;
};

// expect: Rooms<unsigned int, true> ec=converges
template class Rooms<unsigned, true>;
// expect: Rooms<std::string, true> ec=converges
template class Rooms<std::string, true>;
// expect: Rooms<unsigned int, false> ec=diverges:2
template class Rooms<unsigned, false>;

/// A withdrawn offer keeps whichever stamp it had, which matters only if it can come back.
template <bool comesBack> class CRDT_TYPE(ec) Offers {
public:
  CRDT_OPERATION CRDT_EFFECTOR void quote(int item, int price, CRDT_CLOCK long stamp) {
    Offer &offer = offers[item];
    if ((comesBack || !offer.isWithdrawn) && stamp > offer.stamp) offer = {price, stamp, false};
  }
  CRDT_OPERATION CRDT_EFFECTOR void withdraw(int item) { offers[item].isWithdrawn = true; }
  CRDT_QUERY int priceOf(int item) const {
    const auto found = offers.find(item);
    return found != offers.end() && !found->second.isWithdrawn ? found->second.price : 0;
  }

private:
  struct Offer {
    int price = 0;
    long stamp = 0;
    bool isWithdrawn = false;
  };
  std::map<int, Offer> offers;
};

// expect: Offers<false> ec=converges
template class Offers<false>;
// expect: Offers<true> ec=diverges:2
template class Offers<true>;
