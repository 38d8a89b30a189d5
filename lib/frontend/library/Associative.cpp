// set, map, their unordered forms, multiset and multimap.
#include "frontend/library/Effects.h"
#include "frontend/library/Ranges.h"
#include "frontend/library/SourceEffects.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/Links.h"

#include <clang/AST/Expr.h>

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
  Code answer = b.compute([&] {
    if (comparator->isVoidType()) return b.compare(clang::BO_LT, left, right);
    return b.test(b.invoke(b.keep(b.zero(b.lower(comparator)), comparator), {left, right}));
  });
  expectNoEffects(b, answer, "a comparison of keys");
  return answer;
}

Object hashOf(ObjectBuilder &b, const Object &container, const Object &key) {
  QualType hasher = classify(container.type).hasher();
  return b.invoke(b.keep(b.zero(b.lower(hasher)), hasher).constant(), key.constant());
}

bool hasOwnHash(const Object &container) {
  LibraryType library = classify(container.type);
  return library.isUnordered() && !library.hasher()->isVoidType() &&
         familyOf(library.hasher()) == Family::None && !isOpaque(library.types[0]);
}

/// A Map finds keys with no hash, so the user's runs only for what else it may do. A key that `isInserted` is
/// sure to be hashed, and the exception is the caller's. Whether a lookup hashes depends on the container's
/// size.
void runHash(ObjectBuilder &b, const Object &container, const Object &key, bool isInserted) {
  if (!hasOwnHash(container)) return;
  Code hashing = b.block([&] { hashOf(b, container, key); });
  OverloadResolver &overloads = b.context.overloads;
  OverloadResolver::Operand hash =
      overloads.call(overloads.placeholder(classify(container.type).hasher().withConst()),
                     overloads.placeholder(key.type.withConst()));
  const auto *call = hash ? llvm::dyn_cast<clang::CallExpr>(hash->IgnoreImplicit()) : nullptr;
  screenHashing(b, hashing, call && call->getDirectCallee() && !mayHaveEffects(*call->getDirectCallee()));
  expectNoEffects(b, hashing, "a hash of a key", isInserted);
  b.emit(hashing);
}

/// Whether a key of another type is compared just as the key that it converts to would be.
bool standsForKey(ObjectBuilder &b, const Object &container, const Object &key) {
  const ir::Type *wanted = b.lower(keyType(container)), *given = b.target(key.pointer);
  const QualType comparator = classify(container.type).comparator();
  if (!comparator->isVoidType() && familyOf(comparator) != Family::Functor) return false;
  if (familyOf(keyType(container)) == Family::String) return wanted == given;
  return keyType(container)->isBuiltinType() && key.type->isBuiltinType() && wanted->kind == ir::Kind::Int &&
         given->kind == ir::Kind::Int && wanted->isSigned == given->isSigned && given->bits <= wanted->bits;
}

/// Whether the Map's own search applies, which takes a key of its own type.
bool isDirect(ObjectBuilder &b, const Object &container, const Object &key) {
  if (isMulti(container)) return false;
  if (b.sameType(keyType(container), key.type) || standsForKey(b, container, key)) return true;
  if (classify(container.type).isUnordered()) b.refuse("a lookup by a key of another type");
  return false;
}

/// The Map's own search.
Code findDirectly(ObjectBuilder &b, const Object &container, const Object &key) {
  runHash(b, container, key, false);
  if (hasOwnHash(container) && !b.sameType(keyType(container), key.type)) {
    Code given = b.read(hashOf(b, container, key));
    Object converted = b.create(keyType(container), key.constant());
    b.refuseIf(b.negate(b.equal(given, b.read(hashOf(b, container, converted)))),
               "a hash that tells apart two forms of one key");
  }
  return b.find(container.pointer, b.read(key));
}

Code boundOf(ObjectBuilder &b, const Object &container, const Object &key, bool isUpper) {
  if (isDirect(b, container, key))
    return b.search(isUpper ? ir::Op::UpperBound : ir::Op::LowerBound, container.pointer, b.read(key));
  auto isReached = [&](Code cursor) {
    return b.compute([&] {
      Object held = keyOf(b, container, elementOf(b, container, b.load(cursor)));
      return isUpper ? precedes(b, container, key.constant(), held)
                     : b.negate(precedes(b, container, held, key.constant()));
    });
  };
  auto stepWhile = [&](Code cursor, bool reached) {
    b.loop([&](unsigned done) {
      b.exitIf(b.isEnd(b.load(cursor)), done);
      b.exitIf(reached ? b.negate(isReached(cursor)) : isReached(cursor), done);
      b.store(cursor, b.next(b.load(cursor)));
    });
  };
  return b.compute([&] {
    Code cursor = b.spill(b.begin(container.pointer));
    stepWhile(cursor, false);
    bool isTotal = b.context.traits.keysPlainly(container.type) && b.sameType(keyType(container), key.type) &&
                   !holdsKind(b.target(key.pointer), ir::Kind::Float);
    if (isTotal) return b.load(cursor);
    // If the elements before the key are not all at the front, the shape of the real tree decides.
    Code rest = b.spill(b.load(cursor));
    stepWhile(rest, true);
    b.refuseIf(b.negate(b.isEnd(b.load(rest))),
               "a lookup by a key that does not fit the order of its container");
    return b.load(cursor);
  });
}

