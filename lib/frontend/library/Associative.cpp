// set, map, their unordered forms, multiset and multimap.
#include "frontend/library/Ranges.h"

namespace crdt::frontend {
namespace associative {
namespace {

using clang::QualType;

/// The arguments for an element's key and, in a map, for its value.
struct Entry {
  std::vector<Object> key, mapped;
};

bool isMulti(const Object &container) { return familyOf(container.type) == Family::Multi; }
bool isMap(const Object &container) { return classify(container.type).isMap(); }
QualType keyType(const Object &container) { return classify(container.type).types[0]; }
QualType mappedType(const Object &container) { return classify(container.type).types[1]; }

Object keyOf(ObjectBuilder &b, const Object &container, const Object &element) {
  return {isMap(container) ? b.field(element.pointer, 0) : element.pointer, keyType(container).withConst()};
}

Code precedes(ObjectBuilder &b, const Object &container, const Object &left, const Object &right) {
  QualType comparator = classify(container.type).comparator();
  return b.compute(
      [&] { return b.test(b.invoke(b.keep(b.zero(b.lower(comparator)), comparator), {left, right})); });
}

/// Whether the Map's own search applies, which takes a key of its own type.
bool isDirect(ObjectBuilder &b, const Object &container, const Object &key) {
  if (isMulti(container)) return false;
  const ir::Type *wanted = b.lower(keyType(container)), *given = b.target(key.pointer);
  if (wanted == given || b.target(container.pointer)->kind != ir::Kind::Map) return true;
  if (classify(container.type).isUnordered()) b.refuse("a lookup by a key of another type");
  return wanted->kind == ir::Kind::Int && given->kind == ir::Kind::Int &&
         !b.target(container.pointer)->compare && wanted->isSigned == given->isSigned &&
         given->bits <= wanted->bits;
}

Code boundOf(ObjectBuilder &b, const Object &container, const Object &key, bool isUpper) {
  if (isDirect(b, container, key))
    return b.search(isUpper ? ir::Op::UpperBound : ir::Op::LowerBound, container.pointer, b.read(key));
  return b.compute([&] {
    Code cursor = b.spill(b.begin(container.pointer));
    b.loop([&](unsigned done) {
      b.exitIf(b.isEnd(b.load(cursor)), done);
      Object held = keyOf(b, container, elementOf(b, container, b.load(cursor)));
      b.exitIf(isUpper ? precedes(b, container, key.constant(), held)
                       : b.negate(precedes(b, container, held, key.constant())),
               done);
      b.store(cursor, b.next(b.load(cursor)));
    });
    return b.load(cursor);
  });
}

Code find(ObjectBuilder &b, const LibraryCall &call) {
  if (isDirect(b, call[0], call[1])) return b.find(call[0].pointer, b.read(call[1]));
  Code lower = b.hold(boundOf(b, call[0], call[1], false));
  return b.select(b.equal(lower, boundOf(b, call[0], call[1], true)), b.end(call[0].pointer), lower);
}

Code contains(ObjectBuilder &b, const LibraryCall &call) { return b.negate(b.isEnd(find(b, call))); }

/// Counts the elements with the key, passing each by `stepPast`.
Code countMatches(ObjectBuilder &b, const LibraryCall &call, llvm::function_ref<Code(Code)> stepPast) {
  Code cursor = b.spill(boundOf(b, call[0], call[1], false));
  Code last = b.hold(boundOf(b, call[0], call[1], true));
  Code count = b.spill(b.integer(b.types.size(), 0));
  b.loop([&](unsigned done) {
    b.exitIf(b.equal(b.load(cursor), last), done);
    b.store(cursor, stepPast(b.load(cursor)));
    b.store(count, b.plus(b.load(count), 1));
  });
  return b.load(count);
}

Code count(ObjectBuilder &b, const LibraryCall &call) {
  if (isDirect(b, call[0], call[1])) return b.coerce(contains(b, call), b.types.size());
  return countMatches(b, call, [&](Code iterator) { return b.next(iterator); });
}

Code equalRange(ObjectBuilder &b, const LibraryCall &call) {
  if (!classify(call[0].type).isUnordered()) {
    Code lower = boundOf(b, call[0], call[1], false);
    return b.pairOf(lower, boundOf(b, call[0], call[1], true));
  }
  Code found = b.hold(find(b, call));
  return b.pairOf(found, b.select(b.isEnd(found), found, b.next(found)));
}

Code at(ObjectBuilder &b, const LibraryCall &call) {
  Code found = b.hold(find(b, call));
  throwIf(b, b.isEnd(found), "out_of_range");
  return b.field(b.element(found), 1);
}

Code erase(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() > 2 || !call.result->isIntegerType()) return eraseIterators(b, call);
  if (!isDirect(b, call[0], call[1]))
    return countMatches(b, call, [&](Code iterator) { return eraseAt(b, iterator); });
  Code found = b.hold(find(b, call));
  Code isThere = b.negate(b.isEnd(found));
  if (!call.isDiscarded) isThere = b.hold(isThere);
  b.when(isThere, [&] { b.erase(found); });
  return call.isDiscarded ? b.unit() : b.coerce(isThere, b.types.size());
}

Entry entryOf(ObjectBuilder &b, const Object &container, Objects arguments) {
  if (!isMap(container)) return {arguments.vec(), {}};
  if (arguments.size() == 2) return {{arguments[0]}, {arguments[1]}};
  if (arguments.size() == 3) return {membersOf(b, arguments[1]), membersOf(b, arguments[2])};
  bool isPair = arguments.size() == 1 && classify(arguments[0].type).name == "pair";
  std::vector<Object> members =
      membersOf(b, isPair ? arguments[0] : b.create(elementType(b, container.type), arguments));
  return {{members[0]}, {members[1]}};
}

bool isPlainCopy(ObjectBuilder &b, QualType type, Objects arguments) {
  return arguments.size() == 1 && b.sameType(type, arguments[0].type) && b.context.traits.copiesPlainly(type);
}

/// Whether nobody can tell if a value was made from these arguments and then thrown away.
bool isFreeToMake(ObjectBuilder &b, QualType type, Objects arguments) {
  if (arguments.empty())
    return b.context.traits.startsAsZero(type) ||
           (!b.context.cppTypes.mayReferToItself(type) && b.context.functions.isPure(b.make(type, {})));
  if (arguments.size() != 1 || b.isEmptiedByMove(arguments[0])) return false;
  return isPlainCopy(b, type, arguments) ||
         (b.lower(type)->isScalar() && b.target(arguments[0].pointer)->isScalar());
}

Code makeElement(ObjectBuilder &b, const Object &container, Code key, Objects mapped) {
  if (!isMap(container)) return key;
  return b.record(b.target(container.pointer)->element, {key, b.make(mappedType(container), mapped)});
}

struct Inserted {
  Code iterator; ///< Not yet evaluated.
  Code isNew;    ///< Null unless it was asked for.
};

Inserted insertSorted(ObjectBuilder &b, const Object &container, const Entry &entry) {
  Code key = b.make(keyType(container), entry.key);
  Object element = b.keep(makeElement(b, container, key, entry.mapped), elementType(b, container.type));
  return {b.insertAt(boundOf(b, container, keyOf(b, container, element), true), b.read(element)), nullptr};
}

/// `isLazy`: nothing is made from the arguments if the key is there.
Inserted insertEntry(ObjectBuilder &b, const Object &container, const Entry &entry, ir::Op op, bool isLazy,
                     bool asksIfNew) {
  if (isMulti(container)) return insertSorted(b, container, entry);
  QualType key = keyType(container);
  bool buildsInPlace = isMap(container) && b.context.cppTypes.mayReferToItself(mappedType(container)) &&
                       !isPlainCopy(b, mappedType(container), entry.mapped);
  bool keepsKey = isLazy && entry.key.size() == 1 && b.sameType(key, entry.key[0].type) &&
                  !isFreeToMake(b, key, entry.key);
  bool isGuarded = buildsInPlace || keepsKey ||
                   (isLazy && isMap(container) && !isFreeToMake(b, mappedType(container), entry.mapped));
  Code sought = keepsKey ? b.read(entry.key[0]) : b.make(key, entry.key);
  if (isGuarded || asksIfNew) sought = b.hold(sought);
  auto lookUp = [&] { return b.find(container.pointer, sought, op == ir::Op::Subscript); };
  Code isNew = isGuarded || asksIfNew ? b.hold(b.isEnd(lookUp())) : nullptr;
  if (!isGuarded)
    return {b.search(op, container.pointer, makeElement(b, container, sought, entry.mapped)), isNew};
  b.when(isNew, [&] {
    Code made = keepsKey ? b.make(key, entry.key) : sought;
    if (!buildsInPlace)
      return b.emit(b.search(op, container.pointer, makeElement(b, container, made, entry.mapped)));
    Code blank = b.pairOf(made, b.zero(b.lower(mappedType(container))));
    b.construct(b.hold(b.field(b.element(b.search(op, container.pointer, blank)), 1)), mappedType(container),
                entry.mapped);
  });
  return {lookUp(), isNew};
}

bool returnsPair(const LibraryCall &call) {
  return !call.isDiscarded && classify(call.result).name == "pair";
}

Code insertOne(ObjectBuilder &b, const LibraryCall &call, const Entry &entry, bool isLazy) {
  Inserted inserted = insertEntry(b, call[0], entry, ir::Op::Insert, isLazy, returnsPair(call));
  return returnsPair(call) ? b.pairOf(inserted.iterator, inserted.isNew) : inserted.iterator;
}

/// The arguments after the receiver and after a hint, which changes nothing where keys are distinct.
Objects afterHint(ObjectBuilder &b, const LibraryCall &call) {
  bool hasHint =
      call.name == "emplace_hint" || (call.size() > 2 && familyOf(call[1].type) == Family::Iterator &&
                                      call.name != "emplace" && familyOf(call.result) == Family::Iterator);
  if (hasHint && isMulti(call[0])) b.refuse("a hinted insertion into a multiset or multimap");
  if (hasHint) b.expectWithin(b.read(call[1]), call[0].pointer);
  return call.from(hasHint ? 2 : 1);
}

void insertAll(ObjectBuilder &b, const Object &container, Objects source) {
  auto add = [&](const Object &element, unsigned) {
    b.emit(insertEntry(b, container, entryOf(b, container, element), ir::Op::Insert, true, false).iterator);
  };
  source.size() == 1 ? forEach(b, source[0], add) : forEach(b, source[0], source[1], add);
}

/// Inserts the element of another container's node, without copying it. Gives whether it was inserted.
Code adopt(ObjectBuilder &b, const Object &container, const Object &element) {
  if (b.context.cppTypes.mayReferToItself(element.type))
    b.refuse("moving a node whose element may point into itself");
  Object key = keyOf(b, container, element);
  if (isMulti(container)) {
    b.emit(b.insertAt(boundOf(b, container, key, true), b.read(element)));
    return b.boolean(true);
  }
  Code isNew = b.hold(b.isEnd(b.find(container.pointer, b.read(key))));
  b.emit(b.search(ir::Op::Insert, container.pointer, b.read(element)));
  return isNew;
}

Code extract(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call[1].type) == Family::Iterator) b.expectWithin(b.read(call[1]), call[0].pointer);
  Code found = b.hold(familyOf(call[1].type) == Family::Iterator ? b.read(call[1]) : find(b, call));
  Code node = b.spill(b.zero(b.lower(call.result)));
  b.when(familyOf(call[1].type) == Family::Iterator ? b.boolean(true) : b.negate(b.isEnd(found)), [&] {
    b.store(node, b.variant(b.target(node), 1, b.load(b.element(found))));
    b.erase(found, ir::Op::Extract);
  });
  return b.load(node);
}

