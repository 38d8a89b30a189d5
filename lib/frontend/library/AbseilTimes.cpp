// absl::Time and absl::Duration. Each is a count of nanoseconds, whose lowest and highest values stand for
// the two infinities. Finite times are assumed not to overflow that count, as other sums and products are.
#include "frontend/library/ThirdPartyModels.h"

#include <functional>

namespace crdt::frontend {
namespace abseil_times {
namespace {

/// The nanoseconds in the unit that a function's name mentions.
ir::Integer unitOf(llvm::StringRef name) {
  constexpr ir::Integer second = 1'000'000'000;
  constexpr std::pair<const char *, ir::Integer> units[] = {
      {"Nano", 1}, {"Micro", 1000}, {"Milli", 1'000'000}, {"Minutes", 60 * second}, {"Hours", 3600 * second}};
  for (const auto &[word, nanoseconds] : units)
    if (name.contains(word)) return nanoseconds;
  return second;
}

Code number(ObjectBuilder &b, ir::Integer value) { return b.integer(b.types.difference(), value); }
Code highest(ObjectBuilder &b) { return number(b, b.types.difference()->highest()); }
Code lowest(ObjectBuilder &b) { return number(b, b.types.difference()->lowest()); }
bool isTime(const Object &object) { return familyOf(object.type) == Family::Nanoseconds; }

Code countOf(ObjectBuilder &b, const Object &object) {
  if (!isTime(object) && !object.type->isIntegerType())
    b.refuse("a time that is worked out from a '" + b.nameOf(object.type) + "'");
  return b.hold(b.coerce(b.read(object), b.types.difference()));
}

Code isInfinite(ObjectBuilder &b, Code count) {
  return b.either(b.equal(count, highest(b)), [&] { return b.equal(count, lowest(b)); });
}

Code negated(ObjectBuilder &b, Code count) {
  return b.select(
      b.equal(count, highest(b)), lowest(b),
      b.select(b.equal(count, lowest(b)), highest(b), b.arithmetic(ir::Op::Subtract, number(b, 0), count)));
}

Code fromCount(ObjectBuilder &b, const LibraryCall &call) {
  const Code count = countOf(b, call[0]);
  if (const Code given = call[0].origin; given && given->op == ir::Op::Constant) {
    const ir::Integer nanoseconds = given->integer * unitOf(call.name);
    if (nanoseconds <= lowest(b)->integer || nanoseconds >= highest(b)->integer)
      b.refuse("a finite time or duration of more than 292 years");
    return number(b, nanoseconds);
  }
  if (unitOf(call.name) == 1) return count;
  return b.arithmetic(ir::Op::Multiply, count, number(b, unitOf(call.name)));
}

/// A time is rounded down, and a duration towards zero.
Code toCount(ObjectBuilder &b, const LibraryCall &call) {
  const Code count = countOf(b, call[0]), unit = number(b, unitOf(call.name));
  if (unit->integer == 1) return count;
  Code whole = b.arithmetic(ir::Op::Divide, count, unit);
  if (!llvm::StringRef(call.name).starts_with("ToInt64")) {
    whole = b.hold(whole);
    whole = b.select(b.less(b.arithmetic(ir::Op::Remainder, count, unit), number(b, 0)), b.plus(whole, -1),
                     whole);
  }
  return b.select(isInfinite(b, count), count, whole);
}

/// The text of the Constant that `InfiniteFuture()` or `InfiniteDuration()` gives.
constexpr const char *infiniteFuture = "the infinite future";

/// A constant that says whether the class's code has such a Constant. In other code, a step up from the
/// highest time is an overflow like any other, and is assumed not to happen.
Code namesInfiniteFuture(ObjectBuilder &b) {
  ir::Node *answer = b.node(ir::Op::Constant, b.types.boolean());
  b.context.functions.whenFinished([answer, &module = b.types.module] {
    answer->integer =
        llvm::is_contained(llvm::map_range(module.nodes, std::mem_fn(&ir::Node::text)), infiniteFuture);
  });
  return answer;
}

Code resultIn(ObjectBuilder &b, const LibraryCall &call, Code count) {
  if (!call.returnsReference) return count;
  b.store(call[0].pointer, count);
  return call[0].pointer;
}

/// An infinite left operand stays, and otherwise an infinite right one decides.
Code addOrSubtract(ObjectBuilder &b, const LibraryCall &call) {
  if (!llvm::all_of(call.arguments, isTime)) return nullptr;
  if (call.size() == 1) return negated(b, countOf(b, call[0]));
  // A duration is added to a time, in whichever order they are written.
  const bool isSwapped = call.name == "operator+" && !b.sameType(call[0].type, call.result);
  const Code left = countOf(b, call[isSwapped ? 1 : 0]), right = countOf(b, call[isSwapped ? 0 : 1]);
  const bool adds = llvm::StringRef(call.name).contains('+');
  const Code rises = adds ? b.less(number(b, 0), right) : b.less(right, number(b, 0));
  const Code overflows = b.both(b.equal(left, highest(b)),
                                [&] { return b.select(namesInfiniteFuture(b), b.boolean(false), rises); });
  return resultIn(b, call,
                  b.select(b.both(isInfinite(b, left), [&] { return b.negate(overflows); }), left,
                           b.select(isInfinite(b, right), adds ? right : negated(b, right),
                                    b.arithmetic(adds ? ir::Op::Add : ir::Op::Subtract, left, right))));
}

Code multiply(ObjectBuilder &b, const LibraryCall &call) {
  const bool isSwapped = !isTime(call[0]);
  const Code count = countOf(b, call[isSwapped ? 1 : 0]), factor = countOf(b, call[isSwapped ? 0 : 1]);
  return resultIn(b, call,
                  b.select(isInfinite(b, count),
                           b.select(b.less(factor, number(b, 0)), negated(b, count), count),
                           b.arithmetic(ir::Op::Multiply, count, factor)));
}

Code limit(ObjectBuilder &b, const LibraryCall &call) {
  if (call.name == "InfinitePast") return lowest(b);
  if (!call.name.starts_with("Infinite")) return number(b, 0);
  ir::Node *named = b.node(ir::Op::Constant, b.types.difference());
  named->integer = named->type->highest();
  named->text = infiniteFuture;
  return named;
}

Code now(ObjectBuilder &b, const LibraryCall &) {
  const Code reading = b.hold(b.arbitrary(b.types.difference(), "absl::Now()"));
  return b.select(isInfinite(b, reading), number(b, 0), reading);
}

Code magnitude(ObjectBuilder &b, const LibraryCall &call) {
  const Code count = countOf(b, call[0]);
  return b.select(b.less(count, number(b, 0)), negated(b, count), count);
}

constexpr LibraryModel operators[] = {
    {"operator== operator!= operator< operator<= operator> operator>=", comparePlainly},
    {"operator+ operator- operator+= operator-=", addOrSubtract},
    {"operator* operator*=", multiply},
};

constexpr LibraryModel functions[] = {
    {"Nanoseconds Microseconds Milliseconds Seconds Minutes Hours FromUnixNanos FromUnixMicros "
     "FromUnixMillis FromUnixSeconds FromTimeT",
     fromCount},
    {"ToInt64Nanoseconds ToInt64Microseconds ToInt64Milliseconds ToInt64Seconds ToInt64Minutes ToInt64Hours "
     "ToUnixNanos ToUnixMicros ToUnixMillis ToUnixSeconds ToTimeT",
     toCount},
    {"InfinitePast InfiniteFuture InfiniteDuration ZeroDuration UnixEpoch", limit},
    {"AbsDuration", magnitude},
    {"Now", now},
    {"SleepFor", noEffect},
};

} // namespace
} // namespace abseil_times

std::vector<VendorTable> abseilTimeTables() {
  return {{Vendor::Abseil, {Family::Nanoseconds, abseil_times::operators}},
          {Vendor::Abseil, {Family::None, abseil_times::functions}}};
}

} // namespace crdt::frontend
