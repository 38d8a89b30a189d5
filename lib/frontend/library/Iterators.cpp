// Iterators, their adaptors, and walks over ranges.
#include "frontend/library/Ranges.h"

namespace crdt::frontend {

using clang::QualType;

namespace iterators {
namespace {

bool isPlain(ObjectBuilder &b, const Object &iterator) {
  return b.target(iterator.pointer)->kind == ir::Kind::Iterator;
}

bool isOwnClass(const Object &iterator) {
  return iterator.type->isRecordType() && familyOf(iterator.type) == Family::None;
}

bool isRandomAccess(const ir::Type *iterator) {
  return iterator->element->kind != ir::Kind::Map && iterator->element->flavour != ir::Flavour::List;
}

Object baseOf(ObjectBuilder &b, const Object &wrapper) {
  return {b.field(wrapper.pointer, 0), classify(wrapper.type).types[0]};
}
bool isReversed(const Object &wrapper) { return classify(wrapper.type).name == "reverse_iterator"; }
Code minus(ObjectBuilder &b, Code number) {
  return number->op == ir::Op::Constant ? b.integer(number->type, -number->integer)
                                        : b.arithmetic(ir::Op::Subtract, b.integer(number->type, 0), number);
}
Code offsetOf(ObjectBuilder &b, const Object &count) {
  bool isKnown = count.origin && count.origin->op == ir::Op::Constant;
  return b.coerce(isKnown ? count.origin : b.read(count), b.types.difference());
}

Object edgeOf(ObjectBuilder &b, const Object &range, bool isBegin) {
  if (!range.pointer) b.refuse("an iterator into a braced list");
  if (!isContainer(b, range)) return b.callMember(range, isBegin ? "begin" : "end");
  QualType type = range.type->isArrayType()
                      ? b.pointerTo(elementOf(b, range, nullptr).type)
                      : b.context.overloads.memberType(
                            range.type, range.type.isConstQualified() ? "const_iterator" : "iterator");
  return b.keep(isBegin ? b.begin(range.pointer) : b.end(range.pointer), type);
}

Code step(ObjectBuilder &b, const LibraryCall &call) {
  bool isPostfix = call.size() == 2;
  Code old = isPostfix && !call.isDiscarded ? b.hold(b.read(call[0])) : b.unit();
  call.name == "operator++" ? increment(b, call[0]) : decrement(b, call[0]);
  return isPostfix ? old : call[0].pointer;
}

Code target(ObjectBuilder &b, const LibraryCall &call) {
  Object element = dereference(b, call[0]);
  bool isValue = !call.returnsReference && call.name == "operator*" && familyOf(call.result) != Family::Bit;
  return isValue ? b.copy(element) : element.pointer;
}

Code distanceBetween(ObjectBuilder &b, const Object &first, const Object &last) {
  if (isPlain(b, first) && isRandomAccess(b.target(first.pointer)))
    return b.distance(b.read(first), b.read(last));
  if (familyOf(first.type) == Family::Wrapper)
    return isReversed(first) ? distanceBetween(b, baseOf(b, last), baseOf(b, first))
                             : distanceBetween(b, baseOf(b, first), baseOf(b, last));
  if (LibraryType library = classify(first.type); library.view && library.name != "filter_view")
    return distanceBetween(b, viewIteratorBase(b, first), viewIteratorBase(b, last));
  if (isOwnClass(first) &&
      b.context.overloads.binary(clang::BO_Sub, b.placeholder(last.lvalue()), b.placeholder(first.lvalue())))
    return b.coerce(b.read(b.binary(clang::BO_Sub, last.lvalue(), first.lvalue())), b.types.difference());
  Code count = b.spill(b.integer(b.types.difference(), 0));
  Object cursor = duplicate(b, first);
  b.loop([&](unsigned done) {
    b.exitIf(samePlace(b, cursor, last), done);
    b.store(count, b.plus(b.load(count), 1));
    increment(b, cursor);
  });
  return b.load(count);
}

Code arithmetic(ObjectBuilder &b, const LibraryCall &call) {
  bool numberFirst = call[0].type->isIntegerType();
  const Object &iterator = call[numberFirst ? 1 : 0], &other = call[numberFirst ? 0 : 1];
  if (!other.type->isIntegerType()) return distanceBetween(b, other, iterator);
  Code count = offsetOf(b, other);
  bool inPlace = call.name.back() == '=';
  Object moved = inPlace ? iterator : duplicate(b, iterator);
  advance(b, moved, call.name.starts_with("operator-") ? minus(b, count) : count);
  if (call.name != "operator[]") return inPlace ? moved.pointer : b.read(moved);
  Object element = dereference(b, moved);
  return call.returnsReference || familyOf(call.result) == Family::Bit ? element.pointer : b.read(element);
}

Code compare(ObjectBuilder &b, const LibraryCall &call) {
  Comparison relation = relationOf(call);
  if (relation == clang::BO_EQ) return samePlace(b, call[0], call[1]);
  if (relation == clang::BO_NE) return b.negate(samePlace(b, call[0], call[1]));
  Code apart = distanceBetween(b, call[1], call[0]);
  return b.compareValues(relation, apart, b.integer(apart->type, 0));
}

Code neighbour(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() > 1 && !call[1].type->isIntegerType()) return nullptr;
  if (call.size() > 2) return nullptr;
  Code count = call.size() > 1 ? offsetOf(b, call[1]) : b.integer(b.types.difference(), 1);
  Object moved = call.name == "advance" ? call[0] : duplicate(b, call[0]);
  advance(b, moved, call.name == "prev" ? minus(b, count) : count);
  return call.name == "advance" ? b.unit() : b.read(moved);
}

Code distance(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() == 2) return distanceBetween(b, call[0], call[1]);
  if (isContainer(b, call[0]) && call[0].pointer) return b.size(call[0].pointer);
  if (familyOf(call[0].type) == Family::View) return sizeOfView(b, call[0], false);
  Object first = beginOf(b, call[0]);
  return distanceBetween(b, first, endOf(b, call[0]));
}

/// `std::begin(c)` and its like.
Code viaMember(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() != 1) return nullptr;
  if (!isContainer(b, call[0])) {
    llvm::StringRef name = call.name;
    bool isConstant = name.consume_front("c");
    return b.read(b.callMember(isConstant ? call[0].constant() : call[0], name == "ssize" ? "size" : name));
  }
  llvm::StringRef name = call.name;
  if (name.ends_with("size")) return containerSize(b, call);
  if (name == "empty") return containerEmpty(b, call);
  if (name.ends_with("rbegin")) return containerReverseBegin(b, call);
  if (name.ends_with("rend")) return containerReverseEnd(b, call);
  return name.ends_with("begin") ? containerBegin(b, call) : containerEnd(b, call);
}

