// The one notation of verdict tests:
//
//   // expect: Gauge<int, true> ec=diverges:2 cc=converges cc.neverNegative=holds psi=converges?
//
// The class's name comes first, and a `*` in it stands for any text. Each word after it names a policy, or a
// policy and an invariant, and then the verdict. A `?` also allows `unknown`. After a colon may stand the
// number of calls in the history, or some quoted text that the prover's account must hold. There `*`
// stands for any text too, and `@-3` for the number of the third line above.
//
// In the place of an invariant may stand `model`, `ensures` for the worst verdict of all postconditions, or
// the name of a method for the worst of its own. A model that is proved meets `bounded?`, but not `bounded`.
#pragma once

#include "ir/Policy.h"

#include <llvm/ADT/StringRef.h>
#include <llvm/Support/Error.h>

#include <optional>
#include <string>
#include <vector>

namespace crdt::test {

struct Expectation {
  unsigned line = 0;
  std::string className;
  ir::Policy policy;
  std::string property; ///< Empty for convergence.
  std::string verdict;
  bool allowsUnknown = false;
  std::optional<unsigned> calls;
  std::string account;
};

llvm::Expected<std::vector<Expectation>> readExpectations(llvm::StringRef source);

/// Whether all of `text` fits `pattern`, in which a `*` stands for any text.
bool fitsPattern(llvm::StringRef pattern, llvm::StringRef text);

} // namespace crdt::test
