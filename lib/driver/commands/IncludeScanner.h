// Tells, without parsing it, that a file cannot contain a checked class.
//
// A class is checked only if it has a mark, which needs the annotations header, or if the config names it. So
// we follow every #include, whatever #if it stands in and to every folder that has its name, and look for
// those words in the text. That reaches all the files that a compiler would, and more. Where the #include of
// a macro or of a missing file gets in the way, the preprocessor can say which files are read. Any other
// doubt means that the file is parsed.
#pragma once

#include "driver/commands/Toolchain.h"
#include "frontend/config/Config.h"

namespace crdt::driver {

struct ScanResult {
  enum class Outcome : std::uint8_t { Parse, Preprocess, PassOver };
  Outcome outcome = Outcome::Parse;
  std::vector<std::string> files; ///< If it is passed over, and they were asked for: all that it could read.
};

/// The bare names of the classes of `config`, which may be null.
std::set<std::string> classNamesOf(const frontend::Config *config);

/// Each command has its config, or null, at the same index.
std::vector<ScanResult> scanForClasses(const std::vector<Command> &commands,
                                       const std::vector<const frontend::Config *> &configs,
                                       Toolchain &toolchain, bool listFiles);

/// Settles Outcome::Preprocess, for a fraction of the cost of parsing. Safe to call from several threads at
/// once.
ScanResult preprocessForClasses(const Command &command, const frontend::Config *config);

} // namespace crdt::driver
