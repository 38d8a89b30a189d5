#pragma once

#include "ir/Builder.h"

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/MapVector.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace crdt::ir {

/// The behaviour of all the functions that one call may reach.
class Reach {
public:
  explicit Reach(const Node &call);

  bool anyNode(llvm::function_ref<bool(Code)> matches) const;
  /// Constructors, assignments and steps change the objects that they are given, and return no value.
  bool hasEffects();
  /// Whether a call that is made in vain may show.
  bool isNoticeable(bool mindsUnsupported = true);
  /// The arguments whose targets the call may change. None if it may change anything else that outlives it.
  std::optional<std::vector<unsigned>> changedArguments();

private:
  /// Where the pointers in a value may lead, or where a function writes: one bit for its own slots, one for
  /// the target of each parameter, and one for everything else.
  using Places = std::uint64_t;

  /// What a function may do, in any order of its statements.
  struct Behaviour {
    Places writes = 0;
    Places returns = 0;
    Places leaks = 0;          ///< Where the pointers that it stores through other pointers may lead.
    std::vector<Places> slots; ///< Where the pointers that it stores straight into each slot may lead.

    bool operator==(const Behaviour &) const = default;
  };

  void enter(const Function &function);
  void collect(Code node);
  void settle();
  Places follow(Code node, Behaviour &self);
  static Places contents(Code pointer, Places places, const Behaviour &self);
  static Places followCall(const Behaviour &callee, llvm::ArrayRef<Places> arguments, Behaviour &self);

  const Node &call;
  llvm::MapVector<const Function *, Behaviour> functions;
  std::vector<Code> nodes;
};

} // namespace crdt::ir
