// State-based and delta classes that are proved part by part. The prover alone must prove no twin.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <set>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

struct Cell {
  long version = 0;
  int writer = 0;
  std::string text;

  void write(const std::string &next, int self) { *this = {version + 1, self, next}; }
  bool isBehind(const Cell &other) const {
    return std::tie(version, writer) < std::tie(other.version, other.writer);
  }
  void merge(const Cell &other) {
    if (isBehind(other)) *this = other;
  }
};

enum class Fault { None, ReturnsEarly, OneWriter, CopiesStamp, Throws, AnswerReadsId, StartsApart };

template <Fault F> class CRDT_TYPE(ec) Contact {
public:
  explicit Contact(CRDT_REPLICA_ID int self) : self(self) {
    if (F == Fault::StartsApart && self > 0) city.text = "here";
  }
  CRDT_UPDATE void rename(const std::string &text) { name.write(text, self); }
  CRDT_UPDATE void dial(const std::string &text) { phone.write(text, self); }
  CRDT_UPDATE void relocate(const std::string &text) { city.write(text, F == Fault::OneWriter ? 0 : self); }
  CRDT_UPDATE void swapNameAndCity() {
    const Cell old = name;
    name.write(city.text, self);
    city.write(old.text, self);
    if (F == Fault::CopiesStamp) city.version = old.version;
  }
  CRDT_MERGE void merge(const Contact &other) {
    if (F == Fault::ReturnsEarly && other.name.isBehind(name)) return;
    name.merge(other.name);
    // The later fields only seem to depend on this test, which never holds.
    if (other.name.version < 0) throw std::invalid_argument("a negative version");
    phone.merge(other.phone);
    if (F == Fault::Throws && phone.version > name.version + 1) throw std::invalid_argument("too new");
    city.merge(other.city);
  }
  CRDT_QUERY std::string field(int which) const {
    if (F == Fault::AnswerReadsId && which == self) return name.text;
    return which == 0 ? name.text : which == 1 ? phone.text : city.text;
  }

private:
  CRDT_LOCAL int self;
  Cell name, phone, city;
};
// expect: Contact<Fault::None> ec=converges:"proved by composition"
template class Contact<Fault::None>;
// expect: Contact<Fault::ReturnsEarly> ec=diverges
template class Contact<Fault::ReturnsEarly>;
// expect: Contact<Fault::OneWriter> ec=diverges
template class Contact<Fault::OneWriter>;
// expect: Contact<Fault::CopiesStamp> ec=diverges
template class Contact<Fault::CopiesStamp>;
// expect: Contact<Fault::Throws> ec=diverges
template class Contact<Fault::Throws>;
// expect: Contact<Fault::AnswerReadsId> ec=diverges
template class Contact<Fault::AnswerReadsId>;
// expect: Contact<Fault::StartsApart> ec=diverges
template class Contact<Fault::StartsApart>;

