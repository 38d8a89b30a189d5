// Ids, fresh values, clocks and keys keep their promises by their type's own `==`, `<` and `T{}`.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <array>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <tuple>

/// Two tickets with one number are equal, whichever desk printed them.
struct Ticket {
  int number, desk;
  bool operator==(const Ticket &other) const { return number == other.number; }
};
struct PlainTicket {
  int number, desk;
};

// expect: Queue<Ticket> ec=converges?
// expect: Queue<PlainTicket> ec=diverges:2
template <class T> struct CRDT_TYPE(ec) Queue {
  CRDT_OPERATION CRDT_EFFECTOR void draw(CRDT_FRESH T ticket, int guest) { guests[ticket.number] = guest; }
  std::map<int, int> guests;
};
template struct Queue<Ticket>;
template struct Queue<PlainTicket>;

// expect: Desks<Ticket> ec=converges?
// expect: Desks<PlainTicket> ec=diverges:2
template <class T> struct CRDT_TYPE(ec) Desks {
  CRDT_OPERATION int serve(CRDT_REPLICA_ID T self) const {
    CRDT_REQUIRE(served.count(self.number) == 0);
    return self.number;
  }
  CRDT_EFFECTOR void apply(int number) {
    if (!served.insert(number).second) throw number;
  }
  std::set<int> served;
};
template struct Desks<Ticket>;
template struct Desks<PlainTicket>;

// expect: Refunds<Ticket> psi=converges?
// expect: Refunds<PlainTicket> psi=diverges:2
template <class T> struct CRDT_TYPE(psi) Refunds {
  CRDT_OPERATION CRDT_EFFECTOR void use(CRDT_KEY T ticket) { used.insert(ticket.number); }
  CRDT_OPERATION CRDT_EFFECTOR void refund(CRDT_KEY T ticket) {
    if (used.count(ticket.number) == 0) refunded.insert(ticket.number);
  }
  std::set<int> used, refunded;
};
template struct Refunds<Ticket>;
template struct Refunds<PlainTicket>;

// All string types count as one, but other types do not.
// expect: Names<*string*string_view*> psi=converges
// expect: Names<int, long> psi=diverges:2
template <class Kept, class Asked> struct CRDT_TYPE(psi) Names {
  CRDT_OPERATION CRDT_EFFECTOR void reserve(CRDT_KEY const Kept &name) { reserved.insert(name); }
  CRDT_OPERATION CRDT_EFFECTOR void take(CRDT_KEY Asked name) {
    if (reserved.count(Kept(name)) == 0) taken.insert(Kept(name));
  }
  std::set<Kept> reserved, taken;
};
template struct Names<std::string, std::string_view>;
template struct Names<int, long>;

struct Stamp {
  int site, count;
  bool operator<(const Stamp &other) const {
    return std::tie(count, site) < std::tie(other.count, other.site);
  }
};

// expect: Latest<true> sc=converges?
// expect: Latest<false> sc=diverges:1
template <bool ByOwnOrder> struct CRDT_TYPE(sc) Latest {
  CRDT_OPERATION Stamp touch(CRDT_CLOCK Stamp now) {
    last = now;
    return now;
  }
  CRDT_EFFECTOR void apply(Stamp at) {
    if (ByOwnOrder ? last < at : std::tie(last.site, last.count) < std::tie(at.site, at.count)) last = at;
  }
  Stamp last{};
};
template struct Latest<true>;
template struct Latest<false>;

struct Slot {
  int index = -1;
};

// expect: Slots<-1> ec=converges?
// expect: Slots<0> ec=diverges:2
template <int Cleared> struct CRDT_TYPE(ec) Slots {
  CRDT_OPERATION CRDT_EFFECTOR void fill(CRDT_FRESH Slot slot) { full.insert(slot.index); }
  CRDT_OPERATION CRDT_EFFECTOR void clear() { full.erase(Cleared); }
  std::set<int> full;
};
template struct Slots<-1>;
template struct Slots<0>;

// Two arrays may differ in one element only.
// expect: Owner<true> ec=converges?
// expect: Owner<false> ec=diverges:2
template <bool ComparesAll> struct CRDT_TYPE(ec) Owner {
  using Id = std::array<unsigned char, 8>;
  CRDT_OPERATION CRDT_EFFECTOR void claim(CRDT_REPLICA_ID Id self) {
    if (!isOwned || (ComparesAll ? owner < self : owner[0] < self[0])) owner = self;
    isOwned = true;
  }
  Id owner{};
  bool isOwned = false;
};
template struct Owner<true>;
template struct Owner<false>;