Code wrap(ObjectBuilder &b, const LibraryCall &call) {
  bool converts = call.name == "(construct)" && familyOf(call[0].type) == Family::Wrapper &&
                  !b.sameType(call[0].type, classify(call.result).types[0]);
  return converts ? b.read(call[0]) : b.tupleOf({b.copy(call[0])});
}

Code inserter(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() == 1) return b.tupleOf({call[0].pointer});
  if (isContainer(b, call[0])) b.expectWithin(b.read(call[1]), call[0].pointer);
  // A set or a map takes no notice of the place, which its insertions may invalidate.
  const bool needsPlace = familyOf(call[0].type) != Family::Associative;
  return b.tupleOf({call[0].pointer, needsPlace ? b.read(call[1]) : b.zero(b.target(call[1].pointer))});
}

Code assignThrough(ObjectBuilder &b, const LibraryCall &call) {
  if (b.sameType(call[0].type, call[1].type))
    b.store(call[0].pointer, b.read(call[1]));
  else
    put(b, call[0], call[1]);
  return call[0].pointer;
}

Code bitOf(ObjectBuilder &b, const Object &bit) {
  return familyOf(bit.type) == Family::Bit ? b.load(b.read(bit)) : b.read(bit);
}

constexpr LibraryModel common[] = {
    {"operator++ operator--", step, UserCode::Exact - UserCode::Effects},
    {"operator* operator->", target, UserCode::Exact - UserCode::Effects},
    {"operator+ operator- operator+= operator-= operator[]", arithmetic, UserCode::Exact - UserCode::Effects},
    {comparisonNames, compare, UserCode::Exact - UserCode::Effects},
    {"operator=",
     [](ObjectBuilder &b, const LibraryCall &call) {
       b.store(call[0].pointer, b.read(call[1]));
       return call[0].pointer;
     },
     UserCode::Exact - UserCode::Effects},
};

constexpr LibraryModel plain[] = {
    {"(construct)",
     [](ObjectBuilder &b, const LibraryCall &call) { return call.size() == 1 ? b.read(call[0]) : nullptr; },
     UserCode::Exact},
    {"(convert)", [](ObjectBuilder &b, const LibraryCall &call) { return b.read(call[0]); }, UserCode::Exact},
};

