// What smart pointers keep alive. An object that one has owned is gone once none leads to it.
//
// This matters only on delivery: elsewhere, a call with undefined behaviour is left out.
#pragma once

#include "symbolic/exec/Hazards.h"

#include <set>

namespace crdt::symbolic {

class Ownership {
public:
  Ownership(Paths &paths, Hazards &hazards) : paths(paths), hazards(hazards) {}

  /// Notes the targets of a smart pointer, whenever the code computes one.
  void own(TermSpan owner);
  /// Ends the smart pointers in a slot.
  void disown(const Place &slot);
  /// Notes a gap where the object around `place` is gone.
  void use(const Place &place, const ir::Node &at);

private:
  Term isAlive(unsigned cell, std::vector<unsigned> &asked) const;

  Paths &paths;
  Hazards &hazards;
  smt::Terms &terms = paths.terms;
  std::set<unsigned> owned;
};

} // namespace crdt::symbolic
