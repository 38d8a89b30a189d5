// vector, deque, list, array, initializer_list, and the adaptors queue, stack and priority_queue.
#include "frontend/library/ByteRanges.h"
#include "frontend/library/Effects.h"
#include "frontend/library/Restatements.h"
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
    withoutThrows(b, "a constructor that throws within its container",
                  [&] { b.construct(b.hold(b.element(made)), element, arguments); });
    return made;
  });
}

/// Appends what a constructor's arguments describe: a count, a count and a value, a range, or two iterators.
void fill(ObjectBuilder &b, const Object &container, Objects source) {
  auto add = [&](Objects arguments) { b.emit(emplaceAt(b, container, b.end(container.pointer), arguments)); };
  auto addElement = [&](const Object &element, unsigned) { add(element); };
  if (source.empty()) return;
  if (source.size() > 2) b.refuse("this construction of a '" + b.nameOf(container.type) + "'");
  if (source[0].type->isIntegerType())
    return repeat(b, sizeOf(b, source[0]), [&] { source.size() > 1 ? add(source[1].constant()) : add({}); });
  source.size() == 1 ? forEach(b, source[0], addElement) : forEachCopied(b, source[0], source[1], addElement);
}

Object filled(ObjectBuilder &b, QualType type, Objects source) {
  Object made = b.keep(b.zero(b.lower(type)), type.getUnqualifiedType()).lvalue();
  fill(b, made, source);
  return made;
}

/// The elements that `assign` or `insert` is to add. The library reads them while it changes the container.
Object added(ObjectBuilder &b, const Object &container, Objects source) {
  if (source.size() == 2 && !source[0].type->isIntegerType())
    b.refuseIf(isIteratorOf(b, source[0], container.pointer),
               "a sequence that is given a range of its own elements");
  Object made;
  Code making = b.compute([&] {
    made = filled(b, container.type, source);
    return b.unit();
  });
  withoutThrows(b, "a throw while a sequence takes in a range", [&] { b.emit(making); });
  return made;
}

Code construct(ObjectBuilder &b, const LibraryCall &call) {
  std::vector<Object> source = withoutPolicies(b, call.result, call.from(0));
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
  if (classify(call[0].type).name == "array") return nullptr;
  if (call.size() == 2 && call[1].expiring && b.sameType(call[0].type, call[1].type)) {
    moveAssign(b, call[0], call[1]);
    return call[0].pointer;
  }
  // The library assigns to the elements that it has, and constructs the rest.
  expectAccounted(b, call[0].type, UserCode::Readers | UserCode::Swaps, "an assignment of a sequence");
  b.store(call[0].pointer, b.read(added(b, call[0], call.from(1))));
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
  Object inserted = added(b, call[0], call.from(2));
  if (!call.isDiscarded) return insertAll(b, call[0], b.read(call[1]), inserted);
  b.when(
      b.isEnd(b.read(call[1])),
      [&] {
        b.walk(inserted.pointer,
               [&](Code iterator, unsigned) { b.append(call[0].pointer, b.load(b.element(iterator))); });
      },
      [&] { b.emit(insertAll(b, call[0], b.read(call[1]), inserted)); });
  return b.unit();
}

Code at(ObjectBuilder &b, const LibraryCall &call) {
  if (call.name == "at") throwIf(b, b.lessEqual(b.size(call[0].pointer), sizeOf(b, call[1])), "out_of_range");
  return asResult(b, call, b.element(b.iteratorAt(call[0].pointer, sizeOf(b, call[1]))));
}

Code resize(ObjectBuilder &b, const LibraryCall &call) {
  Code container = call[0].pointer;
  Code size = b.hold(sizeOf(b, call[1]));
  restateResize(b, container, size, [&] {
    b.loop([&](unsigned done) {
      b.exitIf(b.lessEqual(b.size(container), size), done);
      b.erase(lastOf(b, call[0]));
    });
    b.loop([&](unsigned done) {
      b.exitIf(b.lessEqual(size, b.size(container)), done);
      b.emit(emplaceAt(b, call[0], b.end(container), call.from(2)));
    });
  });
  return b.unit();
}

