// The algorithms that write, and those on sorted ranges.
#include "frontend/library/Effects.h"
#include "frontend/library/Restatements.h"
#include "frontend/lower/Links.h"

namespace crdt::frontend {
namespace mutators {
namespace {

using clang::BO_EQ;
using clang::BO_LT;
using Range = AlgorithmArguments::Range;

/// Whether an element is the one sought: by a predicate if the algorithm's name ends in "_if", else by value.
Code isPicked(ObjectBuilder &b, const LibraryCall &call, const Range &range, const Object &sought,
              const Object &element) {
  return b.compute([&] {
    AlgorithmArguments arguments(b, call);
    Object projected = arguments.project(range, element);
    return call.name.ends_with("_if") ? arguments.holds(sought, projected)
                                      : b.compare(BO_EQ, projected, sought);
  });
}

/// Refuses a copy whose output starts among the `count` elements from `first`. The library may copy those all
/// at once, or overwrite each before it has read it.
void expectNoOverlap(ObjectBuilder &b, const Object &first, ir::Builder::Expression count,
                     const Object &output) {
  Object source = familyOf(first.type) == Family::Wrapper && classify(first.type).name == "move_iterator"
                      ? innermostIterator(b, first)
                      : first;
  const ir::Type *from = b.target(source.pointer), *to = b.target(output.pointer);
  if (from->kind != ir::Kind::Iterator || to->kind != ir::Kind::Iterator ||
      from->element->kind == ir::Kind::Map || from->element->flavour == ir::Flavour::List)
    return;
  b.when(isIteratorOf(b, output, b.container(b.read(source))), [&] {
    Code offset = b.hold(b.distance(b.read(source), b.read(output)));
    b.refuseIf(b.both(b.less(b.integer(offset->type, 0), offset), [&] { return b.less(offset, count()); }),
               "a copy into the range that is being copied");
  });
}

Code copy(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() < 2) return nullptr;
  AlgorithmArguments arguments(b, call);
  Range range = arguments.range();
  Object output = duplicate(b, arguments.next());
  std::optional<Object> sought = arguments.optional();
  range.projection = arguments.optional();
  if (!sought && (!range.whole || (range.whole->pointer && isContainer(b, *range.whole)))) {
    Object first = range.whole ? beginOf(b, *range.whole) : *range.first;
    expectNoOverlap(b, first, [&] { return distanceOf(b, first, arguments.end(range)); }, output);
  }
  arguments.each(range, [&](const Object &element, unsigned) {
    Code isKept = sought ? isPicked(b, call, range, *sought, element) : b.boolean(true);
    b.when(call.name.starts_with("remove") ? b.negate(isKept) : isKept,
           [&] { put(b, output, call.name == "move" ? element.moved() : element); });
  });
  return arguments.written(output);
}

Code copyCount(ObjectBuilder &b, const LibraryCall &call) {
  bool copies = call.name == "copy_n";
  Object cursor = duplicate(b, call[0]);
  Object output = copies ? duplicate(b, call[2]) : cursor;
  if (copies) expectNoOverlap(b, cursor, [&] { return b.read(call[1]); }, output);
  // A proof sees that a count which goes up keeps in step with the iterators. One that goes down may wrap.
  const Code count = b.hold(b.read(call[1]));
  if (count->type->kind != ir::Kind::Int) b.refuse("a count of elements that is not an integer");
  const Code made = b.spill(b.integer(count->type, 0));
  b.loop([&](unsigned done) {
    b.exitIf(b.lessEqual(count, b.load(made)), done);
    put(b, output,
        copies                  ? dereference(b, cursor)
        : call.name == "fill_n" ? call[2].constant()
                                : b.invoke(call[2], {}));
    if (copies) increment(b, cursor);
    b.store(made, b.plus(b.load(made), 1));
  });
  return call.inRanges && copies ? b.zero(b.lower(call.result)) : b.read(output);
}

Code transform(ObjectBuilder &b, const LibraryCall &call) {
  AlgorithmArguments arguments(b, call);
  Range range = arguments.range();
  bool isPaired = !call.inRanges && call.size() == 5;
  Object other = isPaired ? duplicate(b, arguments.next()) : Object();
  const Object &place = arguments.next();
  if (!isIterator(b, place)) return nullptr;
  Object output = duplicate(b, place), function = arguments.next();
  range.projection = arguments.optional();
  arguments.each(range, [&](const Object &element, unsigned) {
    std::vector<Object> operands = {arguments.project(range, element)};
    if (isPaired) operands.push_back(dereference(b, other));
    put(b, output, b.invoke(function, operands));
    if (isPaired) increment(b, other);
  });
  return arguments.written(output);
}

Code overwrite(ObjectBuilder &b, const LibraryCall &call) {
  AlgorithmArguments arguments(b, call);
  Range range = arguments.range();
  Object source = arguments.next();
  Object replacement = call.name.starts_with("replace") ? arguments.next() : source;
  range.projection = arguments.optional();
  arguments.each(range, [&](const Object &element, unsigned) {
    if (call.name.starts_with("replace"))
      return b.when(isPicked(b, call, range, source, element),
                    [&] { b.assign(element, replacement.constant()); });
    b.assign(element, call.name == "generate" ? b.invoke(source, {}) : source.constant());
    if (call.name == "iota") b.unary(clang::UO_PreInc, source);
  });
  return arguments.finished(range);
}

/// `remove`, `remove_if` and `unique`: moves what stays to the front.
Code compact(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() == 1 && !call.inRanges) return nullptr;
  AlgorithmArguments arguments(b, call);
  Range range = arguments.range();
  std::optional<Object> sought = arguments.optional();
  range.projection = arguments.optional();
  // The library finds the first element that goes with one copy of the function, and goes on with another.
  if (sought && call.name != "remove" && changesWhenCalled(b, sought->type))
    b.refuse("a call of 'std::" + call.name + "' with a function that may change itself");
  Object cursor = arguments.begin(range), last = arguments.end(range);
  auto isSought = [&](const Object &element) {
    return isPicked(b, call, range, sought.value_or(element), element);
  };
  auto areAlike = [&](const Object &earlier, const Object &later) {
    Object kept = arguments.project(range, earlier);
    return arguments.related(sought, BO_EQ, kept, arguments.project(range, later));
  };
  auto compacted = [&] {
    return compactRange(b, cursor, last, [&](const Object &element, const Object &previous) {
      if (call.name != "unique") return isSought(element);
      return b.both(b.negate(samePlace(b, previous, cursor)),
                    [&] { return areAlike(dereference(b, previous), element); });
    });
  };
  Code whole = arguments.container(range);
  clang::QualType type = whole ? arguments.valueType(range) : clang::QualType();
  bool isRestated = whole && b.context.traits.assignsPlainly(type);
  Object output = isRestated ? b.keep(b.zero(b.target(cursor.pointer)), cursor.type).lvalue() : compacted();
  auto exact = [&] { b.store(output.pointer, b.read(compacted())); };
  if (isRestated && call.name == "unique")
    restateUnique(b, whole, type, areAlike, output.pointer, exact);
  else if (isRestated)
    restateRemoval(b, whole, type, isSought, output.pointer, exact);
  return call.inRanges ? b.tupleOf({b.read(output), b.read(last)}) : b.read(output);
}

void reverseBetween(ObjectBuilder &b, const Object &first, const Object &last) {
  Object low = duplicate(b, first), high = duplicate(b, last);
  b.loop([&](unsigned done) {
    b.exitIf(samePlace(b, low, high), done);
    decrement(b, high);
    b.exitIf(samePlace(b, low, high), done);
    Object element = dereference(b, low);
    b.swap(element, dereference(b, high));
    increment(b, low);
  });
}

Code reverse(ObjectBuilder &b, const LibraryCall &call) {
  AlgorithmArguments arguments(b, call);
  Range range = arguments.range();
  Object first = arguments.begin(range), last = arguments.end(range);
  if (call.name == "reverse") {
    reverseBetween(b, first, last);
    return arguments.finished(range);
  }
  Object cursor = duplicate(b, last), output = duplicate(b, arguments.next());
  b.loop([&](unsigned done) {
    b.exitIf(samePlace(b, cursor, first), done);
    decrement(b, cursor);
    put(b, output, dereference(b, cursor));
  });
  return arguments.written(output);
}

Code rotate(ObjectBuilder &b, const LibraryCall &call) {
  if (call.inRanges) return nullptr;
  reverseBetween(b, call[0], call[1]);
  reverseBetween(b, call[1], call[2]);
  reverseBetween(b, call[0], call[2]);
  Object result = duplicate(b, call[0]);
  advance(b, result, distanceOf(b, call[1], call[2]));
  return b.read(result);
}

Code copyBackward(ObjectBuilder &b, const LibraryCall &call) {
  if (call.inRanges) return nullptr;
  Object cursor = duplicate(b, call[1]), output = duplicate(b, call[2]);
  expectNoOverlap(b, call[0], [&] { return distanceOf(b, call[0], call[1]); }, output);
  b.loop([&](unsigned done) {
    b.exitIf(samePlace(b, cursor, call[0]), done);
    decrement(b, cursor);
    decrement(b, output);
    Object element = dereference(b, cursor);
    b.assign(dereference(b, output), call.name == "move_backward" ? element.moved() : element);
  });
  return b.read(output);
}

/// Swaps inwards from both ends, as libstdc++ and libc++ do.
Code partition(ObjectBuilder &b, const LibraryCall &call) {
  if (call.inRanges) return nullptr;
  b.refuseIf(isOtherLibrary(b), "the order in which 'std::partition' leaves its elements");
  Object low = duplicate(b, call[0]), high = duplicate(b, call[1]);
  auto passes = [&](const Object &cursor) {
    return AlgorithmArguments(b, call).holds(call[2], dereference(b, cursor));
  };
  b.loop([&](unsigned done) {
    b.exitIf(samePlace(b, low, high), done);
    b.when(b.negate(passes(low)), [&] {
      b.loop([&](unsigned found) {
        decrement(b, high);
        b.exitIf(samePlace(b, low, high), done);
        b.exitIf(passes(high), found);
      });
      Object element = dereference(b, low);
      b.swap(element, dereference(b, high));
    });
    increment(b, low);
  });
  return b.read(low);
}

Code stablePartition(ObjectBuilder &b, const LibraryCall &call) {
  if (call.inRanges) return nullptr;
  Object boundary = duplicate(b, call[0]), cursor = duplicate(b, call[0]);
  stepThrough(b, cursor, call[1], [&](const Object &element, unsigned) {
    b.when(AlgorithmArguments(b, call).holds(call[2], element), [&] {
      Object after = duplicate(b, cursor);
      increment(b, after);
      reverseBetween(b, boundary, cursor);
      reverseBetween(b, boundary, after);
      increment(b, boundary);
    });
  });
  return b.read(boundary);
}

Code partialSum(ObjectBuilder &b, const LibraryCall &call) {
  Object cursor = duplicate(b, call[0]), output = duplicate(b, call[2]);
  b.when(b.negate(samePlace(b, cursor, call[1])), [&] {
    Object first = dereference(b, cursor);
    Object total = b.create(first.type, first).lvalue();
    put(b, output, total);
    increment(b, cursor);
    stepThrough(b, cursor, call[1], [&](const Object &element, unsigned) {
      Object sum = b.context.isCxx20() ? total.moved() : total;
      b.assign(total,
               call.size() > 3 ? b.invoke(call[3], {sum, element}) : b.binary(clang::BO_Add, sum, element));
      put(b, output, total);
    });
  });
  return b.read(output);
}

/// Which elements an algorithm on two sorted ranges keeps: those of the first alone, the second alone, or
/// both.
struct Selection {
  bool left, right, both;
};

Selection selectionOf(llvm::StringRef name) {
  if (name == "set_intersection") return {false, false, true};
  if (name == "set_difference") return {true, false, false};
  if (name == "includes") return {false, true, false};
  return {true, true, name != "set_symmetric_difference"};
}

/// Lowers a set operation on two whole sets as a filter. Gives false if the ranges are no whole sets, or if
/// elements of both must come out in order.
bool filterSets(ObjectBuilder &b, AlgorithmArguments &arguments, const Range &left, const Range &right,
                Selection keeps, ElementVisitor keep) {
  Code leftSet = arguments.plainSet(left), rightSet = arguments.plainSet(right);
  if (!leftSet || !rightSet || !ir::sameLayout(b.target(leftSet), b.target(rightSet))) return false;
  auto filter = [&](const Range &range, Code other, bool keepsOwn, bool keepsShared) {
    if (!keepsOwn && !keepsShared) return;
    arguments.each(range, [&](const Object &element, unsigned done) {
      Code isOwn = b.isEnd(b.find(other, b.read(element)));
      b.when(keepsOwn == keepsShared ? b.boolean(true)
             : keepsOwn              ? isOwn
                                     : b.negate(isOwn),
             [&] { keep(element, done); });
    });
  };
  filter(left, rightSet, keeps.left, keeps.both);
  filter(right, leftSet, keeps.right, false);
  return true;
}

/// Walks two sorted ranges side by side, as the algorithm `name` does.
void walkSorted(ObjectBuilder &b, AlgorithmArguments &arguments, llvm::StringRef name, const Range &left,
                const Range &right, const std::optional<Object> &comparator, ElementVisitor keep) {
  Selection keeps = selectionOf(name);
  Object one = arguments.begin(left), other = arguments.begin(right);
  Object oneEnd = arguments.end(left), otherEnd = arguments.end(right);
  b.loop([&](unsigned done) {
    auto take = [&](const Object &cursor, bool isKept) {
      if (isKept) keep(dereference(b, cursor), done);
      increment(b, cursor);
    };
    auto comesFirst = [&](const Object &cursor, const Range &range, const Object &rival,
                          const Range &rivalRange) {
      Object key = arguments.project(range, dereference(b, cursor));
      return arguments.related(comparator, BO_LT, key, arguments.project(rivalRange, dereference(b, rival)));
    };
    Code oneIsDone = b.hold(samePlace(b, one, oneEnd));
    Code otherIsDone = b.hold(samePlace(b, other, otherEnd));
    b.exitIf(b.select(oneIsDone, otherIsDone, b.boolean(false)), done);
    auto oneIsFirst = [&] {
      return b.either(otherIsDone, [&] {
        return b.both(b.negate(oneIsDone), [&] { return comesFirst(one, left, other, right); });
      });
    };
    auto otherIsFirst = [&] {
      return b.either(oneIsDone, [&] {
        return b.both(b.negate(otherIsDone), [&] { return comesFirst(other, right, one, left); });
      });
    };
    auto takeOne = [&] { take(one, keeps.left); };
    auto takeOther = [&] { take(other, keeps.right); };
    auto takeBoth = [&] {
      take(one, keeps.both);
      take(other, false);
    };
    // The order of the two tests is libstdc++'s, and shows if both would hold.
    if (name == "merge")
      b.when(otherIsFirst(), takeOther, takeOne);
    else if (name == "includes")
      b.when(otherIsFirst(), takeOther, [&] { b.when(oneIsFirst(), takeOne, takeBoth); });
    else
      b.when(oneIsFirst(), takeOne, [&] { b.when(otherIsFirst(), takeOther, takeBoth); });
  });
}

/// A `merge` to a back inserter. Proofs can follow one of whole sequences whose elements are plain values.
void mergeInto(ObjectBuilder &b, AlgorithmArguments &arguments, const Range &left, const Range &right,
               const std::optional<Object> &comparator, const Object &output, ir::Builder::Statements exact) {
  clang::QualType destination = classify(output.type).types[0];
  if (!isContainer(b, {output.pointer, destination})) return exact();
  clang::QualType element = elementType(b, destination);
  auto isWhole = [&](const Range &range) {
    return !range.projection && arguments.container(range) && b.sameType(arguments.valueType(range), element);
  };
  if (!isWhole(left) || !isWhole(right) || holdsLink(b.lower(element)) ||
      !b.context.traits.copiesPlainly(element))
    return exact();
  auto precedes = [&](const Object &one, const Object &other) {
    return b.compute([&] { return arguments.related(comparator, BO_LT, one, other); });
  };
  auto appendBoth = [&] {
    for (const Range *range : {&left, &right})
      arguments.each(*range, [&](const Object &one, unsigned) { put(b, output, one); });
  };
  restateMerge(b, {arguments.container(left), arguments.container(right)},
               b.hold(b.load(b.field(output.pointer, 0))), element, precedes, appendBoth, exact);
}

Code combineSorted(ObjectBuilder &b, const LibraryCall &call) {
  AlgorithmArguments arguments(b, call);
  Range left = arguments.range(), right = arguments.range();
  bool isTest = call.name == "includes";
  Object output = isTest ? b.keep(b.boolean(true), b.boolType()) : duplicate(b, arguments.next());
  std::optional<Object> comparator = arguments.optional();
  left.projection = arguments.optional();
  right.projection = arguments.optional();
  Selection keeps = selectionOf(call.name);
  auto keep = [&](const Object &element, unsigned done) {
    if (!isTest) return put(b, output, element);
    b.store(output.pointer, b.boolean(false));
    b.exit(done);
  };
  auto result = [&] { return isTest ? b.read(output) : arguments.written(output); };
  LibraryType destination = classify(output.type);
  bool intoPlainSet = destination.family == Family::Inserter && b.lower(destination.types[0])->isSet() &&
                      !b.lower(destination.types[0])->compare;
  if (!comparator && (!keeps.left || !keeps.right || intoPlainSet) &&
      filterSets(b, arguments, left, right, keeps, keep))
    return result();

  auto exact = [&] { walkSorted(b, arguments, call.name, left, right, comparator, keep); };
  if (call.name == "merge" && destination.name == "back_insert_iterator")
    mergeInto(b, arguments, left, right, comparator, output, exact);
  else
    exact();
  return result();
}

constexpr LibraryModel functions[] = {
    {"copy copy_if move remove_copy remove_copy_if", copy, UserCode::Exact},
    {"copy_n fill_n generate_n", copyCount, UserCode::Exact},
    {"transform", transform, UserCode::Exact},
    {"fill generate iota replace replace_if", overwrite, UserCode::Exact},
    {"remove remove_if unique", compact, UserCode::Exact},
    {"reverse reverse_copy", reverse, UserCode::Exact},
    {"rotate", rotate, UserCode::Readers},
    {"partition", partition, UserCode::Exact},
    {"copy_backward move_backward", copyBackward, UserCode::Exact},
    {"stable_partition", stablePartition, UserCode::Readers},
    {"partial_sum", partialSum, UserCode::Exact - UserCode::Destructors},
    {"set_union set_intersection set_difference set_symmetric_difference merge includes", combineSorted,
     UserCode::Exact},
};

} // namespace
} // namespace mutators

Object compactRange(ObjectBuilder &b, const Object &cursor, const Object &last,
                    llvm::function_ref<Code(const Object &element, const Object &kept)> goes) {
  Object output = duplicate(b, cursor), previous = duplicate(b, cursor);
  stepThrough(b, cursor, last, [&](const Object &element, unsigned) {
    b.when(b.negate(goes(element, previous)), [&] {
      b.when(b.negate(samePlace(b, output, cursor)),
             [&] { b.assign(dereference(b, output), element.moved()); });
      b.assign(previous, output);
      increment(b, output);
    });
  });
  return output;
}

std::vector<ModelTable> mutatorTables() { return {{Family::None, mutators::functions}}; }

} // namespace crdt::frontend
