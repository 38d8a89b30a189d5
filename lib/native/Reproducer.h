// --reproducer: a history as a C++ program that fails for as long as the class does.
#pragma once

#include "check/Check.h"
#include "native/Program.h"

#include <llvm/Support/Error.h>

#include <set>
#include <string>
#include <vector>

namespace crdt::native {

/// Writes the reproducers of one run. Add classes in the order of the report, so that names are stable.
class ReproducerFolder {
public:
  explicit ReproducerFolder(std::string directory) : directory(std::move(directory)) {}

  /// Writes a file for each history in `result`, making the folder if need be, and gives their paths.
  llvm::Expected<std::vector<std::string>> add(const check::ClassResult &result, const Program &program);

private:
  std::string directory;
  std::set<std::string> names;
};

} // namespace crdt::native