Code find(ObjectBuilder &b, const LibraryCall &call) {
  if (isDirect(b, call[0], call[1])) return findDirectly(b, call[0], call[1]);
  Code lower = b.hold(boundOf(b, call[0], call[1], false));
  Code isAbsent = b.either(b.isEnd(lower), [&] {
    return precedes(b, call[0], call[1].constant(), keyOf(b, call[0], elementOf(b, call[0], lower)));
  });
  return b.select(isAbsent, b.end(call[0].pointer), lower);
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

/// The element that `erase` takes for a key. It takes all that are equivalent, which are several only if the
/// comparator is no strict weak order, or the key holds a NaN.
Code findOnly(ObjectBuilder &b, const Object &container, const Object &key) {
  Code found = findDirectly(b, container, key);
  const ir::Type *map = b.target(container.pointer);
  if (!map->compare && !holdsKind(map->key, ir::Kind::Float)) return found;
  ir::Node *only = b.search(ir::Op::Find, container.pointer, b.read(key));
  only->text = "an erasure by a key that is equivalent to several elements";
  return only;
}

Code erase(ObjectBuilder &b, const LibraryCall &call) {
  const bool takesIterator =
      !call.result->isIntegerType() && b.target(call[1].pointer)->kind == ir::Kind::Iterator;
  if (call.size() > 2 || takesIterator) return eraseIterators(b, call);
  if (!isDirect(b, call[0], call[1]))
    return countMatches(b, call, [&](Code iterator) { return eraseAt(b, iterator); });
  Code found = b.hold(findOnly(b, call[0], call[1]));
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
  if (!isPair)
    expectAccounted(b, elementType(b, container.type), UserCode::Exact - UserCode::Copies, "an insertion");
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

/// Whether an element is made from the arguments even if its key is there, which would move from them.
enum class Making : std::uint8_t {
  OnlyIfNew,    ///< As the standard promises.
  UsuallyIfNew, ///< As libstdc++ does, though another library need not.
  UsuallyAlways,
};

Inserted insertEntry(ObjectBuilder &b, const Object &container, const Entry &entry, ir::Op op, Making making,
                     bool asksIfNew) {
  if (isMulti(container)) return insertSorted(b, container, entry);
  QualType key = keyType(container);
  bool buildsInPlace = isMap(container) && b.context.cppTypes.mayReferToItself(mappedType(container)) &&
                       !isPlainCopy(b, mappedType(container), entry.mapped);
  bool keepsKey = entry.key.size() == 1 && b.sameType(key, entry.key[0].type) &&
                  !isFreeToMake(b, key, entry.key) &&
                  (making != Making::UsuallyAlways || b.context.traits.copiesPlainly(key));
  bool isGuarded = buildsInPlace || keepsKey ||
                   (isMap(container) && !isFreeToMake(b, mappedType(container), entry.mapped));
  Code sought = keepsKey ? b.read(entry.key[0]) : b.make(key, entry.key);
  if (hasOwnHash(container)) {
    Object hashed = b.keep(sought, key);
    runHash(b, container, hashed, !isGuarded || making != Making::UsuallyAlways);
    sought = b.read(hashed);
  }
  if (isGuarded || asksIfNew) sought = b.hold(sought);
  auto lookUp = [&] { return b.find(container.pointer, sought, op == ir::Op::Subscript); };
  Code isNew = isGuarded || asksIfNew ? b.hold(b.isEnd(lookUp())) : nullptr;
  if (!isGuarded)
    return {b.search(op, container.pointer, makeElement(b, container, sought, entry.mapped)), isNew};
  auto madeKey = [&] { return keepsKey ? b.make(key, entry.key) : sought; };
  auto add = [&] {
    if (!buildsInPlace)
      return b.emit(b.search(op, container.pointer, makeElement(b, container, madeKey(), entry.mapped)));
    Code blank = b.pairOf(madeKey(), b.zero(b.lower(mappedType(container))));
    Code place = b.hold(b.field(b.element(b.search(op, container.pointer, blank)), 1));
    withoutThrows(b, "a constructor that throws within its container",
                  [&] { b.construct(place, mappedType(container), entry.mapped); });
  };
  auto discard = [&] {
    if (making == Making::OnlyIfNew) return;
    b.when(making == Making::UsuallyIfNew ? isOtherLibrary(b) : b.negate(isOtherLibrary(b)), [&] {
      b.emit(madeKey());
      if (isMap(container)) b.create(mappedType(container), entry.mapped);
    });
  };
  b.when(isNew, add, discard);
  return {lookUp(), isNew};
}

bool returnsPair(const LibraryCall &call) {
  return !call.isDiscarded && classify(call.result).name == "pair";
}

Code insertOne(ObjectBuilder &b, const LibraryCall &call, const Entry &entry, Making making) {
  Inserted inserted = insertEntry(b, call[0], entry, ir::Op::Insert, making, returnsPair(call));
  return returnsPair(call) ? b.pairOf(inserted.iterator, inserted.isNew) : inserted.iterator;
}

/// `emplace`, and the `insert` that forwards to it. Only a `map` that is given no hint, and sees its key
/// among the arguments, looks first.
Code emplaceEntry(ObjectBuilder &b, const LibraryCall &call, Objects arguments) {
  Entry entry = entryOf(b, call[0], arguments);
  QualType key = keyType(call[0]);
  bool seesKey =
      classify(call[0].type).name == "map" && classify(call.result).name == "pair" &&
      (call.name == "insert" ? classify(arguments[0].type).name == "pair" : arguments.size() == 2) &&
      (b.sameType(key, entry.key[0].type) || (key->isScalarType() && entry.key[0].type->isScalarType()));
  return insertOne(b, call, entry, seesKey ? Making::UsuallyIfNew : Making::UsuallyAlways);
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
    bool isElement = b.sameType(element.type, elementType(b, container.type));
    Making making = isElement && !element.expiring                        ? Making::OnlyIfNew
                    : isElement || classify(container.type).isUnordered() ? Making::UsuallyIfNew
                                                                          : Making::UsuallyAlways;
    b.emit(insertEntry(b, container, entryOf(b, container, element), ir::Op::Insert, making, false).iterator);
  };
  if (source.size() > 2) b.refuse("this construction of a '" + b.nameOf(container.type) + "'");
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
  Code isNew = b.hold(b.isEnd(findDirectly(b, container, key)));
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
  // A class of the user's may give nothing for one element too.
  if (call.result->isVoidType() && (call.size() > 2 || classify(call[1].type).name == "initializer_list")) {
    insertAll(b, call[0], call.from(1));
    return b.unit();
  }
  Objects arguments = afterHint(b, call);
  if (familyOf(arguments[0].type) != Family::Node) {
    bool isExpiring = arguments[0].expiring;
    if (!call.templated.types.empty() || (isExpiring && classify(call[0].type).name == "unordered_map"))
      return emplaceEntry(b, call, arguments);
    return insertOne(b, call, entryOf(b, call[0], arguments),
                     isExpiring ? Making::UsuallyIfNew : Making::OnlyIfNew);
  }
  if (!call.isDiscarded) return nullptr;
  Code node = arguments[0].pointer;
  b.when(b.holds(node, 1), [&] {
    Object element{b.hold(b.alternative(node, 1)), elementType(b, call[0].type)};
    b.when(adopt(b, call[0], element), [&] { b.clear(node); });
  });
  // With no hint, a node that is refused goes into the result.
  if (call.size() == 2) b.clear(node);
  return b.unit();
}

Code emplace(ObjectBuilder &b, const LibraryCall &call) { return emplaceEntry(b, call, afterHint(b, call)); }

Code tryEmplace(ObjectBuilder &b, const LibraryCall &call) {
  Objects arguments = afterHint(b, call);
  return insertOne(b, call, {{arguments[0]}, arguments.drop_front().vec()}, Making::OnlyIfNew);
}

Code insertOrAssign(ObjectBuilder &b, const LibraryCall &call) {
  Objects arguments = afterHint(b, call);
  runHash(b, call[0], arguments[0], true);
  Code found = b.spill(b.find(call[0].pointer, b.read(arguments[0])));
  Code isNew = b.hold(b.isEnd(b.load(found)));
  b.when(
      isNew,
      [&] {
        b.store(found, insertEntry(b, call[0], {{arguments[0]}, {arguments[1]}}, ir::Op::Insert,
                                   Making::OnlyIfNew, false)
                           .iterator);
      },
      [&] { b.assign({b.hold(b.field(b.element(b.load(found)), 1)), mappedType(call[0])}, arguments[1]); });
  return returnsPair(call) ? b.pairOf(b.load(found), isNew) : b.load(found);
}

Code subscript(ObjectBuilder &b, const LibraryCall &call) {
  return b.field(
      b.element(
          insertEntry(b, call[0], {{call[1]}, {}}, ir::Op::Subscript, Making::OnlyIfNew, false).iterator),
      1);
}

Code merge(ObjectBuilder &b, const LibraryCall &call) {
  auto moves = [&](const Object &element) { return adopt(b, call[0], element); };
  if (!call[1].temporary) return eraseWhere(b, call[1].lvalue(), false, moves, ir::Op::Extract);
  forEach(b, call[1], [&](const Object &element, unsigned) { b.emit(moves(element)); });
  return b.unit();
}

Code containerOf(ObjectBuilder &b, QualType type, Objects arguments) {
  std::vector<Object> source = withoutPolicies(b, type, arguments);
  if (!source.empty() && source.back().type->isIntegerType()) source.pop_back(); // The number of buckets.
  if (source.empty()) return b.zero(b.lower(type));
  if (source[0].expiring && b.sameType(source[0].type, type)) return b.take(source[0], false);
  Object made = b.keep(b.zero(b.lower(type)), type).lvalue();
  if (b.context.cppTypes.mayReferToItself(elementType(b, type)) && !b.context.traits.copiesPlainly(type))
    return nullptr;
  insertAll(b, made, source);
  return b.read(made);
}

Code construct(ObjectBuilder &b, const LibraryCall &call) {
  return containerOf(b, call.result, call.from(0));
}

Code assign(ObjectBuilder &b, const LibraryCall &call) {
  if (call[1].expiring && call[1].pointer && b.sameType(call[0].type, call[1].type)) {
    moveAssign(b, call[0], call[1]);
    return call[0].pointer;
  }
  Code made = containerOf(b, call[0].type, call[1]);
  if (!made) return nullptr;
  // Assigning a container to itself copies nothing.
  bool mayBeItself = b.sameType(call[0].type, call[1].type);
  b.when(mayBeItself ? b.negate(b.equal(call[0].pointer, call[1].pointer)) : b.boolean(true),
         [&] { b.store(call[0].pointer, made); });
  return call[0].pointer;
}

constexpr LibraryModel members[] = {
    {"(construct)", construct, UserCode::Exact - UserCode::Effects},
    {"operator=", assign, UserCode::Exact - UserCode::Effects},
    {"begin cbegin", containerBegin, UserCode::Exact},
    {"end cend", containerEnd, UserCode::Exact},
    {"rbegin crbegin", containerReverseBegin, UserCode::Exact},
    {"rend crend", containerReverseEnd, UserCode::Exact},
    {"size", containerSize, UserCode::Exact},
    {"empty", containerEmpty, UserCode::Exact},
    {"clear", containerClear, UserCode::Exact},
    {comparisonNames, containerCompare, UserCode::Exact - UserCode::Effects},
    {"find", find, UserCode::Exact},
    {"contains", contains, UserCode::Exact},
    {"count", count, UserCode::Exact},
    {"lower_bound upper_bound",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return boundOf(b, call[0], call[1], call.name == "upper_bound");
     },
     UserCode::Exact},
    {"equal_range", equalRange, UserCode::Exact},
    {"at", at, UserCode::Exact},
    {"operator[]", subscript, UserCode::Exact},
    {"insert", insert, UserCode::Exact},
    {"emplace emplace_hint", emplace, UserCode::Exact},
    {"try_emplace", tryEmplace, UserCode::Exact},
    {"insert_or_assign", insertOrAssign, UserCode::Exact},
    {"erase", erase, UserCode::Exact},
    {"merge", merge, UserCode::Exact},
    {"extract", extract, UserCode::Exact},
    {"key_comp key_eq hash_function get_allocator",
     [](ObjectBuilder &b, const LibraryCall &call) { return b.zero(b.lower(call.result)); }, UserCode::Exact},
    {"reserve rehash",
     [](ObjectBuilder &b, const LibraryCall &call) {
       call.ignoreFrom(1);
       b.relocate(call[0].pointer);
       return b.unit();
     },
     UserCode::Exact},
    {"max_load_factor",
     [](ObjectBuilder &b, const LibraryCall &call) { return call.size() == 2 ? noEffect(b, call) : nullptr; },
     UserCode::Exact},
};

constexpr LibraryModel nodes[] = {
    {"empty (convert)",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.holds(call[0].pointer, call.name == "empty" ? 0 : 1);
     },
     UserCode::Exact},
    {"value", [](ObjectBuilder &b, const LibraryCall &call) { return b.alternative(call[0].pointer, 1); },
     UserCode::Exact},
    {"key mapped",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.field(b.alternative(call[0].pointer, 1), call.name == "key" ? 0 : 1);
     },
     UserCode::Exact},
};

constexpr LibraryModel functions[] = {{"erase_if", containerEraseIf, UserCode::Exact}};

} // namespace
} // namespace associative

std::vector<ModelTable> associativeTables() {
  return {{Family::Associative, associative::members},
          {Family::Multi, associative::members},
          {Family::Node, associative::nodes},
          {Family::None, associative::functions}};
}

} // namespace crdt::frontend