/// Three cells share a clock, which takes in all their stamps. A call that writes no cell may set it back.
template <bool Rewinds> class CRDT_TYPE(ec) Clocked {
public:
  explicit Clocked(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_UPDATE void setFirst(const std::string &text) { first = {++clock, self, text}; }
  CRDT_UPDATE void setSecond(const std::string &text) { second = {++clock, self, text}; }
  CRDT_UPDATE void setThird(const std::string &text) { third = {++clock, self, text}; }
  CRDT_UPDATE void wake(long now) { clock = Rewinds ? now : std::max(clock, now); }
  CRDT_MERGE void merge(const Clocked &other) {
    first.merge(other.first);
    second.merge(other.second);
    third.merge(other.third);
    clock = std::max({clock, first.version, second.version, third.version});
  }
  CRDT_QUERY std::tuple<std::string, std::string, std::string> texts() const {
    return {first.text, second.text, third.text};
  }

private:
  CRDT_LOCAL int self;
  CRDT_LOCAL long clock = 0;
  Cell first, second, third;
};
// expect: Clocked<false> ec=converges:"proved by composition"
template class Clocked<false>;
// expect: Clocked<true> ec=diverges
template class Clocked<true>;

/// Documents two maps deep. One twin forgets a page that has no title, with all else that it holds.
template <bool SkipsUntitled> class CRDT_TYPE(ec) Library {
public:
  explicit Library(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_UPDATE void entitle(int book, int page, const std::string &text) {
    books[book][page].title.write(text, self);
  }
  CRDT_UPDATE void fill(int book, int page, const std::string &text) {
    books[book][page].body.write(text, self);
  }
  CRDT_UPDATE void mark(int book, int page, int reader) { books[book][page].marks.insert(reader); }
  CRDT_MERGE void merge(const Library &other) {
    for (const auto &[book, pages] : other.books)
      for (const auto &[number, theirs] : pages) {
        if (SkipsUntitled && theirs.title.version == 0) continue;
        Page &mine = books[book][number];
        mine.title.merge(theirs.title);
        mine.body.merge(theirs.body);
        mine.marks.insert(theirs.marks.begin(), theirs.marks.end());
      }
  }
  CRDT_QUERY std::tuple<std::string, std::string, std::size_t> read(int book, int number) const {
    const Page &page = books.at(book).at(number);
    return {page.title.text, page.body.text, page.marks.size()};
  }

private:
  struct Page {
    Cell title, body;
    std::set<int> marks;
  };
  CRDT_LOCAL int self;
  std::map<int, std::map<int, Page>> books;
};
// expect: Library<false> ec=converges:"proved by composition"
template class Library<false>;
// expect: Library<true> ec=diverges
template class Library<true>;

/// One part is a vector that stands for a set. The class has enough calls to be split first.
template <bool ShowsOrder> class CRDT_TYPE(ec) Playlist {
public:
  CRDT_UPDATE void follow(int user) {
    if (std::find(followers.begin(), followers.end(), user) == followers.end()) followers.push_back(user);
  }
  CRDT_UPDATE void rate(std::size_t stars) { best = std::max(best, stars); }
  CRDT_UPDATE void dislike() { rate(1); }
  CRDT_UPDATE void tolerate() { rate(2); }
  CRDT_UPDATE void like() { rate(3); }
  CRDT_UPDATE void love() { rate(4); }
  CRDT_UPDATE void adore() { rate(5); }
  CRDT_MERGE void merge(const Playlist &other) {
    for (const int user : other.followers) follow(user);
    rate(other.best);
  }
  CRDT_QUERY bool isFollowedBy(int user) const {
    if (ShowsOrder) return !followers.empty() && followers.front() == user;
    return best > 0 && std::find(followers.begin(), followers.end(), user) != followers.end();
  }
  CRDT_QUERY std::size_t rating() const { return best; }

private:
  std::vector<int> followers;
  std::size_t best = 0;
};
// expect: Playlist<false> ec=converges:"proved by composition"
template class Playlist<false>;
// expect: Playlist<true> ec=diverges
template class Playlist<true>;

/// One delta carries two parts. The class has no query, and so its fields are compared.
template <bool DeltaLacksOne> struct CRDT_TYPE(ec) Scores {
  CRDT_DELTA Scores finish(int player, int points) {
    Scores delta;
    delta.players.insert(player);
    delta.record = std::max(points, 0);
    merge(delta);
    if (DeltaLacksOne) delta.record = 0;
    return delta;
  }
  CRDT_MERGE void merge(const Scores &other) {
    players.insert(other.players.begin(), other.players.end());
    record = std::max(record, other.record);
  }
  CRDT_INVARIANT bool isNotNegative() const { return record >= 0; }
  CRDT_INVARIANT bool scoresIfPlayed() const { return players.empty() || record > 0; }
  std::set<int> players;
  int record = 0;
};
// expect: Scores<false> ec=converges:"proved by composition" cc=converges
// expect: Scores<false> ec.isNotNegative=holds:"proved by composition" ec.scoresIfPlayed=violated
template struct Scores<false>;
// expect: Scores<true> ec=diverges cc=diverges
template struct Scores<true>;
