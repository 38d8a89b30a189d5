// While a base is being constructed or destroyed, virtual calls on it reach no class that derives from it.
// Calls on `this` are lowered so. A call through any other pointer would reach the derived class, and is
// refused here.
#pragma once

namespace clang {
class CXXRecordDecl;
class Expr;
} // namespace clang

namespace crdt::frontend {

class ObjectBuilder;

/// `initializer` builds a base of `derived`.
void expectBaseBuiltAlone(ObjectBuilder &b, const clang::CXXRecordDecl &derived,
                          const clang::Expr &initializer);
void expectBasesEndAlone(ObjectBuilder &b, const clang::CXXRecordDecl &derived);

} // namespace crdt::frontend
