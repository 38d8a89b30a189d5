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
  /// The names of the parameters that are compared for order, and of those that are added, in any method
  /// reached.
  std::set<std::string> ordered, added;
  std::set<const clang::FunctionDecl *> bodiless;
  bool readsAllocation = false; ///< The method asks a container for its capacity.
};

/// What `method` does on an object of class `record`. Follows the methods that it calls, except `skipped`.
FieldUses fieldUsesOf(const clang::CXXRecordDecl &record, const clang::CXXMethodDecl &method,
                      const std::set<const clang::FunctionDecl *> &skipped = {});

} // namespace crdt::frontend
