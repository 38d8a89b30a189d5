// Two-phase set, as a map in which a removed element's entry outranks a live one.
#include <crdt/annotations.h>

#include <map>

namespace delta_based {

template <class E> class CRDT_TYPE(ec) TwoPhaseSet {
public:
  CRDT_DELTA TwoPhaseSet add(const E &element) { return advance(element, Phase::Live); }
  CRDT_DELTA TwoPhaseSet remove(const E &element) { return advance(element, Phase::Removed); }

  CRDT_MERGE void join(const TwoPhaseSet &other) {
    for (const auto &[element, phase] : other.phases_) {
      if (phase == Phase::Removed)
        phases_[element] = phase;
      else
        phases_.emplace(element, phase);
    }
  }

  CRDT_QUERY bool contains(const E &element) const {
    const auto found = phases_.find(element);
    return found != phases_.end() && found->second == Phase::Live;
  }

private:
  enum class Phase { Live, Removed };

  TwoPhaseSet advance(const E &element, Phase phase) {
    TwoPhaseSet delta;
    delta.phases_[element] = phase;
    join(delta);
    return delta;
  }

  std::map<E, Phase> phases_;
};

} // namespace delta_based
