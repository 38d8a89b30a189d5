// Drafts a config file for `--init`. This header needs none of Clang's.
//
//   findEntries (Actions ─► MarkGuesser) ─► tryEntries ─► entryText
#pragma once

#include "frontend/parse/Translation.h"

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace crdt::frontend {

struct Draft {
  std::string text; ///< A whole config file, with comments.
  std::vector<Problem> problems;
  unsigned classes = 0; ///< How many classes the text describes.
};

/// What a short check says of the classes of one request.
struct Trial {
  struct Result {
    enum class Verdict : std::uint8_t { Converges, Unknown, Diverges };

    unsigned line = 0; ///< Of the class's entry in the config.
    Verdict verdict = Verdict::Unknown;
    std::vector<std::string> calls; ///< If it diverges: the methods that the history calls, in order.
    std::string query;              ///< If it diverges: the query whose answers differ, if any.
    std::string remedy; ///< If it diverges: an order of delivery under which it converges, if any.
  };
  std::vector<Result> results;
  std::vector<Problem> problems;
};

using TryConfig = std::function<Trial(const Request &)>;

/// Guesses marks for the unmarked classes of these files, from their methods and fields, and tries them.
Draft draftConfig(const std::vector<Request> &requests, const TryConfig &tryConfig);

} // namespace crdt::frontend
