// Ids, fresh values, clocks and keys are compared by their type's own operators, and else field by field.
#pragma once

#include "ir/Class.h"

namespace clang {
class ParmVarDecl;
} // namespace clang

namespace crdt::frontend {

class ClassContext;

/// Gives a marked parameter the `==`, `<` and `T{}` that its mark needs, where those are not the plain ones.
void addOwnOperators(ClassContext &context, ir::Parameter &parameter, const clang::ParmVarDecl &declaration);

} // namespace crdt::frontend
