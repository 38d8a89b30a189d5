#include "symbolic/exec/Hazards.h"

namespace crdt::symbolic {

Hazards::Hazards(Paths &paths, const CallStack &frames, RunMode mode)
    : mode(mode), paths(paths), frames(frames) {
  flagLayout.leaves.push_back({.sort = smt::Sort::Bool, .zero = terms.truth(false)});
  failedCell = paths.memory.allocateGhost(flagLayout);
}

Hazards::SiteFlag &Hazards::raise(std::vector<SiteFlag> &flags, Term when, Site site) {
  auto known = llvm::find_if(flags, [&](const SiteFlag &one) {
    return one.site.what == site.what && one.site.position.line == site.position.line &&
           one.site.position.file == site.position.file;
  });
  if (known == flags.end())
    known = flags.insert(known, {std::move(site), paths.memory.allocateGhost(flagLayout)});
  paths.setLeaf(known->cell, 0, flag(known->cell) || when);
  return *known;
}

void Hazards::fail(Term when, const ir::Node &node, const std::string &what) {
  if (when = paths.decide(when); when.isFalse()) return;
  paths.setLeaf(failedCell, 0, failed() || when);
  if (mode == RunMode::Delivery) raise(failureFlags, when, {node.position, what});
}

TermList Hazards::unsupported(const ir::Node &node, const std::string &what, Term when) {
  when = when.isSet() ? paths.decide(when) : terms.truth(true);
  const bool isCertain = when.isTrue();
  // A call that has already broken its promise is left out, whatever it goes on to do.
  if (mode == RunMode::Caller) when = when && !failed();
  const ir::Position position =
      node.position.line != 0 || frames.empty() ? node.position : frames.back().function->position;
  if (!when.isFalse()) raise(gapFlags, when, {position, what}).isCertain |= isCertain;
  return vocabulary.zeroOf(node);
}

std::optional<Site> Hazards::certainGapSince(const Flow &before) const {
  for (const SiteFlag &one : gapFlags)
    if (one.isCertain && paths.flow.live && flag(one.cell) != paths.memory.leavesOf(before, one.cell).front())
      return one.site;
  return std::nullopt;
}

void Hazards::failuresAreGapsSince(Term before, const ir::Node &node, const std::string &what) {
  if (mode != RunMode::Caller || !paths.flow.live || failed() == before) return;
  const Term now = failed();
  paths.setLeaf(failedCell, 0, before);
  unsupported(node, what, now);
}

std::vector<Hazard> Hazards::reached(const std::vector<SiteFlag> &flags) const {
  std::vector<Hazard> found;
  for (const SiteFlag &one : flags)
    if (const Term when = flag(one.cell); !when.isFalse()) found.push_back({when, one.site});
  return found;
}

} // namespace crdt::symbolic
