// ObjectBuilder's swaps. The library swaps a pair, an array or an optional through the `swap` of each part.
#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/ObjectBuilder.h"

#include <clang/AST/Expr.h>

namespace crdt::frontend {

using namespace clang;

namespace {

/// Whether `std::swap` of the type swaps what it holds, part by part.
bool swapsItsParts(ClassContext &context, QualType type) {
  const LibraryType library = context.stdlib.classify(type);
  return type->isArrayType() || library.name == "array" ||
         llvm::is_contained({Family::Tuple, Family::Optional, Family::Variant}, library.family);
}

/// Whether `std::swap` of the type swaps pointers to its contents, which it does not touch.
bool swapsHandles(ClassContext &context, QualType type) {
  using enum Family;
  const LibraryType library = context.stdlib.classify(type);
  return library.name != "array" &&
         llvm::is_contained({Associative, Multi, Sequence, Adaptor, Node, SmartPointer, Function},
                            library.family);
}

/// The call that argument-dependent lookup makes of `swap(left, right)`, if it is of the user's function.
OverloadResolver::Operand ownSwap(ClassContext &context, OverloadResolver::Operand left,
                                  OverloadResolver::Operand right) {
  if (!left->getType()->isOverloadableType()) return nullptr;
  const Expr *found = context.overloads.callFree("swap", {left, right});
  const auto *call = found ? dyn_cast<CallExpr>(found->IgnoreImplicit()) : nullptr;
  return call && call->getDirectCallee() && !isLibrary(*call->getDirectCallee()) ? found : nullptr;
}

/// Whether `std::swap` does no more than exchange the two values.
bool exchangesPlainly(ClassContext &context, QualType type) {
  if (swapsHandles(context, type)) return true;
  if (!swapsItsParts(context, type))
    return context.traits.copiesPlainly(type) && context.traits.assignsPlainly(type) &&
           !context.traits.needsDestructor(type);
  return llvm::all_of(context.traits.partsOf(type), [&](QualType part) {
    if (part->isReferenceType()) return false;
    const OverloadResolver::Operand object = context.overloads.placeholder(part);
    return !ownSwap(context, object, object) && exchangesPlainly(context, part);
  });
}

void swapElements(ObjectBuilder &b, const Object &left, const Object &right, QualType element) {
  b.walk(left.pointer, [&](Code iterator, unsigned) {
    const Code other = b.element(b.iteratorAt(right.pointer, b.indexOf(iterator)));
    const Object mine{b.hold(b.element(iterator)), element};
    b.swap(mine, {b.hold(other), element});
  });
}

void swapMembers(ObjectBuilder &b, const Object &left, const Object &right,
                 llvm::ArrayRef<QualType> members) {
  for (unsigned i = 0; i < members.size(); ++i) {
    auto member = [&](const Object &whole) -> Object {
      const Code place = b.field(whole.pointer, i);
      return {members[i]->isReferenceType() ? b.hold(b.load(place)) : place,
              members[i].getNonReferenceType()};
    };
    const Object mine = member(left);
    b.swap(mine, member(right));
  }
}

/// Of an optional or a variant.
void swapAlternatives(ObjectBuilder &b, const Object &left, const Object &right,
                      llvm::ArrayRef<QualType> held) {
  const bool isOptional = b.target(left.pointer)->flavour == ir::Flavour::Optional;
  auto contents = [&](const Object &whole, unsigned i) -> Object {
    return {b.hold(b.alternative(whole.pointer, isOptional ? 1 : i)), held[i]};
  };
  auto swapContents = [&] {
    for (unsigned i = 0; i < held.size(); ++i)
      b.when(b.holds(left.pointer, isOptional ? 1 : i), [&] {
        const Object mine = contents(left, i);
        b.swap(mine, contents(right, i));
      });
  };
  auto handOver = [&](const Object &from, const Object &to) {
    b.store(to.pointer, b.variant(b.target(to.pointer), 1, b.make(held[0], contents(from, 0).moved())));
    b.clear(from.pointer);
  };
  b.when(b.equal(b.which(left.pointer), b.which(right.pointer)), swapContents, [&] {
    if (isOptional)
      return b.when(b.holds(left.pointer, 1), [&] { handOver(left, right); }, [&] { handOver(right, left); });
    if (!b.context.traits.copiesPlainly(left.type))
      b.refuse("a swap of two '" + b.nameOf(left.type) + "' that hold different alternatives");
    const Code first = b.hold(b.read(left));
    b.store(left.pointer, b.read(right));
    b.store(right.pointer, first);
  });
}

} // namespace

void ObjectBuilder::swap(const Object &left, const Object &right) {
  const OverloadResolver::Operand first = placeholder(left.lvalue());
  if (const OverloadResolver::Operand own = ownSwap(context, first, placeholder(right.lvalue())))
    synthesized(own, "swap");
  else
    exchange(left, right);
}

void ObjectBuilder::exchange(const Object &left, const Object &right) {
  if (exchangesPlainly(context, left.type)) {
    expectUnlinked(left);
    const Code first = hold(read(left));
    store(left.pointer, read(right));
    return store(right.pointer, first);
  }
  if (swapsItsParts(context, left.type)) {
    const llvm::SmallVector<QualType> parts = context.traits.partsOf(left.type);
    const ir::Kind kind = target(left.pointer)->kind;
    if (kind == ir::Kind::Record) return swapMembers(*this, left, right, parts);
    if (kind == ir::Kind::Variant) return swapAlternatives(*this, left, right, parts);
    return swapElements(*this, left, right, parts[0]);
  }
  const Object first = create(left.type, left.lvalue().moved());
  assign(left, right.lvalue().moved());
  assign(right, first);
}

} // namespace crdt::frontend
