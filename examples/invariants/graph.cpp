// No edge without its vertices. A vertex is removed for good, and takes its edges with it, even those that
// arrive later. Causal delivery keeps an edge from overtaking the vertices that it joins.
#include <crdt/annotations.h>

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

template <class V> class CRDT_TYPE(cc) Graph {
public:
  using Edge = std::pair<V, V>;
  struct AddVertex {
    V vertex;
  };
  struct RemoveVertex {
    V vertex;
  };
  struct AddEdge {
    V from, to;
  };

  CRDT_OPERATION AddVertex addVertex(const V &vertex) const { return {vertex}; }
  CRDT_OPERATION RemoveVertex removeVertex(const V &vertex) const { return {vertex}; }

  CRDT_OPERATION std::optional<AddEdge> addEdge(const V &from, const V &to) const {
    if (!hasVertex(from) || !hasVertex(to)) return std::nullopt;
    return AddEdge{from, to};
  }

  CRDT_EFFECTOR void apply(const AddVertex &message) { added_.insert(message.vertex); }

  CRDT_EFFECTOR void apply(const RemoveVertex &message) {
    removed_.insert(message.vertex);
    for (auto edge = edges_.begin(); edge != edges_.end();) {
      if (edge->first == message.vertex || edge->second == message.vertex)
        edge = edges_.erase(edge);
      else
        ++edge;
    }
  }

  CRDT_EFFECTOR void apply(const AddEdge &message) {
    if (removed_.count(message.from) != 0 || removed_.count(message.to) != 0) return;
    edges_.emplace(message.from, message.to);
  }

  CRDT_QUERY bool hasVertex(const V &vertex) const {
    return added_.count(vertex) != 0 && removed_.count(vertex) == 0;
  }
  CRDT_QUERY bool hasEdge(const V &from, const V &to) const { return edges_.count({from, to}) != 0; }

  CRDT_INVARIANT bool noDanglingEdge() const {
    return std::all_of(edges_.begin(), edges_.end(),
                       [this](const Edge &edge) { return hasVertex(edge.first) && hasVertex(edge.second); });
  }

private:
  std::set<V> added_, removed_;
  std::set<Edge> edges_;
};
