// The methods that the search can call, and the calls that it has made of them.
#pragma once

#include "search/ArgumentComparer.h"
#include "search/ValueDomain.h"

#include <map>

namespace crdt::search {

/// A method's parameters, with the types of the values that the search makes for them.
struct Signature {
  std::vector<ir::Parameter> parameters;
  bool callable = true; ///< False if no values can be made for some parameter.

  /// With the types that the method declares.
  static Signature of(const ir::Method &method);
  bool takes(ir::Role role) const;
  bool takesUniqueValues() const { return takes(ir::Role::Fresh) || takes(ir::Role::Clock); }
  /// Without the parameter at `place`, if there is one.
  Signature without(std::optional<unsigned> place) const;
};

struct Signatures {
  /// With the types that the class declares.
  explicit Signatures(const ir::Class &checked);

  /// The indices of the callable ones among `calls`.
  std::vector<unsigned> callableCalls() const;
  /// One CRDT_REPLICA_ID parameter of each type that the callable methods use.
  std::vector<const ir::Parameter *> idParameters() const;

  Signature constructor;
  std::vector<Signature> calls, queries; ///< As in ir::Class.
  /// These two have the parameters of Task::arguments.
  std::vector<Signature> collectors;
  Signature load;
};

/// A method with its arguments. A CallTable holds one object for each, so addresses tell calls apart.
struct InternedCall {
  std::uint32_t number = 0; ///< From 1, in the order in which the table met the calls.
  unsigned method = 0;      ///< Indexes Class::calls or Class::queries.
  Values values;
  const Signature *signature = nullptr;
  std::vector<unsigned> unique;   ///< The positions of fresh values and of clocks.
  std::vector<unsigned> clocks;   ///< The positions of clocks.
  std::uint32_t uniqueNumber = 0; ///< The same for all calls that have the same fresh values and clocks.
  /// Each fresh value and clock differs from `T{}` and from the other arguments, and clocks are above `T{}`.
  bool coherent = true;

  Argument argument(unsigned index) const { return {signature->parameters[index], values[index]}; }
};

class CallTable {
public:
  /// The arguments must outlive this.
  CallTable(std::span<const Signature> signatures, ArgumentComparer &comparer)
      : signatures(signatures), comparer(comparer) {}

  const InternedCall &intern(unsigned method, const Values &values);

private:
  std::span<const Signature> signatures;
  ArgumentComparer &comparer;
  std::map<std::pair<unsigned, Values>, InternedCall> calls;
  std::map<Values, std::uint32_t> uniqueNumbers;
};

} // namespace crdt::search
