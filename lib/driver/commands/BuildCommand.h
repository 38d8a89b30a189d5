// A compile command as a build wrote it, taken apart: its launchers, its compiler and its flags.
#pragma once

#include "llvm/Support/Error.h"

#include <cstdint>
#include <string>
#include <vector>

namespace crdt::driver {

struct BuildCommand {
  std::string compiler; ///< Empty if the command names none.
  bool takesClFlags = false;
  /// Inputs and outputs too. Response files are expanded, and other compilers' flags for macros and includes
  /// are spelled as Clang's. Flags for cl are left as they are.
  std::vector<std::string> flags;
  std::vector<std::string> responseFiles; ///< Absolute.
};

/// `words` may also be a list of flags with no compiler in front. `isCl` settles that they are flags for cl.
llvm::Expected<BuildCommand> readBuildCommand(std::vector<std::string> words, const std::string &directory,
                                              bool isCl = false);

/// Whether the words begin with a compiler or its launcher, and not with a flag.
bool namesCompiler(const std::vector<std::string> &words);

/// Whether the word is one of cl's flags that decide what the code means, such as `/DNAME`.
bool looksLikeClFlag(const std::string &word);

enum class SourceLanguage : std::uint8_t {
  Cxx,
  CxxDialect, ///< CUDA, HIP or Objective-C++, any of which can hold a C++ class.
  Other,
};

/// The language in which a build's command, run in `directory`, compiles `file`.
SourceLanguage languageOf(const std::string &file, const std::string &directory,
                          const std::vector<std::string> &words);

/// Whether Clang takes the file for C++ source by its name alone.
bool hasCxxExtension(llvm::StringRef file);

} // namespace crdt::driver
