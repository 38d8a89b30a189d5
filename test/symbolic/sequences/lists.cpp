// Lists and logs that take insertions in the middle.
//
// RUN: check-verdicts %s
// expect: *<true>* cc=diverges
// expect: *<false>* cc=converges
#include <crdt/annotations.h>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <list>
#include <optional>
#include <vector>

struct Letter {
  long id;
  char value;
};
struct Typed {
  long after;
  Letter letter;
};

template <bool skipsNone> struct CRDT_TYPE(cc) RgaInAList {
  CRDT_OPERATION Typed type(long after, char value, CRDT_CLOCK long id) const {
    CRDT_REQUIRE(after == 0 || std::ranges::find(letters, after, &Letter::id) != letters.end());
    return {after, {id, value}};
  }
  CRDT_EFFECTOR void apply(const Typed &m) {
    auto at = m.after == 0 ? letters.begin() : std::next(std::ranges::find(letters, m.after, &Letter::id));
    while (!skipsNone && at != letters.end() && at->id > m.letter.id) ++at;
    letters.insert(at, m.letter);
  }
  CRDT_QUERY char first() const { return letters.empty() ? ' ' : letters.front().value; }
  std::list<Letter> letters;
};
template struct RgaInAList<false>;
template struct RgaInAList<true>;

template <bool skipsOlder> struct CRDT_TYPE(cc) RgaByIndex {
  CRDT_OPERATION std::optional<Typed> type(std::size_t index, char value, CRDT_CLOCK long id) const {
    if (index > letters.size()) return std::nullopt;
    return Typed{index == 0 ? 0 : letters[index - 1].id, {id, value}};
  }
  CRDT_EFFECTOR void apply(const Typed &m) {
    std::size_t at = m.after == 0 ? 0 : indexOf(m.after) + 1;
    while (at < letters.size() && (skipsOlder || letters[at].id > m.letter.id)) ++at;
    letters.insert(letters.begin() + static_cast<std::ptrdiff_t>(at), m.letter);
  }
  CRDT_QUERY char first() const { return letters.empty() ? ' ' : letters.front().value; }
  std::size_t indexOf(long id) const {
    for (std::size_t i = 0; i < letters.size(); ++i)
      if (letters[i].id == id) return i;
    return letters.size();
  }
  std::vector<Letter> letters;
};
template struct RgaByIndex<false>;
template struct RgaByIndex<true>;

template <bool byValue> struct CRDT_TYPE(cc) ReverseSearch {
  CRDT_OPERATION Letter say(char value, CRDT_CLOCK long id) const { return {id, value}; }
  CRDT_EFFECTOR void apply(const Letter &m) {
    const auto isOlder = [&](const Letter &held) { return byValue ? held.value < m.value : held.id < m.id; };
    log.insert(std::find_if(log.rbegin(), log.rend(), isOlder).base(), m);
  }
  CRDT_QUERY long last() const { return log.empty() ? 0 : log.back().id; }
  std::vector<Letter> log;
};
template struct ReverseSearch<false>;
template struct ReverseSearch<true>;

template <bool byTens> struct CRDT_TYPE(cc) SortedWithRepeats {
  CRDT_OPERATION CRDT_EFFECTOR void note(int sample) {
    samples.insert(std::upper_bound(samples.begin(), samples.end(), byTens ? sample - 10 : sample), sample);
  }
  CRDT_QUERY int median() const { return samples.empty() ? 0 : samples[samples.size() / 2]; }
  std::vector<int> samples;
};
template struct SortedWithRepeats<false>;
template struct SortedWithRepeats<true>;

// expect: SortedAfterwards<0> ec=converges
// expect: SortedAfterwards<1> ec=diverges
template <int byValue> struct CRDT_TYPE(ec) SortedAfterwards {
  CRDT_OPERATION Letter say(char value, CRDT_CLOCK long id) const { return {id, value}; }
  CRDT_EFFECTOR void apply(const Letter &m) {
    log.push_back(m);
    std::sort(log.begin(), log.end(),
              [](const Letter &a, const Letter &b) { return byValue ? a.value < b.value : a.id < b.id; });
  }
  CRDT_QUERY long last() const { return log.empty() ? 0 : log.back().id; }
  std::vector<Letter> log;
};
template struct SortedAfterwards<0>;
template struct SortedAfterwards<1>;
