// A `string_view` or `const char *` is lowered as a copy of its text. That is exact only while the viewed
// string lasts unchanged, so this class refuses the uses where it may not.
#pragma once

#include "frontend/lower/Object.h"

#include <llvm/ADT/DenseMap.h>

namespace clang {
class VarDecl;
} // namespace clang

namespace crdt::frontend {

class ClassContext;
class ExpressionLowering;
struct FunctionFrame;
struct FunctionLowering;
class ObjectBuilder;

/// Each method does nothing for a type, expression or variable that is no view of text.
class TextViews {
public:
  explicit TextViews(FunctionLowering &lowering);

  /// Refuses to make a `type` that views a temporary string.
  void expectViewOfLasting(clang::QualType type, const clang::Expr *source);
  /// Refuses to return a view of a local or temporary string.
  void expectLasting(const clang::Expr *returned);
  /// Records which string a local view is about to be made from, and that string's text.
  void watchView(const clang::VarDecl &view);
  /// Updates the record of a local view that is about to be assigned `source`.
  void rewatchView(const clang::Expr *target, const clang::Expr *source);
  /// Emits a refusal for the runs in which the viewed string has changed since the view was made.
  void expectViewUnchanged(const clang::ValueDecl &view);

private:
  void aimWatch(const clang::ValueDecl *view, const clang::Expr *source);
  bool isTextView(clang::QualType type) const;
  const clang::Expr *originOfView(const clang::Expr *source) const;
  const clang::Expr *viewedString(const clang::Expr *source) const;

  ObjectBuilder &b;
  ClassContext &context;
  FunctionFrame &frame;
  ExpressionLowering &expressions;
  /// For each local view, a slot with a pointer to the viewed string and the text that the string had.
  llvm::DenseMap<const clang::ValueDecl *, Code> watches;
};

} // namespace crdt::frontend
