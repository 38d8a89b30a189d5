// The paper's classes keep their verdicts when written in other ways: other names, tuples for structs,
// algorithms for loops and loops for algorithms, helpers split out, one variant for all messages.
//
// RUN: check-verdicts %s -std=c++17
// RUN: check-verdicts %s -std=c++20
#include <crdt/annotations.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <variant>

template <class Container, class Key> bool has(const Container &container, const Key &key) {
#if __cplusplus >= 202002L
  return container.contains(key);
#else
  return container.find(key) != container.end();
#endif
}

template <class Container, class Predicate> void eraseWhere(Container &container, Predicate matches) {
#if __cplusplus >= 202002L
  std::erase_if(container, matches);
#else
  for (auto it = container.begin(); it != container.end();)
    it = matches(*it) ? container.erase(it) : std::next(it);
#endif
}

// expect: Subscribers ec=diverges cc=diverges psi-rb=converges psi=converges
struct CRDT_TYPE(psi_rb) CRDT_SYNC(leave, join) Subscribers {
  CRDT_OPERATION CRDT_EFFECTOR void join(std::string name) { names.emplace(std::move(name)); }

  CRDT_OPERATION CRDT_EFFECTOR void leave(const std::string &name) {
    if (auto it = names.find(name); it != names.end()) names.erase(it);
  }

  std::unordered_set<std::string> names;
};

// expect: Bookmarks ec=diverges cc=converges psi-rb=converges psi=converges
class CRDT_TYPE(cc) CRDT_SYNC(pin, unpin) Bookmarks {
  using Pin = std::tuple<long, std::string>;
  std::set<Pin> pins;

  static auto pointsTo(const std::string &url) {
    return [&url](const Pin &pin) { return std::get<1>(pin) == url; };
  }

public:
  using Event = std::variant<Pin, std::set<Pin>>;

  CRDT_OPERATION Event pin(CRDT_FRESH long ticket, const std::string &url) const { return Pin{ticket, url}; }

  CRDT_OPERATION Event unpin(const std::string &url) const {
    std::set<Pin> doomed;
    std::copy_if(pins.begin(), pins.end(), std::inserter(doomed, doomed.begin()), pointsTo(url));
    return doomed;
  }

  CRDT_EFFECTOR void on(const Event &event) {
    if (const Pin *added = std::get_if<Pin>(&event))
      pins.insert(*added);
    else
      eraseWhere(pins, [&](const Pin &held) { return has(std::get<1>(event), held); });
  }

  CRDT_QUERY bool pinned(const std::string &url) const {
    return std::find_if(pins.begin(), pins.end(), pointsTo(url)) != pins.end();
  }
};

// expect: Labels ec=converges cc=converges psi-rb=converges psi=converges
class CRDT_TYPE(ec) CRDT_SYNC(attach, detach) Labels {
public:
  using Tags = std::set<unsigned>;

  CRDT_OPERATION std::tuple<char, unsigned> attach(char label, CRDT_FRESH unsigned tag) const {
    return {label, tag};
  }
  CRDT_OPERATION std::tuple<char, Tags> detach(char label) const { return {label, lookUp(born, label)}; }

  CRDT_EFFECTOR void on(const std::tuple<char, unsigned> &event) {
    born[std::get<0>(event)].insert(std::get<1>(event));
  }

  CRDT_EFFECTOR void on(const std::tuple<char, Tags> &event) {
    const auto &[label, tags] = event;
    Tags &grave = dead[label];
    std::for_each(tags.begin(), tags.end(), [&](unsigned tag) { grave.insert(tag); });
  }

  CRDT_QUERY bool attached(char label) const {
    const Tags all = lookUp(born, label), gone = lookUp(dead, label);
    return !std::includes(gone.begin(), gone.end(), all.begin(), all.end());
  }

private:
  static Tags lookUp(const std::map<char, Tags> &table, char label) {
    return has(table, label) ? table.at(label) : Tags();
  }

  std::map<char, Tags> born, dead;
};

// expect: Seats ec=diverges cc=diverges psi-rb=diverges psi=converges
class CRDT_TYPE(psi) CRDT_SYNC(take, take) Seats {
public:
  enum class Action { Nothing, Take, Free };
  using Event = std::pair<Action, int>;

