// What the shape of an unmarked class suggests about its marks.
#pragma once

#include "frontend/marks/Members.h"

#include <string>
#include <vector>

namespace crdt::frontend {

struct Shape {
  /// How sure the guess is that the class is replicated at all.
  enum class Evidence : std::uint8_t { None, Weak, Strong };
  Evidence evidence = Evidence::None;
  /// As the config file spells them.
  std::map<Mark, std::vector<std::string>> marks;
  /// Promises that callers may or may not keep, which only the user can state.
  std::vector<std::string> clocks;
  std::vector<std::pair<std::string, std::string>> conditions;
  std::vector<std::string> remarks;
  /// Why the marks would not work as they are, if they would not.
  std::string obstacle;
  /// The files that declare a function that it needs and that has no body.
  std::set<std::string> lackBodies;
};

Shape shapeOf(Session &session, const clang::CXXRecordDecl &record);

} // namespace crdt::frontend
