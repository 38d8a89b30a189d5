// The config's `functions` and `types`, as they bear on one class. Each entry that lowering relies on is
// added to the class's assumptions.
#pragma once

#include "ir/Class.h"

#include <clang/AST/Type.h>
#include <llvm/ADT/DenseMap.h>

#include <span>

namespace clang {
class FunctionDecl;
class NamedDecl;
} // namespace clang

namespace crdt::frontend {

class ClassContext;

class Promises {
public:
  /// Has the classes that the config names count as the library's. Reports the entries that make no sense.
  explicit Promises(ClassContext &context);

  /// What `functions` says of the function, or of its class. Null if it says nothing.
  const ir::Assumption *about(const clang::FunctionDecl &function);
  /// What `functions` says of all the members of a class. Null if it says nothing.
  const ir::Assumption *aboutMembersOf(const clang::CXXRecordDecl &record);
  /// Notes that the class uses `type`, which the config calls `name`.
  void relyOn(clang::QualType type, llvm::StringRef name);
  /// Reports an error at the entry of `types` for `name`.
  void reportType(llvm::StringRef name, const std::string &fault);

private:
  const clang::NamedDecl *classNamed(llvm::StringRef name) const;
  void likenType(const ir::Assumption &entry);
  void likenIterators(clang::QualType container);
  const ir::Assumption *used(const ir::Assumption *entry);
  void report(const ir::Assumption &entry, const std::string &message);

  ClassContext &context;
  std::span<const ir::Assumption> entries;
  /// The entries of `functions` that name a class, by the class or its template.
  llvm::DenseMap<const clang::Decl *, const ir::Assumption *> wholeClasses;
};

} // namespace crdt::frontend