Code insert(ObjectBuilder &b, const LibraryCall &call) {
  if (call.result->isVoidType()) {
    insertAll(b, call[0], call.from(1));
    return b.unit();
  }
  Objects arguments = afterHint(b, call);
  if (familyOf(arguments[0].type) != Family::Node)
    return insertOne(b, call, entryOf(b, call[0], arguments), true);
  if (!call.isDiscarded) return nullptr;
  Code node = arguments[0].pointer;
  b.when(b.holds(node, 1), [&] {
    Object element{b.hold(b.alternative(node, 1)), elementType(b, call[0].type)};
    b.when(adopt(b, call[0], element), [&] { b.clear(node); });
  });
  return b.unit();
}

Code emplace(ObjectBuilder &b, const LibraryCall &call) {
  return insertOne(b, call, entryOf(b, call[0], afterHint(b, call)), false);
}

Code tryEmplace(ObjectBuilder &b, const LibraryCall &call) {
  Objects arguments = afterHint(b, call);
  return insertOne(b, call, {{arguments[0]}, arguments.drop_front().vec()}, true);
}

Code insertOrAssign(ObjectBuilder &b, const LibraryCall &call) {
  Objects arguments = afterHint(b, call);
  Code found = b.spill(b.find(call[0].pointer, b.read(arguments[0])));
  Code isNew = b.hold(b.isEnd(b.load(found)));
  b.when(
      isNew,
      [&] {
        b.store(
            found,
            insertEntry(b, call[0], {{arguments[0]}, {arguments[1]}}, ir::Op::Insert, false, false).iterator);
      },
      [&] { b.assign({b.hold(b.field(b.element(b.load(found)), 1)), mappedType(call[0])}, arguments[1]); });
  return returnsPair(call) ? b.pairOf(b.load(found), isNew) : b.load(found);
}

