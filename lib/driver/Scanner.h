// Tells, without parsing it, that a file cannot contain a checked class.
//
// A class is checked only if it has a mark, which needs the annotations header, or if the config names it. So
// we follow every #include, whatever #if it stands in and to every folder that has its name, and look for
// those words in the text. That reaches all the files that a compiler would, and more. What cannot be
// followed, such as the #include of a macro, means that the file is parsed.
#pragma once

#include "driver/Flags.h"
#include "frontend/Config.h"

#include <memory>

namespace crdt::driver {

/// For each command, which has the config beside it or null: the files that it could read, if none of them
/// can hold a checked class. The lists are left empty unless `listFiles` is set.
std::vector<std::optional<std::vector<std::string>>>
findUnmarked(const std::vector<Command> &commands, const std::vector<const frontend::Config *> &configs,
             Toolchain &toolchain, bool listFiles);

} // namespace crdt::driver
