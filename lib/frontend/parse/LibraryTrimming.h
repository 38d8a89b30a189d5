// Trims the standard library's headers, which makes the first attempt at a parse quicker.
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

/// Sets `isTrimmed` as soon as anything differs from a full parse.
void trimStandardLibrary(clang::Preprocessor &preprocessor, bool &isTrimmed);

} // namespace crdt::frontend
