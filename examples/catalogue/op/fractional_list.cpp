// A list by fractional indices: each item has a number between those of its neighbours, and a move gives it a
// new one. The latest move wins, and items with equal numbers stand in the order of their ids.
#include <crdt/annotations.h>

#include <algorithm>
#include <cstddef>
#include <map>
#include <utility>
#include <vector>

namespace op_based {

class CRDT_TYPE(ec) FractionalList {
public:
  using Item = int;

  struct Place {
    Item item;
    double position;
    long stamp;
  };

  /// Adds the item, or moves it, so that `index` of the present items stand before it.
  CRDT_OPERATION Place place(Item item, std::size_t index, CRDT_CLOCK long stamp) const {
    const std::vector<std::pair<double, Item>> row = inOrder();
    index = std::min(index, row.size());
    const double low = index == 0 ? 0 : row[index - 1].first;
    const double high = index == row.size() ? low + 2 : row[index].first;
    return {item, (low + high) / 2, stamp};
  }

  CRDT_EFFECTOR void apply(const Place &message) {
    Slot &slot = slots_[message.item];
    if (slot.stamp < message.stamp) slot = {message.position, message.stamp};
  }

  CRDT_QUERY std::vector<Item> items() const {
    std::vector<Item> result;
    for (const auto &entry : inOrder()) result.push_back(entry.second);
    return result;
  }

private:
  struct Slot {
    double position = 0;
    long stamp = 0;
  };

  std::vector<std::pair<double, Item>> inOrder() const {
    std::vector<std::pair<double, Item>> row;
    for (const auto &[item, slot] : slots_) row.emplace_back(slot.position, item);
    std::stable_sort(row.begin(), row.end(), [](const auto &a, const auto &b) { return a.first < b.first; });
    return row;
  }

  std::map<Item, Slot> slots_;
};

} // namespace op_based