Code subscript(ObjectBuilder &b, const LibraryCall &call) {
  return b.field(b.element(insertEntry(b, call[0], {{call[1]}, {}}, ir::Op::Subscript, true, false).iterator),
                 1);
}

Code merge(ObjectBuilder &b, const LibraryCall &call) {
  auto moves = [&](const Object &element) { return adopt(b, call[0], element); };
  if (!call[1].temporary) return eraseWhere(b, call[1].lvalue(), false, moves, ir::Op::Extract);
  forEach(b, call[1], [&](const Object &element, unsigned) { b.emit(moves(element)); });
  return b.unit();
}

Code construct(ObjectBuilder &b, const LibraryCall &call) {
  std::vector<Object> source = withoutPolicies(b, call.result, call.arguments);
  if (!source.empty() && source.back().type->isIntegerType()) source.pop_back(); // The number of buckets.
  if (source.empty()) return b.zero(b.lower(call.result));
  if (source[0].expiring && b.sameType(source[0].type, call.result)) return b.take(source[0], false);
  Object made = b.keep(b.zero(b.lower(call.result)), call.result).lvalue();
  if (b.context.cppTypes.mayReferToItself(elementType(b, call.result)) &&
      !b.context.traits.copiesPlainly(call.result))
    return nullptr;
  insertAll(b, made, source);
  return b.read(made);
}

