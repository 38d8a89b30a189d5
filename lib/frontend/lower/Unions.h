// A union is a Variant of its members. Assigning to a member makes it the one held. Reading another gives the
// bytes of the one held, as compilers promise, if both are made of integers; any other use of it is refused.
#pragma once

#include "frontend/lower/Object.h"

#include <llvm/ADT/DenseMap.h>

#include <cstdint>

namespace clang {
class Expr;
class FieldDecl;
class MemberExpr;
} // namespace clang

namespace crdt::frontend {

class ObjectBuilder;

class Unions {
public:
  enum class Use : std::uint8_t {
    Refers,   ///< Anything else, such as binding a reference.
    Reads,    ///< The member, or a part of it, is only read.
    Changes,  ///< It is read and then written.
    Assigns,  ///< A part of it is written.
    Replaces, ///< All of it is written.
  };

  explicit Unions(ObjectBuilder &b) : b(b) {}

  /// Notes what is about to be done to `place`, for the members of unions on the way to it.
  void expect(const clang::Expr &place, Use use);
  /// A pointer to the member that `access` names, in the union to which `whole` points.
  Code member(Code whole, const clang::MemberExpr &access);
  /// A pointer to a field of any class that is about to be initialised. In a union, it becomes the one held.
  Code fieldToInitialize(Code whole, const clang::FieldDecl &field);

private:
  Code converted(Code whole, const clang::FieldDecl &wanted, bool mayBeUnset);

  ObjectBuilder &b;
  llvm::DenseMap<const clang::MemberExpr *, Use> uses;
};

} // namespace crdt::frontend
