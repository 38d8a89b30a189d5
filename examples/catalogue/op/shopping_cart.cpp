// Observed-remove cart. A new quantity replaces the lines that its source had seen; concurrent ones add up.
#include <crdt/annotations.h>

#include <map>
#include <set>
#include <string>

namespace op_based {

class CRDT_TYPE(cc) ShoppingCart {
public:
  struct Line {
    std::string product;
    unsigned quantity;
  };
  struct Edit {
    std::set<int> replaced;
    int tag;
    Line line;
  };

  /// A quantity of zero takes the product out.
  CRDT_OPERATION Edit setQuantity(const std::string &product, unsigned quantity, CRDT_FRESH int tag) const {
    Edit edit{{}, tag, {product, quantity}};
    for (const auto &[lineTag, line] : lines_)
      if (line.product == product) edit.replaced.insert(lineTag);
    return edit;
  }

  CRDT_EFFECTOR void apply(const Edit &edit) {
    for (int tag : edit.replaced) lines_.erase(tag);
    if (edit.line.quantity > 0) lines_.emplace(edit.tag, edit.line);
  }

  CRDT_QUERY unsigned quantity(const std::string &product) const {
    unsigned total = 0;
    for (const auto &[tag, line] : lines_)
      if (line.product == product) total += line.quantity;
    return total;
  }

private:
  std::map<int, Line> lines_;
};

} // namespace op_based
