// Arrays that are compared element by element, and fresh values that may equal the one that a field starts
// with.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <array>
#include <cassert>
#include <cstring>
#include <map>
#include <vector>

/// A new one is marked as unset, so a fresh one may be all zeros.
template <unsigned compared> struct Token {
  Token() {
    const char *const unset = "?";
    assert(std::strlen(unset) + 1 == bytes.size());
    std::memcpy(bytes.data(), unset, 2);
  }
  static Token nil() {
    Token made;
    made.bytes = {};
    return made;
  }
  bool operator==(const Token &other) const { return bytes == other.bytes; }
  bool operator<(const Token &other) const {
    for (unsigned i = 0; i < compared; ++i)
      if (bytes[i] != other.bytes[i]) return bytes[i] < other.bytes[i];
    return false;
  }
  std::array<unsigned char, 2> bytes{};
};

template <unsigned compared> class CRDT_TYPE(ec) Setting {
public:
  CRDT_UPDATE void set(int to, CRDT_FRESH Token<compared> fresh) {
    value = to;
    ++version;
    token = fresh;
  }
  CRDT_MERGE void merge(const Setting &other) {
    if (version < other.version || (version == other.version && token < other.token)) *this = other;
  }
  CRDT_QUERY int get() const { return value; }

private:
  int value = 0;
  long version = 0;
  Token<compared> token = Token<compared>::nil();
};

// expect: Setting<2> ec=converges
template class Setting<2>;
// expect: Setting<1> ec=diverges:2
template class Setting<1>;

/// The arrays lie within two containers.
template <bool overwrites> class CRDT_TYPE(ec) Signatures {
public:
  using Digest = std::array<unsigned char, 4>;
  CRDT_OPERATION CRDT_EFFECTOR void sign(int page, Digest digest) {
    std::vector<Digest> &held = pages[page];
    if (held.empty()) held.push_back(digest);
    if (overwrites || held[0] < digest) held[0] = digest;
  }
  CRDT_QUERY int prefix(int page) const { return pages.at(page).at(0)[0]; }

private:
  std::map<int, std::vector<Digest>> pages;
};

// expect: Signatures<false> ec=converges
template class Signatures<false>;
// expect: Signatures<true> ec=diverges:2
template class Signatures<true>;
