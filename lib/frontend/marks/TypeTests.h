// A verdict on a stand-in type holds for every type only if the code cannot tell types apart.
#pragma once

#include <vector>

namespace clang {
class Expr;
class FunctionDecl;
} // namespace clang

namespace crdt::frontend {

/// A place, in these functions or the user's code that they call, that might go another way for another type
/// than a stand-in: a trait, a concept, `sizeof`, or a use of a template that the user has specialised. Or
/// null.
const clang::Expr *findTypeTest(const std::vector<const clang::FunctionDecl *> &functions);

} // namespace crdt::frontend
