// What smart pointers keep alive. An object that one has owned is gone once none leads to it.
//
// This matters only on delivery: elsewhere, a call with undefined behaviour is left out.
#pragma once

#include "ir/Node.h"
#include "symbolic/value/Memory.h"

#include <set>

namespace crdt::symbolic {

class Machine;

class Ownership {
public:
  explicit Ownership(Machine &machine) : machine(machine) {}

  /// Is told the value of each smart pointer.
  void own(TermSpan owner);
  void disown(const Place &slot);
  /// Notes a gap where the object around `place` is gone.
  void use(const Place &place, const ir::Node &at);

private:
  Term isAlive(unsigned cell, std::vector<unsigned> &asked) const;

  Machine &machine;
  std::set<unsigned> owned;
};

} // namespace crdt::symbolic
