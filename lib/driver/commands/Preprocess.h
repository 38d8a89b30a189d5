// What Clang's preprocessor alone can tell of a file, for a fraction of the cost of parsing it. Both
// functions define CRDT_CHECKING, as the front end does, and are safe to call from several threads at once.
#pragma once

#include "driver/commands/Command.h"

#include <map>
#include <optional>
#include <set>

namespace crdt::driver {

/// The absolute path of each file that the command reads. Nothing if preprocessing meets an error.
std::optional<std::vector<std::string>> filesReadBy(const Command &command,
                                                    const std::vector<std::string> &extraFlags);

/// The lines of one file that hold code once its conditions are decided.
struct LinesOfCode {
  std::set<unsigned> all;
  std::set<unsigned> declaringClass; ///< Those with CRDT_TYPE, or with the head of one of the named classes.
};

/// By real path. System headers are not read, so the macros that they define count as undefined.
std::map<std::string, LinesOfCode> linesOfCodeIn(const Command &command,
                                                 const std::vector<std::string> &extraFlags,
                                                 const std::set<std::string> &classNames);

} // namespace crdt::driver
