#include "ir/Class.h"

#include <llvm/Support/ErrorHandling.h>

namespace crdt::ir {

std::vector<const Codec *> Class::codecs() const {
  std::vector<const Codec *> all;
  const auto add = [&](const std::optional<Codec> &codec) {
    if (codec) all.push_back(&*codec);
  };
  if (stateRoute) add(stateRoute->codec);
  for (const auto &[effector, codec] : messageCodecs) all.push_back(&codec);
  for (const auto &[call, route] : deltaRoutes) add(route.codec);
  for (const Exchange &exchange : exchanges) {
    add(exchange.digestCodec);
    add(exchange.answer.codec);
  }
  return all;
}

std::vector<const Method *> Class::methods() const {
  std::vector<const Method *> all{&constructor};
  for (const std::vector<Method> *group : {&calls, &effectors, &merges, &queries, &invariants, &conflicts})
    for (const Method &method : *group) all.push_back(&method);
  for (const Codec *codec : codecs()) all.insert(all.end(), {&codec->encode, &codec->decode});
  for (const Exchange &exchange : exchanges) all.insert(all.end(), {&exchange.digest, &exchange.since});
  if (restart) all.insert(all.end(), {&restart->save, &restart->load});
  for (const Collector &collector : collectors) all.push_back(&collector.method);
  for (const Postcondition &each : postconditions) all.insert(all.end(), {&each.capture, &each.holds});
  if (!model) return all;
  all.push_back(&model->constructor);
  for (const Method &call : model->calls) all.push_back(&call);
  for (const Model::Query &query : model->queries) all.push_back(&query.answer);
  return all;
}

const Method *Class::firstLifeMethod() const {
  if (const std::vector<const Codec *> all = codecs(); !all.empty()) return &all.front()->encode;
  if (!exchanges.empty()) return &exchanges.front().digest;
  if (restart) return &restart->save;
  if (!collectors.empty()) return &collectors.front().method;
  if (hasMerge() && (merges.size() > 1 || style == Style::Operation || !stateRoute)) return &merges.back();
  for (const Parameter &parameter : constructor.parameters)
    if (parameter.role == Role::Fresh || parameter.role == Role::Clock) return &constructor;
  return nullptr;
}

std::vector<Property> Class::properties() const {
  std::vector<Property> all;
  all.reserve(invariants.size() + postconditions.size() + 1);
  for (unsigned i = 0; i < invariants.size(); ++i) all.push_back({Property::Kind::Invariant, i});
  for (unsigned i = 0; i < postconditions.size(); ++i) all.push_back({Property::Kind::Postcondition, i});
  if (model) all.push_back({Property::Kind::Model});
  return all;
}

const std::string &Class::nameOf(Property property) const {
  switch (property.kind) {
  case Property::Kind::Invariant: return invariants[property.index].name;
  case Property::Kind::Postcondition: return calls[postconditions[property.index].call].name;
  case Property::Kind::Model:
    if (model) return model->name;
  }
  llvm_unreachable("the class has the property");
}

const Location &Class::locationOf(Property property) const {
  switch (property.kind) {
  case Property::Kind::Invariant: return invariants[property.index].location;
  case Property::Kind::Postcondition: return postconditions[property.index].location;
  case Property::Kind::Model:
    if (model) return model->location;
  }
  llvm_unreachable("the class has the property");
}

} // namespace crdt::ir
