// A cart in which removed products do not come back, and concurrent additions add up.
#include "dot_store.h"

#include <crdt/annotations.h>

#include <map>
#include <string>

namespace state_based {

class CRDT_TYPE(ec) ShoppingCart {
public:
  explicit ShoppingCart(CRDT_REPLICA_ID int device) : device_(device) {}

  CRDT_UPDATE void add(const std::string &product, unsigned quantity) {
    lines_.add(device_, {product, quantity});
  }

  CRDT_UPDATE void remove(const std::string &product) {
    lines_.removeIf([&](const Line &line) { return line.product == product; });
  }

  CRDT_UPDATE void checkOut() { lines_.clear(); }

  CRDT_MERGE void merge(const ShoppingCart &other) { lines_.merge(other.lines_); }

  CRDT_QUERY std::map<std::string, unsigned> contents() const {
    std::map<std::string, unsigned> quantities;
    for (const auto &[dot, line] : lines_.values()) quantities[line.product] += line.quantity;
    return quantities;
  }

private:
  struct Line {
    std::string product;
    unsigned quantity;
  };

  CRDT_LOCAL int device_;
  DotStore<Line> lines_;
};

} // namespace state_based
