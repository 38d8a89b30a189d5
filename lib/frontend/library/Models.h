// The standard library, by name. Each file of this folder has a table from names to short handlers.
#pragma once

#include "frontend/lower/Body.h"

#include <span>

namespace crdt::frontend {

/// A call of a library function.
struct Call {
  /// Without its namespace. A constructor is "(construct)" and a conversion "(convert)".
  std::string name;
  /// The receiver, if any, comes first. Arguments left to their defaults are absent.
  std::vector<Object> arguments;
  clang::QualType result; ///< No reference.
  LibraryType templated;  ///< The function's template arguments.
  clang::QualType owner;  ///< The class of a member function, else null.
  bool isMember = false;  ///< It has a receiver.
  bool inRanges = false;  ///< Of `std::ranges`.
  bool inC = false;       ///< Of the C library.
  bool returnsReference = false;
  bool isDiscarded = false; ///< Its result is not used.
  Code into = nullptr;      ///< Where a constructor may build its object.

  const Object &operator[](std::size_t index) const;
  std::size_t size() const { return arguments.size(); }
  Objects from(std::size_t index) const { return Objects(arguments).drop_front(std::min(index, size())); }
};

/// Gives a pointer if the function returns a reference, Unit if it built its result `into` the place
/// offered, else the value. Null means that this overload has no model.
using Handler = Code (*)(Body &, const Call &);

struct Model {
  const char *names; ///< Separated by spaces.
  Handler handler;
};
using Models = std::span<const Model>;

/// Refuses if there is no model.
Code callLibrary(Body &body, const Call &call);

/// Members and operators of a family; Family::None stands for free functions.
struct Table {
  Family family;
  Models models;
};
std::vector<Table> algorithmTables();
std::vector<Table> associativeTables();
std::vector<Table> bitsetTables();
std::vector<Table> callableTables();
std::vector<Table> iteratorTables();
std::vector<Table> mutatorTables();
std::vector<Table> numberTables();
std::vector<Table> pointerTables();
std::vector<Table> sequenceTables();
std::vector<Table> sortingTables();
std::vector<Table> streamTables();
std::vector<Table> stringTables();
std::vector<Table> systemTables();
std::vector<Table> tupleTables();
std::vector<Table> variantTables();
std::vector<Table> viewTables();

// What the models share.
inline constexpr const char *comparisonNames =
    "operator== operator!= operator< operator<= operator> operator>= operator<=>";
/// The operator that a function's name spells, as in "operator<=" or "operator+=".
std::optional<clang::BinaryOperatorKind> operatorNamed(llvm::StringRef name);
Relation relationOf(const Call &call);
bool isEquality(Relation relation);
Code noEffect(Body &b, const Call &call);
Code firstArgument(Body &b, const Call &call);
/// Throws `std::name`.
void throwIf(Body &b, Code condition, llvm::StringRef name);
/// A pair or tuple, whose type follows from its parts.
Code pairOf(Body &b, Code first, Code second);
Code tupleOf(Body &b, const std::vector<Code> &parts);
/// The members of a pair or tuple, with references followed.
std::vector<Object> membersOf(Body &b, const Object &tuple);
/// Compares two objects of one type with a single node, or gives null if that would miss the user's code.
Code comparePlainly(Body &b, const Call &call);
Code sizeOf(Body &b, const Object &number);
/// A string, from any of the ways to write one.
Code textOf(Body &b, const Object &text);
Code concatenate(Body &b, Code left, Code right);
struct ParsedNumber {
  Code value, length, overflows;
};
ParsedNumber parseNumber(Body &b, Code text, const ir::Type *type, Code base);
/// What a library function gives when it passes on the result of the user's.
Code resultOf(Body &b, const Call &call, const Object &result);

} // namespace crdt::frontend
