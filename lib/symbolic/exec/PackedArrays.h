// The elements of packed arrays (Representations.h).
//
// A packed array is one integer, so it has no places within it. A pointer to an element leads into a shadow,
// which is an array that holds nothing, and a load or store there acts on the integer. Two unknown functions,
// each the inverse of the other, go from the integer to its elements and back.
//
// A string is one integer too. Its shadow holds the characters of every text, and can only be read.
#pragma once

#include "symbolic/exec/Staleness.h"
#include "symbolic/value/Representations.h"

#include <map>
#include <optional>

namespace crdt::symbolic {

class PackedArrays {
public:
  PackedArrays(Paths &paths, Staleness &staleness) : paths(paths), staleness(staleness) {}

  /// The container into which the iterators of the packed array at `array` lead.
  Address shadowOf(const Address &array);
  /// The container into which the iterators of the string at `string` lead.
  Address charactersOf(const Address &string);
  /// The string whose characters `place` is among. Null for any other place.
  const Place *stringBehind(const Place &place) const;
  /// The packed array that `address` is the shadow of, or an element of. None for any other address.
  std::optional<Address> originOf(const Address &address) const;
  Term elementOf(const ir::Type &packed, Term array, Term index);
  Term withElement(const ir::Type &packed, Term array, Term index, Term element);
  /// `value`, with a comparison of two arrays element by element made one of the whole arrays
  /// (ArrayOrders.h).
  Term simplified(Term value);
  /// Before a change that may move or end the packed arrays in the containers and variants within `place`.
  void disturb(const Place &place, bool endsIt = false);

private:
  std::pair<const smt::Symbol *, const smt::Symbol *> functionsOf(const ir::Type &packed);

  Paths &paths;
  Staleness &staleness;
  Vocabulary &vocabulary = paths.vocabulary;
  smt::Terms &terms = paths.terms;
  std::map<const Place *, const Place *> shadows; ///< By origin: a cell with an array for each of its keys.
  std::map<unsigned, const Place *> origins;      ///< By the cell of the shadow.
  std::map<unsigned, const Place *> strings;      ///< Likewise.
};

} // namespace crdt::symbolic
