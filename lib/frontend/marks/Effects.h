// Which fields a method mentions and changes, judged from its text. This works on templates that are not
// instantiated, and so is a guess: it serves warnings and drafts, and no verdict rests on it.
#pragma once

#include <clang/AST/DeclCXX.h>

#include <map>
#include <set>

namespace crdt::frontend {

/// The fields include those of member objects whose methods are called.
struct Effects {
  std::set<const clang::FieldDecl *> mentioned;
  std::set<const clang::FieldDecl *> written;
  /// The names of the parameters, of any method on the way, that are compared for order, and that are added.
  std::set<std::string> ordered, added;
  std::set<const clang::FunctionDecl *> bodiless;
  bool readsAllocation = false; ///< It asks a container for its capacity.
};

/// Of `method` on an object of class `record`, through the methods that it calls, but for those in `skipped`.
Effects effectsOf(const clang::CXXRecordDecl &record, const clang::CXXMethodDecl &method,
                  const std::set<const clang::FunctionDecl *> &skipped = {});

} // namespace crdt::frontend
