#pragma once

#include <compare>
#include <string>

namespace crdt::ir {

/// A place in the user's source. Lines and byte columns count from 1; line 0 is nowhere.
struct Location {
  std::string file;
  unsigned line = 0;
  unsigned column = 0;
  unsigned length = 0; ///< Bytes to underline.

  auto operator<=>(const Location &) const = default;
};

/// A Location as nodes hold it; `file` indexes Module::files.
struct Position {
  unsigned file = 0;
  unsigned line = 0;
  unsigned column = 0;
};

} // namespace crdt::ir
