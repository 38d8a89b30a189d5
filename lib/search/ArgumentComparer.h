// Ids, fresh values, clocks and keys are compared by their type's own `==` and `<`, and else field by field.
// Where the type's code cannot be run, each answer is the one that allows fewer histories.
#pragma once

#include "interpret/Interpreter.h"
#include "search/WorkMeter.h"

#include <map>
#include <optional>
#include <tuple>

namespace crdt::search {

struct Argument {
  const ir::Parameter &parameter;
  const ir::Value &value;
};

class ArgumentComparer {
public:
  /// The arguments must outlive this.
  ArgumentComparer(const ir::Class &checked, WorkMeter &meter) : checked(checked), meter(meter) {}

  /// Whether an argument may equal another value of its type. False is certain.
  bool mayEqual(Argument argument, const ir::Value &other);
  /// Whether `part` may equal `whole` or one of its parts. False is certain.
  bool mayOccurIn(Argument part, Argument whole);
  /// Whether one clock is below another. True is certain.
  bool isBelow(Argument earlier, Argument later);
  /// Whether a fresh value or clock differs from `T{}`, and a clock is above it. True is certain.
  bool standsApartFromDefault(Argument argument);

private:
  std::optional<bool> holds(const ir::Function &relation, const ir::Type &type, const ir::Value &first,
                            const ir::Value &second);
  const std::optional<ir::Value> &defaultOf(const ir::Parameter &parameter);
  bool ownEqualFindsIn(Argument part, const ir::Value &whole, const ir::Type &type);
  interpret::Interpreter &interpreter();

  const ir::Class &checked;
  WorkMeter &meter;
  std::optional<interpret::Interpreter> lazyInterpreter; ///< Few classes need one.
  std::map<std::tuple<const ir::Function *, ir::Value, ir::Value>, std::optional<bool>> answers;
  std::map<const ir::Type *, std::optional<ir::Value>> defaults;
};

/// False if C++ would put one value before the other, field by field. A NaN may equal any number.
bool fieldsMayEqual(const ir::Value &first, const ir::Value &second);
/// Whether `part` may equal `whole` or occur in it, field by field.
bool mentions(const ir::Value &whole, const ir::Value &part);

} // namespace crdt::search
