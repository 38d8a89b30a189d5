// Gives each Op its meaning. Executor.cpp has values, memory and control; Arithmetic.cpp and Containers.cpp
// have the rest.
#pragma once

#include "interpret/Interpreter.h"
#include "interpret/Snapshot.h"
#include "ir/PureCalls.h"

namespace crdt::interpret {

class Executor {
public:
  Executor(const ir::Module &module, const RunLimits &limits) : heap(module), freezer(heap), limits(limits) {}

  /// Forgets the last run and its cells. What happens in the next is noted in `run`.
  void start(const Invocation &invocation, Run &run);
  Datum call(const ir::Function &function, std::span<const Datum> arguments);
  bool stopped() const { return flow != Flow::Normal; }
  std::uint64_t work() const { return nodes + heap.cellsMade(); }

  Heap heap;
  Freezer freezer;
  Cell *replica = nullptr;

private:
  enum class Flow : std::uint8_t { Normal, Exiting, Returning, Throwing, Halted };

  Datum evaluate(const ir::Node &node);
  Datum dispatch(const ir::Node &node);
  Datum operand(const ir::Node &node, unsigned index) { return evaluate(*node.operands[index]); }
  /// Does not copy what a Load finds, so it is good only until the next write.
  Datum borrow(const ir::Node &node);
  /// Null if the run has stopped.
  Cell *target(const ir::Node &pointer, const ir::Node &user);
  Cell *follow(Cell *cell, const ir::Node &user, std::string_view ifNull, std::string_view ifDead);
  Cell &slot(unsigned index);
  Datum halt(Ending ending, const ir::Node &node, std::string_view reason);
  bool takeStep(const ir::Node &node);
  void notePath(std::uint64_t turn) { run->path = (run->path ^ (turn + 1)) * 0x100000001b3ULL + 1; }
  void noteChange(const Cell &cell, const ir::Node &node, bool removal);

  Datum constant(const ir::Node &node);
  Datum reading(const ir::Node &node);
  Datum build(const ir::Node &node);
  Datum shared(const ir::Node &node);
  Datum navigate(const ir::Node &node);
  Datum load(const ir::Node &node);
  Datum store(const ir::Node &node);
  Datum release(const ir::Node &node);
  Datum block(const ir::Node &node);
  Datum branch(const ir::Node &node);
  Datum loop(const ir::Node &node);
  Datum callNode(const ir::Node &node);
  Datum enter(const ir::Function &function, Cell *slots, const ir::Node *site);
  Cell *makeFrame(const ir::Function &function);
  Datum leave(const ir::Node &node);
  Datum attempt(const ir::Node &node);
  Datum promise(const ir::Node &node);

  Datum arithmetic(const ir::Node &node);
  Datum integerArithmetic(const ir::Node &node, ir::Integer left, ir::Integer right);
  Datum cast(const ir::Node &node);
  Datum comparison(const ir::Node &node);
  Datum builtin(const ir::Node &node);

  // PureCalls.cpp.
  Datum callPure(const ir::Node &node);
  /// What a node gives for operands among which is an open result.
  Datum deriveOpenResult(const ir::Node &node, std::span<const Datum> operands);
  /// `datum` itself unless it is an open result, whose value is then decided. Halts if that cannot be done.
  Datum decided(const Datum &datum, const ir::Node &user);

  /// An iterator that has been checked: `index` is at most the container's size.
  struct Cursor {
    Cell *container = nullptr;
    std::uint32_t index = 0;
  };
  struct Lookup {
    std::uint32_t index = 0;
    bool found = false;
  };
  /// A change to a vector or deque, whose iterators are indices and cannot tell.
  struct Shift {
    const Cell *container = nullptr;
    std::uint32_t lostFrom = 0; ///< Iterators from this index on are invalid.
    std::string_view doubt;     ///< If not empty, why we cannot say what the others mean.
  };
  void noteShift(const Cell &container, std::uint32_t index, bool erases);
  /// Gives each entry a new cell, if the map is of a type that does not keep them in place.
  void moveEntries(Cell &map, const ir::Type &type);
  void noteOverwrite(const Cell &cell);
  bool hasSurvived(const Datum &iterator, const ir::Node &user);
  void expectOneContainer(const ir::Node &node, const Datum &left, const Datum &right);
  Datum iteratorAt(Cell &container, std::uint32_t index) const;
  Datum onContainer(const ir::Node &node);
  Datum onKey(const ir::Node &node);
  Datum onIterator(const ir::Node &node);
  Datum iteratorTo(const ir::Node &node);
  Datum step(const ir::Node &node, Cursor cursor);
  Cursor cursorOf(Datum iterator, const ir::Node &user);
  bool walksBackwards(const Cell &container);
  Lookup lookUp(const ir::Node &node, Cell &container, const Datum &key);
  Lookup lookUpByFunction(const ir::Node &node, Cell &container, const Datum &key);

  RunLimits limits;
  const Invocation *invocation = nullptr;
  Run *run = nullptr;
  const ir::Function *function = nullptr;
  Cell *frame = nullptr;
  std::vector<Shift> shifts;
  std::vector<std::pair<const ir::Function *, Cell *>> constants;

  Flow flow = Flow::Normal;
  unsigned exitingScope = 0;
  Datum returned;
  const ir::Node *handling = nullptr; ///< The Throw whose handler is running.

  unsigned nesting = 0;
  unsigned callDepth = 0;
  std::uint64_t steps = 0;
  std::uint64_t nodes = 0;
  std::uint64_t workAtStart = 0;
};

} // namespace crdt::interpret
