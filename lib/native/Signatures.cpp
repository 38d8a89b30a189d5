#include "native/Signatures.h"

#include "native/Glue.h"
#include "native/TaskGlue.h"

#include <algorithm>

namespace crdt::native {
namespace {

using ir::Kind;
using ir::Type;

/// The type of the values to make for a parameter: for one with no model, what its constructor takes.
const Type *sampledType(const ir::Method &method, std::size_t parameter) {
  static const Type text{.kind = Kind::String};
  static const Type integer{.kind = Kind::Int, .bits = 32, .isSigned = true};
  const Type *type = method.parameters[parameter].type;
  if (type->kind != Kind::Foreign && type->kind != Kind::Pointer) return type;
  switch (Glue::parametersOf(method)[parameter]->literal) {
  case ir::ParameterSpelling::Literal::Text: return &text;
  case ir::ParameterSpelling::Literal::Integer: return &integer;
  case ir::ParameterSpelling::Literal::None: break;
  }
  return type;
}

bool canMake(const Type &type, unsigned depth) {
  if (type.isScalar() || type.kind == Kind::Unit) return true;
  if (depth > 8) return false;
  if (type.kind == Kind::Map || type.kind == Kind::Sequence) return canMake(*type.element, depth + 1);
  return (type.kind == Kind::Record || type.kind == Kind::Variant) &&
         std::ranges::all_of(type.fields,
                             [&](const ir::Field &field) { return canMake(*field.type, depth + 1); });
}

search::Signature signatureOf(const ir::Method &method) {
  search::Signature signature{method.parameters, isCallable(method)};
  for (std::size_t i = 0; signature.callable && i < method.parameters.size(); ++i) {
    ir::Parameter &parameter = signature.parameters[i];
    // The type's own `==` and `<` do not take the literals that stand for its values.
    if (const Type *sampled = sampledType(method, i); sampled != parameter.type)
      parameter = {parameter.name, sampled, parameter.role, parameter.location};
  }
  return signature;
}

} // namespace

bool isCallable(const ir::Method &method) {
  if (method.cpp.parameters.size() < method.parameters.size() || !search::Signature::of(method).callable)
    return false;
  for (std::size_t i = 0; i < method.parameters.size(); ++i)
    if (!method.parameters[i].source.empty() || !canMake(*sampledType(method, i), 0)) return false;
  return true;
}

bool takesDeclaredValues(const ir::Method &method) {
  const auto canMakeIt = [](const ir::Parameter &parameter) { return canMake(*parameter.type, 0); };
  return isCallable(method) && std::ranges::all_of(method.parameters, canMakeIt);
}

search::Signatures signaturesOf(const ir::Class &checked) {
  search::Signatures signatures(checked);
  signatures.constructor = signatureOf(constructorOf(checked));
  if (checked.restart) signatures.load = signatureOf(argumentTakerOf(checked, {search::Task::Kind::Load}));
  for (unsigned i = 0; i < checked.collectors.size(); ++i) {
    const bool wasCallable = signatures.collectors[i].callable;
    signatures.collectors[i] = signatureOf(argumentTakerOf(checked, {search::Task::Kind::Collect, {}, i}));
    signatures.collectors[i].callable &= wasCallable;
  }
  std::ranges::transform(checked.calls, signatures.calls.begin(), signatureOf);
  std::ranges::transform(checked.queries, signatures.queries.begin(), signatureOf);
  return signatures;
}

} // namespace crdt::native
