// Finds the model of a library call. Most files of this folder hold tables from names to short handlers.
#pragma once

#include "frontend/library/Classification.h"
#include "frontend/library/UserCode.h"
#include "frontend/lower/LibraryCall.h"
#include "frontend/lower/ObjectBuilder.h"

#include <span>

namespace crdt::frontend {

/// Emits one call. A handler gives a pointer if the function returns a reference, Unit if it built its result
/// in `call.into`, and otherwise the value. It gives null for an overload that it does not model, and is
/// taken to have done so unless it asks for every argument, by `call[i]` or `call.from(i)`.
using ModelHandler = Code (*)(ObjectBuilder &, const LibraryCall &);

struct LibraryModel {
  const char *names; ///< The functions that the handler models, separated by spaces.
  ModelHandler handler;
  UserCode accounted = UserCode::None;
};

/// Runs the first handler that accepts the call, and refuses the call if none does.
Code callLibrary(ObjectBuilder &body, const LibraryCall &call);
/// As `callLibrary`, with the standard library's models alone, whoever's the call is.
Code callStandard(ObjectBuilder &b, const LibraryCall &call);
/// The value of `std::strong_ordering::less`, `std::nullopt`, `std::cout` and their like. Refuses any other.
Code libraryVariable(ObjectBuilder &b, const clang::VarDecl &variable);

/// The models of one family's members and operators; Family::None stands for free functions.
struct ModelTable {
  Family family;
  std::span<const LibraryModel> models;
};
std::vector<ModelTable> algorithmTables();
std::vector<ModelTable> associativeTables();
std::vector<ModelTable> bitsetTables();
std::vector<ModelTable> callableTables();
std::vector<ModelTable> expectedTables();
std::vector<ModelTable> foldTables();
std::vector<ModelTable> iteratorTables();
std::vector<ModelTable> lockTables();
std::vector<ModelTable> mutatorTables();
std::vector<ModelTable> numberTables();
std::vector<ModelTable> pointerTables();
std::vector<ModelTable> randomTables();
std::vector<ModelTable> sequenceTables();
std::vector<ModelTable> sortingTables();
std::vector<ModelTable> streamTables();
std::vector<ModelTable> stringTables();
std::vector<ModelTable> platformTables();
std::vector<ModelTable> timeTables();
std::vector<ModelTable> tupleTables();
std::vector<ModelTable> variantTables();
std::vector<ModelTable> viewTables();

// What the models share.
inline constexpr const char *comparisonNames =
    "operator== operator!= operator< operator<= operator> operator>= operator<=>";
Comparison relationOf(const LibraryCall &call);
/// For a function that does nothing that code can see, whatever its arguments.
Code noEffect(ObjectBuilder &b, const LibraryCall &call);
Code firstArgument(ObjectBuilder &b, const LibraryCall &call);
/// Throws the exception `std::name` if the condition holds.
void throwIf(ObjectBuilder &b, Code condition, llvm::StringRef name);
/// The members of a pair or tuple, with references followed.
std::vector<Object> membersOf(ObjectBuilder &b, const Object &tuple);
/// The alternative named by a template argument, as in `get<0>` or `in_place_type<T>`.
unsigned namedAlternative(ObjectBuilder &b, clang::QualType variant, const LibraryType &arguments);
/// Compares two objects of one type with a single node, or gives null if that would miss the user's code.
Code comparePlainly(ObjectBuilder &b, const LibraryCall &call);
Code sizeOf(ObjectBuilder &b, const Object &number);
/// Whether nothing can read back what is written to the stream.
bool isLog(ObjectBuilder &b, const Object &stream);
/// Appends to a string stream.
void writeText(ObjectBuilder &b, const Object &output, Code text);
/// The characters of a string, a string view, a C string or a character. The result views nothing.
Code textOf(ObjectBuilder &b, const Object &text);
Code concatenate(ObjectBuilder &b, Code left, Code right);
struct ParsedNumber {
  Code value, length, overflows;
};
ParsedNumber parseNumber(ObjectBuilder &b, Code text, const ir::Type *type, Code base);
/// The result of a library function that returns `result`, which came from the user's code.
Code resultOf(ObjectBuilder &b, const LibraryCall &call, const Object &result);

} // namespace crdt::frontend
