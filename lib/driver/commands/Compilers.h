// The compilers that builds use, known by their names.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace crdt::driver {

struct CompilerFamily {
  std::string_view title;    ///< As a message names it.
  bool takesClFlags = false; ///< Flags are spelled as for Microsoft's cl.
  bool compilesCAsCxx = false;
  /// The -D and -U flags that make Clang's preprocessor pass for this compiler's. None for Clang itself.
  std::vector<std::string> disguise;
};

/// `compiler` is a path such as `/usr/bin/x86_64-linux-gnu-g++-12`. A name that is unknown or empty counts
/// as GCC's.
CompilerFamily familyOf(std::string_view compiler);

bool isKnownCompiler(std::string_view compiler);

} // namespace crdt::driver
