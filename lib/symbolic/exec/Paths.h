#pragma once

#include "ir/Node.h"
#include "symbolic/value/Memory.h"
#include "symbolic/value/Vocabulary.h"

#include <llvm/ADT/STLFunctionalExtras.h>

namespace crdt::symbolic {

/// Paths that have left the code being run, and wait for the place where they go on.
struct Escape {
  const ir::Node *node = nullptr; ///< An Exit, Return or Throw.
  Flow flow;
  TermList value;
};

/// All paths through the code of one run, and the memory on each. Splits them at a branch, and joins them
/// again afterwards.
class Paths {
public:
  explicit Paths(Vocabulary &vocabulary) : vocabulary(vocabulary), terms(vocabulary.terms) {}

  /// True or false where the current paths settle `condition`, and otherwise `condition` itself.
  Term decide(Term condition);
  TermList branch(Term condition, llvm::function_ref<TermList()> then,
                  llvm::function_ref<TermList()> otherwise);
  /// Moves the current paths to `escapes`, which leaves the flow dead.
  void escape(const ir::Node &node, TermList value = {});
  /// Joins the escapes since `mark` that are `wanted` to the flow, and their values to `value`.
  void absorb(std::size_t mark, llvm::function_ref<bool(const Escape &)> wanted, TermList &value);

  // Memory's operations, on the current paths.
  const TermList &leavesOf(unsigned cell) const { return memory.leavesOf(flow, cell); }
  void setLeaf(unsigned cell, unsigned leaf, Term term) { memory.setLeaf(flow, cell, leaf, term); }
  TermList load(const Address &address) const { return memory.load(flow, address); }
  Term loadLeaf(const Address &address, unsigned leaf) const { return memory.loadLeaf(flow, address, leaf); }
  void store(const Address &address, TermSpan value, Term when) { memory.store(flow, address, value, when); }
  Term isValid(const Address &address) const { return memory.isValid(flow, address); }

  Vocabulary &vocabulary;
  smt::Terms &terms;
  Memory memory{terms};
  Flow flow; ///< The current paths: those that reach the code being run.
  std::vector<Escape> escapes;
  TermList lookahead; ///< decide() asks the solver about conditions that mention these terms. Loops set them.
};

} // namespace crdt::symbolic
