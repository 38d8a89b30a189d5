// The abstract set theory: every value is a flat list of terms, its leaves.
//
// A container is a Present leaf, a predicate over the container's key parameters, followed by the leaves of
// its element as functions of the same parameters. Nesting adds parameters. The leaves of an absent element
// or an inactive alternative are zero, so two values are equal exactly when their leaves are, everywhere.
#pragma once

#include "ir/Type.h"
#include "smt/Term.h"
#include "symbolic/value/Membership.h"

#include <functional>
#include <map>

namespace crdt::symbolic {

using smt::Term;
using smt::TermList;
using smt::TermSpan;

/// A sequence's key. A dense one uses the first part, as the index. One that a loop filled is sparse: its
/// elements are keyed by a segment number and then by the keys that the loop walked.
inline constexpr unsigned sequenceKeyWidth = 6;
inline constexpr unsigned lengthLeaf = 1, sparseLeaf = 2; ///< Offsets among a sequence's leaves.
/// How a sequence that is read as a set may differ from that set for a while. Each is the offset of a flag
/// among its leaves.
enum class Disorder : std::uint8_t {
  Shuffled = 2, ///< The elements of a sorted one may be in any order.
  Repeats,      ///< A sorted one may hold some elements more than once.
  Leftovers,    ///< It ends in what `remove_if` or `unique` has left behind.
};
/// Offsets among the leaves of a stand-in that keepsIndices(): its size, and the index of each key.
inline constexpr unsigned countLeaf = 5, indexLeaf = 6;
/// A pointer is a Shape leaf and the keys on its path. An iterator adds whether it is at the end.
inline constexpr unsigned pointerKeyWidth = 3 * sequenceKeyWidth;

struct Leaf {
  enum class Role : std::uint8_t {
    Scalar,
    Present,   ///< The first leaf of a container.
    Length,    ///< Follows a sequence's Present: the index or segment number of the next element.
    Sparse,    ///< Follows Length: how many parts of the key are used beyond the first.
    Sorted,    ///< Follows the Present of a set that stands for a sequence. False between calls.
    Unsettled, ///< Follows Sorted, once for each Disorder. False between calls.
    Which,     ///< The first leaf of a variant.
    Key,       ///< Part of an element's key, and so a fixed function of the parameters.
    Fixed,     ///< The extent of an array.
    Shape,     ///< The number of a Place; 0 is null.
    Address,   ///< The rest of a pointer or iterator.
  };

  Role role = Role::Scalar;
  smt::Sort sort = smt::Sort::Int;
  smt::Range range;
  const ir::Type *type = nullptr; ///< The type of the scalar, container, variant or pointer.
  std::string name;               ///< The path of fields to the leaf.
  bool local = false;
  TermList parameters;
  TermList padding; ///< The parameters that are zero in dense sequences.
  Term zero;        ///< The leaf's value in zeroed memory.
  Term validKey;    ///< Present: which values of the parameters stand for a key.
  int owner = -1;   ///< The Present or Which leaf that says whether this leaf exists.
  unsigned ownerCase = 0;

  bool isFixed() const { return role == Role::Key || role == Role::Fixed; }
};

struct Layout {
  struct Part {
    unsigned offset = 0;
    const Layout *layout = nullptr;
  };

  const ir::Type *type = nullptr;
  std::vector<Leaf> leaves;
  std::vector<Part> parts; ///< Fields, alternatives or the element.
  TermList keys;           ///< A container's own parameters.
  /// The leaves of a Map's key that its comparator ignores, the last first. They are values like any other.
  std::vector<unsigned> payload;
  std::size_t partCount = 0; ///< The parts, their parts, and so on.
  unsigned height = 0;       ///< How deeply containers nest within the value.

  bool isContainer() const {
    return !leaves.empty() && leaves.front().type == type && parts.size() == 1 &&
           (type->kind == ir::Kind::Map || type->kind == ir::Kind::Sequence);
  }
  bool isSequence() const { return isContainer() && type->kind == ir::Kind::Sequence; }
  bool isMembership() const { return isContainer() && standsForSequence(*type); }
  TermList zero() const;
  /// The layout of a Map's key, which starts its element.
  const Layout &key() const { return type->isSet() ? *parts[0].layout : *parts[0].layout->parts[0].layout; }
};

inline TermSpan partOf(TermSpan value, const Layout::Part &part) {
  return value.slice(part.offset, part.layout->leaves.size());
}

/// A value about which nothing is known, and the symbols that it is made of.
struct Unknown {
  const Layout *layout = nullptr;
  TermList leaves;
  std::vector<const smt::Symbol *> symbols; ///< Per leaf; null where the others determine it.
};

class Layouts {
public:
  using PayloadFinder = std::function<std::vector<unsigned>(const ir::Type &map)>;
  Layouts(smt::Terms &terms, PayloadFinder payloadOf, StandIns standIns)
      : terms(terms), payloadOf(std::move(payloadOf)), standIns(std::move(standIns)) {}

  const Layout &of(const ir::Type *type);

  enum class Sequences : std::uint8_t { Dense, Any };
  /// A new unknown value. Each of its symbols takes `outer` before the leaf's own parameters.
  Unknown unknown(const Layout &layout, const std::string &name, Sequences sequences = Sequences::Dense,
                  TermSpan outer = {});
  /// The smt::Symbol::family that all leaves of one container share.
  unsigned familyOf(const Layout &layout, unsigned leaf);

  /// A value as integers that are equal, and ordered, as the values are.
  TermList encode(const Layout &layout, TermSpan value);
  TermList decode(const Layout &layout, TermSpan code);
  static unsigned codeWidth(const Layout &layout);
  /// A set's or map's keys hold neither a NaN nor -0.0, since inserting one is a gap. Other codes may.
  Term isCode(const Layout &layout, TermSpan code, bool isKey = true);
  /// The values of a Map's parameters at a key, or at an element, which starts with its key.
  TermList keyOf(const Layout &map, TermSpan value);

  /// Structural equality. Unlike `==`, it takes a NaN to be itself.
  Term same(const Layout &layout, TermSpan first, TermSpan second);

private:
  void fill(Layout &layout);
  void fillContainer(Layout &layout);
  TermList parametersAt(unsigned height, unsigned count);
  const Unknown &contentsOf(const Layout &container);
  Term handleOf(const Layout &container, TermSpan value);

  smt::Terms &terms;
  PayloadFinder payloadOf;
  StandIns standIns;
  std::map<const ir::Type *, Layout> layouts;
  std::vector<TermList> parameters;
  std::map<std::pair<const Layout *, int>, unsigned> families;
  std::map<const Layout *, Unknown> contents;
  Term handle = terms.variable();
};

/// A float is represented by its rank among all floats. NaN has this rank, above all the others.
inline constexpr smt::Integer notANumber = smt::Integer{1} << 64;
/// The rank of -0.0, in a class whose code can tell it from 0.0. In any other, both zeros have rank 0.
inline constexpr smt::Integer negativeZero = -1;

/// Whether a leaf is the index of each key in a stand-in that keepsIndices().
bool isKeptIndex(const Layout &layout, unsigned leaf);
smt::Range rangeOf(const ir::Type &scalar);
Term within(Term term, smt::Range range);
/// The code of a whole key, with zeros for its payload.
TermList withPayload(smt::Terms &terms, TermSpan key, llvm::ArrayRef<unsigned> payload);
/// Whether the element or alternative that holds `leaf` exists in `value`.
Term exists(const Layout &layout, TermSpan value, const Leaf &leaf);

} // namespace crdt::symbolic