Code assign(ObjectBuilder &b, const LibraryCall &call) {
  LibraryCall construction = call;
  construction.arguments = {call[1]};
  construction.result = call[0].type;
  Code made = construct(b, construction);
  if (made) b.store(call[0].pointer, made);
  return made ? call[0].pointer : nullptr;
}

constexpr LibraryModel members[] = {
    {"(construct)", construct},
    {"operator=", assign},
    {"begin cbegin", containerBegin},
    {"end cend", containerEnd},
    {"rbegin crbegin", containerReverseBegin},
    {"rend crend", containerReverseEnd},
    {"size", containerSize},
    {"empty", containerEmpty},
    {"clear", containerClear},
    {comparisonNames, containerCompare},
    {"find", find},
    {"contains", contains},
    {"count", count},
    {"lower_bound upper_bound",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return boundOf(b, call[0], call[1], call.name == "upper_bound");
     }},
    {"equal_range", equalRange},
    {"at", at},
    {"operator[]", subscript},
    {"insert", insert},
    {"emplace emplace_hint", emplace},
    {"try_emplace", tryEmplace},
    {"insert_or_assign", insertOrAssign},
    {"erase", erase},
    {"merge", merge},
    {"extract", extract},
    {"key_comp key_eq hash_function get_allocator",
     [](ObjectBuilder &b, const LibraryCall &call) { return b.zero(b.lower(call.result)); }},
    {"reserve rehash",
     [](ObjectBuilder &b, const LibraryCall &call) {
       b.relocate(call[0].pointer);
       return b.unit();
     }},
    {"max_load_factor",
     [](ObjectBuilder &b, const LibraryCall &call) { return call.size() == 2 ? b.unit() : nullptr; }},
};

constexpr LibraryModel nodes[] = {
    {"empty (convert)",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.holds(call[0].pointer, call.name == "empty" ? 0 : 1);
     }},
    {"value", [](ObjectBuilder &b, const LibraryCall &call) { return b.alternative(call[0].pointer, 1); }},
    {"key mapped",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.field(b.alternative(call[0].pointer, 1), call.name == "key" ? 0 : 1);
     }},
};

constexpr LibraryModel functions[] = {{"erase_if", containerEraseIf}};

} // namespace
} // namespace associative

std::vector<ModelTable> associativeTables() {
  return {{Family::Associative, associative::members},
          {Family::Multi, associative::members},
          {Family::Node, associative::nodes},
          {Family::None, associative::functions}};
}

} // namespace crdt::frontend
