// Symbolic memory: cells of leaves, the places within them, and the flows of control that hold them.
#pragma once

#include "symbolic/value/Layout.h"

#include <llvm/ADT/StringRef.h>

#include <deque>
#include <memory>
#include <optional>

namespace crdt::symbolic {

/// All that is static about a pointer's path. The keys along it are terms, and travel with the pointer.
struct Place {
  unsigned id = 0; ///< What a Shape leaf holds.
  const Place *parent = nullptr;
  unsigned index = 0; ///< In the parent's Layout::parts.
  unsigned cell = 0;
  const Layout *layout = nullptr;
  unsigned offset = 0; ///< Where the place's leaves start in the cell.
  TermList parameters; ///< The key variables of the containers around the place.

  bool isWithin(const Place &outer) const { return this == &outer || (parent && parent->isWithin(outer)); }
};

struct Address {
  const Place *place = nullptr;
  TermList keys; ///< A value for each of Place::parameters.

  bool operator==(const Address &) const = default;
  Address parent() const {
    return {place->parent, TermSpan(keys).take_front(place->parent->parameters.size()).vec()};
  }
};

/// The state of memory on some paths through a method.
struct Flow {
  bool live = true;
  TermList path; ///< What holds on those paths, in the order in which it was learnt.
  std::map<unsigned, std::shared_ptr<const TermList>> cells; ///< A missing cell is zero.
};

class Memory {
public:
  enum class Life : std::uint8_t { Alive, Ended, Ghost };
  struct Cell {
    const Place *root = nullptr;
    Life life = Life::Alive;
    std::shared_ptr<const TermList> zero;
    unsigned owner = 0; ///< The cell whose life it shares: itself, unless it is attached.
    std::vector<unsigned> attached;
    llvm::StringRef name; ///< Of the user's variable or parameter; empty if the cell is neither.
  };

  explicit Memory(smt::Terms &terms) : terms(terms) {}

  const Place &allocate(const Layout &layout, llvm::StringRef name = {});
  /// A ghost cell holds the evaluator's own notes about a run, so that loops sum them up like any variable.
  unsigned allocateGhost(const Layout &layout);
  /// A new cell for notes about `owner`, which ends with it.
  unsigned attach(const Layout &layout, unsigned owner);
  /// Makes what a cell holds in `flow` its value in all flows.
  void freeze(const Flow &flow, unsigned cell) {
    cells[cell].zero = std::make_shared<const TermList>(leavesOf(flow, cell));
  }
  void release(Flow &flow, unsigned cell);
  const Cell &cell(unsigned id) const { return cells[id]; }
  unsigned cellCount() const { return cells.size(); }
  const Place &part(const Place &place, unsigned index);
  /// The element of a container under `key`.
  Address element(const Address &container, TermSpan key);

  TermList pointerTo(const Address &address) const;
  struct Target {
    Term when;
    Address address; ///< Its place is null for a null pointer.
  };
  /// The places to which a pointer may point. None if the pointer was not made in this run.
  std::optional<std::vector<Target>> targetsOf(TermSpan pointer) const;

  const TermList &leavesOf(const Flow &flow, unsigned cell) const;
  void setLeaf(Flow &flow, unsigned cell, unsigned leaf, Term term) const;
  TermList load(const Flow &flow, const Address &address) const;
  Term loadLeaf(const Flow &flow, const Address &address, unsigned leaf) const;
  /// Stores `value`, from the place's first leaf on, where `when` holds.
  void store(Flow &flow, const Address &address, TermSpan value, Term when) const;
  /// Whether the elements and alternatives on the way to `address` are there.
  Term isValid(const Flow &flow, const Address &address) const;

  /// Makes `into` the union of two flows that exclude each other. Gives a condition that holds on `first`
  /// alone.
  Term join(const Flow &first, Flow &into) const;

private:
  smt::Terms &terms;
  std::vector<Cell> cells;
  std::deque<Place> places;
  std::map<std::pair<unsigned, unsigned>, const Place *> partsOfPlaces;
  std::map<const Layout *, std::shared_ptr<const TermList>> zeros;
};

/// `then` where `condition` holds and `otherwise` elsewhere, leaf by leaf.
TermList choose(Term condition, TermSpan then, TermSpan otherwise);
/// The constants among which a Shape leaf chooses. None if it may be something else.
std::optional<TermList> shapesOf(Term shape);

} // namespace crdt::symbolic
