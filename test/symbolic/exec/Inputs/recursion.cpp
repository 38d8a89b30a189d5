// Recursion over a tree, in promises, operations and queries.
#include <crdt/annotations.h>

#include <map>
#include <set>

/// Each thread hangs under its highest parent. The promise is checked to any depth.
template <bool overwrites> struct CRDT_TYPE(ec) Threads {
  struct Reply {
    int thread, parent;
  };
  CRDT_OPERATION Reply attach(int thread, int parent) const {
    CRDT_REQUIRE(parent < thread && depth(parent) < 10);
    return {thread, parent};
  }
  CRDT_EFFECTOR void apply(const Reply &reply) {
    const auto [known, isNew] = parents.emplace(reply.thread, reply.parent);
    if (overwrites || known->second < reply.parent) known->second = reply.parent;
  }
  CRDT_QUERY int depth(int thread) const { return parents.count(thread) ? 1 + depth(parents.at(thread)) : 0; }
  std::map<int, int> parents;
};
// expect: Threads<false> ec=converges
template struct Threads<false>;
// expect: Threads<true> ec=diverges
template struct Threads<true>;

/// A removal collects a whole subtree at its source.
template <bool keepsTombstones> struct CRDT_TYPE(ec) Outline {
  struct Add {
    int parent, child;
  };
  struct Remove {
    std::set<int> nodes;
  };
  CRDT_OPERATION Add add(int parent, int child) const {
    CRDT_REQUIRE(parent < child);
    return {parent, child};
  }
  CRDT_OPERATION Remove remove(int node) const {
    Remove message;
    collect(node, message.nodes);
    return message;
  }
  CRDT_EFFECTOR void apply(const Add &message) { children[message.parent].insert(message.child); }
  CRDT_EFFECTOR void apply(const Remove &message) {
    for (const int node : message.nodes) keepsTombstones ? (void)removed.insert(node) : (void)children.erase(node);
  }
  CRDT_QUERY bool hasChildren(int node) const { return children.count(node) != 0 && removed.count(node) == 0; }
  void collect(int node, std::set<int> &into) const {
    into.insert(node);
    if (const auto found = children.find(node); found != children.end())
      for (const int child : found->second) collect(child, into);
  }
  std::map<int, std::set<int>> children;
  std::set<int> removed;
};
// expect: Outline<true> ec=converges
template struct Outline<true>;
// expect: Outline<false> ec=diverges
template struct Outline<false>;

/// What a recursion does only deep down still counts.
template <int limit> struct CRDT_TYPE(ec) Deep {
  CRDT_UPDATE void raise(unsigned char steps) {
    int change = 1;
    descend(steps % 8, 0, change);
    level += change;
  }
  CRDT_MERGE void merge(const Deep &other) { level = level < other.level ? other.level : level; }
  static void descend(int steps, int depth, int &change) {
    if (depth == limit) change = -1;
    if (steps > 0) descend(steps - 1, depth + 1, change);
  }
  int level = 0;
};
// expect: Deep<7> ec=diverges
template struct Deep<7>;
