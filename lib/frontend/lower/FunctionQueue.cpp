#include "frontend/lower/FunctionQueue.h"

#include "frontend/lower/ClassContext.h"
#include "frontend/lower/Declarations.h"
#include "frontend/lower/FunctionLowering.h"
#include "frontend/lower/ObjectBuilder.h"
#include "frontend/lower/RawBytes.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>
#include <clang/Basic/SourceManager.h>

#include <set>
#include <utility>

namespace crdt::frontend {
namespace {

/// The text of the Try nodes that `addGuard` was given.
constexpr const char *guardMark = "guard";

/// Whether `matches` holds of a node that `code` may run. `enter` readies a callee, or says that it cannot.
bool mayRun(Code code, llvm::function_ref<bool(Code)> matches,
            llvm::function_ref<bool(const ir::Function &)> enter) {
  std::vector<Code> waiting = {code};
  std::set<const ir::Function *> entered;
  while (!waiting.empty()) {
    Code node = waiting.back();
    waiting.pop_back();
    if (matches(node)) return true;
    // A guard's handler runs only if something in its body throws.
    bool isGuard = node->op == ir::Op::Try && node->text == guardMark;
    llvm::append_range(waiting, isGuard ? node->executed().first(1) : node->executed());
    const ir::Function *callee = node->function;
    if (node->type->kind == ir::Kind::Iterator && !callee) callee = node->type->element->compare;
    if (!callee || !entered.insert(callee).second) continue;
    if (!enter(*callee)) return true;
    waiting.push_back(callee->body);
  }
  return false;
}

std::string functionName(const clang::FunctionDecl &function, unsigned line) {
  const auto *method = llvm::dyn_cast<clang::CXXMethodDecl>(&function);
  if (!method) return function.getNameAsString();
  if (method->getParent()->isLambda()) return "lambda at line " + std::to_string(line);
  return method->getParent()->getNameAsString() + "::" + function.getNameAsString();
}

} // namespace

const ir::Type *FunctionQueue::resultOf(clang::QualType type) {
  return context.cppTypes.livesInPlace(type) ? context.types.unit() : context.cppTypes.lower(type);
}

std::vector<ir::Slot> FunctionQueue::parametersOf(const clang::FunctionDecl &function) {
  std::vector<ir::Slot> slots;
  if (context.cppTypes.livesInPlace(function.getReturnType()))
    slots.push_back({"result", context.types.pointer(context.cppTypes.lower(function.getReturnType()))});
  if (const auto *method = llvm::dyn_cast<clang::CXXMethodDecl>(&function);
      method && method->isImplicitObjectMemberFunction())
    slots.push_back(
        {"this", context.types.pointer(context.cppTypes.lower(recordType(*method->getParent())))});
  for (const clang::ParmVarDecl *parameter : function.parameters()) {
    const ir::Type *type = context.cppTypes.lower(parameter->getType());
    slots.push_back({parameter->getNameAsString(), context.cppTypes.livesInPlace(parameter->getType())
                                                       ? context.types.pointer(type)
                                                       : type});
  }
  return slots;
}

const ir::Function &FunctionQueue::function(const clang::FunctionDecl &definition, CallContext callContext) {
  if (auto known = functions.find({&definition, callContext}); known != functions.end())
    return *known->second;
  ir::Position position = context.locate(definition.getLocation());
  ir::Function &made =
      generate(functionName(definition, position.line), position, resultOf(definition.getReturnType()),
               parametersOf(definition), [&definition, callContext](ObjectBuilder &b) {
                 b.lowering.statements.define(definition, callContext);
               });
  auto retype = [&](clang::QualType written, const ir::Type *&type) {
    if (callContext.takesStringStream && written->isReferenceType() &&
        context.stdlib.familyOf(written->getPointeeType()) == Family::Stream)
      type = context.types.pointer(context.cppTypes.stringStream());
  };
  retype(definition.getReturnType(), made.result);
  std::vector<const ir::Type *> given = callContext.voidPointers;
  for (auto [parameter, slot] :
       llvm::zip(llvm::reverse(definition.parameters()), llvm::reverse(made.slots))) {
    retype(parameter->getType(), slot.type);
    if (given.empty() || !isWritableVoidPointer(parameter->getType())) continue;
    slot.type = given.back();
    given.pop_back();
  }
  functions[{&definition, callContext}] = &made;
  return made;
}

const ir::Function &FunctionQueue::dispatcherFor(const clang::CXXMethodDecl &method) {
  if (auto known = dispatchers.find(&method); known != dispatchers.end()) return *known->second;
  const ir::Function &made =
      generateOpen("virtual " + method.getParent()->getNameAsString() + "::" + method.getNameAsString(),
                   context.locate(method.getLocation()), resultOf(method.getReturnType()),
                   parametersOf(method), [&method](ObjectBuilder &b) {
                     unsigned receiver = b.context.cppTypes.livesInPlace(method.getReturnType()) ? 1 : 0;
                     b.lowering.calls.dispatchVirtual(method, *method.getParent(), b.parameter(receiver));
                   });
  dispatchers[&method] = &made;
  return made;
}

ir::Function &FunctionQueue::generate(std::string name, ir::Position position, const ir::Type *result,
                                      std::vector<ir::Slot> parameters, Generator generator) {
  ir::Function &made = context.types.module.functions.emplace_back();
  made.name = std::move(name);
  made.position = position;
  made.result = result;
  made.parameters = static_cast<unsigned>(parameters.size());
  made.slots = std::move(parameters);
  queue.push_back({&made, std::move(generator)});
  queued[&made] = &queue.back();
  return made;
}

ir::Function &FunctionQueue::generateOpen(std::string name, ir::Position position, const ir::Type *result,
                                          std::vector<ir::Slot> parameters, Generator generator) {
  ir::Function &made =
      generate(std::move(name), position, result, std::move(parameters), std::move(generator));
  queue.back().isOpen = true;
  return made;
}

void FunctionQueue::write(Pending &pending) {
  pending.isWritten = true;
  pending.function->slots.resize(pending.function->parameters);
  FunctionLowering(context, *pending.function).write(pending.generator);
}

bool FunctionQueue::isPure(Code code) {
  auto hasEffect = [](Code node) {
    using enum ir::Op;
    return llvm::is_contained({Replica, Arbitrary, Fail, Throw, Require, Unsupported}, node->op);
  };
  return !mayRun(code, hasEffect, [&](const ir::Function &callee) {
    Pending &pending = *queued.at(&callee);
    if (!pending.isOpen && !pending.isWritten) write(pending);
    return !pending.isOpen && callee.body;
  });
}

void FunctionQueue::finish() {
  unsigned seen = discoveries;
  for (std::size_t next = 0; next < queue.size();) {
    if (!queue[next].isWritten) write(queue[next]);
    if (++next < queue.size() || seen == discoveries) continue;
    seen = discoveries;
    for (Pending &pending : queue) pending.isWritten = !pending.isOpen;
    next = 0;
  }
  for (const std::function<void()> &action : std::exchange(lastActions, {})) action();
  dropIdleGuards();
}

void FunctionQueue::addGuard(ir::Node &guard) {
  guard.text = guardMark;
  guards.push_back(&guard);
}

void FunctionQueue::dropIdleGuards() {
  auto throws = [](Code node) { return node->op == ir::Op::Throw; };
  for (ir::Node *guard : guards) {
    if (mayRun(guard->operands[0], throws, [](const ir::Function &) { return true; })) continue;
    guard->op = ir::Op::Block;
    guard->operands.resize(1);
    guard->names.clear();
    guard->text.clear();
  }
}

unsigned FunctionQueue::addressOf(const clang::ValueDecl &declaration) {
  const auto *canonical = llvm::cast<clang::ValueDecl>(declaration.getCanonicalDecl());
  if (!llvm::is_contained(addressed, canonical)) {
    addressed.push_back(canonical);
    ++discoveries;
  }
  return static_cast<unsigned>(llvm::find(addressed, canonical) - addressed.begin()) + 1;
}

} // namespace crdt::frontend
