// What a function does with one of its arguments, judged from its text and from that of its callees.
#pragma once

#include <clang/AST/Decl.h>

#include <set>

namespace crdt::frontend {

struct ArgumentUses {
  std::set<const clang::FieldDecl *> keptIn; ///< The fields, of any class, to which it is copied.
  bool isOrdered = false;                    ///< It is compared for order.
  bool isAdded = false;                      ///< It is added or subtracted.
};

ArgumentUses argumentUsesOf(const clang::FunctionDecl &function, unsigned parameter);

} // namespace crdt::frontend
