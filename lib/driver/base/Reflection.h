// The fields of a plain struct, without naming them: hashes and the cache cannot then forget a new one.
#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

namespace crdt::driver {

struct AnyField {
  template <class T> operator T() const;
};

template <class T, class... Fields> constexpr std::size_t fieldCount() {
  if constexpr (requires { T{Fields{}..., AnyField{}}; })
    return fieldCount<T, Fields..., AnyField>();
  else
    return sizeof...(Fields);
}

/// Calls `visit` with all fields of `object`.
template <class T, class Visit> void withFields(T &object, Visit visit) {
  constexpr std::size_t count = fieldCount<std::remove_const_t<T>>();
  static_assert(count >= 1 && count <= 32, "add a case below");
#define CRDT_FIELDS(n, ...)                                                                                  \
  if constexpr (count == (n)) {                                                                              \
    auto &[__VA_ARGS__] = object;                                                                            \
    visit(__VA_ARGS__);                                                                                      \
  }
  CRDT_FIELDS(1, a)
  CRDT_FIELDS(2, a, b)
  CRDT_FIELDS(3, a, b, c)
  CRDT_FIELDS(4, a, b, c, d)
  CRDT_FIELDS(5, a, b, c, d, e)
  CRDT_FIELDS(6, a, b, c, d, e, f)
  CRDT_FIELDS(7, a, b, c, d, e, f, g)
  CRDT_FIELDS(8, a, b, c, d, e, f, g, h)
  CRDT_FIELDS(9, a, b, c, d, e, f, g, h, i)
  CRDT_FIELDS(10, a, b, c, d, e, f, g, h, i, j)
  CRDT_FIELDS(11, a, b, c, d, e, f, g, h, i, j, k)
  CRDT_FIELDS(12, a, b, c, d, e, f, g, h, i, j, k, l)
  CRDT_FIELDS(13, a, b, c, d, e, f, g, h, i, j, k, l, m)
  CRDT_FIELDS(14, a, b, c, d, e, f, g, h, i, j, k, l, m, n)
  CRDT_FIELDS(15, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)
  CRDT_FIELDS(16, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)
  CRDT_FIELDS(17, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q)
  CRDT_FIELDS(18, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r)
  CRDT_FIELDS(19, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s)
  CRDT_FIELDS(20, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t)
  CRDT_FIELDS(21, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u)
  CRDT_FIELDS(22, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v)
  CRDT_FIELDS(23, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w)
  CRDT_FIELDS(24, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x)
  CRDT_FIELDS(25, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y)
  CRDT_FIELDS(26, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z)
  CRDT_FIELDS(27, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa)
  CRDT_FIELDS(28, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa, ab)
  CRDT_FIELDS(29, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa, ab, ac)
  CRDT_FIELDS(30, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa, ab, ac,
              ad)
  CRDT_FIELDS(31, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa, ab, ac,
              ad, ae)
  CRDT_FIELDS(32, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa, ab, ac,
              ad, ae, af)
#undef CRDT_FIELDS
}

} // namespace crdt::driver
