#include "frontend/lower/EntryWriter.h"

#include "frontend/lower/Declarations.h"
#include "frontend/lower/Links.h"
#include "frontend/lower/OwnOperators.h"
#include "frontend/marks/DefinedMethods.h"
#include "frontend/parse/Locations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>
#include <clang/Basic/SourceManager.h>

namespace crdt::frontend {

using namespace clang;

QualType valueType(const ParmVarDecl &parameter) {
  return parameter.getType().getNonReferenceType().getUnqualifiedType();
}

Object receiverOf(ObjectBuilder &b, const CXXMethodDecl &method, const Object &self) {
  if (!isDefinedInConfig(method)) return self;
  return b.create(recordType(*method.getParent()), self.lvalue()).lvalue();
}

void refuseEntry(ir::Class &checked, const ir::Method &method, std::string construct) {
  ir::Function &entry = *llvm::find_if(checked.module.functions,
                                       [&](const ir::Function &each) { return &each == method.entry; });
  entry.body = &checked.module.nodes.emplace_back(ir::Node{.op = ir::Op::Unsupported,
                                                           .type = entry.result,
                                                           .position = entry.position,
                                                           .text = std::move(construct)});
}

void forEachHeld(ObjectBuilder &b, const Object &whole, llvm::function_ref<void(const Object &)> use) {
  LibraryType library = b.context.stdlib.classify(whole.type);
  unsigned index = library.family == Family::Optional ? 1 : 0;
  for (QualType held : library.held()) {
    b.when(b.holds(whole.pointer, index),
           [&] { use(whole.part(b.hold(b.alternative(whole.pointer, index)), held)); });
    ++index;
  }
}

EntryWriter::EntryWriter(ClassContext &context)
    : context(context), marked(context.marked), checked(*marked.checked), own(recordType(*marked.record)) {}

ir::Method EntryWriter::describe(const MarkedMethod &method) {
  const CXXMethodDecl &declaration = *method.declaration;
  ir::Method made;
  made.name = declaration.getNameAsString();
  made.location = locate(declaration);
  made.start = locate(context.ast.getSourceManager(), declaration.getBeginLoc());
  made.isEffector = method.isEffector;
  made.isConst = keepsObject(declaration);
  made.returnsDelta = method.returnsDelta;
  made.result = context.types.unit();
  for (auto [index, parameter] : llvm::enumerate(givenParameters(declaration)))
    made.parameters.push_back({parameter->getNameAsString(), context.cppTypes.lower(valueType(*parameter)),
                               index < method.roles.size() ? method.roles[index] : ir::Role::Plain,
                               locate(context.ast.getSourceManager(), parameter->getBeginLoc())});
  const auto isKey = [&](std::size_t parameter) {
    return llvm::any_of(checked.coordination.keys, [&](const auto &key) {
      return &marked.calls[key.first] == &method && key.second == parameter;
    });
  };
  for (auto [index, parameter] : llvm::enumerate(made.parameters))
    if (parameter.role != ir::Role::Plain || isKey(index))
      addOwnOperators(context, parameter, *declaration.getNonObjectParameter(index));
  return made;
}

ir::Function &EntryWriter::enter(ir::Method &method, SourceLocation location, Body body, bool isOpen) {
  std::vector<ir::Slot> slots = {{"result", context.types.pointer(method.result)}};
  for (const ir::Parameter &parameter : method.parameters)
    slots.push_back({parameter.name, context.types.pointer(parameter.type)});
  auto generate = isOpen ? &FunctionQueue::generateOpen : &FunctionQueue::generate;
  ir::Function &entry = (context.functions.*generate)(
      "entry " + method.name, context.locate(location), context.types.unit(), std::move(slots),
      [body = std::move(body)](ObjectBuilder &b) { body(b, b.parameter(0)); });
  method.entry = &entry;
  return entry;
}

Object EntryWriter::argument(ObjectBuilder &b, const ParmVarDecl &parameter, std::size_t index) {
  Object given{b.parameter(static_cast<unsigned>(index) + 1), valueType(parameter)};
  const ir::Type *type = b.target(given.pointer);
  if (holdsLink(type) || type == b.context.cppTypes.codePointer() ||
      b.context.stdlib.familyOf(given.type) == Family::Function)
    b.refuse("a parameter of type '" + b.nameOf(given.type) + "'");
  given.expiring = given.temporary =
      b.context.traits.copiesPlainly(given.type) && !parameter.getType()->isLValueReferenceType();
  return given;
}

std::vector<Object> EntryWriter::arguments(ObjectBuilder &b, const CXXMethodDecl &method, std::size_t first) {
  std::vector<Object> all;
  for (auto [index, parameter] : llvm::enumerate(givenParameters(method)))
    all.push_back(argument(b, *parameter, first + index));
  return all;
}

Object EntryWriter::call(ObjectBuilder &b, const CXXMethodDecl &method, const Object &self, Objects arguments,
                         Code into) {
  std::vector<Object> all;
  if (!method.isStatic()) all.push_back(receiverOf(b, method, self));
  llvm::append_range(all, arguments);
  return b.apply(method, all, into);
}

void EntryWriter::callInto(ObjectBuilder &b, Code result, const CXXMethodDecl &method, const Object &self,
                           Objects arguments) const {
  const bool inPlace = context.cppTypes.livesInPlace(method.getReturnType());
  if (!b.sameType(method.getReturnType().getNonReferenceType(), own) &&
      holdsKind(b.target(result), {ir::Kind::Foreign}))
    b.refuse("a result that holds a type with no model");
  const Object returned = call(b, method, self, arguments, inPlace ? result : nullptr);
  if (!inPlace) keepAt(b, result, returned);
}

void EntryWriter::keepAt(ObjectBuilder &b, Code result, const Object &value) const {
  if (context.cppTypes.mayReferToItself(value.type))
    b.refuse("a copy of a '" + b.nameOf(value.type) + "', which may point into itself");
  b.store(result, b.read(value));
}

Object EntryWriter::unwrap(ObjectBuilder &b, const Object &returned, const CXXMethodDecl &method) {
  const LibraryType library = b.context.stdlib.classify(returned.type);
  if (library.family != Family::Optional) return returned;
  b.when(b.holds(returned.pointer, 0),
         [&] { b.fail("'" + method.getNameAsString() + "' returns an empty optional", false); });
  return returned.part(b.hold(b.alternative(returned.pointer, 1)), library.held().front());
}

Code EntryWriter::test(ObjectBuilder &b, const ConfigCondition &condition, const Object &self,
                       Objects arguments) {
  std::vector<Object> lvalues;
  // The test of a method that has an explicit object parameter has that too.
  if (condition.test->getNumParams() > arguments.size()) lvalues.push_back(self);
  for (const Object &each : arguments) lvalues.push_back(each.lvalue());
  return b.contain(b.types.boolean(), [&] { return b.test(call(b, *condition.test, self, lvalues)); });
}

void EntryWriter::promise(ObjectBuilder &b, const MarkedMethod &method, const Object &self,
                          Objects arguments) {
  if (!method.promise) return;
  ir::Node *required = b.node(ir::Op::Require, b.types.unit(), {test(b, *method.promise, self, arguments)});
  required->text = method.promise->text;
  b.emit(required);
}

} // namespace crdt::frontend
