#pragma once

#include "ir/Type.h"

#include <memory>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace crdt::ir {

/// A concrete value, which its Type explains. Cheap to copy.
///
/// A Pointer or Iterator has no parts if it is null, and one, its target, if it owns that. It is Unit if
/// it points to something that the enclosing value holds anyway.
class Value {
public:
  Value() = default; ///< Unit, Foreign.

  /// Bool (0 or 1), Int, and Opaque (0 is `T{}`, and others may lie on either side of it).
  static Value ofInteger(Integer integer) { return Value(integer); }
  static Value ofReal(double real) { return Value(real); }
  static Value ofText(std::string text) {
    return Value(std::make_shared<const std::string>(std::move(text)));
  }
  /// A Record's fields, a Sequence's elements, or a Map's elements in their order.
  static Value ofParts(std::vector<Value> parts) {
    return Value(std::make_shared<Parts>(Parts{0, std::move(parts)}));
  }
  static Value ofAlternative(unsigned which, Value held) {
    return Value(std::make_shared<Parts>(Parts{which, {std::move(held)}}));
  }

  Integer integer() const { return std::get<Integer>(data); }
  double real() const { return std::get<double>(data); }
  const std::string &text() const { return *std::get<std::shared_ptr<const std::string>>(data); }
  std::span<const Value> parts() const { return std::get<std::shared_ptr<Parts>>(data)->values; }
  unsigned which() const { return std::get<std::shared_ptr<Parts>>(data)->which; }
  const Value &held() const { return parts().front(); }

  bool isUnit() const { return std::holds_alternative<std::monostate>(data); }
  bool isInteger() const { return std::holds_alternative<Integer>(data); }
  bool isReal() const { return std::holds_alternative<double>(data); }
  bool isText() const { return std::holds_alternative<std::shared_ptr<const std::string>>(data); }
  bool hasParts() const { return std::holds_alternative<std::shared_ptr<Parts>>(data); }

  /// Structural and lexicographic: negative, zero or positive.
  int compare(const Value &other) const;
  bool operator==(const Value &other) const { return compare(other) == 0; }
  bool operator<(const Value &other) const { return compare(other) < 0; }

private:
  struct Parts {
    unsigned which;
    std::vector<Value> values;
  };
  using Data = std::variant<std::monostate, Integer, double, std::shared_ptr<const std::string>,
                            std::shared_ptr<Parts>>;

  explicit Value(Data data) : data(std::move(data)) {}

  Data data;
};

/// Zeroed memory.
Value zeroOf(const Type &type);

/// For people: `{id: 1, tags: {x, y}}`. Opaque values are x, y, z and so on, and `T{}`.
std::string printValue(const Value &value, const Type &type);

} // namespace crdt::ir
