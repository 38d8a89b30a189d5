// The rules of a replica's life together, in a class that is proved part by part. Each twin has one fault.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <set>
#include <utility>

enum class Fault : std::uint8_t { None, InSince, InLoad, InCollect };

template <Fault Has> struct CRDT_TYPE(ec) Shelf {
  using Stamp = std::pair<long, int>;
  struct Contents {
    Stamp stamp;
    int label = 0;
    std::set<int> stocked, withdrawn;
  };

  explicit Shelf(CRDT_REPLICA_ID int id) : id(id) {}
  CRDT_UPDATE void relabel(int label) {
    held.stamp = {held.stamp.first + 1, id};
    held.label = label;
  }
  CRDT_UPDATE void stock(int item) { held.stocked.insert(item); }
  CRDT_UPDATE void withdraw(int item) { held.withdrawn.insert(item); }
  CRDT_QUERY int label() const { return held.label; }
  CRDT_QUERY bool has(int item) const {
    return held.stocked.contains(item) && !held.withdrawn.contains(item);
  }

  CRDT_DIGEST Contents digest() const { return {held.stamp, 0, held.stocked, held.withdrawn}; }
  CRDT_SINCE Contents since(const Contents &theirs) const {
    Contents news{{}, 0, {}, held.withdrawn};
    if (Has == Fault::InSince ? theirs.stamp.first < held.stamp.first : theirs.stamp < held.stamp) {
      news.stamp = held.stamp;
      news.label = held.label;
    }
    for (const int item : held.stocked)
      if (!theirs.stocked.contains(item)) news.stocked.insert(item);
    return news;
  }
  CRDT_MERGE void merge(const Contents &news) {
    if (held.stamp < news.stamp) {
      held.stamp = news.stamp;
      held.label = news.label;
    }
    held.stocked.insert(news.stocked.begin(), news.stocked.end());
    held.withdrawn.insert(news.withdrawn.begin(), news.withdrawn.end());
  }
  CRDT_SAVE Contents save() const { return held; }
  CRDT_LOAD void load(const Contents &saved) {
    held = saved;
    if (Has == Fault::InLoad) held.withdrawn.insert(0);
  }
  CRDT_COLLECT void collect() {
    for (const int item : held.withdrawn) held.stocked.erase(item);
    if (Has == Fault::InCollect) held.withdrawn.clear();
  }

  CRDT_LOCAL int id;
  Contents held;
};
// expect: Shelf<Fault::None> ec=converges:"composition"
// expect: Shelf<Fault::In*> ec=diverges
template struct Shelf<Fault::None>;
template struct Shelf<Fault::InSince>;
template struct Shelf<Fault::InLoad>;
template struct Shelf<Fault::InCollect>;
