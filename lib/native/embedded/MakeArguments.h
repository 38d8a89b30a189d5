// Builds an argument of any type from plain data.
#pragma once

#include "Types.h"

#include <climits>
#include <cstddef>
#include <new>
#include <string>
#include <vector>

namespace crdt::runtime {

struct Data {
  Data() = default;
  template <class N, class = std::enable_if_t<std::is_arithmetic_v<N>>>
  Data(N number)
      : bits(std::is_integral_v<N> ? static_cast<unsigned long long>(number) : 0),
        real(static_cast<double>(number)) {}
  Data(std::string text) : text(std::move(text)), isText(true) {}

  unsigned long long bits = 0; ///< An integer, or the number of a variant's alternative.
  double real = 0;
  std::string text;
  bool isText = false;
  std::vector<Data> parts; ///< Fields, elements, or what a variant holds.
};

template <class... Parts> Data parts(const Parts &...each) {
  Data data;
  (data.parts.emplace_back(each), ...);
  return data;
}

inline Data alternative(unsigned which, const Data &held) {
  Data data = parts(held);
  data.bits = which;
  return data;
}

template <class T>
using Inserting =
    decltype(std::declval<T &>().insert(std::declval<T &>().end(), std::declval<typename T::value_type>()));
template <class T> using Indexed = decltype(std::declval<T &>()[0], std::begin(std::declval<T &>()));
template <class T> using Duration = decltype(std::declval<T &>().time_since_epoch());
template <class T> using Count = decltype(std::declval<typename T::period>(), std::declval<T &>().count());

template <class T> using Paired = typename T::second_type;
template <class T>
using Adding = decltype(std::declval<T &>().insert(std::declval<typename T::value_type>()));
template <class T>
using Uuid = decltype(std::declval<T &>().is_nil(), T::static_size(), *std::declval<T &>().begin());
template <class T> using BoostVariant = decltype(std::declval<T &>().which(), Tag<typename T::types>());
template <class T> using AbseilVariant = decltype(std::declval<T &>().valueless_by_exception());

template <class T> T make(const Data &data);

/// For the variants of other libraries.
template <template <class...> class Variant, class... Held>
Variant<Held...> makeAlternative(const Data &data, Tag<Variant<Held...>>) {
  using Whole = Variant<Held...>;
  Whole (*const makers[])(const Data &) = {[](const Data &held) { return Whole(make<Held>(held)); }...};
  return makers[data.bits](data.parts[0]);
}

/// The lowest and the highest count of nanoseconds stand for the infinities.
template <class T> T makeAbseilDuration(const Data &data) {
  const auto count = static_cast<long long>(data.bits);
  T duration;
  ParseDuration(count == LLONG_MAX   ? "inf"
                : count == LLONG_MIN ? "-inf"
                                     : std::to_string(count) + "ns",
                &duration);
  return duration;
}

template <class T, std::size_t I = 0> T makeVariant(const Data &data) {
  if constexpr (I + 1 < std::variant_size_v<T>)
    if (data.bits != I) return makeVariant<T, I + 1>(data);
  return T(std::in_place_index<I>, make<std::variant_alternative_t<I, T>>(data.parts[0]));
}

template <class T, std::size_t... I> T makeTuple(const Data &data, std::index_sequence<I...>) {
  return T(make<std::remove_const_t<std::tuple_element_t<I, T>>>(data.parts[I])...);
}

template <class T> void overwrite(T &place, const Data &data) {
  if constexpr (std::is_array_v<T>)
    for (std::size_t i = 0; i < data.parts.size(); ++i) overwrite(place[i], data.parts[i]);
  else
    ::new (static_cast<void *>(&place)) T(make<T>(data));
}

/// Sets each field, so that any value can be had, whatever the constructors allow.
template <class T> T makeRecord(const Data &data) {
  T *record =
      static_cast<T *>(static_cast<void *>(new std::max_align_t[sizeof(T) / sizeof(std::max_align_t) + 1]()));
  if constexpr (std::is_default_constructible_v<T>) ::new (static_cast<void *>(record)) T();
  std::size_t next = 0;
  FieldList<T>::each([&](const char *, auto member, bool) {
    const Data &part = data.parts[next++];
    using Field = std::remove_reference_t<decltype(fieldOf(*record, member))>;
    if constexpr (std::is_member_pointer_v<decltype(member)>)
      overwrite(const_cast<std::remove_const_t<Field> &>(fieldOf(*record, member)), part);
  });
  return std::move(*record);
}

/// For strings, and for types that only their constructors explain.
template <class T> T makeFromLiteral(const Data &data) {
  const std::string &text = *new std::string(data.text); // A view of it must outlive the call.
  if constexpr (std::is_constructible_v<T, const std::string &>) {
    if (data.isText) return T(text);
  } else if constexpr (std::is_constructible_v<T, const char *>) {
    if (data.isText) return T(text.c_str());
  }
  if constexpr (std::is_constructible_v<T, int>)
    return T(static_cast<int>(data.bits));
  else if constexpr (std::is_default_constructible_v<T>)
    return T();
  else
    throw data.bits;
}

template <class T> T make(const Data &data) {
  if constexpr (std::is_arithmetic_v<T>)
    if (!data.parts.empty()) return make<T>(data.parts[0]); // The count within a duration.
  if constexpr (std::is_floating_point_v<T>)
    return static_cast<T>(data.real);
  else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>)
    return static_cast<T>(data.bits);
  else if constexpr (isOptional<T>)
    return data.bits ? T(make<typename T::value_type>(data.parts[0])) : T();
  else if constexpr (isVariant<T>)
    return makeVariant<T>(data);
  else if constexpr (has<BoostVariant, T> || has<AbseilVariant, T>)
    return makeAlternative(data, Tag<T>());
  else if constexpr (has<AbseilDuration, T>)
    return makeAbseilDuration<T>(data);
  else if constexpr (has<AbseilTime, T>)
    return T() + makeAbseilDuration<decltype(T() - T())>(data);
  else if constexpr (has<Json, T>)
    return data.isText ? T(data.text) : data.bits == 0 ? T() : T(static_cast<long long>(data.bits));
  else if constexpr (has<Duration, T>)
    return T(make<Duration<T>>(data));
  else if constexpr (has<Count, T>)
    return T(make<Count<T>>(data));
  else {
    if (data.parts.empty()) return makeFromLiteral<T>(data);
    if constexpr (has<FieldsOf, T>)
      return makeRecord<T>(data);
    else if constexpr (has<Inserting, T>) {
      T container;
      for (const Data &part : data.parts)
        container.insert(container.end(), make<typename T::value_type>(part));
      return container;
    } else if constexpr (has<Adding, T>) {
      T container;
      for (const Data &part : data.parts) container.insert(make<typename T::value_type>(part));
      return container;
    } else if constexpr ((has<Indexed, T> && has<TupleSize, T>) || has<Uuid, T>) {
      T array{};
      for (std::size_t i = 0; i < data.parts.size(); ++i) overwrite(std::begin(array)[i], data.parts[i]);
      return array;
    } else if constexpr (has<TupleSize, T>)
      return makeTuple<T>(data, std::make_index_sequence<std::tuple_size_v<T>>());
    else if constexpr (has<Paired, T>)
      return T(make<typename T::first_type>(data.parts[0]), make<typename T::second_type>(data.parts[1]));
    else
      throw data.bits;
  }
}

} // namespace crdt::runtime
