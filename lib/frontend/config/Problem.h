// How every step of the front end reports a fault in the user's input.
#pragma once

#include "ir/Location.h"

#include <cstdint>
#include <string>

namespace crdt::frontend {

/// Something wrong with the source, its marks or the config file.
struct Problem {
  enum class Kind : std::uint8_t { Compile, Annotation, Config, Internal }; ///< Internal is our fault.
  enum class Severity : std::uint8_t { Note, Warning, Error }; ///< A note belongs to the problem before it.
  Kind kind = Kind::Annotation;
  Severity severity = Severity::Error;
  ir::Location location;
  std::string message;
  ir::Location owner; ///< Where the class that the problem is about is named, if there is such a class.
};

} // namespace crdt::frontend
