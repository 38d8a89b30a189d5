// Compares and prints answers: by `==`, else field by field; pointers and iterators by their targets.
#pragma once

#include "Types.h"

#include <cstdio>
#include <cstring>
#include <string>
#include <tuple>

namespace crdt::runtime {

template <class T> using Equality = decltype(bool(std::declval<T &>() == std::declval<T &>()));
template <class T> using Elements = decltype(*std::begin(std::declval<T &>()));
template <class T> using Hasher = typename T::hasher;
template <class T> using DenseTable = decltype(std::declval<T &>().getMemorySize());
template <class T> using StringTable = decltype(std::declval<T &>().getNumBuckets());
template <class T> using Traits = decltype(std::string(std::declval<T &>().data(), T::npos));
template <class T> using Owned = decltype(std::declval<typename T::element_type &>(), *std::declval<T &>());
template <class T> using Wrapped = decltype(std::declval<const T &>().load());
template <class T> using Referred = decltype(std::declval<typename T::type &>(), std::declval<T &>().get());
template <class T> using Ticks = decltype(std::declval<typename T::period>(), std::declval<T &>().count());
template <class T> using Dumped = decltype(std::string(std::declval<const T &>().dump()));
template <class T> using Epoch = decltype(std::declval<T &>().time_since_epoch());
template <class T>
using Stepped = decltype(*++std::declval<T &>(), std::declval<T &>() == std::declval<T &>());
template <class T> using Checking = decltype(std::declval<T &>()._M_dereferenceable());
template <class T> using Target = decltype(sizeof(*std::declval<T &>()));

template <class T>
inline constexpr bool isText = std::is_same_v<std::decay_t<T>, const char *> && !std::is_array_v<T>;
template <class T> inline constexpr bool isIndirect = has<Target, T> && (has<Stepped, T> || has<Owned, T>);

template <class T> constexpr bool isContainer() {
  // A path or a JSON value is a range of its own type.
  if constexpr (has<Elements, T>) return !std::is_same_v<std::decay_t<Elements<T>>, T>;
  return false;
}

/// Only the checked iterators of _GLIBCXX_DEBUG know whether they are at the end of a tree or a list.
template <class T> bool hasTarget(T &indirect) {
  if constexpr (has<Checking, T>)
    return indirect._M_dereferenceable();
  else if constexpr (std::is_default_constructible_v<T> && has<Equality, T>)
    return !(indirect == T());
  else
    return true;
}

template <class T> auto &writable(T &&value) {
  return const_cast<std::remove_cv_t<std::remove_reference_t<T>> &>(value);
}

inline constexpr int deepest = 200; // Pointers may form a cycle.

template <class T> bool same(T &a, T &b, int depth = 0);

template <class T> bool sameElements(T &a, T &b, int depth) {
  auto other = std::begin(b);
  for (auto &&element : a) {
    if (other == std::end(b) || !same(writable(element), writable(*other), depth)) return false;
    ++other;
  }
  return other == std::end(b);
}

template <class T> bool sameMembers(T &a, T &b, int depth) {
  const auto count = [depth](T &in, auto &member) {
    int found = 0;
    for (auto &&element : in) found += same(writable(element), writable(member), depth);
    return found;
  };
  for (auto &&member : a)
    if (count(a, member) != count(b, member)) return false;
  return a.size() == b.size();
}

template <class T, std::size_t... I> bool sameParts(T &a, T &b, int depth, std::index_sequence<I...>) {
  const auto samePart = [&](auto index) {
    if constexpr (isVariant<T>) {
      if (a.index() != index || b.index() != index) return a.index() != index && b.index() != index;
    }
    return same(writable(std::get<index>(a)), writable(std::get<index>(b)), depth);
  };
  return (samePart(std::integral_constant<std::size_t, I>()) && ...);
}

template <class T> bool sameFields(T &a, T &b, int depth) {
  bool equal = true;
  FieldList<T>::each([&](const char *, auto member, bool isLocal) {
    equal = equal && (isLocal || same(writable(fieldOf(a, member)), writable(fieldOf(b, member)), depth));
  });
  return equal;
}

template <class T> bool same(T &a, T &b, int depth) {
  if (++depth > deepest) return true;
  if constexpr (std::is_floating_point_v<T>)
    return a == b || (__builtin_isnan(a) && __builtin_isnan(b));
  else if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T> || has<Traits, T>)
    return a == b;
  else if constexpr (isText<T>)
    return a && b ? std::strcmp(a, b) == 0 : a == b;
  else if constexpr (isIndirect<T>)
    return hasTarget(a) && hasTarget(b) ? same(writable(*a), writable(*b), depth)
                                        : hasTarget(a) == hasTarget(b);
  else if constexpr (has<FieldsOf, T> && has<Equality, T>)
    return a == b;
  else if constexpr (has<FieldsOf, T>)
    return sameFields(a, b, depth);
  else if constexpr (isOptional<T>)
    return a && b ? same(writable(*a), writable(*b), depth) : !a && !b;
  else if constexpr (isVariant<T>)
    return sameParts(a, b, depth, std::make_index_sequence<std::variant_size_v<T>>());
  else if constexpr (has<StringTable, T> && has<Equality, T>)
    return a == b;
  else if constexpr (isContainer<T>() && (has<Hasher, T> || has<DenseTable, T>))
    return sameMembers(a, b, depth);
  else if constexpr (isContainer<T>())
    return sameElements(a, b, depth);
  else if constexpr (has<TupleSize, T>)
    return sameParts(a, b, depth, std::make_index_sequence<std::tuple_size_v<T>>());
  else if constexpr (has<Referred, T>)
    return same(writable(a.get()), writable(b.get()), depth);
  else if constexpr (has<Equality, T>)
    return a == b;
  else
    return true;
}

