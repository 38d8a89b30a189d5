// Drafts a config file for `--init`. This header needs none of Clang's.
#pragma once

#include "frontend/parse/Translation.h"

#include <string>
#include <vector>

namespace crdt::frontend {

struct Draft {
  std::string text; ///< A whole config file, with comments.
  std::vector<Problem> problems;
  unsigned classes = 0; ///< How many classes the text describes.
};

/// Guesses marks for the unmarked classes of these files, from their methods and fields.
Draft draftConfig(const std::vector<Request> &requests);

} // namespace crdt::frontend
