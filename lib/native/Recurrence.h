// Plays a history that the interpreter found on the compiled class, with the history's own arguments and
// readings, to see whether it goes wrong there too.
#pragma once

#include "search/History.h"

#include <string>

namespace crdt::native {

class Harness;

struct Recurrence {
  enum class Kind : std::uint8_t {
    Recurs,
    Differs,  ///< `detail` says what the compiled class does instead.
    Untested, ///< `detail` says why running it shows nothing.
  };
  Kind kind = Kind::Untested;
  std::string detail;
};

/// What the history depends on that a run of compiled code does not control, as a noun phrase. The contract
/// does not promise that such a history recurs.
std::vector<std::string_view> uncontrolledIn(const search::History &history);

Recurrence playCompiled(const ir::Class &checked, Harness &harness, const search::History &history);

} // namespace crdt::native
