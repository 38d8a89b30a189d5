// 2P2P-Graph: vertices and edges are two-phase sets, and a removed vertex hides its edges. It needs causal
// delivery, since a removal has no effect where the addition has yet to arrive.
#include <crdt/annotations.h>

#include <optional>
#include <set>
#include <utility>

template <class V>
class CRDT_TYPE(cc) CRDT_SYNC(removeVertex, addEdge) CRDT_SYNC(removeVertex, removeEdge) TwoPhaseGraph {
public:
  using Edge = std::pair<V, V>;
  struct AddVertex {
    V vertex;
  };
  struct RemoveVertex {
    V vertex;
  };
  struct AddEdge {
    Edge edge;
  };
  struct RemoveEdge {
    Edge edge;
  };

  CRDT_OPERATION AddVertex addVertex(CRDT_KEY const V &vertex) const { return {vertex}; }

  CRDT_OPERATION std::optional<RemoveVertex> removeVertex(CRDT_KEY const V &vertex) const {
    if (!hasVertex(vertex)) return std::nullopt;
    for (const Edge &edge : addedEdges_)
      if (removedEdges_.count(edge) == 0 && (edge.first == vertex || edge.second == vertex))
        return std::nullopt;
    return RemoveVertex{vertex};
  }

  CRDT_OPERATION std::optional<AddEdge> addEdge(CRDT_KEY const V &from, CRDT_KEY const V &to) const {
    if (!hasVertex(from) || !hasVertex(to)) return std::nullopt;
    return AddEdge{{from, to}};
  }

  CRDT_OPERATION std::optional<RemoveEdge> removeEdge(CRDT_KEY const V &from, CRDT_KEY const V &to) const {
    if (!hasEdge(from, to)) return std::nullopt;
    return RemoveEdge{{from, to}};
  }

  CRDT_EFFECTOR void apply(const AddVertex &message) { addedVertices_.insert(message.vertex); }

  CRDT_EFFECTOR void apply(const RemoveVertex &message) {
    if (addedVertices_.count(message.vertex) != 0) removedVertices_.insert(message.vertex);
  }

  CRDT_EFFECTOR void apply(const AddEdge &message) { addedEdges_.insert(message.edge); }

  CRDT_EFFECTOR void apply(const RemoveEdge &message) {
    if (addedEdges_.count(message.edge) != 0) removedEdges_.insert(message.edge);
  }

  CRDT_QUERY bool hasVertex(const V &vertex) const {
    return addedVertices_.count(vertex) != 0 && removedVertices_.count(vertex) == 0;
  }

  CRDT_QUERY bool hasEdge(const V &from, const V &to) const {
    const Edge edge{from, to};
    return hasVertex(from) && hasVertex(to) && addedEdges_.count(edge) != 0 && removedEdges_.count(edge) == 0;
  }

private:
  std::set<V> addedVertices_, removedVertices_;
  std::set<Edge> addedEdges_, removedEdges_;
};
