// A call of a library function, as its model sees it: a name and objects, with no syntax.
#pragma once

#include "frontend/lower/LibraryType.h"
#include "frontend/lower/Object.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace crdt::frontend {

/// Thrown when a model asks for an argument that the called overload lacks.
struct MissingArgument {};

struct LibraryCall {
  /// The function's name without its namespace. A constructor is "(construct)", a destructor "(destroy)" and
  /// a conversion "(convert)".
  std::string name;
  /// The receiver, if any, comes first. Arguments left to their defaults are absent.
  std::vector<Object> arguments;
  clang::QualType result;           ///< The type of the result, with any reference removed.
  LibraryType templated;            ///< The function's template arguments.
  clang::QualType owner;            ///< The class of a member function, else null.
  bool isMember = false;            ///< The call has a receiver.
  bool inRanges = false;            ///< The function belongs to `std::ranges`.
  bool inC = false;                 ///< The function belongs to the C library.
  Vendor vendor = Vendor::Standard; ///< Whose namespace the function lies in.
  bool returnsReference = false;
  bool isDiscarded = false; ///< The caller does not use the result.
  Code into = nullptr;      ///< Where a constructor may build its object.
  /// A bit for each argument that the model has asked for. A model that overlooks an argument is refused.
  mutable std::uint64_t consumed = 0;

  const Object &operator[](std::size_t index) const {
    if (index >= arguments.size()) throw MissingArgument();
    consumed |= bitOf(index);
    return arguments[index];
  }
  std::size_t size() const { return arguments.size(); }
  Objects from(std::size_t index) const {
    ignoreFrom(index);
    return Objects(arguments).drop_front(std::min(index, size()));
  }
  /// Says that the arguments from `index` on change nothing that code can see.
  void ignoreFrom(std::size_t index) const { consumed |= ~(bitOf(index) - 1); }
  bool isConsumed(std::size_t index) const { return (consumed & bitOf(index)) != 0; }

private:
  static std::uint64_t bitOf(std::size_t index) {
    return std::uint64_t{1} << std::min<std::size_t>(index, 63);
  }
};

/// A call of `callee` whose arguments are still to be filled in.
LibraryCall describeCall(const clang::FunctionDecl &callee);

/// The operator that a function's name spells, as in "operator<=" or "operator+=".
std::optional<clang::BinaryOperatorKind> operatorNamed(llvm::StringRef name);

} // namespace crdt::frontend
