// The functions of one checked class. Each is declared when a call first needs it, and written later.
#pragma once

#include "ir/Builder.h"

#include <clang/AST/Type.h>

#include <deque>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace clang {
class CXXMethodDecl;
} // namespace clang

namespace crdt::frontend {

class ClassContext;
class ObjectBuilder;

/// The facts about a call that change what the callee means. A function is lowered once for each set of them.
struct CallContext {
  /// The polymorphic class whose constructor or destructor is running on `this`.
  const clang::CXXRecordDecl *constructing = nullptr;
  bool takesStringStream = false; ///< The callee's `ostream &` or `istream &` is a string stream, not a log.
  bool onUnsetMemory = false;     ///< Fields that a constructor leaves out hold anything, rather than zero.
  /// The pointer that each `void *` parameter is given, in their order, as it was before its cast.
  std::vector<const ir::Type *> voidPointers = {};

  auto operator<=>(const CallContext &) const = default;
};

class FunctionQueue {
public:
  /// Emits the body of a function.
  using Generator = std::function<void(ObjectBuilder &)>;

  explicit FunctionQueue(ClassContext &context) : context(context) {}

  /// The lowered form of one of the user's functions.
  const ir::Function &function(const clang::FunctionDecl &definition, CallContext callContext = {});
  /// A pointer for the result if that lives in place, then `this`, then the declared parameters.
  std::vector<ir::Slot> parametersOf(const clang::FunctionDecl &function);
  const ir::Type *resultOf(clang::QualType type);
  /// A function that calls the overrider of `method` for its receiver's dynamic type.
  const ir::Function &dispatcherFor(const clang::CXXMethodDecl &method);

  /// Declares a function that has no source. `generator` writes its body later.
  ir::Function &generate(std::string name, ir::Position position, const ir::Type *result,
                         std::vector<ir::Slot> parameters, Generator generator);
  /// As `generate`, for an open function: one that is written again after each `noteDiscovery`.
  ir::Function &generateOpen(std::string name, ir::Position position, const ir::Type *result,
                             std::vector<ir::Slot> parameters, Generator generator);
  /// Says that another derived class, callable or static has turned up, which open functions must cover.
  void noteDiscovery() { ++discoveries; }
  std::size_t size() const { return queue.size(); }

  /// The value of a pointer to a function or member: one more than its place in `addressTaken`.
  unsigned addressOf(const clang::ValueDecl &declaration);
  const std::vector<const clang::ValueDecl *> &addressTaken() const { return addressed; }

  /// Registers a Try node that has no source. `finish` drops its handler if its body cannot throw.
  void addGuard(ir::Node &guard);
  /// Has `finish` run `action` once every function has its body.
  void whenFinished(std::function<void()> action) { lastActions.push_back(std::move(action)); }

  /// Whether `code` reads no static, clock or random source, and cannot fail.
  bool isPure(ir::Code code);
  void writeNow(const ir::Function &function) { write(*queued.at(&function)); }
  /// Writes every function that is still waiting, and those that they need in turn.
  void finish();

private:
  struct Pending {
    ir::Function *function;
    Generator generator;
    bool isOpen = false;
    bool isWritten = false;
  };

  void write(Pending &pending);
  void dropIdleGuards();

  ClassContext &context;
  std::map<std::pair<const clang::FunctionDecl *, CallContext>, const ir::Function *> functions;
  std::map<const clang::FunctionDecl *, const ir::Function *> dispatchers;
  std::deque<Pending> queue;
  std::map<const ir::Function *, Pending *> queued;
  std::vector<const clang::ValueDecl *> addressed;
  std::vector<ir::Node *> guards;
  std::vector<std::function<void()>> lastActions;
  unsigned discoveries = 0;
};

} // namespace crdt::frontend
