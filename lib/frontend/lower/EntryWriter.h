// What the entry wrappers of all roles share: how one is declared, and how it calls the user's method.
#pragma once

#include "frontend/lower/ObjectBuilder.h"
#include "frontend/marks/Members.h"

#include <functional>
#include <string>
#include <vector>

namespace crdt::frontend {

/// The type of a parameter without its reference or qualifiers.
clang::QualType valueType(const clang::ParmVarDecl &parameter);

class EntryWriter {
public:
  /// Emits the body of an entry. `result` points to zeroed storage.
  using Body = std::function<void(ObjectBuilder &, Code result)>;

  explicit EntryWriter(ClassContext &context);

  ClassContext &context;
  const MarkedClass &marked;
  ir::Class &checked;
  const clang::QualType own; ///< The checked class.

  /// The method's name, place and parameters, with a result of Unit and no entry yet.
  ir::Method describe(const MarkedMethod &method);
  /// Gives `method` its entry, whose body is written later. An open entry is written again after each
  /// discovery.
  ir::Function &enter(ir::Method &method, clang::SourceLocation location, Body body, bool isOpen = false);

  /// The checked object of the replica that is running.
  Object object(ObjectBuilder &b) const { return {b.field(b.replica(), 0), own}; }
  /// The entry's parameter `index`, counted without its result, as the argument for `parameter`.
  static Object argument(ObjectBuilder &b, const clang::ParmVarDecl &parameter, std::size_t index);
  /// An argument for each parameter of `method`, from the entry's parameter `first` on.
  static std::vector<Object> arguments(ObjectBuilder &b, const clang::CXXMethodDecl &method,
                                       std::size_t first = 0);
  /// Calls `method` on `self`, unless it is static.
  static Object call(ObjectBuilder &b, const clang::CXXMethodDecl &method, const Object &self,
                     Objects arguments, Code into = nullptr);
  /// Likewise, and leaves what it returns at `result`, as a value that outlives the call.
  void callInto(ObjectBuilder &b, Code result, const clang::CXXMethodDecl &method, const Object &self,
                Objects arguments) const;
  /// Stores a copy of `value` that outlives the running entry.
  void keepAt(ObjectBuilder &b, Code result, const Object &value) const;
  /// The object itself, or what an `optional` holds. An empty one fails, and `method` is blamed.
  static Object unwrap(ObjectBuilder &b, const Object &returned, const clang::CXXMethodDecl &method);

  /// Whether the config's condition holds of `self` and the arguments of its method.
  static Code test(ObjectBuilder &b, const ConfigCondition &condition, const Object &self, Objects arguments);
  /// Emits the config's `require` for the method, if it has one.
  static void promise(ObjectBuilder &b, const MarkedMethod &method, const Object &self, Objects arguments);
};

/// What `this` is when `method` is called on `self`: `self`, or for a method of the config's `define`, a
/// temporary that refers to it.
Object receiverOf(ObjectBuilder &b, const clang::CXXMethodDecl &method, const Object &self);

/// Makes the whole of a method Unsupported, after its entry has been written.
void refuseEntry(ir::Class &checked, const ir::Method &method, std::string construct);

/// Runs `use` on each object that an optional or a variant may hold.
void forEachHeld(ObjectBuilder &b, const Object &whole, llvm::function_ref<void(const Object &)> use);

} // namespace crdt::frontend
