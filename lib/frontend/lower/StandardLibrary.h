// What lowering needs to be told about the standard library. ../library implements this interface.
#pragma once

#include "frontend/lower/LibraryCall.h"
#include "frontend/lower/LibraryType.h"
#include "frontend/lower/Object.h"

namespace clang {
class CallExpr;
class Stmt;
class VarDecl;
} // namespace clang

namespace crdt::frontend {

class ClassContext;
class LibraryCallLowering;
class ObjectBuilder;

/// An implementation keeps no state, and serves several threads at once.
class StandardLibrary {
public:
  virtual ~StandardLibrary() = default;

  // Types.
  /// The result has Family::None for a type that is not the library's.
  virtual LibraryType classify(clang::QualType type) const = 0;
  Family familyOf(clang::QualType type) const { return classify(type).family; }
  /// The layout of one of the library's types, which is Foreign if the type has no model.
  virtual const ir::Type *layoutOf(ClassContext &context, clang::QualType type) const = 0;
  /// The type of the elements of a container or an array.
  virtual clang::QualType elementType(ObjectBuilder &b, clang::QualType container) const = 0;

  // Functions and variables. What has no model is refused.
  /// Gives a pointer if the function returns a reference, Unit if it built its result in `call.into`, and
  /// otherwise the value.
  virtual Code call(ObjectBuilder &b, const LibraryCall &call) const = 0;
  /// The value of `std::nullopt`, `std::cout` or another of the library's variables.
  virtual Code variable(ObjectBuilder &b, const clang::VarDecl &variable) const = 0;
  /// Lowers a call of fmt or spdlog that writes text. Gives null for any other call.
  virtual Code formatting(ObjectBuilder &b, LibraryCallLowering &libraryCalls,
                          const clang::CallExpr &invocation) const = 0;
  /// Lowers `invocation`, whose result is discarded, together with the calls in its arguments if they form a
  /// known idiom. Otherwise gives null.
  virtual Code idiom(ObjectBuilder &b, LibraryCallLowering &libraryCalls, const clang::CallExpr &invocation,
                     const clang::Expr *receiver) const = 0;
  /// Joins the code of two statements in a row, `first` and `second`, if they form a known idiom. Otherwise
  /// gives null.
  virtual Code idiom(ObjectBuilder &b, LibraryCallLowering &libraryCalls, const clang::Stmt &first,
                     const clang::Stmt &second, llvm::ArrayRef<Code> lowered) const = 0;

  // What the language's own constructs need of the library.
  /// Walks a container, a view or an array, as a range-based `for` does.
  virtual void forEach(ObjectBuilder &b, const Object &range, ElementVisitor visit) const = 0;
  /// Throws the exception `std::name` if the condition holds.
  virtual void throwIf(ObjectBuilder &b, Code condition, llvm::StringRef name) const = 0;
};

} // namespace crdt::frontend
