#include <crdt/annotations.h>

#include <utility>

template <class Part> struct Two {
  Part left, right;
};
template <class Part> using Pair = std::pair<Part, Part>;
#define FIVE(Twice, ...) Twice<Twice<Twice<Twice<Twice<__VA_ARGS__>>>>>
#define FORTY(Twice) FIVE(Twice, FIVE(Twice, FIVE(Twice, FIVE(Twice, FIVE(Twice, FIVE(Twice, FIVE(Twice, FIVE(Twice, char))))))))

#define HOLDER(Name, ...)                                                                                    \
  struct CRDT_TYPE(ec) Name {                                                                                \
    using Tree = __VA_ARGS__;                                                                                \
    CRDT_OPERATION CRDT_EFFECTOR void set(const Tree &next) {                                                \
      Tree copy = next;                                                                                      \
      tree = std::move(copy);                                                                                \
    }                                                                                                        \
    CRDT_QUERY const Tree &get() const { return tree; }                                                      \
    Tree tree;                                                                                               \
  };
// expect: Shallow ec=diverges
// expect: Deep ec=unknown
// expect: DeepPairs ec=unknown
// expect: Grid ec=unknown
HOLDER(Shallow, Two<Two<char>>)
HOLDER(Deep, FORTY(Two))
HOLDER(DeepPairs, FIVE(Pair, FIVE(Pair, FIVE(Pair, FIVE(Pair, char)))))
HOLDER(Grid, Two<char[4000][4000]>)
