// `--depfile`: a rule for Make or Ninja.
#pragma once

#include "llvm/Support/Error.h"

#include <set>
#include <string>

namespace crdt::command {

/// With no `target`, the rule's target is `path` less its extension.
llvm::Error writeDepfile(const std::string &path, const std::string &target,
                         const std::set<std::string> &dependencies);

} // namespace crdt::command
