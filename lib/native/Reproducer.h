// --reproducer: a history as a C++ program that fails for as long as the class does.
#pragma once

#include "ir/Policy.h"
#include "native/BuildRecipe.h"
#include "search/History.h"

#include <llvm/Support/Error.h>

#include <set>
#include <span>
#include <string>
#include <vector>

namespace crdt::native {

/// A history, and the policy that allows it.
struct Refutation {
  ir::Policy policy;
  const search::History &history;
};

/// Makes the reproducers of one run. Add classes in the order of the report, so that names are stable.
class ReproducerFolder {
public:
  explicit ReproducerFolder(std::string directory) : directory(std::move(directory)) {}

  struct File {
    std::string path, text;
  };
  /// Gives a file to write for each refutation of a class, and makes the folder if need be.
  llvm::Expected<std::vector<File>> add(const ir::Class &checked, std::span<const Refutation> refutations,
                                        const BuildRecipe &recipe);

private:
  std::string directory;
  std::set<std::string> names;
};

} // namespace crdt::native
