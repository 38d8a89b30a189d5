// Lets a long history read as a short one.
#pragma once

#include "report/Report.h"

namespace crdt::report {

/// A numbered step, or a run of like steps.
struct Passage {
  const Story::Step *first = nullptr;
  std::string numbers; ///< "3", or "3-32".
  std::string text;
};
/// The numbered steps of a story, with each long run of like steps folded into one passage.
std::vector<Passage> passagesOf(const Story &story);

} // namespace crdt::report
