// Vectors that hold a set in no order, and are walked by index or packed by moving the last element.
//
// RUN: check-verdicts %s
// expect: *<found::* cc=diverges
// expect: *<fine::* cc=converges
#include <crdt/annotations.h>

#include <algorithm>
#include <cstddef>
#include <set>
#include <string>
#include <utility>
#include <vector>

struct Entry {
  int tag;
  std::string item;
};
using Entries = std::vector<Entry>;
using Tags = std::set<int>;

template <class Style> struct CRDT_TYPE(cc) Basket {
  CRDT_OPERATION Entry add(const std::string &item, CRDT_FRESH int tag) const { return {tag, item}; }
  CRDT_OPERATION Tags remove(const std::string &item) const {
    Tags seen;
    for (std::size_t i = 0; i != entries.size(); ++i)
      if (entries[i].item == item) seen.insert(entries.at(i).tag);
    return seen;
  }
  CRDT_EFFECTOR void apply(const Entry &entry) { entries.push_back(entry); }
  CRDT_EFFECTOR void apply(const Tags &tags) { Style::erase(entries, tags); }
  CRDT_QUERY bool holds(const std::string &item) const {
    return std::ranges::find(entries, item, &Entry::item) != entries.end();
  }
  Entries entries;
};

template <bool skipsMoved> struct MoveLast {
  static void erase(Entries &entries, const Tags &tags) {
    for (std::size_t i = 0; i < entries.size();)
      if (tags.contains(entries[i].tag)) {
        if (i != entries.size() - 1) entries[i] = std::move(entries.back());
        entries.pop_back();
        if (skipsMoved) ++i;
      } else {
        ++i;
      }
  }
};

template <bool stopsAtOne> struct SwapByIterator {
  static void erase(Entries &entries, const Tags &tags) {
    for (const int tag : tags) {
      const auto found = std::ranges::find(entries, tag, &Entry::tag);
      if (found == entries.end()) continue;
      std::iter_swap(found, entries.end() - 1);
      entries.pop_back();
      if (stopsAtOne) return;
    }
  }
};

template <std::size_t lowest> struct CountDown {
  static void erase(Entries &entries, const Tags &tags) {
    for (std::size_t i = entries.size(); i-- > lowest;)
      if (tags.contains(entries[i].tag)) entries.erase(entries.begin() + static_cast<std::ptrdiff_t>(i));
  }
};

template <bool keepsLeftovers> struct RemoveThenErase {
  static void erase(Entries &entries, const Tags &tags) {
    const auto rest = std::remove_if(entries.begin(), entries.end(),
                                     [&](const Entry &entry) { return tags.contains(entry.tag); });
    entries.erase(keepsLeftovers ? entries.end() : rest, entries.end());
  }
};

namespace fine {
struct Move : MoveLast<false> {};
struct Swap : SwapByIterator<false> {};
struct Down : CountDown<0> {};
struct Remove : RemoveThenErase<false> {};
} // namespace fine
template struct Basket<fine::Move>;
template struct Basket<fine::Swap>;
template struct Basket<fine::Down>;
template struct Basket<fine::Remove>;

namespace found {
struct Move : MoveLast<true> {};
struct Swap : SwapByIterator<true> {};
struct Down : CountDown<1> {};
struct Remove : RemoveThenErase<true> {};
} // namespace found
template struct Basket<found::Move>;
template struct Basket<found::Swap>;
template struct Basket<found::Down>;
template struct Basket<found::Remove>;
