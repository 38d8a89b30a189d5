#pragma once

#include "ir/Location.h"

#include <cstdint>
#include <string>

namespace crdt::prove {

/// A sign that a class does not do what it is meant to, whether or not it converges. Each is proved.
struct Warning {
  enum class Kind : std::uint8_t {
    NeverReturns,       ///< The operation or update `method` always throws.
    NeverSends,         ///< The operation `method` never returns a message.
    AnswersNeverChange, ///< No calls change any answer.
    Unreplicated,       ///< `method` writes `field`, which has no effect on any other replica.
  };
  Kind kind = Kind::NeverReturns;
  std::string method, field;
  ir::Location location;
};

} // namespace crdt::prove
