// A verdict on a stand-in type holds for every type only if the code cannot tell types apart.
#pragma once

#include <vector>

namespace clang {
class CXXRecordDecl;
class Expr;
class FunctionDecl;
} // namespace clang

namespace crdt::frontend {

/// A place, in the class `checked`, in these functions or in the user's code that they call, that might go
/// another way for another type than a stand-in: a trait, a concept, `sizeof`, a choice among overloads, or a
/// use of a template that the user has specialised. Or null.
const clang::Expr *findTypeTest(const clang::CXXRecordDecl &checked,
                                const std::vector<const clang::FunctionDecl *> &functions);

} // namespace crdt::frontend
