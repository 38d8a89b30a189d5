// What sets, maps, sequences and strings have in common.
#include "frontend/library/Effects.h"
#include "frontend/library/Restatements.h"
#include "frontend/lower/Links.h"

#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {
namespace {

bool hasStableIterators(const ir::Type *container) {
  return container->kind == ir::Kind::Map || container->flavour == ir::Flavour::List;
}

bool isRearrangedMap(const ir::Type *container) {
  return container->kind == ir::Kind::Map && container->stability == ir::Stability::Rearranged;
}

Code elementsEqual(ObjectBuilder &b, const Object &left, const Object &right) {
  Code same = b.spill(b.equal(b.size(left.pointer), b.size(right.pointer)));
  const ir::Type *type = b.target(left.pointer);
  b.when(b.load(same), [&] {
    Code other = b.spill(b.begin(right.pointer));
    forEach(b, left, [&](const Object &mine, unsigned done) {
      if (!type->ordered)
        b.store(other,
                b.find(right.pointer, b.load(type->isSet() ? mine.pointer : b.field(mine.pointer, 0))));
      b.store(same, b.both(b.negate(b.isEnd(b.load(other))), [&] {
        return b.compare(clang::BO_EQ, mine, elementOf(b, right, b.load(other)));
      }));
      b.exitIf(b.negate(b.load(same)), done);
      if (type->ordered) b.store(other, b.next(b.load(other)));
    });
  });
  return b.load(same);
}

Code elementsOrdering(ObjectBuilder &b, const Object &left, const Object &right) {
  auto ordering = [&](int number) { return b.integer(b.context.cppTypes.ordering(), number); };
  Code result = b.spill(ordering(0));
  Code other = b.spill(b.begin(right.pointer));
  forEach(b, left, [&](const Object &mine, unsigned done) {
    b.store(result, b.choose(
                        b.isEnd(b.load(other)), [&] { return ordering(1); },
                        [&] { return b.threeWay(mine, elementOf(b, right, b.load(other))); }));
    b.exitIf(b.negate(b.isZero(b.load(result))), done);
    b.store(other, b.next(b.load(other)));
  });
  Code isPrefix = b.both(b.isZero(b.load(result)), [&] { return b.negate(b.isEnd(b.load(other))); });
  return b.select(isPrefix, ordering(-1), b.load(result));
}

/// Erases from `cursor` on in a map whose erasures invalidate `last`, which is therefore known by its key.
void eraseUpToKey(ObjectBuilder &b, Code cursor, Code last) {
  const ir::Type *map = last->type->element;
  const auto keyAt = [&](Code iterator) {
    return b.load(map->isSet() ? b.element(iterator) : b.field(b.element(iterator), 0));
  };
  if (holdsKind(map->key, ir::Kind::Float)) b.refuse("an erasure of a range of '" + map->name + "'");
  const Code toTheEnd = b.hold(b.isEnd(last));
  const Code key = b.hold(b.select(toTheEnd, b.zero(map->key), keyAt(last)));
  b.loop([&](unsigned done) {
    b.exitIf(b.select(toTheEnd, b.isEnd(b.load(cursor)), b.equal(keyAt(b.load(cursor)), key)), done);
    b.store(cursor, eraseAt(b, b.load(cursor)));
  });
}

} // namespace

Code containerBegin(ObjectBuilder &b, const LibraryCall &call) {
  return call.size() == 1 ? b.begin(call[0].pointer) : nullptr;
}
Code containerEnd(ObjectBuilder &b, const LibraryCall &call) {
  return call.size() == 1 ? b.end(call[0].pointer) : nullptr;
}
Code containerReverseBegin(ObjectBuilder &b, const LibraryCall &call) {
  return b.tupleOf({b.end(call[0].pointer)});
}
Code containerReverseEnd(ObjectBuilder &b, const LibraryCall &call) {
  return b.tupleOf({b.begin(call[0].pointer)});
}
Code containerSize(ObjectBuilder &b, const LibraryCall &call) { return b.size(call[0].pointer); }
Code containerEmpty(ObjectBuilder &b, const LibraryCall &call) { return b.isEmpty(call[0].pointer); }

