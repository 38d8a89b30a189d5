#pragma once

#include "symbolic/exec/Ownership.h"

#include <functional>

namespace crdt::symbolic {

/// Follows pointers to the places that they may point to, with the checks that each access needs.
class Pointers {
public:
  using Action = llvm::function_ref<TermList(const Address &)>;

  Pointers(Paths &paths, Hazards &hazards, Ownership &ownership)
      : paths(paths), hazards(hazards), ownership(ownership) {}

  /// Does `action` at each place that `pointer` may point to. A null pointer is a failure.
  TermList through(TermSpan pointer, const ir::Node &node, Action action);
  /// As through(), for an `action` that uses the object, which must then still exist.
  TermList access(TermSpan pointer, const ir::Node &node, Action action);
  void expectAlive(const Address &address, const ir::Node &node);
  void write(const Address &address, TermSpan value, Term when);
  /// Tells `onWrite` of a write that the caller stores by itself.
  void noteWrite(const Address &address, Term when) const;
  /// Notes a gap if `address` holds a container that is in `avoided`.
  void lookInto(const Address &address, const ir::Node &at);

  const Place *replica = nullptr; ///< The state of the replica that is running; null in a comparator.
  /// Hears of each write to `replica`, even one that changes nothing.
  std::function<void(const Address &, Term when)> onWrite;
  std::vector<TermList> avoided; ///< Pointers to the containers that the code being run must not look into.

private:
  Paths &paths;
  Hazards &hazards;
  Ownership &ownership;
  Vocabulary &vocabulary = paths.vocabulary;
  smt::Terms &terms = paths.terms;
};

} // namespace crdt::symbolic
