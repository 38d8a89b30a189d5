// An object as the bytes that it has in memory, and back. Numbers are split and joined by shifts.
#pragma once

#include "frontend/lower/Object.h"

#include <cstdint>
#include <vector>

namespace crdt::frontend {

class ObjectBuilder;

/// Held values of `unsigned char`, the lowest address first. Null stands for padding, or for a byte to keep.
using ByteImage = std::vector<Code>;

/// Each byte is a node of its own, so longer objects have no image.
inline constexpr std::uint64_t longestImage = 512;

const ir::Type *byteType(ir::TypeTable &types);
std::uint64_t bytesIn(const ObjectBuilder &b, clang::QualType type);
/// Whether the type is made of numbers, in arrays and plain structs, and with `exactly` of integers that
/// leave no padding.
bool hasImage(ObjectBuilder &b, clang::QualType type, bool exactly = false);

/// These refuse a type that has no image.
ByteImage imageOf(ObjectBuilder &b, const Object &object);
/// `image` may be shorter than the object.
void storeImage(ObjectBuilder &b, const Object &object, llvm::ArrayRef<Code> image);
/// The value of type `type` that has the first bytes of `source`, as `std::bit_cast` gives it.
Code reinterpreted(ObjectBuilder &b, const Object &source, clang::QualType type);
/// `image`, with unspecified bytes for its padding.
ByteImage withPadding(ObjectBuilder &b, ByteImage image);

} // namespace crdt::frontend
