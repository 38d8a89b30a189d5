#include "frontend/lower/ModelEntries.h"

#include "frontend/lower/Declarations.h"
#include "frontend/lower/QueryAnswers.h"
#include "ir/Footprint.h"

#include <clang/AST/DeclCXX.h>

namespace crdt::frontend {

using namespace clang;

namespace {

class ModelEntries {
public:
  ModelEntries(EntryWriter &entries, const MarkedModel &marked)
      : entries(entries), marked(marked), plain(recordType(*marked.record)),
        type(entries.context.cppTypes.lower(plain)) {}

  ir::Model lower() {
    ir::Model model{marked.name, marked.location, type, constructor()};
    for (unsigned i = 0; i < marked.calls.size(); ++i) model.calls.push_back(call(i));
    for (const auto &[index, method] : marked.queries) model.queries.push_back({index, query(index, method)});
    model.wins = marked.wins;
    return model;
  }

private:
  ir::Method constructor() {
    ir::Method method{.name = marked.record->getNameAsString(), .location = marked.location, .result = type};
    method.start = method.location;
    entries.enter(method, marked.record->getLocation(), [plain = plain](ObjectBuilder &b, Code result) {
      if (b.context.cppTypes.mayReferToItself(plain)) b.refuse("a model that may point into itself");
      b.construct(result, plain, {});
    });
    return method;
  }

  /// Takes the object, then the Plain parameters of the checked class's method.
  ir::Method describe(const MarkedMethod &ofModel, const ir::Method &ofClass) {
    ir::Method method = entries.describe(ofModel);
    method.parameters = {{"model", type, ir::Role::Plain, method.location}};
    for (const ir::Parameter &parameter : ofClass.parameters)
      if (parameter.role == ir::Role::Plain)
        method.parameters.push_back({parameter.name, parameter.type, parameter.role, parameter.location});
    return method;
  }

  ir::Method call(unsigned index) {
    const CXXMethodDecl &declaration = *marked.calls[index].declaration;
    ir::Method method = describe(marked.calls[index], entries.checked.calls[index]);
    method.result = type;
    const auto body = [&declaration, &ofClass = entries.marked.calls[index], plain = plain](ObjectBuilder &b,
                                                                                            Code result) {
      std::vector<Object> arguments;
      for (auto [parameter, role] : llvm::zip(givenParameters(*ofClass.declaration), ofClass.roles))
        if (role == ir::Role::Plain)
          arguments.push_back(EntryWriter::argument(b, *parameter, arguments.size() + 1));
      const Object model{b.parameter(1), plain};
      EntryWriter::call(b, declaration, model, arguments);
      b.store(result, b.read(model));
    };
    entries.enter(method, declaration.getLocation(), body);
    return method;
  }

  ir::Method query(unsigned index, const MarkedMethod &ofModel) {
    const ir::Method &ofClass = entries.checked.queries[index];
    ir::Method method = describe(ofModel, ofClass);
    method.result = ofClass.result;
    method.sameAnswer = ofClass.sameAnswer;
    const auto body = [&ofModel, &shape = *entries.marked.queries[index].declaration,
                       plain = plain](ObjectBuilder &b, Code result) {
      const Object model{b.parameter(1), plain};
      b.store(result, ask(b, *ofModel.declaration, model, EntryWriter::arguments(b, shape, 1), shape).value);
    };
    entries.enter(method, ofModel.declaration->getLocation(), body);
    return method;
  }

  EntryWriter &entries;
  const MarkedModel &marked;
  QualType plain;
  const ir::Type *type;
};

} // namespace

void lowerModel(EntryWriter &entries, const MarkedModel &marked) {
  entries.checked.model = ModelEntries(entries, marked).lower();
}

void refuseStaticsOfModel(ir::Class &checked) {
  if (!checked.model || checked.state->fields.size() == 1) return;
  std::vector<const ir::Method *> methods{&checked.model->constructor};
  for (const ir::Method &call : checked.model->calls) methods.push_back(&call);
  for (const ir::Model::Query &query : checked.model->queries) methods.push_back(&query.answer);
  const ir::Footprints footprints(checked);
  for (const ir::Method *method : methods) {
    const ir::Footprint &footprint = footprints.of(*method);
    if (footprint.reads.empty() && footprint.writes.empty() && footprint.subscripts.empty()) continue;
    refuseEntry(checked, *method, "a model that uses a static or a global");
  }
}

} // namespace crdt::frontend