inline std::string inQuotes(const std::string &text, char quote) {
  std::string shown(1, quote);
  for (const char c : text) {
    char escape[8];
    std::snprintf(escape, sizeof escape, "\\%03o", static_cast<unsigned char>(c));
    if (c == quote || c == '\\') shown += '\\';
    shown += c >= ' ' && c <= '~' ? std::string(1, c) : std::string(escape);
  }
  return shown + quote;
}

template <class T> std::string show(T &value, int depth = 0);

template <class T> std::string showParts(T &value, int depth) {
  std::string shown;
  const auto add = [&](const std::string &label, auto &&part) {
    shown += (shown.empty() ? "" : ", ") + label + show(writable(part), depth);
  };
  if constexpr (has<FieldsOf, T>)
    FieldList<T>::each(
        [&](const std::string &name, auto member, bool) { add(name + ": ", fieldOf(value, member)); });
  else if constexpr (isContainer<T>())
    for (auto &&element : value) add("", element);
  else
    std::apply([&](auto &...parts) { (add("", parts), ...); }, value);
  return shown;
}

template <class T> std::string show(T &value, int depth) {
  if (++depth > 12) return "...";
  if constexpr (std::is_same_v<T, bool>)
    return value ? "true" : "false";
  else if constexpr (std::is_same_v<T, char>)
    return inQuotes(std::string(1, value), '\'');
  else if constexpr (std::is_floating_point_v<T>) {
    char digits[40];
    std::snprintf(digits, sizeof digits, "%.17g", static_cast<double>(value));
    return digits;
  } else if constexpr (std::is_integral_v<T> && sizeof(T) <= sizeof(long long))
    return std::to_string(+value);
  else if constexpr (std::is_enum_v<T>)
    return std::to_string(static_cast<long long>(value));
  else if constexpr (has<Traits, T>)
    return inQuotes(std::string(value.data(), value.size()), '"');
  else if constexpr (isText<T>)
    return value ? inQuotes(value, '"') : "none";
  else if constexpr (isIndirect<T>)
    return hasTarget(value) ? show(writable(*value), depth) : "none";
  else if constexpr (isOptional<T>)
    return value ? show(writable(*value), depth) : "none";
  else if constexpr (isVariant<T>)
    return std::visit([&](auto &held) { return show(writable(held), depth); }, value);
  else if constexpr (has<Dumped, T> && has<Elements, T>)
    return value.dump();
  else if constexpr (has<Json, T>)
    return value.dump();
  else if constexpr (has<AbseilDuration, T>)
    return FormatDuration(value);
  else if constexpr (has<AbseilTime, T>)
    return FormatDuration(value - T());
  else if constexpr (has<StringTable, T>)
    return "{" + std::to_string(value.size()) + " entries}";
  else if constexpr (has<FieldsOf, T> || isContainer<T>())
    return "{" + showParts(value, depth) + "}";
  else if constexpr (has<TupleSize, T>)
    return "(" + showParts(value, depth) + ")";
  else if constexpr (has<Referred, T>)
    return show(writable(value.get()), depth);
  else if constexpr (has<Wrapped, T>)
    return show(writable(value.load()), depth);
  else if constexpr (has<Ticks, T>)
    return show(writable(value.count()), depth);
  else if constexpr (has<Epoch, T>)
    return show(writable(value.time_since_epoch()), depth);
  else if constexpr (std::is_convertible_v<T, bool>)
    return value ? "true" : "false";
  else
    return "?";
}

} // namespace crdt::runtime
