// unique_ptr, shared_ptr and atomic.
#include "frontend/library/LibraryModels.h"
#include "frontend/lower/RawBuffers.h"

namespace crdt::frontend {
namespace pointers {
namespace {

using clang::QualType;

QualType pointee(QualType pointer) {
  if (pointer->isPointerType()) return pointer->getPointeeType();
  const QualType owned = classify(pointer).types[0];
  return owned->isIncompleteArrayType() ? owned->getAsArrayTypeUnsafe()->getElementType() : owned;
}

/// The smart pointer that adopts `pointer`. `coerce` cannot make one, since that takes a store.
Code asResult(ObjectBuilder &b, const LibraryCall &call, Code pointer) {
  Code slot = b.declare(b.lower(call.result));
  b.store(slot, pointer);
  return b.loadOnce(slot);
}

/// A raw, smart or null pointer as a pointer to `target`, which is the same class, a base or (`down`)
/// derived.
Code adopt(ObjectBuilder &b, QualType target, const Object &source, bool down = false) {
  const ir::Type *type = b.types.pointer(b.lower(target));
  if (source.type->isNullPtrType()) return b.zero(type);
  if (!source.type->isPointerType() && familyOf(source.type) != Family::SmartPointer)
    b.refuse("a smart pointer made from a '" + b.nameOf(source.type) + "'");
  Code pointer = b.take(source, false);
  QualType from = pointee(source.type);
  if (b.sameType(from, target)) return pointer;
  if (b.context.traits.needsDestructor(from))
    b.refuse("a smart pointer to a '" + b.nameOf(from) + "', whose destructor has effects");
  pointer = b.hold(pointer);
  return b.select(b.isZero(pointer), b.zero(type),
                  down ? b.downcast(pointer, from, target) : b.upcast(pointer, from, target));
}

Code reset(ObjectBuilder &b, const LibraryCall &call) {
  if (call.size() > 2) return nullptr;
  Code adopted =
      call.size() == 1 ? b.zero(b.target(call[0].pointer)) : b.hold(adopt(b, pointee(call[0].type), call[1]));
  Code old = b.hold(b.loadOnce(call[0].pointer));
  b.store(call[0].pointer, adopted);
  LibraryType library = classify(call[0].type);
  if (library.name == "unique_ptr" && classify(library.types[1]).name == "default_delete")
    old->type->ownsArray() ? freeArray(b, b.borrowed(old))
                           : b.when(b.negate(b.isZero(old)), [&] { b.release(old); });
  return call.name == "reset" ? b.unit() : call[0].pointer;
}

Code make(ObjectBuilder &b, const LibraryCall &call) {
  if (familyOf(call.result) != Family::SmartPointer) return nullptr;
  QualType type = pointee(call.result);
  if (b.lower(call.result)->ownsArray())
    return asResult(b, call, allocateArray(b, type, sizeOf(b, call[0]), [&] { return b.make(type, {}); }));
  if (!b.context.cppTypes.livesInPlace(type))
    return asResult(b, call, b.allocate(b.make(type, call.from(0)), true));
  Code made = b.hold(b.allocate(b.zero(b.lower(type)), true));
  b.construct(made, type, call.from(0));
  return asResult(b, call, made);
}

Code compare(ObjectBuilder &b, const LibraryCall &call) {
  QualType target = pointee(call[call[0].type->isNullPtrType() ? 1 : 0].type);
  Code left = b.hold(adopt(b, target, call[0].lvalue()));
  return b.compareValues(relationOf(call), left, adopt(b, target, call[1].lvalue()));
}

/// The last arguments of an atomic operation are memory orders, which mean nothing to one thread.
Code read(ObjectBuilder &b, const LibraryCall &call) {
  call.ignoreFrom(1);
  return b.read(call[0]);
}

Object plain(const Object &atomic) { return {atomic.pointer, classify(atomic.type).types[0]}; }

Code update(ObjectBuilder &b, const LibraryCall &call) {
  using namespace clang;
  llvm::StringRef name = call.name;
  Code old = b.hold(read(b, call));
  if (name == "operator++" || name == "operator--")
    b.unary(name == "operator++" ? UO_PreInc : UO_PreDec, plain(call[0]));
  else if (name == "store" || name == "exchange" || name == "operator=")
    b.store(call[0].pointer, b.read(call[1]));
  else
    b.binary(name == "fetch_add"   ? BO_AddAssign
             : name == "fetch_sub" ? BO_SubAssign
             : name == "fetch_or"  ? BO_OrAssign
             : name == "fetch_and" ? BO_AndAssign
                                   : operatorNamed(name).value_or(BO_XorAssign),
             plain(call[0]), call[1]);
  bool givesOld = !name.starts_with("operator") || (!name.ends_with("=") && call.size() == 2);
  return name == "store" ? b.unit() : givesOld ? old : b.read(call[0]);
}

/// A replica is one thread, and a weak exchange is retried until it behaves as a strong one.
Code compareExchange(ObjectBuilder &b, const LibraryCall &call) {
  const Code held = b.hold(read(b, call)), expected = b.hold(b.read(call[1]));
  Code matches = b.equal(held, expected);
  // It compares bytes, so a NaN equals itself and the two zeros differ.
  if (held->type->kind == ir::Kind::Float) {
    auto sign = [&](Code number) { return b.builtin("signbit", b.types.boolean(), {number}); };
    matches =
        b.select(b.equal(held, held), b.both(matches, [&] { return b.equal(sign(held), sign(expected)); }),
                 b.negate(b.equal(expected, expected)));
  } else if (b.context.traits.holdsFloat(call[1].type)) {
    return nullptr;
  }
  matches = b.hold(matches);
  b.when(
      matches, [&] { b.store(call[0].pointer, b.read(call[2])); },
      [&] { b.store(call[1].pointer, b.read(call[0])); });
  return matches;
}

Code setFlag(ObjectBuilder &b, const LibraryCall &call) {
  const Code old = b.hold(read(b, call));
  b.store(call[0].pointer, b.boolean(call.name != "clear"));
  return call.name == "clear" ? b.unit() : old;
}

constexpr LibraryModel smart[] = {
    {"(construct)",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return call.size() == 1 ? asResult(b, call, adopt(b, pointee(call.result), call[0])) : nullptr;
     },
     UserCode::Exact},
    {"operator= reset", reset, UserCode::Exact},
    {"get operator* operator->",
     [](ObjectBuilder &b, const LibraryCall &call) { return b.borrowed(b.read(call[0])); }, UserCode::Exact},
    {"operator[]",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.element(b.advanced(b.iteratorTo(b.read(call[0])), b.read(call[1])));
     },
     UserCode::Exact},
    {"(convert)",
     [](ObjectBuilder &b, const LibraryCall &call) { return b.negate(b.isZero(b.read(call[0]))); },
     UserCode::Exact},
    {"release",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.borrowed(b.take(Object{call[0].pointer, call[0].type, true}, false));
     },
     UserCode::Exact},
    {"operator== operator!=", compare, UserCode::Exact},
};

