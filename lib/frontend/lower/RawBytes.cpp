#include "frontend/lower/RawBytes.h"

#include "frontend/lower/ByteImage.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/FunctionLowering.h"
#include "frontend/lower/Links.h"
#include "frontend/lower/OperandOrder.h"
#include "ir/Reach.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <llvm/ADT/SetVector.h>

#include <array>

namespace crdt::frontend {

using namespace clang;

namespace raw_bytes {
namespace {

Code sizeValue(ObjectBuilder &b, std::uint64_t number) { return b.integer(b.types.size(), number); }

/// Objects of one type that lie side by side.
struct Region {
  QualType element;
  Code start = nullptr;   ///< A held pointer or iterator to the first, or the text of a `const char *`.
  Object whole = {};      ///< The one object or array that the region covers, if it is known to.
  Code skipped = nullptr; ///< If set, the first object lies so many places after `start`, or before it.

  bool isText() const { return start->type->kind == ir::Kind::String; }
  Object at(ObjectBuilder &b, Code index) const {
    index = b.hold(skipped ? b.arithmetic(ir::Op::Add, skipped, index) : index);
    if (isText()) {
      index = b.hold(b.coerce(index, b.types.size()));
      b.refuseIf(b.less(b.builtin("length", b.types.size(), {start}), index),
                 "characters beyond the end of a C string");
      return {b.spill(b.builtin("character_at", b.types.character(), {start, index})), element};
    }
    if (index->op == ir::Op::Constant && index->integer == 0)
      return {b.hold(b.lowering.operators.dereference(start)), element};
    return {b.hold(b.element(b.advanced(b.iteratorTo(start), index))), element};
  }
};

/// The value of a pointer. The `data()` of a string, unlike a `const char *`, leads to its very characters.
Code startOf(ObjectBuilder &b, const Expr *pointer) {
  ExpressionLowering &expressions = b.lowering.expressions;
  const auto *sum = dyn_cast<BinaryOperator>(pointer);
  const Expr *base = sum && sum->getOpcode() == BO_Add ? withoutPointerCasts(sum->getLHS()) : pointer;
  const auto *call = dyn_cast<CXXMemberCallExpr>(base);
  if (!call || !call->getMethodDecl() || call->getMethodDecl()->getNameAsString() != "data" ||
      b.context.stdlib.classify(call->getImplicitObjectArgument()->getType()).name != "basic_string" ||
      bytesIn(b, pointer->getType()->getPointeeType()) != 1)
    return expressions.value(pointer);
  return b.compute([&] {
    const Code text = b.hold(expressions.address(call->getImplicitObjectArgument()));
    return base == pointer ? b.begin(text) : b.iteratorAt(text, expressions.value(sum->getRHS()));
  });
}

/// `start` is the value of `pointer`, which has no casts.
Region regionOf(ObjectBuilder &b, const Expr *pointer, Code start) {
  if (!pointer->getType()->isPointerType()) b.refuse("the bytes at a '" + b.nameOf(pointer->getType()) + "'");
  Region region{pointer->getType()->getPointeeType()};
  if (region.element->isVoidType() && region.element.isConstQualified())
    region.element = b.context.ast.UnsignedCharTy;
  if (const ir::Type *target = start->type->element;
      isWritableVoidPointer(pointer->getType()) && target && target->kind == ir::Kind::Int)
    if (const QualType known = b.context.ast.getIntTypeForBitwidth(target->bits, target->isSigned);
        !known.isNull())
      region.element = known;
  region.element = region.element.getUnqualifiedType();
  for (; start->op == ir::Op::Block; start = start->operands.back())
    for (Code part : llvm::drop_end(start->operands)) b.emit(part);
  if (start->op == ir::Op::Begin && b.target(start->operands[0])->flavour == ir::Flavour::Array) {
    const Code array = b.hold(start->operands[0]);
    region.whole = {array, b.context.ast.getConstantArrayType(region.element,
                                                              llvm::APInt(64, b.target(array)->length),
                                                              nullptr, ArraySizeModifier::Normal, 0)};
    start = b.begin(array);
  }
  region.start = b.hold(start);
  const auto *taken = dyn_cast<UnaryOperator>(pointer);
  if (taken && taken->getOpcode() == UO_AddrOf)
    if (const auto *name = dyn_cast<DeclRefExpr>(taken->getSubExpr()->IgnoreParens());
        name && !name->getDecl()->getType()->isReferenceType())
      region.whole = {region.start, region.element};
  return region;
}

Region regionOf(ObjectBuilder &b, const Expr *pointer) {
  pointer = withoutPointerCasts(pointer);
  return regionOf(b, pointer, startOf(b, pointer));
}

/// The object that is exactly the first `count` bytes of the region, if one is.
std::optional<Object> objectOfSize(ObjectBuilder &b, const Region &region, Code count) {
  if (count->op != ir::Op::Constant) return std::nullopt;
  if (region.whole.pointer && count->integer == bytesIn(b, region.whole.type)) return region.whole;
  if (count->integer == bytesIn(b, region.element)) return region.at(b, sizeValue(b, 0));
  return std::nullopt;
}

bool isShort(Code count) { return count->op == ir::Op::Constant && count->integer <= longestImage; }

ByteImage readImage(ObjectBuilder &b, const Region &region, Code count) {
  ByteImage image;
  for (unsigned i = 0; image.size() < count->integer; ++i)
    llvm::append_range(image, imageOf(b, region.at(b, sizeValue(b, i))));
  image.resize(static_cast<std::size_t>(count->integer));
  return withPadding(b, std::move(image));
}

void writeImage(ObjectBuilder &b, const Region &region, llvm::ArrayRef<Code> image) {
  const std::uint64_t size = bytesIn(b, region.element);
  for (unsigned i = 0; i * size < image.size(); ++i)
    storeImage(b, region.at(b, sizeValue(b, i)), image.drop_front(i * size).take_front(size));
}

void forEachIndex(ObjectBuilder &b, Code count, llvm::function_ref<void(Code index, unsigned done)> body) {
  const Code index = b.spill(sizeValue(b, 0));
  b.loop([&](unsigned done) {
    b.exitIf(b.lessEqual(count, b.load(index)), done);
    body(b.load(index), done);
    b.store(index, b.plus(b.load(index), 1));
  });
}

Region copyOfBytes(ObjectBuilder &b, const Object &object) {
  const ByteImage image = withPadding(b, imageOf(b, object));
  // A proof never packs a vector into one number, as it may an array.
  const Code copy = b.spill(b.zero(b.types.sequence(ir::Flavour::Vector, byteType(b.types))));
  for (Code byte : image) b.append(copy, byte);
  return {b.context.ast.UnsignedCharTy, b.hold(b.begin(copy))};
}

/// The region itself if it is of bytes, and otherwise a copy of its bytes.
Region asBytes(ObjectBuilder &b, const Region &region) {
  if (bytesIn(b, region.element) == 1 && b.lower(region.element)->kind == ir::Kind::Int) return region;
  if (!region.whole.pointer) b.refuse("a varying number of bytes of a '" + b.nameOf(region.element) + "'");
  return copyOfBytes(b, region.whole);
}

/// Whether copying the bytes of such an object copies its value.
bool isCopiedAsBytes(ObjectBuilder &b, QualType type) {
  return type.isTriviallyCopyableType(b.context.ast) && !isOpaque(type) &&
         b.context.traits.copiesPlainly(type) &&
         !holdsKind(b.lower(type),
                    {ir::Kind::Foreign, ir::Kind::Opaque, ir::Kind::String, ir::Kind::Iterator});
}

void copyElements(ObjectBuilder &b, const Region &to, const Region &from, Code count, bool mayOverlap) {
  const auto copy = [&](const Region &source) {
    forEachIndex(b, count, [&](Code index, unsigned) {
      const Code value = b.hold(b.read(source.at(b, index)));
      b.store(to.at(b, index).pointer, value);
    });
  };
  if (from.isText()) return copy(from);
  const Code target = b.hold(b.iteratorTo(to.start));
  const Code source = b.hold(b.iteratorTo(from.start));
  if (!ir::sameLayout(target->type, source->type)) return copy(from);
  b.when(
      b.negate(b.equal(b.container(target), b.container(source))), [&] { copy(from); },
      [&] {
        if (mayOverlap) {
          const Code before = b.spill(b.load(b.container(source)));
          return copy({from.element, b.hold(b.iteratorAt(before, b.indexOf(source)))});
        }
        const auto startsWithin = [&](Code first, Code second) {
          const Code gap = b.hold(b.distance(first, second));
          return b.both(b.less(b.integer(gap->type, 0), gap),
                        [&] { return b.less(b.coerce(gap, count->type), count); });
        };
        b.undefinedIf(startsWithin(target, source), "a 'memcpy' whose source and destination overlap");
        b.undefinedIf(startsWithin(source, target), "a 'memcpy' whose source and destination overlap");
        copy(from);
      });
}

/// The operands of one of the four functions.
struct Operands {
  Region first, second;
  Code filler = nullptr; ///< The second operand of `memset`.
  /// The number of bytes, or of elements if `countsElements`.
  Code count = nullptr;
  bool countsElements = false;
};

Operands operandsOf(ObjectBuilder &b, const CallExpr &call, llvm::StringRef name) {
  ExpressionLowering &expressions = b.lowering.expressions;
  const bool fills = name == "memset";
  const Expr *first = withoutPointerCasts(call.getArg(0));
  const Expr *second = fills ? call.getArg(1) : withoutPointerCasts(call.getArg(1));
  Operands made;
  Code count = expressions.constant(call.getArg(2));
  if (!count) count = expressions.value(call.getArg(2));
  const QualType element = first->getType()->getPointeeType();
  const bool isKnown = (count->op == ir::Op::Block ? count->operands.back() : count)->op == ir::Op::Constant;
  made.countsElements = !isKnown && name != "memcmp" && !element.isNull() && !element->isVoidType() &&
                        (fills || b.sameType(element, second->getType()->getPointeeType()));
  if (made.countsElements) count = objectsIn(b, call.getArg(2), bytesIn(b, element));
  std::array<Code, 3> values = {startOf(b, first), fills ? expressions.value(second) : startOf(b, second),
                                count};
  groupOperands(b, values, Sequencing::Open);
  made.first = regionOf(b, first, values[0]);
  if (fills)
    made.filler = b.hold(b.coerce(values[1], byteType(b.types)));
  else
    made.second = regionOf(b, second, values[1]);
  made.count = b.hold(b.coerce(values[2], b.types.size()));
  return made;
}

/// Whether `code` picks an array out of an array of arrays.
bool picksRow(ObjectBuilder &b, const Stmt *code) {
  if (!code || isa<LambdaExpr, UnaryExprOrTypeTraitExpr>(code)) return false;
  const auto *call = dyn_cast<CXXOperatorCallExpr>(code);
  const auto *star = dyn_cast<UnaryOperator>(code);
  if (isa<ArraySubscriptExpr>(code) || (call && call->getOperator() == OO_Subscript) ||
      (star && star->getOpcode() == UO_Deref))
    if (const QualType type = cast<Expr>(code)->getType();
        type->isArrayType() || b.context.stdlib.classify(type).name == "array")
      return true;
  return llvm::any_of(code->children(), [&](const Stmt *part) { return picksRow(b, part); });
}

/// Bytes that run from one row of a table on into the next are no fault, but a region ends with its row.
void expectWithinRow(ObjectBuilder &b, const Expr *pointer, const Region &region, const Operands &operands) {
  if (!region.start || region.isText() || !picksRow(b, pointer)) return;
  const Code unit = sizeValue(b, operands.countsElements ? 1 : bytesIn(b, region.element));
  b.when(b.less(unit, operands.count), [&] {
    const Code start = b.hold(b.iteratorTo(region.start));
    const Code left = b.coerce(b.distance(start, b.end(b.container(start))), b.types.size());
    b.refuseIf(b.less(b.arithmetic(ir::Op::Multiply, left, unit), operands.count),
               "bytes that run on past the end of a row");
  });
}

/// The number of elements of the first region, or null if the bytes may not be whole elements.
Code wholeElements(ObjectBuilder &b, const Operands &operands) {
  if (operands.countsElements) return operands.count;
  const std::uint64_t size = bytesIn(b, operands.first.element);
  return operands.count->op == ir::Op::Constant && operands.count->integer % size == 0
             ? sizeValue(b, static_cast<std::uint64_t>(operands.count->integer) / size)
             : nullptr;
}

void copyMemory(ObjectBuilder &b, const Operands &operands, bool mayOverlap) {
  const auto &[to, from, filler, count, countsElements] = operands;
  if (const Code elements = b.sameType(to.element, from.element) ? wholeElements(b, operands) : nullptr) {
    if (!isCopiedAsBytes(b, to.element)) b.refuse("the bytes of a '" + b.nameOf(to.element) + "'");
    const std::optional<Object> target = objectOfSize(b, to, count);
    const std::optional<Object> source = target ? objectOfSize(b, from, count) : std::nullopt;
    return source && b.sameType(target->type, source->type) ? b.store(target->pointer, b.read(*source))
                                                            : copyElements(b, to, from, elements, mayOverlap);
  }
  if (isShort(count)) return writeImage(b, to, readImage(b, from, count));
  const Region source = asBytes(b, from);
  const Region target = asBytes(b, to);
  copyElements(b, target, source, count, mayOverlap);
  if (target.start != to.start)
    storeImage(b, to.whole, readImage(b, target, sizeValue(b, bytesIn(b, to.whole.type))));
}

void fillMemory(ObjectBuilder &b, const Operands &operands) {
  const auto &[to, unused, filler, count, countsElements] = operands;
  const bool clears =
      filler->op == ir::Op::Constant && filler->integer == 0 && isCopiedAsBytes(b, to.element);
  if (const std::optional<Object> whole = clears ? objectOfSize(b, to, count) : std::nullopt)
    return b.clear(whole->pointer);
  const Code elements = wholeElements(b, operands);
  if (!elements) {
    if (!isShort(count)) b.refuse("a 'memset' of a part of a '" + b.nameOf(to.element) + "'");
    return writeImage(b, to, ByteImage(static_cast<std::size_t>(count->integer), filler));
  }
  const Object pattern{b.spill(b.zero(b.lower(to.element))), to.element};
  if (!clears) storeImage(b, pattern, ByteImage(bytesIn(b, to.element), filler));
  if (elements->op == ir::Op::Constant && elements->integer == 1)
    return b.store(to.at(b, sizeValue(b, 0)).pointer, b.read(pattern));
  forEachIndex(b, elements, [&](Code index, unsigned) { b.store(to.at(b, index).pointer, b.read(pattern)); });
}

bool isMadeOfUnsignedBytes(const ir::Type *type) {
  if (type->kind == ir::Kind::Int) return type->bits == 8 && !type->isSigned;
  if (type->flavour == ir::Flavour::Array) return isMadeOfUnsignedBytes(type->element);
  return type->kind == ir::Kind::Record &&
         llvm::all_of(type->fields, [](const ir::Field &field) { return isMadeOfUnsignedBytes(field.type); });
}

/// Gives whether the bytes are equal, and whether the first are less.
std::pair<Code, Code> compareMemory(ObjectBuilder &b, const Operands &operands) {
  const auto &[left, right, filler, count, countsElements] = operands;
  const std::optional<Object> first = objectOfSize(b, left, count);
  const std::optional<Object> second = first ? objectOfSize(b, right, count) : std::nullopt;
  Code areEqual = nullptr;
  if (second && b.sameType(first->type, second->type) && hasImage(b, first->type, true)) {
    areEqual = b.equal(b.read(*first), b.read(*second));
    if (isMadeOfUnsignedBytes(b.target(first->pointer)))
      return {areEqual, b.less(b.read(*first), b.read(*second))};
  }
  if (isShort(count)) {
    const Code mine = b.hold(b.tupleOf(readImage(b, left, count)));
    const Code theirs = b.hold(b.tupleOf(readImage(b, right, count)));
    return {areEqual ? areEqual : b.equal(mine, theirs), b.less(mine, theirs)};
  }
  const std::array sides{asBytes(b, left), asBytes(b, right)};
  const Code same = b.spill(b.boolean(true));
  const Code isLess = b.spill(b.boolean(false));
  forEachIndex(b, count, [&](Code index, unsigned done) {
    const Code mine = b.hold(b.coerce(b.read(sides[0].at(b, index)), byteType(b.types)));
    const Code theirs = b.hold(b.coerce(b.read(sides[1].at(b, index)), byteType(b.types)));
    b.when(b.negate(b.equal(mine, theirs)), [&] {
      b.store(same, b.boolean(false));
      b.store(isLess, b.less(mine, theirs));
      b.exit(done);
    });
  });
  return {b.load(same), b.load(isLess)};
}

/// The pointer to narrower integers from which a local variable is cast, or null.
const Expr *pointerBehindWords(ObjectBuilder &b, const VarDecl &variable) {
  const QualType type = variable.getType();
  if (!variable.isLocalVarDecl() || !variable.hasLocalStorage() || !variable.getInit() ||
      !type->isPointerType() || !type->getPointeeType()->isIntegerType())
    return nullptr;
  const Expr *pointer = withoutPointerCasts(variable.getInit());
  if (!pointer->isPRValue() || !pointer->getType()->isPointerType()) return nullptr;
  const QualType unit = pointer->getType()->getPointeeType();
  const std::uint64_t size = bytesIn(b, type->getPointeeType());
  const bool isNarrower = unit->isVoidType() ? unit.isConstQualified() && size > 1
                                             : unit->isIntegerType() && bytesIn(b, unit) < size;
  return isNarrower ? pointer : nullptr;
}

/// A place that is reached through a pointer which was cast from another type.
struct CastPlace {
  const Expr *pointer = nullptr; ///< Before the cast.
  const Expr *index = nullptr;   ///< Null for `*`.
};

std::optional<CastPlace> castPlaceOf(ObjectBuilder &b, const Expr &place) {
  CastPlace found;
  if (const auto *star = dyn_cast<UnaryOperator>(place.IgnoreParens()); star && star->getOpcode() == UO_Deref)
    found = {withoutPointerCasts(star->getSubExpr())};
  else if (const auto *subscript = dyn_cast<ArraySubscriptExpr>(place.IgnoreParens()))
    found = {withoutPointerCasts(subscript->getBase()), subscript->getIdx()};
  else
    return std::nullopt;
  const auto *name = dyn_cast<DeclRefExpr>(found.pointer->IgnoreParenImpCasts());
  if (const auto *variable = name ? dyn_cast<VarDecl>(name->getDecl()) : nullptr)
    if (const Expr *source = pointerBehindWords(b, *variable); b.lowering.frame.evaluated.contains(source))
      found.pointer = source;
  const QualType type = found.pointer->getType();
  // A `void *` that is cast back to the type that it had needs no bytes.
  if (!type->isPointerType() || isWritableVoidPointer(type) ||
      b.sameType(type->getPointeeType(), place.getType()) || !hasImage(b, place.getType()))
    return std::nullopt;
  return found;
}

Region regionOf(ObjectBuilder &b, const CastPlace &place, QualType type) {
  if (!place.index) return regionOf(b, place.pointer);
  Region region = regionOf(b, place.pointer);
  const std::uint64_t unit = bytesIn(b, region.element);
  if (bytesIn(b, type) % unit != 0)
    b.refuse("an index into the bytes of a '" + b.nameOf(region.element) + "'");
  const Code index = b.coerce(b.lowering.expressions.value(place.index), b.types.difference());
  region.skipped =
      b.hold(b.arithmetic(ir::Op::Multiply, index, b.integer(index->type, bytesIn(b, type) / unit)));
  region.whole = {};
  return region;
}

/// Whether `code` may change `variable`.
bool mayChange(const Stmt *code, const ValueDecl &variable) {
  if (!code || isa<UnaryExprOrTypeTraitExpr>(code)) return false;
  if (const auto *use = dyn_cast<ImplicitCastExpr>(code);
      use && isa<DeclRefExpr>(use->getSubExpr()->IgnoreParens()) &&
      (use->getCastKind() == CK_LValueToRValue || use->getType().isConstQualified()))
    return false;
  // Such a cast leads to a copy.
  const auto isConstantBytes = [&](QualType target) {
    return target.isConstQualified() && (target->isVoidType() || target->isCharType()) &&
           !variable.getType()->getBaseElementTypeUnsafe()->isCharType();
  };
  if (const auto *cast = dyn_cast<CastExpr>(code);
      cast && cast->getType()->isPointerType() && isConstantBytes(cast->getType()->getPointeeType()))
    if (const auto *taken = dyn_cast<UnaryOperator>(withoutPointerCasts(cast));
        taken && taken->getOpcode() == UO_AddrOf && isa<DeclRefExpr>(taken->getSubExpr()->IgnoreParens()))
      return false;
  if (const auto *name = dyn_cast<DeclRefExpr>(code)) return name->getDecl() == &variable;
  return llvm::any_of(code->children(), [&](const Stmt *part) { return mayChange(part, variable); });
}

bool holdsLayout(const ir::Type *whole, const ir::Type *part, unsigned depth = 8) {
  return depth == 0 || ir::sameLayout(whole, part) ||
         (whole->element && holdsLayout(whole->element, part, depth - 1)) ||
         llvm::any_of(whole->fields,
                      [&](const ir::Field &field) { return holdsLayout(field.type, part, depth - 1); });
}

/// Whether the function can store a pointer to constant bytes where its caller will find it.
bool mayHandOutBytes(ObjectBuilder &b, const FunctionDecl &function) {
  llvm::SetVector<const Type *> places;
  const auto addTargetOf = [&](QualType link) {
    if (const QualType target = link->getPointeeType(); !target.isNull() && !target.isConstQualified())
      places.insert(target.getCanonicalType().getTypePtr());
  };
  for (const ParmVarDecl *parameter : function.parameters()) addTargetOf(parameter->getType());
  if (const auto *method = dyn_cast<CXXMethodDecl>(&function);
      method && method->isImplicitObjectMemberFunction()) {
    addTargetOf(method->getThisType());
    for (const FieldDecl *field : method->getParent()->fields()) addTargetOf(field->getType());
  }
  for (std::size_t i = 0; i < places.size(); ++i) {
    const QualType place(places[i], 0);
    if (b.context.stdlib.familyOf(place) == Family::View ||
        (place->isPointerType() && place->getPointeeType().isConstQualified() &&
         ir::sameLayout(b.lower(place), b.types.pointer(byteType(b.types)))))
      return true;
    addTargetOf(place);
    for (const QualType part : b.context.traits.partsOf(place))
      places.insert(part.getCanonicalType().getTypePtr());
  }
  return false;
}

/// A cast to constant bytes that leads to a copy of its own.
struct CopyingCast {
  const Expr *pointer = nullptr;    ///< Before the cast.
  const ValueDecl *owner = nullptr; ///< The variable or string that is copied. Null for a text of any owner.
  const Stmt *user = nullptr;       ///< The code that takes the result.

