// Last-writer-wins set on wall-clock times, which may tie. On a tie the add wins.
#include <crdt/annotations.h>

#include <cstdint>
#include <map>

namespace op_based {

template <class E> class CRDT_TYPE(ec) LWWSet {
public:
  CRDT_OPERATION CRDT_EFFECTOR void add(const E &element, std::int64_t time) {
    record(element, {time, true});
  }
  CRDT_OPERATION CRDT_EFFECTOR void remove(const E &element, std::int64_t time) {
    record(element, {time, false});
  }

  CRDT_QUERY bool contains(const E &element) const {
    const auto found = latest_.find(element);
    return found != latest_.end() && found->second.present;
  }

private:
  struct Change {
    std::int64_t time;
    bool present;
  };

  void record(const E &element, Change change) {
    Change &latest = latest_.emplace(element, change).first->second;
    if (change.time > latest.time || (change.time == latest.time && change.present)) latest = change;
  }

  std::map<E, Change> latest_;
};

} // namespace op_based
