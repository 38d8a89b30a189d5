// Containers that keep the maximal elements under a partial order, in the ways that people write them.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <set>
#include <stdexcept>
#include <utility>
#include <vector>

using Clock = std::map<int, int>;

inline int countOf(const Clock &clock, int node) {
  const auto found = clock.find(node);
  return found == clock.end() ? 0 : found->second;
}
inline bool includes(const Clock &later, const Clock &earlier) {
  return std::ranges::all_of(earlier,
                             [&](const auto &entry) { return entry.second <= countOf(later, entry.first); });
}
inline bool follows(const Clock &later, const Clock &earlier) {
  return includes(later, earlier) && later != earlier;
}
inline void raise(Clock &clock, const Clock &other) {
  for (const auto &[node, count] : other) clock[node] = std::max(countOf(clock, node), count);
}

struct Draft {
  Clock clock;
  int text = 0;
  bool isBlank = false;
};

inline std::set<int> textsOf(const std::vector<Draft> &drafts) {
  std::set<int> texts;
  for (const Draft &draft : drafts)
    if (!draft.isBlank) texts.insert(draft.text);
  return texts;
}

enum class Fault : std::uint8_t { None, DoesNotCount };

// The merge takes the other's drafts one by one.
template <Fault fault> struct CRDT_TYPE(ec) Drafts {
  CRDT_UPDATE void write(int text, CRDT_REPLICA_ID int self) {
    Clock clock;
    for (const Draft &draft : drafts) raise(clock, draft.clock);
    if (fault != Fault::DoesNotCount) ++clock[self];
    drafts = {{clock, text, text < 0}};
  }
  CRDT_MERGE void merge(const Drafts &other) {
    for (const Draft &theirs : other.drafts) {
      if (std::ranges::any_of(drafts, [&](const Draft &own) { return includes(own.clock, theirs.clock); }))
        continue;
      std::erase_if(drafts, [&](const Draft &own) { return includes(theirs.clock, own.clock); });
      drafts.push_back(theirs);
    }
  }
  CRDT_QUERY std::set<int> texts() const { return textsOf(drafts); }
  std::vector<Draft> drafts;
};
// expect: Drafts<Fault::None> ec=converges
template struct Drafts<Fault::None>;
// expect: Drafts<Fault::DoesNotCount> ec=diverges
template struct Drafts<Fault::DoesNotCount>;

// The merge unites, and then filters. The clocks are keys, and a field holds their join.
template <Fault fault> struct CRDT_TYPE(ec) Heads {
  CRDT_UPDATE void commit(int text, CRDT_REPLICA_ID int self) {
    if (fault != Fault::DoesNotCount) ++seen[self];
    heads = {{seen, text}};
  }
  CRDT_MERGE void merge(const Heads &other) {
    std::map<Clock, int> all = heads;
    all.insert(other.heads.begin(), other.heads.end());
    heads = all;
    std::erase_if(heads, [&](const auto &head) {
      return std::ranges::any_of(all, [&](const auto &rival) { return follows(rival.first, head.first); });
    });
    raise(seen, other.seen);
  }
  CRDT_QUERY std::map<Clock, int> read() const { return heads; }
  std::map<Clock, int> heads;
  Clock seen;
};
// expect: Heads<Fault::None> ec=converges
template struct Heads<Fault::None>;
// expect: Heads<Fault::DoesNotCount> ec=diverges
template struct Heads<Fault::DoesNotCount>;

// Messages come in any order.
template <Fault fault> struct CRDT_TYPE(ec) SentDrafts {
  CRDT_OPERATION Draft write(int text, CRDT_REPLICA_ID int self) const {
    Clock clock;
    for (const Draft &draft : drafts) raise(clock, draft.clock);
    if (fault != Fault::DoesNotCount) ++clock[self];
    return {clock, text};
  }
  CRDT_EFFECTOR void apply(const Draft &sent) {
    for (const Draft &own : drafts)
      if (includes(own.clock, sent.clock)) return;
    std::erase_if(drafts, [&](const Draft &own) { return includes(sent.clock, own.clock); });
    drafts.push_back(sent);
  }
  CRDT_QUERY std::set<int> texts() const { return textsOf(drafts); }
  std::vector<Draft> drafts;
};
// expect: SentDrafts<Fault::None> ec=converges
template struct SentDrafts<Fault::None>;
// expect: SentDrafts<Fault::DoesNotCount> ec=diverges
template struct SentDrafts<Fault::DoesNotCount>;

// Under causal delivery a clock is new wherever it arrives, and none that it replaces comes after it.
template <Fault fault> struct CRDT_TYPE(cc) CausalHeads {
  CRDT_OPERATION Draft commit(int text, CRDT_REPLICA_ID int self) const {
    Clock clock = seen;
    if (fault != Fault::DoesNotCount) ++clock[self];
    return {clock, text};
  }
  CRDT_EFFECTOR void apply(const Draft &sent) {
    std::erase_if(heads, [&](const auto &head) { return follows(sent.clock, head.first); });
    if (!heads.emplace(sent.clock, sent.text).second) throw std::logic_error("a clock came twice");
    raise(seen, sent.clock);
  }
  CRDT_QUERY std::map<Clock, int> read() const { return heads; }
  std::map<Clock, int> heads;
  Clock seen;
};
// expect: CausalHeads<Fault::None> cc=converges
template struct CausalHeads<Fault::None>;
// expect: CausalHeads<Fault::DoesNotCount> cc=diverges
template struct CausalHeads<Fault::DoesNotCount>;

// No clock is needed: these are the offers that no other beats in both price and days.
enum class Beats : std::uint8_t { InBoth, InPriceAlone, ByLittle };
template <Beats rule> struct CRDT_TYPE(ec) Offers {
  using Offer = std::pair<int, int>;
  static bool isAsGood(Offer one, Offer other) {
    if (rule == Beats::InPriceAlone) return one.first <= other.first;
    return one.first <= other.first && one.second <= other.second &&
           (rule != Beats::ByLittle || other.first - one.first <= 1);
  }
  CRDT_UPDATE void offer(int price, int days) {
    const Offer made{price, days};
    if (std::ranges::any_of(best, [&](Offer held) { return isAsGood(held, made); })) return;
    std::erase_if(best, [&](Offer held) { return isAsGood(made, held); });
    best.insert(made);
  }
  CRDT_MERGE void merge(const Offers &other) {
    for (const auto &[price, days] : other.best) offer(price, days);
  }
  CRDT_QUERY std::set<Offer> read() const { return best; }
  std::set<Offer> best;
};
// expect: Offers<Beats::InBoth> ec=converges
template struct Offers<Beats::InBoth>;
// Different offers tie.
// expect: Offers<Beats::InPriceAlone> ec=diverges
template struct Offers<Beats::InPriceAlone>;
// The relation is not transitive.
// expect: Offers<Beats::ByLittle> ec=diverges
template struct Offers<Beats::ByLittle>;
