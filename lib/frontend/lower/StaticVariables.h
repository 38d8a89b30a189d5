// The statics and globals that a checked class uses. Each replica has its own copy of those that can change.
#pragma once

#include "frontend/lower/StartupCode.h"
#include "ir/Node.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/MapVector.h>

#include <optional>
#include <string>
#include <vector>

namespace crdt::frontend {

class ClassContext;
class ObjectBuilder;

class StaticVariables {
public:
  struct Storage {
    /// Takes a pointer to the variable. Null for a local static that is initialised where it is declared.
    const ir::Function *initializer = nullptr;
    unsigned field = 0; ///< The variable's field in the state; 0 for a constant, which needs none.
    unsigned guard = 0; ///< With no `initializer`, the field that says whether the variable is initialised.
  };

  explicit StaticVariables(ClassContext &context) : context(context) {}

  /// Where the variable is kept. The first use adds it to the state.
  Storage storageOf(ObjectBuilder &b, const clang::VarDecl &definition);
  /// A pointer to a constant whose value, `number`, Clang has worked out. It outlasts the running function.
  const ir::Node *addressOfNumber(ObjectBuilder &b, const clang::VarDecl &constant, const ir::Node *number);
  /// Emits the initialisers that run before the checked object is built, in C++'s order. They include those
  /// of other globals that may change a variable which the class uses.
  void initializeAll(ObjectBuilder &b);

private:
  struct Variable {
    const clang::VarDecl *definition = nullptr;
    Storage storage;
    bool isConstant = false;
    bool isSettled = false; ///< False while its own initialiser is being lowered.
  };

  unsigned addField(const clang::VarDecl &variable, const ir::Type *type, const std::string &suffix = {});
  void addStartupCode(ObjectBuilder &b);

  ClassContext &context;
  llvm::MapVector<const clang::VarDecl *, Variable> statics; ///< By canonical declaration.
  llvm::DenseMap<const clang::VarDecl *, const ir::Function *> numbers;
  std::optional<std::vector<StartupCode>> startupCode;
};

} // namespace crdt::frontend
