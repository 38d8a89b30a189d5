// The board's structs as bytes: little-endian numbers, and a count before each string and container.
#pragma once

#include "Board.h"

#include <stdexcept>
#include <string_view>
#include <type_traits>

namespace board {

// One list of fields serves both directions, so that they cannot drift apart.
template <class Stream> void transfer(Stream &stream, Contents &value) {
  stream(value.titled)(value.title)(value.visits)(value.notes)(value.removed);
}
template <class Stream> void transfer(Stream &stream, Digest &value) {
  stream(value.titled)(value.visits)(value.notes)(value.removed);
}
template <class Stream> void transfer(Stream &stream, Stored &value) { stream(value.contents)(value.serial); }
template <class Stream, class A, class B> void transfer(Stream &stream, std::pair<A, B> &value) {
  stream(value.first)(value.second);
}

struct Writer {
  template <class T> Writer &operator()(T value) {
    if constexpr (std::is_integral_v<T>)
      for (std::size_t i = 0; i < sizeof(T); ++i)
        bytes += static_cast<char>(static_cast<std::uint64_t>(value) >> (8 * i));
    else
      transfer(*this, value);
    return *this;
  }
  Writer &operator()(const std::string &text) { return each(text); }
  template <class T> Writer &operator()(const std::set<T> &items) { return each(items); }
  template <class K, class V> Writer &operator()(const std::map<K, V> &items) { return each(items); }

  template <class Container> Writer &each(const Container &items) {
    (*this)(static_cast<std::uint32_t>(items.size()));
    for (const auto &item : items) (*this)(item);
    return *this;
  }

  std::string bytes;
};

/// Throws if the bytes end early.
struct Reader {
  template <class T> Reader &operator()(T &value) {
    if constexpr (std::is_integral_v<T>) {
      if (bytes.size() < sizeof(T)) throw std::runtime_error("the bytes end early");
      std::uint64_t whole = 0;
      for (std::size_t i = 0; i < sizeof(T); ++i)
        whole |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
      value = static_cast<T>(whole);
      bytes.remove_prefix(sizeof(T));
    } else {
      transfer(*this, value);
    }
    return *this;
  }
  Reader &operator()(std::string &text) { return each<char>(text); }
  template <class T> Reader &operator()(std::set<T> &items) { return each<T>(items); }
  template <class K, class V> Reader &operator()(std::map<K, V> &items) {
    return each<std::pair<K, V>>(items);
  }

  template <class Item, class Container> Reader &each(Container &items) {
    for (auto left = take<std::uint32_t>(); left > 0; --left) items.insert(items.end(), take<Item>());
    return *this;
  }
  template <class T> T take() {
    T value{};
    (*this)(value);
    return value;
  }

  std::string_view bytes;
};

} // namespace board
