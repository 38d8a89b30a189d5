// C++ types to ir::Type. The layouts of the standard library's types come from StandardLibrary.
#pragma once

#include "ir/Builder.h"

#include <clang/AST/Type.h>
#include <llvm/ADT/DenseMap.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace clang {
class FieldDecl;
} // namespace clang

namespace crdt::frontend {

class ClassContext;

/// The base class that is field `index` of the layout of `derived`.
struct BaseStep {
  const clang::CXXRecordDecl *derived;
  unsigned index;
};

/// The place of a field in the layout of its class, in which the bases come first.
unsigned fieldIndex(const clang::FieldDecl &field);

class TypeLowering {
public:
  /// An array is as many values as it is long in every state that the search keeps, so longer ones are
  /// Foreign: a library type that has no model.
  static constexpr std::uint64_t longestArray = 65'536;
  /// A type with more parts than this, counting the parts of parts and 16 numbers of an array as one, is
  /// Foreign too. A few lines of C++ can declare one with billions, and every later stage takes them one by
  /// one.
  static constexpr std::uint64_t mostParts = 20'000;

  explicit TypeLowering(ClassContext &context);

  const ir::Type *lower(clang::QualType type);
  std::string nameOf(clang::QualType type) const;
  /// As `nameOf`, with a number added for a type whose name another has taken, as local classes may.
  std::string uniqueNameOf(clang::QualType type);

  /// The layout of a type that has no model. `why` is added to the name that the user will see.
  const ir::Type *foreign(clang::QualType type, const std::string &why = {});
  /// An empty layout for `type`, which `lower` gives from now on, so that the type's parts may refer to it.
  ir::Type &startLayout(clang::QualType type, ir::Kind kind, std::string name);
  /// The result of `<=>`: -1, 0, 1, or 2 for unordered.
  const ir::Type *ordering() { return types.integer("std::partial_ordering", 8, true); }
  /// A string stream: its text, how much of that has been read, and three flags.
  const ir::Type *stringStream();
  /// A pointer to a function or member: 0 for null, else what FunctionQueue::addressOf gives.
  const ir::Type *codePointer() { return types.integer("a pointer to a function or member", 32, false); }

  /// Whether a value must be built where it will live, since a copy of it would not be the same.
  bool livesInPlace(clang::QualType type);
  /// Whether an object of the type may hold a pointer or an iterator into itself.
  bool mayReferToItself(clang::QualType type);
  /// Whether any type lowered so far is a smart pointer.
  bool hasSmartPointers() const { return sawSmartPointer; }

  /// The steps from a class to a base of it, as far as the first library class. Nothing if it is no base.
  std::optional<std::vector<BaseStep>> pathTo(clang::QualType derived, clang::QualType base);
  /// The classes lowered so far that derive directly from the polymorphic class `base`.
  std::vector<BaseStep> derivedFrom(const clang::CXXRecordDecl &base) { return derivedClasses[&base]; }
  /// The polymorphic class that has this layout, or null.
  const clang::CXXRecordDecl *polymorphicClassOf(const ir::Type *layout) const;

  /// The number of `callable` among the alternatives of a `std::function` type. The first use adds it.
  unsigned alternativeOf(clang::QualType function, clang::QualType callable);
  /// The callables that have been put in a `std::function` so far. The first is alternative 1.
  std::vector<clang::QualType> callablesIn(const ir::Type *function) { return callables[function]; }

private:
  const ir::Type *lowerAnew(clang::QualType type);
  const ir::Type *lowerBuiltin(clang::QualType type);
  const ir::Type *lowerEnum(clang::QualType type);
  const ir::Type *lowerRecord(clang::QualType type);
  bool isStateless(clang::QualType type);
  std::uint64_t countParts(const ir::Type *layout);

  ClassContext &context;
  ir::TypeTable &types;
  llvm::DenseMap<const clang::Type *, const ir::Type *> lowered;
  std::map<const ir::Type *, bool> selfReferring;
  llvm::DenseMap<const ir::Type *, std::uint64_t> partCounts;
  std::map<std::string, std::vector<const clang::Type *>> namesakes;
  std::map<const ir::Type *, const clang::CXXRecordDecl *> polymorphicClasses;
  std::map<const ir::Type *, std::vector<clang::QualType>> callables;
  std::map<const clang::CXXRecordDecl *, std::vector<BaseStep>> derivedClasses;
  bool sawSmartPointer = false;
};

} // namespace crdt::frontend
