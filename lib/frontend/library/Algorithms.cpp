// The algorithms that only read their ranges, in std and in std::ranges.
#include "frontend/library/Effects.h"
#include "frontend/library/Restatements.h"

namespace crdt::frontend {

using clang::BO_EQ;
using clang::BO_LT;

namespace algorithms {
namespace {

using Range = AlgorithmArguments::Range;

/// The arguments of a searching algorithm: a range, a predicate or (if the name has no "_if" or "_of") a
/// value, and a projection.
struct SearchArguments : AlgorithmArguments {
  SearchArguments(ObjectBuilder &b, const LibraryCall &call)
      : AlgorithmArguments(b, call), b(b), name(call.name), within(range()), sought(next()) {
    within.projection = optional();
  }

  Code matches(const Object &element) {
    return b.compute([&] {
      Object projected = project(within, element);
      if (!name.contains("_if") && !name.ends_with("_of")) return b.compare(BO_EQ, projected, sought);
      Code result = holds(sought, projected);
      return name == "all_of" || name == "find_if_not" ? b.negate(result) : result;
    });
  }

  ObjectBuilder &b;
  llvm::StringRef name;
  Range within;
  Object sought;
};

Code anyOf(ObjectBuilder &b, const LibraryCall &call) {
  SearchArguments search(b, call);
  Code found = b.spill(b.boolean(false));
  search.each(search.within, [&](const Object &element, unsigned done) {
    b.when(search.matches(element), [&] {
      b.store(found, b.boolean(true));
      b.exit(done);
    });
  });
  return call.name == "any_of" || call.name == "contains" ? b.load(found) : b.negate(b.load(found));
}

Code count(ObjectBuilder &b, const LibraryCall &call) {
  SearchArguments search(b, call);
  Code total = b.spill(b.integer(b.types.difference(), 0));
  search.each(search.within, [&](const Object &element, unsigned) {
    b.when(search.matches(element), [&] { b.store(total, b.plus(b.load(total), 1)); });
  });
  return b.load(total);
}

Code find(ObjectBuilder &b, const LibraryCall &call) {
  SearchArguments search(b, call);
  Object cursor = search.begin(search.within);
  stepThrough(b, cursor, search.end(search.within),
              [&](const Object &element, unsigned done) { b.exitIf(search.matches(element), done); });
  return b.read(cursor);
}

Code forEachElement(ObjectBuilder &b, const LibraryCall &call) {
  SearchArguments search(b, call);
  search.each(search.within, [&](const Object &element, unsigned) {
    b.invoke(search.sought, search.project(search.within, element));
  });
  return search.written(search.sought);
}

/// The arguments of an algorithm that compares elements: a range, a comparator and a projection.
struct OrderArguments : AlgorithmArguments {
  OrderArguments(ObjectBuilder &b, const LibraryCall &call, bool takesValue = false)
      : AlgorithmArguments(b, call), b(b), within(range()) {
    if (takesValue) value = next();
    comparator = optional();
    within.projection = optional();
  }

  Code relates(Comparison relation, const Object &left, const Object &right) {
    return b.compute([&] {
      Object first = project(within, left);
      return related(comparator, relation, first, project(within, right));
    });
  }

  /// For `minmax` and `minmax_element`, which compare other pairs than the two searches that model them.
  void expectStrictWeakOrder() {
    if (isOrderedPlainly(within, comparator)) return;
    frontend::expectStrictWeakOrder(
        b, within, [&](const Object &left, const Object &right) { return relates(BO_LT, left, right); }, true,
        "a least and a greatest element under a comparator that is no strict weak order");
  }

