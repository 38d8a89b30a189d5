// The values that the search tries as arguments.
#pragma once

#include "ir/Class.h"
#include "ir/Value.h"

#include <map>
#include <optional>
#include <span>
#include <vector>

namespace crdt::search {

using Values = std::vector<ir::Value>;

/// Values to try besides the simplest. A scalar serves each type of its kind that can hold it.
class ValuePool {
public:
  void add(const ir::Value &value, ir::Kind kind);
  /// Adds a value and each of its parts.
  void addParts(const ir::Value &value, const ir::Type &type);
  void addAll(const ValuePool &other);
  void remove(const ir::Value &value);
  /// Adds the integers next to those in the pool.
  void addNeighbours();

  Values valuesFor(const ir::Type &type) const;
  std::size_t size() const { return entries.size(); }
  /// A pool of just the entry at `index`.
  ValuePool only(std::size_t index) const;

private:
  struct Entry {
    ir::Value value;
    ir::Kind kind = ir::Kind::Unit;
    const ir::Type *type = nullptr; ///< Null for a scalar.
  };
  void addEntry(const Entry &entry);

  std::vector<Entry> entries;
};

/// At most `limit` values of a type, the simplest first. Each scalar has two of its own, then the pool's.
Values valuesOf(const ir::Type &type, const ValuePool &pool, std::size_t limit);

/// At most `limit` ways to take one value from each list, those from the lists' fronts first.
std::vector<Values> combinations(std::span<const Values> lists, std::size_t limit);

/// Values that rise with `rank`, from `T{}` at 0, for fresh values and clocks. Nothing if the type has too
/// few.
std::optional<ir::Value> rankedValue(const ir::Type &type, ir::Integer rank);

/// Records or arrays that take one part from `value`, and all others from the value of rank 1. Two ids or
/// stamps may be distinct, and yet agree in all but one part.
Values nearTwinsOf(const ir::Value &value, const ir::Type &type);

/// A string of `size` times `letter`, a container of `size` elements, or a record that holds one of those.
std::optional<ir::Value> valueOfSize(const ir::Type &type, std::size_t size, char letter);

/// Counts the parts of a value in which each container has one element, without making the value.
class TypeSizes {
public:
  std::uint64_t of(const ir::Type &type);

private:
  std::map<const ir::Type *, std::uint64_t> known;
};

/// The values that are worth trying on one class.
class ValueDomain {
public:
  /// Replica ids are numbered: first the ordinary ids in rising order, then `T{}`, then unusual ids.
  static constexpr unsigned ordinaryIds = 12;
  static constexpr unsigned zeroId = ordinaryIds;
  static constexpr unsigned idCount = zeroId + 6;

  /// With the literals in the class's code, and the edges of the types that it uses.
  static ValueDomain fromCode(const ir::Class &checked);
  /// With small numbers, and with texts made from the class's literals. This suits compiled code, in which a
  /// large number may overflow unseen, or exhaust time or memory.
  static ValueDomain modest(const ir::Class &checked);

  /// Zero, a negative value, and the code's literals with their neighbours.
  const ValuePool &likely() const { return likelyValues; }
  /// The likely values, the solver's leads, and the edges of types.
  const ValuePool &wide() const { return wideValues; }
  /// See FragileValues.h. Empty unless the class encodes or saves.
  const ValuePool &fragile() const { return fragileValues; }
  /// Adds values on which a proof failed to the wide pool. False if none was new.
  bool addLeads(std::span<const ir::Integer> leads);

  /// Different numbers give different ids. Nothing if the type has too few.
  std::optional<ir::Value> id(const ir::Type &type, unsigned number) const;

private:
  explicit ValueDomain(const ir::Class &checked);
  void addLiterals(const ir::Module &module);
  void widen();
  void addEdges(const ir::Class &checked);

  ValuePool likelyValues, wideValues, fragileValues;
};

} // namespace crdt::search
