// Stands for a third party's container: it manages raw memory, so it has no model.
#pragma once
#pragma GCC system_header

#include <cstdlib>
#include <cstring>

template <class K, class V> class SmallMap {
public:
  struct Entry {
    K key;
    V value;
  };
  SmallMap() = default;
  SmallMap(const SmallMap &) = delete;
  ~SmallMap() { std::free(entries); }

  const Entry *begin() const { return entries; }
  const Entry *end() const { return entries + count; }
  V get(K key) const {
    for (const Entry &entry : *this)
      if (entry.key == key) return entry.value;
    return V();
  }
  V &operator[](K key) {
    for (std::size_t i = 0; i < count; ++i)
      if (entries[i].key == key) return entries[i].value;
    entries = static_cast<Entry *>(std::realloc(entries, ++count * sizeof(Entry)));
    entries[count - 1] = {key, V()};
    return entries[count - 1].value;
  }

private:
  Entry *entries = nullptr;
  std::size_t count = 0;
};
