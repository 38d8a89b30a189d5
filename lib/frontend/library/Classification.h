// Recognises the types of libstdc++ and libc++, and those of parse/ThirdPartyClasses.h, by their names.
#pragma once

#include "frontend/lower/LibraryType.h"

namespace crdt::frontend {

/// The result has Family::None for a type that is not the library's.
LibraryType classify(clang::QualType type);
inline Family familyOf(clang::QualType type) { return classify(type).family; }

} // namespace crdt::frontend