constexpr LibraryModel wrappers[] = {
    {"(construct)", wrap, UserCode::Exact - UserCode::Effects},
    {"base",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return call.returnsReference ? baseOf(b, call[0]).pointer : b.read(baseOf(b, call[0]));
     },
     UserCode::Exact - UserCode::Effects},
};

constexpr LibraryModel inserters[] = {
    {"(construct)", inserter, UserCode::Exact},
    {"operator* operator++",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return call.returnsReference ? call[0].pointer : b.read(call[0]);
     },
     UserCode::Exact},
    {"operator=", assignThrough, UserCode::Exact},
};

constexpr LibraryModel bits[] = {
    {"(convert)", [](ObjectBuilder &b, const LibraryCall &call) { return bitOf(b, call[0]); }},
    {"(construct)",
     [](ObjectBuilder &b, const LibraryCall &call) { return call.size() == 1 ? b.read(call[0]) : nullptr; }},
    {"operator== operator<",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.compareValues(relationOf(call), bitOf(b, call[0]), bitOf(b, call[1]));
     }},
    {"operator=",
     [](ObjectBuilder &b, const LibraryCall &call) {
       b.store(b.read(call[0]), bitOf(b, call[1]));
       return call[0].pointer;
     }},
    {"flip",
     [](ObjectBuilder &b, const LibraryCall &call) {
       b.store(b.read(call[0]), b.negate(bitOf(b, call[0])));
       return b.unit();
     }},
};

constexpr LibraryModel functions[] = {
    {"next prev advance", neighbour, UserCode::Exact - UserCode::Effects},
    {"distance", distance, UserCode::Exact - UserCode::Effects},
    {"begin end cbegin cend rbegin rend crbegin crend size ssize empty", viaMember, UserCode::Exact},
    {"make_reverse_iterator make_move_iterator", wrap, UserCode::Exact - UserCode::Effects},
    {"inserter back_inserter front_inserter", inserter, UserCode::Exact},
    {"iter_swap",
     [](ObjectBuilder &b, const LibraryCall &call) {
       Object first = dereference(b, call[0]);
       b.swap(first, dereference(b, call[1]));
       return b.unit();
     },
     UserCode::Exact},
};

} // namespace
} // namespace iterators

std::vector<ModelTable> iteratorTables() {
  using namespace iterators;
  return {{Family::Iterator, common},  {Family::Iterator, plain},      {Family::Wrapper, common},
          {Family::Wrapper, wrappers}, {Family::ViewIterator, common}, {Family::Inserter, inserters},
          {Family::Bit, bits},         {Family::None, functions}};
}

bool isIterator(ObjectBuilder &b, const Object &object) {
  Family family = familyOf(object.type);
  if (classify(object.type).name == "ostream_iterator") return true;
  if (family != Family::None)
    return llvm::is_contained({Family::Iterator, Family::Wrapper, Family::Inserter, Family::ViewIterator},
                              family);
  if (!object.type->isRecordType()) return object.type->isObjectPointerType();
  return b.context.overloads.unary(clang::UO_PreInc, b.placeholder(object.lvalue())) != nullptr;
}

bool isContainer(ObjectBuilder &b, const Object &range) {
  if (range.type->isArrayType()) return b.target(range.pointer)->kind != ir::Kind::String;
  Family family = familyOf(range.type);
  return family == Family::Associative || family == Family::Multi || family == Family::Sequence ||
         family == Family::String;
}

Object beginOf(ObjectBuilder &b, const Object &range) { return iterators::edgeOf(b, range, true); }
Object endOf(ObjectBuilder &b, const Object &range) { return iterators::edgeOf(b, range, false); }

QualType elementType(ObjectBuilder &b, QualType container) {
  LibraryType library = classify(container);
  return library.isMap()                  ? b.context.overloads.memberType(container, "value_type")
         : library.family == Family::None ? b.context.traits.partsOf(container)[0]
                                          : library.types[0];
}

Object elementOf(ObjectBuilder &b, const Object &container, Code iterator) {
  llvm::StringRef name = classify(container.type).name;
  bool isConstant = container.type.isConstQualified() || name.ends_with("set") || name.ends_with("view") ||
                    name == "initializer_list";
  QualType type = elementType(b, container.type);
  return {iterator ? b.hold(b.element(iterator)) : nullptr, isConstant ? type.withConst() : type};
}

Object duplicate(ObjectBuilder &b, const Object &iterator) {
  if (iterator.type->isPointerType() && b.target(iterator.pointer)->kind == ir::Kind::Pointer)
    return b.keep(b.iteratorTo(b.read(iterator)), iterator.type.getUnqualifiedType()).lvalue();
  return b.create(iterator.type, iterator.lvalue()).lvalue();
}

