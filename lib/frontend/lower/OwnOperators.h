// Ids, fresh values, clocks and keys are compared by their type's own operators, and else field by field.
#pragma once

#include "ir/Class.h"

#include <clang/AST/Type.h>

namespace clang {
class ParmVarDecl;
} // namespace clang

namespace crdt::frontend {

class ClassContext;

/// Gives a marked parameter the `==`, `<` and `T{}` that its mark needs, where those are not the plain ones.
void addOwnOperators(ClassContext &context, ir::Parameter &parameter, const clang::ParmVarDecl &declaration);
/// Likewise for a parameter that the source does not declare.
void addOwnOperators(ClassContext &context, ir::Parameter &parameter, clang::QualType type,
                     ir::Position position);

} // namespace crdt::frontend
