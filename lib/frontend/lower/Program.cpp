// The queue of functions to lower.
#include "frontend/lower/Body.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>
#include <clang/Basic/SourceManager.h>

#include <set>

namespace crdt::frontend {
namespace {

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
    bool isGuard = node->op == ir::Op::Try && node->text == Program::guardMark;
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

Program::Program(const MarkedClass &marked, const Definitions &definitions)
    : ast(marked.record->getASTContext()), marked(marked), definitions(definitions),
      types(marked.checked->module), overloads(*definitions.sema, marked.record->getLocation()),
      traits(definitions, overloads), state(types.add(ir::Kind::Record, "replica")) {
  state.fields.push_back(
      {"object", lower(recordType(*marked.record)), false, false, marked.checked->location});
}

bool Program::isCxx20() const { return ast.getLangOpts().CPlusPlus20; }

ir::Position Program::locate(clang::SourceLocation location) {
  if (location.isInvalid()) return {};
  const clang::SourceManager &sources = ast.getSourceManager();
  auto [file, offset] = sources.getDecomposedLoc(sources.getFileLoc(location));
  auto [known, isNew] = files.try_emplace(file, static_cast<unsigned>(types.module.files.size()));
  if (isNew) types.module.files.push_back(pathOf(sources, file));
  if (types.module.files[known->second].empty()) return {};
  return {known->second, sources.getLineNumber(file, offset), sources.getColumnNumber(file, offset)};
}

const ir::Type *Program::resultOf(clang::QualType type) {
  return livesInPlace(type) ? types.unit() : lower(type);
}

std::vector<ir::Slot> Program::parametersOf(const clang::FunctionDecl &function) {
  std::vector<ir::Slot> slots;
  if (livesInPlace(function.getReturnType()))
    slots.push_back({"result", types.pointer(lower(function.getReturnType()))});
  if (const auto *method = llvm::dyn_cast<clang::CXXMethodDecl>(&function);
      method && method->isImplicitObjectMemberFunction())
    slots.push_back({"this", types.pointer(lower(recordType(*method->getParent())))});
  for (const clang::ParmVarDecl *parameter : function.parameters()) {
    const ir::Type *type = lower(parameter->getType());
    slots.push_back(
        {parameter->getNameAsString(), livesInPlace(parameter->getType()) ? types.pointer(type) : type});
  }
  return slots;
}

const ir::Function &Program::function(const clang::FunctionDecl &definition, CallContext context) {
  if (auto known = functions.find({&definition, context}); known != functions.end()) return *known->second;
  ir::Position position = locate(definition.getLocation());
  ir::Function &made =
      generate(functionName(definition, position.line), position, resultOf(definition.getReturnType()),
               parametersOf(definition), [&definition, context](Body &b) { b.define(definition, context); });
  auto retype = [&](clang::QualType written, const ir::Type *&type) {
    if (context.takesStringStream && written->isReferenceType() &&
        familyOf(written->getPointeeType()) == Family::Stream)
      type = types.pointer(stringStream());
  };
  retype(definition.getReturnType(), made.result);
  for (auto [parameter, slot] : llvm::zip(llvm::reverse(definition.parameters()), llvm::reverse(made.slots)))
    retype(parameter->getType(), slot.type);
  functions[{&definition, context}] = &made;
  return made;
}

ir::Function &Program::generate(std::string name, ir::Position position, const ir::Type *result,
                                std::vector<ir::Slot> parameters, Generator generator) {
  ir::Function &made = types.module.functions.emplace_back();
  made.name = std::move(name);
  made.position = position;
  made.result = result;
  made.parameters = static_cast<unsigned>(parameters.size());
  made.slots = std::move(parameters);
  queue.push_back({&made, std::move(generator)});
  queued[&made] = &queue.back();
  return made;
}

ir::Function &Program::generateOpen(std::string name, ir::Position position, const ir::Type *result,
                                    std::vector<ir::Slot> parameters, Generator generator) {
  ir::Function &made =
      generate(std::move(name), position, result, std::move(parameters), std::move(generator));
  queue.back().isOpen = true;
  return made;
}

void Program::write(Pending &pending) {
  pending.isWritten = true;
  pending.function->slots.resize(pending.function->parameters);
  Body(*this, *pending.function).write(pending.generator);
}

bool Program::isPure(Code code) {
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

void Program::finish() {
  unsigned seen = discoveries;
  for (std::size_t next = 0; next < queue.size();) {
    if (!queue[next].isWritten) write(queue[next]);
    if (++next < queue.size() || seen == discoveries) continue;
    seen = discoveries;
    for (Pending &pending : queue) pending.isWritten = !pending.isOpen;
    next = 0;
  }
  dropIdleGuards();
}

void Program::dropIdleGuards() {
  auto throws = [](Code node) { return node->op == ir::Op::Throw; };
  for (ir::Node *guard : guards) {
    if (mayRun(guard->operands[0], throws, [](const ir::Function &) { return true; })) continue;
    guard->op = ir::Op::Block;
    guard->operands.resize(1);
    guard->names.clear();
    guard->text.clear();
  }
}

unsigned Program::addressOf(const clang::ValueDecl &declaration) {
  const auto *canonical = llvm::cast<clang::ValueDecl>(declaration.getCanonicalDecl());
  if (!llvm::is_contained(addressed, canonical)) {
    addressed.push_back(canonical);
    ++discoveries;
  }
  return static_cast<unsigned>(llvm::find(addressed, canonical) - addressed.begin()) + 1;
}

unsigned Program::alternativeOf(clang::QualType function, clang::QualType callable) {
  auto *variant = const_cast<ir::Type *>(lower(function));
  callable = callable.getCanonicalType().getUnqualifiedType();
  std::vector<clang::QualType> &known = callables[variant];
  if (!llvm::is_contained(known, callable)) {
    known.push_back(callable);
    variant->fields.push_back({lower(callable)->name, lower(callable)});
    ++discoveries;
  }
  return static_cast<unsigned>(llvm::find(known, callable) - known.begin()) + 1;
}

unsigned Program::addStatic(const clang::VarDecl &variable, const ir::Type *type, const std::string &suffix) {
  state.fields.push_back(
      {variable.getNameAsString() + suffix, type, true, false, frontend::locate(variable)});
  ++discoveries;
  return static_cast<unsigned>(state.fields.size() - 1);
}

} // namespace crdt::frontend
