// Values to pass to the compiled class.
#pragma once

#include "ir/Class.h"
#include "ir/Value.h"

#include <cstdint>
#include <vector>

namespace crdt::native {

/// Gives the same numbers on every platform.
class Dice {
public:
  unsigned below(std::size_t bound);
  bool oneIn(unsigned count) { return below(count) == 0; }
  template <class T> const T &pick(const std::vector<T> &from) { return from[below(from.size())]; }

private:
  std::uint64_t state = 0;
};

/// Whether values can be made for all its parameters.
bool isCallable(const ir::Method &method);

/// The scalars within a value.
void appendLeaves(const ir::Value &value, std::vector<ir::Value> &leaves);

/// Values for one parameter of a callable method.
class Samples {
public:
  Samples(const ir::Class &checked, const ir::Method &method, std::size_t parameter);

  /// The first few differ, and the earlier are the simpler.
  ir::Value simple(unsigned rank) const;
  ir::Value random(Dice &dice) const;
  ir::Value replicaId(unsigned replica) const;
  /// For fresh and clock parameters. They rise with `token`, which is from 10 to 99, and differ from the
  /// above.
  ir::Value unique(unsigned token) const;
  /// Values that are a little simpler.
  std::vector<ir::Value> simplerThan(const ir::Value &value) const;
  /// Whether an argument of another call could be passed here.
  bool takes(const ir::Method &other, std::size_t parameter) const;

private:
  const std::vector<std::string> &literals;
  const ir::Type *type;
};

} // namespace crdt::native
