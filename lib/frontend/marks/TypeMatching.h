// Which values a marked method can be given, judged from the types in its signature.
#pragma once

#include "frontend/marks/Members.h"

#include <vector>

namespace crdt::frontend {

/// The bare types of a method's parameter and of its result.
clang::QualType parameterType(const MemberFunction &member, unsigned index);
clang::QualType resultType(const MemberFunction &member);

/// Whether the bare type is the standard library's class, or an instance of its template, of this name.
bool isStandard(clang::QualType type, llvm::StringRef name);
/// What an `optional` holds; any other type itself.
clang::QualType withoutOptional(clang::QualType type);
/// The messages that a value of this type may be: those in its `optional` and its `variant`, or itself.
std::vector<clang::QualType> messagesIn(clang::QualType type);

/// Whether a parameter of type `parameter` can be given `value`: as it is, as a base, in a variant, or as a
/// view of a string.
bool accepts(clang::QualType parameter, clang::QualType value);
/// Likewise for a decode or a load, which may also take a span of the value.
bool acceptsEncoded(clang::QualType parameter, clang::QualType value);

} // namespace crdt::frontend
