#include <crdt/annotations.h>

#include <map>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Each of these records one text, by way of a view.
template <class How> struct CRDT_TYPE(ec) Seen {
  CRDT_OPERATION CRDT_EFFECTOR void see(std::string text) { texts.insert(How::copy(text)); }
  CRDT_QUERY bool has(const std::string &text) const { return texts.count(text) != 0; }
  std::set<std::string> texts;
};

struct Header {
  std::string_view name;
};
Header headerOf(const std::string &line) { return {line}; }
std::string_view same(std::string_view text) { return text; }
std::string clearThenRead(std::string_view view, std::string &cleared) {
  cleared.clear();
  return std::string(view);
}

// expect: Seen<InStruct> ec=converges
struct InStruct {
  static std::string copy(std::string &text) {
    const std::string line = text + ":";
    const Header header = headerOf(line);
    return std::string(header.name) + std::string(headerOf(text + "?").name);
  }
};
// expect: Seen<InStructOfTemporary> ec=unknown:"*a view of a string that may have*"
struct InStructOfTemporary {
  static std::string copy(std::string &text) {
    const Header header = headerOf(text + ":");
    return std::string(header.name);
  }
};

// expect: Seen<Parameter<false>> ec=converges
// expect: Seen<Parameter<true>> ec=unknown:"*a view of a string that may have*"
template <bool Aliases> struct Parameter {
  static std::string copy(std::string &text) {
    std::string other = text;
    return clearThenRead(text, Aliases ? text : other);
  }
};

// expect: Seen<Reaimed<true>> ec=converges
// expect: Seen<Reaimed<false>> ec=unknown:"*a view of a string that may have*"
template <bool Again> struct Reaimed {
  static std::string copy(std::string &text) {
    const char *letters = text.c_str();
    text += letters;
    if constexpr (Again) letters = text.c_str();
    return letters;
  }
};

// expect: Seen<InContainer<const std::*>> ec=converges
// expect: Seen<InContainer<std::*>> ec=unknown:"*a view of a string that may have*"
template <class Held> struct InContainer {
  static std::string copy(std::string &text) {
    std::vector<std::string_view> views;
    {
      Held held = text;
      views.push_back(same(held));
    }
    return std::string(views.back());
  }
};

// expect: Seen<Captured<false>> ec=converges
// expect: Seen<Captured<true>> ec=unknown:"*a view of a string that may have*"
template <bool Moves> struct Captured {
  static std::string copy(std::string &text) {
    const auto read = [view = std::string_view(text).substr(0, 2)] { return std::string(view); };
    const std::string taken = Moves ? std::string(std::move(text)) : std::string(text);
    return read() + taken;
  }
};

// expect: Seen<OfElement<false>> ec=converges
// expect: Seen<OfElement<true>> ec=unknown:"*a view of a string that may have*"
template <bool Erases> struct OfElement {
  static std::string copy(std::string &text) {
    std::map<std::string, int> counts{{text, 1}};
    const std::string_view key = counts.find(text)->first;
    counts["other"] = 2;
    if constexpr (Erases) counts.erase(text);
    return std::string(key);
  }
};

// expect: Seen<OfOwned<false>> ec=converges
// expect: Seen<OfOwned<true>> ec=unknown:"*a view of a string that may have*"
template <bool Frees> struct OfOwned {
  static std::string copy(std::string &text) {
    auto owner = std::make_unique<std::string>(text);
    const std::string_view view = *owner;
    if constexpr (Frees) owner = nullptr;
    return std::string(view);
  }
};

// expect: Seen<FromLastRound<false>> ec=converges
// expect: Seen<FromLastRound<true>> ec=unknown:"*a view of a string that may have*"
template <bool Late> struct FromLastRound {
  static std::string copy(std::string &text) {
    std::string_view last;
    std::string joined;
    for (int round = 0; round < 2; ++round) {
      const std::string part = text + "!";
      if constexpr (Late) joined += last;
      last = part;
      if constexpr (!Late) joined += last;
    }
    return joined;
  }
};

template struct Seen<InStruct>;
template struct Seen<InStructOfTemporary>;
template struct Seen<Parameter<false>>;
template struct Seen<Parameter<true>>;
template struct Seen<Reaimed<false>>;
template struct Seen<Reaimed<true>>;
template struct Seen<InContainer<const std::string &>>;
template struct Seen<InContainer<std::string>>;
template struct Seen<Captured<false>>;
template struct Seen<Captured<true>>;
template struct Seen<OfElement<false>>;
template struct Seen<OfElement<true>>;
template struct Seen<OfOwned<false>>;
template struct Seen<OfOwned<true>>;
template struct Seen<FromLastRound<false>>;
template struct Seen<FromLastRound<true>>;

// Views as parameters, as keys of a lookup and as answers.
// expect: Labels<true> ec=converges
// expect: Labels<false> ec=diverges
template <bool KeepsGreatest> struct CRDT_TYPE(ec) Labels {
  CRDT_OPERATION CRDT_EFFECTOR void label(const std::string &item, std::string_view text) { put(item, text); }
  CRDT_QUERY std::string_view labelOf(std::string_view item) const {
    const auto found = labels.find(item);
    return found == labels.end() ? std::string_view() : found->second;
  }
  void put(std::string_view item, std::string_view text) {
    std::string &held = labels[std::string(item)];
    if (!KeepsGreatest || held < text) held = text;
  }
  std::map<std::string, std::string, std::less<>> labels;
};
template struct Labels<true>;
template struct Labels<false>;

// expect: Mood<false> ec=converges
// expect: Mood<true> ec=unknown:"*kept or sent*"
template <bool KeepsArgument> struct CRDT_TYPE(ec) Mood {
  CRDT_OPERATION CRDT_EFFECTOR void cheer(const std::string &word) {
    if (word == "happy") mood = KeepsArgument ? word.c_str() : static_cast<const char *>("happy");
  }
  CRDT_QUERY std::string read() const { return mood; }
  const char *mood = "calm";
};
template struct Mood<false>;
template struct Mood<true>;

// expect: Sent<std::string> ec=converges
// expect: Sent<std::string_view> ec=unknown:"*kept or sent*"
template <class Text> struct CRDT_TYPE(ec) Sent {
  struct Add {
    Text text;
  };
  CRDT_OPERATION Add add(const std::string &text) const { return {text}; }
  CRDT_EFFECTOR void apply(const Add &message) { texts.emplace(message.text); }
  std::set<std::string> texts;
};
template struct Sent<std::string>;
template struct Sent<std::string_view>;
