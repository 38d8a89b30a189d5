// Functions and variables as a linker knows them. Each function here takes one or the other.
#pragma once

#include "frontend/parse/Project.h"
#include "ir/Location.h"

#include <map>

namespace clang {
class ASTContext;
class ValueDecl;
} // namespace clang

namespace crdt::frontend {

/// The declaration that has the body or the value, or that an instantiation would take it from; or null.
const clang::ValueDecl *writtenDefinitionOf(const clang::ValueDecl &entity);

/// Whether another source file could hold the definition.
bool mayBeDefinedElsewhere(const clang::ValueDecl &entity);

/// Whether a program may have only one file with this definition: it is not inline, weak or of a template.
bool isSoleDefinition(const clang::ValueDecl &definition);

Symbol symbolOf(const clang::ValueDecl &entity);

/// Is the same for one entity in any two files.
std::string linkNameOf(const clang::ValueDecl &entity);

struct DefinitionText {
  ir::Location location;
  std::string
      text; ///< The body or value, and those of all the file-local functions and variables that it uses.
};

DefinitionText textOfDefinition(const clang::ValueDecl &definition);

/// Each sole definition of a file, by its link name.
std::map<std::string, DefinitionText> soleDefinitionsIn(const clang::ASTContext &context);

} // namespace crdt::frontend
