// One class of a draft, from its guess to its text. Needs none of Clang's headers.
#pragma once

#include "frontend/draft/Draft.h"
#include "frontend/draft/GuessedMarks.h"

#include <cstdint>
#include <set>
#include <string>
#include <vector>

namespace crdt::frontend {

class ParsedFile;

struct DraftEntry {
  std::string name;
  ir::Location location;
  GuessedMarks guessed;
  /// Other classes are built from it, and it may not be meant to be used alone.
  bool looksLikePart = false;
  /// How the entry shows the promises that callers may keep.
  enum class Promises : std::uint8_t { InComments, Stated, Needless };
  Promises promises = Promises::InComments;
  std::string outcome; ///< What trying the entry showed, as a sentence.

  bool isChecked() const { return guessed.obstacle.empty(); }
};

/// An entry for each unmarked class of the file that may be replicated, but for those at the `known` places.
/// Among many files, each speaks for all the classes that it includes, and only for likely ones.
std::vector<DraftEntry> findEntries(ParsedFile &parsedFile, const std::set<ir::Location> &known,
                                    bool isOneOfMany);

/// Checks the entries as they stand, mends or comments out what fails, and sets each outcome. `head` is the
/// text of the config before its classes.
void tryEntries(std::vector<DraftEntry> &entries, const Request &request, const std::string &head,
                const TryConfig &tryConfig);

/// An item of `classes`.
std::string entryText(const DraftEntry &entry);
std::string yamlList(const std::vector<std::string> &items);

/// The request with this text as its config, in the current folder.
Request withConfig(Request request, const std::string &text);

} // namespace crdt::frontend
