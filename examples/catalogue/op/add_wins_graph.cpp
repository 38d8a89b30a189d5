// Add-wins directed graph. An edge is hidden while either end is missing, so nothing needs synchronising.
#include "../../paper/orset.h"

#include <crdt/annotations.h>

#include <utility>
#include <variant>

namespace op_based {

template <class V> class CRDT_TYPE(cc) AddWinsGraph {
  using Vertices = ORSet<V>;
  using Edges = ORSet<std::pair<V, V>>;

public:
  using Message = std::variant<typename Vertices::Add, typename Vertices::Remove, typename Edges::Add,
                               typename Edges::Remove>;

  CRDT_OPERATION Message addVertex(const V &vertex, CRDT_FRESH int tag) const {
    return vertices_.add(vertex, tag);
  }
  CRDT_OPERATION Message removeVertex(const V &vertex) const { return vertices_.remove(vertex); }
  CRDT_OPERATION Message addEdge(const V &from, const V &to, CRDT_FRESH int tag) const {
    return edges_.add({from, to}, tag);
  }
  CRDT_OPERATION Message removeEdge(const V &from, const V &to) const { return edges_.remove({from, to}); }

  CRDT_EFFECTOR void apply(const typename Vertices::Add &message) { vertices_.apply(message); }
  CRDT_EFFECTOR void apply(const typename Vertices::Remove &message) { vertices_.apply(message); }
  CRDT_EFFECTOR void apply(const typename Edges::Add &message) { edges_.apply(message); }
  CRDT_EFFECTOR void apply(const typename Edges::Remove &message) { edges_.apply(message); }

  CRDT_QUERY bool hasVertex(const V &vertex) const { return vertices_.contains(vertex); }

  CRDT_QUERY bool hasEdge(const V &from, const V &to) const {
    return hasVertex(from) && hasVertex(to) && edges_.contains({from, to});
  }

private:
  Vertices vertices_;
  Edges edges_;
};

} // namespace op_based