Code containerClear(ObjectBuilder &b, const LibraryCall &call) {
  b.clear(call[0].pointer);
  return b.unit();
}

Code containerCompare(ObjectBuilder &b, const LibraryCall &call) {
  Comparison relation = relationOf(call);
  // Before C++20 all four orders are made from `<` on the elements, under which a NaN is equivalent to any
  // other.
  bool usesLess = !isEquality(relation) && !b.context.isCxx20();
  if (!usesLess || !holdsKind(b.target(call[0].pointer), ir::Kind::Float))
    if (Code plain = comparePlainly(b, call)) return plain;
  if (usesLess && (relation == clang::BO_GT || relation == clang::BO_LE))
    return b.compareWithZero(relation == clang::BO_GT ? clang::BO_LT : clang::BO_GE,
                             elementsOrdering(b, call[1], call[0]));
  if (!isEquality(relation)) return b.compareWithZero(relation, elementsOrdering(b, call[0], call[1]));
  Code same = elementsEqual(b, call[0], call[1]);
  return relation == clang::BO_EQ ? same : b.negate(same);
}

Code eraseAt(ObjectBuilder &b, Code iterator, ir::Op op) {
  const ir::Type *container = iterator->type->element;
  if (!hasStableIterators(container) || isRearrangedMap(container))
    return b.node(ir::Op::Erase, iterator->type, {iterator});
  return b.compute([&] {
    iterator = b.hold(iterator);
    Code after = b.hold(b.next(iterator));
    b.erase(iterator, op);
    return after;
  });
}

Code eraseIterators(ObjectBuilder &b, const LibraryCall &call) {
  expectMovableElements(b, call[0]);
  for (const Object &edge : call.from(1)) b.expectWithin(b.read(edge), call[0].pointer);
  if (call.size() == 2) {
    if (!call.isDiscarded) return eraseAt(b, b.read(call[1]));
    b.erase(b.read(call[1]));
    return b.unit();
  }
  Code cursor = b.spill(b.read(call[1]));
  const ir::Type *layout = b.target(call[0].pointer);
  if (isRearrangedMap(layout)) {
    eraseUpToKey(b, cursor, b.read(call[2]));
    return b.load(cursor);
  }
  if (hasStableIterators(layout)) {
    b.loop([&](unsigned done) {
      b.exitIf(b.equal(b.load(cursor), b.read(call[2])), done);
      b.store(cursor, eraseAt(b, b.load(cursor)));
    });
    return b.load(cursor);
  }
  restateErasure(b, call[0].pointer, cursor, call[2].pointer, [&] {
    Code count = b.hold(distanceOf(b, call[1], call[2]));
    b.undefinedIf(b.less(count, b.integer(count->type, 0)), "a range that ends before it begins");
    // A deque keeps its other iterators only if it loses elements from an end.
    Code isTail = b.hold(b.isEnd(b.read(call[2])));
    repeat(b, count, [&] {
      b.store(cursor, eraseAt(b, b.select(isTail, b.previous(b.end(call[0].pointer)), b.load(cursor))));
    });
  });
  return b.load(cursor);
}

Code eraseWhere(ObjectBuilder &b, const Object &container, bool counts,
                llvm::function_ref<Code(const Object &)> doomed, ir::Op op) {
  expectMovableElements(b, container);
  Code count = counts ? b.spill(b.integer(b.types.size(), 0)) : nullptr;
  Code cursor = b.spill(b.begin(container.pointer));
  b.loop([&](unsigned done) {
    b.exitIf(b.isEnd(b.load(cursor)), done);
    auto erase = [&] {
      b.store(cursor, eraseAt(b, b.load(cursor), op));
      if (counts) b.store(count, b.plus(b.load(count), 1));
    };
    Object element = elementOf(b, container, b.load(cursor));
    Code goes = b.compute([&] { return doomed(element); });
    // The library moves what stays to the front and erases last, which a test that looks around could tell.
    if (b.target(container.pointer)->kind != ir::Kind::Map)
      goes = b.node(ir::Op::Avoiding, goes->type, {container.pointer, goes});
    b.when(goes, erase, [&] { b.store(cursor, b.next(b.load(cursor))); });
  });
  return counts ? b.load(count) : b.unit();
}

