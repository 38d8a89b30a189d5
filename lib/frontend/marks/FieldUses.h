// Which fields a method mentions and changes, judged from its text. This works on templates that are not
// instantiated, and so is a guess: it serves warnings and drafts, and no verdict rests on it.
#pragma once

#include <clang/AST/DeclCXX.h>

#include <map>
#include <set>

namespace crdt::frontend {

/// What a method does with fields, including those of member objects whose methods it calls.
struct FieldUses {
  std::set<const clang::FieldDecl *> mentioned;
  std::set<const clang::FieldDecl *> written;
  /// Fields that are operands of arithmetic or of an ordering, and fields that are counted up by one.
  std::set<const clang::FieldDecl *> calculated, counted;
  std::set<const clang::FunctionDecl *> bodiless;
  bool readsAllocation = false; ///< The method asks a container for its capacity.

  void add(const FieldUses &other);
};

/// What `function` does on an object of class `record`: its own, or for a free or static function, its first
/// parameter. Follows the functions that it calls on that object, except `skipped`.
FieldUses fieldUsesOf(const clang::CXXRecordDecl &record, const clang::FunctionDecl &function,
                      const std::set<const clang::FunctionDecl *> &skipped = {});

} // namespace crdt::frontend