constexpr LibraryModel atomics[] = {
    {"(construct) load test (convert)", read, UserCode::Exact},
    {"store exchange operator= operator++ operator-- operator+= operator-= operator&= operator|= operator^= "
     "fetch_add fetch_sub fetch_and fetch_or fetch_xor",
     update, UserCode::Exact},
    {"test_and_set clear", setFlag},
    {"compare_exchange_strong compare_exchange_weak", compareExchange, UserCode::Exact},
};

constexpr LibraryModel functions[] = {
    {"make_unique make_shared", make, UserCode::Exact},
    {"dynamic_pointer_cast",
     [](ObjectBuilder &b, const LibraryCall &call) {
       return b.isEmptiedByMove(call[0])
                  ? nullptr
                  : asResult(b, call,
                             b.dynamicCast(b.read(call[0]), pointee(call[0].type), pointee(call.result)));
     },
     UserCode::Exact},
    {"static_pointer_cast const_pointer_cast",
     [](ObjectBuilder &b, const LibraryCall &call) {
       QualType target = pointee(call.result);
       return asResult(
           b, call,
           adopt(b, target, call[0], b.context.cppTypes.pathTo(target, pointee(call[0].type)).has_value()));
     },
     UserCode::Exact},
};

} // namespace
} // namespace pointers

std::vector<ModelTable> pointerTables() {
  return {{Family::SmartPointer, pointers::smart},
          {Family::Atomic, pointers::atomics},
          {Family::None, pointers::functions}};
}

} // namespace crdt::frontend
