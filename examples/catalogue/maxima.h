// Maps whose values only grow.
#pragma once

#include <map>

template <class K, class V> void keepLarger(std::map<K, V> &map, const K &key, const V &value) {
  const auto [entry, added] = map.try_emplace(key, value);
  if (!added && entry->second < value) entry->second = value;
}

template <class K, class V> void mergeMaxima(std::map<K, V> &into, const std::map<K, V> &from) {
  for (const auto &[key, value] : from) keepLarger(into, key, value);
}

template <class K, class V> V valueOrZero(const std::map<K, V> &map, const K &key) {
  const auto found = map.find(key);
  return found == map.end() ? V{} : found->second;
}
