// The destructors that run when a scope ends, however it ends.
#pragma once

#include "frontend/lower/Object.h"

#include <string>
#include <vector>

namespace crdt::frontend {

class CallLowering;
class ClassContext;
struct FunctionLowering;
class ObjectBuilder;

class Cleanups {
public:
  explicit Cleanups(FunctionLowering &lowering);

  /// How many objects await destruction. A scope notes this number as its `outerCleanups` when it starts.
  std::size_t depth() const { return pending.size(); }
  /// Has `object` destroyed when the innermost scope ends.
  void destroyLater(const Object &object);
  /// Emits `body` as a scope of its own.
  void scoped(ir::Builder::Statements body);
  /// Emits `body`, then destroys the objects that it made, even if it throws.
  void finishScope(Code body, std::size_t outerCleanups);
  /// Emits the destructors that a jump to an outer scope runs.
  void unwind(std::size_t outerCleanups);
  /// Emits the destructors of an object and its parts.
  void destroy(Code pointer, clang::QualType type);
  /// Emits `body`, with `handler` for any exception. The handler is dropped if `body` cannot throw.
  void guard(Code body, ir::Builder::Statements handler);
  /// Emits `body`, and refuses `construct` in the runs in which `body` throws.
  void refuseThrow(Code body, const std::string &construct);

private:
  struct Cleanup {
    Object object;
    Code alive; ///< Points to a flag: the object has been built and not yet destroyed.
  };

  ObjectBuilder &b;
  ClassContext &context;
  CallLowering &calls;
  std::vector<Cleanup> pending;
};

} // namespace crdt::frontend
