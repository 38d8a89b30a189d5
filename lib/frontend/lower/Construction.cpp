#include "frontend/lower/Construction.h"

#include "frontend/lower/FunctionLowering.h"

#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

/// Nothing is known of how long the text lasts that a caller's string_view shows.
bool keepsTextView(ClassContext &context, QualType type) {
  llvm::SmallVector<QualType> seen = {type};
  for (std::size_t i = 0; i < seen.size(); ++i)
    for (QualType part : context.traits.partsOf(seen[i]))
      if (!llvm::is_contained(seen, part.getCanonicalType())) seen.push_back(part.getCanonicalType());
  return llvm::any_of(
      seen, [&](QualType part) { return context.stdlib.classify(part).name == "basic_string_view"; });
}

} // namespace

/// The first `parameters` parameters, each as the first step that takes it declares it.
ir::Method Construction::describe(const std::vector<MarkedStep> &steps, std::size_t parameters) const {
  ir::Method method;
  std::vector<ir::Parameter> all(parameters);
  for (const MarkedStep &step : steps) {
    if (!step.method.declaration) continue;
    const ir::Method described = entries.describe(step.method);
    if (&step == &steps.front()) method = described;
    for (auto [parameter, given] : llvm::zip(described.parameters, step.arguments))
      if (given && *given < parameters && !all[*given].type) all[*given] = parameter;
  }
  method.parameters = std::move(all);
  method.result = entries.context.types.unit();
  return method;
}

void Construction::build(ObjectBuilder &b, const Object &self, const std::vector<MarkedStep> &steps,
                         ArgumentSource source) const {
  for (const MarkedStep &step : steps) {
    const CXXMethodDecl *declaration = step.method.declaration;
    if (!declaration) continue;
    std::vector<Object> arguments;
    for (auto [parameter, given] : llvm::zip(givenParameters(*declaration), step.arguments)) {
      if (!given && parameter->hasUninstantiatedDefaultArg()) b.refuse("this default argument");
      arguments.push_back(given ? source(*parameter, *given)
                                : b.lowering.expressions.object(parameter->getDefaultArg()));
    }
    EntryWriter::promise(b, step.method, self, arguments);
    if (!declaration->isStatic())
      EntryWriter::call(b, *declaration, self, arguments);
    else if (b.sameType(declaration->getReturnType(), self.type))
      entries.callInto(b, self.pointer, *declaration, self, arguments);
    else
      entries.keepAt(
          b, self.pointer,
          EntryWriter::unwrap(b, EntryWriter::call(b, *declaration, self, arguments), *declaration));
  }
}

void Construction::buildReplica(ObjectBuilder &b, const std::vector<MarkedStep> &steps,
                                ArgumentSource source) const {
  if (keepsTextView(entries.context, entries.own)) b.refuse("a string_view that the object keeps");
  entries.context.statics.initializeAll(b);
  for (unsigned i = 0; i < keptArguments.size(); ++i)
    b.store(b.field(b.replica(), keptArguments[i]), b.load(b.parameter(i + 1)));
  build(b, entries.object(b), steps, source);
}

void Construction::buildAnother(ObjectBuilder &b, Code place) const {
  build(b, {place, entries.own}, entries.marked.construction,
        [&](const ParmVarDecl &parameter, unsigned index) {
          return b.keep(b.load(b.field(b.replica(), keptArguments[index])), valueType(parameter));
        });
}

ir::Method Construction::constructor() {
  const MarkedClass &marked = entries.marked;
  ir::Method method = describe(marked.construction, marked.constructorParameters);
  method.name = marked.record->getNameAsString();
  if (method.location.line == 0) method.location = method.start = entries.checked.location;
  std::vector<ir::Field> &fields = entries.context.state.fields;
  for (const ir::Parameter &parameter : method.parameters) {
    if (!marked.decodesIntoNewObject) break;
    keptArguments.push_back(static_cast<unsigned>(fields.size()));
    fields.push_back(
        {"the constructor's " + parameter.name, parameter.type, true, false, parameter.location});
  }
  const CXXMethodDecl *declaration = marked.construction.front().method.declaration;
  const auto body = [this](ObjectBuilder &b, Code) {
    buildReplica(b, entries.marked.construction, [&](const ParmVarDecl &parameter, unsigned index) {
      return EntryWriter::argument(b, parameter, index);
    });
  };
  entries.enter(method, declaration ? declaration->getLocation() : marked.record->getLocation(), body, true);
  return method;
}

ir::Restart Construction::restart(const MarkedRestart &marked) {
  const CXXMethodDecl &save = *marked.save.declaration;
  const QualType saved = save.getReturnType().getNonReferenceType().getUnqualifiedType();
  ir::Restart restart{entries.describe(marked.save), entries.describe(marked.load)};
  restart.save.result = entries.context.cppTypes.lower(saved);
  entries.enter(restart.save, save.getLocation(), [this, &save](ObjectBuilder &b, Code result) {
    entries.callInto(b, result, save, entries.object(b), {});
  });

  ir::Method &load = restart.load;
  load.parameters = describe(marked.steps, marked.savedParameter + 1).parameters;
  llvm::copy(entries.checked.constructor.parameters, load.parameters.begin());
  load.parameters.back().type = restart.save.result;
  const auto body = [this, &marked, saved](ObjectBuilder &b, Code) {
    buildReplica(b, marked.steps, [&](const ParmVarDecl &parameter, unsigned index) {
      if (index != marked.savedParameter) return EntryWriter::argument(b, parameter, index);
      return Object{b.parameter(index + 1), saved, !parameter.getType()->isLValueReferenceType()};
    });
  };
  entries.enter(load, marked.load.declaration->getLocation(), body, true);
  return restart;
}

} // namespace crdt::frontend
