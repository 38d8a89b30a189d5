// Runs IR on terms, along all paths at once.
//
// The evaluator gives each IR operation its meaning, and keeps the calls and exceptions in progress. All
// other state of a run lies in its parts, each of which uses only those that are declared before it.
#pragma once

#include "symbolic/exec/Boxes.h"
#include "symbolic/exec/ContainerEditor.h"
#include "symbolic/exec/Iterators.h"
#include "symbolic/exec/PackedArrays.h"
#include "symbolic/exec/Races.h"

namespace crdt::symbolic {

class Evaluator;

/// Runs an Op::Loop for the evaluator, which itself knows only how to run the body once.
class LoopRunner {
public:
  virtual ~LoopRunner() = default;
  virtual void run(Evaluator &evaluator, const ir::Node &loop) = 0;
};

/// One run of a method or comparator.
class Evaluator {
public:
  Evaluator(Vocabulary &vocabulary, RunMode mode, LoopRunner &loops)
      : vocabulary(vocabulary), terms(vocabulary.terms), mode(mode), loops(loops) {}
  Evaluator(const Evaluator &) = delete;
  Evaluator &operator=(const Evaluator &) = delete;

  /// Gives the function's result. The throws that it does not catch are left in Paths::escapes.
  TermList call(const ir::Function &function, std::vector<TermList> arguments, const ir::Node &at);
  TermList evaluate(const ir::Node &node);

  Vocabulary &vocabulary;
  smt::Terms &terms;
  const RunMode mode;
  CallStack frames;
  Paths paths{vocabulary};
  Choices choices{vocabulary};
  Hazards hazards{paths, frames, mode};
  Staleness staleness{paths, hazards};
  Ownership ownership{paths, hazards};
  Races races{paths, choices};
  Pointers pointers{paths, hazards, ownership};
  Boxes boxes{paths, hazards, staleness, pointers};
  PackedArrays packedArrays{paths, staleness};
  Extents extents{paths, hazards, choices};
  Iterators iterators{paths, hazards, staleness, extents};
  ContainerEditor editor{paths, hazards, staleness, pointers, extents};
  std::vector<std::string> promises;            ///< The text of each CRDT_REQUIRE that the run has reached.
  bool heedsPromises = mode == RunMode::Caller; ///< Otherwise a CRDT_REQUIRE is skipped.

private:
  /// Gives the value of a node from the values of its operands.
  using Operation = TermList (Evaluator::*)(const ir::Node &, std::vector<TermList> &operands);

  // Evaluator.cpp: dispatch and control flow.
  TermList dispatch(const ir::Node &node);
  TermList withOperands(const ir::Node &node, Operation operation);
  TermList runCall(const ir::Node &node, std::vector<TermList> &operands);
  TermList runReturn(const ir::Node &node, std::vector<TermList> &operands);
  TermList runBlock(const ir::Node &node);
  TermList runIf(const ir::Node &node);
  void runTry(const ir::Node &node);
  void runRequire(const ir::Node &node);
  void runRestated(const ir::Node &node);
  TermList runAvoiding(const ir::Node &node);

  // Recursion.cpp: a call that is too deep to follow, or has no model.
  TermList callOrForget(const ir::Node &node, const std::vector<TermList> &arguments);
  TermList forget(const ir::Node &call, llvm::ArrayRef<TermList> arguments, const Site &site);
  TermList cutRecursion(const ir::Node &call, llvm::ArrayRef<TermList> arguments);
  TermList approximation(const Layout &layout, const Site &site);

  // Operations.cpp: the operations on values, memory and containers.
  TermList evaluateValue(const ir::Node &node, std::vector<TermList> &operands);
  TermList evaluateArithmetic(const ir::Node &node, std::vector<TermList> &operands);
  TermList evaluateMemory(const ir::Node &node, std::vector<TermList> &operands);
  TermList evaluateStore(const ir::Node &node, std::vector<TermList> &operands);
  TermList loadFrom(const Address &address, const ir::Node &node);
  void storeAt(const Address &address, const TermList &value, const ir::Node &node);
  /// Before a container operation that may move or end elements.
  void beforeChange(const Address &container, const ir::Node &node);
  TermList evaluateContainer(const ir::Node &node, std::vector<TermList> &operands);
  TermList evaluateIterator(const ir::Node &node, std::vector<TermList> &operands);
  void checkComparedPointer(const ir::Node &node, TermSpan pointer, TermSpan other);
  void checkRealsInKey(const ir::Node &node, const Layout &map, TermList &key);
  TermList constantOf(const ir::Node &node);

  /// What an Op::Shared points to.
  struct Constant {
    const Place *place = nullptr;
    std::optional<Site> gap;
  };

  LoopRunner &loops;
  const ir::Node *exceptionInHand = nullptr;
  std::map<const ir::Function *, Constant> constants;
  unsigned nesting = 0;
  bool isInPromise = false;
  std::uint64_t steps = 0;
};

} // namespace crdt::symbolic
