// Questions about types, and a way to private members.
#pragma once

#include <optional>
#include <type_traits>
#include <utility>
#include <variant>

namespace crdt::runtime {

template <class T> struct Tag {
  using Type = T;
};

template <template <class> class Use, class T, class = void> inline constexpr bool has = false;
template <template <class> class Use, class T> inline constexpr bool has<Use, T, std::void_t<Use<T>>> = true;

template <class T>
using Optional =
    decltype(std::declval<T &>().reset(), std::declval<T &>().value(), std::declval<T &>().has_value());
template <class T> inline constexpr bool isOptional = has<Optional, T>;
// Abseil's times are known by the functions that argument-dependent lookup finds for them.
template <class T>
using AbseilDuration = std::enable_if_t<std::is_same_v<decltype(AbsDuration(std::declval<T>())), T>>;
template <class T> using AbseilTime = decltype(FormatTime(std::declval<T>()));
template <class T> using Json = decltype(std::declval<T &>().dump(), T::object());
template <class T> inline constexpr bool isVariant = false;
template <class... T> inline constexpr bool isVariant<std::variant<T...>> = true;
template <class T> using TupleSize = decltype(std::tuple_size<T>::value);

/// Specialised for the user's classes. `each(f)` calls `f(name, member, isLocal)` for each field.
template <class T> struct FieldList;
template <class T> using FieldsOf = typename FieldList<T>::Known;

/// `member` is a pointer to member, or a function for a field that has no address.
template <class T, class Member> decltype(auto) fieldOf(T &object, Member member) { return member(object); }
template <class T, class Field, class Owner> Field &fieldOf(T &object, Field Owner::*member) {
  return ((Owner &)object).*member; // Only this kind of cast reaches a private base.
}

// An explicit instantiation may name what is private. These hand such a name on to `exposed(Slot<N>())`.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wnon-template-friend"
#endif
template <int N> struct Slot {
  friend constexpr auto exposed(Slot);
};
template <int N, auto Member> struct ExposeField {
  friend constexpr auto exposed(Slot<N>) { return Member; }
};
template <int N, class Pointer, Pointer Member> struct ExposeMethod {
  friend constexpr auto exposed(Slot<N>) { return Member; }
};
template <int N, class T> struct ExposeType {
  friend constexpr auto exposed(Slot<N>) { return Tag<T>(); }
};

} // namespace crdt::runtime
