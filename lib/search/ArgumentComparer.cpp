#include "search/ArgumentComparer.h"

#include <algorithm>
#include <compare>

namespace crdt::search {
namespace {

/// Field by field, as C++ compares: 0.0 equals -0.0, and a NaN has no order.
std::partial_ordering fieldOrder(const ir::Value &first, const ir::Value &second) {
  if (first.isReal() && second.isReal()) return first.real() <=> second.real();
  if (!first.hasParts() || !second.hasParts() || first.which() != second.which())
    return first.compare(second) <=> 0;
  return std::lexicographical_compare_three_way(first.parts().begin(), first.parts().end(),
                                                second.parts().begin(), second.parts().end(), fieldOrder);
}

bool isSameType(const ir::Type &first, const ir::Type &second) {
  return &first == &second || (!first.name.empty() && first.name == second.name);
}

} // namespace

bool fieldsMayEqual(const ir::Value &first, const ir::Value &second) {
  const std::partial_ordering order = fieldOrder(first, second);
  return !std::is_lt(order) && !std::is_gt(order);
}

bool mentions(const ir::Value &whole, const ir::Value &part) {
  if (fieldsMayEqual(whole, part)) return true;
  return whole.hasParts() &&
         std::ranges::any_of(whole.parts(), [&](const ir::Value &each) { return mentions(each, part); });
}

interpret::Interpreter &ArgumentComparer::interpreter() {
  if (!lazyInterpreter) lazyInterpreter.emplace(checked, interpret::RunLimits{});
  return *lazyInterpreter;
}

std::optional<bool> ArgumentComparer::holds(const ir::Function &relation, const ir::Type &type,
                                            const ir::Value &first, const ir::Value &second) {
  meter.charge(10 * lookupCost);
  const auto [place, isNew] = answers.try_emplace({&relation, first, second});
  if (!isNew) return place->second;
  interpret::Interpreter &running = interpreter();
  const std::uint64_t before = running.work();
  const interpret::Snapshot left = running.snapshotOf(first, type);
  place->second = running.relates(relation, {}, left, running.snapshotOf(second, type));
  meter.charge(running.work() - before);
  return place->second;
}

const std::optional<ir::Value> &ArgumentComparer::defaultOf(const ir::Parameter &parameter) {
  const auto [place, isNew] = defaults.try_emplace(parameter.type);
  if (!isNew) return place->second;
  place->second = ir::zeroOf(*parameter.type);
  if (!parameter.makeDefault) return place->second;
  const interpret::Run ran = interpreter().build(*parameter.makeDefault, *parameter.type);
  // A type with no default constructor reaches an Op::Unsupported, and zeroed memory stands for its `T{}`.
  if (ran.ending == interpret::Ending::Unsupported) return place->second;
  place->second.reset();
  if (ran.ending == interpret::Ending::Returned && ran.consulted == 0)
    place->second = interpreter().valueOf(ran.result, *parameter.type);
  return place->second;
}

bool ArgumentComparer::mayEqual(Argument argument, const ir::Value &other) {
  const auto &[parameter, value] = argument;
  if (fieldsMayEqual(value, other)) return true;
  return parameter.equal && (holds(*parameter.equal, *parameter.type, value, other) != false ||
                             holds(*parameter.equal, *parameter.type, other, value) != false);
}

bool ArgumentComparer::ownEqualFindsIn(Argument part, const ir::Value &whole, const ir::Type &type) {
  if (isSameType(type, *part.parameter.type)) return mayEqual(part, whole);
  if (!whole.hasParts() || type.kind == ir::Kind::Iterator) return false;
  for (std::size_t i = 0; i < whole.parts().size(); ++i) {
    const ir::Type &partType = type.kind == ir::Kind::Record    ? *type.fields[i].type
                               : type.kind == ir::Kind::Variant ? *type.fields[whole.which()].type
                                                                : *type.element;
    if (ownEqualFindsIn(part, whole.parts()[i], partType)) return true;
  }
  return false;
}

bool ArgumentComparer::mayOccurIn(Argument part, Argument whole) {
  return mentions(whole.value, part.value) ||
         (part.parameter.equal && ownEqualFindsIn(part, whole.value, *whole.parameter.type));
}

bool ArgumentComparer::isBelow(Argument earlier, Argument later) {
  const ir::Parameter &parameter = later.parameter;
  if (!parameter.less || !isSameType(*parameter.type, *earlier.parameter.type))
    return std::is_lt(fieldOrder(earlier.value, later.value));
  return holds(*parameter.less, *parameter.type, earlier.value, later.value) == true &&
         holds(*parameter.less, *parameter.type, later.value, earlier.value) == false;
}

bool ArgumentComparer::standsApartFromDefault(Argument argument) {
  const std::optional<ir::Value> &standard = defaultOf(argument.parameter);
  if (!standard || mayEqual(argument, *standard)) return false;
  return argument.parameter.role != ir::Role::Clock || isBelow({argument.parameter, *standard}, argument);
}

} // namespace crdt::search