Code removeWhere(ObjectBuilder &b, const LibraryCall &call, llvm::function_ref<Code(const Object &)> doomed) {
  const Object &container = call[0];
  const ir::Type *layout = b.target(container.pointer);
  bool counts = !call.isDiscarded && !call.result->isVoidType();
  if (hasStableIterators(layout)) return eraseWhere(b, container, counts, doomed);
  expectMovableElements(b, container);
  Code count = counts ? b.spill(b.integer(b.types.size(), 0)) : nullptr;
  auto exact = [&] {
    Object cursor = beginOf(b, container), last = endOf(b, container);
    cursor.expiring = false;
    Object kept = compactRange(b, cursor, last, [&](const Object &element, const Object &) {
      return b.compute([&] { return doomed(element); });
    });
    Code gone = b.hold(distanceOf(b, kept, last));
    repeat(b, gone, [&] { b.erase(b.previous(b.end(container.pointer))); });
    if (counts) b.store(count, gone);
  };
  auto filter = [&] {
    withoutThrows(b, "a test of which elements to erase that throws", [&] {
      Code gone = eraseWhere(b, container, counts, doomed);
      if (counts) b.store(count, gone);
    });
  };
  layout->kind == ir::Kind::Sequence ? b.restate(container.pointer, exact, filter) : exact();
  return counts ? b.load(count) : b.unit();
}

Code containerEraseIf(ObjectBuilder &b, const LibraryCall &call) {
  return removeWhere(b, call, [&](const Object &element) { return b.test(b.invoke(call[1], element)); });
}

void moveAssign(ObjectBuilder &b, const Object &container, const Object &source) {
  if (!source.temporary)
    b.refuseIf(b.equal(container.pointer, source.pointer), "a container that is moved onto itself");
  b.store(container.pointer, b.take(source, true));
}

void expectMovableElements(ObjectBuilder &b, const Object &container) {
  if (hasStableIterators(b.target(container.pointer))) return;
  clang::QualType element = elementType(b, container.type);
  if (!b.context.traits.copiesPlainly(element) || !b.context.traits.assignsPlainly(element))
    b.refuse("a sequence that moves its elements by the copy operations of '" + b.nameOf(element) + "'");
}

void repeat(ObjectBuilder &b, Code count, ir::Builder::Statements body) {
  Code left = b.spill(count);
  b.loop([&](unsigned done) {
    b.exitIf(b.lessEqual(b.load(left), b.integer(count->type, 0)), done);
    body();
    b.store(left, b.arithmetic(ir::Op::Subtract, b.load(left), b.integer(count->type, 1)));
  });
}

std::vector<Object> withoutPolicies(ObjectBuilder &b, clang::QualType container, Objects arguments) {
  std::vector<Object> kept = arguments.vec();
  LibraryType library = classify(container);
  // Any other allocator than the standard one has state, or runs the user's code.
  auto isPolicy = [&](const Object &argument) {
    const clang::CXXRecordDecl *record = argument.type->getAsCXXRecordDecl();
    return record && record->hasDefinition() && record->isEmpty() && library.family != Family::Adaptor &&
           llvm::any_of(llvm::drop_begin(library.types, library.held().size()),
                        [&](clang::QualType policy) { return b.sameType(policy, argument.type); });
  };
  while (!kept.empty() && (classify(kept.back().type).name == "allocator" ||
                           (library.family != Family::String && isPolicy(kept.back()))))
    kept.pop_back();
  return kept;
}

} // namespace crdt::frontend
