// A quicker way through the standard library's headers, for a first try.
//
// Clang has to parse, and eagerly instantiates, the bodies of constexpr functions, and C++20 made most of the
// library constexpr. So the macros that say so are emptied, as in C++17; and the range algorithms are left
// out unless the user's text mentions them. Code that needs either fails to compile, and does not change its
// meaning, so the caller parses again in full after an error.
#pragma once

namespace clang {
class Preprocessor;
} // namespace clang

namespace crdt::frontend {

/// Sets `isLean` once anything differs from a full parse.
void makeLean(clang::Preprocessor &preprocessor, bool &isLean);

} // namespace crdt::frontend
