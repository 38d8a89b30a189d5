// What the marks promise of ids, fresh values, clocks and keys, in terms of their type's own `==`, `<` and
// `T{}`.
//
// Each condition here is one that a proof may assume. So where an operator has no exact formula, the
// condition says less: of `==` only that a value equals its exact copy, and of `<` and `T{}` nothing.
#pragma once

#include "symbolic/value/Vocabulary.h"

#include <map>
#include <optional>

namespace crdt::prove {

using smt::Term;
using smt::TermList;
using smt::TermSpan;

class MarkedValues {
public:
  explicit MarkedValues(symbolic::Vocabulary &vocabulary);

  /// Holds only of two keys that are equal.
  Term surelyEqual(const ir::Type *type, TermSpan first, TermSpan second);
  /// Holds of any two ids or fresh values that are not equal.
  Term differ(const ir::Type *type, TermSpan first, TermSpan second);
  /// Holds of any clock value `low` that is below `high`.
  Term isBelow(const ir::Type *type, TermSpan low, TermSpan high);
  /// Holds of any fresh value: it differs from `T{}`. With Role::Clock, it is also above that.
  Term isToken(const ir::Type *type, ir::Role role, TermSpan value);
  /// Holds of any `value` of which each part that has the type `type` differs from `token`.
  Term partsDiffer(const symbolic::Layout &layout, TermSpan value, const ir::Type *type, TermSpan token);

  bool hasOwnEquality(const ir::Type *type) const { return equalities.contains(type); }
  /// Whether differ() holds only of values that are not equal.
  bool knowsEquality(const ir::Type *type) const {
    return !hasOwnEquality(type) || equalities.at(type).holds.isSet();
  }
  bool hasOwnOrder(const ir::Type *type) const { return orders.contains(type); }

private:
  /// An operator's result on two unknown values. `holds` is null if it has no exact formula.
  struct Relation {
    symbolic::Unknown first, second;
    Term holds;
  };

  void learn(const ir::Parameter &parameter);
  Relation relationOf(const ir::Function &function, const ir::Type *type);
  Term relate(const Relation &relation, TermSpan first, TermSpan second);
  Term equalOneWay(const ir::Type *type, TermSpan first, TermSpan second);

  symbolic::Vocabulary &vocabulary;
  std::map<const ir::Type *, Relation> equalities, orders;
  std::map<const ir::Type *, std::optional<TermList>> defaults; ///< `T{}`, where that may not be zero.
};

} // namespace crdt::prove