  bool isOfText() const { return pointer->getType()->getPointeeType()->isCharType(); }
  bool mayShareBytesWith(const CopyingCast &other) const {
    return owner && other.owner ? owner == other.owner : isOfText() && other.isOfText();
  }
};

const ValueDecl *ownerOfBytes(const Expr *pointer) {
  const Expr *object = nullptr;
  if (const auto *taken = dyn_cast<UnaryOperator>(pointer); taken && taken->getOpcode() == UO_AddrOf)
    object = taken->getSubExpr()->IgnoreParens();
  if (const auto *call = dyn_cast<CXXMemberCallExpr>(pointer))
    object = call->getImplicitObjectArgument()->IgnoreParenImpCasts();
  if (const auto *member = dyn_cast_or_null<MemberExpr>(object)) {
    object = member->getBase()->IgnoreParenImpCasts();
    if (isa<CXXThisExpr>(object)) return member->getMemberDecl();
  }
  const auto *name = dyn_cast_or_null<DeclRefExpr>(object);
  return name ? name->getDecl() : nullptr;
}

bool pointsToBytes(QualType type) {
  const QualType target = type->getPointeeType();
  return type->isPointerType() && (target->isVoidType() || target->isStdByteType() ||
                                   target->isSpecificBuiltinType(BuiltinType::UChar));
}
bool pointsToConstantBytes(QualType type) {
  return pointsToBytes(type) && type->getPointeeType().isConstQualified();
}

void findCopyingCasts(const Stmt *code, const Stmt *user, std::vector<CopyingCast> &found) {
  if (!code) return;
  if (const auto *cast = dyn_cast<CastExpr>(code); cast && pointsToConstantBytes(cast->getType())) {
    const Expr *pointer = withoutPointerCasts(cast);
    const auto *call = dyn_cast_or_null<CallExpr>(user);
    if (!pointsToBytes(pointer->getType())) {
      // `memcpy` and its like read the object itself.
      if (!call || nameInC(*call).empty()) found.push_back({pointer, ownerOfBytes(pointer), user});
      return findCopyingCasts(pointer, code, found);
    }
  }
  for (const Stmt *part : code->children()) findCopyingCasts(part, isa<ParenExpr>(code) ? user : code, found);
}

/// Whether the copy that is made from `pointer` may be compared with another copy of the same bytes, as when
/// two casts give the ends of a range. Real pointers would then lead into one object.
bool mayMeetAnotherCopy(ObjectBuilder &b, const FunctionDecl &function, const Expr *pointer) {
  std::vector<CopyingCast> casts;
  findCopyingCasts(function.getBody(), nullptr, casts);
  const auto own = llvm::find_if(casts, [&](const CopyingCast &one) { return one.pointer == pointer; });
  const auto endsInItsUser = [&](const CopyingCast &one) {
    return isa<CallExpr, UnaryOperator, ArraySubscriptExpr>(one.user) &&
           !cast<Expr>(one.user)->getType()->isPointerType() &&
           !holdsLink(b.lower(cast<Expr>(one.user)->getType()));
  };
  return own != casts.end() && llvm::any_of(casts, [&](const CopyingCast &other) {
           return other.pointer != pointer && own->mayShareBytesWith(other) &&
                  (other.user == own->user || !endsInItsUser(*own) || !endsInItsUser(other));
         });
}

/// Whether `code` casts a pointer to constant bytes to one through which it can write.
bool makesBytesWritable(const Stmt *code) {
  const auto *cast = dyn_cast_or_null<ExplicitCastExpr>(code);
  if (cast && pointsToConstantBytes(cast->getSubExpr()->getType()) && cast->getType()->isPointerType() &&
      !cast->getType()->getPointeeType().isConstQualified())
    return true;
  return code && llvm::any_of(code->children(), makesBytesWritable);
}

/// Refuses `what` unless the object to which `pointer` leads stays as it is until the function returns.
void expectUnchanging(ObjectBuilder &b, const Expr *pointer, const std::string &what) {
  const FunctionDecl *function = b.lowering.frame.declaration;
  const auto *taken = dyn_cast<UnaryOperator>(pointer);
  const auto *name = taken ? dyn_cast<DeclRefExpr>(taken->getSubExpr()->IgnoreParens()) : nullptr;
  const auto *variable = name ? dyn_cast<VarDecl>(name->getDecl()) : nullptr;
  if (!variable || !variable->hasLocalStorage() || name->refersToEnclosingVariableOrCapture()) b.refuse(what);
  if (makesBytesWritable(function->getBody())) b.refuse(what);
  if (!variable->getType()->isReferenceType()) {
    if (!variable->getType().isConstQualified() && mayChange(function->getBody(), *variable)) b.refuse(what);
    return;
  }
  if (!isa<ParmVarDecl>(variable)) b.refuse(what);
  // What the function writes is known only once all that it calls has been lowered.
  ir::Node *check = b.node(ir::Op::Unsupported, b.types.unit());
  check->text = what;
  b.emit(check);
  b.context.functions.whenFinished([check, &own = b.function, type = b.lower(name->getType())] {
    const ir::Node call{.op = ir::Op::Call, .type = own.result, .function = &own};
    const std::optional<std::vector<unsigned>> changed = ir::Reach(call).changedArguments();
    if (changed && llvm::none_of(*changed, [&](unsigned index) {
          const ir::Type *written = own.slots[index].type->element;
          return !written || holdsLayout(written, type) || holdsLayout(type, written);
        }))
      *check = {.op = ir::Op::Zero, .type = check->type, .position = check->position};
  });
}

} // namespace
} // namespace raw_bytes

const Expr *withoutPointerCasts(const Expr *pointer) {
  pointer = pointer->IgnoreParens();
  const auto *cast = dyn_cast<CastExpr>(pointer);
  const bool onlyRetypes = cast && cast->isPRValue() && cast->getSubExpr()->getType()->isPointerType() &&
                           (cast->getCastKind() == CK_BitCast || cast->getCastKind() == CK_NoOp);
  return onlyRetypes ? withoutPointerCasts(cast->getSubExpr()) : pointer;
}

llvm::StringRef nameInC(const CallExpr &call) {
  const FunctionDecl *callee = call.getDirectCallee();
  if (!callee || !callee->getIdentifier() || (!callee->isExternC() && callee->getBuiltinID() == 0)) return {};
  // With _FORTIFY_SOURCE, the library's header gives these functions a body.
  if (!isLibrary(*callee) && !callee->isInlineBuiltinDeclaration()) return {};
  llvm::StringRef name = callee->getName();
  name.consume_front("__builtin_");
  return name;
}

Code objectsIn(ObjectBuilder &b, const Expr *bytes, std::uint64_t size) {
  ExpressionLowering &expressions = b.lowering.expressions;
  const auto isMultiple = [&](Code number) { return number && number->integer % size == 0; };
  if (const Code known = expressions.constant(bytes); isMultiple(known))
    return b.integer(b.types.size(), known->integer / size);
  if (const auto *product = dyn_cast<BinaryOperator>(bytes->IgnoreParens());
      product && product->getOpcode() == BO_Mul)
    for (auto [count, each] :
         {std::pair(product->getLHS(), product->getRHS()), std::pair(product->getRHS(), product->getLHS())})
      if (const Code known = expressions.constant(each); known && known->integer == size)
        return b.coerce(expressions.value(count), b.types.size());
  if (size == 1) return b.coerce(expressions.value(bytes), b.types.size());
  return b.compute([&] {
    const Code total = b.hold(b.coerce(expressions.value(bytes), b.types.size()));
    const Code each = b.integer(total->type, size);
    b.refuseIf(b.negate(b.isZero(b.arithmetic(ir::Op::Remainder, total, each))),
               "a size that is no whole number of objects");
    return b.arithmetic(ir::Op::Divide, total, each);
  });
}

Code lowerMemoryCall(ObjectBuilder &b, const CallExpr &call) {
  using namespace raw_bytes;
  const llvm::StringRef name = nameInC(call);
  if (!llvm::is_contained({"memcpy", "memmove", "memset", "memcmp"}, name) || call.getNumArgs() != 3)
    return nullptr;
  if (name != "memcmp" && !b.lowering.expressions.isDiscarded(call))
    b.refuse("the result of '" + name.str() + "'");
  const Operands operands = operandsOf(b, call, name);
  expectWithinRow(b, call.getArg(0), operands.first, operands);
  expectWithinRow(b, call.getArg(1), operands.second, operands);
  if (name != "memcmp") {
    name == "memset" ? fillMemory(b, operands) : copyMemory(b, operands, name == "memmove");
    return b.unit();
  }
  const auto [areEqual, isLess] = compareMemory(b, operands);
  const Code zero = b.integer(b.types.standardInt(), 0);
  const Code size = b.hold(somePositive(b, b.integer(zero->type, 1)));
  return b.select(areEqual, zero, b.select(isLess, b.arithmetic(ir::Op::Subtract, zero, size), size));
}

Code loadThroughCast(ObjectBuilder &b, const Expr &place) {
  using namespace raw_bytes;
  const std::optional<CastPlace> cast = castPlaceOf(b, place);
  if (!cast) return nullptr;
  const Object made{b.spill(b.zero(b.lower(place.getType()))), place.getType()};
  storeImage(b, made, readImage(b, regionOf(b, *cast, made.type), sizeValue(b, bytesIn(b, made.type))));
  return b.read(made);
}

Code storeThroughCast(ObjectBuilder &b, const Expr &place, const Expr &source) {
  using namespace raw_bytes;
  const std::optional<CastPlace> cast = castPlaceOf(b, place);
  if (!cast) return nullptr;
  const Object value = b.keep(b.lowering.expressions.value(&source), place.getType());
  writeImage(b, regionOf(b, *cast, value.type), withPadding(b, imageOf(b, value)));
  return value.pointer;
}

bool declareWordPointer(ObjectBuilder &b, const VarDecl &variable) {
  const Expr *pointer = raw_bytes::pointerBehindWords(b, variable);
  if (!pointer) return false;
  // The variable itself gets no place, so any other use of it is refused.
  b.lowering.frame.evaluated.erase(pointer);
  const Code start = b.spill(b.lowering.expressions.value(pointer), variable.getNameAsString());
  b.lowering.frame.evaluated[pointer] = {start, pointer->getType()};
  return true;
}

bool isWritableVoidPointer(QualType type) {
  return type->isVoidPointerType() && !type->getPointeeType().isConstQualified();
}

std::vector<const ir::Type *> voidPointersAmong(const FunctionDecl &callee, llvm::ArrayRef<Code> operands) {
  std::vector<const ir::Type *> types;
  for (auto [parameter, operand] : llvm::zip(callee.parameters(), operands.take_back(callee.getNumParams())))
    if (isWritableVoidPointer(parameter->getType())) types.push_back(operand->type);
  return types;
}

Code lowerPointerCast(ObjectBuilder &b, const CastExpr &cast) {
  using namespace raw_bytes;
  const std::string what =
      "a cast from '" + b.nameOf(cast.getSubExpr()->getType()) + "' to '" + b.nameOf(cast.getType()) + "'";
  const Expr *pointer = withoutPointerCasts(&cast);
  const ir::Type *from = b.lower(pointer->getType()), *to = b.lower(cast.getType());
  if (!pointer->getType()->isPointerType() || to->kind != ir::Kind::Pointer) b.refuse(what);
  if (isWritableVoidPointer(pointer->getType())) {
    const Code typed = b.lowering.expressions.value(pointer);
    if (!isWritableVoidPointer(cast.getType()) && !ir::sameLayout(typed->type, to)) b.refuse(what);
    return typed;
  }
  if (ir::sameLayout(from, to)) return b.lowering.expressions.value(pointer);
  // Constant bytes may be a copy, through which nothing must be written.
  if (isWritableVoidPointer(cast.getType()) && from->kind == ir::Kind::Pointer &&
      !pointer->getType()->getPointeeType().isConstQualified())
    return b.coerce(b.lowering.expressions.value(pointer), from);
  if (!ir::sameLayout(to->element, byteType(b.types)) || !cast.getType()->getPointeeType().isConstQualified())
    b.refuse(what);
  // The pointer will lead to a copy, which ends with this call.
  const FunctionDecl *function = b.lowering.frame.declaration;
  if (!function || isa<CXXConstructorDecl>(function) || holdsLink(b.lower(function->getReturnType())) ||
      mayHandOutBytes(b, *function) || mayMeetAnotherCopy(b, *function, pointer))
    b.refuse(what);
  if (from->kind != ir::Kind::String) {
    expectUnchanging(b, pointer, what);
    return copyOfBytes(b, {b.lowering.expressions.value(pointer), pointer->getType()->getPointeeType()})
        .start;
  }
  const Code text = b.hold(b.lowering.expressions.value(pointer));
  const Code copy = b.spill(b.zero(b.types.sequence(ir::Flavour::Vector, to->element)));
  forEachIndex(b, b.hold(b.plus(b.builtin("length", b.types.size(), {text}), 1)), [&](Code index, unsigned) {
    const auto asView = [&](Code part) { return b.context.textViews.mark(part, TextViews::Role::Narrows); };
    const Code letter = asView(b.builtin("character_at", b.types.character(), {text, index}));
    b.append(copy, asView(b.coerce(letter, to->element)));
  });
  return b.begin(copy);
}

} // namespace crdt::frontend