  ObjectBuilder &b;
  Range within;
  Object value;
  std::optional<Object> comparator;
};

Code extremeOf(ObjectBuilder &b, OrderArguments &order, bool isLeast, bool takesLast) {
  Object cursor = order.begin(order.within);
  Object best = duplicate(b, cursor);
  stepThrough(b, cursor, order.end(order.within), [&](const Object &element, unsigned) {
    Object held = dereference(b, best);
    Code isBetter = isLeast     ? order.relates(BO_LT, element, held)
                    : takesLast ? b.negate(order.relates(BO_LT, element, held))
                                : order.relates(BO_LT, held, element);
    // The library does not compare the first element with itself. Proofs do better with a loop that does.
    b.when(ifNoticed(b, isBetter, [&] { return b.negate(samePlace(b, cursor, best)); }),
           [&] { b.assign(best, cursor); });
  });
  return b.read(best);
}

Code extremeElement(ObjectBuilder &b, const LibraryCall &call) {
  OrderArguments order(b, call);
  if (call.name != "minmax_element") return extremeOf(b, order, call.name == "min_element", false);
  if (call.inRanges) return nullptr;
  order.expectStrictWeakOrder();
  Code least = b.hold(extremeOf(b, order, true, false));
  return b.pairOf(least, extremeOf(b, order, false, true));
}

/// `min` or `max` of a braced list or a range. Under the name "minmax", the last of the greatest.
Code extremeValue(ObjectBuilder &b, const LibraryCall &call) {
  LibraryCall overRange = call;
  overRange.inRanges = true;
  OrderArguments order(b, overRange);
  if (order.left() != 0) throw MissingArgument();
  call.ignoreFrom(0);
  if (call.name == "minmax") order.expectStrictWeakOrder();
  Object best = b.keep(b.zero(b.lower(call.result)), call.result).lvalue();
  Code isFirst = b.spill(b.boolean(true));
  order.each(order.within, [&](const Object &element, unsigned) {
    Code isBetter = b.either(b.load(isFirst), [&] {
      if (call.name == "minmax") return b.negate(order.relates(BO_LT, element, best));
      return call.name == "min" ? order.relates(BO_LT, element, best) : order.relates(BO_LT, best, element);
    });
    b.when(isBetter, [&] { b.store(best.pointer, b.make(call.result, element.lvalue())); });
    b.store(isFirst, b.boolean(false));
  });
  if (call[0].pointer) b.undefinedIf(b.load(isFirst), "the " + call.name + " of an empty range");
  return b.read(best);
}

/// `min`, `max` and `minmax` of a braced list or a range.
Code extremeValues(ObjectBuilder &b, const LibraryCall &call) {
  if (call.name != "minmax") return call.returnsReference ? nullptr : extremeValue(b, call);
  if (call[0].pointer || call.inRanges) return nullptr;
  call.ignoreFrom(0);
  LibraryCall part = call;
  part.result = classify(call.result).types[0];
  Code greatest = b.hold(extremeValue(b, part));
  part.name = "min";
  return b.pairOf(extremeValue(b, part), greatest);
}

Code choice(ObjectBuilder &b, const LibraryCall &call) {
  bool isClamp = call.name == "clamp";
  if (!call[0].pointer || (!call.returnsReference && call.name != "minmax")) return nullptr;
  AlgorithmArguments arguments(b, call);
  Object first = arguments.next().constant(), second = arguments.next().constant();
  Object third = isClamp ? arguments.next().constant() : second;
  std::optional<Object> comparator = arguments.optional();
  Range projected{{}, {}, {}, arguments.optional()};
  auto less = [&](const Object &left, const Object &right) {
    return b.compute([&] {
      Object one = arguments.project(projected, left);
      return arguments.related(comparator, BO_LT, one, arguments.project(projected, right));
    });
  };
  if (call.name == "max") return b.select(less(first, second), second.pointer, first.pointer);
  if (call.name == "min") return b.select(less(second, first), second.pointer, first.pointer);
  if (isClamp) {
    b.undefinedIf(less(third, second), "a clamp whose upper bound is below its lower one");
    Code isLow = less(first, second);
    return b.select(isLow, second.pointer, b.select(less(third, first), third.pointer, first.pointer));
  }
  if (call.inRanges) return nullptr;
  return b.select(less(second, first), b.pairOf(second.pointer, first.pointer),
                  b.pairOf(first.pointer, second.pointer));
}

/// Halves the range as libstdc++ and libc++ do, so the result is theirs even for an unsorted range.
void halve(ObjectBuilder &b, const Object &first, const Object &last, ElementTest isBefore) {
  Code length = b.spill(distanceOf(b, first, last));
  b.loop([&](unsigned done) {
    b.exitIf(b.isZero(b.load(length)), done);
    Code half = b.hold(b.arithmetic(ir::Op::Divide, b.load(length), b.integer(b.types.difference(), 2)));
    Object middle = duplicate(b, first);
    advance(b, middle, half);
    auto goRight = [&] {
      increment(b, middle);
      b.assign(first, middle);
      b.store(length, b.arithmetic(ir::Op::Subtract, b.load(length), b.plus(half, 1)));
    };
    b.when(isBefore(dereference(b, middle)), goRight, [&] { b.store(length, half); });
  });
}

Object bisect(ObjectBuilder &b, OrderArguments &order, ElementTest isBefore) {
  Object first = order.begin(order.within), last = order.end(order.within);
  auto test = [&](const Object &element) { return isBefore(order.project(order.within, element)); };
  restateSearch(b, first, last, test, [&] { halve(b, first, last, test); });
  first.origin = nullptr;
  return first;
}

Code bound(ObjectBuilder &b, const LibraryCall &call) {
  OrderArguments order(b, call, true);
  if (call.name == "partition_point") {
    order.within.projection = order.comparator;
    return b.read(bisect(b, order, [&](const Object &element) { return order.holds(order.value, element); }));
  }
  auto isAbove = [&](const Object &element) {
    return order.related(order.comparator, BO_LT, order.value.constant(), element);
  };
  auto upper = [&] {
    return b.read(bisect(b, order, [&](const Object &element) { return b.negate(isAbove(element)); }));
  };
  if (call.name == "upper_bound") return upper();
  Object lower = bisect(b, order, [&](const Object &element) {
    return order.related(order.comparator, BO_LT, element, order.value.constant());
  });
  if (call.name == "lower_bound") return b.read(lower);
  if (call.name == "equal_range")
    return call.inRanges ? b.tupleOf({b.read(lower), upper()}) : b.pairOf(b.read(lower), upper());
  return b.both(b.negate(samePlace(b, lower, order.end(order.within))),
                [&] { return b.negate(isAbove(order.project(order.within, dereference(b, lower)))); });
}

Code adjacent(ObjectBuilder &b, const LibraryCall &call) {
  OrderArguments order(b, call);
  Object cursor = order.begin(order.within), last = order.end(order.within);
  Object previous = duplicate(b, cursor);
  b.when(b.negate(samePlace(b, cursor, last)), [&] {
    increment(b, cursor);
    stepThrough(b, cursor.lvalue(), last, [&](const Object &element, unsigned done) {
      Object before = dereference(b, previous);
      b.exitIf(call.name == "is_sorted" ? order.relates(BO_LT, element, before)
                                        : order.relates(BO_EQ, before, element),
               done);
      increment(b, previous);
    });
  });
  if (call.name == "is_sorted") return samePlace(b, cursor, last);
  return b.select(samePlace(b, cursor, last), b.read(cursor), b.read(previous));
}

/// An algorithm's second range, which may be given by its start alone.
Range secondRange(ObjectBuilder &b, const LibraryCall &call, AlgorithmArguments &arguments) {
  bool isBounded = call.inRanges || (call.size() > 3 && isIterator(b, call[3]));
  return isBounded ? arguments.range() : Range{{}, arguments.next(), {}, {}};
}

/// `equal`, `mismatch` and `lexicographical_compare`: two ranges in step.
Code inStep(ObjectBuilder &b, const LibraryCall &call) {
  AlgorithmArguments arguments(b, call);
  Range left = arguments.range();
  Range right = secondRange(b, call, arguments);
  bool isBounded = right.whole || right.last;
  std::optional<Object> function = arguments.optional();
  left.projection = arguments.optional();
  right.projection = arguments.optional();
  Object one = arguments.begin(left), other = arguments.begin(right);
  Object oneEnd = arguments.end(left), otherEnd = isBounded ? arguments.end(right) : other;
  bool orders = call.name == "lexicographical_compare";
  Code isLess = b.spill(b.boolean(false)), differs = b.spill(b.boolean(false));
  stepThrough(b, one, oneEnd, [&](const Object &element, unsigned done) {
    if (isBounded) b.exitIf(samePlace(b, other, otherEnd), done);
    Object mine = arguments.project(left, element);
    Object theirs = arguments.project(right, dereference(b, other));
    if (orders) b.store(isLess, arguments.related(function, BO_LT, mine, theirs));
    b.store(differs, orders ? b.either(b.load(isLess),
                                       [&] { return arguments.related(function, BO_LT, theirs, mine); })
                            : b.negate(arguments.related(function, BO_EQ, mine, theirs)));
    b.exitIf(b.load(differs), done);
    increment(b, other);
  });
  if (call.name == "mismatch") return call.inRanges ? nullptr : b.pairOf(b.read(one), b.read(other));
  if (orders) return b.select(b.load(differs), b.load(isLess), b.negate(samePlace(b, other, otherEnd)));
  return b.both(samePlace(b, one, oneEnd),
                [&] { return isBounded ? samePlace(b, other, otherEnd) : b.boolean(true); });
}

/// Whether each element of the first range occurs as often in the second.
Code isPermutation(ObjectBuilder &b, const LibraryCall &call) {
  AlgorithmArguments arguments(b, call);
  Range left = arguments.range();
  Range right = secondRange(b, call, arguments);
  std::optional<Object> function = arguments.optional();
  if (arguments.left() != 0) return nullptr;
  Object first = arguments.begin(left);
  Code length = b.hold(distanceOf(b, first, arguments.end(left)));
  if (!right.whole && !right.last) {
    Object last = duplicate(b, arguments.begin(right));
    advance(b, last, length);
    right.last = last;
  }
  Object otherFirst = arguments.begin(right);
  Code matches = b.spill(b.equal(length, distanceOf(b, otherFirst, arguments.end(right))));
  arguments.each(left, [&](const Object &element, unsigned) {
    Code balance = b.spill(b.integer(length->type, 0));
    b.refuseIf(b.negate(arguments.related(function, BO_EQ, element, element)),
               "a permutation of an element that is not equal to itself");
    for (const Range *range : {&left, &right})
      arguments.each(*range, [&](const Object &other, unsigned) {
        b.when(arguments.related(function, BO_EQ, element, other),
               [&] { b.store(balance, b.plus(b.load(balance), range == &left ? 1 : -1)); });
      });
    b.when(b.negate(b.isZero(b.load(balance))), [&] { b.store(matches, b.boolean(false)); });
  });
  return b.load(matches);
}

Code findFirstOf(ObjectBuilder &b, const LibraryCall &call) {
  AlgorithmArguments arguments(b, call);
  Range within = arguments.range(), sought = arguments.range();
  std::optional<Object> function = arguments.optional();
  if (arguments.left() != 0) return nullptr;
  Object cursor = arguments.begin(within);
  stepThrough(b, cursor, arguments.end(within), [&](const Object &element, unsigned done) {
    arguments.each(sought, [&](const Object &other, unsigned) {
      b.exitIf(arguments.related(function, BO_EQ, element, other), done);
    });
  });
  return b.read(cursor);
}

constexpr UserCode uncounted = UserCode::Exact - UserCode::Effects;

constexpr LibraryModel functions[] = {
    {"any_of all_of none_of contains", anyOf, UserCode::Exact},
    {"count count_if", count, UserCode::Exact},
    {"find find_if find_if_not", find, UserCode::Exact},
    {"for_each", forEachElement, UserCode::Exact},
    {"is_permutation", isPermutation, uncounted},
    {"find_first_of", findFirstOf, UserCode::Exact},
    {"min_element max_element", extremeElement, UserCode::Exact},
    {"minmax_element", extremeElement, uncounted},
    {"min max minmax", choice, UserCode::Exact},
    {"min max minmax", extremeValues, (UserCode::Readers - UserCode::Destructors) | UserCode::Swaps},
    {"clamp", choice, uncounted},
    {"lower_bound upper_bound binary_search partition_point", bound, UserCode::Exact},
    {"equal_range", bound, uncounted},
    {"adjacent_find is_sorted", adjacent, UserCode::Exact},
    {"mismatch lexicographical_compare", inStep, UserCode::Exact},
    {"equal", inStep, uncounted},
};

} // namespace
} // namespace algorithms

std::vector<ModelTable> algorithmTables() { return {{Family::None, algorithms::functions}}; }

} // namespace crdt::frontend