Object dereference(ObjectBuilder &b, const Object &iterator) {
  if (familyOf(iterator.type) == Family::ViewIterator) return dereferenceInView(b, iterator);
  if (familyOf(iterator.type) == Family::Wrapper) {
    Object base = iterators::baseOf(b, iterator);
    if (!iterators::isReversed(iterator)) return dereference(b, base).moved();
    base = duplicate(b, base);
    decrement(b, base);
    return dereference(b, base);
  }
  if (!iterators::isPlain(b, iterator)) return b.unary(clang::UO_Deref, iterator);
  QualType type = iterator.type->isPointerType() ? iterator.type->getPointeeType()
                                                 : b.context.overloads.memberType(iterator.type, "reference");
  if (type.isNull()) b.refuse("an iterator of type '" + b.nameOf(iterator.type) + "'");
  return {b.hold(b.element(b.read(iterator))),
          familyOf(type) == Family::Bit ? b.boolType() : type.getNonReferenceType()};
}

void increment(ObjectBuilder &b, const Object &iterator) {
  if (familyOf(iterator.type) == Family::ViewIterator) return stepInView(b, iterator, false);
  if (iterators::isPlain(b, iterator)) return b.store(iterator.pointer, b.next(b.read(iterator)));
  if (familyOf(iterator.type) != Family::Wrapper)
    return static_cast<void>(b.unary(clang::UO_PreInc, iterator));
  (iterators::isReversed(iterator) ? decrement : increment)(b, iterators::baseOf(b, iterator));
}

void decrement(ObjectBuilder &b, const Object &iterator) {
  if (familyOf(iterator.type) == Family::ViewIterator) return stepInView(b, iterator, true);
  if (iterators::isPlain(b, iterator)) return b.store(iterator.pointer, b.previous(b.read(iterator)));
  if (familyOf(iterator.type) != Family::Wrapper)
    return static_cast<void>(b.unary(clang::UO_PreDec, iterator));
  (iterators::isReversed(iterator) ? increment : decrement)(b, iterators::baseOf(b, iterator));
}

void advance(ObjectBuilder &b, const Object &iterator, Code count) {
  if (count->op == ir::Op::Constant && (count->integer == 1 || count->integer == -1))
    return count->integer == 1 ? increment(b, iterator) : decrement(b, iterator);
  if (familyOf(iterator.type) == Family::Wrapper)
    return advance(b, iterators::baseOf(b, iterator),
                   iterators::isReversed(iterator) ? iterators::minus(b, count) : count);
  if (iterators::isPlain(b, iterator) && iterators::isRandomAccess(b.target(iterator.pointer)))
    return b.store(iterator.pointer, b.advanced(b.read(iterator), count));
  Code left = b.spill(count);
  b.loop([&](unsigned done) {
    b.exitIf(b.isZero(b.load(left)), done);
    auto move = [&](int direction) {
      direction > 0 ? increment(b, iterator) : decrement(b, iterator);
      b.store(left, b.plus(b.load(left), -direction));
    };
    b.when(b.less(b.integer(count->type, 0), b.load(left)), [&] { move(1); }, [&] { move(-1); });
  });
}

Code distanceOf(ObjectBuilder &b, const Object &first, const Object &last) {
  return b.compute([&] { return iterators::distanceBetween(b, first, last); });
}

Code samePlace(ObjectBuilder &b, const Object &left, const Object &right) {
  if (familyOf(left.type) == Family::Wrapper && familyOf(right.type) == Family::Wrapper)
    return samePlace(b, iterators::baseOf(b, left), iterators::baseOf(b, right));
  if (familyOf(left.type) == Family::ViewIterator && familyOf(right.type) == Family::ViewIterator)
    return samePlace(b, viewIteratorBase(b, left), viewIteratorBase(b, right));
  if (iterators::isPlain(b, left))
    return left.type->isPointerType() ? b.equal(b.read(left), b.read(right))
                                      : b.meet(b.read(left), b.read(right));
  if (familyOf(left.type) != Family::None) b.refuse("an iterator of type '" + b.nameOf(left.type) + "'");
  // Some classes' iterators have only `!=`.
  if (!b.context.overloads.binary(clang::BO_NE, b.placeholder(left.lvalue()), b.placeholder(right.lvalue())))
    return b.compare(clang::BO_EQ, left, right);
  return b.negate(b.compare(clang::BO_NE, left, right));
}

