// The rule for a collector that may run at any time: it is a quiet call, with arbitrary arguments.
//
// The rules of convergence show that a quiet call changes nothing in the slice. So the slice leaves out what
// the collector drops, or compares states as the collector would leave them (Slicing.cpp). A collector of
// stable messages is read in the same way, as if any message were stable at any time, unless it is left to
// rules/StableCollection.h.
#include "prove/life/Reduction.h"

namespace crdt::prove {

void Reduction::addHousekeeping() {
  for (const ir::Collector &collector : checked.collectors) {
    // These are no event's arguments, so they may equal a fresh value that is yet to come.
    std::vector<TermList> arguments;
    for (auto [index, parameter] : llvm::enumerate(collector.method.parameters))
      arguments.push_back(arbitraryValue(vocabulary, vocabulary.layouts.of(parameter.type), collector.method,
                                         collector.stableMessage == index
                                             ? symbolic::Layouts::Sequences::Any
                                             : symbolic::Layouts::Sequences::Dense));
    Episode episode(written);
    TermList state = generic;
    episode.run(collector.method, state, arguments);
    CoreMethod call = quietCall(collector.method, episode.effect(std::move(state)));
    if (collector.stableMessage && departures.omitsStableCollectors)
      omitted.push_back(std::move(call));
    else
      addQuietCall(std::move(call));
  }
}

} // namespace crdt::prove
