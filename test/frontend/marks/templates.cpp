// RUN: not %crdt-check %s -- -std=c++20 | FileCheck %s --check-prefixes=CHECK,CXX20 --implicit-check-not=error: --implicit-check-not=remark:
// RUN: not %crdt-check %s -- -std=c++17 | FileCheck %s --implicit-check-not=error: --implicit-check-not=remark:
// clang-format off
#include <crdt/annotations.h>

#include <algorithm>
#include <set>
#include <string>
#include <unordered_set>
#include <variant>

#define SET_OF(Container)                                                      \
  CRDT_OPERATION CRDT_EFFECTOR void add(T item) { items.insert(item); }        \
  CRDT_QUERY bool has(T item) const { return items.count(item) != 0; }         \
  Container<T> items;

// Each instantiation counts, however it arose. A method with no mark is not instantiated.
// CHECK: remark: 'lib::Used<char>' converges
// CHECK: remark: 'lib::Used<int>' converges
// CHECK: remark: 'lib::Used<long>' converges
// CHECK: remark: 'lib::Used<std::string>' converges
namespace lib {
template <class T> struct CRDT_TYPE() Used {
  SET_OF(std::set)
  void unused() const { T::noSuchMember(); }
};
} // namespace lib
lib::Used<int> variable;
using Alias = lib::Used<std::string>;
struct Holder { lib::Used<long> field; };
template <class T> void inFunction() { lib::Used<T>().add({}); }
void caller() { inFunction<char>(); }

// CHECK: remark: 'Hashed<T>' converges
template <class T, class Tag = void> struct CRDT_TYPE() Hashed { SET_OF(std::unordered_set) };

// CHECK: remark: 'Defaulted<short>' converges
template <class T = short> struct CRDT_TYPE() Defaulted { SET_OF(std::set) };

// CHECK: remark: 'Outer<T>::Inner' converges
// CHECK: error: 'Outer<T>::Last<U>' diverges
template <class T> class Outer {
  struct CRDT_TYPE() Inner { SET_OF(std::set) };
public:
  template <class U> struct CRDT_TYPE() Last {
    CRDT_OPERATION CRDT_EFFECTOR void set(U next) { value = next; }
    U value;
  };
};

// A part is checked on its own as well.
// CHECK: remark: 'Part<T>' converges
// CHECK: remark: 'Whole<V>' converges
template <class T> struct CRDT_TYPE() Part { SET_OF(std::set) };
template <class V> struct CRDT_TYPE() Whole {
  CRDT_OPERATION CRDT_EFFECTOR void add(V item) { part.add(item); }
  Part<V> part;
};

// CHECK: remark: 'Chosen<int *>' converges
template <class T> struct Chosen;
template <class T> struct CRDT_TYPE() Chosen<T *> { SET_OF(std::set) };
using Picked = Chosen<int *>;

// CHECK: error: 'Generic' diverges
struct CRDT_TYPE() Generic {
  struct Low { int value; };
  struct High { int value; };
  CRDT_OPERATION auto low(int next) const { return Low{next}; }
  template <class T = int> CRDT_OPERATION High high(T next) const { return {next}; }
  template <class Message> CRDT_EFFECTOR void apply(const Message &message) { value = message.value; }
  int value = 0;
};

// Where nothing can stand for a parameter, the verdict says to instantiate.
// CHECK: error: unknown whether 'Sum<T>' converges {{.*}}it does not take every type (line [[@LINE+2]]: no viable overloaded '+='); add one, as in 'template struct Sum<...>;'
template <class T> struct CRDT_TYPE() Sum {
  CRDT_OPERATION CRDT_EFFECTOR void add(T amount) { total += amount; }
  T total{};
};

// CHECK: error: unknown whether 'Sized<T, N>' converges {{.*}}its parameter 'N' is not one type
template <class T, int N> struct CRDT_TYPE() Sized { SET_OF(std::set) };

// This one converges for a stand-in and diverges for `int`.
// CHECK: error: unknown whether 'Picky<T>' converges {{.*}}line [[@LINE+2]] asks which type a parameter is
template <class T> struct CRDT_TYPE() Picky {
  static bool wins(T next, T old) { return std::is_arithmetic<T>::value || old < next; }
  CRDT_OPERATION CRDT_EFFECTOR void offer(T next) { if (wins(next, value)) value = next; }
  T value{};
};

// CHECK: error: unknown whether 'Dispatched<T>' converges {{.*}}asks which type a parameter is
template <class T> struct Rule { static bool wins(T next, T old) { return old < next; } };
template <> struct Rule<int> { static bool wins(int, int) { return true; } };
template <class T> struct CRDT_TYPE() Dispatched {
  CRDT_OPERATION CRDT_EFFECTOR void offer(T next) { if (Rule<T>::wins(next, value)) value = next; }
  T value{};
};

struct Later;
lib::Used<Later> *onlyPointedTo;

#if __cplusplus >= 202002L
// CXX20: remark: 'Ordered<T>' converges
template <class T> requires std::regular<T> && std::totally_ordered<T> && std::three_way_comparable<T>
struct CRDT_TYPE() Ordered {
  SET_OF(std::set)
  CRDT_OPERATION CRDT_EFFECTOR void clear() requires std::integral<T> { items.clear(); }
};

// CXX20: error: unknown whether 'Integral<T>' converges {{.*}}constraints not satisfied
template <std::integral T> struct CRDT_TYPE() Integral { SET_OF(std::set) };
#endif
