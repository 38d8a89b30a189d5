// Runs IR on terms, along all paths at once.
//
// A failure or an unsupported construct does not end a path. It sets a ghost flag, and the path goes on
// with a meaningless value, so that the conditions under which other things happen stay small.
#pragma once

#include "symbolic/exec/Ownership.h"
#include "symbolic/exec/Races.h"
#include "symbolic/exec/Staleness.h"
#include "symbolic/value/Context.h"
#include "symbolic/value/Memory.h"

#include <llvm/ADT/STLFunctionalExtras.h>

namespace crdt::symbolic {

/// Whether code runs within the user's call, or on delivery.
enum class Role : std::uint8_t { Caller, Delivery };

/// The order in which a container is walked: whether one key comes before another.
using WalkOrder = std::function<Term(TermSpan, TermSpan)>;

/// A container as it is at one moment.
struct Extent {
  Address container;
  TermList keys; ///< Its parameters; of a dense sequence, only the index.
  Term present;  ///< Over `keys`.
  Term length;   ///< Of a dense sequence; null for all else.
  WalkOrder before;

  Term has(TermSpan key) const;
};

/// Paths that have left the code being run, and wait for the place where they go on.
struct Escape {
  const ir::Node *node = nullptr; ///< An Exit, Return or Throw.
  Flow flow;
  TermList value;
};

/// An iterator that a loop being summarised has put at its generic key.
struct Walker {
  TermList iterator;
  TermList key;
  Extent extent; ///< At the start of the iteration.
  TermList successor;
};

class Machine {
public:
  struct Flag {
    Site site;
    unsigned cell = 0;
  };

  Machine(Context &context, Role role);

  /// Throws that it does not catch are left in `escapes`.
  TermList call(const ir::Function &function, std::vector<TermList> arguments, const ir::Node &at);
  TermList evaluate(const ir::Node &node);

  // Control.cpp
  TermList branch(Term condition, llvm::function_ref<TermList()> then,
                  llvm::function_ref<TermList()> otherwise);
  void escape(const ir::Node &node, TermList value = {});
  /// Joins the escapes since `mark` that are `wanted` to the flow, and their values to `value`.
  void absorb(std::size_t mark, llvm::function_ref<bool(const Escape &)> wanted, TermList &value);
  void fail(Term when, const ir::Node &node, const std::string &what);
  TermList unsupported(const ir::Node &node, const std::string &what, Term when = {});
  Term flag(unsigned cell) const { return memory.leavesOf(flow, cell).front(); }
  /// A new symbol that may differ between runs, and between the iterations of the loops around.
  Term choice(Choice why, smt::Sort sort, smt::Range range, TermSpan arguments = {});

  // Containers.cpp
  std::optional<Extent> extentOf(const Address &container, const ir::Node &at);
  TermList iteratorTo(const Address &container, TermSpan key, Term isEnd);
  /// The iterator to the first element whose key, `extent.keys`, meets `condition`.
  TermList firstWhere(const Extent &extent, Term condition, bool backwards = false);
  TermList successorOf(const Extent &extent, TermSpan key);
  /// Whether only the element at the walker's key has come or gone since its iteration began.
  bool isUndisturbed(const Walker &walker, const ir::Node &at);

  Context &context;
  smt::Terms &terms;
  const Role role;
  Memory memory{terms};
  Staleness staleness{*this};
  Races races{*this};
  Ownership ownership{*this};
  Layout flagLayout;
  Flow flow;
  std::vector<Escape> escapes;
  const Place *replica = nullptr;
  /// Told of each write, even one that changes nothing.
  std::function<void(const Address &, Term when)> onWrite;

  unsigned failed = 0; ///< The ghost cell that says that something failed or a promise was broken.
  std::vector<Flag> failures, gaps; ///< Where that was, and where a construct has no model.
  std::vector<std::string> promises;

  // What the loops around have set up.
  TermList loopVariables;
  std::vector<Walker> walkers;
  TermList lookahead;                  ///< Conditions that mention these are put to the solver.
  std::vector<const Place *> advanced; ///< The elements from which Next has stepped.
  struct Frame {
    const ir::Function *function = nullptr;
    std::vector<const Place *> slots;
    std::size_t pathLength = 0;
  };
  std::vector<Frame> frames;

private:
  TermList dispatch(const ir::Node &node);
  TermList evaluateValue(const ir::Node &node, std::vector<TermList> &operands);
  TermList evaluateMemory(const ir::Node &node, std::vector<TermList> &operands);
  TermList constantOf(const ir::Node &node);
  TermList zeroOf(const ir::Node &node) { return context.layouts.of(node.type).zero(); }
  /// Does `action` at each place that `pointer` may point to.
  TermList through(TermSpan pointer, const ir::Node &node,
                   llvm::function_ref<TermList(const Address &)> action);
  TermList access(TermSpan pointer, const ir::Node &node,
                  llvm::function_ref<TermList(const Address &)> action);
  void write(const Address &address, TermSpan value, Term when);

  // Control.cpp
  Term decide(Term condition);
  void raise(std::vector<Flag> &flags, Term when, Site site);
  TermList runBlock(const ir::Node &node);
  TermList runIf(const ir::Node &node);
  void runTry(const ir::Node &node);
  void runRequire(const ir::Node &node);

  // Containers.cpp
  TermList evaluateContainer(const ir::Node &node, std::vector<TermList> &operands);
  TermList evaluateIterator(const ir::Node &node, std::vector<TermList> &operands);
  Term compareIterators(const ir::Node &node, TermSpan first, TermSpan second);
  TermList evaluateOnText(const ir::Node &node, Term text);
  TermList find(const Extent &extent, TermSpan key);
  TermList insert(const Extent &extent, TermSpan element);
  TermList step(const ir::Node &node, TermSpan iterator, const Extent &extent, TermSpan key);
  /// The same members may now lie in another order.
  void forgetOrder(const Place &place);
  void erase(const ir::Node &node, const Extent &extent, TermSpan key);
  Term sizeOf(const Extent &extent);

  // Sequences.cpp
  Term denseLength(const ir::Node &node, const Address &sequence);
  bool hasIndices(const Address &container) const;
  void shiftElements(const ir::Node &node, const Address &sequence, Term from, int by, Term when);
  TermList insertAt(const ir::Node &node, const Extent &extent, Term index, Term isEnd, TermSpan element);
  TermList insertMember(const ir::Node &node, const Extent &extent, TermSpan element);
  void setSorted(const Address &container, bool isSorted);
  void sort(const ir::Node &node, const Address &container);
  void runRestated(const ir::Node &node);
  TermList runAvoiding(const ir::Node &node);
  void lookInto(const Address &address, const ir::Node &at);

  const ir::Node *exceptionInHand = nullptr;
  std::vector<TermList> avoided; ///< Pointers to the containers that the code in hand must not look into.
  /// Of unordered containers, by place, and by the ids of their contents and outer keys.
  std::map<std::pair<const Place *, std::vector<unsigned>>, Term> ranks;
  struct Constant {
    const Place *place = nullptr;
    std::optional<Site> gap;
  };
  std::map<const ir::Function *, Constant> constants;
  unsigned nesting = 0;
  std::uint64_t steps = 0;
};

} // namespace crdt::symbolic
