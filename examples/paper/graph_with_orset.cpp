// Graph-with-ORSet: two ORSets, used through their public methods alone. Each replica refuses what would
// leave an edge without a vertex, so the removal of a vertex must be synchronised with changes to its edges.
#include "orset.h"

#include <crdt/annotations.h>

#include <optional>
#include <utility>

template <class V>
class CRDT_TYPE(psi_rb) CRDT_SYNC(removeVertex, addEdge) CRDT_SYNC(removeVertex, removeEdge) ORSetGraph {
public:
  using Edge = std::pair<V, V>;
  using AddVertex = typename ORSet<V>::Add;
  using AddEdge = typename ORSet<Edge>::Add;
  using RemoveEdge = typename ORSet<Edge>::Remove;
  struct RemoveVertex {
    V vertex;
    typename ORSet<V>::Remove removal;
  };

  CRDT_OPERATION AddVertex addVertex(CRDT_KEY const V &vertex, CRDT_FRESH int tag) const {
    return vertices_.add(vertex, tag);
  }

  CRDT_OPERATION std::optional<RemoveVertex> removeVertex(CRDT_KEY const V &vertex) const {
    if (!hasVertex(vertex) || hasEdgeAt(vertex)) return std::nullopt;
    return RemoveVertex{vertex, vertices_.remove(vertex)};
  }

  CRDT_OPERATION std::optional<AddEdge> addEdge(CRDT_KEY const V &from, CRDT_KEY const V &to,
                                                CRDT_FRESH int tag) const {
    if (!hasVertex(from) || !hasVertex(to)) return std::nullopt;
    return edges_.add({from, to}, tag);
  }

  CRDT_OPERATION RemoveEdge removeEdge(CRDT_KEY const V &from, CRDT_KEY const V &to) const {
    return edges_.remove({from, to});
  }

  CRDT_EFFECTOR void apply(const AddVertex &message) { vertices_.apply(message); }

  CRDT_EFFECTOR void apply(const RemoveVertex &message) {
    if (!hasEdgeAt(message.vertex)) vertices_.apply(message.removal);
  }

  CRDT_EFFECTOR void apply(const AddEdge &message) {
    const auto &[from, to] = message.tagged.first;
    if (hasVertex(from) && hasVertex(to)) edges_.apply(message);
  }

  CRDT_EFFECTOR void apply(const RemoveEdge &message) { edges_.apply(message); }

  CRDT_QUERY bool hasVertex(const V &vertex) const { return vertices_.contains(vertex); }
  CRDT_QUERY bool hasEdge(const V &from, const V &to) const { return edges_.contains({from, to}); }

private:
  bool hasEdgeAt(const V &vertex) const {
    return edges_.any([&](const Edge &edge) { return edge.first == vertex || edge.second == vertex; });
  }

  ORSet<V> vertices_;
  ORSet<Edge> edges_;
};
