// A graph of two two-phase sets. A removed vertex hides its edges, concurrent ones included.
#include "two_phase_set.h"

#include <crdt/annotations.h>

#include <utility>

namespace state_based {

template <class V> class CRDT_TYPE(ec) TwoPhaseGraph {
public:
  CRDT_UPDATE void addVertex(const V &vertex) { vertices_.add(vertex); }
  CRDT_UPDATE void removeVertex(const V &vertex) { vertices_.remove(vertex); }

  CRDT_UPDATE void addEdge(const V &from, const V &to) {
    if (hasVertex(from) && hasVertex(to)) edges_.add({from, to});
  }

  CRDT_UPDATE void removeEdge(const V &from, const V &to) { edges_.remove({from, to}); }

  CRDT_MERGE void merge(const TwoPhaseGraph &other) {
    vertices_.merge(other.vertices_);
    edges_.merge(other.edges_);
  }

  CRDT_QUERY bool hasVertex(const V &vertex) const { return vertices_.contains(vertex); }

  CRDT_QUERY bool hasEdge(const V &from, const V &to) const {
    return edges_.contains({from, to}) && hasVertex(from) && hasVertex(to);
  }

private:
  TwoPhaseSet<V> vertices_;
  TwoPhaseSet<std::pair<V, V>> edges_;
};

} // namespace state_based
