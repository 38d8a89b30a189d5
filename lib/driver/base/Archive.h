// Plain data to bytes and back.
#pragma once

#include "driver/base/Reflection.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/xxhash.h"

#include <chrono>
#include <cstring>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace crdt::driver {

/// 128 bits, in hexadecimal.
using ContentHash = std::string;

inline ContentHash hashOf(std::string_view bytes) {
  const llvm::XXH128_hash_t hash = llvm::xxh3_128bits(llvm::arrayRefFromStringRef(bytes));
  return llvm::utohexstr(hash.high64, true, 16) + llvm::utohexstr(hash.low64, true, 16);
}

template <class T>
concept OptionalLike = requires(T value) { value.has_value(); };
template <class T>
concept DurationLike = std::is_same_v<T, std::chrono::duration<typename T::rep, typename T::period>>;
template <class T>
concept SharedText = std::is_same_v<T, std::shared_ptr<const std::string>>;
template <class T>
concept CollectionLike = requires(T value) { value.size(); };
template <class T>
concept PairLike = std::is_same_v<T, std::pair<typename T::first_type, typename T::second_type>>;

/// `Self` may write further types, such as pointers, in a `writeOther`.
template <class Self> class BasicArchiveWriter {
public:
  template <class... Ts> void operator()(const Ts &...values) { (write(values), ...); }

  std::string bytes;

private:
  template <class T> void write(const T &value) {
    if constexpr (requires(Self self) { self.writeOther(value); }) {
      static_cast<Self *>(this)->writeOther(value);
    } else if constexpr (std::is_convertible_v<T, std::string_view>) {
      write(std::string_view(value).size());
      bytes += value;
    } else if constexpr (DurationLike<T>) {
      write(value.count());
    } else if constexpr (OptionalLike<T> || SharedText<T>) {
      write(static_cast<bool>(value));
      if (value) write(*value);
    } else if constexpr (CollectionLike<T>) {
      write(value.size());
      for (const typename T::value_type &item : value) write(item);
    } else if constexpr (PairLike<T>) {
      (*this)(value.first, value.second);
    } else if constexpr (std::is_class_v<T>) {
      withFields(value, [&](const auto &...fields) { (*this)(fields...); });
    } else {
      static_assert(!std::is_pointer_v<T>, "an address means nothing in another process");
      bytes.append(reinterpret_cast<const char *>(&value), sizeof value);
    }
  }
};

class ArchiveWriter : public BasicArchiveWriter<ArchiveWriter> {};

template <class... Ts> std::string toBytes(const Ts &...values) {
  ArchiveWriter writer;
  writer(values...);
  return std::move(writer.bytes);
}

class ArchiveReader {
public:
  explicit ArchiveReader(std::string_view bytes) : rest(bytes) {}

  template <class T> void read(T &value) {
    if constexpr (std::is_same_v<T, std::string>) {
      value = take(readSize());
    } else if constexpr (DurationLike<T>) {
      value = T(next<typename T::rep>());
    } else if constexpr (SharedText<T>) {
      if (next<bool>()) value = std::make_shared<const std::string>(next<std::string>());
    } else if constexpr (OptionalLike<T>) {
      if (next<bool>()) value = next<typename T::value_type>();
    } else if constexpr (requires { typename T::mapped_type; }) {
      for (std::size_t left = readSize(); left != 0; --left) read(value[next<typename T::key_type>()]);
    } else if constexpr (requires { typename T::key_type; }) {
      for (std::size_t left = readSize(); left != 0; --left) value.insert(next<typename T::key_type>());
    } else if constexpr (PairLike<T>) {
      read(value.first);
      read(value.second);
    } else if constexpr (CollectionLike<T>) {
      value.resize(readSize());
      for (auto &item : value) read(item);
    } else if constexpr (std::is_class_v<T>) {
      withFields(value, [&](auto &...fields) { (read(fields), ...); });
    } else if (const std::string_view bytes = take(sizeof value); !bytes.empty()) {
      // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): `take` gives that many bytes.
      std::memcpy(&value, bytes.data(), sizeof value);
    }
  }

  bool readAll() const { return intact && rest.empty(); }

private:
  template <class T> T next() {
    T value{};
    read(value);
    return value;
  }

  std::size_t readSize() {
    const auto size = next<std::size_t>();
    intact &= size <= rest.size();
    return intact ? size : 0;
  }

  std::string_view take(std::size_t size) {
    intact &= size <= rest.size();
    const std::string_view taken = rest.substr(0, intact ? size : 0);
    rest.remove_prefix(taken.size());
    return taken;
  }

  std::string_view rest;
  bool intact = true;
};

template <class T> std::optional<T> fromBytes(std::string_view bytes) {
  ArchiveReader reader(bytes);
  T value{};
  reader.read(value);
  if (!reader.readAll()) return std::nullopt;
  return value;
}

} // namespace crdt::driver
