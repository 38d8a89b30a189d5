// What users can do with an object of a class: call its public methods, or pass it to free functions.
#pragma once

#include "frontend/draft/ArgumentUses.h"
#include "frontend/draft/GuessedMarks.h"
#include "frontend/marks/FieldUses.h"
#include "frontend/marks/Members.h"

#include <optional>
#include <set>
#include <string>
#include <vector>

namespace crdt::frontend {

/// A method as the config would name it: one of the class's, or one that the config has to define.
struct Action {
  struct Parameter {
    std::string name;
    clang::QualType type;
    std::optional<unsigned> origin; ///< The parameter of `function` that is given the argument as it is.
  };
  enum class Kind : std::uint8_t { Method, Static, Constructor };

  Kind kind = Kind::Method;
  std::string name;
  std::string selector; ///< The name, with its parameters if it has overloads.
  /// The user's function, which a definition calls.
  const clang::FunctionDecl *function = nullptr;
  std::vector<Parameter> parameters;
  clang::QualType result;
  bool isConst = false;
  bool changes = false; ///< It changes the object.
  FieldUses uses;
  std::optional<DraftDefinition> definition;

  clang::QualType typeAt(unsigned index) const { return bareType(parameters[index].type); }
  /// `put.key`, or `put.1`.
  std::string selectorOf(unsigned parameter) const;
  /// `function` must have been instantiated.
  ArgumentUses usesOf(unsigned parameter) const;
  /// Whether it takes only values that a caller could make up.
  bool takesValues() const;
};

/// The functions of a file that are no methods, outside system headers.
std::vector<const clang::FunctionDecl *> freeFunctionsOf(const ParsedFile &parsedFile);

/// Free functions count if they merge two objects. Others count only for a class that no method changes.
std::vector<Action> actionsOf(ParsedFile &parsedFile, const clang::CXXRecordDecl &record,
                              const std::vector<const clang::FunctionDecl *> &freeFunctions);

/// An action of the element to which `accessor` returns a reference, as an action of the container. `ownId`
/// is the container's getter for its replica's id, or empty.
Action throughElement(const Action &accessor, const Action &ofElement, const std::string &ownId);
/// An action that builds an object from its only parameter, as a static method.
Action asFactory(const Action &constructor);

bool isAtom(clang::QualType type);
/// Whether the type leads to something else: a pointer, an iterator or a callback.
bool isPlace(clang::QualType type);
bool isMutableReference(clang::QualType type);

} // namespace crdt::frontend