Code eraseValue(ObjectBuilder &b, const LibraryCall &call) {
  // A list keeps the elements that it erases until the end, so it may be given one of them.
  bool isList = b.target(call[0].pointer)->flavour == ir::Flavour::List;
  Object value = isList ? b.keep(b.read(call[1]), call[1].type).constant() : call[1];
  return removeWhere(b, call, [&](const Object &element) { return b.compare(clang::BO_EQ, element, value); });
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
  const AlgorithmArguments::Range whole{call[0].lvalue(), {}, {}, {}};
  std::optional<Object> comparator = call.size() > 1 ? std::optional(call[1]) : std::nullopt;
  if (call.name == "sort" && !AlgorithmArguments(b, call).isOrderedPlainly(whole, comparator))
    expectStrictWeakOrder(
        b, whole,
        [&](const Object &left, const Object &right) { return ordered(b, call, clang::BO_LT, left, right); },
        true, "a sort whose comparator may leave the order open");
  Object result = b.keep(b.zero(b.target(call[0].pointer)), call[0].type).lvalue();
  // Reading the whole list marks its nodes as moved, so that a use of one is refused and not called
  // undefined.
  Object old = b.keep(b.read(call[0]), call[0].type).lvalue();
  b.walk(old.pointer, [&](Code iterator, unsigned) {
    Object element = elementOf(b, old, iterator);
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
  if (!call[2].temporary)
    b.undefinedIf(b.equal(call[0].pointer, call[2].pointer), "a list spliced into itself");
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
    Code answer = b.compute(
        [&] { return b.test(b.invoke(b.keep(b.zero(b.lower(comparator)), comparator), {left, right})); });
    expectNoEffects(b, answer, "a comparison in a priority_queue");
    return answer;
  };
  const char *doubt = "the order of equivalent elements in a priority_queue";
  Code isPlaced = b.spill(b.boolean(false));
  b.walk(call[0].pointer, [&](Code iterator, unsigned) {
    Object held = elementOf(b, call[0], iterator);
    Code isBefore = b.hold(precedes(made, held));
    Code differs = b.negate(b.equal(b.read(held), b.read(made)));
    b.refuseIf(b.both(b.equal(isBefore, precedes(held, made)), [&] { return differs; }), doubt);
    b.when(
        isBefore, [&] { b.store(isPlaced, b.boolean(true)); },
        [&] {
          b.refuseIf(b.load(isPlaced), doubt);
          b.store(place, b.next(iterator));
        });
  });
  expectMovableElements(b, call[0]);
  return b.insertAt(b.load(place), b.read(made));
}

constexpr LibraryModel shared[] = {
    {"size", containerSize, UserCode::Exact},
    {"empty", containerEmpty, UserCode::Exact},
    {comparisonNames, containerCompare, UserCode::Exact - UserCode::Effects},
    {"front",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return asResult(b, call, b.element(b.begin(call[0].pointer)));
     },
     UserCode::Exact},
    {"back top",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return asResult(b, call, b.element(lastOf(b, call[0])));
     },
     UserCode::Exact},
    {"pop pop_back pop_front", pop, UserCode::Exact},
};

constexpr LibraryModel members[] = {
    {"(construct)", construct, UserCode::Exact},
    {"operator= assign", assign, UserCode::Exact},
    {"begin cbegin data", containerBegin, UserCode::Exact},
    {"end cend", containerEnd, UserCode::Exact},
    {"rbegin crbegin", containerReverseBegin, UserCode::Exact},
    {"rend crend", containerReverseEnd, UserCode::Exact},
    {"clear", containerClear, UserCode::Exact},
    {"at operator[]", at, UserCode::Exact},
    {"push_back push_front emplace_back emplace_front", push, UserCode::Exact},
    {"insert emplace", insert, UserCode::Exact},
    {"erase", eraseIterators, UserCode::Exact},
    {"resize", resize, UserCode::Exact - UserCode::Effects},
    {"remove", eraseValue, UserCode::Exact},
    {"remove_if", containerEraseIf, UserCode::Exact},
    {"sort reverse", reorderList, UserCode::Exact - UserCode::Effects},
    {"unique", unique, UserCode::Exact},
    {"splice", splice, UserCode::Exact},
    {"fill",
     [](ObjectBuilder &b, const LibraryCall &call) {
       forEach(b, call[0], [&](const Object &element, unsigned) { b.assign(element, call[1]); });
       return b.unit();
     },
     UserCode::Exact},
    {"reserve shrink_to_fit",
     [](ObjectBuilder &b, const LibraryCall &call) {
       if (!b.context.traits.copiesPlainly(call[0].type)) expectMovableElements(b, call[0]);
       call.ignoreFrom(1);
       b.relocate(call[0].pointer);
       return b.unit();
     },
     UserCode::Exact},
};

constexpr LibraryModel adaptors[] = {
    {"(construct)",
     [](ObjectBuilder &b, const LibraryCall &call) {
       bool isEmpty = call.size() == 0 || (call.size() == 1 && !isContainer(b, call[0]) &&
                                           familyOf(call[0].type) != Family::Adaptor);
       return isEmpty ? b.zero(b.lower(call.result)) : nullptr;
     },
     UserCode::Exact},
    {"push emplace", adaptorPush, UserCode::Exact},
};

constexpr LibraryModel functions[] = {
    {"erase", eraseValue, UserCode::Exact},
    {"get", get, UserCode::Exact},
    {"to_array",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.context.traits.copiesPlainly(call.result) ? b.take(call[0], false) : nullptr;
     },
     UserCode::Exact},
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
