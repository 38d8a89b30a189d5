#include "frontend/lower/ByteImage.h"

#include "frontend/lower/ObjectBuilder.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>
#include <clang/AST/RecordLayout.h>
#include <clang/Basic/TargetInfo.h>

namespace crdt::frontend {

using namespace clang;

namespace {

constexpr unsigned bitsInByte = 8;

/// Visits each number within an object, with its offset.
void forEachNumber(ObjectBuilder &b, const Object &object, std::uint64_t offset,
                   llvm::function_ref<void(Code pointer, std::uint64_t offset, std::uint64_t size)> visit) {
  const ir::Type *layout = b.target(object.pointer);
  if (layout->isNumber()) return visit(object.pointer, offset, bytesIn(b, object.type));
  const llvm::SmallVector<QualType> parts = b.context.traits.partsOf(object.type);
  if (layout->kind == ir::Kind::Sequence) {
    for (unsigned i = 0; i < layout->length; ++i)
      forEachNumber(b, {b.element(b.iteratorAt(object.pointer, b.integer(b.types.size(), i))), parts[0]},
                    offset + i * bytesIn(b, parts[0]), visit);
    return;
  }
  const CXXRecordDecl &record = *object.type->getAsCXXRecordDecl();
  const ASTRecordLayout &offsets = b.context.ast.getASTRecordLayout(&record);
  for (auto [index, part] : llvm::enumerate(parts)) {
    const std::uint64_t start = index < record.getNumBases()
                                    ? offsets.getBaseClassOffset(part->getAsCXXRecordDecl()).getQuantity()
                                    : offsets.getFieldOffset(index - record.getNumBases()) / bitsInByte;
    forEachNumber(b, {b.field(object.pointer, index), part}, offset + start, visit);
  }
}

const ir::Type *wordFor(ObjectBuilder &b, std::uint64_t size) {
  return size > 4 ? b.types.size() : b.types.integer("unsigned int", 32, false);
}

ByteImage splitNumber(ObjectBuilder &b, Code number, std::uint64_t size) {
  if (number->type->kind == ir::Kind::Float)
    number = b.builtin(size == 4 ? "bits_of_float" : "bits_of_double", wordFor(b, size), {number});
  if (size == 1) return {b.hold(b.coerce(number, byteType(b.types)))};
  number = b.hold(number);
  ByteImage image;
  for (unsigned i = 0; i < size; ++i) {
    const Code count = b.integer(b.types.standardInt(), ir::Integer{bitsInByte} * i);
    image.push_back(b.hold(b.coerce(b.arithmetic(ir::Op::ShiftRight, number, count), byteType(b.types))));
  }
  return image;
}

Code joinNumber(ObjectBuilder &b, const ir::Type *type, const ByteImage &image) {
  if (type->kind == ir::Kind::Bool)
    b.refuseIf(b.less(b.integer(byteType(b.types), 1), image[0]), "a bool that is neither 0 nor 1");
  if (image.size() == 1) return image[0];
  const ir::Type *word = wordFor(b, image.size());
  Code joined = b.coerce(image[0], word);
  for (unsigned i = 1; i < image.size(); ++i) {
    const Code count = b.integer(b.types.standardInt(), ir::Integer{bitsInByte} * i);
    joined =
        b.arithmetic(ir::Op::BitOr, joined, b.arithmetic(ir::Op::ShiftLeft, b.coerce(image[i], word), count));
  }
  if (type->kind != ir::Kind::Float) return joined;
  return b.builtin(image.size() == 4 ? "float_of_bits" : "double_of_bits", type, {joined});
}

void expectImage(ObjectBuilder &b, QualType type) {
  if (!hasImage(b, type)) b.refuse("the bytes of a '" + b.nameOf(type) + "'");
}

} // namespace

const ir::Type *byteType(ir::TypeTable &types) { return types.integer("unsigned char", bitsInByte, false); }

std::uint64_t bytesIn(const ObjectBuilder &b, QualType type) {
  if (!b.context.overloads.isComplete(type) || type->isFunctionType() || type->isIncompleteType())
    b.refuse("the bytes of a '" + b.nameOf(type) + "'");
  return b.context.ast.getTypeSizeInChars(type).getQuantity();
}

bool hasImage(ObjectBuilder &b, QualType type, bool exactly) {
  const ir::Type *layout = b.lower(type);
  if (layout->kind == ir::Kind::Foreign || layout->kind == ir::Kind::Unit || type->isReferenceType() ||
      bytesIn(b, type) > longestImage || !b.context.ast.getTargetInfo().isLittleEndian())
    return false;
  if (layout->kind == ir::Kind::Int)
    return layout != b.context.cppTypes.codePointer() && layout->bits == bitsInByte * bytesIn(b, type);
  if (layout->isNumber()) return !exactly;
  const LibraryType library = b.context.stdlib.classify(type);
  const bool isArray =
      layout->flavour == ir::Flavour::Array && (type->isArrayType() || library.name == "array");
  const CXXRecordDecl *record = type->getAsCXXRecordDecl();
  if (!isArray &&
      (layout->kind != ir::Kind::Record || library.family != Family::None || !record->isTriviallyCopyable() ||
       llvm::any_of(record->fields(), [](const FieldDecl *field) { return field->isBitField(); })))
    return false;
  return (!exactly || b.context.ast.hasUniqueObjectRepresentations(type)) &&
         llvm::all_of(b.context.traits.partsOf(type),
                      [&](QualType part) { return hasImage(b, part, exactly); });
}

ByteImage imageOf(ObjectBuilder &b, const Object &object) {
  expectImage(b, object.type);
  ByteImage image(bytesIn(b, object.type));
  forEachNumber(b, {b.hold(object.pointer), object.type}, 0,
                [&](Code pointer, std::uint64_t offset, std::uint64_t size) {
                  llvm::copy(splitNumber(b, b.load(pointer), size), &image[offset]);
                });
  return image;
}

void storeImage(ObjectBuilder &b, const Object &object, llvm::ArrayRef<Code> image) {
  expectImage(b, object.type);
  forEachNumber(b, {b.hold(object.pointer), object.type}, 0,
                [&](Code pointer, std::uint64_t offset, std::uint64_t size) {
                  if (offset >= image.size()) return;
                  ByteImage own = image.drop_front(offset).take_front(size).vec();
                  own.resize(size);
                  if (llvm::is_contained(own, nullptr))
                    for (auto [given, old] : llvm::zip(own, splitNumber(b, b.load(pointer), size)))
                      if (!given) given = old;
                  b.store(pointer, joinNumber(b, b.target(pointer), own));
                });
}

ByteImage withPadding(ObjectBuilder &b, ByteImage image) {
  for (Code &byte : image)
    if (!byte) byte = b.hold(b.unspecified(b.integer(byteType(b.types), 0), "the padding of a struct"));
  return image;
}

Code reinterpreted(ObjectBuilder &b, const Object &source, QualType type) {
  return b.compute([&] {
    const ByteImage image = withPadding(b, imageOf(b, source));
    const Object made{b.spill(b.zero(b.lower(type))), type};
    storeImage(b, made, image);
    return b.read(made);
  });
}

} // namespace crdt::frontend