void put(ObjectBuilder &b, const Object &output, const Object &value) {
  LibraryType library = classify(output.type);
  if (library.name == "ostream_iterator")
    return static_cast<void>(
        b.binary(clang::BO_Shl, {output.pointer, b.context.overloads.memberType(output.type, "ostream_type")},
                 b.convert(value, library.types[0]).constant()));
  if (library.family != Family::Inserter) {
    b.assign(dereference(b, output), value);
    return increment(b, output);
  }
  Object container{b.hold(b.load(b.field(output.pointer, 0))), library.types[0]};
  LibraryCall call;
  call.isMember = call.isDiscarded = true;
  call.result = b.boolType();
  call.name = library.name == "back_insert_iterator" ? "push_back"
              : library.name == "insert_iterator"    ? "insert"
                                                     : "push_front";
  Family family = familyOf(container.type);
  // The inserter takes a value of the container's own type, which is made first.
  QualType taken = b.context.overloads.memberType(container.type, "value_type");
  bool converts = !taken.isNull() && (family == Family::None || b.isEmptiedByMove(value) ||
                                      !b.context.traits.copiesPlainly(taken));
  Object given = converts ? b.convert(value, taken) : value;
  if (!given.expiring) given = given.constant();
  call.arguments = {container, given};
  if (family == Family::None) {
    if (call.name == "insert") b.refuse("an inserter into '" + b.nameOf(container.type) + "'");
    return static_cast<void>(b.callMember(container, call.name, given));
  }
  if (call.name != "insert" || family == Family::Associative) return b.emit(callLibrary(b, call));
  if (family == Family::Multi) b.refuse("a hinted insertion into a multiset or multimap");
  expectMovableElements(b, container);
  Code place = b.field(output.pointer, 1);
  b.store(place, b.next(b.insertAt(b.load(place), b.make(elementType(b, container.type), given))));
}

Object innermostIterator(ObjectBuilder &b, const Object &iterator) {
  return familyOf(iterator.type) == Family::Wrapper ? innermostIterator(b, iterators::baseOf(b, iterator))
                                                    : iterator;
}

Code isIteratorOf(ObjectBuilder &b, const Object &iterator, Code container) {
  Object inner = innermostIterator(b, iterator);
  if (!iterators::isPlain(b, inner) || !ir::sameLayout(b.target(inner.pointer)->element, b.target(container)))
    return b.boolean(false);
  bool isEdge = inner.origin && (inner.origin->op == ir::Op::Begin || inner.origin->op == ir::Op::End) &&
                b.isStable(inner.origin->operands[0]);
  return b.equal(isEdge ? inner.origin->operands[0] : b.container(b.read(inner)), container);
}

Code wholeContainer(ObjectBuilder &b, const Object &first, const Object &last) {
  Code begin = first.origin, end = last.origin;
  bool spansIt = begin && end && begin->op == ir::Op::Begin && end->op == ir::Op::End &&
                 b.isSamePlace(begin->operands[0], end->operands[0]);
  return spansIt ? begin->operands[0] : nullptr;
}

void forEach(ObjectBuilder &b, const Object &range, ElementVisitor visit) {
  if (!range.pointer) {
    unsigned done = b.label();
    return b.scope(done, [&] {
      for (const Object &item : range.items) visit(item, done);
    });
  }
  if (familyOf(range.type) == Family::View) return forEachInView(b, range, visit);
  if (isContainer(b, range))
    return b.walk(range.pointer,
                  [&](Code iterator, unsigned done) { visit(elementOf(b, range, iterator), done); });
  Object first = beginOf(b, range);
  stepThrough(b, first.lvalue(), endOf(b, range), visit);
}

void forEach(ObjectBuilder &b, const Object &first, const Object &last, ElementVisitor visit) {
  if (first.view && last.view && !first.isEnd && last.isEnd &&
      b.isSamePlace(first.view->pointer, last.view->pointer))
    return forEachInView(b, *first.view, visit);
  Object cursor = duplicate(b, first);
  cursor.origin = first.origin;
  stepThrough(b, cursor, last, visit);
}

void stepThrough(ObjectBuilder &b, const Object &cursor, const Object &last, ElementVisitor visit) {
  bool toTheEnd = wholeContainer(b, cursor, last) != nullptr;
  b.loop([&](unsigned done) {
    b.exitIf(toTheEnd ? b.isEnd(b.read(cursor)) : samePlace(b, cursor, last), done);
    visit(dereference(b, cursor), done);
    increment(b, cursor);
  });
}

} // namespace crdt::frontend
