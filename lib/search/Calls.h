// The methods that the search can call, and the calls that it has made of them.
#pragma once

#include "search/ValueDomain.h"

#include <map>

namespace crdt::search {

/// A method's parameters, with the types of the values that the search makes for them.
struct Signature {
  std::vector<ir::Parameter> parameters;
  bool callable = true; ///< False if no values can be made for some parameter.

  bool takes(ir::Role role) const;
};

struct Signatures {
  /// With the types that the class declares.
  explicit Signatures(const ir::Class &checked);

  Signature constructor;
  std::vector<Signature> calls, queries; ///< As in ir::Class.
};

/// A method with its arguments. A CallTable holds one object for each, so addresses tell calls apart.
struct InternedCall {
  std::uint32_t number = 0; ///< From 1, in the order in which the table met the calls.
  unsigned method = 0;      ///< Indexes Class::calls or Class::queries.
  Values values;
  std::vector<unsigned> unique;   ///< The positions of fresh values and of clocks.
  std::vector<unsigned> clocks;   ///< The positions of clocks.
  std::uint32_t uniqueNumber = 0; ///< The same for all calls that have the same fresh values and clocks.
  /// Each fresh value and clock differs from `T{}` and from the other arguments, and clocks are above `T{}`.
  bool coherent = true;
};

class CallTable {
public:
  /// `signatures` must outlive this.
  explicit CallTable(std::span<const Signature> signatures) : signatures(signatures) {}

  const InternedCall &intern(unsigned method, const Values &values);

private:
  std::span<const Signature> signatures;
  std::map<std::pair<unsigned, Values>, InternedCall> calls;
  std::map<Values, std::uint32_t> uniqueNumbers;
};

} // namespace crdt::search
