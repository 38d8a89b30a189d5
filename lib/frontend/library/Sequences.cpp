// vector, deque, list, array, initializer_list, and the adaptors queue, stack and priority_queue.
#include "frontend/library/Ranges.h"
#include "frontend/lower/Links.h"

namespace crdt::frontend {
namespace sequences {
namespace {

using clang::QualType;

/// `vector<bool>` hands out a proxy, which is a pointer too, or a plain bool.
Code asResult(ObjectBuilder &b, const LibraryCall &call, Code element) {
  return call.returnsReference || familyOf(call.result) == Family::Bit ? element : b.load(element);
}

Code lastOf(ObjectBuilder &b, const Object &container) { return b.previous(b.end(container.pointer)); }

/// Constructs an element before `place`, and gives the iterator to it.
Code emplaceAt(ObjectBuilder &b, const Object &container, Code place, Objects arguments) {
  QualType element = elementType(b, container.type);
  const ir::Type *type = b.target(container.pointer);
  if (type->flavour == ir::Flavour::Vector && !b.context.traits.copiesPlainly(element))
    expectMovableElements(b, container);
  bool isCopy = arguments.size() == 1 && b.sameType(element, arguments[0].type) &&
                b.context.traits.copiesPlainly(element);
  if (isCopy || !b.context.cppTypes.mayReferToItself(element))
    return b.insertAt(place, b.make(element, arguments));
  if (type->flavour != ir::Flavour::List)
    b.refuse("a sequence of '" + b.nameOf(element) + "', which may point into itself");
  return b.compute([&] {
    Code made = b.hold(b.insertAt(place, b.zero(type->element)));
    b.construct(b.hold(b.element(made)), element, arguments);
    return made;
  });
}

/// Appends what a constructor's arguments describe: a count, a count and a value, a range, or two iterators.
void fill(ObjectBuilder &b, const Object &container, Objects source) {
  auto add = [&](Objects arguments) { b.emit(emplaceAt(b, container, b.end(container.pointer), arguments)); };
  auto addElement = [&](const Object &element, unsigned) { add(element); };
  if (source.empty()) return;
  if (source[0].type->isIntegerType())
    return repeat(b, sizeOf(b, source[0]), [&] { source.size() > 1 ? add(source[1].constant()) : add({}); });
  source.size() == 1 ? forEach(b, source[0], addElement) : forEach(b, source[0], source[1], addElement);
}

Object filled(ObjectBuilder &b, QualType type, Objects source) {
  Object made = b.keep(b.zero(b.lower(type)), type.getUnqualifiedType()).lvalue();
  fill(b, made, source);
  return made;
}

Code construct(ObjectBuilder &b, const LibraryCall &call) {
  std::vector<Object> source = withoutPolicies(b, call.result, call.arguments);
  if (classify(call.result).name == "array") {
    if (!source.empty()) return nullptr;
    Object made = b.keep(b.zero(b.lower(call.result)), call.result).lvalue();
    forEach(b, made,
            [&](const Object &element, unsigned) { b.store(element.pointer, b.make(element.type, {})); });
    return b.read(made);
  }
  if (source.size() == 1 && source[0].expiring && source[0].pointer &&
      b.sameType(source[0].type, call.result))
    return b.take(source[0], false);
  if (b.context.cppTypes.mayReferToItself(elementType(b, call.result)) &&
      !b.context.traits.copiesPlainly(call.result))
    return nullptr;
  return b.read(filled(b, call.result, source));
}

Code assign(ObjectBuilder &b, const LibraryCall &call) {
  bool steals = call.size() == 2 && call[1].expiring && b.sameType(call[0].type, call[1].type) &&
                classify(call[0].type).name != "array";
  if (!steals && !b.context.traits.assignsPlainly(elementType(b, call[0].type))) return nullptr;
  b.store(call[0].pointer, steals ? b.take(call[1], true) : b.read(filled(b, call[0].type, call.from(1))));
  return call.name == "assign" ? b.unit() : call[0].pointer;
}

Code push(ObjectBuilder &b, const LibraryCall &call) {
  bool atFront = call.name.ends_with("front");
  Code made =
      emplaceAt(b, call[0], atFront ? b.begin(call[0].pointer) : b.end(call[0].pointer), call.from(1));
  return call.isDiscarded || call.result->isVoidType() ? made : asResult(b, call, b.element(made));
}

Code pop(ObjectBuilder &b, const LibraryCall &call) {
  bool atFront = call.name == "pop_front" || classify(call[0].type).name == "queue";
  b.erase(atFront ? b.begin(call[0].pointer) : lastOf(b, call[0]));
  return b.unit();
}

/// Inserts a copy of each element of `source` before `place`, and gives the iterator to the first.
Code insertAll(ObjectBuilder &b, const Object &container, Code place, const Object &source) {
  Code cursor = b.spill(place);
  Code index = b.hold(b.indexOf(b.load(cursor)));
  b.walk(source.pointer, [&](Code iterator, unsigned) {
    b.store(cursor, b.next(b.insertAt(b.load(cursor), b.load(b.element(iterator)))));
  });
  return b.iteratorAt(container.pointer, index);
}

Code insert(ObjectBuilder &b, const LibraryCall &call) {
  b.expectWithin(b.read(call[1]), call[0].pointer);
  expectMovableElements(b, call[0]);
  bool isOne = call.name == "emplace" || (call.size() == 3 && call[2].pointer &&
                                          b.sameType(call[2].type, elementType(b, call[0].type)));
  if (isOne) return emplaceAt(b, call[0], b.read(call[1]), call.from(2));
  if (b.context.cppTypes.mayReferToItself(elementType(b, call[0].type))) return nullptr;
  Object added = filled(b, call[0].type, call.from(2));
  if (!call.isDiscarded) return insertAll(b, call[0], b.read(call[1]), added);
  b.when(
      b.isEnd(b.read(call[1])),
      [&] {
        b.walk(added.pointer,
               [&](Code iterator, unsigned) { b.append(call[0].pointer, b.load(b.element(iterator))); });
      },
      [&] { b.emit(insertAll(b, call[0], b.read(call[1]), added)); });
  return b.unit();
}

Code at(ObjectBuilder &b, const LibraryCall &call) {
  if (call.name == "at") throwIf(b, b.lessEqual(b.size(call[0].pointer), sizeOf(b, call[1])), "out_of_range");
  return asResult(b, call, b.element(b.iteratorAt(call[0].pointer, sizeOf(b, call[1]))));
}

Code resize(ObjectBuilder &b, const LibraryCall &call) {
  Code container = call[0].pointer;
  b.loop([&](unsigned done) {
    b.exitIf(b.lessEqual(b.size(container), sizeOf(b, call[1])), done);
    b.erase(lastOf(b, call[0]));
  });
  b.loop([&](unsigned done) {
    b.exitIf(b.lessEqual(sizeOf(b, call[1]), b.size(container)), done);
    b.emit(emplaceAt(b, call[0], b.end(container), call.from(2)));
  });
  return b.unit();
}

Code eraseValue(ObjectBuilder &b, const LibraryCall &call) {
  // A list's own `remove` may be given one of its elements.
  Object value = call.isMember ? b.keep(b.read(call[1]), call[1].type).constant() : call[1];
  return eraseWhere(b, call[0], !call.isDiscarded && !call.result->isVoidType(),
                    [&](const Object &element) { return b.compare(clang::BO_EQ, element, value); });
}

Code ordered(ObjectBuilder &b, const LibraryCall &call, Comparison otherwise, const Object &left,
             const Object &right) {
  return AlgorithmArguments(b, call).related(call.size() > 1 ? std::optional(call[1]) : std::nullopt,
                                             otherwise, left, right);
}

/// A real list reorders itself by relinking nodes, and this model moves values. An iterator kept across the
/// call would tell them apart, so there is no model if the state may hold one.
Code reorderList(ObjectBuilder &b, const LibraryCall &call) {
  if (linksInto(&b.context.state, b.target(call[0].pointer))) return nullptr;
  Object result = b.keep(b.zero(b.target(call[0].pointer)), call[0].type).lvalue();
  b.walk(call[0].pointer, [&](Code iterator, unsigned) {
    Object element = elementOf(b, call[0], iterator);
    Code place = b.spill(b.begin(result.pointer));
    if (call.name == "sort")
      b.loop([&](unsigned done) {
        b.exitIf(b.isEnd(b.load(place)), done);
        b.exitIf(ordered(b, call, clang::BO_LT, element, elementOf(b, result, b.load(place))), done);
        b.store(place, b.next(b.load(place)));
      });
    b.emit(b.insertAt(b.load(place), b.read(element)));
  });
  b.store(call[0].pointer, b.read(result));
  return b.unit();
}

/// `splice` of a whole list. Code that splices one element goes on using its iterator, which has no model.
Code splice(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() != 3) return nullptr;
  b.expectWithin(b.read(call[1]), call[0].pointer);
  b.emit(insertAll(b, call[0], b.read(call[1]), b.keep(b.take(call[2].moved(), false), call[2].type)));
  return b.unit();
}

Code unique(ObjectBuilder &b, const LibraryCall &call) {
  Code kept = b.spill(b.zero(b.types.pointer(b.target(call[0].pointer)->element)));
  return eraseWhere(b, call[0], !call.isDiscarded && !call.result->isVoidType(), [&](const Object &element) {
    Code repeats = b.hold(b.both(b.negate(b.isZero(b.load(kept))), [&] {
      return ordered(b, call, clang::BO_EQ, {b.hold(b.load(kept)), element.type}, element);
    }));
    b.when(b.negate(repeats), [&] { b.store(kept, element.pointer); });
    return repeats;
  });
}

Code get(ObjectBuilder &b, const LibraryCall &call) {
  if (classify(call[0].type).name != "array") return nullptr;
  return b.element(b.iteratorAt(call[0].pointer, b.integer(b.types.size(), call.templated.numbers[0])));
}

Code adaptorPush(ObjectBuilder &b, const LibraryCall &call) {
  LibraryType library = classify(call[0].type);
  if (library.name != "priority_queue") return push(b, call);
  // A priority queue is kept sorted. The real heap decides which of two equivalent elements comes first.
  QualType element = library.types[0], comparator = library.types[2];
  Object made = b.create(element, call.from(1)).lvalue();
  Code place = b.spill(b.begin(call[0].pointer));
  auto precedes = [&](const Object &left, const Object &right) {
    return b.compute(
        [&] { return b.test(b.invoke(b.keep(b.zero(b.lower(comparator)), comparator), {left, right})); });
  };
  b.loop([&](unsigned done) {
    b.exitIf(b.isEnd(b.load(place)), done);
    Object held = elementOf(b, call[0], b.load(place));
    b.exitIf(precedes(made, held), done);
    b.refuseIf(
        b.both(b.negate(precedes(held, made)), [&] { return b.negate(b.equal(b.read(held), b.read(made))); }),
        "the order of equivalent elements in a priority_queue");
    b.store(place, b.next(b.load(place)));
  });
  expectMovableElements(b, call[0]);
  return b.insertAt(b.load(place), b.read(made));
}

constexpr LibraryModel shared[] = {
    {"size", containerSize},
    {"empty", containerEmpty},
    {comparisonNames, containerCompare},
    {"front", [](ObjectBuilder &b,
                 const LibraryCall &call) { return asResult(b, call, b.element(b.begin(call[0].pointer))); }},
    {"back top", [](ObjectBuilder &b,
                    const LibraryCall &call) { return asResult(b, call, b.element(lastOf(b, call[0]))); }},
    {"pop pop_back pop_front", pop},
};

constexpr LibraryModel members[] = {
    {"(construct)", construct},
    {"operator= assign", assign},
    {"begin cbegin data", containerBegin},
    {"end cend", containerEnd},
    {"rbegin crbegin", containerReverseBegin},
    {"rend crend", containerReverseEnd},
    {"clear", containerClear},
    {"at operator[]", at},
    {"push_back push_front emplace_back emplace_front", push},
    {"insert emplace", insert},
    {"erase", eraseIterators},
    {"resize", resize},
    {"remove", eraseValue},
    {"remove_if", containerEraseIf},
    {"sort reverse", reorderList},
    {"unique", unique},
    {"splice", splice},
    {"fill",
     [](ObjectBuilder &b, const LibraryCall &call) {
       forEach(b, call[0], [&](const Object &element, unsigned) { b.assign(element, call[1]); });
       return b.unit();
     }},
    {"reserve shrink_to_fit",
     [](ObjectBuilder &b, const LibraryCall &call) {
       if (!b.context.traits.copiesPlainly(call[0].type)) expectMovableElements(b, call[0]);
       b.relocate(call[0].pointer);
       return b.unit();
     }},
};

constexpr LibraryModel adaptors[] = {
    {"(construct)",
     [](ObjectBuilder &b, const LibraryCall &call) {
       bool isEmpty = call.size() == 0 || (call.size() == 1 && !isContainer(b, call[0]) &&
                                           familyOf(call[0].type) != Family::Adaptor);
       return isEmpty ? b.zero(b.lower(call.result)) : nullptr;
     }},
    {"push emplace", adaptorPush},
};

constexpr LibraryModel functions[] = {
    {"erase", eraseValue},
    {"get", get},
    {"to_array",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.context.traits.copiesPlainly(call.result) ? b.take(call[0], false) : nullptr;
     }},
};

} // namespace
} // namespace sequences

std::vector<ModelTable> sequenceTables() {
  using namespace sequences;
  return {{Family::Sequence, shared},
          {Family::Sequence, members},
          {Family::Adaptor, shared},
          {Family::Adaptor, adaptors},
          {Family::None, functions}};
}

} // namespace crdt::frontend
