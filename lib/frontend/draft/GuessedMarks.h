// Guesses the marks of an unmarked class from its methods and fields.
#pragma once

#include "frontend/marks/Members.h"

#include <string>
#include <vector>

namespace crdt::frontend {

struct GuessedMarks {
  /// How sure the guess is that the class is replicated at all.
  enum class Evidence : std::uint8_t { None, Weak, Strong };
  Evidence evidence = Evidence::None;
  /// What each mark names, as the config file would spell it.
  std::map<Mark, std::vector<std::string>> marks;
  /// Promises that callers may or may not keep, which only the user can state.
  std::vector<std::string> clocks;
  std::vector<std::pair<std::string, std::string>> conditions;
  std::vector<std::string> remarks;
  /// Why the marks would not work as they are, if they would not.
  std::string obstacle;
  /// The files that declare a function which the class needs and which has no body.
  std::set<std::string> lackBodies;
};

GuessedMarks guessMarks(ParsedFile &parsedFile, const clang::CXXRecordDecl &record);

} // namespace crdt::frontend