  CRDT_OPERATION Event take(int seat) const { return {taken(seat) ? Action::Nothing : Action::Take, seat}; }
  CRDT_OPERATION Event release(int seat) const {
    return {taken(seat) ? Action::Free : Action::Nothing, seat};
  }

  CRDT_EFFECTOR void on(Event event) {
    switch (event.first) {
    case Action::Take: occupied[event.second] = true; break;
    case Action::Free: occupied[event.second] = false; break;
    case Action::Nothing: break;
    }
  }

  CRDT_QUERY bool taken(int seat) const { return has(occupied, seat) && occupied.at(seat); }

private:
  std::unordered_map<int, bool> occupied;
};

/// The paper's own representation of both lists: a set of (value, id, anchor).
class Triples {
public:
  using Triple = std::tuple<std::string, int, int>;

protected:
  bool knows(int id) const {
    return std::any_of(triples.begin(), triples.end(),
                       [id](const Triple &triple) { return std::get<1>(triple) == id; });
  }

  bool canAnchor(int id) const { return id == 0 || knows(id); }

  void link(const Triple &triple) {
    if (canAnchor(std::get<2>(triple))) triples.insert(triple);
  }

  std::set<Triple> triples;
};

// expect: Outline ec=diverges cc=converges psi-rb=converges psi=converges
class CRDT_TYPE(cc) CRDT_SYNC(append, strike) Outline : Triples {
public:
  CRDT_OPERATION std::optional<Triple> append(CRDT_KEY int after, std::string line,
                                              CRDT_KEY CRDT_CLOCK int id) const {
    if (canAnchor(after) && !has(struck, after)) return std::make_tuple(line, id, after);
    return {};
  }

  CRDT_OPERATION std::optional<int> strike(CRDT_KEY int id) const {
    return knows(id) ? std::make_optional(id) : std::nullopt;
  }

  CRDT_EFFECTOR void on(const Triple &triple) { link(triple); }
  CRDT_EFFECTOR void on(int id) { struck.insert(id); }

  CRDT_QUERY bool shows(const std::string &line, int id, int after) const {
    return has(triples, Triple(line, id, after)) && !has(struck, id);
  }

private:
  std::unordered_set<int> struck;
};

// expect: LeanOutline ec=diverges cc=diverges psi-rb=converges psi=converges
class CRDT_TYPE(psi_rb) CRDT_SYNC(append, strike) LeanOutline : Triples {
public:
  CRDT_OPERATION std::optional<Triple> append(CRDT_KEY int after, const std::string &line,
                                              CRDT_KEY CRDT_CLOCK int id) const {
    return canAnchor(after) ? std::optional<Triple>(std::in_place, line, id, after) : std::nullopt;
  }

  CRDT_OPERATION std::optional<int> strike(CRDT_KEY int id) const {
    if (knows(id)) return id;
    return std::nullopt;
  }

  CRDT_EFFECTOR void on(const Triple &triple) { link(triple); }

  CRDT_EFFECTOR void on(int id) {
    eraseWhere(triples, [id](const Triple &triple) { return std::get<1>(triple) == id; });
  }

  CRDT_QUERY std::set<Triple> all() const { return triples; }
};

template <class T> struct TwoPhases {
  bool live(const T &x) const { return has(in, x) && !has(out, x); }

  void change(const T &x, bool adding) {
    if (adding)
      in.insert(x);
    else if (has(in, x))
      out.insert(x);
  }

  std::set<T> in, out;
};

using Road = std::tuple<int, int>;

inline bool touches(const Road &road, int town) {
  return std::get<0>(road) == town || std::get<1>(road) == town;
}

// expect: Atlas ec=diverges cc=converges psi-rb=converges psi=converges
class CRDT_TYPE(cc) CRDT_SYNC(raze, pave) CRDT_SYNC(raze, block) Atlas {
public:
  using TownEvent = std::pair<int, bool>;
  using RoadEvent = std::pair<Road, bool>;
  using Event = std::optional<std::variant<TownEvent, RoadEvent>>;

  CRDT_OPERATION Event found(CRDT_KEY int town) const { return TownEvent{town, true}; }

