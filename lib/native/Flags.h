#pragma once

#include "native/BuildRecipe.h"

#include <string>
#include <vector>

namespace crdt::native {

/// The flags of a file's command that bear on what the file means: not its inputs, outputs, warnings,
/// instrumentation or level of optimisation. A flag and its value are two words, if they were. Include
/// folders are absolute.
std::vector<std::string> meaningfulFlags(const CompileStep &step);

/// Whether the command names a standard before C++17, which our part of a generated program needs.
bool hasOldStandard(const CompileStep &step);

/// As meaningfulFlags, for the file that holds our part of a program: an old standard is raised to C++17,
/// with Clang's flags that keep what C++17 removed.
std::vector<std::string> flagsForGlue(const BuildRecipe &recipe);

/// The flags that compile `step.file` to the object file `output`, in which `main` has another name.
std::vector<std::string> flagsForObject(const CompileStep &step, const std::string &output);

/// The file, then the sources that are included after it.
std::vector<std::string> filesOf(const BuildRecipe &recipe);

/// `path` as the compiler sees it from the step's directory.
std::string absolutePath(const CompileStep &step, const std::string &path);

} // namespace crdt::native