  CRDT_OPERATION Event raze(CRDT_KEY int town) const {
    const bool isolated = std::none_of(roads.in.begin(), roads.in.end(), [&](const Road &road) {
      return roads.live(road) && touches(road, town);
    });
    if (towns.live(town) && isolated) return TownEvent{town, false};
    return std::nullopt;
  }

  CRDT_OPERATION Event pave(CRDT_KEY int a, CRDT_KEY int b) const {
    if (towns.live(a) && towns.live(b)) return RoadEvent{{a, b}, true};
    return std::nullopt;
  }

  CRDT_OPERATION Event block(CRDT_KEY int a, CRDT_KEY int b) const {
    if (open(a, b)) return RoadEvent{{a, b}, false};
    return std::nullopt;
  }

  CRDT_EFFECTOR void on(const TownEvent &event) { towns.change(event.first, event.second); }
  CRDT_EFFECTOR void on(const RoadEvent &event) { roads.change(event.first, event.second); }

  CRDT_QUERY bool stands(int town) const { return towns.live(town); }
  CRDT_QUERY bool open(int a, int b) const { return stands(a) && stands(b) && roads.live({a, b}); }

private:
  TwoPhases<int> towns;
  TwoPhases<Road> roads;
};

/// An ORSet keyed by its tags, with one kind of message.
template <class T> struct Observed {
  struct Change {
    std::map<int, T> added;
    std::set<int> removed;
  };

  Change add(const T &x, int tag) const { return {{{tag, x}}, {}}; }

  Change remove(const T &x) const {
    Change change;
    for (auto it = byTag.cbegin(); it != byTag.cend(); ++it)
      if (it->second == x) change.removed.insert(it->first);
    return change;
  }

  void apply(const Change &change) {
    for (const int tag : change.removed) byTag.erase(tag);
    byTag.insert(change.added.begin(), change.added.end());
  }

  bool holds(const T &x) const {
    bool seen = false;
    for (const auto &entry : byTag) seen = seen || entry.second == x;
    return seen;
  }

  std::map<int, T> byTag;
};

// expect: Network ec=diverges cc=diverges psi-rb=converges psi=converges
class CRDT_TYPE(psi_rb) CRDT_SYNC(raze, pave) CRDT_SYNC(raze, block) Network {
public:
  using Found = Observed<int>::Change;
  using Raze = std::tuple<int, Observed<int>::Change>;
  using Pave = std::tuple<int, int, Observed<Road>::Change>;
  using Block = Observed<Road>::Change;
  using Event = std::variant<Found, Raze, Pave, Block>;

  CRDT_OPERATION Event found(CRDT_KEY int town, CRDT_FRESH int tag) const { return towns.add(town, tag); }

  CRDT_OPERATION std::optional<Event> raze(CRDT_KEY int town) const {
    if (stands(town) && isolated(town)) return Raze{town, towns.remove(town)};
    return std::nullopt;
  }

  CRDT_OPERATION std::optional<Event> pave(CRDT_KEY int a, CRDT_KEY int b, CRDT_FRESH int tag) const {
    if (stands(a) && stands(b)) return Pave{a, b, roads.add({a, b}, tag)};
    return std::nullopt;
  }

  CRDT_OPERATION Event block(CRDT_KEY int a, CRDT_KEY int b) const { return roads.remove({a, b}); }

  CRDT_EFFECTOR void on(const Event &event) {
    std::visit([this](const auto &alternative) { handle(alternative); }, event);
  }

  CRDT_QUERY bool stands(int town) const { return towns.holds(town); }
  CRDT_QUERY bool open(int a, int b) const { return roads.holds({a, b}); }

private:
  void handle(const Found &event) { towns.apply(event); }
  void handle(const Block &event) { roads.apply(event); }

  void handle(const Raze &event) {
    if (isolated(std::get<0>(event))) towns.apply(std::get<1>(event));
  }

  void handle(const Pave &event) {
    const auto &[a, b, change] = event;
    if (stands(a) && stands(b)) roads.apply(change);
  }

  bool isolated(int town) const {
    for (const auto &[tag, road] : roads.byTag)
      if (touches(road, town)) return false;
    return true;
  }

  Observed<int> towns;
  Observed<Road> roads;
};
